//! `run`, `explain` and `archive`.

use super::arguments::{Permits, RunFlags, Venue};
use super::output::{counted, print, tame, tell};
use super::progress::Progress;
use crate::engine::execute::batch::{Cluster, Forbearance};
use crate::engine::execute::slurm::Slurm;
use crate::engine::execute::{Executor, Local};
use crate::engine::plan::Plan;
use crate::engine::run::publish::{self, Content, Folder, PAGE};
use crate::engine::run::{History, Options, Record, State, Status, admit, explain, schedule, survey};
use crate::engine::stage::{Allowance, Supervisor};
use crate::engine::store::Lease;
use crate::engine::{Error, archive};
use crate::report::Body;
use crate::report::Exhibit;
use crate::stages::page;
use crate::table::{Column, Table};
use serde_json::{Value, json};
use std::path::Path;
use std::sync::Arc;

/// The most failures, and rows of a table, that a terminal is shown.
const SHOWN: usize = 20;

impl Permits {
    pub fn budget(&self) -> Allowance {
        let machine = Allowance::of_this_machine();
        Allowance {
            cores: self.jobs.map_or(machine.cores, usize::from).min(4096),
            memory: self.memory.map_or(machine.memory, |memory| memory.0),
        }
    }

    /// Options for running everything here.
    pub fn options(&self) -> Options {
        Options {
            memory: Some(self.budget().memory),
            keep_going: false,
            only: Vec::new(),
            force: Vec::new(),
            allow_commands: self.allow_commands,
        }
    }

    /// The same, for an experiment file that is the user's own unless it is marked as foreign.
    pub fn options_for(&self, plan: &Plan) -> Options {
        Options {
            allow_commands: self.allow_commands || !plan.source.folder().join(archive::FOREIGN_MARK).exists(),
            ..self.options()
        }
    }
}

fn options(flags: &RunFlags, plan: &Plan) -> Options {
    let here = flags.permits.options_for(plan);
    Options {
        memory: here.memory.filter(|_| flags.executor == Venue::Local),
        keep_going: flags.keep_going,
        only: flags.only.clone(),
        force: flags.force.clone(),
        ..here
    }
}

fn executor<'a>(
    flags: &RunFlags,
    plan: &'a Plan,
    lease: &'a Arc<Lease>,
    supervisor: &Arc<Supervisor>,
) -> Result<Box<dyn Executor + 'a>, Error> {
    let local = Local::new(plan, lease, supervisor, flags.permits.budget());
    let system = match flags.executor {
        Venue::Local => return Ok(Box::new(local)),
        Venue::Slurm => Slurm::connect()
            .map_err(|error| Error::Input(format!("--executor slurm needs a working Slurm: {error}")))?,
    };
    let forbearance = Forbearance { retries: flags.retries, latency: flags.latency.duration() };
    let past_seconds = History::of(&lease.store, &plan.experiment.name).longest_times(plan);
    Ok(Box::new(Cluster::new(plan, Box::new(system), forbearance, lease, local, past_seconds)))
}

/// `3 ran, 5 cached`
fn tally(states: &[State]) -> String {
    let count = |status: Status| {
        Some((states.iter().filter(|state| state.status == status).count(), status.name()))
            .filter(|(count, _)| *count > 0)
    };
    let counts =
        [Status::Ran, Status::Pending, Status::Cached, Status::Failed, Status::Skipped].into_iter().filter_map(count);
    counts.map(|(count, name)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
}

/// Prints `head` with a `stages` list. It is built an instance at a time, since there may be very many.
fn print_json(head: &Value, plan: &Plan, states: &[State], more: impl Fn(usize) -> Value) -> Result<(), Error> {
    let instance = |(index, state): (usize, &State)| {
        let stage = plan.stage_of(index);
        let mut fields = more(index);
        let fixed = [
            ("name", json!(stage.name)),
            ("kind", json!(stage.kind.name)),
            ("key", json!(state.task.as_ref().map(|task| &task.key))),
            ("status", json!(state.status)),
            ("point", json!(plan.instances[index].point)),
        ];
        for (name, value) in fixed {
            fields[name] = value;
        }
        fields.to_string()
    };
    let head = head.to_string();
    let stages = states.iter().enumerate().map(instance).collect::<Vec<_>>().join(",");
    print(format!("{},\"stages\":[{stages}]}}\n", &head[..head.len() - 1]))
}

pub fn explain(flags: &RunFlags) -> Result<(), Error> {
    let plan = flags.input.plan()?;
    let store = flags.cache.store();
    let survey = survey(&plan, &store, &options(flags, &plan))?;
    let states = &survey.states;
    let causes = explain::causes(&plan, &survey, &History::of(&store, &plan.experiment.name));
    if flags.json {
        return print_json(
            &json!({"name": plan.experiment.name}),
            &plan,
            states,
            |index| json!({"causes": causes[index]}),
        );
    }

    let lines = causes
        .iter()
        .enumerate()
        .filter(|(_, causes)| !causes.is_empty())
        .map(|(index, causes)| format!("{} would run: {}\n", plan.label(index), causes.join("; ")));
    print(tame(&format!("{}{}: {}", lines.collect::<String>(), plan.experiment.name, tally(states))))
}

/// Each failure and each broken claim, with its place in the file.
fn troubles(plan: &Plan, states: &[State]) -> Vec<String> {
    let mut all = Vec::new();
    for (index, state) in states.iter().enumerate().filter(|(_, state)| !state.is_sound()) {
        let subject =
            format!("{}:{}: {}", plan.source.path.display(), plan.stage_of(index).place.line, plan.label(index));
        all.extend(state.failure.iter().map(|failure| {
            let lines: Vec<&str> = failure.log.lines().collect();
            let tail: String = lines[lines.len().saturating_sub(SHOWN)..]
                .iter()
                .map(|line| format!("\n  | {}", line.chars().take(500).collect::<String>()))
                .collect();
            format!("{subject} failed: {}{tail}", failure.cause)
        }));
        all.extend(
            state
                .claims
                .iter()
                .filter(|claim| !claim.holds)
                .map(|claim| format!("{subject}: the claim `{}` is broken: found {}", claim.claim, claim.found)),
        );
    }
    all
}

/// The report's short tables. One of a single row is turned on its side.
fn key_results(plan: &Plan, states: &[State]) -> Result<String, Error> {
    let mut text = String::new();
    let exhibits = page::exhibits(plan, states)?.into_iter();
    for Exhibit { title, body, .. } in exhibits.filter(|exhibit| !exhibit.body.is_figure()).take(SHOWN) {
        let Body::Table(table) = body else { continue };
        text += &match table.rows() {
            1 => Table::default().with(&title, table.names()).with("", table.row(0, Column::short)).to_text(),
            0..=SHOWN => format!("{title}\n{}", table.to_text()),
            rows => format!("{title}: {rows} rows, in the report\n"),
        };
        text.push('\n');
    }
    Ok(text)
}

fn write_report(root: &Path, plan: &Plan, states: &[State]) -> Result<Folder, Error> {
    let mut report = publish::outputs(plan, states);
    report.insert(PAGE.into(), Content::Bytes(page::render(plan, states)?.into()));
    publish::synchronise(root, &report)?;
    Ok(report)
}

/// Runs an experiment, and if it succeeds and `zip` is given, archives it.
pub fn run(flags: &RunFlags, zip: Option<&Path>) -> Result<(), Error> {
    if flags.dry_run {
        return explain(flags);
    }
    let plan = flags.input.plan()?;
    let store = flags.cache.store();
    let options = options(flags, &plan);
    let supervisor = Supervisor::listening()?;
    let root = flags.reports.join(&plan.experiment.name);
    admit(&plan, &options)?;
    let lease = Arc::new(Lease::new(&store)?);
    let states = executor(flags, &plan, &lease, &supervisor).and_then(|mut executor| {
        schedule::run(&plan, &options, &mut *executor, &supervisor, &mut Progress::new(&plan))
    });

    let report = states.as_ref().map_err(Clone::clone).and_then(|states| write_report(&root, &plan, states));
    if matches!(report, Err(Error::Failed(_))) {
        // What an earlier run left must not pass for this one's.
        let _ = publish::synchronise(&root, &Folder::new());
    }
    let states = states?;
    let mut troubles = troubles(&plan, &states);
    troubles.extend(report.as_ref().err().map(ToString::to_string));

    if let (Some(zip), Ok(report), true) = (zip, &report, troubles.is_empty() && !supervisor.is_stopping()) {
        troubles.extend(archive::write(zip, &plan, &states, report).err().map(|error| error.to_string()));
    }
    let outcome = if supervisor.is_stopping() {
        "interrupted"
    } else if troubles.is_empty() {
        "ok"
    } else {
        "failed"
    };

    let number = History::of(&store, &plan.experiment.name).add(&Record::new(&plan, &states, outcome));
    let number = number.inspect_err(|error| tell(&format!("warning: the run left no record: {error}")));
    lease.end();
    if flags.json {
        let head = json!({"name": plan.experiment.name, "outcome": outcome, "run": number.ok(), "report": root.join(PAGE).to_string_lossy()});
        let more = |state: &State| json!({"results": state.results, "claims": state.claims, "error": state.failure.as_ref().map(|failure| &failure.cause)});
        print_json(&head, &plan, &states, |index| more(&states[index]))?;
    } else {
        let claims: Vec<bool> = states.iter().flat_map(|state| &state.claims).map(|claim| claim.holds).collect();
        let held = if claims.is_empty() {
            String::new()
        } else {
            format!("; {} of {} held", claims.iter().filter(|holds| **holds).count(), counted(claims.len(), "claim"))
        };
        let results = if outcome == "ok" { key_results(&plan, &states)? } else { String::new() };
        let places = [
            ("report", report.is_ok().then(|| root.join(PAGE))),
            ("archive", zip.filter(|_| outcome == "ok").map(Into::into)),
        ];
        let places: String =
            places.into_iter().filter_map(|(what, path)| Some(format!("{what}: {}\n", path?.display()))).collect();
        print(tame(&format!("{results}{}: {}{held}\n{places}", plan.experiment.name, tally(&states))))?;
    }

    if troubles.len() > SHOWN {
        troubles.splice(SHOWN.., [format!("and {} more, in the report", troubles.len() - SHOWN)]);
    }
    troubles.extend(zip.filter(|_| outcome == "failed").map(|_| "nothing was archived".into()));
    match outcome {
        "ok" => Ok(()),
        "failed" => Err(Error::Failed(troubles.join("\nerror: "))),
        _ => Err(Error::Interrupted),
    }
}
