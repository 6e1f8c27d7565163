//! The `analyse` stage.

mod figure;
mod filter;
mod gather;
pub mod overview;
mod query;
mod reductions;
mod source;
mod status;
mod symbols;
mod warnings;

use super::results::columns_as_results;
use super::storage::get_table;
use crate::engine::run::publish::PAGE;
use crate::engine::stage::{
    Context, Demands, Failure, Findings, Named, Results, SettingDiagnostic, StageKind, Style, Work,
};
use crate::engine::store::Entry;
use crate::engine::store::files::check_name;
use figure::{Figure, put_forms};
use warnings::Part;

use crate::text;
pub use figure::{FIGURE_FORMS, TABLE_FORMS};
pub use gather::{Gathered, gather};
use query::{Query, stage_and_table};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use source::stored_table;
use std::collections::{BTreeMap, HashSet};

const MAX_PANELS: usize = 24;

/// Gathers its inputs' tables, with a column for each gathered axis, into the report's tables and figures.
/// With no parameters, it tabulates each input's summary.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Analyse {
    /// Tables, by name. Each is written as Parquet, CSV and LaTeX. `expect` knows a column as `table.column`.
    pub tables: BTreeMap<String, Query>,
    /// Figures, by name. Each is written as SVG, PDF and PNG, with a table of what it shows.
    pub figures: BTreeMap<String, Figure>,
    /// Inputs' files to put in the report as they are, such as `iterate/solution.parquet`.
    keep: Vec<String>,
    /// A list of gathered axes. The inputs' results become the table `sweep`, and are plotted against the first axis.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub overview: Vec<String>,
}

impl Analyse {
    fn parts(&self) -> Vec<Part<'_>> {
        let mut parts = Vec::new();
        for (name, query) in &self.tables {
            let columns = query.named_columns().into_iter().map(Into::into).collect();
            parts.push(Part {
                path: format!("tables.{name}"),
                columns,
                conditions: (!query.optional).then_some(&query.only),
            });
        }
        for (name, figure) in &self.figures {
            for (k, panel) in figure.panels.iter().enumerate() {
                let columns =
                    panel.columns().into_iter().chain(panel.only.keys().chain(panel.except.keys()).cloned()).collect();
                parts.push(Part {
                    path: format!("figures.{name}.panels.{k}"),
                    columns,
                    conditions: (!panel.optional).then_some(&panel.only),
                });
            }
        }
        parts.extend(self.keep.iter().map(|_| Part { path: "keep".into(), columns: Vec::new(), conditions: None }));
        parts
    }
}

impl Named for Analyse {
    const NAME: &str = "analyse";
}

impl StageKind for Analyse {
    const CODE: &str = env!("HARNESS_CODE_FIGURES");
    const STYLE: Style = Style::Reporting;

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        let mut stages: Vec<&str> = context.inputs().map(|input| input.stage).collect();
        stages.dedup();
        if stages.is_empty() {
            return Err(SettingDiagnostic::new("", "there is nothing to analyse: add a stage to `needs`"));
        }
        let mut warnings = warnings::of_parts(&self.parts(), context);
        if self.tables.is_empty() && self.figures.is_empty() && self.keep.is_empty() && self.overview.is_empty() {
            self.tables = stages.iter().map(|&stage| (stage.into(), Query::of(stage))).collect();
        }

        let own: Vec<String> = self.tables.keys().cloned().collect();
        let resolve = |from: &mut Option<String>, path: String, own: &[String]| {
            *from = from.take().or((stages.len() == 1).then(|| stages[0].into()));
            let from = from.as_ref().ok_or_else(|| {
                SettingDiagnostic::new(&path, format!("say which input is meant with `from`: {}", stages.join(", ")))
            })?;
            let stage = stage_and_table(from).0;
            let known = stages.iter().copied().chain(own.iter().map(String::as_str));
            if own.contains(from) || stages.contains(&stage) {
                Ok(())
            } else {
                Err(SettingDiagnostic::new(
                    &path,
                    format!("{}: it must be among `needs`", text::unknown("input", stage, known)),
                ))
            }
        };

        for (name, query) in &mut self.tables {
            check_name(name).map_err(|cause| SettingDiagnostic::new(&format!("tables.{name}"), cause))?;
            resolve(&mut query.from, format!("tables.{name}.from"), &[])?;
        }
        let mut ambiguities = Vec::new();
        for (name, Figure { panels, .. }) in &mut self.figures {
            let path = format!("figures.{name}");
            check_name(name).map_err(|cause| SettingDiagnostic::new(&path, cause))?;
            if !(1..=MAX_PANELS).contains(&panels.len()) {
                return Err(SettingDiagnostic::new(&path, format!("a figure has 1 to {MAX_PANELS} panels")));
            }
            for (k, panel) in panels.iter_mut().enumerate() {
                panel
                    .check()
                    .map_err(|bad| SettingDiagnostic::new(&format!("{path}.panels.{k}.{}", bad.key), bad.cause))?;
                for (key, cause) in panel.doubts().into_iter().filter(|_| !panel.optional) {
                    ambiguities.push(SettingDiagnostic::new(&format!("{path}.panels.{k}.{key}"), cause));
                }
                resolve(&mut panel.from, format!("{path}.panels.{k}.from"), &own)?;
                panel.marks.iter().try_for_each(|marks| {
                    resolve(&mut Some(marks.clone()), format!("{path}.panels.{k}.marks"), &own)
                })?;
            }
        }

        let mut reported: Vec<String> = self.tables.keys().chain(self.figures.keys()).cloned().collect();
        if !self.overview.is_empty() {
            reported.extend([overview::TABLE, overview::FIGURE].map(String::from));
        }
        let is_gathered = |axis: &String| {
            !context.surroundings.axes().contains(&axis.as_str())
                && context.inputs().any(|input| input.point.values.contains_key(axis))
        };
        if let Some(axis) = self.overview.iter().find(|axis| !is_gathered(axis)) {
            return Err(SettingDiagnostic::new("overview", format!("`{axis}` is no axis that this stage gathers")));
        }
        for (k, source) in self.keep.iter().enumerate() {
            let (stage, file) = stage_and_table(source);
            let path = format!("keep.{k}");
            let file = file.filter(|_| context.inputs().filter(|input| input.stage == stage).count() == 1);
            let file = file.ok_or_else(|| {
                SettingDiagnostic::new(&path, "expected `stage/file`, of a stage among `needs` that is not gathered")
            })?;
            check_name(file).map_err(|cause| SettingDiagnostic::new(&path, cause))?;
            reported.push(file.rsplit_once('.').map_or(file, |(stem, _)| stem).into());
            if file == PAGE {
                return Err(SettingDiagnostic::new(&path, "that is the name of the report's own page"));
            }
        }

        let mut seen = HashSet::new();
        match reported.iter().find(|name| !seen.insert(*name)) {
            Some(name) => {
                Err(SettingDiagnostic::new("", format!("two tables, figures or kept files are named `{name}`")))
            }
            None => {
                warnings.extend(warnings::of_names(&reported));
                Ok(Demands { reported, warnings, ambiguities, seconds: Some(1.0), ..Demands::default() })
            }
        }
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        if !self.overview.is_empty() {
            overview::put(work, &self.overview)?;
        }

        let mut tables = BTreeMap::new();
        for (name, query) in &self.tables {
            let answer = query.answer(work, name).map_err(|failure| failure.about(&format!("table `{name}`")))?;
            put_forms(work, name, &answer.table)?;
            tables.insert(name.as_str(), answer);
        }
        for (name, figure) in &self.figures {
            figure.put(work, name, &tables).map_err(|failure| failure.about(&format!("figure `{name}`")))?;
        }
        for (stage, file) in self.keep.iter().filter_map(|source| source.split_once('/')) {
            let entry = work.input(stage)?;
            let kept = entry.resolve(file).and_then(|source| work.outputs.add_output(file, entry, &source));
            kept.map_err(|error| format!("cannot keep a file of `{stage}`: {error}"))?;
        }
        Ok(())
    }

    /// The columns of its tables, as `table.column`.
    fn results(entry: &Entry) -> Result<Findings, Failure> {
        let names: Vec<&str> = entry
            .outputs
            .keys()
            .filter_map(|file| file.strip_suffix(".tex"))
            .filter(|name| !entry.outputs.contains_key(&format!("{name}.svg")))
            .collect();
        let mut results = Results::new();
        for name in names.iter().filter(|name| entry.outputs.contains_key(&format!("{name}.parquet"))) {
            results.extend(
                columns_as_results(&get_table(entry, name)?).map(|(column, value)| (format!("{name}.{column}"), value)),
            );
        }
        Ok(results.into())
    }
}
