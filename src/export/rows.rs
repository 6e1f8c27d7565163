//! Rows of numbers, written as they come.

use super::npy::NpyWriter;
use crate::table::{Column, ParquetWriter, Table};
use crate::text;
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum RowForm {
    Csv,
    Parquet,
    Npy,
}

impl RowForm {
    /// By the name's ending.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "parquet" => Some(Self::Parquet),
            "npy" => Some(Self::Npy),
            _ => None,
        }
    }
}

enum Sink {
    Csv(Box<dyn Write>),
    Parquet(Box<ParquetWriter<File>>),
    Npy(NpyWriter),
}

pub struct RowWriter {
    names: Vec<String>,
    sink: Sink,
}

fn table(names: &[String], numbers: &[f64]) -> Table {
    let column = |(k, name): (usize, &String)| Column::new(name, numbers.chunks(names.len()).map(|row| row[k]));
    Table::new(names.iter().enumerate().map(column).collect())
}

impl RowWriter {
    pub fn csv(mut stream: Box<dyn Write>, names: Vec<String>) -> io::Result<Self> {
        writeln!(stream, "{}", names.join(","))?;
        Ok(Self { names, sink: Sink::Csv(stream) })
    }

    pub fn new(file: File, form: RowForm, names: Vec<String>) -> io::Result<Self> {
        let sink = match form {
            RowForm::Csv => return Self::csv(Box::new(file), names),
            RowForm::Parquet => Sink::Parquet(ParquetWriter::new(file, &table(&names, &[]))?.into()),
            RowForm::Npy => Sink::Npy(NpyWriter::new(file, names.len())?),
        };
        Ok(Self { names, sink })
    }

    /// Whole rows, one after the other.
    pub fn write(&mut self, numbers: &[f64]) -> io::Result<()> {
        let line = |row: &[f64]| row.iter().copied().map(text::exact).collect::<Vec<_>>().join(",") + "\n";
        match &mut self.sink {
            Sink::Csv(stream) => {
                stream.write_all(numbers.par_chunks(self.names.len()).map(line).collect::<String>().as_bytes())
            }
            Sink::Parquet(writer) => Ok(writer.write(&table(&self.names, numbers))?),
            Sink::Npy(writer) => writer.write(numbers),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self.sink {
            Sink::Csv(mut stream) => stream.flush(),
            Sink::Parquet(writer) => writer.finish()?.flush(),
            Sink::Npy(writer) => writer.finish(),
        }
    }
}
