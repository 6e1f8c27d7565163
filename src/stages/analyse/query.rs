//! From the inputs' tables to one table.

use super::reductions::{Fit, Least, Zero};
use crate::engine::stage::Work;
use crate::stages::analyse::Failure;
use crate::stages::storage::stored_table;
use crate::table::{Column, Table, TableError};
use crate::text;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

/// Its steps are taken in the order given here.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Query {
    /// An input's summary, `stage`, or another of its tables, `stage/table`. May be left out if there is one input.
    pub from: Option<String>,
    /// Keeps the rows in which each of these columns has this value, or one of these values.
    #[serde(rename = "where")]
    only: BTreeMap<String, Value>,
    /// Drops such rows.
    except: BTreeMap<String, Value>,
    /// Keeps one row of each group: that in which a column is least.
    least: Option<Least>,
    /// Finds where a column changes sign.
    zero: Option<Zero>,
    /// Fits a power law.
    fit: Option<Fit>,
    /// Keeps these columns, in this order. By default all.
    columns: Vec<String>,
    /// For the report.
    pub caption: Option<String>,
}

pub fn stage_and_table(source: &str) -> (&str, Option<&str>) {
    source.split_once('/').map_or((source, None), |(stage, table)| (stage, Some(table)))
}

/// A table of every instance of an input, one below the other.
pub fn gathered(work: &Work, source: &str) -> Result<Table, Failure> {
    let (stage, name) = stage_and_table(source);
    let mut parts = Vec::new();
    for (input, entry) in work.inputs().filter(|(input, _)| input.name == stage) {
        let table = stored_table(entry, name).map_err(|failure| failure.about(&format!("the input `{stage}`")))?;
        parts.push(table.at_point(&input.gathered));
    }
    Ok(Table::stack(&parts))
}

fn matches(column: &Column, row: usize, wanted: &Value) -> bool {
    let label = text::label(wanted);
    let same =
        column.number(row).map_or_else(|| column.exact(row) == label, |number| text::number(&label) == Some(number));
    same || wanted.as_array().is_some_and(|choices| choices.iter().any(|choice| matches(column, row, choice)))
}

pub fn filtered(
    table: &Table,
    only: &BTreeMap<String, Value>,
    except: &BTreeMap<String, Value>,
) -> Result<Table, TableError> {
    let matching = |conditions: &BTreeMap<String, Value>| {
        let tests = conditions
            .iter()
            .map(|(name, wanted)| Ok((table.column(name)?, wanted)))
            .collect::<Result<Vec<_>, TableError>>()?;
        Ok::<Vec<bool>, TableError>(
            (0..table.rows()).map(|row| tests.iter().all(|(column, wanted)| matches(column, row, wanted))).collect(),
        )
    };
    let kept = matching(only)?;
    let dropped = matching(except)?;
    Ok(table
        .take(&(0..table.rows()).filter(|&row| kept[row] && (except.is_empty() || !dropped[row])).collect::<Vec<_>>()))
}

impl Query {
    pub fn of(stage: &str) -> Self {
        Self { from: Some(stage.into()), ..Self::default() }
    }

    pub fn answer(&self, work: &Work) -> Result<Table, Failure> {
        let table = filtered(&gathered(work, self.from.as_deref().unwrap_or_default())?, &self.only, &self.except)?;
        let table = self.least.iter().try_fold(table, |table, least| least.apply(&table))?;
        let table = self.zero.iter().try_fold(table, |table, zero| zero.apply(&table))?;
        let table = self.fit.iter().try_fold(table, |table, fit| fit.apply(&table))?;
        Ok(if self.columns.is_empty() { table } else { table.select(&self.columns)? })
    }
}
