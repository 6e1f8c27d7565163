//! The shape of an experiment file, and its JSON Schema.

use super::claims::Claim;
use super::sweep::Range;
use crate::engine::document::units::{Bytes, Seconds};
use crate::engine::stage::Kind;
use schemars::JsonSchema;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// A graph of stages. Parts that may hold `$name` are typed later, once for each instance.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    /// Results go to `<reports>/<name>/`.
    pub name: String,
    /// The report's heading.
    pub title: Option<String>,
    /// What the experiment does, for the report and the archive.
    pub description: Option<String>,
    /// Who made it.
    #[serde(default)]
    pub authors: Vec<Author>,
    /// The licence of the results, as an SPDX identifier or a URL.
    #[serde(alias = "licence")]
    pub license: Option<String>,
    /// The date of publication, YYYY-MM-DD, for the archive's metadata.
    pub date: Option<String>,
    /// Values that stages use as `$name`, and that `--set` can change.
    #[serde(default, rename = "params")]
    #[schemars(with = "BTreeMap<String, Value>")]
    _params: BTreeMap<String, IgnoredAny>,
    /// The stages, by name.
    pub stages: BTreeMap<String, StageFields>,
}

/// A name, or a name with more.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields, expecting = "an author is a name, or a mapping of name, orcid and affiliation")]
pub enum Author {
    Name(String),
    Detailed { name: String, orcid: Option<String>, affiliation: Option<String> },
}

impl Author {
    pub fn name(&self) -> &str {
        let (Self::Name(name) | Self::Detailed { name, .. }) = self;
        name
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StageFields {
    /// What the stage does: see `harness stages`.
    pub kind: String,
    /// The stages whose outputs it reads.
    #[serde(default)]
    pub needs: Vec<String>,
    /// The kind's parameters.
    #[serde(default, rename = "with")]
    #[schemars(with = "Value")]
    _with: IgnoredAny,
    /// Axes, each a list or a range. The stage has one instance for each point.
    #[serde(default, rename = "sweep")]
    #[schemars(with = "BTreeMap<String, Axis>")]
    _sweep: BTreeMap<String, IgnoredAny>,
    /// Axes of what it needs that are collapsed: it is handed all of those instances.
    #[serde(default)]
    pub gather: Vec<String>,
    /// Claims about its results, by the result's name.
    #[serde(default, rename = "expect")]
    #[schemars(with = "BTreeMap<String, Vec<Claim>>")]
    _expect: BTreeMap<String, IgnoredAny>,
    /// What one instance needs to run. No part of the key.
    #[serde(default, rename = "resources")]
    #[schemars(with = "Resources")]
    _resources: IgnoredAny,
    /// Whether its outputs are copied to the report. By default those of `analyse` and `command` are.
    pub publish: Option<bool>,
}

#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only its schema is used")]
enum Axis {
    Values(Vec<Value>),
    Range(Range),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Resources {
    /// Cores to set aside.
    pub cores: Option<std::num::NonZeroU32>,
    /// Memory to set aside. Numerical stages estimate their own.
    pub memory: Option<Bytes>,
    /// Slurm's time limit.
    pub time: Option<Seconds>,
    /// Slurm's partition.
    pub partition: Option<String>,
    /// Slurm's account.
    pub account: Option<String>,
    /// How many instances share one Slurm job. By default, about a minute's worth.
    pub batch: Option<std::num::NonZeroU32>,
}

/// The JSON Schema of an experiment file that uses these kinds.
pub fn schema(kinds: &[Kind]) -> Value {
    let mut generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let case = |kind: &Kind| {
        let condition = json!({"properties": {"kind": {"const": kind.name}}});
        json!({"if": condition, "then": {"properties": {"with": (kind.schema)(&mut generator)}}})
    };
    let cases: Vec<Value> = kinds.iter().map(case).collect();
    let mut schema = generator.into_root_schema_for::<Experiment>().to_value();
    let stage = &mut schema["definitions"]["StageFields"];
    stage["properties"]["kind"]["enum"] = kinds.iter().map(|kind| kind.name).collect();
    stage["allOf"] = cases.into();
    schema["properties"]["licence"] = schema["properties"]["license"].clone();
    for (_, definition) in schema["definitions"].as_object_mut().into_iter().flatten() {
        loosen(definition);
    }
    schema
}

/// Lets any inner value be a `$name`, and a list be given as its one item, as the parser does.
fn loosen(schema: &mut Value) {
    let widen = |inner: &mut Value| {
        let Some(fields) = inner.as_object_mut() else { return };
        let description = fields.remove("description");
        loosen(inner);
        let single = inner.get("items").filter(|_| inner.get("minItems").is_none()).cloned();
        let reference = json!({"type": "string", "pattern": "\\$"});
        let choices: Vec<Value> = [Some(inner.take()), single, Some(reference)].into_iter().flatten().collect();
        *inner = json!({"anyOf": choices});
        if let Some(text) = description {
            inner["description"] = text;
        }
    };
    for (key, part) in schema.as_object_mut().into_iter().flatten() {
        match key.as_str() {
            "properties" => {
                for (_, inner) in part.as_object_mut().into_iter().flatten() {
                    widen(inner);
                }
            }
            "items" | "additionalProperties" => widen(part),
            "allOf" => {
                for case in part.as_array_mut().into_iter().flatten() {
                    if let Some(then) = case.get_mut("then") {
                        loosen(then);
                    }
                }
            }
            _ => {}
        }
    }
}
