//! What a Slurm without accounting cannot show, played by scripts that answer in Slurm's words.

use crate::sandbox::{Sandbox, finish};

/// `sbatch` runs each job at once, unless `refusal` exits first. Every call is noted in `calls`.
fn on_a_mock(sandbox: &Sandbox, refusal: &str, variables: &str) -> crate::sandbox::Ended {
    let sbatch = format!(
        "last=$(echo \"$*\" | sed 's/.*--array=0-\\([0-9]*\\).*/\\1/')\n{refusal}\nfor k in $(seq 0 $last); do SLURM_ARRAY_TASK_ID=$k sh job.sh 2> $k.log; done; echo 1"
    );
    for (name, script) in [("sbatch", sbatch.as_str()), ("squeue", ""), ("scontrol", "echo MaxArraySize = 100")] {
        sandbox.write(&format!("bin/{name}"), format!("#!/bin/sh\necho {name} \"$*\" >> $SANDBOX/calls\n{script}\n"));
    }
    finish(sandbox.shell(&format!(
        "chmod +x bin/*; PATH=$SANDBOX/bin:$PATH {variables} \"$HARNESS\" run e.yaml --executor slurm"
    )))
}

fn six_jobs(resources: &str) -> Sandbox {
    Sandbox::of(&[&format!(
        "s: {{kind: command, sweep: {{n: [1, 2, 3, 4, 5, 6]}}, resources: {resources}, with: {{run: 'true'}}}}"
    )])
}

#[test]
fn a_sweep_goes_out_in_pieces_under_a_submit_limit() {
    let refusal = "[ $last -lt 4 ] || { echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1; }";
    on_a_mock(&six_jobs("{}"), refusal, "").ok().says("sending fewer jobs").says("6 ran");
}

#[test]
fn a_controller_that_is_down_is_waited_for() {
    let refusal = "mkdir $SANDBOX/once && { echo 'Unable to contact slurm controller (connect failure)' >&2; exit 1; }";
    on_a_mock(&six_jobs("{}"), refusal, "").ok().says("trying again").says("6 ran");
}

#[test]
fn bare_units_and_other_clusters_mean_what_they_mean_to_slurm() {
    let sandbox = six_jobs("{time: 30, memory: 4000}");
    on_a_mock(&sandbox, "", "SBATCH_CLUSTERS=far").ok().warns("read as minutes").warns("read as MiB");
    let calls = sandbox.read("calls");
    assert!(calls.contains("--mem=4000M --time=30 ") && calls.contains("scontrol --clusters=far "), "{calls}");
}
