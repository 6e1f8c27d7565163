//! Slurm as a batch system. None of its commands needs accounting.

use crate::engine::execute::batch::{BatchError, BatchSystem, JobId, JobState, Queue, Request};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

fn printed(command: &mut Command) -> Result<String, BatchError> {
    let name = command.get_program().to_string_lossy().into_owned();
    // In a group of its own, Ctrl-C cannot cut a submission in half.
    let output = command.stdin(Stdio::null()).process_group(0).output();
    let output = output.map_err(|error| BatchError::Refused(format!("cannot run `{name}`: {error}")))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() {
        return Ok(text(&output.stdout));
    }

    let cause = format!("`{name}` failed: {}", text(&output.stderr));
    if cause.contains("timed out") {
        Err(BatchError::Silent(cause))
    } else if cause.contains("Submit") {
        Err(BatchError::Full(cause))
    } else {
        Err(BatchError::Refused(cause))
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

pub struct Slurm {
    /// The most tasks in one job array; zero where arrays are off.
    array_limit: usize,
}

impl Slurm {
    pub fn connect() -> Result<Self, BatchError> {
        let configuration = printed(Command::new("scontrol").args(["show", "config"]))?;
        let setting = |name: &str| {
            let value = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
            value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
        };
        let array_limit = setting("MaxArraySize").unwrap_or(1001).min(setting("max_array_tasks").unwrap_or(usize::MAX));
        Ok(Self { array_limit })
    }
}

fn job_state(state: &str) -> JobState {
    match state {
        "COMPLETED" => JobState::Completed,
        "COMPLETING" => JobState::Ending,
        "BOOT_FAIL" | "CANCELLED" | "DEADLINE" | "FAILED" | "NODE_FAIL" | "OUT_OF_MEMORY" | "PREEMPTED" | "TIMEOUT" => {
            JobState::CutShort(state.into())
        }
        _ => JobState::Active,
    }
}

impl BatchSystem for Slurm {
    fn name(&self) -> &'static str {
        "slurm"
    }

    fn place_and_cores(&self) -> [&'static str; 2] {
        ["${SLURM_ARRAY_TASK_ID:-0}", "${SLURM_CPUS_PER_TASK:-1}"]
    }

    fn array_limit(&self) -> usize {
        self.array_limit.max(1)
    }

    fn submit(&mut self, Request { folder, name, jobs, resources }: &Request) -> Result<String, BatchError> {
        let arrays = self.array_limit > 0;
        let options = [
            Some(format!("--job-name={name}")),
            Some(if arrays { "--output=%a.log" } else { "--output=0.log" }.into()),
            arrays.then(|| format!("--array=0-{}", jobs - 1)),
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

    fn queue(&self, names: &[&str]) -> Result<Queue, BatchError> {
        let mut states = Queue::new();
        for names in names.chunks(2000) {
            let options = ["--noheader", "--all", "--array", "--states=all", "--format=%j %K %T", "--name"];
            for line in printed(unfiltered("squeue").args(options).arg(names.join(",")))?.lines() {
                let [name, places, state] = line.split_whitespace().collect::<Vec<_>>()[..] else { continue };
                // Tasks that were cancelled while they waited can come as ranges. They count as vanished.
                if let Ok(place) = places.replace("N/A", "0").parse() {
                    states.insert(JobId { name: name.into(), place }, job_state(state));
                }
            }
        }
        Ok(states)
    }

    fn cancel(&self, name: &str) -> Result<(), BatchError> {
        printed(unfiltered("scancel").arg(format!("--name={name}"))).map(drop)
    }
}
