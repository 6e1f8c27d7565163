//! From an experiment file to a validated graph of instances.

use super::claims;
use super::experiment::Experiment;
use super::instances::{Instance, Plan, Stage};
use super::order::order;
use super::params::{overridden, params};
use super::scope::{Params, Scope, check_identifier};
use super::sweep::{Axes, MAX_INSTANCES, Points};
use crate::engine::document::{Flaw, Node, Place, Source, parse};
use crate::engine::error::Error;
use crate::engine::stage::{Context, DeclaredFile, Kind, Planned, Point, Prepared, Style, Surroundings, label};
use crate::engine::store::files;
use crate::text;
use std::collections::{BTreeMap, BTreeSet};

/// The most values in all instances' parameters and inputs together.
const MAX_TOTAL_WEIGHT: usize = 20_000_000;

struct Builder<'a> {
    params: &'a Params,
    axes: Axes,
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

    /// The stage's points, each with its inputs.
    fn points(
        &mut self,
        plan: &Plan,
        needs: &[usize],
        gather: &[String],
        node: &Node,
    ) -> Result<(Points, Vec<BTreeSet<usize>>), Flaw> {
        let mut all = needs
            .iter()
            .try_fold(Points::single(), |all, &need| all.join(&plan.stages[need].points, node.place_of("needs")))?;
        if let Some(k) = gather.iter().position(|axis| !all.axes.contains(axis)) {
            let cause = text::unknown("axis", &gather[k], all.axes.iter().map(String::as_str));
            return Err(node
                .place_of(&format!("gather.{k}"))
                .flaw(format!("cannot gather: what this stage needs has an {cause}")));
        }

        for (axis, key, values) in
            (Scope { params: self.params, point: &[] }).substitute(&node.field("sweep"), &[])?.entries()
        {
            check_identifier(axis, key.place)?;
            all = all.join(&self.axes.declare(axis, values)?, key.place)?;
        }

        self.spend(all.rows.len() * needs.len(), node.place)?;
        let axes: Vec<String> = all.axes.iter().filter(|axis| !gather.contains(axis)).cloned().collect();
        let mut inputs = BTreeMap::<Vec<usize>, BTreeSet<usize>>::new();
        for row in &all.rows {
            let instance = |need: &Stage| {
                Some(need.instances.start + need.points.rows.binary_search(&all.project(row, &need.points.axes)).ok()?)
            };
            inputs
                .entry(all.project(row, &axes))
                .or_default()
                .extend(needs.iter().filter_map(|&need| instance(&plan.stages[need])));
        }
        let (rows, inputs) = inputs.into_iter().unzip();
        Ok((Points { axes, rows }, inputs))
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
        let (points, inputs) = self.points(plan, &needs, &fields.gather, node)?;
        let instances = plan.instances.len()..plan.instances.len() + points.rows.len();
        if instances.end > MAX_INSTANCES {
            return Err(place.flaw(format!(
                "this stage makes {} instances in all, past the limit of {MAX_INSTANCES}",
                instances.end
            )));
        }

        let publish = fields.publish.unwrap_or(kind.style != Style::Numerical);
        self.numbers.insert(name.into(), plan.stages.len());
        plan.stages.push(Stage { name: name.into(), kind, needs, instances, publish, place, points: points.clone() });
        for (row, inputs) in points.rows.iter().zip(inputs) {
            let (instance, weight) = self.instance(plan, &points.axes, row, inputs.into_iter().collect(), node)?;
            self.spend(weight, place)?;
            for (k, file) in instance.demands.files.iter().enumerate() {
                if !plan.files.contains_key(file) {
                    let declared = DeclaredFile::read(&plan.source.folder().join(file));
                    plan.files.insert(
                        file.clone(),
                        declared.map_err(|error| {
                            node.place_of(&format!("with.files.{k}"))
                                .flaw(format!("cannot read the declared file: {error}"))
                        })?,
                    );
                }
            }
            let mut at_top = instance.demands.reported.iter().filter(|_| publish && points.axes.is_empty());
            if let Some(taken) = at_top.find(|name| !self.reported.insert(name.to_lowercase())) {
                return Err(place.flaw(format!("the report already has a table or figure named `{taken}`")));
            }
            plan.instances.push(instance);
        }
        Ok(())
    }

    fn instance(
        &self,
        plan: &Plan,
        axes: &[String],
        row: &[usize],
        inputs: Vec<usize>,
        node: &Node,
    ) -> Result<(Instance, usize), Flaw> {
        let values: Vec<(&str, &Node)> =
            axes.iter().zip(row).map(|(axis, &number)| (axis.as_str(), self.axes.value(axis, number))).collect();
        let scope = Scope { params: self.params, point: &values };
        let index = plan.stages.len() - 1;
        let stage: &Stage = &plan.stages[index];
        let point: Point = values.iter().map(|(axis, value)| (axis.to_string(), value.json())).collect();
        let in_stage =
            |flaw: Flaw| Flaw { cause: format!("in stage {}: {}", label(&stage.name, &point), flaw.cause), ..flaw };

        let with = scope.substitute(&node.field("with"), stage.kind.verbatim).map_err(in_stage)?;
        let context = Context { surroundings: &SoFar { plan, scope }, inputs: &inputs };
        let Prepared { params, demands } = (stage.kind.prepare)(&with, &context, stage.place).map_err(in_stage)?;
        let resources =
            scope.substitute(&node.field("resources"), &[]).and_then(|node| node.parse()).map_err(in_stage)?;
        let (claims, idle_claims) = claims::applying(&node.field("expect"), &scope).map_err(in_stage)?;
        let weight = with.weight()
            + values.iter().map(|(_, value)| value.weight()).sum::<usize>()
            + demands.environment.values().map(|text| text.len() / 16).sum::<usize>();
        Ok((Instance { stage: index, point, params, inputs, demands, resources, claims, idle_claims }, weight))
    }
}

impl Plan {
    pub fn new(source: Source, kinds: &'static [Kind]) -> Result<Self, Error> {
        let parsed = parse(&source.text, None)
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
        };
        plan.expand(&root, kinds).map_err(|flaw| plan.source.error(flaw))?;
        Ok(plan)
    }

    fn expand(&mut self, root: &Node, kinds: &'static [Kind]) -> Result<(), Flaw> {
        files::check_name(&self.experiment.name).map_err(|cause| root.place_of("name").flaw(cause))?;
        let params = params(&root.field("params"))?;
        let mut builder = Builder {
            params: &params,
            axes: Axes::default(),
            weight: params.values().map(Node::weight).sum(),
            reported: BTreeSet::new(),
            numbers: BTreeMap::new(),
        };
        builder.spend(0, root.place_of("params"))?;
        self.params = params.iter().map(|(name, value)| (name.clone(), value.json())).collect();
        let stages = root.field("stages");
        order(&stages, &self.experiment)?
            .into_iter()
            .try_for_each(|(name, key, node)| builder.add_stage(self, name, key.place, node, kinds))
    }
}

struct SoFar<'a> {
    plan: &'a Plan,
    scope: Scope<'a>,
}

impl Surroundings for SoFar<'_> {
    fn planned(&self, instance: usize) -> Planned<'_> {
        let stage = self.plan.stage_of(instance);
        let Instance { params, inputs, .. } = &self.plan.instances[instance];
        Planned { stage: &stage.name, kind: stage.kind.name, params, inputs }
    }

    fn variable(&self, name: &str) -> Option<&Node> {
        self.scope.find(name)
    }

    fn axes(&self) -> Vec<&str> {
        self.scope.point.iter().map(|(axis, _)| *axis).collect()
    }
}
