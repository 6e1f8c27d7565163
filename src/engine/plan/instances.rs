//! From an experiment file to a validated graph of instances.

use super::claims::{self, Applied};
use super::experiment::{Experiment, Resources};
use super::scope::{self, Params, Scope, check_identifier};
use super::sweep::{Axes, MAX_INSTANCES, Points};
use crate::engine::document::parse;
use crate::engine::document::{Flaw, Node, Place, Source};
use crate::engine::error::Error;
use crate::engine::stage::{Context, DeclaredFile, Demands, Kind, Style};
use crate::engine::store::files;
use crate::text;
use petgraph::graph::{DiGraph, NodeIndex};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The most values in all instances' parameters and inputs together.
const MAX_TOTAL_WEIGHT: usize = 20_000_000;

/// Sweep values, by axis.
pub type Point = BTreeMap<String, Value>;

pub struct Stage {
    pub name: String,
    pub kind: &'static Kind,
    pub needs: Vec<usize>,
    pub instances: Range<usize>,
    pub publish: bool,
    pub place: Place,
    points: Points,
}

/// A stage at one point of its sweep.
pub struct Instance {
    pub stage: usize,
    pub point: Point,
    /// Validated, with defaults filled in.
    pub params: Value,
    pub inputs: Vec<usize>,
    pub demands: Demands,
    pub resources: Resources,
    pub claims: Vec<Applied>,
    /// Claims that are about other inputs.
    pub idle_claims: usize,
}

/// Stages and instances both come after what they need.
pub struct Plan {
    pub source: Source,
    pub experiment: Experiment,
    pub params: BTreeMap<String, Value>,
    pub stages: Vec<Stage>,
    pub instances: Vec<Instance>,
    /// Every declared file.
    pub files: BTreeMap<String, DeclaredFile>,
}

/// `stage[axis=value, …]`
pub fn label(stage: &str, point: &Point) -> String {
    let values: Vec<String> = point.iter().map(|(axis, value)| format!("{axis}={}", text::label(value))).collect();
    text::printable(&if values.is_empty() { stage.into() } else { format!("{stage}[{}]", values.join(", ")) })
}

impl Plan {
    pub fn new(source: Source, kinds: &'static [Kind]) -> Result<Self, Error> {
        let parsed = parse(&source.text, None).and_then(|root| Ok((root.parse::<Experiment>()?, root)));
        let (experiment, root) = parsed.map_err(|flaw| source.error(flaw))?;
        let mut plan = Self {
            source,
            experiment,
            params: BTreeMap::new(),
            stages: Vec::new(),
            instances: Vec::new(),
            files: BTreeMap::new(),
        };
        plan.expand(&root, kinds).map_err(|flaw| plan.source.error(flaw))?;
        Ok(plan)
    }

    pub fn stage_of(&self, instance: usize) -> &Stage {
        &self.stages[self.instances[instance].stage]
    }

    pub fn label(&self, instance: usize) -> String {
        label(&self.stage_of(instance).name, &self.instances[instance].point)
    }

    pub fn stage_named(&self, name: &str) -> Result<&Stage, Error> {
        let unknown = || {
            Error::Input(format!(
                "{}: {}",
                self.source.path.display(),
                text::unknown("stage", name, self.stages.iter().map(|stage| stage.name.as_str()))
            ))
        };
        self.stages.iter().find(|stage| stage.name == name).ok_or_else(unknown)
    }

    /// Which instances are among `wanted`, or are needed by them.
    pub fn ancestry(&self, wanted: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut marked = vec![false; self.instances.len()];
        for index in wanted {
            marked[index] = true;
        }
        for index in (0..marked.len()).rev() {
            if marked[index] {
                for &input in self.instances[index].inputs.iter() {
                    marked[input] = true;
                }
            }
        }
        marked
    }

    fn expand(&mut self, root: &Node, kinds: &'static [Kind]) -> Result<(), Flaw> {
        files::check_name(&self.experiment.name).map_err(|cause| root.place_of("name").flaw(cause))?;
        let params = scope::params(&root.field("params"), &self.source.overrides)?;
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

/// The stages, each after what it needs and otherwise as in the file.
fn order<'a>(stages: &'a Node, experiment: &Experiment) -> Result<Vec<(&'a str, &'a Node, &'a Node)>, Flaw> {
    let entries: Vec<_> = stages.entries().collect();
    if entries.is_empty() {
        return Err(stages.place.flaw("the experiment has no stages"));
    }
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: BTreeMap<&str, NodeIndex> = entries.iter().map(|entry| (entry.0, graph.add_node(()))).collect();
    for (name, _, node) in &entries {
        for (k, need) in experiment.stages[*name].needs.iter().enumerate().rev() {
            let missing = || {
                node.place_of(&format!("needs.{k}"))
                    .flaw(format!("`{name}` needs an {}", text::unknown("stage", need, nodes.keys().copied())))
            };
            graph.update_edge(nodes[name], *nodes.get(need.as_str()).ok_or_else(missing)?, ());
        }
    }
    let is_cycle = |members: &Vec<NodeIndex>| members.len() > 1 || graph.contains_edge(members[0], members[0]);
    if let Some(mut members) = petgraph::algo::kosaraju_scc(&graph).into_iter().find(is_cycle) {
        members.sort();
        let names: Vec<&str> = members.iter().map(|member| entries[member.index()].0).collect();
        return Err(entries[members[0].index()]
            .2
            .place_of("needs")
            .flaw(format!("these stages need each other in a cycle: {}", names.join(", "))));
    }
    let mut walk = petgraph::visit::DfsPostOrder::empty(&graph);
    let mut ordered = Vec::new();
    for start in graph.node_indices() {
        walk.move_to(start);
        ordered.extend(std::iter::from_fn(|| walk.next(&graph)).map(|node| entries[node.index()]));
    }
    Ok(ordered)
}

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
        let (params, demands) =
            (stage.kind.prepare)(&with, &Context { plan, inputs: &inputs, scope }, stage.place).map_err(in_stage)?;
        let resources =
            scope.substitute(&node.field("resources"), &[]).and_then(|node| node.parse()).map_err(in_stage)?;
        let (claims, idle_claims) = claims::applying(&node.field("expect"), &scope).map_err(in_stage)?;
        let weight = with.weight()
            + values.iter().map(|(_, value)| value.weight()).sum::<usize>()
            + demands.environment.values().map(|text| text.len() / 16).sum::<usize>();
        Ok((Instance { stage: index, point, params, inputs, demands, resources, claims, idle_claims }, weight))
    }
}
