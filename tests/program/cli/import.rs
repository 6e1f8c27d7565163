//! `import`, from an Einstein Toolkit file to a solved experiment.

use crate::sandbox::{Sandbox, number};

const ORBIT: &str = r#"
ActiveThorns = "ADMBase   # the variables
    TwoPunctures"
$push = 0.3331917498
ADMBase::initial_lapse = "twopunctures-averaged"
twopunctures::PAR_B = 2.337285746 / 2
TwoPunctures::par_m_plus  = 4.53d-1   # bare
TwoPunctures::par_m_minus = TwoPunctures::par_m_plus
TwoPunctures::par_P_plus[1] = $push
TwoPunctures::par_P_minus = [0, -$push, 0]
TwoPunctures::npoints_A = 30
TwoPunctures::par_S_pluss[2] = 0.1
"#;

#[test]
fn a_parameter_file_runs_and_what_is_left_out_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("qc0.par", ORBIT);
    let imported = sandbox.run("import qc0.par --output e.yaml").ok();
    let imported = imported.warns("qc0.par:11: `TwoPunctures::npoints_A` is not honoured");
    imported.warns("initial_lapse").warns("no such parameter");
    let energy = number(&sandbox.run("run e.yaml --json").ok().unwarned().results("punctures"), "energy");
    assert!((energy - 1.00787644066).abs() < 1e-9);
    sandbox.run("import qc0.par --output e.yaml").exits(2).says("already exists");
}

#[test]
fn defaults_targets_offsets_and_the_swap_are_the_thorns() {
    let sandbox = Sandbox::new();
    let settings = ["give_bare_mass = no", "swap_xz = \"yes\"", "center_offset[0] = 3", "par_S_plus[0] = 0.1"];
    sandbox.write("a.par", settings.map(|setting| format!("TwoPunctures::{setting}\n")).concat());
    let imported = sandbox.run("import a.par").ok().unwarned();
    imported
        .says("{target_mass: 0.5, position: [3, 0, 1], momentum: [0, 0, 0], spin: [0, 0, -0.1]}")
        .says("[3, 0, -1]");
    sandbox.write("a.par", "TwoPunctures::par_m_minus = 0");
    assert_eq!(sandbox.run("import a.par").ok().out.matches("{mass: ").count(), 1);
}

#[test]
fn mistakes_name_their_line() {
    let sandbox = Sandbox::new();
    for (text, cause) in [
        ("\nTwoPunctures::par_b = $half", "a.par:2: `par_b`: `$half` has no value"),
        ("TwoPunctures::par_b = 5/2", "a.par:1: `par_b`: Cactus rounds"),
        ("TwoPunctures::par_b = 1\nTwoPunctures::par_b = 2", "a.par:2: `par_b` was already set"),
        ("TwoPunctures::swap_xz = maybe", "must be yes or no"),
        ("TwoPunctures::par_b 3", "a.par:1: expected"),
        ("ActiveThorns = \"A", "never ends"),
        ("Time::dtfac = 0.25", "no parameter of TwoPunctures"),
    ] {
        sandbox.write("a.par", text);
        sandbox.run("import a.par").exits(2).says(cause);
    }
}
