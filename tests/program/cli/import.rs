//! `import`, from a file of TwoPunctures to a solved experiment.

use crate::sandbox::{Ended, SMALL_GLUE, Sandbox, number};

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

fn import(text: &str) -> Ended {
    let sandbox = Sandbox::new();
    sandbox.write("a.par", text);
    sandbox.run("import a.par")
}

/// Each value is what Cactus 4.11's own parser gave, and `None` is its refusal.
#[test]
fn expressions_have_the_values_that_cactus_gives() {
    let before = "$d = 11\n$real = 11.0\n$M = 3.0\n$m = 1.0\n$x = 1.0\n$x = 2.0\nTwoPunctures::par_P_plus[0] = 4";
    for (expression, value) in [
        ("7/2*2 + 0.25", Some(6.25)),
        ("-7/2 + 7 % 4", Some(0.0)),
        ("$d/2 + ${real}/2", Some(10.5)),
        ("1e3/16 + 8/2/2.0", Some(64.0)),
        ("$M - $m - $x", Some(0.0)),
        ("-2**2 + 2**-1", Some(4.5)),
        ("2*-3", Some(-6.0)),
        ("max(1.5, 2.5) + min(7, 9, 8)/2", Some(5.5)),
        ("acos(0.5)", Some(std::f64::consts::FRAC_PI_3)),
        ("ceil(1.2) + floor(-1.2) + trunc(1.7) + ABS (-7)/2", Some(4.5)),
        ("int(2.9) + int(2.5) + real(7)/2", Some(8.5)),
        ("$pi", Some(std::f64::consts::PI)),
        ("+1.0d-1", Some(0.1)),
        ("1. + .5 + 010", Some(11.5)),
        ("1.0 + # one\n 2.0\n - 5", Some(-2.0)),
        ("TwoPunctures::par_b * 3 + twopunctures :: PAR_P_PLUS [1 - 1]/8", Some(3.5)),
        ("TwoPunctures::npoints_A/4", Some(7.0)),
        ("int(1 < 2 && !(2 == 2.0)) + real(\"$d\" + \".5\")", Some(11.5)),
        ("2**3**2", None),
        ("7.5 % 2", None),
        ("\"1.5\"", None),
        ("tanh(0.5)", None),
        ("(1 < 2) ? 1.0 : 2.0", None),
        ("- 2", None),
        ("2^3", None),
        ("1\n 2", None),
        ("1/0", None),
        ("pi", None),
    ] {
        let imported = import(&format!("{before}\nTwoPunctures::center_offset[1] = {expression}\n"));
        let Some(value) = value else {
            imported.exits(2).says("`center_offset`");
            continue;
        };
        let out = imported.ok().unwarned().out;
        let found: f64 = out.split("position: [1, ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
        assert!((found - value).abs() < 1e-15, "{expression}: {found}");
    }
}

/// As above, the values are Cactus's own.
#[test]
fn a_variable_that_cactus_changes_in_place_is_followed_and_named() {
    for (first, second, found, expected) in
        [("-$p", "$p", "-9", "9"), ("sqrt($p)", "$p", "3", "9"), ("$p", "$p/2", "4", "4.5")]
    {
        let text = |first: &str| format!("$p = 9.0\nOther::x = {first}\nTwoPunctures::center_offset[1] = {second}");
        import(&text(first)).ok().says(&format!("[1, {found}, 0]")).warns(&format!("is {found}, not {expected}"));
        import(&text(&first.replace("$p", "(1*$p)"))).ok().unwarned().says(&format!("[1, {expected}, 0]"));
    }
}

#[test]
fn what_cannot_be_read_is_an_error_only_if_the_holes_depend_on_it() {
    let others = "Time::limit = @HOURS@\nGrid::box = [@A@,\n 2]\nGrid::dx = Grid::unset / 2\nGrid::cells = 9\n";
    let with = |value: &str| import(&format!("{others}TwoPunctures::par_b = {value}"));
    with("real(Grid::cells)/2 + Grid::cells/3").ok().says("[7.5, 0, 0]").warns("a.par:1: expected a value");
    with("Time::limit").exits(2).says("a.par:1: expected a value, found `@HOURS@`; `par_b` on line 6 depends");
    with("Grid::dx").exits(2).says("a.par:4: `Grid::unset` is not set");
    with("Grid::cells/2").exits(2).says("whether another thorn's parameter is an integer");
}

#[test]
fn what_cactus_would_not_use_is_named() {
    let text =
        "ActiveThorns = ADMBase\nADMBase::initial_data = exact\nTwoPuncture::par_b = 3\nTwoPunctures::par_m_plus = 2";
    import(text).ok().warns("not among the active").warns("initial_data").warns("its thorn is not TwoPunctures");
    import("TwoPunctures::par_b = 5.5\nTwoPunctures::move_origin_x = 3.5").ok().says("[-9, 0, 0]").warns("shifts");
}

#[test]
fn a_file_of_two_punctures_c_has_its_own_keys_and_defaults() {
    let pair =
        "# q = 2\npar_b=3\npar_m_plus=0.6\npar_m_minus=.3\npar_P_minus2=-1e-1\ncenter_offset3=2\ninitial_lapse=2\n";
    let imported = import(pair).ok().warns("a.par:7: `initial_lapse`");
    imported.says("{mass: 0.3, position: [-3, 0, 2], momentum: [0, -0.1, 0], spin: [0, 0, 0]}");
    assert_eq!(import("par_S_plus3=0.5\r\n").ok().unwarned().out.matches("{mass: ").count(), 1);
    assert_eq!(import("give_bare_mass=0\nTP_epsilon=0.0").ok().unwarned().out.matches("{target_mass: 0.5").count(), 2);
    import("par_b=2\npar_b=4").ok().says("[4, 0, 0]").warns("line 2 sets it again");
}

#[test]
fn a_metadata_file_gives_its_holes() {
    let hole = |k: usize, x: f64| {
        let vectors = [("position", [x, 0.0, 0.0]), ("momentum", [0.0, x / 8.0, 0.0]), ("spin", [0.0, 0.0, 0.05])];
        let lines = vectors.map(|(name, vector)| {
            [0, 1, 2].map(|a| format!("initial-bh-{name}{k}{} = {}\n", ["x", "y", "z"][a], vector[a])).concat()
        });
        format!("{}initial-bh-puncture-adm-mass{k} = 0.5\n", lines.concat())
    };
    let bare = "initial-bh-puncture-bare-mass1 = 0.45\n";
    let text = format!("# Metadata\n[metadata]\ninitial-ADM-energy = 1\n{}{}{bare}", hole(1, 2.0), hole(2, -2.0));
    let imported = import(&text).ok().unwarned().says("{target_mass: 0.5, position: [-2, 0, 0]");
    imported.says("{mass: 0.45, position: [2, 0, 0], momentum: [0, 0.25, 0], spin: [0, 0, 0.05]}");
    import(&text).ok().says("# The file records an ADM energy of 1.");
    import(&text.replace("spin2z", "spn2z")).exits(2).says("`initial-bh-spin2z` is missing");
    import(&text.replace("0.45", "0.45 M"))
        .exits(2)
        .says("a.par:24: `initial-bh-puncture-bare-mass1` must be a number");
}

#[test]
fn mistakes_name_their_line() {
    for (text, cause) in [
        ("\nTwoPunctures::par_b = $half", "a.par:2: `par_b`: `$half` has no value"),
        ("TwoPunctures::par_b = 1\nTwoPunctures::par_b = 2", "a.par:2: `par_b`: it was already set"),
        ("A::b = TwoPunctures::par_b\nTwoPunctures::par_b = 2", "a.par:2: `par_b`: it is set after it was read"),
        ("TwoPunctures::swap_xz = maybe", "must be yes or no"),
        ("TwoPunctures::par_b 3", "a.par:1: expected"),
        ("TwoPunctures::par_b = -3", "must be positive"),
        ("TwoPunctures::par_P_plus[3] = 1", "needs the index 0, 1 or 2"),
        ("TwoPunctures::par_m_plus = 0\nTwoPunctures::par_m_minus = 0", "no hole with a mass"),
        ("TwoPunctures::par_b = 2\nA::b = \"c\nTwoPunctures::par_m_plus = 3\nA::d = \"e\"", "a.par:4: expected"),
        ("TwoPunctures::par_b = 2\nA::b = 1\npar_m_plus = 3", "a.par:3: expected"),
        ("ActiveThorns = \"A", "never ends"),
        ("Time::dtfac = 0.25", "no parameter of TwoPunctures"),
        ("#!/usr/bin/env python\nprint('TwoPunctures::par_b = 2')", "this is a script"),
        ("par_b = 3", "would pass over this line"),
        ("par_p_plus1=3", "would pass over this line"),
        ("par_b=3\npar_P_plus[1]=3", "would pass over this line"),
        ("par_b=3\npar_P_plus0=3", "would pass over this line"),
        ("par_b=1d1", "would misread `1d1`"),
        ("give_bare_mass=yes", "must be 0 or 1"),
    ] {
        import(text).exits(2).says(cause);
    }
}

#[test]
fn a_mass_that_a_division_makes_zero_does_not_drop_its_hole_in_silence() {
    let sandbox = Sandbox::new();
    sandbox
        .write("q.par", "TwoPunctures::par_b = 5\nTwoPunctures::par_m_plus = 0.5\nTwoPunctures::par_m_minus = 1/2\n");
    sandbox.run("import q.par").ok().warns("`par_m_minus` is 0, so that puncture is left out");
}

#[test]
fn the_two_thorns_are_not_mixed() {
    let sandbox = Sandbox::new();
    sandbox.write("x.par", "ActiveThorns = \"TwoPuncturesX\"\nTwoPuncturesX::par_b = 4\n");
    sandbox.run("import x.par").ok().unwarned().says("[4, 0, 0]");
    sandbox.write("x.par", sandbox.read("x.par") + "TwoPunctures::par_b = 5\n");
    sandbox.run("import x.par").exits(2).says("x.par:3").says("keep to one");
    sandbox.edit("x.par", "TwoPuncturesX::par_b = 4", "");
    sandbox.run("import x.par").ok().warns("TwoPunctures is not among the active thorns");
}

#[test]
fn a_gluing_is_not_dropped_in_silence() {
    let sandbox = Sandbox::shipped("glue");
    sandbox.run(&format!("run {SMALL_GLUE}")).ok();
    sandbox.run("metadata reports/glue/solution.parquet --output g.bbh").ok();
    sandbox.run("import g.bbh").ok().warns("g.bbh:2: the data were glued");
}
