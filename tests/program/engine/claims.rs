//! `expect`.

use crate::sandbox::Sandbox;

#[test]
fn a_broken_claim_fails_the_run_cached_or_not_and_is_no_part_of_the_key() {
    let sandbox = Sandbox::with(
        "name: e\nstages:\n  s:\n    kind: command\n    with: {run: 'echo {\\\"x\\\": 2} > results.json', outputs: results.json}\n    expect: {x: {below: 3}}",
    );
    sandbox.run("run e.yaml").ok().says("1 of 1 claim held");
    sandbox.edit("e.yaml", "below: 3", "value: 1, tolerance: 0.5");
    assert_eq!(sandbox.run("run e.yaml --json").exits(1).says("is broken: found 2").with_status("cached"), ["s"]);
    sandbox.run("archive e.yaml --output e.zip").exits(1).says("nothing was archived");
    assert!(!sandbox.path("e.zip").exists());
}
