//! A command that went wrong never passes in silence.

use crate::sandbox::{Sandbox, finish};

fn running(script: &str) -> Sandbox {
    Sandbox::of(&[&format!("s: {{kind: command, with: {{run: {}, outputs: [out]}}}}", serde_json::json!(script))])
}

#[test]
fn a_failure_that_is_passed_over_warns_each_time_and_fails_when_strict() {
    for script in [
        "false\necho > out",
        "false; echo > out",
        "sh -c 'exit 3' | cat > out",
        "false | cat\necho > out",
        "x=$(false)\necho > out",
    ] {
        let sandbox = running(script);
        for _ in 0..2 {
            sandbox.run("run e.yaml").ok().warns("and the command went on");
        }
        sandbox.append("strict: true");
        sandbox.run("run e.yaml").exits(1).says("the command ended with");
    }
}

#[test]
fn failures_that_a_script_handles_are_its_own_affair() {
    let script =
        "false || true\nif false; then :; fi\nyes | head -n 1 > out\nsleep 9 & sleep 0.3; kill $!\necho {a,b} >> out";
    let sandbox = running(script);
    sandbox.run("run e.yaml").ok().unwarned();
    let by_sh = finish(sandbox.shell("echo y; echo {a,b}")).out;
    assert_eq!(sandbox.read("reports/e/s/out"), by_sh);
}

#[test]
fn a_child_that_outlives_its_command() {
    let waited_for = running("(echo first; sleep 0.6; echo last) > out &");
    waited_for.run("run e.yaml").ok().warns("outlived the command");
    assert_eq!(waited_for.read("reports/e/s/out"), "first\nlast\n");
    running("echo > out; sleep 60 &").run("run e.yaml").ok().warns("was left running");
    running("while :; do echo; sleep 0.1; done > out &").run("run e.yaml").exits(1).says("still writing");
}

#[test]
fn a_version_line_sees_each_instances_variables() {
    let sandbox =
        Sandbox::of(&["s: {kind: command, sweep: {tool: [a, b]}, with: {run: 'true', version: cat $tool$ending}}"]);
    sandbox.append("params: {ending: .txt}");
    sandbox.write("a.txt", "1");
    sandbox.write("b.txt", "1");
    sandbox.run("run e.yaml").ok().unwarned();
    sandbox.write("b.txt", "2");
    sandbox.run("explain e.yaml").ok().says("s[tool=b] would run").says("1 pending, 1 cached");
}
