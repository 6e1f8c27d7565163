//! Start, tweak, explain, compare.

use crate::sandbox::{SMALL_GLUE, Sandbox};

#[test]
fn explain_log_diff_and_show_follow_a_tweak() {
    let sandbox = Sandbox::shipped("glue");
    assert_eq!(sandbox.run("run glue.yaml --dry-run --json").ok().with_status("pending").len(), 9);
    assert!(!sandbox.path("cache").exists());
    assert_eq!(
        sandbox.run(&format!("run {SMALL_GLUE} --json --only radius")).ok().with_status("ran"),
        ["punctures", "background", "radius"]
    );
    sandbox.run(&format!("run {SMALL_GLUE}")).ok().says("delta_mass").says("report: reports/glue/index.html");
    let tweaked = "glue.yaml --set radial=72 --set angular=10";
    let why = sandbox
        .run(&format!("explain {tweaked}"))
        .ok()
        .says("basis would run: the parameter `radial` changed from 64 to 72");
    why.says("assembly would run: the input basis will run first").says("6 pending, 3 cached");
    sandbox.run(&format!("run {tweaked}")).ok();
    assert_eq!(sandbox.run(&format!("run {tweaked} --json --force solve")).ok().with_status("ran"), ["solve"]);
    assert_eq!(sandbox.run("log").ok().out.lines().count(), 5);
    let changes = sandbox.run("diff 2 3").ok().says("residual").out;
    assert!(changes.lines().any(|line| line.split_whitespace().eq(["params", "radial", "64", "72"])));
    sandbox.run("diff").ok().says("the same");
    sandbox.run(&format!("show {tweaked} iterate history --csv h.csv")).ok();
    assert!(sandbox.read("h.csv").starts_with("step,residual\n0,"));
    sandbox.run("show glue.yaml iterate").exits(1).says("run the experiment first");
    sandbox.run("graph glue.yaml --format dot").ok().says("s0 -> s1");

    sandbox.edit("cache/records-v1/glue/4.json", "\"code\":\"", "\"code\":\"old");
    std::fs::remove_dir_all(sandbox.path("cache/entries-v1")).unwrap();
    sandbox.run(&format!("explain {tweaked}")).ok().says("punctures would run: the code that computes it changed");
}

#[test]
fn a_resolved_file_finds_everything_cached() {
    let sandbox = Sandbox::shipped("glue");
    let keys = sandbox.run(&format!("run {SMALL_GLUE} --set 'shell=[25, 5e1]' --json")).ok().keys();
    sandbox.write("whole.yaml", sandbox.run(&format!("resolve {SMALL_GLUE} --set 'shell=[25, 5e1]'")).ok().out);
    let again = sandbox.run("run whole.yaml --json").ok();
    assert_eq!(again.keys(), keys);
    assert!(again.with_status("ran").is_empty());
    sandbox.run("resolve glue.yaml --set shell=[2,1]").exits(2).says("must be less than");
}
