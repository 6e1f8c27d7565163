//! A table from a file of any form that the program reads.

use super::error::TableError;
use super::frame::{Reading, Table};
use super::json::Json;

/// In order of preference, where files share a stem.
pub const ENDINGS: [&str; 6] = ["parquet", "csv", "json", "tsv", "dat", "asc"];

impl Table {
    /// The form follows from the name's ending. `wanted` are columns that are needed as numbers: see [`Json::table`].
    pub fn from_file(name: &str, bytes: Vec<u8>, wanted: &[&str]) -> Result<Reading, TableError> {
        let plain = |table| Reading { table, warnings: Vec::new() };
        match name.rsplit('.').next() {
            Some("parquet") => Self::from_parquet(bytes).map(plain),
            Some("json") => Json::parse(bytes)?.table(wanted).map(plain),
            Some("csv") => Self::from_text(bytes, ','),
            Some("tsv") => Self::from_text(bytes, '\t'),
            _ => Self::from_text(bytes, ' '),
        }
    }
}
