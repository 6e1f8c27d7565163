//! Everything that decides an instance's outputs. Its hash is the instance's key.

use super::point::Point;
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
    #[serde(default, skip_serializing_if = "Point::is_empty")]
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
    /// Whether a command stops at its first failure.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
}

impl Recipe {
    /// BLAKE3 of the recipe as compact JSON.
    pub fn key(&self) -> String {
        hash(&serde_json::to_vec(self).expect("a recipe has only text keys"))
    }
}
