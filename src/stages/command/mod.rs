//! The `command` stage.

use crate::engine::document::units::Seconds;
use crate::engine::stage::{
    Context, Demands, Failure, Findings, Named, Objection, StageKind, Style, Work, folder_name, log_tail, shell,
};
use crate::engine::store::files::{self, At, copy_hashed, names_in};
use crate::engine::store::{Entry, LOG};
use crate::stages::results::command_results;
use crate::text;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// Runs a shell line in an empty folder that holds its `files`, and copies of its inputs under
/// `inputs/<stage>/`. Its sweep values, and the parameters that the line names, are environment variables.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Command {
    /// The line, for `/bin/sh`. Nothing is spliced into it.
    run: String,
    /// The files or folders that it must write. `results.json` or `summary.parquet` gives `expect` its values.
    #[serde(default)]
    outputs: Vec<String>,
    /// Files beside the experiment that it reads.
    #[serde(default)]
    files: Vec<String>,
    /// More parameters to pass, which a script reads without the line naming them.
    #[serde(default)]
    env: Vec<String>,
    /// Shell lines whose output belongs in the key, such as `python3 --version`.
    #[serde(default)]
    version: Vec<String>,
    /// It is stopped, and fails, after this long. No part of the key.
    #[serde(skip_serializing)]
    timeout: Option<Seconds>,
}

/// The names that follow `$` or `${`.
fn variables_in(line: &str) -> impl Iterator<Item = &str> {
    let name =
        |rest| str::trim_start_matches(rest, ['{', '#']).split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next();
    // Inside $(( )), a name needs no dollar.
    let arithmetic = line
        .split("$((")
        .skip(1)
        .flat_map(|rest| rest.split("))").next().unwrap_or("").split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
    line.split('$').skip(1).filter_map(name).chain(arithmetic)
}

/// Lists and mappings arrive as JSON.
fn as_variable(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Array(_) | Value::Object(_) => value.to_string(),
        _ => text::flow(value),
    }
}

/// Puts the declared files and the inputs in place. They are copies, so the command cannot reach the cache.
fn furnish(work: &Work, folder: &Path) -> Result<(), Failure> {
    for (name, declared) in &work.task.recipe.files {
        let source = work.task.folder.join(name);
        let copy = files::create(&folder.join(name))?;
        if copy_hashed(File::open(&source).at(&source)?, &copy)?.1 != declared.hash {
            return Err(format!("the file `{name}` changed during the run: run again").into());
        }
        copy.set_permissions(PermissionsExt::from_mode(if declared.executable { 0o755 } else { 0o644 }))?;
    }

    let inputs: Vec<_> = work.inputs().collect();
    for of_stage in inputs.chunk_by(|a, b| a.0.name == b.0.name) {
        let digits = (of_stage.len() - 1).to_string().len();
        for (number, (input, entry)) in of_stage.iter().enumerate() {
            let mut place = folder.join("inputs").join(&input.name);
            place.extend(
                (!input.gathered.is_empty()).then(|| format!("{number:0digits$}-{}", folder_name(&input.gathered))),
            );
            fs::create_dir_all(&place).at(&place)?;
            for name in entry.names() {
                // Modes are not stored, and one stage may build a program for the next.
                let copy = files::create(&place.join(name))?;
                copy.set_permissions(PermissionsExt::from_mode(0o755)).and_then(|()| entry.copy_to(name, &copy))?;
            }
        }
    }
    Ok(())
}

fn collect(work: &mut Work, folder: &Path, name: &str) -> Result<(), String> {
    let path = folder.join(name);
    files::check_relative(name).map_err(|error| error.to_string())?;
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => {
            names_in(&path).iter().try_for_each(|below| collect(work, folder, &format!("{name}/{below}")))
        }
        Ok(_) if path.is_file() => File::open(&path)
            .and_then(|file| work.outputs.add(name, file))
            .map_err(|error| format!("the output `{name}`: {error}")),
        _ => Err(format!("the command did not write its output `{name}`")),
    }
}

impl Named for Command {
    const NAME: &str = "command";
}

impl StageKind for Command {
    const CODE: &str = env!("HARNESS_CODE_COMMAND");
    const STYLE: Style = Style::External;
    const VERBATIM: &[&str] = &["run", "version"];

    fn prepare(&mut self, context: &Context) -> Result<Demands, Objection> {
        for (key, names) in [("outputs", &mut self.outputs), ("files", &mut self.files)] {
            for (k, name) in names.iter_mut().enumerate() {
                *name = name.trim_start_matches("./").trim_end_matches('/').into();
                let reserved = name.starts_with(".harness-") || (key == "files" && name.starts_with("inputs/"));
                let checked = if reserved {
                    Err(format!("the name `{name}` is reserved"))
                } else {
                    files::check_relative(name).map_err(|error| error.to_string())
                };
                checked.map_err(|cause| Objection::new(&format!("{key}.{k}"), cause))?;
            }
        }

        if let Some(k) = self.env.iter().position(|name| context.surroundings.variable(name).is_none()) {
            return Err(Objection::new(&format!("env.{k}"), format!("there is no parameter `{}`", self.env[k])));
        }
        let names =
            variables_in(&self.run).chain(self.env.iter().map(String::as_str)).chain(context.surroundings.axes());
        let variable = |name: &str| Some((name.into(), as_variable(&context.surroundings.variable(name)?.json())));
        let environment = names.filter_map(variable).collect();
        let demands = Demands {
            environment,
            files: self.files.clone(),
            probes: self.version.clone(),
            time_limit: self.timeout.map(Seconds::duration),
            ..Demands::default()
        };

        for names in [&mut self.outputs, &mut self.files, &mut self.env, &mut self.version] {
            names.sort();
        }
        Ok(demands)
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let folder = work.lease.scratch()?;
        let log_path = work.outputs.folder.0.join(LOG);
        let task = work.task;
        furnish(work, &folder.0)?;
        let log = files::create(&log_path)?;
        let mut command = shell(&self.run);
        command.current_dir(&folder.0).envs(&task.recipe.environment).stdout(log.try_clone()?).stderr(log);
        let outcome = match work.supervisor.run(&mut command, task.time_limit)? {
            None => Err(format!(
                "the command timed out after {} s",
                text::exact(task.time_limit.unwrap_or_default().as_secs_f64())
            )),
            Some(status) if !status.success() => Err(format!("the command ended with {status}")),
            Some(_) => self.outputs.iter().try_for_each(|name| collect(work, &folder.0, name)),
        };
        outcome.map_err(|cause| Failure { cause, log: log_tail(&log_path) })
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        command_results(entry)
    }
}
