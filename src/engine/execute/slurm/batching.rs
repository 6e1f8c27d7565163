//! How many instances share a job, and what the job asks for.

use crate::engine::document::units::{Bytes, Seconds};
use crate::engine::plan::{Plan, Resources};
use crate::engine::run::History;
use crate::engine::run::schedule::Status;
use crate::engine::store::Store;
use std::collections::HashMap;
use std::time::Instant;

/// A job should be worth this many seconds of the controller's attention.
const WORTH: f64 = 60.0;
const LARGEST_BATCH: usize = 500;
/// How many instances of unknown length go first, alone, to be timed.
const PILOTS: usize = 4;

pub struct Batching<'a> {
    plan: &'a Plan,
    /// The longest time seen for an instance of each stage.
    seconds: HashMap<usize, f64>,
    pilots_sent: HashMap<usize, Instant>,
}

impl<'a> Batching<'a> {
    pub fn new(plan: &'a Plan, store: &Store) -> Self {
        let mut batching = Self { plan, seconds: HashMap::new(), pilots_sent: HashMap::new() };
        for old in History::of(store, &plan.experiment.name).recent().take(3).flat_map(|record| record.instances) {
            if let (Status::Ran, Ok(stage)) = (old.status, plan.stage_named(&old.stage)) {
                batching.observe(stage.instances.start, old.seconds);
            }
        }
        batching
    }

    pub fn observe(&mut self, index: usize, seconds: f64) {
        let longest = self.seconds.entry(self.plan.instances[index].stage).or_default();
        *longest = longest.max(seconds);
    }

    /// Of these instances of one stage, how many to submit now, and how many to a job.
    pub fn decide(&mut self, indices: &[usize]) -> (usize, usize) {
        let first = &self.plan.instances[indices[0]];
        let count = indices.len();
        let estimate = indices.iter().filter_map(|&index| self.plan.instances[index].demands.seconds).reduce(f64::max);
        match (
            first.resources.batch,
            estimate.or(self.seconds.get(&first.stage).copied()),
            self.pilots_sent.get(&first.stage),
        ) {
            (Some(batch), ..) => (count, (batch.get() as usize).min(count)),
            (_, Some(seconds), _) => (count, ((WORTH / seconds) as usize).clamp(1, LARGEST_BATCH).min(count)),
            (.., Some(sent)) => (if sent.elapsed().as_secs_f64() < WORTH { 0 } else { count }, 1),
            _ if count <= 2 * PILOTS => (count, 1),
            _ => {
                self.pilots_sent.insert(first.stage, Instant::now());
                (PILOTS, 1)
            }
        }
    }

    /// The resources for a job of `batch` of these instances.
    pub fn resources(&self, indices: &[usize], batch: usize) -> Resources {
        let given = self.plan.instances[indices[0]].resources.clone();
        let estimate = indices.iter().map(|&index| self.plan.instances[index].demands.memory).max().unwrap_or(0);
        // Small needs are left to the site's default, since a site that does not track memory refuses --mem.
        let memory = given.memory.or((estimate > 1 << 30).then_some(Bytes(estimate / 2 * 3)));
        Resources { memory, time: given.time.map(|time| Seconds(time.0 * batch as f64)), ..given }
    }
}
