//! Seeded pairs and triples of holes, far past the usual. Each solve must converge, and its `energy_error` be true.
//!
//! `PUNCTURE_CASES=300 cargo test --release campaign -- --nocapture` runs more of them.

use super::cases::turned;
use super::punctures::solve;
use crate::sandbox::number;
use nalgebra::Vector3;
use serde_json::{Value, json};

struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// From one of these ranges.
    fn among(&mut self, ranges: &[(f64, f64)]) -> f64 {
        let (low, high) = ranges[self.between(0.0, ranges.len() as f64) as usize];
        self.between(low, high)
    }

    fn vector(&mut self, length: f64) -> [f64; 3] {
        (Vector3::from_fn(|_, _| self.between(-1.0, 1.0)).normalize() * length).into()
    }

    /// One of roughly this mass, with S/M² up to 0.926 and P/M up to 3.
    fn hole(&mut self, mass: f64, distance: f64) -> Hole {
        let chi = self.among(&[(0.0, 0.0), (0.0, 0.9), (0.9, 0.926)]);
        let speed = self.among(&[(0.0, 0.0), (0.0, 0.5), (0.5, 3.0)]);
        let vectors = [distance, mass * speed, mass * mass * chi].map(|length| self.vector(length));
        if self.between(0.0, 1.0) < 0.3 {
            Hole { key: "target_mass", mass, vectors }
        } else {
            Hole { key: "mass", mass: mass * (1.0 - (chi / 0.9283).powi(3)).sqrt(), vectors }
        }
    }

    /// Up to 1e12 times lighter than the first hole, and from 1e-5 to 1e3 away.
    fn companion(&mut self) -> Hole {
        let mass = 0.1_f64.powf(self.among(&[(0.0, 2.0), (0.0, 6.0), (6.0, 12.0)]));
        let distance = 10_f64.powf(self.among(&[(-5.0, 3.0), (-5.0, 3.0), (0.0, 1.5)]));
        self.hole(mass, distance)
    }
}

struct Hole {
    key: &'static str,
    mass: f64,
    /// The position, the momentum and the spin.
    vectors: [[f64; 3]; 3],
}

fn flags<'a>(holes: impl Iterator<Item = &'a Hole>, turn: fn([f64; 3]) -> [f64; 3], tolerance: f64) -> String {
    let item = |hole: &Hole| {
        let [position, momentum, spin] = hole.vectors.map(turn);
        json!({hole.key: hole.mass, "position": position, "momentum": momentum, "spin": spin})
    };
    format!("--jobs 1 --set 'holes={}' --set tolerance={tolerance:e}", Value::from_iter(holes.map(item)))
}

/// The true error over the estimate. The truth is a solve that is a hundred times better, with the holes turned and in
/// the reverse order.
fn error_ratio(holes: &[Hole], tolerance: f64) -> f64 {
    let asked = flags(holes.iter(), |vector| vector, tolerance);
    println!("{asked}");
    let solved = solve(&asked);
    let estimate = number(&solved.summary, "energy_error");
    assert!(estimate <= tolerance * solved.energy);

    let finer = (0.01 * estimate / solved.energy).max(if holes.len() > 2 { 1e-8 } else { 1e-12 });
    let truth = solve(&flags(holes.iter().rev(), turned, finer));
    let misses = solved.masses.iter().zip(truth.masses.iter().rev()).map(|(mass, truth)| (mass - truth).abs());
    let error = misses.fold((solved.energy - truth.energy).abs(), f64::max);
    // Only where the estimate is below the reach of the second solve does that solve's own error count.
    error / estimate.max(number(&truth.summary, "energy_error"))
}

#[test]
fn the_true_error_stays_within_ten_times_the_estimate() {
    let cases = std::env::var("PUNCTURE_CASES").map_or(12, |cases| cases.parse().unwrap());
    let mut random = Random(2014);
    let mut worst = 0.0_f64;
    for case in 0..cases {
        let mut holes = vec![random.hole(1.0, 0.0), random.companion()];
        let mut digits = random.between(3.0, 11.0).floor();
        if case % 12 == 11 {
            holes.push(random.companion());
            digits = digits.min(5.0);
        }
        let ratio = error_ratio(&holes, 10_f64.powi(-digits as i32));
        assert!(ratio < 10.0, "case {case}: {ratio}");
        worst = worst.max(ratio);
    }
    println!("In {cases} cases the true error was at most {worst:.2} times the estimate.");
}

/// A loose solve drops the small terms of the heavy hole's series on the light hole's grid. A check that drops them
/// too puts the error of this case of the campaign at a twelfth of the truth.
#[test]
fn the_check_sees_the_terms_that_a_loose_solve_drops() {
    let heavy = [[0.0; 3], [0.0; 3], [-0.361_288_663_9, -0.219_906_375_9, 0.009_618_191_6]];
    let light = [
        [-12.836_784_25, 1.749_210_903, -9.397_396_344],
        [-3.500_565e-6, -2.924_620e-6, -2.602_469e-6],
        [-1.962_821e-14, -3.204_453e-13, 3.786_899e-13],
    ];
    let holes =
        [(0.951_496_059_9, heavy), (1.987_185e-6, light)].map(|(mass, vectors)| Hole { key: "mass", mass, vectors });
    let ratio = error_ratio(&holes, 1e-3);
    assert!(ratio < 2.0, "{ratio}");
}
