//! Solves that fail.

use crate::sandbox::number;
use crate::sandbox::{SMALL_GLUE, Sandbox};

#[test]
fn a_solve_that_fails_says_what_to_do_and_leaves_no_result() {
    let sandbox = Sandbox::shipped("glue");
    sandbox.run(&format!("run {SMALL_GLUE}")).ok();
    let tight = "--set shell=[8,16] --set 'holes=[{mass: 2, position: [0,0,5]}, {mass: 2, position: [0,0,-5]}]'";
    sandbox.run(&format!("run glue.yaml {tight}")).exits(1).says("diverged").says("Move the shell outward");
    assert!(sandbox.tree("reports/glue").keys().eq([".harness-files", "index.html"]));
    assert!(sandbox.read("reports/glue/index.html").contains("is not a result"));
    sandbox
        .run("run glue.yaml --set radial=16 --set angular=16")
        .exits(1)
        .says("under-resolved")
        .says("Raise `radial`");
    let refined = sandbox
        .run("run glue.yaml --json --set radial=auto --set angular=auto --set tolerance=1e-13")
        .ok()
        .results("iterate");
    assert!(number(&refined, "residual") < 1e-13 && number(&refined, "angular") > 8.0);
    Sandbox::with("{name: e, stages: {b: {kind: background, with: {shell: [1, 2], F: rho - 1.5, G: 1}}}}")
        .run("run e.yaml")
        .exits(1)
        .says("positive definite");
}
