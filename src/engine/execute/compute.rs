//! Computing one instance into the store, here or on a cluster's node.

use crate::engine::stage::{Ingredient, Kind, Recipe, Style, Supervisor};
use crate::engine::store::{Entry, Lease, Staged};
use serde::{Deserialize, Serialize};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

/// Why an instance has no outputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub cause: String,
    /// The end of what it printed.
    pub log: String,
}

impl<E: std::fmt::Display> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self { cause: cause.to_string(), log: String::new() }
    }
}

/// All that is needed to compute an instance, without the experiment file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    pub key: String,
    pub recipe: Recipe,
    /// The key of each of the recipe's inputs.
    pub input_keys: Vec<String>,
    /// Where the declared files are.
    pub folder: PathBuf,
    /// Compute it even if it is cached.
    pub force: bool,
    pub time_limit: Option<std::time::Duration>,
}

/// What an instance may use.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub cores: usize,
    pub memory: u64,
}

/// A stage's view of its inputs, and the place for its outputs.
pub struct Work<'a> {
    pub task: &'a Task,
    pub allowance: Allowance,
    pub lease: &'a Lease,
    pub supervisor: &'a Supervisor,
    pub outputs: Staged,
    entries: &'a [Arc<Entry>],
}

impl<'a> Work<'a> {
    pub fn inputs(&self) -> impl Iterator<Item = (&'a Ingredient, &'a Entry)> + use<'a> {
        self.task.recipe.inputs.iter().zip(self.entries.iter().map(Arc::as_ref))
    }

    /// The first input with this name.
    pub fn input(&self, name: &str) -> Result<&'a Entry, Failure> {
        Ok(self.inputs().find(|(input, _)| input.name == name).ok_or_else(|| format!("there is no `{name}` input"))?.1)
    }
}

/// The entry for a task, and whether it was computed now.
pub fn execute(
    kind: &Kind,
    task: &Task,
    entries: &[Arc<Entry>],
    allowance: Allowance,
    lease: &Lease,
    supervisor: &Supervisor,
) -> Result<(Entry, bool), Failure> {
    let _lock = lease.lock(&task.key, || supervisor.is_stopping())?.ok_or("interrupted")?;
    // Another run may have made it while this one waited.
    if let Some(entry) = lease.find(&task.key).filter(|_| !task.force) {
        return Ok((entry, false));
    }
    let mut work = Work { task, allowance, lease, supervisor, outputs: Staged::new(lease)?, entries };
    let mut run = || {
        catch_unwind(AssertUnwindSafe(|| (kind.run)(&task.recipe.params, &mut work)))
            .unwrap_or_else(|_| Err("an internal error: please report it".into()))
    };
    match kind.style {
        Style::Numerical => {
            rayon::ThreadPoolBuilder::new().num_threads(allowance.cores).stack_size(16 << 20).build()?.install(run)?
        }
        Style::Reporting | Style::External => run()?,
    }
    // A command that caught the signal may have left half of its outputs, and said that all was well.
    if supervisor.is_stopping() {
        return Err("interrupted".into());
    }
    Ok((lease.commit(&task.key, work.outputs, task.force)?, true))
}

impl Allowance {
    /// Every core, and three quarters of the memory that the machine, or its control group, has.
    pub fn of_this_machine() -> Self {
        let number_in = |path: &str| {
            std::fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse::<u64>().ok())
        };
        let limits =
            [number_in("/proc/meminfo").map(|kibibytes| kibibytes << 10), number_in("/sys/fs/cgroup/memory.max")];
        let memory = limits.into_iter().flatten().min().unwrap_or(8 << 30) / 4 * 3;
        Self { cores: std::thread::available_parallelism().map_or(1, usize::from), memory }
    }
}
