//! Apparent horizons, through the program.

use super::cases::*;
use crate::sandbox::{Ended, Sandbox, number};
use std::collections::BTreeMap;

const EXPERIMENT: &str = "name: e
params: {holes: []}
stages:
  punctures: {kind: punctures, with: {holes: $holes}}
  results: {kind: analyse, needs: [punctures], with: {keep: [punctures/solution.parquet]}}
";

type Row = BTreeMap<String, f64>;

/// The rows of `harness horizons`, by their `holes`.
fn rows(ended: &Ended) -> BTreeMap<String, Row> {
    let mut lines = ended.out.lines().map(|line| line.split(',').map(|cell| cell.trim_matches('"')));
    let names: Vec<&str> = lines.next().unwrap().collect();
    let row = |cells: Vec<&str>| {
        let numbers = names.iter().zip(&cells).filter_map(|(name, cell)| Some((name.to_string(), cell.parse().ok()?)));
        (cells[0].to_owned(), numbers.collect())
    };
    lines.map(|cells| row(cells.collect())).collect()
}

fn solved(flags: &str) -> Sandbox {
    let sandbox = Sandbox::with(EXPERIMENT);
    sandbox.run(&format!("run e.yaml {flags}")).ok();
    sandbox
}

fn horizons(sandbox: &Sandbox) -> Ended {
    sandbox.run("horizons reports/*/solution.parquet")
}

fn of(holes: &[Hole]) -> Ended {
    horizons(&solved(&set(holes)))
}

fn at_rest(mass: f64, z: f64) -> [Hole; 2] {
    [(mass, [0.0, 0.0, z], NONE, NONE), (mass, [0.0, 0.0, -z], NONE, NONE)]
}

/// The light hole makes a small dent, whose share of the changes grows from l = 16 to l = 28.
#[test]
fn the_band_limit_rises_past_a_stall() {
    let holes = [(1.0, NONE, NONE, NONE), (0.001, [0.55, 0.0, 0.0], NONE, NONE)];
    let found = rows(&of(&holes).ok().unwarned());
    assert!(found["1"]["angular"] > 28.0 && found["1"]["area_error"] < 1e-10 * found["1"]["area"], "{found:?}");
}

/// `glue.yaml` with another background, and a `horizons` stage.
fn glued(background: &str) -> Sandbox {
    Sandbox::of(&[
        &format!("background: {{kind: background, with: {{{background}}}}}"),
        "radius: {kind: radius, needs: [background]}",
        "basis: {kind: basis, needs: [radius], with: {radial: 64, angular: 12}}",
        "assembly: {kind: assembly, needs: [basis]}",
        "solve: {kind: solve, needs: [assembly]}",
        "iterate: {kind: iterate, needs: [solve]}",
        "horizons: {kind: horizons, needs: [iterate]}",
    ])
}

/// The area, the spin and the mass are from an independent implementation in NumPy.
#[test]
fn areas_and_spins_are_those_of_the_numpy_implementation() {
    type Expected<'a> = &'a [(&'a str, f64, f64, f64)];
    let cases: [(&[Hole], Expected); 10] = [
        (SPIN, &[("1", 45.5004835516, 0.4, 0.97436765356)]),
        (BOOST, &[("1", 50.76093627781, 0.0, 1.00491628536)]),
        (QC0, &[("1", 13.42591519646, 2.0891e-7, 0.51681727538)]),
        (
            ALIGNED,
            &[("1", 15.03594468423, 0.09510051666, 0.55379533817), ("2", 9.43672300894, 0.09160199897, 0.44599481959)],
        ),
        (
            PRECESSING,
            &[("1", 18.88448362606, 0.1640130094, 0.62737166597), ("2", 8.10792730238, 0.07000175965, 0.41097070013)],
        ),
        (FAST, &[("1", 8.1383912536, 0.22500488438, 0.48998047283)]),
        (RATIO_100, &[("1", 49.3375108032, 0.0, 0.99072629445), ("2", 0.00518339558, 0.0, 0.01015482046)]),
        (&at_rest(2.0, 2.0), &[("1", 314.15852097311, 0.0, 2.49999703818)]),
        (&at_rest(0.5, 0.25), &[("1", 28.2733430161, 0.0, 0.74998685811), ("1 2", 50.08954844905, 0.0, 0.99824841804)]),
        (&at_rest(1.0, 0.765), &[("1 2", 196.456782995, 0.0, 1.97696320520)]),
    ];
    for (holes, expected) in cases {
        let found = rows(&of(holes).ok().unwarned());
        let has_common = expected.iter().any(|row| row.0 == "1 2");
        assert_eq!(found.len(), holes.len() + usize::from(has_common), "{holes:?}");
        for (label, area, spin, mass) in expected {
            let row = &found[*label];
            assert!((row["area"] / area - 1.0).abs() < 1e-9 && row["area_error"] < 1e-10 * area, "{row:?}");
            assert!((row["spin"] - spin).abs() < 1e-10 && (row["mass"] / mass - 1.0).abs() < 1e-9, "{row:?}");
        }
        // About a puncture, the flat rotations give exactly its Bowen–York spin.
        for (k, (.., spin)) in holes.iter().enumerate() {
            for (axis, spin) in ["x", "y", "z"].into_iter().zip(spin) {
                assert!((found[&(k + 1).to_string()][&format!("coordinate_spin_{axis}")] - spin).abs() < 1e-10);
            }
        }
    }
}

#[test]
fn a_spinning_common_horizon_does_not_depend_on_the_axes() {
    let holes = [
        (0.5, [0.3, 0.0, 0.0], [0.0, 0.2, 0.0], [0.0, 0.0, 0.1]),
        (0.4, [-0.3, 0.0, 0.0], [0.0, -0.2, 0.0], [0.05, 0.0, 0.0]),
    ];
    let [plain, moved] = [of(&holes), of(&turned_and_moved(&holes, [3.0, -1.0, 2.0]))].map(|ended| rows(&ended.ok()));
    for (name, tolerance) in [("area", 1e-8), ("spin", 1e-9), ("least_radius", 1e-5), ("greatest_radius", 1e-5)] {
        assert!((plain["1 2"][name] - moved["1 2"][name]).abs() < tolerance, "{name}: {plain:?} {moved:?}");
    }
    // The momentum constraint conserves Σ (x × P + S).
    assert!((plain["1 2"]["coordinate_spin_z"] - 0.22).abs() < 1e-10);
}

/// Holes of mass 1 at rest share a horizon up to a distance between 1.53 and 1.535.
#[test]
fn no_horizon_and_a_failed_search_are_different_answers() {
    let none = of(&at_rest(1.0, 0.7675)).ok().unwarned().says("there is no common horizon around holes 1 2: the exp");
    assert_eq!(rows(&none).len(), 2);
    of(&at_rest(1.0, 3.0)).ok().says("there is no common horizon around holes 1 2: they lie too far apart");

    // The surfaces would have to bend around a very light hole, just outside the horizon of the other.
    let failed = of(&[(1.0, NONE, NONE, NONE), (1e-3, [0.0, 0.0, 0.51], NONE, NONE)]).exits(1);
    assert!(!failed.err.contains("there is no"), "{}", failed.err);
    failed.says("the search for a horizon around holes 1 2 failed");
}

#[test]
fn horizons_nest_and_take_in_a_light_neighbour() {
    let on_axis = |mass: f64, z: f64| (mass, [0.0, 0.0, z], NONE, NONE);
    let nested = rows(&of(&[on_axis(0.33, 0.6), on_axis(0.33, 0.0), on_axis(0.33, 0.15)]).ok().unwarned());
    assert_eq!(Vec::from_iter(nested.keys()), ["1", "1 2 3", "2", "2 3", "3"]);
    // Penrose's inequality
    assert!(nested["2 3"]["mass"] < nested["1 2 3"]["mass"] && nested["1 2 3"]["mass"] < 0.99);

    of(&[on_axis(1.0, 0.0), on_axis(1.0, 1.45), on_axis(0.01, -0.85)]).ok().says("holes 1 2 3: they lie too far apart");

    let light = rows(&of(&[on_axis(0.5, 0.25), on_axis(0.5, -0.25), (1e-3, [0.2, 0.0, 0.0], NONE, NONE)]).ok());
    assert_eq!(Vec::from_iter(light.keys()), ["1", "1 2 3", "2", "3"]);
}

/// It is Schwarzschild's hole of the mass m (1 + M/2d).
#[test]
fn a_very_light_hole_far_from_the_origin_keeps_its_digits() {
    let found = rows(&of(&[(1.0, NONE, NONE, NONE), (1e-12, [6.0, 8.0, 0.0], NONE, NONE)]).ok().unwarned());
    assert!((found["2"]["mass"] / 1.05e-12 - 1.0).abs() < 1e-11, "{found:?}");
}

#[test]
fn the_shape_of_a_lone_hole_is_the_sphere_of_radius_half_its_mass() {
    let sandbox = solved(&set(&[(3.0, [1.0, 2.0, 3.0], NONE, NONE)]));
    sandbox.run("horizons reports/e/solution.parquet --shape shape.csv").ok();
    let shape = sandbox.read("shape.csv");
    assert!(shape.starts_with("holes,theta,phi,radius,x,y,z\n") && shape.lines().count() == 1 + 25 * 49);
    for line in shape.lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.trim_matches('"').parse().unwrap()).collect();
        let [_, theta, phi, radius, _, y, z] = cells[..] else { panic!("{line}") };
        let expected = [1.5, 2.0 + 1.5 * theta.sin() * phi.sin(), 3.0 + 1.5 * theta.cos()];
        assert!([radius, y, z].iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10), "{line}");
    }
    sandbox.run("horizons reports/e/solution.parquet --shape shape.txt").exits(2).says(".csv or .parquet");
    sandbox.run("horizons reports/e/solution.parquet --shape reports/e/solution.parquet").exits(2).says("overwrite");
}

#[test]
fn a_horizon_may_lie_in_the_shell_or_beyond_it() {
    let holes = "holes: [{mass: 0.5, position: [0, 0, 0.02]}, {mass: 0.5, position: [0, 0, -0.02]}]";
    let masses = |shell: &str| {
        let run = glued(&format!("{holes}, shell: {shell}")).run("run e.yaml --json").ok();
        let horizon = run.results("horizons")["mass"].as_array().unwrap().last().unwrap().as_f64().unwrap();
        (horizon, number(&run.results("iterate"), "mass"))
    };
    // Beyond the shell it is Schwarzschild's own.
    let (horizon, exterior) = masses("[0.2, 0.45]");
    assert!((horizon - exterior).abs() < 1e-12 && (exterior - 1.0).abs() > 1e-6, "{horizon} {exterior}");
    // Within the shell, Penrose's inequality is strict.
    let (horizon, exterior) = masses("[0.3, 1]");
    assert!((1e-10..1e-4).contains(&(exterior - horizon)), "{horizon} {exterior}");
}

/// Misner's throats are the spheres of radius 1/sinh μ about z = ±coth μ.
#[test]
fn misners_throats_are_spheres() {
    // The second pair nearly touch, inside a common horizon.
    for (mu, shell, count) in [(2.0_f64, [15, 45], 2), (0.3, [150, 450], 3)] {
        let sandbox = glued(&format!("misner: {{mu: {mu}}}, shell: {shell:?}"));
        let found = sandbox.run("run e.yaml --json").ok().unwarned().results("horizons");
        for name in ["least_radius", "greatest_radius"] {
            let radii = found[name].as_array().unwrap();
            assert_eq!(radii.len(), count);
            assert!(
                radii[..2].iter().all(|radius| (radius.as_f64().unwrap() * mu.sinh() - 1.0).abs() < 1e-9),
                "{found}"
            );
        }
    }
}

/// The centre of mass lies outside the heavy hole's horizon, whose mass is near m (1 + m′/2d).
#[test]
fn the_finder_climbs_to_a_pole_of_a_formula() {
    let psi = "1 + 0.5/sqrt(x^2 + y^2 + z^2) + 0.05/sqrt(x^2 + y^2 + (z - 8)^2)";
    let sandbox = glued(&format!("interior: {{psi: '{psi}', mass: 1.1}}, shell: [25, 45]"));
    sandbox.append("  results: {kind: analyse, needs: [iterate], with: {keep: [iterate/solution.parquet]}}");
    let found = sandbox.run("run e.yaml --json").ok().results("horizons");
    assert!((number(&found, "mass") - 1.00625).abs() < 1e-6 && number(&found, "centre_z").abs() < 1e-6, "{found}");
    sandbox.run("export reports/e/solution.parquet --min -2 --max 2 --points 4 --fill 0.3").ok().warns("does nothing");
}

#[test]
fn a_formula_has_its_outermost_horizon_found() {
    let sandbox = glued(
        "interior: {psi: '1 + 0.25/sqrt(x^2 + y^2 + (z - 0.25)^2) + 0.25/sqrt(x^2 + y^2 + (z + 0.25)^2)', mass: 1}, shell: [5, 18]",
    );
    let found = sandbox.run("run e.yaml --json").ok().results("horizons");
    // From an independent implementation in NumPy.
    assert!((number(&found, "area") / 50.08954844905 - 1.0).abs() < 1e-9, "{found}");
}

#[test]
fn a_hole_is_given_by_its_horizon_mass() {
    // The horizon masses of `ALIGNED` must give back its bare masses, and `FAST` has S/M² = 0.937.
    for (holes, horizon_masses) in [(ALIGNED, [0.55379533817, 0.44599481959]), (FAST, [0.48998047283; 2])] {
        let mut flag = set(holes);
        for (hole, mass) in holes.iter().zip(horizon_masses) {
            flag = flag.replacen(&format!("\"mass\":{}", hole.0), &format!("\"horizon_mass\":{mass}"), 1);
        }
        let sandbox = solved(&flag);
        let shown = sandbox.run(&format!("show e.yaml punctures holes --csv - {flag}")).ok().rows();
        assert!(shown.iter().zip(holes).all(|(row, hole)| (row[1] - hole.0).abs() < 1e-9), "{shown:?}");
        let found = rows(&horizons(&sandbox).ok());
        assert!((found["2"]["mass"] / horizon_masses[1] - 1.0).abs() <= 1e-10, "{found:?}");
    }

    let sandbox = Sandbox::with(EXPERIMENT);
    let refused =
        |hole: &str| sandbox.run(&format!("run e.yaml --set 'holes=[{{{hole}, position: [0, 0, 0]}}]'")).exits(2);
    refused("horizon_mass: 1, spin: [0, 0, 0.99]").says("stay below 0.9838");
    refused("horizon_mass: 1, target_mass: 1").says("`target_mass` and `horizon_mass` cannot both be given");
}

/// The horizons of `QC0` come within 0.187 of their punctures, where m/2 is 0.2265.
#[test]
fn a_fill_is_checked_against_the_true_horizon() {
    let sandbox = solved(&set(QC0));
    let export = |fill: f64| {
        sandbox
            .run(&format!(
                "export reports/e/solution.parquet --min=0.9,-0.25,-0.25 --max=1.4,0.25,0.25 --points 16 --fill {fill}"
            ))
            .ok()
    };
    export(0.19)
        .warns("cuts the horizon of the puncture at [1.168642873, 0.0, 0.0], which comes within 0.187 of it: use 0.15");
    export(0.185).unwarned();
}

/// The own horizons come within 0.147 of the punctures, and the common one within 0.326.
#[test]
fn a_fill_inside_a_common_horizon_is_told_from_one_that_shows() {
    let sandbox = solved(&set(&at_rest(0.5, 0.25)));
    let export = |fill: f64| {
        sandbox.run(&format!("export reports/e/solution.parquet --min -1 --max 1 --points 4 --fill {fill}")).ok()
    };
    export(0.2).warns("stays inside the common horizon, but cuts the own horizon");
    export(0.4).warns("--fill 0.4 cuts the horizon").says("use 0.26 or less");
}

#[test]
fn the_stage_needs_one_solution() {
    Sandbox::of(&["horizons: {kind: horizons}"])
        .run("check e.yaml")
        .exits(2)
        .says("needs one `iterate` or `punctures`");
}

/// Reflection symmetry leaves the punctures half a spacing below the grid.
#[test]
fn a_puncture_or_a_centre_just_outside_the_exported_boxes_is_named() {
    let sandbox = Sandbox::shipped("punctures");
    sandbox.run("run punctures.yaml --set 'holes=[{mass: 1, position: [0, 0, 0]}]'").ok();
    let export = |height: f64, flags: &str| {
        let grid = format!("--min=-1,-1,{height} --max=1,1,{} --points 17 {flags}", height + 2.0);
        sandbox.run(&format!("export reports/punctures/solution.parquet {grid}")).ok()
    };
    export(0.0625, "").warns("overshoots");
    export(0.0625, "--fill 0.05").warns("too coarse for the filled puncture");
    export(0.5, "").unwarned();

    let off_centre = |points: u32| {
        let grid = format!("--min 4 --max 12 --points {points} --levels 3 --centre 11.9,8,8");
        sandbox.run(&format!("export reports/punctures/solution.parquet {grid}")).ok()
    };
    off_centre(16).warns("misses --centre");
    off_centre(17).unwarned();
}
