//! A `binary`'s eccentricity, and the estimate of its inspiral.

use super::punctures::solve;
use crate::sandbox::{Sandbox, number};
use harness::punctures::Binary;
use std::f64::consts::PI;

/// A test mass of angular momentum L turns where V = (1 − 2/R)(1 + L²/R²) is the same, with R = r (1 + 1/2r)².
#[test]
fn a_light_hole_turns_at_the_periapsis_that_its_eccentricity_names() {
    for (apoapsis, e, within) in [(20.0, 0.05, 5e-4), (20.0, 0.3, 0.02), (1000.0, 0.6, 1e-3)] {
        let binary = format!("{{mass_ratio: 1e6, separation: {apoapsis}, eccentricity: {e}}}");
        let summary = solve(&format!("--set tolerance=1e-4 --set 'holes=[{{binary: {binary}}}]'")).summary;
        let l = 1e6 * number(&summary, "angular_momentum_z");
        let potential = |r: f64| {
            let areal = r * (1.0 + 0.5 / r).powi(2);
            (1.0 - 2.0 / areal) * (1.0 + (l / areal).powi(2))
        };
        let mut inward = (1..100_000).map(|k| apoapsis * (1.0 - 1e-5 * f64::from(k)));
        let periapsis = inward.find(|r| potential(*r) > potential(apoapsis)).unwrap();
        let found = (apoapsis - periapsis) / (apoapsis + periapsis);
        assert!((found - e).abs() < within, "{found}");
    }
}

/// By the potential above, a test mass from 20 has a periapsis for e = 0.5 and none for e = 0.6.
#[test]
fn a_plunge_is_refused_and_a_single_passage_has_no_estimate() {
    let holes = |e: f64| Binary::new(1e6, 20.0).with_eccentricity(e).holes();
    assert!(holes(0.5).is_ok() && holes(0.6).unwrap_err().to_string().contains("plunge"));
    let retrograde = Binary::new(1e6, 20.0).with_eccentricity(0.5).with_spins([[0.0, 0.0, -0.9], [0.0; 3]]);
    assert!(retrograde.holes().is_err());

    let binary = "{mass_ratio: 1, separation: 1000, eccentricity: 0.987}";
    let line = format!("run punctures.yaml --json --set tolerance=1e-4 --set 'holes=[{{binary: {binary}}}]'");
    let run = Sandbox::shipped("punctures").run(&line).ok().unwarned();
    assert!(run.results("punctures")["pn_time_to_merger"].is_null());
    assert!(run.results("punctures")["pn_note"].as_str().unwrap().contains("first periapsis"));
}

/// Peters's equations for da/dt and de/dt (Phys. Rev. 136, B1224), by the midpoint rule in ln a.
#[test]
fn a_wide_orbit_decays_as_peters_found() {
    for start in [0.0, 0.5, 0.9_f64] {
        let nu = 3.0 / 16.0;
        // By ln a: e, the time and the orbits.
        let rates = |a: f64, e: f64| {
            let square = e * e;
            let of_a = 12.8 * nu / a.powi(4) * (1.0 + 73.0 / 24.0 * square + 37.0 / 96.0 * square * square);
            let of_e = 304.0 / 15.0 * nu * e / a.powi(4) * (1.0 + 121.0 / 304.0 * square) * (1.0 - square);
            let time = (1.0 - square).powf(3.5) / of_a;
            [of_e / of_a, time, time / (2.0 * PI * a.powf(1.5))]
        };
        let step = 1e-3;
        let [mut a, mut e, mut time, mut orbits] = [1e7 / (1.0 + start), start, 0.0, 0.0];
        while a > 1e3 {
            let middle = rates(a * (-0.5_f64 * step).exp(), e - 0.5 * step * rates(a, e)[0]);
            a *= (-step).exp();
            e -= step * middle[0];
            time += step * middle[1];
            orbits += step * middle[2];
        }
        let found = Binary::new(3.0, 1e7).with_eccentricity(start).inspiral().unwrap();
        assert!((found.time / time - 1.0).abs() < 1e-4 && (found.orbits / orbits - 1.0).abs() < 1e-4, "{found:?}");
    }
}

/// The Einstein Toolkit's gallery evolves these holes, and finds a merger at t = 899 after six orbits. The
/// estimate ends at the last stable orbit, so it lacks the plunge: less than one and a half orbits, each of about 90.
#[test]
fn the_estimate_for_gw150914_is_near_its_evolution() {
    let binary = "{mass_ratio: 1.2413793, separation: 10, spins: [[0, 0, 0.31], [0, 0, -0.46]]}";
    let summary = solve(&format!("--set tolerance=1e-4 --set 'holes=[{{binary: {binary}}}]'")).summary;
    assert!((0.0..135.0).contains(&(899.0 - number(&summary, "pn_time_to_merger"))), "{summary}");
    assert!((0.0..1.5).contains(&(6.0 - number(&summary, "pn_orbits"))), "{summary}");
    assert_eq!(summary["pn_note"], "");
}
