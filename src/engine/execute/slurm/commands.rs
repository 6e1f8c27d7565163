//! Slurm's own commands. None of them needs accounting.

use crate::engine::plan::Resources;
use std::collections::HashMap;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

fn printed(command: &mut Command) -> Result<String, String> {
    let name = command.get_program().to_string_lossy().into_owned();
    // In a group of its own, Ctrl-C cannot cut a submission in half.
    let output = command
        .stdin(Stdio::null())
        .process_group(0)
        .output()
        .map_err(|error| format!("cannot run `{name}`: {error}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(format!("`{name}` failed: {}", text(&output.stderr)))
    }
}

/// A command that the user's default filters and formats do not reach.
fn unfiltered(program: &str) -> Command {
    let mut command = Command::new(program);
    let prefix = format!("{}_", program.to_uppercase());
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with(&prefix)) {
        command.env_remove(name);
    }
    command
}

/// The most tasks in one job array.
pub fn array_limit() -> Result<usize, String> {
    let configuration = printed(Command::new("scontrol").args(["show", "config"]))?;
    let setting = |name: &str| {
        let value = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    Ok(setting("MaxArraySize").unwrap_or(1001).min(setting("max_array_tasks").unwrap_or(usize::MAX)))
}

/// Submits `folder/job.sh` as `jobs` array tasks, or as one plain job where arrays are off, and returns its id.
pub fn submit(folder: &Path, name: &str, jobs: Option<usize>, resources: &Resources) -> Result<String, String> {
    let options = [
        Some(format!("--job-name={name}")),
        Some(jobs.map_or("--output=0.log", |_| "--output=%a.log").into()),
        jobs.map(|jobs| format!("--array=0-{}", jobs - 1)),
        Some(format!("--cpus-per-task={}", resources.cores.map_or(1, |cores| cores.get()))),
        resources.memory.map(|memory| format!("--mem={}M", memory.0.div_ceil(1 << 20).max(1))),
        resources.time.map(|time| format!("--time={}", (time.0 / 60.0).ceil().max(1.0))),
        resources.partition.as_ref().map(|partition| format!("--partition={partition}")),
        resources.account.as_ref().map(|account| format!("--account={account}")),
    ];
    let mut command = Command::new("sbatch");
    command.current_dir(folder).args(["--parsable", "--nodes=1", "--ntasks=1"]).args(options.into_iter().flatten());
    printed(command.arg("job.sh"))
}

/// The state of each job that the controller remembers, by its name and its index in the array.
pub type Queue = HashMap<(String, usize), String>;

pub fn queue(names: &[&str]) -> Result<Queue, String> {
    let mut states = Queue::new();
    for names in names.chunks(2000) {
        let options = ["--noheader", "--all", "--array", "--states=all", "--format=%j %K %T", "--name"];
        for line in printed(unfiltered("squeue").args(options).arg(names.join(",")))?.lines() {
            if let [name, indices, state] = line.split_whitespace().collect::<Vec<_>>()[..] {
                // Tasks that were cancelled while they waited can come as ranges. They count as vanished.
                let index = if indices == "N/A" { Some(0) } else { indices.parse().ok() };
                states.extend(index.map(|index| ((name.into(), index), state.into())));
            }
        }
    }
    Ok(states)
}

pub fn has_ended(state: &str) -> bool {
    ["BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"]
        .contains(&state)
}

pub fn cancel(name: &str) -> Result<String, String> {
    printed(unfiltered("scancel").arg(format!("--name={name}")))
}
