//! One instance's outputs in the store, with the manifest that lists them.

use super::files::{self, At, copy_hashed, hash, hash_file};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

pub const MANIFEST: &str = ".harness-manifest";

/// What a command printed. It is kept, but is no part of the entry's content.
pub const LOG: &str = ".harness-log";

/// The output that holds what a stage warned of, as a JSON list. Reports and later stages do not get it.
pub const WARNINGS: &str = ".harness-warnings";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredFile {
    pub size: u64,
    pub hash: String,
}

/// An instance's outputs, by name.
pub type Outputs = BTreeMap<String, StoredFile>;

/// BLAKE3 of the outputs' names, sizes and hashes, as compact JSON.
pub fn content_hash(outputs: &Outputs) -> String {
    hash(&serde_json::to_vec(outputs).expect("outputs have only text keys"))
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub key: String,
    pub outputs: Outputs,
    pub content: String,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub folder: PathBuf,
    pub outputs: Outputs,
    pub content: String,
}

impl Entry {
    /// The entry in `folder`, if its manifest is sound. Its files are not read.
    pub fn listed(folder: PathBuf, key: &str) -> Option<Self> {
        let Manifest { key: named, outputs, content } =
            serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()?;
        let sound = named == key
            && content == content_hash(&outputs)
            && outputs.keys().all(|name| files::check_relative(name).is_ok());
        sound.then_some(Self { key: named, folder, outputs, content })
    }

    pub fn is_intact(&self) -> bool {
        self.outputs
            .iter()
            .all(|(name, file)| hash_file(&self.folder.join(name)).is_ok_and(|(_, hash)| hash == file.hash))
    }

    /// Copies an output, and fails if it is not what was stored.
    pub fn copy_to(&self, name: &str, destination: impl Write) -> io::Result<()> {
        let known = self.outputs.keys().map(String::as_str);
        let file =
            self.outputs.get(name).ok_or_else(|| io::Error::other(crate::text::unknown("output", name, known)))?;
        let path = self.folder.join(name);
        if copy_hashed(File::open(&path).at(&path)?, destination)?.1 == file.hash {
            Ok(())
        } else {
            Err(io::Error::other("it changed while in use: run again")).at(&path)
        }
    }

    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.copy_to(name, &mut bytes).map(|()| bytes)
    }

    /// The names of the outputs that others get.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.outputs.keys().filter(|name| *name != WARNINGS)
    }

    pub fn warnings(&self) -> io::Result<Vec<String>> {
        if self.outputs.contains_key(WARNINGS) {
            Ok(serde_json::from_slice(&self.read(WARNINGS)?)?)
        } else {
            Ok(Vec::new())
        }
    }
}
