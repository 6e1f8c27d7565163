//! What runs at once, and what runs after a failure.

use crate::sandbox::Sandbox;

#[test]
fn failures_keep_their_logs_and_keep_going_finishes_the_rest() {
    let sandbox = Sandbox::with(
        "name: e
stages:
  fails: {kind: command, with: {run: echo why >&2; exit 3}}
  after: {kind: command, needs: [fails], with: {run: 'true'}}
  slow: {kind: command, with: {run: sleep 100, timeout: 0.2}}
  forgets: {kind: command, with: {run: 'true', outputs: [out]}}
  fine: {kind: command, with: {run: echo}}",
    );
    assert_eq!(sandbox.run("run e.yaml --json --jobs 1").exits(1).says("| why").with_status("skipped").len(), 4);
    let ended =
        sandbox.run("run e.yaml --json --keep-going").exits(1).says("timed out").says("did not write its output `out`");
    assert_eq!([ended.with_status("ran"), ended.with_status("skipped")], [["fine"], ["after"]]);
    assert_eq!(sandbox.read("reports/e/fails/failed.log"), "why\n");
}

#[test]
fn the_scheduler_keeps_to_its_cores_and_its_memory() {
    let most_at_once = |resources: &str, flags: &str| {
        let run = "echo + >> $SANDBOX/trace; sleep 0.3; echo - >> $SANDBOX/trace";
        let sandbox = Sandbox::with(&format!(
            "{{name: e, stages: {{s: {{kind: command, sweep: {{n: [1, 2, 3, 4, 5, 6]}}, resources: {resources}, with: {{run: '{run}'}}}}}}}}"
        ));
        sandbox.run(&format!("run e.yaml {flags}")).ok();
        let trace = sandbox.read("trace");
        let running = trace.lines().scan(0, |count, line| {
            *count += if line == "+" { 1 } else { -1 };
            Some(*count)
        });
        running.max().unwrap()
    };
    assert!((2..=3).contains(&most_at_once("{}", "--jobs 3")));
    assert!(most_at_once("{cores: 2}", "--jobs 4") <= 2);
    assert_eq!(most_at_once("{memory: 600M}", "--jobs 4 --memory 1G"), 1);
}
