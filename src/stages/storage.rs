//! Tables and settings, into a stage's outputs and out of its inputs.

use crate::engine::stage::{Failure, Results, Work};
use crate::engine::store::Entry;
use crate::table::{Column, Table};
use crate::text;

/// A stage's settings, for the stages after it.
const SETTINGS: &str = "settings.json";
/// What a command may write its results to.
pub const RESULTS: &str = "results.json";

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

/// A table among any stage's outputs: Parquet, CSV or `results.json`. With no name, its summary or its only table.
pub fn stored_table(entry: &Entry, name: Option<&str>) -> Result<Table, Failure> {
    let stem = |file: &'_ str| {
        file.strip_suffix(".parquet")
            .or(file.strip_suffix(".csv"))
            .or((file == RESULTS).then_some("results"))
            .map(String::from)
    };
    let mut known: Vec<String> = entry.outputs.keys().filter_map(|file| stem(file)).collect();
    known.sort();
    known.dedup();
    let name = match (name, &known[..]) {
        (Some(name), _) => stem(name).unwrap_or(name.into()),
        (None, []) => return Err("it has no table among its outputs".into()),
        (None, [only]) => only.clone(),
        _ => ["summary", "results"]
            .into_iter()
            .map(String::from)
            .find(|name| known.contains(name))
            .ok_or(format!("name one of its tables: {}", known.join(", ")))?,
    };

    let file = ["parquet", "csv", "json"]
        .map(|form| format!("{name}.{form}"))
        .into_iter()
        .find(|file| known.contains(&name) && entry.outputs.contains_key(file));
    let file = file.ok_or_else(|| text::unknown("table", &name, known.iter().map(String::as_str)))?;
    let read = |bytes: Vec<u8>| -> Result<Table, Failure> {
        Ok(match file.rsplit('.').next() {
            Some("parquet") => Table::from_parquet(bytes)?,
            Some("csv") => Table::from_csv(&bytes)?,
            _ => {
                Table::new(named_values(&bytes)?.iter().map(|(name, value)| Column::constant(name, value, 1)).collect())
            }
        })
    };
    read(entry.read(&file)?).map_err(|failure| failure.about(&file))
}

pub fn named_values(json: &[u8]) -> Result<Results, String> {
    serde_json::from_slice(json).map_err(|error| format!("expected one JSON object of named values ({error})"))
}
