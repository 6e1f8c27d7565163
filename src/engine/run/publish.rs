//! Bringing a report folder up to date, touching only what changed and only what is ours.

use super::state::State;
use crate::engine::plan::Plan;
use crate::engine::stage::Style;
use crate::engine::store::Entry;
use crate::engine::store::files::{self, At, PENDING, hash, hash_file, names_in};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

/// The list of the files that runs wrote, one to a line.
const LEDGER: &str = ".harness-files";
pub const PAGE: &str = "index.html";

#[derive(Clone)]
pub enum Content {
    Output(Arc<Entry>, String),
    Bytes(Vec<u8>),
}

impl Content {
    pub fn hash(&self) -> String {
        match self {
            Self::Output(entry, name) => entry.outputs[name].hash.clone(),
            Self::Bytes(bytes) => hash(bytes),
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Output(entry, name) => entry.outputs[name].size,
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }

    pub fn write_to(&self, mut destination: impl Write) -> io::Result<()> {
        match self {
            Self::Output(entry, name) => entry.copy_to(name, destination),
            Self::Bytes(bytes) => destination.write_all(bytes),
        }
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

/// Makes the files that runs wrote in `root` exactly `wanted`.
///
/// All that is out of date goes before anything new comes, and the page comes last, so that a run that
/// dies here leaves no mixture of two runs.
pub fn synchronise(root: &Path, wanted: &Folder) -> io::Result<()> {
    let guard = std::fs::create_dir_all(root).and_then(|()| std::fs::File::open(root)).at(root)?;
    let _ = guard.lock();
    let ledger = String::from_utf8_lossy(&std::fs::read(root.join(LEDGER)).unwrap_or_default()).into_owned();
    let listed: String = wanted.keys().map(|name| format!("{name}\n")).collect();
    let current = |(name, content): &(&String, &Content)| {
        hash_file(&root.join(name)).is_ok_and(|(_, hash)| hash == content.hash())
    };
    let mut outdated: Vec<(&String, &Content)> = wanted.iter().filter(|file| !current(file)).collect();
    outdated.sort_by_key(|(name, _)| *name == PAGE);
    let unwanted = ledger.lines().filter(|name| !wanted.contains_key(*name) && files::check_relative(name).is_ok());

    for name in outdated.iter().rev().map(|(name, _)| name.as_str()).chain(unwanted) {
        let path = root.join(name);
        match std::fs::remove_file(&path) {
            Ok(()) if !wanted.contains_key(name) => {
                for above in path.ancestors().skip(1).take_while(|above| *above != root) {
                    let _ = std::fs::remove_dir(above);
                }
            }
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Err(error).at(&path),
            _ => {}
        }
    }

    let leftovers: BTreeSet<String> = names_in(root).into_iter().filter(|name| name.starts_with(PENDING)).collect();
    for name in leftovers.iter() {
        let _ = std::fs::remove_file(root.join(name));
    }
    if ledger != listed {
        files::write_atomically(&root.join(LEDGER), listed.as_bytes())?;
    }

    let pending = root.join(PENDING);
    for (name, content) in outdated {
        let path = root.join(name);
        let with_folders =
            |_| path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::rename(&pending, &path));
        content
            .write_to(files::create(&pending)?)
            .and_then(|()| std::fs::rename(&pending, &path).or_else(with_folders))
            .at(&path)?;
    }
    Ok(())
}
