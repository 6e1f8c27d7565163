//! `solution.parquet`. Data are written in the earliest format that can hold them.

mod fields;
mod format1;
mod format2;
mod labels;

pub use format1::exterior_tolerance;
pub use format2::{interior_table, read_interior};

use super::FileError;
use crate::deform::{Parts, Solution};
use crate::table::Table;
use labels::{KEY, damaged};
use std::error::Error;
use std::path::Path;

/// `noise` is the size of round-off, as a fraction of the signal.
pub fn solution_table(solution: &Solution, noise: f64) -> Table {
    match &solution.parts {
        Parts::Unglued(data) => format2::unglued_table(data),
        Parts::Glued(glued) => match &glued.corrected {
            Some(corrected) => format2::glued_table(glued, corrected),
            None => format1::table(glued, noise),
        },
    }
}

pub fn from_table(table: &Table) -> Result<Solution, Box<dyn Error>> {
    let text = table.metadata.get(KEY).ok_or("not a solution file: `harness run` writes one as solution.parquet")?;
    let fields: serde_json::Value = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    match fields["version"].as_u64() {
        Some(1) => format1::read(table, text).map(Solution::glued),
        Some(2) => format2::read(table, text),
        _ => Err(format!(
            "the solution has format {}, and this release reads up to 2: upgrade harness",
            fields["version"]
        )
        .into()),
    }
}

/// Reads a `solution.parquet` of this release or any earlier one.
pub fn read_solution(path: impl AsRef<Path>) -> Result<Solution, FileError> {
    let read = || from_table(&Table::from_parquet(std::fs::read(&path)?)?);
    read().map_err(|cause| FileError::new(path.as_ref(), cause))
}

/// Writes a file that [`read_solution`], `harness eval` and the C interface can open.
pub fn write_solution(path: impl AsRef<Path>, solution: &Solution) -> Result<(), FileError> {
    let bytes = solution_table(solution, 0.0).to_parquet().map_err(|cause| FileError::new(path.as_ref(), cause))?;
    std::fs::write(&path, bytes).map_err(|cause| FileError::new(path.as_ref(), cause))
}
