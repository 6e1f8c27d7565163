//! The tables that describe a finished solve, each column with what a recomputation may change in it.

use super::punctures::with_vectors;
use crate::deform::{self, Decay, Outcome, Probe, Verdict};
use crate::export::exterior_tolerance;
use crate::geometry::{Symmetric, spin_parts};
use crate::spectral::vector::{largest, norm};
use crate::table::{Table, Tolerance};
use crate::waves::{Burst, Share};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A residual that is mostly amplified round-off differs between processors by its own size.
fn residual_tolerance(outcome: &Outcome) -> Tolerance {
    Tolerance::new(0.01, 100.0 * outcome.floor + (10.0 * outcome.residual).min(1e-5 * outcome.initial_residual))
}

/// The band-limits are those that were asked for, or that `auto` reached.
pub fn summary(outcome: &Outcome, radial: usize, angular: usize) -> Table {
    let Outcome { verdict, problem, correction, .. } = outcome;
    // Where a solve that did not settle stops depends on every rounding on the way.
    let unsettled = matches!(verdict, Verdict::Diverged { .. }) || outcome.reached < 1.0;
    let loosened = |tolerance| if unsettled { Tolerance::ANY } else { tolerance };
    let shell = problem.shell();
    let solution = outcome.solution();
    let burst = solution.as_ref().and_then(|solution| solution.burst());
    let curvature = Tolerance::new(1e-6, 100.0 * outcome.floor);
    let mut table = Table::default();
    // Moving punctures are known to their own tolerance, and pass that on.
    let inherited = if problem.background.is_time_symmetric() { 0.0 } else { problem.inherited_mass_error() + 1e-11 };
    // Free waves are chosen by an ill-conditioned fit, which passes on more round-off.
    let inherited = inherited + if problem.shaping.is_some() { outcome.truncation_error() } else { 0.0 };
    let widened = |tolerance: Tolerance, factor: f64| {
        loosened(Tolerance::new(tolerance.relative, tolerance.absolute + factor * inherited))
    };
    if let Some(gluing) = problem.background.gluing() {
        let kerr = gluing.kerr();
        let delta_mass = gluing.exterior.delta_mass;
        let [x, y, z] = gluing.exterior.centre;
        for (k, (name, value)) in
            [("delta_mass", delta_mass), ("centre_x", x), ("centre_y", y), ("centre_z", z)].into_iter().enumerate()
        {
            table = table
                .with(name, [value])
                .within(widened(exterior_tolerance(gluing, shell, k), if k == 0 { 1.0 } else { shell.outer() }));
        }
        table = table.with("mass", [kerr.mass()]).within(widened(Tolerance::new(1e-13, 1e-7 * delta_mass.abs()), 1.0));
    }

    // A diverged solve has no residual worth the name: a plot leaves it out, and a claim on it is broken.
    let residual = Some(outcome.residual).filter(|_| !matches!(verdict, Verdict::Diverged { .. }));
    table = table.with("residual", [residual]).within(loosened(residual_tolerance(outcome)));
    table = table.with("iterations", [outcome.history.len() - 1]).within(Tolerance::ANY);
    table = table.with("converged", [*verdict == Verdict::Converged]);
    table = table.with("verdict", [verdict.name()]).within(if *verdict == Verdict::Converged {
        Tolerance::new(0.0, 0.0)
    } else {
        Tolerance::ANY
    });

    table = table.with("background_curvature", [outcome.background_curvature]).within(loosened(curvature));
    table = table.with("initial_residual", [outcome.initial_residual]).within(curvature);
    table = table.with("least_determinant", [outcome.least_determinant]).within(loosened(Tolerance::new(1e-5, 0.0)));
    if let Some(part) = outcome.kernel_part {
        // It is the integral of a residual over the shell, against a function of about the size of 1/width.
        table = table
            .with("kernel_part", [part])
            .within(loosened(Tolerance::new(0.01, 100.0 * outcome.floor * shell.outer().powi(2))));
    }

    for (name, value) in
        [("radial_tail", outcome.tails.radial), ("angular_tail", outcome.tails.angular), ("reached", outcome.reached)]
    {
        table = table.with(name, [value]).within(Tolerance::ANY);
    }
    let table = table.with("radial", [radial]).with("angular", [angular]);
    let table = table.with("inner", [shell.inner()]).with("outer", [shell.outer()]).with("aspect", [shell.aspect()]);
    let mut table = match outcome.delta_mass_error() {
        Some(error) => table.with("delta_mass_error", [error]).within(Tolerance::ANY),
        None => table,
    };

    if let Some(gluing) = problem.background.gluing() {
        let kerr = gluing.kerr();
        let energy = widened(Tolerance::new(1e-13, 1e-7 * gluing.exterior.delta_mass.abs()), 1.0);
        table = table
            .with("interior_energy", [gluing.interior.mass()])
            .within(energy)
            .with("energy", [kerr.energy])
            .within(energy);

        let charge = widened(Tolerance::new(1e-9, 0.0), shell.outer());
        table = with_vectors(table, "momentum", &[kerr.momentum], charge);
        table = with_vectors(table, "spin", &[kerr.spin], charge);
        table = table
            .with("momentum_residual", [residual.map(|_| outcome.momentum_residual)])
            .within(loosened(residual_tolerance(outcome)));

        let lengths = burst.and_then(Burst::lengths);
        table = table.with("wavelength", [lengths.map(|lengths| lengths.wavelength)]).within(Tolerance::ANY);
        table = table.with("spacing", [lengths.map(|lengths| lengths.spacing)]).within(Tolerance::ANY);
    }
    table = table.with("unconverged_solves", [outcome.failures.len()]).within(Tolerance::ANY);
    table = table.with("radial_used", [correction.potential.terms.radial()]).within(Tolerance::ANY);
    table = table.with("angular_used", [correction.potential.terms.modes.band()]).within(Tolerance::ANY);

    if let Some(gluing) = problem.background.gluing() {
        table = table.with("shaped", [problem.shaping.is_some()]);
        let rest_mass = widened(exterior_tolerance(gluing, shell, 0), 1.0);
        table = table.with("delta_rest_mass", [gluing.rest_mass_change()]).within(rest_mass);

        let noise = burst.map_or(Tolerance::ANY, energy_tolerance);
        table = table.with("burst_energy", [burst.map(Burst::energy)]).within(noise);
        table = table.with("burst_squares", [burst.map(Burst::squares)]).within(Tolerance::ANY);
        table = table.with("perturbative_delta_mass", [burst.and_then(|burst| burst.delta_mass)]).within(noise);
        table = table.with("least_delta_mass", [burst.map(|burst| burst.least_delta_mass)]).within(noise);
    }
    table
}

/// The energy of a change of 1e-9 in the metric is below the punctures' own error.
fn energy_tolerance(burst: &Burst) -> Tolerance {
    Tolerance::new(1e-4, 1e-4 * burst.energy() + 1e-18 * burst.shell.outer())
}

/// A row for each l and |m|.
pub fn burst(burst: &Burst) -> Table {
    let modes: Vec<_> = burst.shares.iter().filter(|share| share.m >= 0).map(|share| (share.l, share.m)).collect();
    let sums = |of: fn(&Share) -> f64| {
        let own = move |mode: &(usize, i32)| {
            burst.shares.iter().filter(|share| (share.l, share.m.abs()) == *mode).map(of).sum::<f64>()
        };
        modes.iter().map(own).collect::<Vec<_>>()
    };
    let mut table = Table::informative().with("l", modes.iter().map(|mode| mode.0));
    table = table.with("m", modes.iter().map(|mode| i64::from(mode.1)));
    table = table.with("energy", sums(|share| share.energy.sum()));
    table = table.with("metric_energy", sums(|share| share.energy.metric));
    table = table.with("even_energy", sums(|share| share.energy.even));
    table = table.with("odd_energy", sums(|share| share.energy.odd));
    table.with("squares", sums(|share| share.squares))
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Slice {
    /// ρ and ϑ, at φ = 0.
    Meridian,
    /// ρ and φ, at ϑ = π/2.
    Equator,
    /// φ and ϑ, in the middle of the shell.
    Sphere,
}

/// The flat norm of a − b.
fn distance(a: &Symmetric<f64>, b: &Symmetric<f64>) -> f64 {
    (0..9).map(|k| (a[(k / 3, k % 3)] - b[(k / 3, k % 3)]).powi(2)).sum::<f64>().sqrt()
}

/// A column of `maps`.
struct Mapped {
    name: &'static str,
    /// Whether it holds second derivatives of the metric, and so their round-off.
    is_constraint: bool,
    /// At a probe and its radius.
    value: fn(&Probe, f64) -> f64,
}

const MAPPED: [Mapped; 9] = [
    Mapped { name: "background_curvature", is_constraint: true, value: |at, _| at.background.hamiltonian },
    Mapped { name: "deformation", is_constraint: true, value: |at, _| at.target - at.background.hamiltonian },
    Mapped { name: "curvature", is_constraint: true, value: |at, _| at.corrected.hamiltonian },
    Mapped { name: "residual", is_constraint: true, value: |at, _| at.target - at.corrected.hamiltonian },
    Mapped {
        name: "correction",
        is_constraint: false,
        value: |at, _| distance(&at.corrected.metric, &at.background.metric),
    },
    Mapped { name: "shift", is_constraint: false, value: |at, rho| spin_parts(&at.corrected.metric, rho)[1].re },
    Mapped { name: "background_momentum", is_constraint: true, value: |at, _| norm(&at.background.momentum) },
    Mapped { name: "momentum_residual", is_constraint: true, value: |at, _| norm(&at.corrected.momentum) },
    Mapped {
        name: "extrinsic_correction",
        is_constraint: false,
        value: |at, _| distance(&at.corrected.extrinsic_curvature, &at.background.extrinsic_curvature),
    },
];

pub fn maps(outcome: &Outcome, slices: &[Slice], count: usize) -> Table {
    let Outcome { problem, correction, .. } = outcome;
    let shell = outcome.problem.shell();
    let place = |slice: Slice, index: usize| {
        let [s, t] = [index / count, index % count].map(|k| (k as f64 + 0.5) / count as f64);
        match slice {
            Slice::Meridian => ("meridian", [shell.radius(2.0 * s - 1.0), PI * t, 0.0]),
            Slice::Equator => ("equator", [shell.radius(2.0 * s - 1.0), FRAC_PI_2, TAU * t]),
            Slice::Sphere => ("sphere", [shell.radius(0.0), PI * t, TAU * s]),
        }
    };
    let places: Vec<_> =
        slices.iter().flat_map(|&slice| (0..count * count).map(move |index| place(slice, index))).collect();

    let probes: Vec<Probe> =
        places.par_iter().map(|&(_, [rho, theta, phi])| Probe::new(problem, correction, rho, theta, phi)).collect();
    let mut table = Table::default().with("slice", places.iter().map(|place| place.0));
    for (k, name) in ["rho", "theta", "phi"].into_iter().enumerate() {
        table = table.with(name, places.iter().map(|place| place.1[k]));
    }

    for Mapped { name, is_constraint, value } in MAPPED {
        let column: Vec<f64> = probes.iter().zip(&places).map(|(probe, place)| value(probe, place.1[0])).collect();
        let noise = if is_constraint {
            residual_tolerance(outcome).absolute
        } else {
            1e-6 * largest(column.iter().copied()) + 1e-14 * shell.outer() + problem.inherited_mass_error()
        };
        let tolerance = if outcome.reached < 1.0 { Tolerance::ANY } else { Tolerance::new(1e-6, noise) };
        table = table.with(name, column).within(tolerance);
    }
    table
}

pub fn decay(outcome: &Outcome) -> Table {
    let mut parts = Vec::new();
    for Decay { quantity, by_n, by_l } in deform::decay(&outcome.problem, &outcome.correction) {
        let (quantity, metric) =
            quantity.strip_suffix(" background").map_or((quantity, "solved"), |quantity| (quantity, "background"));
        for (along, spectrum) in [("n", by_n), ("l", by_l)] {
            let repeated = |text| std::iter::repeat_n(text, spectrum.len());
            let part = Table::default()
                .with("quantity", repeated(quantity))
                .with("metric", repeated(metric))
                .with("along", repeated(along));
            parts.push(
                part.with("index", 0..spectrum.len()).with("amplitude", spectrum).within(Tolerance::new(1e-6, 1e-8)),
            );
        }
    }
    Table::stack(&parts)
}
