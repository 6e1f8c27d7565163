//! Which of an entry's files is the table that is meant.

use crate::engine::stage::Failure;
use crate::engine::store::Entry;
use crate::table::{ENDINGS, Reading, Table};
use crate::text;

/// The files that are tables, in order of preference, each with its name less the ending.
fn tables(entry: &Entry) -> impl Iterator<Item = (&str, &str)> {
    ENDINGS.iter().flat_map(move |ending| {
        let stems =
            entry.names().filter_map(move |file| Some((file.strip_suffix(ending)?.strip_suffix('.')?, file.as_str())));
        stems.filter(|(stem, file)| !file.ends_with(".json") || *stem == "results")
    })
}

/// Its summary, its results, or its only table.
fn default_table(entry: &Entry) -> Result<&str, Failure> {
    // Other text tables count only where there is no Parquet, CSV or JSON.
    let is_preferred = |file: &str| ENDINGS[..3].iter().any(|ending| file.ends_with(ending));
    let any_preferred = tables(entry).any(|(_, file)| is_preferred(file));
    let mut stems: Vec<&str> =
        tables(entry).filter(|(_, file)| is_preferred(file) == any_preferred).map(|(stem, _)| stem).collect();
    stems.sort();
    stems.dedup();
    match stems[..] {
        [] => Err(format!(
            "it has no table among its outputs: name a file as `stage/file`, or end one in .{}",
            ENDINGS.join(", .")
        )
        .into()),
        [only] => Ok(only),
        _ => Ok(["summary", "results"]
            .into_iter()
            .find(|name| stems.contains(name))
            .ok_or(format!("name one of its tables: {}", stems.join(", ")))?),
    }
}

/// `name` is a file's, with or without its ending. `wanted` are the columns that are needed as numbers.
pub fn stored_table(entry: &Entry, name: Option<&str>, wanted: &[&str]) -> Result<Reading, Failure> {
    let name = name.map_or_else(|| default_table(entry), Ok)?;
    let by_stem = tables(entry).find(|(stem, _)| *stem == name).map(|(_, file)| file);
    let file = by_stem.or(entry.outputs.contains_key(name).then_some(name));
    let file = file.ok_or_else(|| text::unknown("table", name, tables(entry).map(|(stem, _)| stem)))?;
    let mut reading =
        Table::from_file(file, entry.read(file)?, wanted).map_err(|error| Failure::from(error).about(file))?;
    for warning in &mut reading.warnings {
        *warning = format!("{file}: {warning}");
    }
    Ok(reading)
}
