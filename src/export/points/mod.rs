//! Points files, as people and their tools save them. What is ambiguous is refused, and no row is skipped.
//!
//! A file comes in, and out go its points, some at a time.

mod axes;
#[cfg(test)]
mod tests;
mod text;

use super::FileError;
use super::npy::NpyReader;
use crate::table::{ParquetReader, Table};
use axes::{axis_columns, no_axes};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use text::TextPoints;

/// How many points are held at once.
const BLOCK: usize = 1 << 16;

#[derive(Default)]
pub struct Block {
    pub points: Vec<[f64; 3]>,
    /// The line of each, in a text file.
    lines: Vec<usize>,
}

/// Why a file is refused.
struct Refusal {
    line: Option<usize>,
    cause: String,
}

impl<E: std::fmt::Display> From<E> for Refusal {
    fn from(cause: E) -> Self {
        Self { line: None, cause: cause.to_string() }
    }
}

enum Form {
    Parquet(Box<ParquetReader>),
    Npy(NpyReader),
    Text(Box<TextPoints>),
}

pub struct Points {
    path: PathBuf,
    form: Form,
    /// How many came before the last block, and how many were in it.
    passed: usize,
    last: usize,
}

/// A pipe is copied to a temporary file, in which a reader can seek.
fn seekable(path: &Path) -> io::Result<File> {
    let mut pipe: Box<dyn Read> = match path {
        _ if path == Path::new("-") => Box::new(io::stdin()),
        _ if path.is_file() => return File::open(path),
        _ => Box::new(File::open(path)?),
    };
    let mut file = tempfile::tempfile()?;
    io::copy(&mut pipe, &mut file)?;
    file.rewind()?;
    Ok(file)
}

fn from_table(table: &Table) -> Result<Vec<[f64; 3]>, Refusal> {
    let names: Vec<String> = table.names().map(Into::into).collect();
    let [x, y, z] = axis_columns(&names)?.ok_or_else(|| no_axes(&names))?.map(|k| table.numbers(&names[k]));
    Ok(x?.into_iter().zip(y?).zip(z?).map(|((x, y), z)| [x, y, z]).collect())
}

fn form(path: &Path) -> Result<Form, Refusal> {
    let mut file = seekable(path)?;
    let mut start = Vec::new();
    file.by_ref().take(1 << 16).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(match start[..] {
        [b'P', b'A', b'R', b'1', ..] => Form::Parquet(ParquetReader::new(file, BLOCK)?.into()),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Form::Npy(NpyReader::new(file)?),
        [b'P', b'K', 3, 4, ..] => return Err("this is a workbook or a zip file: save the points as CSV or .npy".into()),
        // UTF-16, and lines that end in a lone CR, must be decoded whole.
        _ if start.contains(&0) || !start.contains(&b'\n') => {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            Form::Text(TextPoints::new(Box::new(io::Cursor::new(crate::text::decode(bytes)?)))?.into())
        }
        _ => Form::Text(TextPoints::new(Box::new(BufReader::new(file)))?.into()),
    })
}

fn error(path: &Path, Refusal { line, cause }: Refusal) -> FileError {
    FileError(format!("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default()))
}

impl Points {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Ok(Self { path: path.into(), form: form(path).map_err(|refusal| error(path, refusal))?, passed: 0, last: 0 })
    }

    /// An error about a point of the last block.
    pub fn error_at(&self, block: &Block, index: usize, cause: impl std::fmt::Display) -> FileError {
        let line = block.lines.get(index).copied();
        let cause =
            if line.is_some() { cause.to_string() } else { format!("row {}: {cause}", self.passed + index + 1) };
        error(&self.path, Refusal { line, cause })
    }

    /// The next points; none at the end of the file.
    pub fn read(&mut self) -> Result<Block, FileError> {
        let unnumbered = |points| Block { points, lines: Vec::new() };
        let block = match &mut self.form {
            Form::Parquet(reader) => {
                reader.read().map_err(Refusal::from).and_then(|table| from_table(&table)).map(unnumbered)
            }
            Form::Npy(reader) => reader.read(BLOCK).map_err(Refusal::from).map(unnumbered),
            Form::Text(reader) => reader.read(BLOCK),
        };
        let block = block.map_err(|refusal| error(&self.path, refusal))?;
        self.passed += std::mem::replace(&mut self.last, block.points.len());
        match block.points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
            Some(index) => Err(self.error_at(&block, index, "x, y and z must be finite numbers")),
            None => Ok(block),
        }
    }
}
