//! Sweeps lose nothing.

use crate::sandbox::Sandbox;

/// A stage whose result `y` is this shell word.
fn stage(name: &str, more: &str, y: &str) -> String {
    format!(
        "{name}: {{kind: command, {more}, with: {{run: 'echo \"{{\\\"y\\\": {y}}}\" > results.json', outputs: [results.json]}}}}"
    )
}

#[test]
fn a_join_says_which_values_it_drops() {
    let sandbox = Sandbox::of(&[
        &stage("a", "sweep: {n: [1, 2, 3]}", "$n"),
        &stage("b", "sweep: {n: [3, 4]}", "$n"),
        &stage("picks", "needs: [a], sweep: {n: [2]}", "$n"),
        &stage("follows", "needs: [a, picks]", "$n"),
    ]);
    sandbox.run("check e.yaml").ok().unwarned();
    sandbox.append(&format!("  {}", stage("more", "needs: [a], sweep: {n: [3, 9]}", "$n")));
    sandbox.append("  both: {kind: analyse, needs: [a, b], gather: [n]}");
    sandbox
        .run("check e.yaml")
        .ok()
        .warns("`more` does not run at n = 9")
        .warns("loses `a` at n = 1; n = 2")
        .warns("loses `b` at n = 4");
}

#[test]
fn gathered_inputs_come_in_the_order_of_their_own_sweep() {
    let sandbox = Sandbox::of(&[
        &stage("a", "sweep: {n: [1, 2, 3]}", "$n"),
        &stage("b", "sweep: {n: [3, 9, 1]}", "$n"),
        "t: {kind: analyse, needs: [b], gather: [n]}",
    ]);
    sandbox.run("run e.yaml").ok().unwarned();
    assert_eq!(sandbox.read("reports/e/b.csv"), "n,y\n3,3\n9,9\n1,1\n");
}

#[test]
fn an_axis_keeps_its_name_and_its_values() {
    let sandbox =
        Sandbox::of(&[&stage("s", "sweep: {y: [1, 2]}", "$((y * y))"), "t: {kind: analyse, needs: [s], gather: [y]}"]);
    sandbox.run("run e.yaml").ok().warns("the result is called `s.y`");
    assert_eq!(sandbox.read("reports/e/s.csv"), "y,s.y\n1,1\n2,4\n");
    assert_eq!(sandbox.run("show e.yaml s --csv").ok().out, "y,s.y\n1,1\n2,4\n");
}

#[test]
fn nan_wins_nothing_passes_nothing_and_hides_nowhere() {
    let sandbox = Sandbox::of(&[
        "s: {kind: command, with: {run: cp t.csv u.csv, files: [t.csv], outputs: [u.csv]}}",
        "t: {kind: analyse, needs: [s], with: {tables: {l: {least: {of: y}}, f: {fit: {x: x, y: y}}, all: {}}}}",
    ]);
    sandbox.write("t.csv", "x,y\n1,-nan\n2,5\n3,3\n4,NaN\n");
    sandbox.run("run e.yaml").ok().warns("`y` is NaN in 2 of 4 rows").warns("1 of 1 fits have no result");
    assert_eq!(sandbox.read("reports/e/l.csv"), "x,y\n3,3\n");
    for claim in ["below: 9", "above: 0", "value: nan"] {
        let claimed = Sandbox::with(
            &sandbox.read("e.yaml").replace("all: {}}}", &format!("all: {{}}}}}}, expect: {{all.y: {{{claim}}}}}")),
        );
        claimed.write("t.csv", sandbox.read("t.csv"));
        claimed.run("run e.yaml").exits(1).says("no finite value");
    }
}

#[test]
fn a_forgotten_gather_and_an_empty_panel_are_reported() {
    let each = stage("s", "sweep: {n: [1, 2]}", "$n");
    let plot = "t: {kind: analyse, needs: [s], with: {figures: {f: {panels: [{x: n, y: y}]}}}}";
    let sum = "u: {kind: command, needs: [s], with: {run: cat inputs/s/*/results.json}}";
    Sandbox::of(&[&each, plot, sum])
        .run("check e.yaml")
        .ok()
        .warns("add `n` to its `gather`")
        .warns("add `gather: [n]`");

    let sandbox =
        Sandbox::of(&[&each, &plot.replace("[s],", "[s], gather: [n],").replace("y: y", "y: y, where: {n: 7}")]);
    sandbox.run("check e.yaml").ok().warns("`n` is never 7");
    sandbox.edit("e.yaml", "{n: 7}", "{y: 7}");
    for _ in 0..2 {
        sandbox.run("run e.yaml").ok().warns("panel 1: no row has `y` = 7, and it is empty");
    }
    sandbox.append("strict: true");
    sandbox.run("run e.yaml").exits(1).says("it is empty");
    sandbox.edit("e.yaml", "where:", "optional: true, where:");
    sandbox.run("run e.yaml").ok().unwarned();
}

#[test]
fn no_two_folders_differ_only_in_case() {
    let sandbox = Sandbox::of(&[&stage("s", "sweep: {v: [ab, AB]}", "1")]);
    sandbox.run("run e.yaml").ok();
    let names: std::collections::HashSet<String> =
        sandbox.tree("reports/e/s").keys().map(|name| name.to_lowercase()).collect();
    assert_eq!(names.len(), 2);
}
