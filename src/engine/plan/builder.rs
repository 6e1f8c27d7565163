//! From an experiment file to a validated graph of instances.

use super::claims::{Applying, applying};
use super::declared::{Finder, Shelf};
use super::experiment::Experiment;
use super::instances::{Instance, Plan, Stage};
use super::order::order;
use super::params::{overridden, params, report_unused};
use super::points::{MAX_INSTANCES, Points};
use super::resources::resources;
use super::scope::{Params, Scope};
use super::so_far::SoFar;
use super::sweep::{Axes, Expansion, Join};
use super::warning::{STRICT, Warnings};
use crate::engine::document::{Dialect, Flaw, Node, Place, Source, parse};
use crate::engine::error::Error;
use crate::engine::stage::{Context, Kind, Objection, Point, Prepared, Style, folder_name, label};
use crate::engine::store::files;
use crate::text;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The most values in all instances' parameters and inputs together.
const MAX_TOTAL_WEIGHT: usize = 20_000_000;

struct Builder<'a> {
    params: &'a Params,
    used: &'a RefCell<BTreeSet<String>>,
    axes: Axes,
    finder: Finder<'a>,
    /// The files that each pattern stands for.
    expanded: HashMap<String, BTreeSet<String>>,
    warnings: Warnings,
    weight: usize,
    /// The names taken at the top of the report.
    reported: BTreeSet<String>,
    /// Where each stage stands in the plan.
    numbers: BTreeMap<String, usize>,
}

impl Builder<'_> {
    fn spend(&mut self, weight: usize, place: Place) -> Result<(), Flaw> {
        self.weight += weight;
        if self.weight > MAX_TOTAL_WEIGHT {
            Err(place.flaw(format!("the experiment expands past the limit of {MAX_TOTAL_WEIGHT} values")))
        } else {
            Ok(())
        }
    }

    /// Replaces an instance's patterns by the files that they stand for, and hashes those.
    fn declare_files(&mut self, plan: &mut Plan, instance: &mut Instance, node: &Node) -> Result<(), Flaw> {
        for (k, pattern) in std::mem::take(&mut instance.demands.files).into_iter().enumerate() {
            let refusal = |error| {
                node.place_of(&format!("with.files.{k}")).flaw(format!("cannot read the declared file: {error}"))
            };
            if !self.expanded.contains_key(&pattern) {
                let names = self.finder.expand(&pattern).map_err(refusal)?;
                for name in &names {
                    plan.files.insert(name.clone(), self.finder.read(name).map_err(refusal)?);
                }
                self.expanded.insert(pattern.clone(), names);
            }
            self.spend(self.expanded[&pattern].len(), node.place)?;
            instance.demands.files.extend(self.expanded[&pattern].iter().cloned());
        }
        Ok(())
    }

    fn add_stage(
        &mut self,
        plan: &mut Plan,
        name: &str,
        place: Place,
        node: &Node,
        kinds: &'static [Kind],
    ) -> Result<(), Flaw> {
        files::check_name(name).map_err(|cause| place.flaw(cause))?;
        let fields = &plan.experiment.stages[name];
        let unknown =
            || node.place_of("kind").flaw(text::unknown("kind", &fields.kind, kinds.iter().map(|kind| kind.name)));
        let kind = kinds
            .iter()
            .find(|kind| {
                kind.name.eq_ignore_ascii_case(&fields.kind.trim().to_lowercase().replace("analyze", "analyse"))
            })
            .ok_or_else(unknown)?;

        let needs: Vec<usize> =
            fields.needs.iter().map(|need| self.numbers[need]).collect::<BTreeSet<_>>().into_iter().collect();
        let sweeps = self.axes.sweeps(&node.field("sweep"), &Scope::new(self.params, self.used))?;
        let Expansion { points, inputs } =
            Join { plan, stage: name, node, needs: &needs, sweeps }.expand(&fields.gather, &mut self.warnings)?;
        self.spend(inputs.iter().map(BTreeSet::len).sum(), node.place)?;
        let instances = plan.instances.len()..plan.instances.len() + points.rows.len();
        if instances.end > MAX_INSTANCES {
            return Err(place.flaw(format!(
                "this stage makes {} instances in all, past the limit of {MAX_INSTANCES}",
                instances.end
            )));
        }

        let publish = fields.publish.unwrap_or(kind.style != Style::Numerical);
        if let Some(twin) = self.numbers.keys().find(|other| other.to_lowercase() == name.to_lowercase()) {
            self.warnings.add(
                place,
                format!("`{name}` and `{twin}` are one folder on a file system that ignores case: rename one"),
            );
        }
        self.numbers.insert(name.into(), plan.stages.len());
        plan.stages.push(Stage { name: name.into(), kind, needs, instances, publish, place, points: points.clone() });
        let mut folders = HashSet::new();
        for (row, inputs) in points.rows.iter().zip(inputs) {
            let (mut instance, weight) = self.instance(plan, &points, row, inputs.into_iter().collect(), node)?;
            self.spend(weight, place)?;
            // Many file systems ignore case.
            if !folders.insert(instance.folder.to_lowercase()) && place.dialect == Dialect::Current {
                instance.folder += &instance.point.mark();
            }

            self.declare_files(plan, &mut instance, node)?;
            let mut at_top = instance.demands.reported.iter().filter(|_| publish && points.axes.is_empty());
            if let Some(taken) = at_top.find(|name| !self.reported.insert(name.to_lowercase())) {
                return Err(place.flaw(format!("the report already has a table or figure named `{taken}`")));
            }
            plan.instances.push(instance);
        }
        Ok(())
    }

    fn instance(
        &mut self,
        plan: &Plan,
        points: &Points,
        row: &[usize],
        inputs: Vec<usize>,
        node: &Node,
    ) -> Result<(Instance, usize), Flaw> {
        let values: Vec<(&str, &Node)> =
            points.axes.iter().zip(row).map(|(axis, &k)| (axis.name.as_str(), &axis.values[k].node)).collect();
        let scope = Scope { point: &values, ..Scope::new(self.params, self.used) };
        let index = plan.stages.len() - 1;
        let stage: &Stage = &plan.stages[index];
        let mut point = Point::default();
        for (axis, value) in &values {
            point.insert(axis, value.json(), value.as_written());
        }

        let in_stage =
            |flaw: Flaw| Flaw { cause: format!("in stage {}: {}", label(&stage.name, &point), flaw.cause), ..flaw };

        let formulas = stage.kind.style == Style::Numerical;
        let with =
            Scope { formulas, ..scope }.substitute(&node.field("with"), stage.kind.verbatim).map_err(in_stage)?;
        let context = Context { surroundings: &SoFar { plan, scope }, inputs: &inputs };
        let Prepared { params, mut demands } = (stage.kind.prepare)(&with, &context, stage.place).map_err(in_stage)?;
        for Objection { path, cause } in std::mem::take(&mut demands.doubts) {
            let place = if path.is_empty() { stage.place } else { with.place_of(&path) };
            self.warnings.add(place, format!("in stage {}: {cause}", stage.name));
        }

        let resources = scope
            .substitute(&node.field("resources"), &[])
            .and_then(|node| resources(&node, &mut self.warnings))
            .map_err(in_stage)?;
        let Applying { claims, idle: idle_claims } =
            applying(&node.field("expect"), &scope, points, &mut self.warnings).map_err(in_stage)?;
        let weight = with.weight()
            + values.iter().map(|(_, value)| value.weight()).sum::<usize>()
            + demands.environment.values().map(|text| text.len() / 16).sum::<usize>();
        Ok((
            Instance {
                stage: index,
                folder: folder_name(&point),
                point,
                params,
                inputs,
                demands,
                resources,
                claims,
                idle_claims,
            },
            weight,
        ))
    }
}

impl Plan {
    pub fn new(source: Source, kinds: &'static [Kind], shelf: &Shelf) -> Result<Self, Error> {
        let parsed = parse(&source.text, source.dialect)
            .and_then(|root| Ok((root.parse::<Experiment>()?, overridden(&root, &source.overrides)?)));
        let (experiment, root) = parsed.map_err(|flaw| source.error(flaw))?;
        let mut plan = Self {
            source,
            document: root.clone(),
            experiment,
            params: BTreeMap::new(),
            stages: Vec::new(),
            instances: Vec::new(),
            files: BTreeMap::new(),
            warnings: Vec::new(),
        };
        plan.expand(&root, kinds, shelf).map_err(|flaw| plan.source.error(flaw))?;
        if plan.experiment.strict && !plan.warnings.is_empty() {
            let errors = plan.warnings.iter().map(|warning| format!("{} {STRICT}", warning.located(&plan.source)));
            return Err(Error::Input(errors.collect::<Vec<_>>().join("\nerror: ")));
        }
        Ok(plan)
    }

    fn expand(&mut self, root: &Node, kinds: &'static [Kind], shelf: &Shelf) -> Result<(), Flaw> {
        files::check_name(&self.experiment.name).map_err(|cause| root.place_of("name").flaw(cause))?;
        let params = params(&root.field("params"))?;
        let used = RefCell::default();
        let folder = self.source.folder();
        let mut builder = Builder {
            params: &params,
            used: &used,
            warnings: Warnings::default(),
            axes: Axes::default(),
            finder: Finder { shelf, folder: &folder },
            expanded: HashMap::new(),
            weight: params.values().map(Node::weight).sum(),
            reported: BTreeSet::new(),
            numbers: BTreeMap::new(),
        };
        builder.spend(0, root.place_of("params"))?;
        self.params = params.iter().map(|(name, value)| (name.clone(), value.json())).collect();
        let stages = root.field("stages");
        for (name, key, node) in order(&stages, &self.experiment)? {
            builder.add_stage(self, name, key.place, node, kinds)?;
        }

        let mut warnings = builder.warnings;
        report_unused(root, &params, used, &mut warnings);
        if self.experiment.date.is_some() && self.experiment.valid_date().is_none() {
            warnings.add(root.place_of("date"), "an archive cannot use this date: write it as YYYY-MM-DD".into());
        }
        self.warnings = warnings.all;
        Ok(())
    }
}
