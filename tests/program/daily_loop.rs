//! Start, tweak, explain, compare.

use crate::sandbox::{SMALL_GLUE, Sandbox, project};

#[test]
fn explain_log_diff_and_show_follow_a_tweak() {
    let sandbox = Sandbox::shipped("glue");
    assert_eq!(sandbox.run("run glue.yaml --dry-run --json").ok().with_status("pending").len(), 8);
    assert!(!sandbox.path("cache").exists());
    assert_eq!(
        sandbox.run(&format!("run {SMALL_GLUE} --json --only radius")).ok().with_status("ran"),
        ["background", "radius"]
    );
    sandbox.run(&format!("run {SMALL_GLUE}")).ok().says("delta_mass").says("report: reports/glue/index.html");
    let tweaked = "glue.yaml --set radial=72 --set angular=10";
    let why = sandbox
        .run(&format!("explain {tweaked}"))
        .ok()
        .says("basis would run: the parameter `radial` changed from 64 to 72");
    why.says("assembly would run: the input basis will run first").says("6 pending, 2 cached");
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
    sandbox.run(&format!("explain {tweaked}")).ok().says("background would run: the code that computes it changed");
}

#[test]
fn every_experiment_is_built_in_valid_and_makes_claims() {
    let sandbox = Sandbox::new();
    for path in std::fs::read_dir(project("experiments"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|e| e == "yaml"))
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        sandbox.run(&format!("init {name}")).ok();
        assert!(!sandbox.run(&format!("check experiments/{name}.yaml")).ok().out.contains(" 0 claims"), "{name}");
    }
    sandbox.write("experiments/glue.yaml", "mine");
    sandbox.run("init").exits(2).says("already exists");
    assert_eq!(sandbox.read("experiments/glue.yaml"), "mine");
    sandbox.run("completions bash").ok().says("--keep-going");
}

#[test]
fn the_stage_reference_is_what_the_program_prints() {
    let page = std::fs::read_to_string(project("docs/stages.md")).unwrap();
    assert!(
        page.ends_with(&Sandbox::new().run("stages").ok().out),
        "paste the output of `harness stages` into docs/stages.md"
    );
}

#[test]
fn users_text_stays_text() {
    let sandbox = Sandbox::with(
        r#"
name: e
title: <script>alert(1)</script>
stages:
  s:
    kind: command
    sweep: {who: ["=1+1", "_%&", "<script>"], n: [1, 2]}
    with: {run: 'echo "{\"y\": $((n * n))}" > results.json', outputs: [results.json]}
  a:
    kind: analyse
    needs: [s]
    gather: [who, n]
    with:
      tables: {t: {caption: <script>}, f: {fit: {x: n, y: y}}}
      figures: {p: {panels: {x: n, y: y, group: who, title: <script>, x_label: <script>}}}
    expect: {power: {value: 2, tolerance: 1e-12}}
"#,
    );
    sandbox.run("run e.yaml").ok();
    for page in ["index.html", "p.svg"].map(|name| sandbox.read(&format!("reports/e/{name}"))) {
        assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    }
    assert!(sandbox.read("reports/e/t.csv").contains(",'=1+1,") && sandbox.read("reports/e/t.tex").contains(r"\_\%\&"));
    let report = sandbox.tree("reports/e");
    assert!(
        report["p.pdf"].starts_with(b"%PDF")
            && report["p.png"].starts_with(b"\x89PNG")
            && report["p.parquet"].starts_with(b"PAR1")
    );
}
