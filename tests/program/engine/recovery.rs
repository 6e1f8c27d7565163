//! After any fault, the next run gives the bytes of a clean one.

use crate::sandbox::{Sandbox, finish};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use std::time::{Duration, Instant};

const PIPELINE: &str = "name: e
stages:
  b: {kind: background, with: {shell: [1, 2], psi: 1 + rho/9}}
  each:
    kind: command
    needs: [b]
    sweep: {n: {from: 1, to: 12, count: 12}}
    with: {run: 'echo $n >> $SANDBOX/trace; seq $n 9999 > out; seq 5000 >> out', outputs: [out]}
  all: {kind: command, needs: [each], gather: [n], with: {run: cat inputs/each/*/out > out, outputs: [out]}}
  table: {kind: analyse, needs: [b]}
";

/// Seeded numbers in [0, 1).
fn fractions(count: usize) -> Vec<f64> {
    prop::collection::vec(0.0..1.0, count).new_tree(&mut TestRunner::deterministic()).unwrap().current()
}

/// A sandbox that has had a clean run, and how long that took.
fn clean() -> (Sandbox, Duration) {
    let sandbox = Sandbox::with(PIPELINE);
    let start = Instant::now();
    sandbox.run("run e.yaml").ok();
    (sandbox, start.elapsed())
}

#[track_caller]
fn recovers(sandbox: &Sandbox, clean: &Sandbox) {
    sandbox.run("run e.yaml").ok();
    assert!(sandbox.tree("reports") == clean.tree("reports"));
    assert!(sandbox.tree("cache/entries-v1") == clean.tree("cache/entries-v1"));
}

#[test]
fn killed_at_random_moments() {
    let (clean, duration) = clean();
    let mut cut_short = 0;
    for moments in fractions(60).chunks(2) {
        let sandbox = Sandbox::with(PIPELINE);
        for &moment in moments {
            let mut child = sandbox.start("run e.yaml");
            std::thread::sleep(duration.mul_f64(moment * moment));
            child.kill().unwrap();
            cut_short += usize::from(child.wait().unwrap().code().is_none());
        }
        recovers(&sandbox, &clean);
    }
    assert!(cut_short >= 5);
}

#[test]
fn truncated_flipped_and_deleted_files() {
    let (sandbox, _) = clean();
    let (clean, _) = clean();
    let files = clean.tree("cache/entries-v1").into_iter().filter(|(_, bytes)| !bytes.is_empty());
    for (k, ((name, mut bytes), fraction)) in files.zip(fractions(100)).enumerate() {
        let name = format!("cache/entries-v1/{name}");
        let place = (fraction * bytes.len() as f64) as usize;
        if k % 3 == 0 {
            bytes.truncate(place)
        } else {
            bytes[place] ^= 1 << (k % 8)
        }
        sandbox.write(&name, bytes);
        sandbox.run("cache check").exits(1).says("damaged");
        if k % 5 == 0 {
            std::fs::remove_file(sandbox.path(&name)).unwrap();
        }
        sandbox.write("reports/e/all/out", "edited");
        recovers(&sandbox, &clean);
    }
}

#[test]
fn writes_that_fail() {
    let (clean, _) = clean();
    for blocks in [0, 1, 8, 64, 400] {
        let sandbox = Sandbox::with(PIPELINE);
        finish(sandbox.shell(&format!("ulimit -f {blocks}; exec \"$HARNESS\" run e.yaml"))).exits(1);
        recovers(&sandbox, &clean);
    }
    let sandbox = Sandbox::with(PIPELINE);
    sandbox.write("file", "");
    sandbox.run("run e.yaml --cache file/below").exits(1).says("file/below");
}

#[test]
fn four_runs_on_one_cache_compute_each_key_once() {
    let (clean, _) = clean();
    for _ in 0..5 {
        let sandbox = Sandbox::with(PIPELINE);
        let runs = [(); 4].map(|()| sandbox.start("run e.yaml --json"));
        assert_eq!(runs.map(|run| finish(run).ok().with_status("ran").len()).iter().sum::<usize>(), 15);
        assert_eq!(sandbox.read("trace").lines().count(), 12);
        assert!(sandbox.tree("reports") == clean.tree("reports"));
        assert_eq!(sandbox.run("log").ok().out.lines().count(), 5);
    }
}
