//! What became of an instance.

use crate::engine::plan::{Checked, Plan};
use crate::engine::stage::{Failure, Results, Task};
use crate::engine::store::Entry;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Ran,
    Cached,
    Pending,
    Failed,
    #[default]
    Skipped,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ran => "ran",
            Self::Cached => "cached",
            Self::Pending => "pending",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }
}

/// What became of an instance.
#[derive(Clone, Default)]
pub struct State {
    pub status: Status,
    /// Known once its inputs are.
    pub task: Option<Arc<Task>>,
    pub entry: Option<Arc<Entry>>,
    pub results: Results,
    pub claims: Vec<Checked>,
    pub failure: Option<Failure>,
    pub seconds: f64,
}

impl State {
    /// An instance that has its outputs, with its results read and its claims checked.
    pub fn finished(plan: &Plan, index: usize, status: Status, task: Option<Arc<Task>>, entry: Arc<Entry>) -> Self {
        match (plan.stage_of(index).kind.results)(&entry) {
            Ok(results) => {
                let claims = plan.instances[index].claims.iter().map(|claim| claim.check(&results)).collect();
                Self { status, task, entry: Some(entry), results, claims, ..Self::default() }
            }
            Err(failure) => Self { status: Status::Failed, task, failure: Some(failure), ..Self::default() },
        }
    }

    /// The hash of its outputs; empty if it has none.
    pub fn content(&self) -> String {
        self.entry.as_ref().map(|entry| entry.content.clone()).unwrap_or_default()
    }

    pub fn is_sound(&self) -> bool {
        self.failure.is_none() && self.claims.iter().all(|claim| claim.holds)
    }
}
