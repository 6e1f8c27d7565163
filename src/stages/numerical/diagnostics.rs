//! The tables that describe a finished solve, each column with what a recomputation may change in it.

use super::punctures::with_vectors;
use crate::deform::{self, Decay, Outcome, Probe, Verdict};
use crate::export::exterior_tolerance;
use crate::geometry::spin_parts;
use crate::spectral::matrix::largest;
use crate::table::{Table, Tolerance};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A residual that is mostly amplified round-off differs between processors by its own size.
fn residual_tolerance(outcome: &Outcome) -> Tolerance {
    Tolerance::new(0.01, 100.0 * outcome.floor + (10.0 * outcome.residual).min(1e-5 * outcome.initial_residual))
}

pub fn summary(outcome: &Outcome) -> Table {
    let Outcome { verdict, problem, potential, .. } = outcome;
    // Where a solve that did not settle stops depends on every rounding on the way.
    let unsettled = matches!(verdict, Verdict::Diverged { .. }) || outcome.reached < 1.0;
    let loosened = |tolerance| if unsettled { Tolerance::ANY } else { tolerance };
    let shell = problem.shell();
    let curvature = Tolerance::new(1e-6, 100.0 * outcome.floor);
    let mut table = Table::default();
    // Moving punctures are known to their own tolerance, and pass that on.
    let inherited = problem.moving.as_ref().map_or(0.0, |moving| moving.interior.mass_error() + 1e-11);
    let widened = |tolerance: Tolerance, factor: f64| {
        loosened(Tolerance::new(tolerance.relative, tolerance.absolute + factor * inherited))
    };
    if let Some((gluing, kerr)) = problem.background.gluing().zip(problem.kerr()) {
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
        [("radial_tail", outcome.tails[0]), ("angular_tail", outcome.tails[1]), ("reached", outcome.reached)]
    {
        table = table.with(name, [value]).within(Tolerance::ANY);
    }
    let table = table.with("radial", [potential.radial()]).with("angular", [potential.modes().band()]);
    let table = table
        .with("inner", [shell.inner()])
        .with("outer", [shell.outer()])
        .with("aspect", [shell.outer() / shell.inner()]);
    let mut table = match outcome.delta_mass_error() {
        Some(error) => table.with("delta_mass_error", [error]).within(Tolerance::ANY),
        None => table,
    };

    if let Some((gluing, kerr)) = problem.background.gluing().zip(problem.kerr()) {
        let interior_energy =
            problem.moving.as_ref().map_or(gluing.interior.mass(), |moving| moving.interior.punctures.energy);
        let energy = widened(Tolerance::new(1e-13, 1e-7 * gluing.exterior.delta_mass.abs()), 1.0);
        table = table
            .with("interior_energy", [interior_energy])
            .within(energy)
            .with("energy", [kerr.energy])
            .within(energy);

        let charge = widened(Tolerance::new(1e-9, 0.0), shell.outer());
        table = with_vectors(table, "momentum", &[kerr.momentum], charge);
        table = with_vectors(table, "spin", &[kerr.spin], charge);
        table = table
            .with("momentum_residual", [residual.map(|_| outcome.momentum_residual)])
            .within(loosened(residual_tolerance(outcome)));

        let waves = outcome.solution().and_then(|solution| solution.waves());
        table = table.with("wavelength", [waves.map(|waves| waves.wavelength)]).within(Tolerance::ANY);
        table = table.with("spacing", [waves.map(|waves| waves.spacing)]).within(Tolerance::ANY);
    }
    table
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

pub fn maps(outcome: &Outcome, slices: &[Slice], count: usize) -> Table {
    let Outcome { problem, potential, .. } = outcome;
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

    let fields = |&(_, [rho, theta, phi]): &(&str, [f64; 3])| {
        let Probe { background_curvature, target, curvature, background, metric } =
            Probe::new(problem, potential, rho, theta, phi);
        let correction =
            (0..9).map(|k| (metric[(k / 3, k % 3)] - background[(k / 3, k % 3)]).powi(2)).sum::<f64>().sqrt();
        [
            background_curvature,
            target - background_curvature,
            curvature,
            target - curvature,
            correction,
            spin_parts(&metric, rho)[1].re,
        ]
    };
    let values: Vec<[f64; 6]> = places.par_iter().map(fields).collect();
    let mut table = Table::default().with("slice", places.iter().map(|place| place.0));
    for (k, name) in ["rho", "theta", "phi"].into_iter().enumerate() {
        table = table.with(name, places.iter().map(|place| place.1[k]));
    }

    for (k, name) in
        ["background_curvature", "deformation", "curvature", "residual", "correction", "shift"].into_iter().enumerate()
    {
        let column = || values.iter().map(|row| row[k]);
        let noise =
            if k < 4 { residual_tolerance(outcome).absolute } else { 1e-6 * largest(column()) + 1e-14 * shell.outer() };
        table = table.with(name, column()).within(if outcome.reached < 1.0 {
            Tolerance::ANY
        } else {
            Tolerance::new(1e-6, noise)
        });
    }
    table
}

pub fn decay(outcome: &Outcome) -> Table {
    let mut parts = Vec::new();
    for Decay { quantity, by_n, by_l } in deform::decay(&outcome.problem, &outcome.potential) {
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
