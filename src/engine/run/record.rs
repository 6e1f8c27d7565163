//! The record that each run leaves, in `<cache>/records-v1/<experiment>/<number>.json`.

use super::state::{State, Status};
use crate::engine::document::units;
use crate::engine::error::Error;
use crate::engine::plan::Plan;
use crate::engine::stage::{Point, Recipe, Results};
use crate::engine::store::Store;
use crate::engine::store::files::{self, At, names_in};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    /// Seconds since 1970.
    pub time: u64,
    /// `ok`, `failed` or `interrupted`.
    pub outcome: String,
    pub overrides: Vec<String>,
    pub params: BTreeMap<String, Value>,
    pub instances: Vec<Recorded>,
    /// The earliest records have none.
    #[serde(default)]
    pub origin: Option<Origin>,
}

#[derive(Deserialize)]
pub struct Heading {
    pub params: BTreeMap<String, Value>,
    pub origin: Option<Origin>,
}

/// Where a run came from, and what it takes to make it again.
#[derive(Serialize, Deserialize)]
pub struct Origin {
    /// The experiment file and the report's folder, as absolute paths.
    pub file: String,
    pub report: String,
    pub sweeps: Vec<String>,
    /// The file as it was. If that was not self-contained, the resolved one, to which no flag applies any more.
    pub text: String,
    pub is_resolved: bool,
    /// The hash of the file's values, with all applied.
    pub document: String,
}

impl Origin {
    pub fn new(plan: &Plan, report: &Path) -> Result<Self, Error> {
        let source = &plan.source;
        let absolute = |path: &Path| {
            path.canonicalize().or_else(|_| std::path::absolute(path)).map(|path| path.to_string_lossy().into_owned())
        };
        Ok(Self {
            file: absolute(&source.path)?,
            report: std::path::absolute(report)?.to_string_lossy().into(),
            sweeps: source.sweeps.clone(),
            text: if source.is_self_contained() { source.text.clone() } else { plan.resolved()? },
            is_resolved: !source.is_self_contained(),
            document: files::hash(plan.document.as_written().to_string().as_bytes()),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Recorded {
    pub stage: String,
    pub point: Point,
    pub status: Status,
    pub seconds: f64,
    pub recipe: Option<Recipe>,
    /// The hash of its outputs.
    pub content: Option<String>,
    pub results: Results,
}

impl Record {
    pub fn new(plan: &Plan, states: &[State], outcome: &str, origin: Origin) -> Self {
        let recorded = |(index, state): (usize, &State)| Recorded {
            stage: plan.stage_of(index).name.clone(),
            point: plan.instances[index].point.clone(),
            status: state.status,
            seconds: (state.seconds * 1e3).round() / 1e3,
            recipe: state.task.as_ref().map(|task| task.recipe.clone()),
            content: state.entry.as_ref().map(|entry| entry.content.clone()),
            // Long columns would make records large; the hash still shows that they changed.
            results: state
                .results
                .clone()
                .into_iter()
                .filter(|(_, value)| value.as_array().is_none_or(|rows| rows.len() <= 32))
                .collect(),
        };
        let instances = states.iter().enumerate().map(recorded).collect();
        Self {
            format: FORMAT,
            time: units::now(),
            outcome: outcome.into(),
            overrides: plan.source.overrides.clone(),
            params: plan.params.clone(),
            instances,
            origin: Some(origin),
        }
    }
}

/// The records of one experiment, numbered from 1.
pub struct History {
    store: Store,
    folder: PathBuf,
}

impl History {
    fn root(store: &Store) -> PathBuf {
        store.root.join("records-v1")
    }

    pub fn of(store: &Store, experiment: &str) -> Self {
        Self { store: store.clone(), folder: Self::root(store).join(experiment) }
    }

    /// The experiments that have records.
    pub fn experiments(store: &Store) -> Vec<String> {
        names_in(&Self::root(store))
    }

    /// Rising.
    pub fn numbers(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> =
            names_in(&self.folder).iter().filter_map(|name| name.strip_suffix(".json")?.parse().ok()).collect();
        numbers.sort();
        numbers
    }

    fn path(&self, number: u32) -> PathBuf {
        self.folder.join(format!("{number}.json"))
    }

    pub fn read(&self, number: u32) -> Result<Record, Error> {
        let path = self.path(number);
        let bad = |cause: String| Error::Input(format!("{}: {cause}", path.display()));
        let bytes = std::fs::read(&path).map_err(|error| bad(format!("there is no run {number} ({error})")))?;
        match serde_json::from_slice::<Record>(&bytes) {
            Ok(record) if record.format == FORMAT => Ok(record),
            Ok(record) => Err(bad(format!("the record has format {}: upgrade harness", record.format))),
            Err(error) => Err(bad(format!("the record is damaged ({error})"))),
        }
    }

    /// The last run's origin and parameters, without its many instances.
    pub fn last_heading(&self) -> Option<Heading> {
        serde_json::from_slice(&std::fs::read(self.path(*self.numbers().last()?)).ok()?).ok()
    }

    /// The readable ones among the last twenty, newest first.
    pub fn recent(&self) -> impl Iterator<Item = Record> {
        self.numbers().into_iter().rev().take(20).filter_map(|number| self.read(number).ok())
    }

    /// The longest that an instance of each of the plan's stages took in the last few runs.
    pub fn longest_times(&self, plan: &Plan) -> HashMap<usize, f64> {
        let mut longest = HashMap::new();
        for old in self.recent().take(3).flat_map(|record| record.instances).filter(|old| old.status == Status::Ran) {
            if let Some(stage) = plan.stages.iter().position(|stage| stage.name == old.stage) {
                let known = longest.entry(stage).or_insert(0.0);
                *known = old.seconds.max(*known);
            }
        }
        longest
    }

    /// Stores a record under the next number that is free.
    pub fn add(&self, record: &Record) -> io::Result<u32> {
        self.store.make_folder(&self.folder)?;
        let mut file = files::pending(&self.path(0))?;
        self.store.share(file.path());
        let mut number = self.numbers().last().map_or(1, |last| last.saturating_add(1));
        file.write_all(&serde_json::to_vec(record)?).at(&self.folder)?;
        loop {
            match file.persist_noclobber(self.path(number)) {
                Ok(_) => return Ok(number),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists && number < u32::MAX => {
                    (file, number) = (taken.file, number + 1)
                }
                Err(other) => return Err(other.error).at(&self.folder),
            }
        }
    }
}
