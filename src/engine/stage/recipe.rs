//! Everything that decides an instance's outputs. Its hash is the instance's key.

use super::kind::Style;
use crate::engine::plan::{Plan, Point};
use crate::engine::store::files::{At, hash, hash_file};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DeclaredFile {
    pub hash: String,
    pub executable: bool,
}

impl DeclaredFile {
    pub fn read(path: &std::path::Path) -> std::io::Result<Self> {
        let metadata = path.metadata().at(path)?;
        if !metadata.is_file() {
            return Err(std::io::Error::other("not a regular file")).at(path);
        }
        Ok(Self { hash: hash_file(path)?.1, executable: metadata.permissions().mode() & 0o100 != 0 })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ingredient {
    /// The name under which the stage sees this input: its stage's, or for a numerical stage its kind's.
    pub name: String,
    /// Its values on the gathered axes.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub gathered: Point,
    /// The hash of its outputs.
    pub content: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub kind: String,
    pub code: String,
    pub params: Value,
    pub inputs: Vec<Ingredient>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub files: BTreeMap<String, DeclaredFile>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub environment: BTreeMap<String, String>,
    /// What each probe printed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub versions: BTreeMap<String, String>,
}

/// An instance's inputs, each with its name, in the order of its recipe.
pub fn named_inputs(plan: &Plan, index: usize) -> Vec<(&str, usize)> {
    let by_kind = plan.stage_of(index).kind.style == Style::Numerical;
    let name = |input: usize| if by_kind { plan.stage_of(input).kind.name } else { &plan.stage_of(input).name };
    let mut inputs: Vec<_> = plan.instances[index].inputs.iter().map(|&input| (name(input), input)).collect();
    inputs.sort();
    inputs
}

impl Recipe {
    /// `content` gives the hash of an input's outputs, and `versions` what the probes printed.
    pub fn new(
        plan: &Plan,
        index: usize,
        content: impl Fn(usize) -> String,
        versions: &BTreeMap<String, String>,
    ) -> Self {
        let instance = &plan.instances[index];
        let kind = plan.stage_of(index).kind;
        let ingredient = |(name, input): (&str, usize)| {
            let gathered = plan.instances[input].point.iter().filter(|(axis, _)| !instance.point.contains_key(*axis));
            Ingredient {
                name: name.into(),
                gathered: gathered.map(|(axis, value)| (axis.clone(), value.clone())).collect(),
                content: content(input),
            }
        };
        Self {
            kind: kind.name.into(),
            code: kind.code.into(),
            params: instance.params.clone(),
            inputs: named_inputs(plan, index).into_iter().map(ingredient).collect(),
            files: instance.demands.files.iter().map(|name| (name.clone(), plan.files[name].clone())).collect(),
            environment: instance.demands.environment.clone(),
            versions: instance
                .demands
                .probes
                .iter()
                .map(|line| (line.clone(), versions.get(line).cloned().unwrap_or_default()))
                .collect(),
        }
    }

    /// BLAKE3 of the recipe as compact JSON.
    pub fn key(&self) -> String {
        hash(&serde_json::to_vec(self).expect("a recipe has only text keys"))
    }
}
