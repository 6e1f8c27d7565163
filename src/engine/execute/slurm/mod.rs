//! Running instances as Slurm job arrays, with the cache on a shared file system.

mod batching;
mod commands;
mod submission;
mod worker;

pub use worker::work;

use super::compute::{Failure, Task};
use crate::engine::error::Error;
use crate::engine::plan::Plan;
use crate::engine::run::schedule::{Computed, Event};
use crate::engine::stage::log_tail;
use crate::engine::store::Lease;
use crate::engine::store::files::names_in;
use batching::Batching;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use submission::{Report, Submission, read_json, report_name};

/// The pause between two questions to the controller grows from the first of these to the second.
const POLLING: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(30)];
/// A controller that has not answered for this long is given up.
const PATIENCE: Duration = Duration::from_secs(900);

#[derive(Clone, Copy)]
pub struct Options {
    /// How often an instance is submitted again after its job was lost.
    pub retries: u32,
    /// How late the file system may show a file.
    pub latency: Duration,
}

/// An instance in a job.
struct Watch {
    task: Arc<Task>,
    /// The submission's name, and the index in its array.
    job: (String, usize),
    /// Since when nothing more is to come from the job, and its last state.
    ended: Option<(Instant, String)>,
}

pub struct Cluster<'a> {
    plan: &'a Plan,
    options: Options,
    lease: &'a Lease,
    events: mpsc::Sender<Event>,
    array_limit: usize,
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

impl<'a> Cluster<'a> {
    pub fn connect(
        plan: &'a Plan,
        options: &Options,
        lease: &'a Lease,
        events: mpsc::Sender<Event>,
    ) -> Result<Self, Error> {
        let array_limit = commands::array_limit()
            .map_err(|cause| Error::Input(format!("--executor slurm needs a working Slurm: {cause}")))?;
        let now = Instant::now();
        let batching = Batching::new(plan, &lease.store);
        let (unsent, watched, losses, ours) = Default::default();
        Ok(Self {
            plan,
            options: *options,
            lease,
            events,
            array_limit,
            batching,
            unsent,
            watched,
            losses,
            ours,
            next_look: now,
            next_submission: now,
            next_poll: now,
            pause: POLLING[0],
            last_answer: now,
        })
    }

    pub fn enqueue(&mut self, index: usize, task: Arc<Task>) {
        self.unsent.insert(index, task);
    }

    /// Does whatever is due: reading workers' reports, asking the controller, submitting.
    pub fn attend(&mut self) {
        let now = Instant::now();
        if !self.unsent.is_empty() && now >= self.next_submission {
            // Instances that become ready one by one are left to gather into arrays.
            self.next_submission = now + POLLING[0];
            match self.adopt() {
                Ok(()) => self.submit(),
                Err(cause) => self.unanswered(&cause),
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

    /// Cancels this run's jobs, and no others.
    pub fn cancel(mut self) {
        let active: BTreeSet<&String> =
            self.watched.values().map(|watch| &watch.job.0).filter(|name| self.ours.contains(*name)).collect();
        for cause in active.into_iter().filter_map(|name| commands::cancel(name).err()) {
            eprintln!("{cause}");
        }
        // The next run clears the folders, once the jobs have gone.
        self.ours.clear();
    }

    fn note(&self, text: String) {
        let _ = self.events.send(Event::Note(text));
    }

    fn finish(&self, index: usize, computed: Computed) {
        let _ = self.events.send(Event::Done(index, computed));
    }

    fn folder(&self, name: &str) -> std::path::PathBuf {
        submission::root(&self.lease.store).join(name)
    }

    fn unanswered(&mut self, cause: &str) {
        self.note(format!("slurm: {cause}"));
        self.next_submission = Instant::now() + POLLING[1];
        if self.last_answer.elapsed() > PATIENCE {
            let unsent = std::mem::take(&mut self.unsent);
            let watched = std::mem::take(&mut self.watched);
            for index in unsent.into_keys().chain(watched.into_keys()) {
                self.finish(index, Err(cause.into()));
            }
            self.ours.clear();
        }
    }

    /// Waits for what other runs, dead or alive, have already submitted, and clears what is over.
    fn adopt(&mut self) -> Result<(), String> {
        let others = Submission::list(&self.lease.store, |name| !self.ours.contains(name));
        let queue = commands::queue(&others.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>())?;
        let mut wanted: HashMap<String, usize> = self
            .unsent
            .iter()
            .filter(|(_, task)| !task.force)
            .map(|(&index, task)| (task.key.clone(), index))
            .collect();
        for (name, Submission { owner, jobs }) in others {
            let state = |job: usize| queue.get(&(name.clone(), job)).filter(|state| !commands::has_ended(state));
            let orphaned = !self.lease.store.is_alive(&owner);
            let before = self.watched.len();
            for (job, keys) in
                jobs.iter().enumerate().filter(|(job, _)| state(*job).is_some_and(|state| state != "COMPLETING"))
            {
                for (index, task) in
                    keys.iter().filter_map(|key| self.unsent.remove_entry(&wanted.remove(key)?)).collect::<Vec<_>>()
                {
                    self.watched.insert(index, Watch { task, job: (name.clone(), job), ended: None });
                }
            }
            if self.watched.len() > before {
                self.note(format!(
                    "slurm: waiting for {} instances that an earlier run submitted",
                    self.watched.len() - before
                ));
                self.ours.extend(orphaned.then_some(name));
            } else if orphaned && (0..jobs.len()).all(|job| state(job).is_none()) {
                let _ = std::fs::remove_dir_all(self.folder(&name));
            }
        }
        // A job may have finished between the scheduler's look at the cache and the question above.
        for (index, entry) in wanted.into_iter().filter_map(|(key, index)| Some((index, self.lease.store.find(&key)?)))
        {
            self.unsent.remove(&index);
            self.finish(index, Ok((entry, false, 0.0)));
        }
        Ok(())
    }

    fn submit(&mut self) {
        let mut groups = BTreeMap::<(usize, String), Vec<usize>>::new();
        for (index, instance) in self.unsent.keys().map(|&index| (index, &self.plan.instances[index])) {
            groups.entry((instance.stage, format!("{:?}", instance.resources))).or_default().push(index);
        }
        for indices in groups.into_values() {
            let (count, batch) = self.batching.decide(&indices);
            for array in indices[..count].chunks(batch * self.array_limit.max(1)) {
                match self.submit_array(array, batch) {
                    Ok(()) => {}
                    // A full queue empties as our own jobs end. A request that timed out may have arrived.
                    Err(cause)
                        if cause.contains("timed out") || (cause.contains("Submit") && !self.watched.is_empty()) =>
                    {
                        return self.unanswered(&cause);
                    }
                    Err(cause) => {
                        self.unsent.retain(|index, _| !array.contains(index));
                        for &index in array.iter() {
                            self.finish(index, Err(cause.as_str().into()));
                        }
                    }
                }
            }
        }
    }

    fn submit_array(&mut self, indices: &[usize], batch: usize) -> Result<(), String> {
        let jobs: Vec<Vec<Arc<Task>>> =
            indices.chunks(batch).map(|job| job.iter().map(|index| self.unsent[index].clone()).collect()).collect();
        let name = Submission::create(self.lease, &jobs, self.options.latency.as_secs_f64())
            .map_err(|error| error.to_string())?;
        let id = commands::submit(
            &self.folder(&name),
            &name,
            (self.array_limit > 0).then_some(jobs.len()),
            &self.batching.resources(indices, batch),
        )?;
        self.note(format!(
            "slurm: job {id} has {} instances of {} in {} tasks",
            indices.len(),
            self.plan.stage_of(indices[0]).name,
            jobs.len()
        ));
        for (place, index) in indices.iter().enumerate() {
            self.watched.extend(
                self.unsent
                    .remove(index)
                    .map(|task| (*index, Watch { task, job: (name.clone(), place / batch), ended: None })),
            );
        }
        self.ours.insert(name);
        self.last_answer = Instant::now();
        if self.watched.len() == indices.len() {
            self.pause = POLLING[0];
            self.next_poll = self.last_answer + POLLING[0];
        }
        Ok(())
    }

    fn poll(&mut self) {
        self.pause = (self.pause * 3 / 2).min(POLLING[1]);
        self.next_poll = Instant::now() + self.pause;
        let names: BTreeSet<&str> = self.watched.values().map(|watch| watch.job.0.as_str()).collect();
        let queue = match commands::queue(&Vec::from_iter(names)) {
            Ok(queue) => queue,
            Err(cause) => return self.unanswered(&cause),
        };
        self.last_answer = Instant::now();
        for watch in self.watched.values_mut() {
            watch.ended = match queue.get(&watch.job) {
                Some(state) if !commands::has_ended(state) => None,
                state => watch
                    .ended
                    .take()
                    .or_else(|| Some((Instant::now(), state.map_or("VANISHED", String::as_str).into()))),
            };
        }
    }

    /// Settles each instance that has a report, or whose job is over.
    fn collect(&mut self) {
        let mut listings = HashMap::new();
        for (index, watch) in std::mem::take(&mut self.watched) {
            let folder = self.folder(&watch.job.0);
            let name = report_name(&watch.task.key);
            let listing = listings.entry(watch.job.0.clone()).or_insert_with(|| names_in(&folder));
            let report = listing.binary_search(&name).ok().and_then(|_| read_json::<Report>(&folder.join(name)));
            let is_there = report.is_some() || (watch.ended.is_some() && !watch.task.force);
            match (report, is_there.then(|| self.lease.store.find(&watch.task.key)).flatten(), &watch.ended) {
                (Some(Err(failure)), ..) => self.finish(index, Err(failure)),
                (report, Some(entry), _) => {
                    let timed = report.and_then(Result::ok);
                    if let Some((true, seconds)) = timed {
                        self.batching.observe(index, seconds);
                    }
                    let (ran, seconds) = timed.unwrap_or((true, 0.0));
                    self.finish(index, Ok((entry, ran, seconds)));
                }
                // A job that was cut short has nothing more to show, but its log may be on its way.
                (report, None, Some((since, state)))
                    if since.elapsed()
                        >= self.grace(report.is_some() || state == "COMPLETED" || state == "VANISHED") =>
                {
                    let log = log_tail(&folder.join(format!("{}.log", watch.job.1)));
                    self.lose(
                        index,
                        watch.task,
                        Failure { cause: format!("its Slurm job ended as {state} with no result"), log },
                    );
                }
                _ => drop(self.watched.insert(index, watch)),
            }
        }
    }

    fn grace(&self, may_have_finished: bool) -> Duration {
        if may_have_finished { self.options.latency } else { self.options.latency.min(POLLING[0]) }
    }

    fn lose(&mut self, index: usize, task: Arc<Task>, Failure { cause, log }: Failure) {
        let losses = *self.losses.entry(index).and_modify(|losses| *losses += 1).or_insert(1);
        if losses > self.options.retries {
            return self.finish(index, Err(Failure { cause: format!("{cause}: run again, or pass --retries"), log }));
        }
        self.note(format!(
            "slurm: {}: {cause}; submitting it again. Its log ends: {}",
            self.plan.label(index),
            log.lines().last().unwrap_or("")
        ));
        self.enqueue(index, task);
    }
}

impl Drop for Cluster<'_> {
    fn drop(&mut self) {
        for name in self.ours.iter().filter(|_| self.watched.is_empty()) {
            let _ = std::fs::remove_dir_all(self.folder(name));
        }
    }
}
