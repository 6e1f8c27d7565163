//! Tables and settings, into a stage's outputs and out of its inputs.

use crate::engine::stage::{Failure, Work};
use crate::engine::store::Entry;
use crate::table::Table;

/// A stage's settings, for the stages after it.
const SETTINGS: &str = "settings.json";

pub fn put_table(work: &mut Work, name: &str, table: &Table) -> Result<(), Failure> {
    Ok(work.outputs.add(&format!("{name}.parquet"), &table.to_parquet()?[..])?)
}

pub fn get_table(entry: &Entry, name: &str) -> Result<Table, Failure> {
    Ok(Table::from_parquet(entry.read(&format!("{name}.parquet"))?)?)
}

pub fn put_settings(work: &mut Work, settings: &impl serde::Serialize) -> Result<(), Failure> {
    Ok(work.outputs.add(SETTINGS, &serde_json::to_vec(settings)?[..])?)
}

pub fn get_settings<T: serde::de::DeserializeOwned>(entry: &Entry) -> Result<T, Failure> {
    Ok(serde_json::from_slice(&entry.read(SETTINGS)?)?)
}
