//! The values that claims are about, read from an entry. They are never stored, so no key depends on this file.

use super::storage::{RESULTS, get_table, named_values};
use crate::engine::stage::{Failure, Results};
use crate::engine::store::Entry;
use crate::table::Table;
use serde_json::Value;
/// Each column as a list, or as its value if there is one row.
pub fn columns_as_results(table: &Table) -> impl Iterator<Item = (String, Value)> {
    table.columns().map(|column| {
        let value = match column.rows() {
            1 => column.json(0),
            rows => (0..rows).map(|row| column.json(row)).collect(),
        };
        (column.name().into(), value)
    })
}

/// The results of a numerical stage are the columns of its summary.
pub fn summary_results(entry: &Entry) -> Result<Results, Failure> {
    Ok(columns_as_results(&get_table(entry, "summary")?).collect())
}

/// Outputs that only share these names are the user's own affair.
pub fn command_results(entry: &Entry) -> Result<Results, Failure> {
    let mut results = Results::new();
    if entry.outputs.contains_key(RESULTS) {
        results = named_values(&entry.read(RESULTS)?).unwrap_or_default();
    }
    if entry.outputs.contains_key("summary.parquet") {
        results.extend(get_table(entry, "summary").iter().flat_map(columns_as_results));
    }
    Ok(results)
}
