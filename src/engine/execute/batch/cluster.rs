//! The executor that sends instances out as job arrays, and follows them.

use super::batching::{Batching, Portion};
use super::submission::{self, Report, Submission, Timing, read_json, report_name};
use super::system::{BatchError, BatchSystem, JobId, JobState, Request};
use crate::engine::execute::executor::{Event, Executor, Finished, Job};
use crate::engine::execute::local::Local;
use crate::engine::plan::Plan;
use crate::engine::stage::{Failure, Task, log_tail};
use crate::engine::store::Lease;
use crate::engine::store::files::names_in;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};
/// The pause between two questions to the controller grows from the shortest to the longest.
const SHORTEST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A controller that has not answered for this long is given up.
const PATIENCE: Duration = Duration::from_secs(900);

/// What a cluster is forgiven.
#[derive(Clone, Copy)]
pub struct Forbearance {
    /// How often an instance is submitted again after its job was lost.
    pub retries: u32,
    /// How late the file system may show a file.
    pub latency: Duration,
}

/// A job from which nothing more is to come.
struct Over {
    since: Instant,
    state: String,
    may_have_finished: bool,
}

/// An instance in a job.
struct Watch {
    task: Arc<Task>,
    job: JobId,
    over: Option<Over>,
}

pub struct Cluster<'a> {
    plan: &'a Plan,
    system: Box<dyn BatchSystem>,
    forbearance: Forbearance,
    lease: &'a Lease,
    /// Looks each instance up in the cache first.
    local: Local<'a>,
    /// The instances that go out if they are not found.
    wanted: BTreeSet<usize>,
    events: VecDeque<Event>,
    batching: Batching<'a>,
    unsent: BTreeMap<usize, Arc<Task>>,
    watched: BTreeMap<usize, Watch>,
    losses: HashMap<usize, u32>,
    /// The submissions that this run made, or took over from a dead one.
    ours: BTreeSet<String>,
    next_look: Instant,
    next_submission: Instant,
    next_poll: Instant,
    pause: Duration,
    last_answer: Instant,
}

impl Executor for Cluster<'_> {
    fn has_room(&self, _: usize, _: usize) -> bool {
        self.local.has_free_core()
    }

    fn start(&mut self, job: Job, ready: usize) -> io::Result<()> {
        if job.compute {
            self.wanted.insert(job.index);
        }
        self.local.start(Job { compute: false, ..job }, ready)
    }

    fn next_event(&mut self) -> Option<Event> {
        if self.events.is_empty() && self.local.is_idle() {
            self.attend();
        }
        match self.events.pop_front().or_else(|| self.local.next_event())? {
            Event::Absent(job) if self.wanted.remove(&job.index) => {
                self.unsent.insert(job.index, job.task);
                None
            }
            event => Some(event),
        }
    }

    /// Cancels this run's jobs, and no others.
    fn cancel(&mut self) {
        let active: BTreeSet<&String> = self.watched.values().map(|watch| &watch.job.name).collect();
        for name in active.into_iter().filter(|name| self.ours.contains(*name)) {
            if let Err(error) = self.system.cancel(name) {
                eprintln!("{error}");
            }
        }
        // The next run clears the folders, once the jobs have gone.
        self.ours.clear();
    }
}

impl<'a> Cluster<'a> {
    /// `past_seconds` is how long an instance of each stage has taken before.
    pub fn new(
        plan: &'a Plan,
        system: Box<dyn BatchSystem>,
        forbearance: Forbearance,
        lease: &'a Lease,
        local: Local<'a>,
        past_seconds: HashMap<usize, f64>,
    ) -> Self {
        let now = Instant::now();
        Self {
            plan,
            system,
            forbearance,
            lease,
            local,
            wanted: BTreeSet::new(),
            events: VecDeque::new(),
            batching: Batching::new(plan, past_seconds),
            unsent: BTreeMap::new(),
            watched: BTreeMap::new(),
            losses: HashMap::new(),
            ours: BTreeSet::new(),
            next_look: now,
            next_submission: now,
            next_poll: now,
            pause: SHORTEST_PAUSE,
            last_answer: now,
        }
    }

    /// Does whatever is due: submitting, asking the controller, reading workers' reports.
    fn attend(&mut self) {
        let now = Instant::now();
        if !self.unsent.is_empty() && now >= self.next_submission {
            // Instances that become ready one by one are left to gather into arrays.
            self.next_submission = now + SHORTEST_PAUSE;
            match self.adopt() {
                Ok(()) => self.submit(),
                Err(error) => self.unanswered(&error),
            }
        }
        if !self.watched.is_empty() && now >= self.next_poll {
            self.poll();
        }
        if now >= self.next_look {
            self.next_look = now + Duration::from_secs(1);
            self.collect();
        }
    }

    fn note(&mut self, text: impl std::fmt::Display) {
        self.events.push_back(Event::Note(format!("{}: {text}", self.system.name())));
    }

    fn finish(&mut self, index: usize, outcome: Result<Finished, Failure>) {
        self.unsent.remove(&index);
        self.watched.remove(&index);
        self.events.push_back(Event::Done(index, outcome));
    }

    fn watch(&mut self, index: usize, job: JobId) {
        if let Some(task) = self.unsent.remove(&index) {
            self.watched.insert(index, Watch { task, job, over: None });
        }
    }

    fn folder(&self, name: &str) -> PathBuf {
        submission::root(&self.lease.store).join(name)
    }

    fn unanswered(&mut self, error: &BatchError) {
        self.note(error);
        self.next_submission = Instant::now() + LONGEST_PAUSE;
        if self.last_answer.elapsed() > PATIENCE {
            let all: Vec<usize> = self.unsent.keys().chain(self.watched.keys()).copied().collect();
            for index in all {
                self.finish(index, Err(error.into()));
            }
            self.ours.clear();
        }
    }

    /// Waits for what other runs, dead or alive, have already submitted, and clears what is over.
    fn adopt(&mut self) -> Result<(), BatchError> {
        let others = Submission::list(&self.lease.store, |name| !self.ours.contains(name));
        let queue = self.system.queue(&others.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>())?;
        let unforced = self.unsent.iter().filter(|(_, task)| !task.force);
        let mut wanted: HashMap<String, usize> = unforced.map(|(&index, task)| (task.key.clone(), index)).collect();

        for (name, Submission { owner, jobs }) in others {
            let id = |place: usize| JobId { name: name.clone(), place };
            let mut adopted = 0;
            for (place, keys) in jobs.iter().enumerate() {
                if matches!(queue.get(&id(place)), Some(JobState::Active)) {
                    for index in keys.iter().filter_map(|key| wanted.remove(key)) {
                        self.watch(index, id(place));
                        adopted += 1;
                    }
                }
            }

            let orphaned = !self.lease.store.is_alive(&owner);
            let is_there = |place| matches!(queue.get(&id(place)), Some(JobState::Active | JobState::Ending));
            if adopted > 0 {
                self.note(format!("waiting for {adopted} instances that an earlier run submitted"));
                if orphaned {
                    self.ours.insert(name);
                }
            } else if orphaned && !(0..jobs.len()).any(is_there) {
                let _ = std::fs::remove_dir_all(self.folder(&name));
            }
        }

        // A job may have finished between the look at the cache and the question above.
        for (key, index) in wanted {
            if let Some(entry) = self.lease.store.find(&key) {
                self.finish(index, Ok(Finished::cached(entry)));
            }
        }
        Ok(())
    }

    fn submit(&mut self) {
        let mut groups = BTreeMap::<(usize, String), Vec<usize>>::new();
        for &index in self.unsent.keys() {
            let instance = &self.plan.instances[index];
            groups.entry((instance.stage, format!("{:?}", instance.resources))).or_default().push(index);
        }

        for indices in groups.into_values() {
            let Portion { count, batch } = self.batching.decide(&indices);
            for array in indices[..count].chunks(batch * self.system.array_limit()) {
                match self.submit_array(array, batch) {
                    Ok(()) => {}
                    Err(error @ BatchError::Silent(_)) => return self.unanswered(&error),
                    // A full queue empties as our own jobs end.
                    Err(error @ BatchError::Full(_)) if !self.watched.is_empty() => return self.unanswered(&error),
                    Err(error) => {
                        for &index in array {
                            self.finish(index, Err((&error).into()));
                        }
                    }
                }
            }
        }
    }

    fn submit_array(&mut self, indices: &[usize], batch: usize) -> Result<(), BatchError> {
        let tasks = |job: &[usize]| job.iter().map(|index| self.unsent[index].clone()).collect();
        let jobs: Vec<Vec<Arc<Task>>> = indices.chunks(batch).map(tasks).collect();
        let name = Submission::create(self.lease, &jobs, &*self.system, self.forbearance.latency.as_secs_f64())
            .map_err(|error| BatchError::Refused(error.to_string()))?;
        let folder = self.folder(&name);
        let resources = self.batching.resources(indices, batch);
        let id = self.system.submit(&Request { folder: &folder, name: &name, jobs: jobs.len(), resources })?;

        let stage = &self.plan.stage_of(indices[0]).name;
        self.note(format!("job {id} has {} instances of {stage} in {} tasks", indices.len(), jobs.len()));
        self.last_answer = Instant::now();
        if self.watched.is_empty() {
            self.pause = SHORTEST_PAUSE;
            self.next_poll = self.last_answer + SHORTEST_PAUSE;
        }
        for (place, &index) in indices.iter().enumerate() {
            self.watch(index, JobId { name: name.clone(), place: place / batch });
        }
        self.ours.insert(name);
        Ok(())
    }

    fn poll(&mut self) {
        self.pause = (self.pause * 3 / 2).min(LONGEST_PAUSE);
        self.next_poll = Instant::now() + self.pause;
        let names: BTreeSet<&str> = self.watched.values().map(|watch| watch.job.name.as_str()).collect();
        let queue = match self.system.queue(&Vec::from_iter(names)) {
            Ok(queue) => queue,
            Err(error) => return self.unanswered(&error),
        };

        let now = Instant::now();
        self.last_answer = now;
        for watch in self.watched.values_mut() {
            let since = watch.over.as_ref().map_or(now, |over| over.since);
            let over = |state: &str, may_have_finished| Some(Over { since, state: state.into(), may_have_finished });
            watch.over = match queue.get(&watch.job) {
                Some(JobState::Active | JobState::Ending) => None,
                Some(JobState::Completed) => over("COMPLETED", true),
                Some(JobState::CutShort(state)) => over(state, false),
                None => watch.over.take().or_else(|| over("VANISHED", true)),
            };
        }
    }

    /// Settles each instance that has a report, or whose job is over.
    fn collect(&mut self) {
        let mut listings = HashMap::new();
        for (index, watch) in std::mem::take(&mut self.watched) {
            let folder = self.folder(&watch.job.name);
            let name = report_name(&watch.task.key);
            let listing = listings.entry(watch.job.name.clone()).or_insert_with(|| names_in(&folder));
            let report = listing.binary_search(&name).ok().and_then(|_| read_json::<Report>(&folder.join(name)));
            match report.transpose() {
                Ok(timing) => self.settle(index, watch, timing),
                Err(failure) => self.finish(index, Err(failure)),
            }
        }
    }

    fn settle(&mut self, index: usize, watch: Watch, timing: Option<Timing>) {
        let expected = timing.is_some() || (watch.over.is_some() && !watch.task.force);
        if expected && let Some(entry) = self.lease.store.find(&watch.task.key) {
            if let Some(Timing { ran: true, seconds }) = timing {
                self.batching.observe(index, seconds);
            }
            let Timing { ran, seconds } = timing.unwrap_or(Timing { ran: true, seconds: 0.0 });
            return self.finish(index, Ok(Finished { entry, ran, seconds }));
        }

        // A job that was cut short has nothing more to show, but its log may be on its way.
        let latency = self.forbearance.latency;
        let grace = |over: &Over| {
            if over.may_have_finished || timing.is_some() { latency } else { latency.min(SHORTEST_PAUSE) }
        };
        match &watch.over {
            Some(over) if over.since.elapsed() >= grace(over) => {
                let log = log_tail(&self.folder(&watch.job.name).join(format!("{}.log", watch.job.place)));
                let cause = format!("its job ended as {} with no result", over.state);
                self.lose(index, watch.task, Failure { cause, log });
            }
            _ => {
                self.watched.insert(index, watch);
            }
        }
    }

    fn lose(&mut self, index: usize, task: Arc<Task>, Failure { cause, log }: Failure) {
        let losses = self.losses.entry(index).or_default();
        *losses += 1;
        if *losses > self.forbearance.retries {
            return self.finish(index, Err(Failure { cause: format!("{cause}: run again, or pass --retries"), log }));
        }
        let last_line = log.lines().last().unwrap_or("");
        self.note(format!("{}: {cause}; submitting it again. Its log ends: {last_line}", self.plan.label(index)));
        self.unsent.insert(index, task);
    }
}

impl Drop for Cluster<'_> {
    fn drop(&mut self) {
        if self.watched.is_empty() {
            for name in &self.ours {
                let _ = std::fs::remove_dir_all(self.folder(name));
            }
        }
    }
}
