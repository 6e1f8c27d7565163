//! Gluing, as a user runs it.

use super::curvature::largest_curvature;
use crate::sandbox::Sandbox;
use crate::sandbox::number;
use crate::sandbox::project;
use serde_json::{Value, json};

const BRILL_LINDQUIST: &str = "holes: [{mass: 2, position: [0, 0, 2]}, {mass: 2, position: [0, 0, -2]}]";
const MISNER: &str = "misner: {mass: 4}";
const UNEQUAL: &str = "holes: [{mass: 3, position: [0, 0, 1]}, {mass: 1, position: [0, 0, -4]}]";

/// The interior and the shell; δM and the centre's z from an independent implementation in NumPy; the paper's r̄.
type Reference = (&'static str, [u32; 2], f64, f64, Option<f64>);

const REFERENCE: [Reference; 17] = [
    (BRILL_LINDQUIST, [25, 45], 1.1615244359e-4, 0.0, Some(7.6e-5)),
    (BRILL_LINDQUIST, [25, 60], 1.6170173467e-5, 0.0, Some(1.5e-5)),
    (BRILL_LINDQUIST, [25, 75], 4.2752141995e-6, 0.0, Some(4.9e-6)),
    (BRILL_LINDQUIST, [25, 90], 1.5432746467e-6, 0.0, Some(2.0e-6)),
    (BRILL_LINDQUIST, [25, 50], 5.3755461028e-5, 0.0, Some(4.1e-5)),
    (BRILL_LINDQUIST, [50, 100], 2.1456800985e-6, 0.0, Some(1.5e-6)),
    (BRILL_LINDQUIST, [100, 200], 7.609960e-8, 0.0, Some(4.8e-8)),
    (BRILL_LINDQUIST, [200, 400], 2.5364e-9, 0.0, Some(1.6e-9)),
    (MISNER, [25, 45], 1.3439102645e-5, 0.0, Some(2.6e-5)),
    (MISNER, [25, 60], 1.8648138242e-6, 0.0, Some(5.2e-6)),
    (MISNER, [25, 75], 4.9276735e-7, 0.0, Some(1.7e-6)),
    (MISNER, [25, 90], 1.7785007e-7, 0.0, Some(6.8e-7)),
    (MISNER, [25, 50], 6.2076633576e-6, 0.0, Some(1.4e-5)),
    (MISNER, [50, 100], 2.4731314e-7, 0.0, Some(4.9e-7)),
    (MISNER, [100, 200], 8.76879e-9, 0.0, Some(1.6e-8)),
    (MISNER, [200, 400], 2.923e-10, 0.0, Some(5.3e-10)),
    (UNEQUAL, [25, 45], 1.5956589225e-4, -0.2500252856552, None),
];

const TRIPLE: [(f64, [f64; 3]); 3] = [(2.0, [1.5, -1.0, 2.0]), (1.2, [-3.0, 2.0, -1.0]), (0.8, [1.0, -2.5, -3.5])];
const TURN: [[f64; 3]; 3] = [[0.36, 0.48, -0.8], [-0.8, 0.6, 0.0], [0.48, 0.64, 0.6]];

fn turned(x: [f64; 3]) -> [f64; 3] {
    TURN.map(|row| row[0] * x[0] + row[1] * x[1] + row[2] * x[2])
}

/// δM and the centre.
fn glue(sandbox: &Sandbox, holes: &[(f64, [f64; 3])], flags: &str) -> (f64, [f64; 3]) {
    let holes: Value = holes.iter().map(|(mass, position)| json!({"mass": mass, "position": position})).collect();
    let found = sandbox.run(&format!("run glue.yaml --json --set 'holes={holes}' {flags}")).ok().results("iterate");
    (number(&found, "delta_mass"), ["centre_x", "centre_y", "centre_z"].map(|name| number(&found, name)))
}

#[test]
fn every_reference_value_holds() {
    for (interior, shell, delta_mass, centre, curvature) in REFERENCE {
        let sandbox = Sandbox::new();
        sandbox.write("glue.yaml", std::fs::read(project("tests/fixtures/f23bfa9/experiments/glue.yaml")).unwrap());
        sandbox.edit("glue.yaml", "holes: $holes", interior);
        sandbox.edit("glue.yaml", "radial: 128\n          angular", "radial: 0\n          angular");
        let found = sandbox
            .run(&format!("run glue.yaml --json --only iterate --set 'shell={shell:?}'"))
            .ok()
            .results("iterate");
        assert!((number(&found, "delta_mass") - delta_mass).abs() < (1e-6 * delta_mass).max(3e-13), "{found}");
        assert!((number(&found, "centre_z") - centre).abs() < 1e-9 && number(&found, "residual") < 1e-12, "{found}");
        assert!(
            curvature.is_none_or(|paper| (number(&found, "background_curvature") / paper - 1.0).abs() < 0.05),
            "{found}"
        );
    }
}

#[test]
fn the_binary_is_scalar_flat_and_is_the_data_on_either_side() {
    let sandbox = Sandbox::shipped("glue");
    let mass = number(&sandbox.run("run glue.yaml --json").ok().results("iterate"), "mass");
    assert!(largest_curvature(&sandbox) < 1e-10);

    let inside = |[x, y, z]: [f64; 3]| 1.0 + 1.0 / x.hypot(y).hypot(z - 2.0) + 1.0 / x.hypot(y).hypot(z + 2.0);
    let inner = [[0.0; 3], [1.0, 2.0, 3.0], [0.0, 0.0, 25.0], [0.0, 25.000001, 0.0]];
    let outer = [[0.0, 0.0, -45.0], [44.999999, 0.0, 0.0], [1e6, 0.0, 0.0]];
    let factors =
        inner.map(inside).into_iter().chain(outer.map(|[x, y, z]: [f64; 3]| 1.0 + 0.5 * mass / x.hypot(y).hypot(z)));
    for (row, psi) in sandbox.eval(&[&inner[..], &outer].concat(), "--lapse static").iter().zip(factors) {
        let g = psi.powi(4);
        let expected =
            [[g, 0.0, 0.0, g, 0.0, g], [0.0; 6]].concat().into_iter().chain([2.0 / psi - 1.0, 0.0, 0.0, 0.0]);
        assert!(row.len() == 16 && row.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14 * g), "{row:?} {psi}");
    }
    sandbox.write("bad.csv", "x,y,z\n1,1,1\n0,0,2\n");
    assert!(
        sandbox
            .run("eval reports/glue/solution.parquet --points bad.csv")
            .exits(2)
            .says("bad.csv:3")
            .says("puncture")
            .out
            .is_empty()
    );
}

#[test]
fn a_triple_is_scalar_flat_and_turns_and_scales_as_it_must() {
    let sandbox = Sandbox::shipped("glue");
    let size = "--set radial=64 --set angular=12";
    let (delta_mass, centre) = glue(&sandbox, &TRIPLE, size);
    assert!(largest_curvature(&sandbox) < 1e-9);
    for point in [[0.0, 0.0, 31.0], [20.0, -21.0, 17.0], [5.0, 1.0, 2.0], [60.0, 1.0, 2.0]] {
        let derivatives = sandbox.eval(&[point], "--derivatives").remove(0);
        for axis in 0..3 {
            let rows = sandbox.eval(
                &[-1e-4, 1e-4].map(|step| std::array::from_fn(|a| point[a] + if a == axis { step } else { 0.0 })),
                "",
            );
            assert!((0..6).all(|k| ((rows[1][k] - rows[0][k]) / 2e-4 - derivatives[6 + 6 * axis + k]).abs() < 1e-9));
        }
    }
    let (other, moved) = glue(&sandbox, &TRIPLE.map(|(mass, x)| (mass, turned(x))), size);
    assert!(
        (other / delta_mass - 1.0).abs() < 1e-7 && moved.iter().zip(turned(centre)).all(|(a, b)| (a - b).abs() < 1e-9)
    );
    let (scaled, _) = glue(
        &sandbox,
        &TRIPLE.map(|(mass, x)| (3.0 * mass, x.map(|x| 3.0 * x))),
        &format!("{size} --set shell=[75,135]"),
    );
    assert!((scaled / delta_mass / 3.0 - 1.0).abs() < 1e-7);
    let (binary, _) = glue(&sandbox, &[2.0, -2.0].map(|z| (2.0, turned([0.0, 0.0, z]))), size);
    assert!((binary / REFERENCE[0].2 - 1.0).abs() < 1e-6);
}

#[test]
fn smoother_joins_are_scalar_flat() {
    for order in [6, 8] {
        let sandbox = Sandbox::shipped("glue");
        sandbox.run(&format!("run glue.yaml --set order={order} --set angular=16")).ok();
        assert!(largest_curvature(&sandbox) < 1e-9);
    }
}
