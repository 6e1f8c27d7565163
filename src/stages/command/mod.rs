//! The `command` stage.

mod inputs;
mod orphans;
mod outputs;
mod script;
mod variables;

use crate::engine::document::units::{Seconds, Written};
use crate::engine::stage::{Attempts, Environment, Group, MAX_VARIABLE, Planned, StopPolicy, climb, nesting};
use crate::engine::stage::{
    Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work, log_tail,
};
use crate::engine::store::files::{self, At};
use crate::engine::store::{CHECKPOINT, Entry};
use crate::stages::results::command_results;
use crate::text;
use inputs::{Handover, stage_in};
use orphans::Orphans;
use outputs::OutputFiles;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::Duration;
use variables::{Variables, variables};

/// Runs a shell line in an empty folder that holds its `files`, and its inputs under
/// `inputs/<stage>/`. Its sweep values, and the parameters that the line names, are environment variables.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Command {
    /// The shell script. Parameters arrive as environment variables, so the shell itself expands `$name`.
    run: String,
    /// The files or folders that the command must write. `results.json` or `summary.parquet` gives `expect` its values.
    #[serde(default)]
    outputs: Vec<String>,
    /// The files, folders and globs that the command reads, relative to the file that lists them.
    #[serde(default)]
    files: Vec<String>,
    /// How the command gets its inputs. Default `copy`.
    inputs: Option<Handover>,
    /// Further parameters to pass as environment variables, though `run` does not name them.
    #[serde(default)]
    env: Vec<String>,
    /// Shell lines whose output belongs in the key, such as `python3 --version`.
    #[serde(default)]
    version: Vec<String>,
    /// A conda `environment.yaml` or a pip `requirements.txt`, relative to the file that names it. The command and its `version` lines run inside it, and its exact packages are part of the key.
    environment: Option<String>,
    /// The command is stopped, and fails, after this long. No part of the key.
    #[serde(skip_serializing)]
    timeout: Option<Written<Seconds>>,
    /// The folder `checkpoint/` survives a failure, a timeout or a kill, for the next attempt at this key. Success removes it. No part of the key.
    #[serde(default, skip_serializing)]
    checkpoint: bool,
    /// How many further attempts follow a failure or a timeout. No part of the key.
    #[serde(default, skip_serializing)]
    retries: u32,
    /// The time that the command has to save its work, from SIGTERM to SIGKILL. Default 30s with `checkpoint`, and 0.5s
    /// without. No part of the key.
    #[serde(skip_serializing)]
    grace: Option<Written<Seconds>>,
}

const DEFAULT_GRACE: Duration = Duration::from_secs(30);
const MAX_RETRIES: u32 = 10_000;

/// The first line of the log, when the command runs again.
const SECOND_ATTEMPT: &str = "harness: a linked input was touched during the first attempt, so this one has copies\n";

#[derive(PartialEq)]
enum Attempt {
    Done,
    /// Neither its outputs nor its failure can be trusted.
    InputsTouched,
}

impl Command {
    fn attempt(&self, work: &mut Work, handover: Handover, preface: &str) -> Result<Attempt, Failure> {
        let scratch = work.lease.scratch()?;
        let folder = match work.checkpoint {
            Some(checkpoint) => checkpoint.folder.clone(),
            None => scratch.0.join(nesting(work.task.recipe.files.keys())),
        };
        fs::create_dir_all(&folder).at(&folder)?;
        let links = stage_in(work, &folder, handover)?;

        let log_path = work.log.clone();
        let mut log = fs::File::options().append(true).create(true).open(&log_path).at(&log_path)?;
        if let Some(checkpoint) = work.checkpoint.filter(|_| log.metadata().is_ok_and(|found| found.len() > 0)) {
            let line_end = if log_tail(&log_path).ends_with('\n') { "" } else { "\n" };
            let start = if checkpoint.is_empty() { "starts from nothing" } else { "resumes from the checkpoint" };
            writeln!(log, "{line_end}harness: another attempt {start}").at(&log_path)?;
        }
        log.write_all(preface.as_bytes()).at(&log_path)?;
        let outcome = self.execute(work, &scratch.0, &folder, log);
        let with_log = |cause: String| Failure { cause, log: log_tail(&log_path) };
        // An output may be a link to an input, so this comes after the outputs are taken.
        let are_untouched = links.are_untouched(work);
        // What was computed from other bytes must not reach a later attempt.
        if let Some(checkpoint) = work.checkpoint.filter(|_| are_untouched != Ok(true)) {
            checkpoint.clear()?;
        }
        if !are_untouched.map_err(with_log)? {
            return Ok(Attempt::InputsTouched);
        }
        outcome.map(|()| Attempt::Done).map_err(|failure| with_log(failure.cause))
    }

    /// Runs the shell in `folder`, and takes its outputs. Files of our own go beside `scratch`.
    fn execute(&self, work: &mut Work, scratch: &Path, folder: &Path, log: fs::File) -> Result<(), Failure> {
        let task = work.task;
        let log_path = work.log.clone();
        let notes = scratch.with_extension("notes");
        let _ = log.try_lock();
        let Environment { exported, prelude } =
            Environment::new(&task.recipe.environment, &scratch.with_extension("variables"))?;
        let mut command = script::command(&prelude, &self.run, task.recipe.strict, &notes)?;
        if let Some(activation) = work.activation {
            activation.apply(&mut command);
        }
        command.current_dir(folder).envs(exported).stdout(log.try_clone()?).stderr(log);
        let shell = command.get_program().to_string_lossy().into_owned();
        let mut orphans = Orphans::default();
        let linger = |group: &Group| orphans = Orphans::watch(group, &log_path, folder, &self.outputs, work.supervisor);
        let policy =
            StopPolicy { time_limit: task.time_limit, grace: task.attempts.grace, checkpoint: work.checkpoint };
        let status =
            work.supervisor.run(command, policy, linger).map_err(|error| format!("cannot start {shell}: {error}"))?;

        let limit = text::exact(task.time_limit.unwrap_or_default().as_secs_f64());
        let status = status.ok_or_else(|| format!("the command timed out after {limit} s"))?;
        if !status.success() {
            return Err(format!("the command ended with {status}").into());
        }
        // A command that caught the signal may have left half of its outputs, and said that all was well.
        if work.supervisor.is_stopping() {
            return Err("interrupted".into());
        }
        work.warnings.extend(script::passed_over(&notes));
        work.warnings.extend(orphans.verdict()?);
        Ok(OutputFiles::new(folder, &self.outputs)?.store(work)?)
    }

    fn attempts(&self) -> Result<Attempts, SettingDiagnostic> {
        if self.retries > MAX_RETRIES {
            return Err(SettingDiagnostic::new("retries", format!("there may be at most {MAX_RETRIES} retries")));
        }
        let is_taken = |name: &String| self.checkpoint && Path::new(name).starts_with(CHECKPOINT);
        if let Some(k) = self.files.iter().position(is_taken) {
            return Err(SettingDiagnostic::new(&format!("files.{k}"), inputs::name_taken(&self.files[k])));
        }
        let grace = self.grace.as_ref().map(|grace| grace.value.duration());
        Ok(Attempts {
            checkpoint: self.checkpoint,
            retries: self.retries,
            grace: grace.or(self.checkpoint.then_some(DEFAULT_GRACE)),
        })
    }

    /// A script reads what `env` lists from the environment, so that must hold it.
    fn check_exported(&self, variables: &BTreeMap<String, String>) -> Result<(), SettingDiagnostic> {
        let is_too_large = |name: &String| variables.get(name).is_some_and(|value| !Environment::fits(name, value));
        let Some(k) = self.env.iter().position(is_too_large) else { return Ok(()) };
        let name = &self.env[k];
        let cause = format!(
            "`{name}` is past the {} that a variable of the environment may have: take it out of `env`, and hand it \
             over in a file, as in `printf %s \"${name}\" > {name}.json`",
            text::size(MAX_VARIABLE as u64)
        );
        Err(SettingDiagnostic::new(&format!("env.{k}"), cause))
    }

    /// `inputs/each/*/out` is how a line reads a gathered input.
    fn forgotten_gather(&self, context: &Context) -> Option<SettingDiagnostic> {
        let axes = context.surroundings.axes();
        let is_ungathered = |input: &Planned| {
            !input.point.is_empty() && input.point.values.keys().all(|axis| axes.contains(&axis.as_str()))
        };
        let has_folders = |input: &Planned| {
            input.params["outputs"].as_array().is_some_and(|outputs| {
                outputs
                    .iter()
                    .filter_map(|name| name.as_str())
                    .all(|name| !self.run.contains(&format!("inputs/{}/*/{name}", input.stage)))
            })
        };
        let input = context
            .inputs()
            .filter(is_ungathered)
            .find(|input| self.run.contains(&format!("inputs/{}/*/", input.stage)) && !has_folders(input))?;
        let axes = input.point.values.keys().cloned().collect::<Vec<_>>().join(", ");
        Some(SettingDiagnostic::new(
            "run",
            format!(
                "it gets one instance of `{}` at a time, with no folder for each: add `gather: [{axes}]`",
                input.stage
            ),
        ))
    }
}

/// Gives the name of an output, or of a declared file, its one spelling, and checks it.
fn tidy(name: &mut String, is_declared: bool) -> Result<(), String> {
    *name = name.trim_start_matches("./").trim_end_matches('/').into();
    if name.starts_with(".harness-") || (is_declared && name.split('/').next() == Some("inputs") && name != "inputs") {
        return Err(format!("the name `{name}` is reserved"));
    }
    if name == "." {
        return Err("`.` is the whole folder: name its files, or write `*` for all".into());
    }
    files::check_relative(if is_declared { climb(name).1 } else { name }).map_err(|error| error.to_string())
}

impl Named for Command {
    const NAME: &str = "command";
}

impl StageKind for Command {
    const CODE: &str = env!("HARNESS_CODE_COMMAND");
    const STYLE: Style = Style::External;
    const VERBATIM: &[&str] = &["run", "version"];

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        for (key, names) in [("outputs", &mut self.outputs), ("files", &mut self.files)] {
            for (k, name) in names.iter_mut().enumerate() {
                tidy(name, key == "files").map_err(|cause| SettingDiagnostic::new(&format!("{key}.{k}"), cause))?;
            }
        }
        if let Some(name) = &mut self.environment {
            tidy(name, true).map_err(|cause| SettingDiagnostic::new("environment", cause))?;
        }

        if let Some(k) = self.env.iter().position(|name| context.surroundings.variable(name).is_none()) {
            return Err(SettingDiagnostic::new(
                &format!("env.{k}"),
                format!("there is no parameter `{}`", self.env[k]),
            ));
        }
        self.inputs = self.inputs.filter(|handover| *handover == Handover::Link);
        let Variables { environment, mut warnings, mut ambiguities } =
            variables(&self.run, &self.version, &self.env, context);
        self.check_exported(&environment)?;
        warnings.extend(self.forgotten_gather(context));
        for (key, time) in [("timeout", &self.timeout), ("grace", &self.grace)] {
            ambiguities.extend(time.iter().filter_map(Written::warning).map(|text| SettingDiagnostic::new(key, text)));
        }
        let demands = Demands {
            environment,
            warnings,
            files: self.files.clone(),
            environment_file: self.environment.clone(),
            probes: self.version.clone(),
            time_limit: self.timeout.as_ref().map(|timeout| timeout.value.duration()),
            attempts: self.attempts()?,
            ambiguities,
            ..Demands::default()
        };

        for names in [&mut self.outputs, &mut self.files, &mut self.env, &mut self.version] {
            names.sort();
        }
        Ok(demands)
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        if self.attempt(work, self.inputs.unwrap_or(Handover::Copy), "")? == Attempt::InputsTouched {
            work.outputs.clear()?;
            work.warnings.clear();
            self.attempt(work, Handover::Copy, SECOND_ATTEMPT)?;
        }
        Ok(())
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        command_results(entry)
    }
}
