//! Gluing with the least waves, against reference values, the constraints and perturbation theory.

use super::cases::*;
use super::curvature::{along_rays, constraints, cubes, violations};
use crate::sandbox::{Sandbox, number};
use harness::deform::Solution;
use harness::spectral::Quadrature;
use serde_json::Value;

const PAPER: &[Hole] = &[(2.0, [0.0, 0.0, 2.0], NONE, NONE), (2.0, [0.0, 0.0, -2.0], NONE, NONE)];

fn glue(sandbox: &Sandbox, holes: &[Hole], shell: [u32; 2], flags: &str) -> Value {
    let run = format!("run glue.yaml --json {} --set 'shell={shell:?}' {flags}", set(holes));
    sandbox.run(&run).ok().unwarned().results("iterate")
}

fn without_figure() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("glue.yaml", "{name: mine, extends: glue, stages: {figure: null}}");
    sandbox
}

/// δM with `energy`, its limit, and the sum of squares with `burst`, from an independent implementation in NumPy. That
/// takes g itself as the perturbation, and has the fields answer as in flat space, so its δM may be a little higher.
#[test]
fn every_reference_value_is_met_or_bettered() {
    let sandbox = without_figure();
    for (holes, shell, delta_mass, limit, squares) in [
        (PAPER, [25, 45], 2.885e-6, Some(2.738e-6), 6.55e-8),
        (PAPER, [8, 80], -5.407e-7, Some(-9.6e-7), 7.79e-10),
        (PAPER, [5, 50], -1.425e-5, Some(-3.0e-5), 1.47e-8),
        (SPIN, [2, 20], -1.647e-6, None, 7.31e-10),
        (QC0, [10, 20], -2.324e-4, None, 8.31e-7),
        (ALIGNED, [30, 60], -1.446e-5, None, 3.96e-8),
    ] {
        let size = if holes == QC0 || holes == ALIGNED { "--set radial=64 --set angular=10" } else { "" };
        let least = glue(&sandbox, holes, shell, &format!("{size} --set minimise=energy"));
        let excess = (number(&least, "delta_mass") - delta_mass) / f64::abs(delta_mass);
        assert!((-0.1..1e-3).contains(&excess), "{least}");
        assert!(number(&least, "least_delta_mass") < number(&least, "delta_mass"), "{least}");
        assert!(limit.is_none_or(|limit| (number(&least, "least_delta_mass") / limit - 1.0).abs() < 0.02), "{least}");

        let quiet = glue(&sandbox, holes, shell, &format!("{size} --set minimise=burst"));
        assert!((number(&quiet, "burst_squares") / squares - 1.0).abs() < 0.01, "{quiet}");
    }
}

/// The two sides share no code: one is solved for with the full constraints, and the other is an integral of waves.
#[test]
fn the_change_in_the_rest_mass_is_the_energy_of_the_waves() {
    let sandbox = without_figure();
    for (holes, shell, tolerance) in [(PAPER, [25, 45], 2e-3), (QC0, [10, 20], 3e-3), (PRECESSING, [15, 30], 5e-3)] {
        let found = glue(&sandbox, holes, shell, "--set radial=64 --set angular=8");
        let miss = number(&found, "perturbative_delta_mass") / number(&found, "delta_rest_mass") - 1.0;
        assert!(miss.abs() < tolerance, "{found}");

        let table = sandbox.read("reports/mine/burst.csv");
        let energies = table.lines().skip(1).map(|line| line.split(',').nth(2).unwrap().parse::<f64>().unwrap());
        assert!((energies.sum::<f64>() / number(&found, "burst_energy") - 1.0).abs() < 1e-12);
    }
}

#[test]
fn shaped_data_solve_both_constraints() {
    let sandbox = without_figure();
    glue(&sandbox, PRECESSING, [15, 30], "--set radial=72 --set angular=12 --set minimise=burst");
    let centres = along_rays([14.0, 15.2, 16.0, 19.0, 23.0, 27.0, 29.8, 31.0]);
    let [hamiltonian, momentum] = violations(&sandbox, &centres, 1.0 / 64.0);
    assert!(hamiltonian < 1e-8 && momentum < 1e-8, "{hamiltonian} {momentum}");
}

#[test]
fn shaped_data_are_the_punctures_own_inside_and_leave_them_smoothly() {
    let sandbox = without_figure();
    glue(&sandbox, SPIN, [2, 20], "--set minimise=burst");
    let points = along_rays([1.0, 2.0, 2.004, 2.008]);
    let glued = sandbox.eval(&points, "--adm");
    let unglued = Sandbox::shipped("punctures");
    unglued.run(&format!("run punctures.yaml {}", set(SPIN))).ok();
    let change = |(a, b): (&Vec<f64>, Vec<f64>)| (0..12).map(|k| (a[k] - b[k]).abs()).fold(0.0, f64::max);
    let changes: Vec<f64> = glued.iter().zip(unglued.eval(&points, "--adm")).map(change).collect();
    let [inside, edge, near, further] = [0, 1, 2, 3].map(|k| changes[6 * k..][..6].iter().fold(0.0, |a, b| b.max(a)));
    assert!(inside == 0.0 && edge < 1e-14, "{inside} {edge}");
    // Three derivatives are continuous if the change starts as the fourth power of the depth.
    assert!(((further / near).log2() - 4.0).abs() < 0.2, "{near} {further}");
}

#[test]
fn the_error_of_a_shaped_delta_mass_covers_its_scatter() {
    let sandbox = without_figure();
    let solve = |size: &str| glue(&sandbox, PAPER, [5, 50], &format!("--set minimise=energy --set tolerance=1 {size}"));
    let best = number(&solve("--set radial=176"), "delta_mass");
    for (radial, angular) in [(48, 8), (64, 12), (96, 16), (128, 32)] {
        let found = solve(&format!("--set radial={radial} --set angular={angular}"));
        assert!((number(&found, "delta_mass") - best).abs() < number(&found, "delta_mass_error"), "{found}");
    }
}

/// The largest |H| by finite differences, and the mass ∫ H dV/16π that it could hide, for axisymmetric data.
fn hidden_mass(solution: &Solution) -> (f64, f64) {
    let [a, b] = <[f64; 2]>::from(solution.shell());
    let [radial, polar] = [64, 10].map(Quadrature::gauss_legendre);
    let mut largest = 0.0_f64;
    let mut mass = 0.0;
    for (xi, weight) in radial.nodes.iter().zip(&radial.weights) {
        // The waves' length grows with the radius. No cube may cross an edge, where the join has only three derivatives.
        // A power of two keeps its points exact.
        let rho = a * (b / a).powf(0.5 * (1.0 + xi));
        let step = (rho / 1024.0).min((rho - a) / 4.0).min((b - rho) / 4.0).log2().floor().exp2();
        let centre = |cos: &f64| {
            [(1.0 - cos * cos).sqrt(), 0.0, *cos].map(|n| (rho * n * f64::exp2(40.0)).round() / f64::exp2(40.0))
        };
        let data = solution.evaluate(&cubes(&polar.nodes.iter().map(centre).collect::<Vec<_>>(), step), false).unwrap();
        let data: Vec<Vec<f64>> = data.iter().map(|data| [data.components, data.curvature].concat()).collect();
        for (cube, angle) in data.chunks(125).zip(&polar.weights) {
            let [hamiltonian, ..] = constraints(cube, step);
            largest = largest.max(hamiltonian.abs());
            mass += hamiltonian * (b / a).ln() * rho.powi(3) * weight * angle / 16.0;
        }
    }
    (largest, mass)
}

#[test]
fn every_negative_delta_mass_of_least_energy_is_confirmed_by_finite_differences() {
    let sandbox = Sandbox::shipped("least_energy");
    let run = sandbox.run("run least_energy.yaml --json").ok().unwarned();
    for stage in run.stages().iter().filter(|stage| stage["results"]["delta_mass"].as_f64().is_some_and(|x| x < 0.0)) {
        let results = &stage["results"];
        assert!(number(results, "delta_mass") < -100.0 * number(results, "delta_mass_error"), "{stage}");
    }

    let files =
        sandbox.tree("reports/least_energy/least").into_keys().filter(|file| file.ends_with("solution.parquet"));
    let solutions =
        files.map(|file| harness::export::read_solution(sandbox.path("reports/least_energy/least").join(file)));
    let is_negative = |solution: &Solution| solution.exterior().delta_mass < 0.0;
    let negative: Vec<Solution> = solutions.map(Result::unwrap).filter(is_negative).collect();
    assert!(negative.len() >= 12);
    for solution in negative {
        let (largest, hidden) = hidden_mass(&solution);
        let delta_mass = solution.exterior().delta_mass;
        // The differences' own round-off has either sign, and reaches 2% of the least |δM|.
        assert!(largest < 1e-7 && hidden.abs() < 0.05 * -delta_mass, "{delta_mass} {largest} {hidden}");
    }
}

#[test]
fn round_off_in_the_free_waves_is_counted_or_named_and_is_no_stall() {
    let sandbox = without_figure();
    let wide = |radial: u32| {
        sandbox.run(&format!(
            "run glue.yaml --json --set shell=[10,1000] --set minimise=burst --set angular=8 --set radial={radial}"
        ))
    };
    let [coarse, fine] = [216, 256].map(|radial| wide(radial).ok().results("iterate"));
    let scatter = (number(&coarse, "delta_mass") - number(&fine, "delta_mass")).abs();
    assert!(scatter < number(&coarse, "delta_mass_error") + number(&fine, "delta_mass_error"), "{coarse} {fine}");
    wide(448).warns("round-off may have moved the free waves");

    let lone = glue(&sandbox, &[(1.0, NONE, NONE, NONE)], [25, 45], "--set minimise=burst --set angular=8");
    assert!(number(&lone, "burst_energy") < 1e-28, "{lone}");
}

/// The limit belongs to the holes and the shell alone.
#[test]
fn the_least_delta_mass_does_not_depend_on_the_gluing() {
    let sandbox = without_figure();
    let least = |holes: &[Hole], flags: &str| {
        let run = sandbox.run(&format!("run glue.yaml --json {} {flags}", set(holes)));
        number(&run.ok().results("iterate"), "least_delta_mass")
    };
    let [coarse, fine] = ["auto", "256"]
        .map(|radial| least(PAPER, &format!("--set shell=[25,2500] --set radial={radial} --set angular=8")));
    assert!((coarse / fine - 1.0).abs() < 1e-4, "{coarse} {fine}");
    // Static waves fall off so fast that the outer edge no longer matters.
    let widest = least(PAPER, "--set shell=[25,250000] --set angular=8");
    assert!((widest / fine - 1.0).abs() < 1e-3, "{widest} {fine}");

    let light = [8.0, -8.0].map(|z| (0.05, [0.0, 0.0, z], NONE, NONE));
    let flags = "--set shell=[10,20] --set angular=64 --set minimise=burst";
    let [few, many] = [4, 12].map(|degree| least(&light, &format!("{flags} --set wave_degree={degree}")));
    assert!((few / many - 1.0).abs() < 0.01, "{few} {many}");
}

#[test]
fn a_formula_whose_mass_is_misstated_does_not_pass_for_a_lower_mass() {
    let psi = "1 + 1/sqrt(x^2 + y^2 + (z - 2)^2) + 1/sqrt(x^2 + y^2 + (z + 2)^2)";
    let stage =
        |mass| format!("b: {{kind: background, with: {{shell: auto, interior: {{mass: {mass}, psi: '{psi}'}}}}}}");
    Sandbox::of(&[&stage(4.0)]).run("run e.yaml").ok().unwarned();
    Sandbox::of(&[&stage(4.000001)]).run("run e.yaml").ok().warns("not 4.000001");
}

#[test]
fn a_formula_with_holes_beyond_the_inner_edge_or_a_growing_term_is_named() {
    let run = |psi: &str| {
        let stage = format!("b: {{kind: background, with: {{shell: [5, 15], interior: {{mass: 1, psi: '{psi}'}}}}}}");
        Sandbox::of(&[&stage]).run("run e.yaml").ok()
    };
    let with_a_light_hole = |z: f64| run(&format!("1 + 0.4999995/rho + 5e-7/sqrt(x^2 + y^2 + (z - {z})^2)"));
    with_a_light_hole(4.9).unwarned();
    with_a_light_hole(8.0).warns("beyond the inner radius 5");
    with_a_light_hole(20.0).warns("beyond the inner radius 5");
    run("1 + 0.5/rho + 1e-12*(3*z^2 - rho^2)").warns("does not fall off");
}

#[test]
fn a_formula_in_angles_has_the_data_of_its_cartesian_twin_on_the_axis() {
    let on_axis = [[0.0, 0.0, 10.0], [1.2e-15, 0.0, -10.0], [1e-6, -1e-5, 7.0], [0.0, 0.0, 3.0], [1e-14, 0.0, -3.0]];
    let data = |term: &str| {
        let sandbox = of_formula(term);
        sandbox.run("run glue.yaml --set shell=[5,15] --set radial=64 --set angular=6").ok();
        sandbox.eval(&on_axis, "--derivatives").concat()
    };
    let [angles, twin] = ["0.1*sin(2*theta)*cos(phi)/rho^3", "0.2*x*z/rho^5"].map(data);
    assert!(angles.iter().zip(&twin).all(|(a, b)| (a - b).abs() < 1e-9), "{angles:?} {twin:?}");
}

#[test]
fn a_spoiled_measure_is_named() {
    let fast = set(&[(1.0, NONE, [0.0, 0.0, 0.8], NONE)]);
    let flags = "--set shell=[10,40] --set radial=80 --set angular=16 --set minimise=energy";
    without_figure().run(&format!("run glue.yaml {fast} {flags}")).ok().warns("their waves may not be the least");
}

/// More terms sharpen the fronts, which hold a steady share of the power. The Weyl tensor of the data, by finite
/// differences, gives spacings of 0.34 and 0.38.
#[test]
fn the_spacing_sees_the_front_at_the_outer_edge() {
    for terms in [16, 32] {
        let flags = format!("--set minimise=burst --set wave_terms={terms} --set radial=160 --set angular=8");
        let spacing = number(&glue(&without_figure(), PAPER, [25, 45], &flags), "spacing");
        assert!((0.3..0.45).contains(&spacing), "{terms} {spacing}");
    }
}

#[test]
fn the_spacing_does_not_jump_with_the_band_limit() {
    let [coarse, fine] = [64, 80].map(|radial| {
        let flags = format!("--set minimise=burst --set radial={radial} --set angular=8");
        number(&glue(&without_figure(), PAPER, [40, 48], &flags), "spacing")
    });
    assert!((coarse / fine - 1.0).abs() < 0.3, "{coarse} {fine}");
}

/// glue.yaml, on a formula of mass 1 with this further term.
fn of_formula(term: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let background = format!("{{needs: [], with: {{interior: {{mass: 1, psi: '1 + 0.5/rho + {term}'}}}}}}");
    let stages = format!("{{punctures: null, figure: null, background: {background}}}");
    sandbox.write("glue.yaml", format!("{{name: glue, extends: glue, params: {{holes: null}}, stages: {stages}}}"));
    sandbox
}

#[test]
fn a_formulas_round_off_is_in_the_error_of_delta_mass() {
    let found = |amplitude: f64| {
        let run =
            of_formula(&format!("{amplitude}*Y(2,0)*(25/rho)^3")).run("run glue.yaml --json --set minimise=burst");
        let summary = run.ok().results("iterate");
        ["delta_mass", "delta_mass_error"].map(|name| number(&summary, name) / amplitude.powi(2))
    };
    let [[strong, _], [weak, error]] = [1e-5, 1e-7].map(found);
    assert!((weak - strong).abs() < error, "{strong} {weak} {error}");
}

#[test]
fn a_burst_above_the_free_waves_is_named() {
    let sandbox = of_formula("100*Y(6,0)/rho^7");
    let run = "run glue.yaml --set shell=[10,20] --set minimise=burst";
    sandbox.run(run).ok().warns("raise `wave_degree`");
    sandbox.run(&format!("{run} --set wave_degree=6")).ok().unwarned();

    let lone = of_formula("1e-3*Y(12,0)*(10/rho)^13").run(&format!("{run} --json")).ok();
    let summary = lone.warns("raise `wave_degree`").results("iterate");
    assert!((number(&summary, "burst_energy") / number(&summary, "delta_mass")) > 0.5, "{summary}");
}

#[test]
fn free_waves_that_round_off_hides_are_named() {
    let wide = format!("run glue.yaml {} --set shell=[2,400]", set(SPIN));
    without_figure().run(&format!("{wide} --set minimise=energy")).ok().warns("`minimise` did nothing");
    // The blend has no burst to speak of.
    let quiet = without_figure().run(&format!("{wide} --set minimise=burst")).ok();
    assert!(!quiet.err.contains("`minimise`"), "{}", quiet.err);

    let smooth = "run glue.yaml --set minimise=burst --set order=12 --set angular=8";
    without_figure().run(smooth).exits(1).says("so high an `order`");
}

#[test]
fn free_waves_that_cannot_be_had_are_refused_with_the_cure() {
    let sandbox = without_figure();
    for (flags, cause) in [
        ("--set minimise=least", "energy"),
        ("--set wave_terms=8", "`wave_terms` needs `minimise"),
        ("--set minimise=burst --set wave_terms=0", "between 1 and 64"),
        ("--set minimise=burst --set wave_degree=1", "between 2 and 16"),
        ("--set minimise=burst --set radial=24", "a radial band-limit of 32 or more"),
        ("--set minimise=burst --set wave_degree=6 --set angular=4", "an angular band-limit of 6 or more"),
        ("--set minimise=burst --set shell=[3,30]", "well outside the horizon"),
        ("--set shell=near", "or `auto`"),
    ] {
        sandbox.run(&format!("check glue.yaml {flags}")).exits(2).says(cause);
    }
}

#[test]
fn a_first_try_works() {
    let sandbox = without_figure();
    let automatic = "--set shell=auto --set radial=auto --set angular=auto --set minimise=burst";
    let fitted = |holes: &[Hole]| {
        let found = sandbox.run(&format!("run glue.yaml --json {} {automatic}", set(holes))).ok().unwarned();
        ["inner", "outer"].map(|name| number(&found.results("iterate"), name))
    };
    assert_eq!(fitted(PAPER), [20.0, 60.0]);
    assert_eq!(fitted(FAR), [150.0, 450.0]);

    let close = [1.0, -1.0].map(|z| (0.5, [0.0, 0.0, z], NONE, NONE));
    glue(&sandbox, &close, [10, 300], "--set radial=auto --set angular=auto --set minimise=burst");

    // A δM that is too small to measure is no error.
    let far = format!("run glue.yaml {} --set shell=[400,800] --set radial=64 --set angular=8", set(ALIGNED));
    sandbox.run(&far).ok().warns("only a bound");

    let near = set(&[(0.03, [0.0, 0.0, 23.8], NONE, NONE), (0.97, [0.0, 0.0, -0.74], NONE, NONE)]);
    let failed = sandbox.run(&format!("run glue.yaml {near} --set radial=48 --set angular=auto")).exits(1);
    failed.says("`shell: auto` gives [72, 216]").says("stopped at (48, 8)");
    sandbox.run(&format!("run glue.yaml {near} --set radial=64 --set angular=12 --set shell=auto")).ok();
}

/// Only terms below the punctures' own error are left out, so the residual is that error.
#[test]
fn moving_holes_are_solved_on_the_terms_that_matter() {
    let found = glue(&without_figure(), QC0, [10, 20], "");
    assert_eq!([&found["radial"], &found["angular"]], [128, 32]);
    assert!(number(&found, "radial_used") < 100.0 && number(&found, "angular_used") < 20.0, "{found}");
    // From an independent implementation in NumPy.
    assert!((number(&found, "delta_mass") - 2.92122165e-4).abs() < 1e-9 && number(&found, "residual") < 1e-10);
}
