//! Tables as Parquet files.

use super::{Cell, Column, Table, Tolerance};
use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::{ColumnDescriptor, Type};
use std::collections::BTreeMap;
use std::sync::Arc;

const FORMAT_KEY: &str = "harness.format";
const FORMAT: &str = "1";
const TOLERANCES_KEY: &str = "harness.tolerances";
/// The most cells read from one file.
const MAX_CELLS: i64 = 400_000_000;

/// The narrowest type that holds every cell.
fn physical(column: &Column) -> Physical {
    let all = |wanted: fn(&Cell) -> bool| column.cells.iter().all(|cell| *cell == Cell::Null || wanted(cell));
    match () {
        _ if all(|cell| matches!(cell, Cell::Float(_))) => Physical::DOUBLE,
        _ if all(|cell| matches!(cell, Cell::Int(_))) => Physical::INT64,
        _ if all(|cell| matches!(cell, Cell::Bool(_))) => Physical::BOOLEAN,
        _ if all(|cell| cell.number().is_some()) => Physical::DOUBLE,
        _ => Physical::BYTE_ARRAY,
    }
}

fn write_column<T: DataType>(
    writer: &mut SerializedColumnWriter,
    cells: &[Cell],
    value: impl Fn(&Cell) -> Option<T::T>,
) -> Result<usize> {
    let values: Vec<T::T> = cells.iter().filter(|cell| **cell != Cell::Null).filter_map(value).collect();
    let present: Vec<i16> = cells.iter().map(|cell| i16::from(*cell != Cell::Null)).collect();
    writer.typed::<T>().write_batch(&values, Some(&present), None)
}

fn read_column<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    schema: &ColumnDescriptor,
    rows: usize,
    cell: impl Fn(T::T) -> Cell,
) -> Result<Vec<Cell>> {
    let mut values = Vec::new();
    let mut levels = Vec::new();
    reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    let mut cells = values.into_iter().map(cell);
    let present = |row: usize| schema.max_def_level() == 0 || levels.get(row) == Some(&schema.max_def_level());
    Ok((0..rows).map(|row| present(row).then(|| cells.next()).flatten().unwrap_or(Cell::Null)).collect())
}

impl Table {
    pub fn to_parquet(&self) -> std::result::Result<Vec<u8>, String> {
        self.write().map_err(|error| format!("cannot write a table: {error}"))
    }

    fn write(&self) -> Result<Vec<u8>> {
        let field = |column: &Column| {
            let physical = physical(column);
            let converted = if physical == Physical::BYTE_ARRAY { ConvertedType::UTF8 } else { ConvertedType::NONE };
            Type::primitive_type_builder(&column.name, physical)
                .with_repetition(Repetition::OPTIONAL)
                .with_converted_type(converted)
                .build()
                .map(Arc::new)
        };
        let schema = Type::group_type_builder("table")
            .with_fields(self.columns.iter().map(field).collect::<Result<_>>()?)
            .build()?;
        let tolerances: BTreeMap<_, _> =
            self.columns.iter().filter_map(|column| Some((&column.name, column.tolerance?))).collect();
        let own =
            [(FORMAT_KEY.into(), FORMAT.into()), (TOLERANCES_KEY.into(), serde_json::json!(tolerances).to_string())];
        let metadata = own
            .into_iter()
            .chain(self.metadata.clone())
            .map(|(key, value): (String, String)| KeyValue::new(key, value));
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false)
            .set_key_value_metadata(Some(metadata.collect()));
        let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?;
        let mut group = file.next_row_group()?;
        for column in &self.columns {
            let Some(mut writer) = group.next_column()? else { break };
            match physical(column) {
                Physical::DOUBLE => write_column::<DoubleType>(&mut writer, &column.cells, Cell::number),
                Physical::INT64 => write_column::<Int64Type>(&mut writer, &column.cells, |cell| cell.json().as_i64()),
                Physical::BOOLEAN => write_column::<BoolType>(&mut writer, &column.cells, |cell| cell.json().as_bool()),
                _ => {
                    write_column::<ByteArrayType>(&mut writer, &column.cells, |cell| Some(cell.exact().as_str().into()))
                }
            }?;
            writer.close()?;
        }
        group.close()?;
        file.into_inner()
    }

    /// Reads the flat columns of any Parquet file.
    pub fn from_parquet(bytes: Vec<u8>) -> std::result::Result<Self, String> {
        // The decoder panics on some damaged pages.
        let read = std::panic::catch_unwind(|| Self::read(bytes)).map_err(|_| "the Parquet file is damaged")?;
        let mut table = read.map_err(|error| format!("not a readable Parquet file ({error})"))?;
        if let Some(format) = table.metadata.remove(FORMAT_KEY).filter(|format| format != FORMAT) {
            return Err(format!(
                "the table has format {format}, and this release reads format {FORMAT}: upgrade harness"
            ));
        }
        let tolerances = table.metadata.remove(TOLERANCES_KEY).and_then(|text| serde_json::from_str(&text).ok());
        let tolerances: BTreeMap<String, Tolerance> = tolerances.unwrap_or_default();
        for column in table.columns.iter_mut() {
            column.tolerance = tolerances.get(&column.name).copied();
        }
        Ok(table)
    }

    fn read(bytes: Vec<u8>) -> Result<Self> {
        let file = SerializedFileReader::new(bytes::Bytes::from(bytes))?;
        let about = file.metadata().file_metadata();
        let mut table = Self::default();
        let mut room = MAX_CELLS;
        for group in (0..file.num_row_groups()).map(|index| file.get_row_group(index)) {
            let group = group?;
            let mut part = Self::default();
            let rows = group.metadata().num_rows();
            room = room.saturating_sub(rows.saturating_mul(group.num_columns() as i64));
            if rows < 0 || room < 0 {
                return Err(parquet::errors::ParquetError::General(format!("it has more than {MAX_CELLS} cells")));
            }
            for (index, schema) in
                about.schema_descr().columns().iter().enumerate().filter(|(_, schema)| schema.max_rep_level() == 0)
            {
                let rows = rows as usize;
                let decimal = schema.converted_type() == ConvertedType::DECIMAL;
                let whole = |value: i64| {
                    if decimal { Cell::Float(value as f64 / 10f64.powi(schema.type_scale())) } else { Cell::Int(value) }
                };
                let cells = match group.get_column_reader(index)? {
                    ColumnReader::DoubleColumnReader(reader) => read_column(reader, schema, rows, Cell::Float),
                    ColumnReader::FloatColumnReader(reader) => {
                        read_column(reader, schema, rows, |value| Cell::Float(value.into()))
                    }
                    ColumnReader::Int64ColumnReader(reader) => read_column(reader, schema, rows, whole),
                    ColumnReader::Int32ColumnReader(reader) => {
                        read_column(reader, schema, rows, |value| whole(value.into()))
                    }
                    ColumnReader::BoolColumnReader(reader) => read_column(reader, schema, rows, Cell::Bool),
                    ColumnReader::ByteArrayColumnReader(reader) => read_column(reader, schema, rows, |value| {
                        Cell::Text(String::from_utf8_lossy(value.data()).into())
                    }),
                    _ => continue,
                }?;
                part.columns.push(Column { name: schema.path().string(), cells, tolerance: None });
            }
            if table.columns.is_empty() { table = part } else { table.append(part) }
        }
        let pairs = about.key_value_metadata().into_iter().flatten().filter(|pair| pair.key.starts_with("harness."));
        table.metadata = pairs.filter_map(|pair| Some((pair.key.clone(), pair.value.clone()?))).collect();
        Ok(table)
    }
}
