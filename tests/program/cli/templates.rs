//! What the program has built in.

use crate::sandbox::{Sandbox, project};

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
