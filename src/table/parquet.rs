//! Tables as Parquet files.

use super::column::Column;
use super::error::TableError;
use super::frame::Table;
use super::spelling::DECIMALS;
use super::tolerance::Tolerance;
use arrow::array::{ArrayRef, AsArray, RecordBatch, RecordBatchReader};
use arrow::datatypes::{DataType, Schema};
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};
use parquet::arrow::arrow_writer::{ArrowWriter, ArrowWriterOptions};
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::ChunkReader;
use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

const FORMAT_KEY: &str = "harness.format";
const FORMAT: &str = "1";
const TOLERANCES_KEY: &str = "harness.tolerances";
const DECIMALS_KEY: &str = "harness.decimals";
/// The most cells read at once.
const MAX_CELLS: usize = 400_000_000;
/// The writer holds one group of rows in memory.
const GROUP_ROWS: usize = 1 << 17;

fn unreadable(error: impl std::fmt::Display) -> TableError {
    TableError::Unreadable(format!("not a readable Parquet file ({error})"))
}

/// The decoder panics on some damaged pages.
fn guarded<T>(decode: impl FnOnce() -> Result<T, TableError>) -> Result<T, TableError> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

/// A dictionary is only a way to store its values.
fn decoded(array: &ArrayRef) -> Result<ArrayRef, TableError> {
    match array.as_any_dictionary_opt() {
        Some(dictionary) => Ok(arrow::compute::take(dictionary.values(), dictionary.keys(), None)?),
        None => Ok(array.clone()),
    }
}

/// A Parquet file, read as tables of some rows each.
pub struct ParquetReader {
    batches: ParquetRecordBatchReader,
    metadata: BTreeMap<String, String>,
    tolerances: BTreeMap<String, Tolerance>,
    decimals: BTreeMap<String, u8>,
}

impl ParquetReader {
    pub fn new(file: impl ChunkReader + 'static, rows: usize) -> Result<Self, TableError> {
        guarded(|| {
            let builder = ParquetRecordBatchReaderBuilder::try_new(file).map_err(unreadable)?;
            let about = builder.metadata().file_metadata();
            let rows = rows.min(usize::try_from(about.num_rows()).map_err(unreadable)?).max(1);
            if rows.saturating_mul(about.schema_descr().num_columns()) > MAX_CELLS {
                return Err(unreadable(format!("it has more than {MAX_CELLS} cells")));
            }
            let mut names = HashSet::new();
            if let Some(field) = builder.schema().fields().iter().find(|field| !names.insert(field.name())) {
                return Err(TableError::RepeatedName(field.name().clone()));
            }

            let pairs =
                about.key_value_metadata().into_iter().flatten().filter(|pair| pair.key.starts_with("harness."));
            let mut metadata: BTreeMap<_, _> =
                pairs.filter_map(|pair| Some((pair.key.clone(), pair.value.clone()?))).collect();
            if let Some(found) = metadata.remove(FORMAT_KEY).filter(|format| format != FORMAT) {
                return Err(TableError::NewerFormat { found, known: FORMAT });
            }
            let tolerances = metadata.remove(TOLERANCES_KEY).and_then(|text| serde_json::from_str(&text).ok());
            let decimals = metadata.remove(DECIMALS_KEY).and_then(|text| serde_json::from_str(&text).ok());
            let batches = builder.with_batch_size(rows).build().map_err(unreadable)?;
            Ok(Self {
                batches,
                metadata,
                tolerances: tolerances.unwrap_or_default(),
                decimals: decimals.unwrap_or_default(),
            })
        })
    }

    fn table(&self, batch: &RecordBatch) -> Result<Table, TableError> {
        let mut columns = Vec::new();
        for (field, array) in batch.schema_ref().fields().iter().zip(batch.columns()) {
            let mut column = Column::of_array(field.name(), decoded(array)?);
            if let Some(decimals) = self.decimals.get(field.name()) {
                column = column.noted(DECIMALS, decimals.to_string());
            }
            columns.push(column.within(self.tolerances.get(field.name()).copied()));
        }
        Ok(Table { metadata: self.metadata.clone(), ..Table::new(columns) })
    }

    /// The next rows; none at the end of the file.
    pub fn read(&mut self) -> Result<Table, TableError> {
        guarded(|| {
            let batch = self.batches.next().transpose().map_err(unreadable)?;
            self.table(&batch.unwrap_or_else(|| RecordBatch::new_empty(self.batches.schema())))
        })
    }
}

/// A Parquet file, written as tables with the same columns.
pub struct ParquetWriter<W: Write + Send>(ArrowWriter<W>);

impl<W: Write + Send> ParquetWriter<W> {
    /// The file has the columns and the metadata of `model`, but not yet its rows.
    pub fn new(file: W, model: &Table) -> Result<Self, ParquetError> {
        let tolerances: BTreeMap<String, Tolerance> =
            model.columns().filter_map(|column| Some((column.name().into(), column.tolerance()?))).collect();
        let mut metadata = model.metadata.clone();
        metadata.insert(FORMAT_KEY.into(), FORMAT.into());
        metadata.insert(TOLERANCES_KEY.into(), serde_json::json!(tolerances).to_string());
        let padded = model.columns().filter(|column| column.decimals() > 0);
        let decimals: BTreeMap<String, usize> =
            padded.map(|column| (column.name().into(), column.decimals())).collect();
        if !decimals.is_empty() {
            metadata.insert(DECIMALS_KEY.into(), serde_json::json!(decimals).to_string());
        }

        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false)
            .set_max_row_group_row_count(Some(GROUP_ROWS))
            .set_key_value_metadata(Some(metadata.into_iter().map(|(key, value)| KeyValue::new(key, value)).collect()));

        // Parquet's own schema says all about these types. Without Arrow's, pyarrow shows our metadata as the table's.
        let is_basic = |column: Column| match column.array.data_type() {
            DataType::List(items) => *items.data_type() == DataType::Float64,
            kind => matches!(kind, DataType::Float64 | DataType::Int64 | DataType::Boolean | DataType::Utf8),
        };
        let options = ArrowWriterOptions::new()
            .with_properties(properties.build())
            .with_schema_root("table".into())
            .with_skip_arrow_metadata(model.columns().all(is_basic));
        let bare = model.columns().map(|column| Column::of_array(column.name(), column.array.clone()).field);
        ArrowWriter::try_new_with_options(file, Schema::new(bare.collect::<Vec<_>>()).into(), options).map(Self)
    }

    pub fn write(&mut self, table: &Table) -> Result<(), ParquetError> {
        self.0.write(&table.batch)
    }

    pub fn finish(self) -> Result<W, ParquetError> {
        self.0.into_inner()
    }
}

impl Table {
    pub fn to_parquet(&self) -> Result<Vec<u8>, ParquetError> {
        let mut writer = ParquetWriter::new(Vec::new(), self)?;
        writer.write(self)?;
        writer.finish()
    }

    /// Reads every column of any Parquet file.
    pub fn from_parquet(bytes: Vec<u8>) -> Result<Self, TableError> {
        let mut reader = ParquetReader::new(bytes::Bytes::from(bytes), usize::MAX)?;
        let table = reader.read()?;
        match reader.read()?.rows() {
            0 => Ok(table),
            _ => Err(unreadable("it has more rows than it says")),
        }
    }
}
