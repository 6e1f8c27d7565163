//! Runs that are stopped, or that collection meets on their way.

use crate::sandbox::{Sandbox, finish, interrupt, wait_until};

const GATED: &str = "name: e
stages:
  quick: {kind: command, with: {run: echo > out, outputs: [out]}}
  gated:
    kind: command
    needs: [quick]
    with: {run: '[ -e $SANDBOX/open ] || { sleep 120 & echo $! > $SANDBOX/pid; wait; }'}
";

fn is_running(pid: &str) -> bool {
    let state = std::process::Command::new("ps").args(["-o", "stat=", "-p", pid.trim()]).output().unwrap().stdout;
    !state.is_empty() && !state.contains(&b'Z')
}

#[test]
fn ctrl_c_takes_the_children_along_and_keeps_finished_work() {
    let sandbox = Sandbox::with(GATED);
    let run = sandbox.start("run e.yaml");
    wait_until("the command", || sandbox.read("pid").ends_with('\n'));
    interrupt(&run);
    finish(run).exits(130);
    wait_until("its child's end", || !is_running(&sandbox.read("pid")));
    sandbox.write("open", "");
    assert_eq!(sandbox.run("run e.yaml --json").ok().with_status("ran"), ["gated"]);
}

#[test]
fn collection_spares_live_runs_and_strangers_and_a_dead_run_blocks_nobody() {
    let sandbox = Sandbox::with(GATED);
    let mut run = sandbox.start("run e.yaml");
    wait_until("the command", || sandbox.read("pid").ends_with('\n'));
    sandbox.run("cache gc --max-size 0").ok().says("removed 0 entries");
    run.kill().and_then(|()| run.wait()).unwrap();
    sandbox.write("open", "");
    assert_eq!(sandbox.run("run e.yaml --json").ok().with_status("ran"), ["gated"]);
    finish(sandbox.shell("kill $(cat pid)")).ok();

    let strangers = [
        "cache/notes.txt".into(),
        "cache/entries-v1/mine/file".into(),
        format!("cache/entries-v1/{}/file", "a".repeat(64)),
    ];
    for name in strangers.iter() {
        sandbox.write(name, "mine");
    }
    sandbox.run("cache gc --older-than 1d").ok().says("removed 0 entries");
    sandbox.run("cache gc --older-than 0 --dry-run").ok().says("would remove 2 entries");
    sandbox.run("cache size").ok().says("2 entries");
    sandbox.run("cache gc --max-size 0").ok().says("removed 2 entries");
    assert!(strangers.iter().all(|name| sandbox.read(name) == "mine") && sandbox.tree("cache/entries-v1").len() == 2);
}
