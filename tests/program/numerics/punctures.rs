//! Puncture data, against reference values, closed forms and the constraints.

use super::cases::*;
use super::curvature::{along_rays, violations};
use crate::sandbox::{Sandbox, number};
use serde_json::Value;

pub struct Solved {
    sandbox: Sandbox,
    pub summary: Value,
    pub energy: f64,
    bare_masses: Vec<f64>,
    pub masses: Vec<f64>,
}

pub fn solve(flags: &str) -> Solved {
    let sandbox = Sandbox::shipped("punctures");
    let run = sandbox.run(&format!("run punctures.yaml --json {flags}")).ok().unwarned();
    let list = |name: &str| {
        let value = run.results("results")[name].clone();
        serde_json::from_value(value.clone()).unwrap_or_else(|_| vec![value.as_f64().unwrap()])
    };
    let summary = run.results("punctures");
    let [bare_masses, masses] = ["holes.bare_mass", "holes.puncture_mass"].map(list);
    Solved { sandbox, energy: number(&summary, "energy"), summary, bare_masses, masses }
}

/// The values are from an independent implementation in NumPy at (128, 64, 14), good to a few times 1e-10 or better.
#[test]
fn energies_and_masses_match_the_reference_in_any_frame() {
    let cases: [(&[Hole], f64, &[f64]); 8] = [
        (SPIN, 0.97460197397, &[0.97460197397]),
        (BOOST, 1.02469247323, &[1.00491629176]),
        (QC0, 1.00787644066, &[0.51681738867, 0.51681738867]),
        (ALIGNED, 0.98993065041, &[0.55383184755, 0.44615257091]),
        (PRECESSING, 1.00401709625, &[0.62751626473, 0.41106322159]),
        (FAST, 0.98406067283, &[0.4979995764, 0.4979995764]),
        (RATIO_100, 1.00024403850, &[0.99072629446, 0.01015482143]),
        (FAR, 0.99898222177, &[0.50010625248, 0.50010625248]),
    ];
    for (holes, energy, masses) in cases {
        for holes in [holes.to_vec(), turned_and_moved(holes, [7.0, -3.0, 11.0])] {
            let solved = solve(&set(&holes));
            assert!((solved.energy - energy).abs() < 1e-9, "{holes:?}: {}", solved.energy);
            assert!(solved.masses.iter().zip(masses).all(|(a, b)| (a - b).abs() < 1e-9), "{:?}", solved.masses);
            assert!(number(&solved.summary, "energy_error") < 1.1e-10);
        }
    }
}

/// To second order E = m + 2S²/5m³, and E = m + 5P²/8m with a puncture mass of m + P²/8m.
#[test]
fn small_spins_and_momenta_follow_their_expansions() {
    let spinning = solve(&set(&[(1.0, NONE, NONE, [0.0, 6e-4, 8e-4])]));
    assert!(((spinning.energy - 1.0) / 1e-6 - 0.4).abs() < 1e-5, "{}", spinning.energy);
    let moving = solve(&set(&[(1.0, NONE, [6e-4, 0.0, 8e-4], NONE)]));
    assert!(((moving.energy - 1.0) / 1e-6 - 0.625).abs() < 1e-5, "{}", moving.energy);
    assert!(((moving.masses[0] - 1.0) / 1e-6 - 0.125).abs() < 1e-5, "{:?}", moving.masses);
}

#[test]
fn finite_differences_confirm_both_constraints() {
    let holes = set(&turned_and_moved(PRECESSING, [0.1, 0.2, 0.0]));
    let [usual, fine] = ["1e-10", "1e-12"].map(|tolerance| solve(&format!("{holes} --set tolerance={tolerance}")));
    let found = |solved: &Solved| violations(&solved.sandbox, &along_rays([0.5, 4.0, 6.0, 20.0]), 1.0 / 256.0);
    assert!(found(&fine).iter().all(|violation| *violation < 1e-8), "{:?}", found(&fine));
    assert!((0.1..10.0).contains(&(found(&usual)[0] / number(&usual.summary, "residual"))));
    let angular_momentum = number(&solve(&set(QC0)).summary, "angular_momentum_z");
    assert!((angular_momentum - 2.0 * 1.168642873 * 0.3331917498).abs() < 1e-15);
}

#[test]
fn three_holes_on_a_circle_are_alike_and_solve_the_constraints() {
    let hole = |k: i32| {
        let (sin, cos) = (f64::from(k) * std::f64::consts::TAU / 3.0).sin_cos();
        (0.3, [3.0 * cos, 3.0 * sin, 0.0], [-0.08 * sin, 0.08 * cos, 0.0], [0.02 * cos, 0.02 * sin, 0.03])
    };
    let solved = solve(&format!("{} --set tolerance=1e-9", set(&[0, 1, 2].map(hole))));
    assert!(solved.masses.iter().all(|mass| (mass - solved.masses[0]).abs() < 1e-8), "{:?}", solved.masses);
    let found = violations(&solved.sandbox, &along_rays([0.5, 1.5, 5.0, 20.0]), 1.0 / 256.0);
    assert!(found[0] < 1e-6 && found[1] < 1e-9, "{found:?}");
}

/// 1.00787644066 is the energy of `QC0` among the references above.
#[test]
fn a_third_hole_of_vanishing_mass_leaves_the_binary() {
    let excess = |mass: f64| {
        let holes = [QC0, &[(mass, [1.0, 4.0, 3.0], NONE, NONE)]].concat();
        solve(&format!("{} --set tolerance=1e-7", set(&holes))).energy - 1.00787644066
    };
    let [larger, smaller] = [2e-3, 1e-3].map(excess);
    assert!(smaller > 5e-4 && (2.0 * smaller - larger).abs() < 1e-7, "{larger} {smaller}");
}

/// The first target is the puncture mass of `ALIGNED` among the references above.
#[test]
fn target_masses_are_met_and_give_back_the_bare_ones() {
    let flags = set(ALIGNED).replace("\"mass\":0.5184", "\"target_mass\":0.55383184755");
    let solved = solve(&flags);
    assert!((solved.masses[0] - 0.55383184755).abs() < 1e-10 && (solved.bare_masses[0] - 0.5184).abs() < 1e-9);
    let fast = solve("--set 'holes=[{target_mass: 1, position: [0, 0, 0], spin: [0, 0, 0.925]}]'");
    assert!((fast.masses[0] - 1.0).abs() < 1e-10);
    let binary = solve("--set 'holes=[{binary: {mass_ratio: 3, separation: 10, spins: [[0.5, 0, 0.5], [0, 0, 0]]}}]'");
    assert!(binary.masses.iter().zip([0.75, 0.25]).all(|(a, b)| (a - b).abs() < 1e-10));
}

/// However near or far it is, a companion of mass 1e-12 leaves the energy of `BOOST` among the references above.
#[test]
fn a_very_light_companion_leaves_the_heavy_hole() {
    for (distance, tolerance) in [(2e-3, 1e-3), (2e-3, 1e-10), (1e3, 1e-10)] {
        let pair = [BOOST[0], (1e-12, [distance, 0.0, 0.0], NONE, NONE)];
        let solved = solve(&format!("{} --set tolerance={tolerance}", set(&pair)));
        let error = (solved.energy - 1.02469247323).abs();
        assert!(error < number(&solved.summary, "energy_error") + 2e-11, "{distance}: {}", solved.summary);
    }
}

/// Far from a heavy hole, a light one is `SPIN` among the references above, in units of 1e-12.
#[test]
fn a_very_light_hole_is_itself_resolved() {
    let solved = solve(&set(&[(0.9e-12, NONE, NONE, [0.0, 0.0, 0.4e-24]), (1.0, [1e9, 0.0, 0.0], NONE, NONE)]));
    assert!((solved.masses[0] / 0.97460197397e-12 - 1.0).abs() < 2e-9, "{:?}", solved.masses);
}

/// Holes at a distance d act as one hole, but for terms in d². Far apart, E = E₁ + E₂, but for terms in 1/d.
#[test]
fn close_and_distant_pairs_reach_their_limits() {
    let halves = [1e-5, -1e-5].map(|x| (0.45, [x, 0.0, 0.0], NONE, [0.0, 0.0, 0.2]));
    assert!((solve(&set(&halves)).energy - 0.97460197397).abs() < 1e-9);

    let excess = |z: f64| {
        let pair = [(0.9, [0.0, 0.0, z], NONE, [0.4, 0.0, 0.0]), (1.0, [0.0, 0.0, -z], [0.0, 0.2, 0.0], NONE)];
        solve(&set(&pair)).energy - 0.97460197397 - 1.02469247323
    };
    assert!((2.0 * excess(6e4) - excess(3e4)).abs() < 1e-9);
}

/// Four holes within 1e-3 of each other are nearly one, whose source they all share.
#[test]
fn a_cluster_of_fast_spins_is_solved() {
    let energy = |holes: &[Hole]| solve(&format!("{} --set tolerance=1e-6", set(holes))).energy;
    let cluster = [0.0, 1e-4, 2e-4, 3e-4].map(|z| (0.025, [0.0, 0.0, z], NONE, [0.0, 0.0, 0.25]));
    assert!((energy(&cluster) - energy(&[(0.1, NONE, NONE, [0.0, 0.0, 1.0])])).abs() < 5e-6);
}

/// Near the limit of the spin, the target hardly depends on the bare mass, and a light neighbour shifts it far.
#[test]
fn a_target_near_the_fastest_spin_is_met_beside_a_neighbour() {
    let holes =
        "{target_mass: 1, position: [0, 0, 0], spin: [0, 0.92375, 0]}, {mass: 4e-4, position: [0, 0.034, 0.031]}";
    assert!((solve(&format!("--set 'holes=[{holes}]' --set tolerance=1e-7")).masses[0] - 1.0).abs() < 1e-7);
}

/// As the bare mass goes to zero, S/E² rises to 0.9282: Lovelace et al., Phys. Rev. D 78, 084017.
#[test]
fn a_spin_may_dwarf_the_bare_mass() {
    let spin = |mass: f64| solve(&set(&[(mass, NONE, NONE, [0.0, 0.0, 1.0])])).energy.powi(-2);
    assert!(spin(0.1) < spin(1e-3) && (spin(1e-3) - 0.9282).abs() < 5e-5);
}

#[test]
fn a_mass_ratio_of_1000_with_spin_is_solved_at_the_default_tolerance() {
    let solved = solve("--set 'holes=[{binary: {mass_ratio: 1000, separation: 10, spins: [[0, 0, 0.7], [0, 0, 0]]}}]'");
    assert!((solved.masses[1] * 1001.0 - 1.0).abs() < 1e-9, "{:?}", solved.masses);
    let found = violations(&solved.sandbox, &along_rays([1.0, 4.0, 6.0, 20.0]), 1.0 / 256.0);
    assert!(found.iter().all(|violation| *violation < 1e-7), "{found:?}");
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let [one, three] = [1, 3].map(|jobs| {
        let solved = solve(&format!("{} --jobs {jobs}", set(PRECESSING)));
        std::fs::read(solved.sandbox.path("reports/punctures/solution.parquet")).unwrap()
    });
    assert!(one == three);
}

#[test]
fn the_limits_on_holes_hold_before_any_work_and_at_any_count() {
    let check = |kind: &str, count: usize, last: &str| {
        let others: String = (1..count).map(|k| format!("{{mass: 1, position: [{k}, 0, 0]}}, ")).collect();
        let shell = if kind == "background" { ", shell: [2e4, 4e4]" } else { "" };
        Sandbox::of(&[&format!("s: {{kind: {kind}, with: {{holes: [{others}{last}]{shell}}}}}")]).run("check e.yaml")
    };
    let apart = "{mass: 1, position: [0, 0, 0]}";
    check("punctures", 10_000, apart).ok();
    for kind in ["punctures", "background"] {
        check(kind, 10_001, apart).exits(2).says("at most 10000 holes, not 10001");
        check(kind, 32, "{binary: {mass_ratio: 1, separation: 11}}").exits(2).says("at most 32 holes, not 33");
    }
    for count in [8, 33, 10_000] {
        let says = format!("holes 6 and {} coincide", count - 1);
        check("punctures", count, "{mass: 1, position: [7, 1e-7, 0]}").exits(2).says(&says);
    }
}

#[test]
fn impossible_holes_are_refused_with_their_cause() {
    let sandbox = Sandbox::shipped("punctures");
    let here = "position: [0, 0, 0]";
    for (holes, code, cause) in [
        (format!("{{mass: 1, {here}, spin: [0, 0, 1]}}, {{mass: 2, {here}}}"), 2, "holes 0 and 1 coincide"),
        (format!("{{mass: 0, {here}}}"), 2, "must be positive"),
        (format!("{{mass: 1, target_mass: 1, {here}}}"), 2, "cannot both be given"),
        (format!("{{target_mass: 1, {here}, spin: [0, 0.95, 0]}}"), 2, "stay below 0.928"),
        (format!("{{target_mass: 1, {here}, spin: [0, 0, 0.92829]}}"), 2, "is 0.92829"),
        ("{binary: {mass_ratio: 1, separation: 10, eccentricity: 1}}".into(), 2, "below 1, not 1"),
        ("{binary: {mass_ratio: 1, separation: 10, eccentricity: 0.5}}".into(), 2, "is 5, and"),
        ("{binary: {mass_ratio: 1, separation: 3}}".into(), 2, "no slow inspiral"),
    ] {
        sandbox.run(&format!("run punctures.yaml --set 'holes=[{holes}]'")).exits(code).says(cause);
    }
    assert!(!sandbox.path("reports/punctures/solution.parquet").exists());
}

#[test]
fn the_misses_of_many_target_masses_add_up_in_the_error() {
    let hole = |k: u32| format!("{{target_mass: 1, position: [0, 0, {}], spin: [0, 0, 0.6]}}", 10 * k);
    let holes = (0..16).map(hole).collect::<Vec<_>>().join(", ");
    let [loose, tight] =
        [1e-3, 1e-7].map(|tolerance| solve(&format!("--set 'holes=[{holes}]' --set tolerance={tolerance}")));
    assert!((loose.energy - tight.energy).abs() < 2.0 * number(&loose.summary, "energy_error"), "{}", loose.summary);
}
