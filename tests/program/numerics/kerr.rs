//! Gluing to Kerr, against reference values, the constraints and conservation laws.

use super::cases::*;
use super::curvature::{along_rays, violations};
use crate::sandbox::{Sandbox, number};
use harness::spectral::{Modes, SphereGrid};
use nalgebra::{Matrix3, Vector3};
use serde_json::Value;

fn glue(sandbox: &Sandbox, holes: &[Hole], shell: [u32; 2], flags: &str) -> Value {
    let run = format!("run glue.yaml --json {} --set 'shell={shell:?}' {flags}", set(holes));
    sandbox.run(&run).ok().unwarned().results("iterate")
}

const SIZE: &str = "--set radial=64 --set angular=14";

fn vector(summary: &Value, name: &str) -> Vector3<f64> {
    Vector3::from(["x", "y", "z"].map(|axis| number(summary, &format!("{name}_{axis}"))))
}

fn matrix(six: &[f64]) -> Matrix3<f64> {
    Matrix3::from_iterator([0, 1, 2, 1, 3, 4, 2, 4, 5].map(|k| six[k]))
}

/// δM, and the exterior's centre, momentum and spin, from an independent implementation in NumPy.
#[test]
fn every_reference_value_holds() {
    let sandbox = Sandbox::shipped("glue");
    for (holes, shell, delta_mass, charges) in [
        (SPIN, [10, 20], 3.95057e-7, [NONE, NONE, [0.0, 0.0, 0.4]]),
        (BOOST, [10, 20], 3.579938670e-3, [NONE, [0.0, 0.0, 0.2074662869], NONE]),
        (QC0, [10, 20], 2.92122165e-4, [NONE, NONE, [0.0, 0.0, 0.7794896266]]),
        (QC0, [5, 10], 2.514545632e-3, [NONE, NONE, [0.0, 0.0, 0.7839788302]]),
        (
            ALIGNED,
            [30, 60],
            8.7718807e-5,
            [[0.0119351783, 0.0001280653, 0.0], [4.62e-8, -4.3936e-6, 0.0], [0.0, 0.0, 0.9571409352]],
        ),
        (
            ALIGNED,
            [15, 30],
            2.133019032e-3,
            [[0.0111993931, 0.0001286856, 0.0], [3.399e-7, -3.67605e-5, 0.0], [0.0, 0.0, 0.9613051272]],
        ),
        (
            PRECESSING,
            [15, 30],
            1.05469023e-4,
            [
                [0.0238069421, 0.0060240515, -0.0101378726],
                [0.0102309247, 0.0102392593, 0.0204653444],
                [-0.0101616884, 0.0886143206, 0.7262336385],
            ],
        ),
    ] {
        let found = glue(&sandbox, holes, shell, SIZE);
        let miss = (number(&found, "delta_mass") - delta_mass).abs();
        assert!(miss < 1e-9 && miss < number(&found, "delta_mass_error") + 1e-10, "{found}");
        for (name, expected) in ["centre", "momentum", "spin"].into_iter().zip(charges) {
            assert!((vector(&found, name) - Vector3::from(expected)).amax() < 1e-7, "{found}");
        }
    }
}

/// The ADM energy, momentum and angular momentum, as integrals over a sphere.
fn surface_integrals(sandbox: &Sandbox, radius: f64) -> [f64; 7] {
    let direction = |theta: f64, phi: f64| Vector3::new(theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos());
    let sphere: Vec<_> = SphereGrid::new(Modes::full(6), 0)
        .points()
        .map(|(theta, phi, weight)| (direction(theta, phi), weight))
        .collect();
    let rows =
        sandbox.eval(&sphere.iter().map(|(n, _)| (n * radius).into()).collect::<Vec<_>>(), "--adm --derivatives");

    let mut sums = [0.0; 7];
    for ((n, weight), row) in sphere.iter().zip(rows) {
        let slopes = [16, 22, 28].map(|first| matrix(&row[first..]));
        let energy: f64 = (0..3).map(|k| (slopes[k] * n)[k] - n[k] * slopes[k].trace()).sum();
        let [metric, curvature] = [0, 6].map(|first| matrix(&row[first..]));
        let flux = (curvature - metric * (metric.try_inverse().unwrap() * curvature).trace()) * n;
        let terms = [energy / 2.0]
            .into_iter()
            .chain(flux.iter().chain(&(n * radius).cross(&flux)).copied())
            .collect::<Vec<_>>();
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += term * weight * radius * radius / (8.0 * std::f64::consts::PI);
        }
    }
    sums
}

#[test]
fn a_precessing_binary_solves_the_constraints_and_has_its_charges_and_turns() {
    let sandbox = Sandbox::shipped("glue");
    let found = glue(&sandbox, PRECESSING, [15, 30], SIZE);
    let radii = (0..=10).map(|k| 15.1 + 1.48 * f64::from(k)).chain([31.0, 50.0]);
    let left = violations(&sandbox, &along_rays(radii), 1.0 / 32.0);
    assert!(left.iter().all(|violation| *violation < 1e-9), "{left:?}");

    // Richardson's step removes the terms in 1/r. A boost stretches the spin across it by γ.
    let [near, far] = [1e4, 2e4].map(|radius| surface_integrals(&sandbox, radius));
    let [centre, momentum, spin] = ["centre", "momentum", "spin"].map(|name| vector(&found, name));
    let [energy, mass] = ["energy", "mass"].map(|name| number(&found, name));
    let along = momentum * momentum.dot(&spin) / momentum.norm_squared();
    let total = centre.cross(&momentum) + along + (spin - along) * energy / mass;
    let expected = [energy].into_iter().chain(momentum.iter().chain(&total).copied()).collect::<Vec<_>>();
    assert!((0..7).all(|k| (2.0 * far[k] - near[k] - expected[k]).abs() < 1e-6), "{far:?} {expected:?}");

    // Inside are the punctures, and both edges are joins.
    let inside = along_rays([0.7, 9.0, 15.0]);
    let punctures = Sandbox::shipped("punctures");
    punctures.run(&format!("run punctures.yaml {}", set(PRECESSING))).ok();
    assert_eq!(sandbox.eval(&inside, "--adm")[..12], punctures.eval(&inside, "--adm")[..12]);
    for edge in [15.0, 30.0] {
        let [below, above] = [-1e-11, 1e-11].map(|step| sandbox.eval(&along_rays([edge + step]), "--adm").concat());
        assert!(below.iter().zip(above).all(|(a, b)| (a - b).abs() < 1e-11));
    }

    let other = glue(&sandbox, &turned_and_moved(PRECESSING, NONE), [15, 30], SIZE);
    assert!((number(&other, "delta_mass") - number(&found, "delta_mass")).abs() < 1e-10);
    for name in ["centre", "momentum", "spin"] {
        assert!((vector(&other, name) - Vector3::from(turned(vector(&found, name).into()))).amax() < 1e-8);
    }
}

#[test]
fn axisymmetry_is_cheap_and_conserves_the_angular_momentum() {
    let holes = [
        (0.6, [0.0, 0.0, 1.0], [0.0, 0.0, -0.1], [0.0, 0.0, 0.3]),
        (0.3, [0.0, 0.0, -1.5], [0.0, 0.0, 0.12], [0.0, 0.0, -0.05]),
    ];
    let sandbox = Sandbox::shipped("glue");
    let found = glue(&sandbox, &holes, [5, 12], "--set radial=auto --set angular=auto --set tolerance=1e-8");
    // About an axis of symmetry, gluing cannot change the sum of the spins.
    assert!((number(&found, "spin_z") - 0.25).abs() < 1e-11 && number(&found, "momentum_residual") < 1e-8, "{found}");

    let again = sandbox.run(&format!("run glue.yaml --json {} --set shell=[6,12] {SIZE}", set(&holes))).ok();
    assert_eq!(again.with_status("cached"), ["punctures"]);
    assert_eq!(again.results("background")["symmetry"], "axial");
}

#[test]
fn a_released_file_takes_moving_holes_and_targets() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "glue.yaml",
        std::fs::read(crate::sandbox::project("tests/fixtures/f23bfa9/experiments/glue.yaml")).unwrap(),
    );
    // The first of the reference values above.
    assert!((number(&glue(&sandbox, SPIN, [10, 20], SIZE), "delta_mass") - 3.95057e-7).abs() < 1e-11);

    // At a distance of 2, a bare mass m has its own mass m (1 + m/4). So 1.25 needs m = 1, and the energy is 2.
    let holes = "holes=[{target_mass: 1.25, position: [0, 0, 1]}, {target_mass: 1.25, position: [0, 0, -1]}]";
    let found = sandbox.run(&format!("run glue.yaml --json --set '{holes}' {SIZE}")).ok().results("iterate");
    assert!((number(&found, "interior_energy") - 2.0).abs() < 1e-9, "{found}");
}

/// Derivatives of u's series amplify its round-off at the inner edge, and no band-limit can mend that.
#[test]
fn a_wide_shell_converges_to_the_round_off_of_the_punctures_series() {
    let sandbox = Sandbox::new();
    sandbox.write("glue.yaml", "{name: glue, extends: glue, stages: {figure: null}}");
    let found = sandbox.run(&format!("run glue.yaml --json {} --set shell=[2,100] --set angular=8", set(SPIN)));
    assert!(number(&found.ok().results("iterate"), "residual") < 1e-10);
}

/// These holes reach more than half way to the shell, so their u has large multipoles above l = 8.
#[test]
fn a_low_band_limit_is_reported_and_leaves_no_jump_at_the_inner_edge() {
    let sandbox = Sandbox::new();
    sandbox.write("glue.yaml", "{name: glue, extends: glue, stages: {figure: null}}");
    let near = "run glue.yaml --set 'holes=[{binary: {mass_ratio: 2, separation: 8}}]' --set shell=[9,27] \
                --set radial=64 --set angular=8";
    sandbox.run(near).exits(1).says("under-resolved").says("`angular`");

    sandbox.run(&format!("{near} --set tolerance=1e-3")).ok();
    let rows = sandbox.eval(&[[-9.0 + 1e-10, 0.0, 0.0], [-9.0 - 1e-10, 0.0, 0.0]], "--adm");
    assert!(rows[0].iter().zip(&rows[1]).all(|(a, b)| (a - b).abs() < 1e-9), "{rows:?}");
}
