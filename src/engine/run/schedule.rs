//! Running a plan within a budget of cores and memory.

use crate::engine::error::Error;
use crate::engine::execute::{Allowance, Failure, Task, execute, slurm};
use crate::engine::plan::{Checked, Plan};
use crate::engine::stage::{Recipe, Results, Style, Supervisor, log_tail, named_inputs, shell};
use crate::engine::store::{Entry, Lease, Store};
use crate::text;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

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

    pub fn is_sound(&self) -> bool {
        self.failure.is_none() && self.claims.iter().all(|claim| claim.holds)
    }
}

pub struct Options {
    pub budget: Allowance,
    pub keep_going: bool,
    /// If not empty, only these stages and what they need are computed.
    pub only: Vec<String>,
    pub force: Vec<String>,
    pub slurm: Option<slurm::Options>,
    /// False for an experiment that came out of an archive, until the user says otherwise.
    pub allow_commands: bool,
}

pub const COMMANDS_NOT_ALLOWED: &str =
    "it runs a shell command that came from an archive: read it, then pass --allow-commands";

/// An instance's entry, whether it was computed now, and how long that took.
pub type Computed = Result<(Entry, bool, f64), Failure>;

/// News for the scheduler, from a thread or from the cluster.
pub enum Event {
    Done(usize, Computed),
    /// It is not in the cache, and was not to be computed here.
    Absent(usize),
    Note(String),
}

pub trait Observer {
    fn started(&mut self, _index: usize) {}
    fn ended(&mut self, _index: usize, _state: &State) {}
    fn note(&mut self, _text: &str) {}
}

/// What is settled before any instance runs.
struct Setup<'a> {
    plan: &'a Plan,
    selected: Vec<bool>,
    forced: Vec<bool>,
    versions: BTreeMap<String, String>,
    folder: std::path::PathBuf,
}

fn refusal(plan: &Plan, index: usize, cause: &str) -> Error {
    plan.source.error(plan.stage_of(index).place.flaw(format!("in stage {}: {cause}", plan.label(index))))
}

/// Refuses a plan that these options cannot run. Otherwise says which instances are selected, and which forced.
pub fn admit(plan: &Plan, options: &Options) -> Result<[Vec<bool>; 2], Error> {
    let instances = |names: &[String]| {
        names.iter().map(|name| Ok(plan.stage_named(name)?.instances.clone())).collect::<Result<Vec<_>, Error>>()
    };
    let only = instances(&options.only)?;
    let force = instances(&options.force)?;
    let count = plan.instances.len();
    let selected = if only.is_empty() {
        vec![true; count]
    } else {
        plan.ancestry(only.into_iter().chain(force.clone()).flatten())
    };
    for (index, instance) in plan.instances.iter().enumerate() {
        if selected[index] && options.slurm.is_none() && instance.demands.memory > options.budget.memory {
            let needed = text::size(instance.demands.memory);
            let budget = text::size(options.budget.memory);
            return Err(refusal(
                plan,
                index,
                &format!(
                    "it needs about {needed} of memory, past the limit of {budget}: lower the band-limits, or raise --memory"
                ),
            ));
        }
        if !options.allow_commands && !instance.demands.probes.is_empty() {
            return Err(refusal(plan, index, COMMANDS_NOT_ALLOWED));
        }
    }
    Ok([selected, (0..count).map(|index| force.iter().any(|range| range.contains(&index))).collect()])
}

impl<'a> Setup<'a> {
    fn new(plan: &'a Plan, options: &Options, supervisor: &Supervisor) -> Result<Self, Error> {
        let [selected, forced] = admit(plan, options)?;
        let folder = plan.source.folder();
        let mut versions = BTreeMap::new();
        for (index, line) in plan
            .instances
            .iter()
            .enumerate()
            .flat_map(|(index, instance)| instance.demands.probes.iter().map(move |line| (index, line)))
        {
            if !versions.contains_key(line) {
                versions.insert(
                    line.clone(),
                    probe(line, &folder, supervisor).map_err(|failure| refusal(plan, index, &failure.cause))?,
                );
            }
        }
        Ok(Self { plan, selected, forced, versions, folder })
    }

    /// The task and its inputs' entries, if every input has one.
    fn task(&self, index: usize, states: &[State]) -> Option<(Arc<Task>, Vec<Arc<Entry>>)> {
        let entries: Vec<_> = named_inputs(self.plan, index)
            .into_iter()
            .map(|(_, input)| states[input].entry.clone())
            .collect::<Option<_>>()?;
        let recipe = Recipe::new(
            self.plan,
            index,
            |input| states[input].entry.as_ref().map(|entry| entry.content.clone()).unwrap_or_default(),
            &self.versions,
        );
        let input_keys = entries.iter().map(|entry| entry.key.clone()).collect();
        let time_limit = self.plan.instances[index].demands.time_limit;
        Some((
            Arc::new(Task {
                key: recipe.key(),
                recipe,
                input_keys,
                folder: self.folder.clone(),
                force: self.forced[index],
                time_limit,
            }),
            entries,
        ))
    }
}

/// What a version line prints.
fn probe(line: &str, folder: &std::path::Path, supervisor: &Supervisor) -> Result<String, Failure> {
    let output = tempfile::NamedTempFile::new()?;
    let stream = || output.as_file().try_clone();
    let status = supervisor
        .run(shell(line).current_dir(folder).stdout(stream()?).stderr(stream()?), Some(Duration::from_secs(60)))?;
    let printed = log_tail(output.path()).trim().to_owned();
    if status.is_some_and(|status| status.success()) {
        Ok(printed)
    } else {
        Err(format!("the version line `{line}` failed: {printed}").into())
    }
}

/// Which instances are cached, and which would run, and what the probes printed. It writes nothing.
pub fn survey(plan: &Plan, store: &Store, options: &Options) -> Result<(Vec<State>, BTreeMap<String, String>), Error> {
    let setup = Setup::new(plan, options, &Supervisor::default())?;
    let mut states = Vec::new();
    for index in 0..plan.instances.len() {
        let task = setup.task(index, &states).map(|(task, _)| task);
        states.push(match task.as_ref().filter(|task| !task.force).and_then(|task| store.find(&task.key)) {
            Some(entry) => State { status: Status::Cached, task, entry: Some(entry.into()), ..State::default() },
            None => State {
                status: if setup.selected[index] { Status::Pending } else { Status::Skipped },
                task,
                ..State::default()
            },
        });
    }
    Ok((states, setup.versions))
}

type Job = Box<dyn FnOnce() -> Event + Send>;

struct Scheduler<'a> {
    setup: Setup<'a>,
    options: &'a Options,
    lease: &'a Arc<Lease>,
    supervisor: &'a Arc<Supervisor>,
    observer: &'a mut dyn Observer,
    states: Vec<State>,
    /// How many inputs each instance still waits for, and who waits for it.
    waiting: Vec<usize>,
    dependants: Vec<Vec<usize>>,
    ready: BTreeSet<usize>,
    /// For each key under way, the other instances that have it.
    under_way: HashMap<String, Vec<usize>>,
    free: Allowance,
    /// The thread and the allowance of each instance that is running here.
    running: HashMap<usize, (mpsc::Sender<Job>, Allowance)>,
    idle: Vec<mpsc::Sender<Job>>,
    events: mpsc::Sender<Event>,
    failed: bool,
}

impl Scheduler<'_> {
    /// What the next instance would hold. Cores that nothing else wants go to numerical stages.
    fn share(&self, index: usize) -> Allowance {
        let instance = &self.setup.plan.instances[index];
        let budget = self.options.budget;
        if self.options.slurm.is_some() {
            return Allowance { cores: 1, memory: 0 };
        }
        let spare = if self.setup.plan.stage_of(index).kind.style == Style::Numerical {
            self.free.cores / self.ready.len()
        } else {
            1
        };
        let cores = instance.resources.cores.map_or(spare, |cores| cores.get() as usize).clamp(1, budget.cores);
        Allowance {
            cores,
            memory: instance.resources.memory.map_or(instance.demands.memory, |memory| memory.0).min(budget.memory),
        }
    }

    fn dispatch(&mut self) -> Result<(), Error> {
        while let Some(&index) = self.ready.first().filter(|_| !self.failed || self.options.keep_going) {
            let share = self.share(index);
            if share.cores > self.free.cores || share.memory > self.free.memory {
                break;
            }
            self.ready.remove(&index);
            let Some((task, entries)) = self.setup.task(index, &self.states) else { continue };
            self.states[index].task = Some(task.clone());
            if let Some(twins) = self.under_way.get_mut(&task.key) {
                twins.push(index);
                continue;
            }
            self.under_way.insert(task.key.clone(), Vec::new());
            let lease = self.lease.clone();
            let supervisor = self.supervisor.clone();
            let kind = self.setup.plan.stage_of(index).kind;
            let here = self.setup.selected[index] && self.options.slurm.is_none();
            let allowance = Allowance { memory: self.options.budget.memory, ..share };
            let barred = self.setup.selected[index] && kind.style == Style::External && !self.options.allow_commands;
            let job = move || match (Instant::now(), (!task.force).then(|| lease.find(&task.key)).flatten()) {
                (_, Some(entry)) => Event::Done(index, Ok((entry, false, 0.0))),
                (_, None) if barred => Event::Done(index, Err(COMMANDS_NOT_ALLOWED.into())),
                (start, None) if here => {
                    let done = execute(kind, &task, &entries, allowance, &lease, &supervisor);
                    Event::Done(index, done.map(|(entry, ran)| (entry, ran, start.elapsed().as_secs_f64())))
                }
                (_, None) => Event::Absent(index),
            };
            let thread = self.idle.pop().map_or_else(|| worker(self.events.clone()), Ok)?;
            let _ = thread.send(Box::new(job));
            self.free = Allowance { cores: self.free.cores - share.cores, memory: self.free.memory - share.memory };
            self.running.insert(index, (thread, share));
            self.observer.started(index);
        }
        Ok(())
    }

    fn release(&mut self, index: usize) {
        if let Some((thread, share)) = self.running.remove(&index) {
            self.free = Allowance { cores: self.free.cores + share.cores, memory: self.free.memory + share.memory };
            self.idle.push(thread);
        }
    }

    /// Records an instance's end; `None` if it was passed over.
    fn end(&mut self, index: usize, computed: Option<Computed>) {
        let task = self.states[index].task.clone();
        let twins = task.as_ref().and_then(|task| self.under_way.remove(&task.key)).unwrap_or_default();
        self.states[index] = match computed {
            Some(Ok((entry, ran, seconds))) => State {
                seconds,
                ..State::finished(
                    self.setup.plan,
                    index,
                    if ran { Status::Ran } else { Status::Cached },
                    task,
                    entry.into(),
                )
            },
            Some(Err(failure)) if !self.supervisor.is_stopping() => {
                State { status: Status::Failed, task, failure: Some(failure), ..State::default() }
            }
            _ => State { task, ..State::default() },
        };
        self.observer.ended(index, &self.states[index]);
        match self.states[index].failure.clone() {
            Some(failure) => {
                self.failed = true;
                for twin in twins {
                    self.end(twin, Some(Err(failure.clone())));
                }
            }
            None => self.ready.extend(twins),
        }
        for &dependant in self.dependants[index].iter().filter(|_| self.states[index].entry.is_some()) {
            self.waiting[dependant] -= 1;
            self.ready.extend((self.waiting[dependant] == 0).then_some(dependant));
        }
    }
}

/// A thread that runs jobs. It is never joined, so that Ctrl-C need not wait for a long solve.
fn worker(events: mpsc::Sender<Event>) -> std::io::Result<mpsc::Sender<Job>> {
    let (sender, jobs) = mpsc::channel::<Job>();
    std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(move || jobs.into_iter().try_for_each(|job| events.send(job()).ok()))?;
    Ok(sender)
}

/// Computes what is not cached, and checks every claim.
pub fn run(
    plan: &Plan,
    lease: &Arc<Lease>,
    options: &Options,
    supervisor: &Arc<Supervisor>,
    observer: &mut dyn Observer,
) -> Result<Vec<State>, Error> {
    let setup = Setup::new(plan, options, supervisor)?;
    let (events, inbox) = mpsc::channel();
    let count = plan.instances.len();
    let mut cluster =
        options.slurm.as_ref().map(|slurm| slurm::Cluster::connect(plan, slurm, lease, events.clone())).transpose()?;
    let mut dependants = vec![Vec::new(); count];
    for (index, instance) in plan.instances.iter().enumerate() {
        for &input in instance.inputs.iter() {
            dependants[input].push(index);
        }
    }
    let waiting: Vec<usize> = plan.instances.iter().map(|instance| instance.inputs.len()).collect();
    let ready = (0..count).filter(|&index| waiting[index] == 0).collect();
    let states = vec![State::default(); count];
    let under_way = HashMap::new();
    let running = HashMap::new();
    let idle = Vec::new();
    let mut scheduler = Scheduler {
        setup,
        options,
        lease,
        supervisor,
        observer,
        states,
        waiting,
        dependants,
        ready,
        under_way,
        free: options.budget,
        running,
        idle,
        events,
        failed: false,
    };
    while !supervisor.is_stopping() {
        scheduler.dispatch()?;
        if scheduler.under_way.is_empty() {
            break;
        }
        if let Some(cluster) = cluster.as_mut().filter(|_| scheduler.running.is_empty()) {
            cluster.attend();
        }
        match inbox.recv_timeout(Duration::from_millis(50)) {
            Ok(Event::Done(index, computed)) => {
                scheduler.release(index);
                scheduler.end(index, Some(computed));
            }
            Ok(Event::Absent(index)) => {
                scheduler.release(index);
                match cluster
                    .as_mut()
                    .zip(scheduler.states[index].task.clone())
                    .filter(|_| scheduler.setup.selected[index])
                {
                    Some((cluster, task)) => cluster.enqueue(index, task),
                    None => scheduler.end(index, None),
                }
            }
            Ok(Event::Note(text)) => scheduler.observer.note(&text),
            Err(_) => {}
        }
    }
    if supervisor.is_stopping() {
        supervisor.stop_children();
        cluster.into_iter().for_each(slurm::Cluster::cancel);
    }
    Ok(scheduler.states)
}
