//! The `command` kind.

use crate::sandbox::Sandbox;

#[test]
fn values_arrive_as_variables_and_inputs_in_order() {
    let sandbox = Sandbox::with(
        r#"
name: e
params: {word: "$(touch $SANDBOX/spliced); ' \"", unused: 1}
stages:
  each:
    kind: command
    sweep: {n: {from: 1, to: 100, count: 3, scale: log}}
    with: {run: 'printf "%s %s\n" "$n" "${word}" > out', outputs: [out]}
  all:
    kind: command
    needs: [each]
    gather: [n]
    with: {run: 'mkdir d; cat data/head inputs/each/*/out > d/all', files: [data/head], outputs: [d]}
"#,
    );
    sandbox.write("data/head", "top\n");
    sandbox.run("run e.yaml").ok();
    let line = |n| format!("{n} $(touch $SANDBOX/spliced); ' \"\n");
    assert_eq!(sandbox.read("reports/e/all/d/all"), format!("top\n{}{}{}", line(1), line(10), line(100)));
    assert!(!sandbox.path("spliced").exists());
    assert!(sandbox.run("run e.yaml --json --set unused=2").ok().with_status("ran").is_empty());
    sandbox.write("data/head", "new\n");
    sandbox.run("explain e.yaml").ok().says("all would run: the file `data/head` changed");
}

#[test]
fn writing_to_an_input_harms_nothing_and_equal_bytes_stop_the_ripple() {
    let sandbox = Sandbox::with(
        "name: e
stages:
  a: {kind: command, with: {run: echo one > out, outputs: [out], version: cat tool}}
  b: {kind: command, needs: [a], with: {run: echo harm >> inputs/a/out; echo hello}}",
    );
    sandbox.write("tool", "1.0");
    sandbox.run("run e.yaml").ok();
    sandbox.run("cache check").ok();
    sandbox.run("show e.yaml b --log").ok().says("hello");
    sandbox.write("tool", "2.0");
    sandbox.run("explain e.yaml").ok().says("`cat tool` changed from 1.0 to 2.0");
    assert_eq!(sandbox.run("run e.yaml --json").ok().with_status("ran"), ["a"]);
    assert_eq!(sandbox.read("reports/e/a/out"), "one\n");
}
