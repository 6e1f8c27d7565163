//! The forecast of the burst, against an evolution, the burst's energy and rotations.

use super::cases::*;
use crate::sandbox::{Sandbox, number};
use harness::spectral::Complex64;
use serde_json::Value;
use std::collections::BTreeMap;
use std::f64::consts::PI;

type Modes = BTreeMap<(i64, i64), Vec<(f64, Complex64)>>;

fn head_on(axis: [f64; 3]) -> [Hole; 2] {
    [0.25, -0.25].map(|place| (0.5, axis.map(|n| place * n), NONE, NONE))
}

/// The burst's even and odd energy, and the forecast's summary and modes.
fn forecast(holes: &[Hole], flags: &str) -> ([f64; 2], Value, Modes) {
    let sandbox = Sandbox::new();
    let whole = "waveform: {with: {figures: null, tables: {modes: {from: forecast/forecast}}}}";
    sandbox.write("f.yaml", format!("{{name: f, extends: forecast, stages: {{{whole}}}}}"));
    let run = sandbox.run(&format!("run f.yaml --json {} --set radial=64 --set angular=8 {flags}", set(holes)));
    let run = run.ok().unwarned();

    let mut modes = Modes::new();
    let table = sandbox.read("reports/f/modes.csv");
    assert!(table.starts_with("t,l,m,real,imaginary\n"));
    for line in table.lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        modes
            .entry((cells[1] as i64, cells[2] as i64))
            .or_default()
            .push((cells[0], Complex64::new(cells[3], cells[4])));
    }
    let by_mode = sandbox.read("reports/f/burst.csv");
    let energy = |column: usize| {
        by_mode.lines().skip(1).map(|line| line.split(',').nth(column).unwrap().parse::<f64>().unwrap()).sum::<f64>()
    };
    ([energy(3) + energy(4), energy(5)], run.results("forecast"), modes)
}

/// NRPy's evolutions of these data gave the peaks 6.1e-4 and 6.4e-5, in the glued less the unglued.
#[test]
fn the_peaks_are_those_of_an_evolution_and_nothing_arrives_before_light() {
    for (minimise, evolved) in [("null", 6.1e-4), ("burst", 6.4e-5)] {
        let flags = format!("--set shell=[5,18] --set radius=30 --set duration=40 --set minimise={minimise}");
        let (_, summary, modes) = forecast(&head_on([0.0, 0.0, 1.0]), &flags);
        assert!((number(&summary, "peak") / evolved - 1.0).abs() < 0.03, "{summary}");
        assert!(number(&summary, "lattice_error") < 0.02 * evolved, "{summary}");
        // Until then there is only the static field of the holes that was cut off.
        let early = modes[&(2, 0)].iter().filter(|(t, _)| *t < number(&summary, "arrival") - 0.1);
        assert!(early.clone().count() > 40 && early.into_iter().all(|(_, z)| z.norm() < 0.01 * evolved));
    }
}

/// From NRPy's evolution of these holes, glued less unglued, which is good to about 1% of each peak. The real part is
/// nearly all from Π, and the imaginary part is from Ψ×.
#[test]
fn both_sectors_of_k_have_the_signs_and_sizes_of_an_evolution() {
    let holes =
        [1.0, -1.0].map(|side| (0.45, [0.0, 0.0, 0.25 * side], [0.0, 0.0, -0.2 * side], [0.0, 0.0, 0.1 * side]));
    let (.., modes) = forecast(&holes, "--set shell=[8,18] --set radius=22 --set duration=16");
    for (time, real, imaginary) in [(6.0, -1.73e-4, -1.84e-5), (9.0, 4.764e-3, -2.752e-4), (12.0, -4.161e-3, 2.250e-4)]
    {
        let (_, found) = modes[&(2, 0)].iter().find(|(t, _)| *t == time).unwrap();
        assert!((found.re - real).abs() < 1e-4 && (found.im - imaginary).abs() < 6e-6, "{time} {found}");
    }
}

/// Σ ∫ |∫ rψ₄ dt|² dt/16π far away is all of the burst's energy, if the hole is too small to swallow any.
#[test]
fn the_waveform_carries_the_energy_of_the_burst_in_every_sector() {
    let holes = [
        (0.5, [0.0, 0.0, 1.0], [0.0, 0.0, -0.05], [0.0, 0.0, 0.1]),
        (0.5, [0.0, 0.0, -1.0], [0.0, 0.0, 0.05], [0.0, 0.0, -0.1]),
    ];
    let (expected, _, modes) = forecast(&holes, "--set shell=[50,150] --set radius=1500 --set duration=1900");
    let mut energies = [0.0; 2];
    for values in modes.values() {
        let step = values[1].0 - values[0].0;
        let mut news = Complex64::ZERO;
        for (_, z) in values.iter().filter(|(t, _)| *t > 1300.0) {
            news += z * step;
            energies[0] += news.re.powi(2) * step / (16.0 * PI);
            energies[1] += news.im.powi(2) * step / (16.0 * PI);
        }
    }
    assert!((0..2).all(|parity| (energies[parity] / expected[parity] - 1.0).abs() < 0.01), "{energies:?} {expected:?}");
}

/// A quadrupole along the direction φ of the equator has the modes √(3/8) e^{∓2iφ} and −½ of one along z.
#[test]
fn the_modes_turn_with_the_holes() {
    let flags = "--set shell=[5,18] --set radius=30 --set duration=30";
    let (.., upright) = forecast(&head_on([0.0, 0.0, 1.0]), flags);
    let (.., level) = forecast(&head_on([0.8, 0.6, 0.0]), flags);
    let turn = Complex64::new(0.8, -0.6).powi(2) * f64::sqrt(3.0 / 8.0);
    for (m, factor) in [(2, turn), (-2, turn.conj()), (0, (-0.5).into()), (1, Complex64::ZERO)] {
        assert_eq!(level[&(2, m)].len(), upright[&(2, 0)].len());
        assert!(level[&(2, m)].iter().zip(&upright[&(2, 0)]).all(|(a, b)| (a.1 - factor * b.1).norm() < 1e-8), "{m}");
    }
}

/// The burst is linear in so small a mass. At 1e-4 the lattice is 300,000 times finer than the shell.
#[test]
fn round_off_at_the_edges_makes_no_spike() {
    let peak = |mass: f64| {
        let holes = [1.0, -1.0].map(|z| (mass, [0.0, 0.0, z], NONE, NONE));
        let (_, summary, _) = forecast(&holes, "--set shell=[10,20] --set radius=20.5 --set duration=1");
        number(&summary, "peak") / mass
    };
    let [light, heavy] = [1e-4, 1e-3].map(peak);
    assert!((light / heavy - 1.0).abs() < 0.02, "{light} {heavy}");
}

#[test]
fn a_forecast_that_cannot_be_made_says_why() {
    let sandbox = Sandbox::shipped("forecast");
    let run = |flags: &str| sandbox.run(&format!("run forecast.yaml --set radial=64 --set angular=8 {flags}"));
    run("--set duration=-1").exits(2).says("`duration` must lie between");
    run("--set radius=1").exits(1).says("within the exterior's horizon");
    run("--set radius=300 --set duration=200").ok().warns("before the burst arrives");
    run("--set radius=1e6").exits(1).says("the duration may be at most");
    run(&set(&[(2.0, [0.0, 0.0, 4.0], NONE, NONE), (2.0, NONE, NONE, NONE)])).exits(1).says("to rest at the origin");
}
