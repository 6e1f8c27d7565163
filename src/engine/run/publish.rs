//! What a report folder holds.

use super::state::State;
use crate::engine::plan::Plan;
use crate::engine::stage::Style;
use crate::engine::store::Entry;
use crate::engine::store::Form;
use crate::engine::store::files::copy_hashed;
use crate::engine::store::files::{At, hash};
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

pub const PAGE: &str = "index.html";

#[derive(Clone)]
pub enum Content {
    Output(Arc<Entry>, String),
    Bytes(Vec<u8>),
    /// A declared file, with its size and hash.
    File(PathBuf, u64, String),
}

impl Content {
    pub fn hash(&self) -> String {
        match self {
            Self::Output(entry, name) => entry.outputs[name].hash.clone(),
            Self::Bytes(bytes) => hash(bytes),
            Self::File(.., hash) => hash.clone(),
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Output(entry, name) => entry.outputs[name].size,
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::File(_, size, _) => *size,
        }
    }

    pub fn write_to(&self, mut destination: impl Write) -> io::Result<()> {
        match self {
            Self::Output(entry, name) => entry.copy_to(name, destination),
            Self::Bytes(bytes) => destination.write_all(bytes),
            Self::File(path, _, hash) => match copy_hashed(fs::File::open(path).at(path)?, destination)? {
                (_, found) if found == *hash => Ok(()),
                _ => Err(io::Error::other("it changed during the run: archive again")).at(path),
            },
        }
    }

    pub fn form(&self) -> Form {
        if let Self::Output(entry, name) = self { entry.outputs[name].form } else { Form::File }
    }
}

/// Files by relative path.
pub type Folder = BTreeMap<String, Content>;

/// Where an instance's files stand in the report: nothing, `stage/` or `stage/axis=value,…/`.
pub fn prefix(plan: &Plan, index: usize) -> String {
    let stage = plan.stage_of(index);
    let point = &plan.instances[index].point;
    if point.is_empty() {
        return if stage.kind.style == Style::Reporting { String::new() } else { format!("{}/", stage.name) };
    }
    format!("{}/{}/", stage.name, plan.instances[index].folder)
}

/// The outputs that the stages publish, and the logs of those that failed.
pub fn outputs(plan: &Plan, states: &[State]) -> Folder {
    let mut folder = Folder::new();
    for (index, state) in states.iter().enumerate() {
        if let Some(entry) = state.entry.as_ref().filter(|_| plan.stage_of(index).publish) {
            let prefix = prefix(plan, index);
            folder.extend(
                entry.names().map(|name| (format!("{prefix}{name}"), Content::Output(entry.clone(), name.clone()))),
            );
        }
        if let Some(failure) = state.failure.as_ref().filter(|failure| !failure.log.is_empty()) {
            folder.insert(format!("{}failed.log", prefix(plan, index)), Content::Bytes(failure.log.clone().into()));
        }
    }
    folder
}
