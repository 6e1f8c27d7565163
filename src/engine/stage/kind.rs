//! What a stage kind is to the engine.

use crate::engine::document::{Flaw, Node, Place};
use crate::engine::execute::{Failure, Work};
use crate::engine::plan::{Instance, Plan, Scope};
use crate::engine::store::Entry;
use serde_json::Value;
use std::collections::BTreeMap;

/// The values that claims are about, by name. A column is a list.
pub type Results = BTreeMap<String, Value>;

/// A stage kind, as its typed parameters.
pub trait StageKind: serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema {
    const NAME: &'static str;
    /// The fingerprint of the code that computes it.
    const CODE: &'static str;
    const STYLE: Style;
    /// Parameters in which `${name}` is not replaced.
    const VERBATIM: &'static [&'static str] = &[];

    /// Checks the parameters against what the stage needs, before any work starts.
    fn prepare(&mut self, context: &Context) -> Result<Demands, Objection>;
    fn run(self, work: &mut Work) -> Result<(), Failure>;
    fn results(entry: &Entry) -> Result<Results, Failure>;
}

/// How the engine treats a kind.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Knows its inputs by kind alone, and can use spare cores.
    Numerical,
    /// Knows its inputs by stage name. Its outputs go to the top of the report.
    Reporting,
    /// The user's own code. It knows its inputs by stage name, and has a folder in the report.
    External,
}

/// What an instance asks of the engine.
#[derive(Clone, Default)]
pub struct Demands {
    /// Estimated bytes.
    pub memory: u64,
    /// Estimated seconds, if it can be told.
    pub seconds: Option<f64>,
    /// When it is stopped. No part of the key.
    pub time_limit: Option<std::time::Duration>,
    /// Files beside the experiment that it reads.
    pub files: Vec<String>,
    /// Shell lines whose output belongs in its key.
    pub probes: Vec<String>,
    pub environment: BTreeMap<String, String>,
    /// The names that it takes at the top of the report.
    pub reported: Vec<String>,
}

/// What is wrong with a stage's parameters: a dotted path below `with`, and the cause.
pub struct Objection(pub String, pub String);

impl Objection {
    pub fn new(path: &str, cause: impl ToString) -> Self {
        Self(path.into(), cause.to_string())
    }
}

/// An instance's surroundings while the plan is made.
pub struct Context<'a> {
    pub plan: &'a Plan,
    pub inputs: &'a [usize],
    pub scope: Scope<'a>,
}

impl Context<'_> {
    /// The stage name and kind of each input.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.inputs.iter().map(|&input| self.plan.stage_of(input)).map(|stage| (stage.name.as_str(), stage.kind.name))
    }

    /// The parameters of the one input of kind `K`, if there is one.
    pub fn optional<K: StageKind>(&self) -> Result<Option<K>, Objection> {
        let of_kind: Vec<usize> =
            self.inputs.iter().copied().filter(|&input| self.plan.stage_of(input).kind.name == K::NAME).collect();
        match of_kind[..] {
            [] => Ok(None),
            [one] => {
                self.check_lineage(one)?;
                K::deserialize(&self.plan.instances[one].params).map(Some).map_err(|error| Objection::new("", error))
            }
            _ => {
                Err(Objection::new("", format!("this stage takes one `{}` input, and has {}", K::NAME, of_kind.len())))
            }
        }
    }

    pub fn one<K: StageKind>(&self) -> Result<K, Objection> {
        self.optional()?
            .ok_or_else(|| Objection::new("", format!("this stage needs a `{}` stage: add one to `needs`", K::NAME)))
    }

    /// An input must have been made from the same inputs that this stage has, kind for kind.
    fn check_lineage(&self, input: usize) -> Result<(), Objection> {
        let name = |index: usize| &self.plan.stage_of(index).name;
        let Instance { inputs: theirs, .. } = &self.plan.instances[input];
        let clash = |&&theirs: &&usize| {
            self.inputs.iter().any(|&ours| {
                ours != theirs && self.plan.stage_of(ours).kind.name == self.plan.stage_of(theirs).kind.name
            })
        };
        match theirs.iter().find(clash) {
            Some(&other) => Err(Objection::new(
                "",
                format!("`{}` was made from `{}`, so this stage must need that one too", name(input), name(other)),
            )),
            None => theirs.iter().try_for_each(|&above| self.check_lineage(above)),
        }
    }

    /// This instance's sweep values.
    pub fn point(&self) -> impl Iterator<Item = (&str, Value)> {
        self.scope.point.iter().map(|(axis, value)| (*axis, value.json()))
    }

    /// A parameter or sweep value.
    pub fn variable(&self, name: &str) -> Option<Value> {
        self.scope.find(name).map(Node::json)
    }
}

type Prepare = fn(&Node, &Context, Place) -> Result<(Value, Demands), Flaw>;

/// A [`StageKind`] with its type erased.
pub struct Kind {
    pub name: &'static str,
    pub code: &'static str,
    pub style: Style,
    pub verbatim: &'static [&'static str],
    pub prepare: Prepare,
    pub run: fn(&Value, &mut Work) -> Result<(), Failure>,
    pub results: fn(&Entry) -> Result<Results, Failure>,
    pub schema: fn(&mut schemars::SchemaGenerator) -> schemars::Schema,
}

impl Kind {
    pub const fn of<K: StageKind>() -> Self {
        Self {
            name: K::NAME,
            code: K::CODE,
            style: K::STYLE,
            verbatim: K::VERBATIM,
            prepare: |with, context, stage| {
                let mut params: K = with.parse()?;
                let place = |path: &str| if path.is_empty() { stage } else { with.place_of(path) };
                let demands = params.prepare(context).map_err(|Objection(path, cause)| place(&path).flaw(cause))?;
                Ok((
                    without_nulls(serde_json::to_value(params).map_err(|error| stage.flaw(error.to_string()))?),
                    demands,
                ))
            },
            run: |params, work| K::deserialize(params)?.run(work),
            results: K::results,
            schema: |generator| generator.subschema_for::<K>(),
        }
    }
}

/// Options that are not set stay out of keys and reports.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Object(fields) => Value::Object(
            fields
                .into_iter()
                .filter(|(_, value)| !value.is_null())
                .map(|(key, value)| (key, without_nulls(value)))
                .collect(),
        ),
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}
