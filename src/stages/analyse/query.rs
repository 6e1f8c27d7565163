//! From the inputs' tables to one table.

use super::filter::{Conditions, filtered};
use super::gather::{Gathered, gather};
use super::reductions::{Fit, Least, Zero};
use super::source::stored_table;
use super::status;
use crate::engine::stage::{Failure, Work, label};
use crate::table::{Reading, Table};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Its steps are taken in the order given here.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Query {
    /// An input's summary, `stage`, or another of its tables, `stage/table`. May be left out if there is one input.
    pub from: Option<String>,
    /// Keeps the rows in which each of these columns has this value, or one of these values. `[null]` is an
    /// empty cell, and a plain `null` is no condition.
    #[serde(rename = "where")]
    pub only: Conditions,
    /// Drops the rows in which each of these columns has this value, or one of these values.
    except: Conditions,
    /// Keeps one row of each group: that in which a column is least.
    least: Option<Least>,
    /// Finds where a column changes sign.
    zero: Option<Zero>,
    /// Fits y = `factor` × |x|^`power` to each group of rows, and gives the columns `factor` and `power`.
    fit: Option<Fit>,
    /// Keeps these columns, in this order. By default all.
    columns: Vec<String>,
    /// No warning if it is empty, a condition meets no row, or a reduction meets cells with no number.
    pub optional: bool,
    /// For the report.
    pub caption: Option<String>,
}

pub struct Answer {
    pub table: Table,
    /// How many points failed, and were left out of its reduction.
    pub left_out: usize,
}

pub fn stage_and_table(source: &str) -> (&str, Option<&str>) {
    source.split_once('/').map_or((source, None), |(stage, table)| (stage, Some(table)))
}

/// A table of every instance of an input, one below the other. `wanted` are the columns needed as numbers.
///
/// It has a column `status` if an instance failed, or if that is among the `named` columns.
pub fn gathered(work: &mut Work, source: &str, wanted: &[&str], named: &[&str]) -> Result<Table, Failure> {
    let (stage, name) = stage_and_table(source);
    let mut parts = Vec::new();
    let mut has_failed = Vec::new();
    for (input, entry) in work.all_inputs().filter(|(input, _)| input.name == stage) {
        let subject = format!("the input `{}`", label(stage, &input.gathered));
        let Reading { table, warnings } = match entry {
            Some(entry) => stored_table(entry, name, wanted).map_err(|failure| failure.about(&subject))?,
            None => Reading { table: status::blank_row(), warnings: Vec::new() },
        };
        work.warn(&format!("the input `{stage}`"), warnings);
        has_failed.resize(has_failed.len() + table.rows(), entry.is_none());
        parts.push((&input.gathered, table));
    }
    if !work.inputs().any(|(input, _)| input.name == stage) {
        return Err(format!("every instance of `{stage}` failed").into());
    }

    let tables: Vec<&Table> = parts.iter().map(|(_, table)| table).collect();
    Table::check_stack(&tables).map_err(|error| Failure::from(error).about(&format!("the input `{stage}`")))?;
    let Gathered { table, warnings } = gather(stage, &parts);
    work.warn("gathering", warnings);
    let is_asked_for = named.contains(&status::NAMES[usize::from(table.has(status::NAMES[0]))]);
    Ok(if is_asked_for || has_failed.contains(&true) { status::with_status(&table, &has_failed) } else { table })
}

impl Query {
    pub fn of(stage: &str) -> Self {
        Self { from: Some(stage.into()), ..Self::default() }
    }

    /// The columns that its reductions need as numbers.
    fn numeric_columns(&self) -> Vec<&str> {
        let least = self.least.iter().map(|least| &least.of);
        let zero = self.zero.iter().flat_map(|zero| zero.along.iter().chain([&zero.of]));
        let fit = self.fit.iter().flat_map(|fit| [&fit.x, &fit.y]);
        least.chain(zero).chain(fit).map(String::as_str).collect()
    }

    /// Every column that it names.
    pub fn named_columns(&self) -> Vec<&str> {
        let groups = [
            self.least.as_ref().map(|least| &least.by),
            self.zero.as_ref().map(|zero| &zero.by),
            self.fit.as_ref().map(|fit| &fit.by),
        ];
        let others = groups
            .into_iter()
            .flatten()
            .flatten()
            .chain(&self.columns)
            .chain(self.only.keys())
            .chain(self.except.keys());
        others.map(String::as_str).chain(self.numeric_columns()).collect()
    }

    pub fn answer(&self, work: &mut Work, name: &str) -> Result<Answer, Failure> {
        let source =
            gathered(work, self.from.as_deref().unwrap_or_default(), &self.numeric_columns(), &self.named_columns())?;
        let mut warnings = Vec::new();
        let mut table = filtered(&source, &self.only, &self.except, &mut warnings)?;
        let is_reduced = self.least.is_some() || self.zero.is_some() || self.fit.is_some();
        let mut left_out = 0;
        if is_reduced {
            let [sound, failed] = status::parted(table);
            (table, left_out) = (sound, failed.rows());
        }
        if let Some(least) = &self.least {
            table = least.apply(&table, &mut warnings)?;
        }
        if let Some(zero) = &self.zero {
            if self.least.is_some() && table.rows() > 0 && table.groups(&zero.by)?.len() == table.rows() {
                warnings.push(
                    "`least` comes first and leaves `zero` one row in each group, so there is no result: give each its own table"
                        .into(),
                );
            }
            table = zero.apply(&table, &mut warnings)?;
        }
        if let Some(fit) = &self.fit {
            table = fit.apply(&table, &mut warnings)?;
        }
        if !self.optional {
            work.warn(&format!("table `{name}`"), warnings);
        }
        let status = status::column(&table).filter(|_| !is_reduced);
        let columns: Vec<String> = self.columns.iter().chain(status).cloned().collect();
        Ok(Answer { table: if self.columns.is_empty() { table } else { table.select(&columns)? }, left_out })
    }
}
