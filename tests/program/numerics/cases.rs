//! Holes whose data an independent implementation in NumPy has solved for, and ways to move them.

use nalgebra::{Rotation3, Vector3};
use serde_json::{Value, json};

/// A bare mass, a position, a momentum and a spin.
pub type Hole = (f64, [f64; 3], [f64; 3], [f64; 3]);

pub const NONE: [f64; 3] = [0.0; 3];
pub const SPIN: &[Hole] = &[(0.9, NONE, NONE, [0.0, 0.0, 0.4])];
pub const BOOST: &[Hole] = &[(1.0, NONE, [0.0, 0.0, 0.2], NONE)];
pub const QC0: &[Hole] = &[
    (0.453, [1.168642873, 0.0, 0.0], [0.0, 0.3331917498, 0.0], NONE),
    (0.453, [-1.168642873, 0.0, 0.0], [0.0, -0.3331917498, 0.0], NONE),
];
pub const ALIGNED: &[Hole] = &[
    (0.5184, [4.462, 0.0, 0.0], [-0.000845, 0.0953, 0.0], [0.0, 0.0, 0.0951]),
    (0.3919, [-5.538, 0.0, 0.0], [0.000845, -0.0953, 0.0], [0.0, 0.0, -0.0916]),
];
pub const PRECESSING: &[Hole] = &[
    (0.55, [1.6, 0.0, 0.0], [-0.01, 0.15, 0.02], [0.05, 0.1, 0.12]),
    (0.35, [-2.4, 0.0, 0.0], [0.02, -0.14, 0.0], [-0.06, 0.02, 0.03]),
];
pub const FAST: &[Hole] = &[
    (0.16, [4.0, 0.0, 0.0], [0.0, 0.105, 0.0], [0.0, 0.0, 0.225]),
    (0.16, [-4.0, 0.0, 0.0], [0.0, -0.105, 0.0], [0.0, 0.0, 0.225]),
];
pub const RATIO_100: &[Hole] =
    &[(0.99, [0.07, 0.0, 0.0], [0.0, 0.0047, 0.0], NONE), (0.0093, [-6.93, 0.0, 0.0], [0.0, -0.0047, 0.0], NONE)];
pub const FAR: &[Hole] =
    &[(0.4987, [50.0, 0.0, 0.0], [0.0, 0.0255, 0.0], NONE), (0.4987, [-50.0, 0.0, 0.0], [0.0, -0.0255, 0.0], NONE)];

/// Under one fixed rotation, about no special axis.
pub fn turned(vector: [f64; 3]) -> [f64; 3] {
    (Rotation3::from_euler_angles(0.4, -1.1, 2.3) * Vector3::from(vector)).into()
}

pub fn turned_and_moved(holes: &[Hole], shift: [f64; 3]) -> Vec<Hole> {
    let moved = |position| (Vector3::from(turned(position)) + Vector3::from(shift)).into();
    holes
        .iter()
        .map(|&(mass, position, momentum, spin)| (mass, moved(position), turned(momentum), turned(spin)))
        .collect()
}

/// The flag that sets them.
pub fn set(holes: &[Hole]) -> String {
    let hole = |(mass, position, momentum, spin): &Hole| json!({"mass": mass, "position": position, "momentum": momentum, "spin": spin});
    format!("--set 'holes={}'", Value::from_iter(holes.iter().map(hole)))
}
