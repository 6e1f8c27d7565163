//! The nonlinear iteration at one resolution: Newton-like steps at first, and then Anderson's.

use super::bands::Bands;
use super::collocation::{Collocation, Linearised, RightHandSide};
use super::error::Cause;
use super::expansion::Expansion;
use super::state::State;
use crate::spectral::Anderson;
use crate::spectral::vector::{add_scaled, inner, largest};
use rayon::prelude::*;

const MAX_STEPS: usize = 200;
/// How many past steps Anderson's method mixes in.
const DEPTH: usize = 6;
/// While steps are larger than this, the source is linearised again at each.
const NONLINEAR: f64 = 3e-2;
/// Steps need be no smaller than this share of the last coefficients, which the resolution leaves out anyway.
const TAIL_SHARE: f64 = 1e-3;
/// But they must always be as small as this.
const LOOSEST: f64 = 1e-5;
/// Steps fall no lower than this, times the largest coefficient if that exceeds 1.
const ROUND_OFF: f64 = 2e-14;
/// r² ∂S/∂u is about 2 at most in a solution, but huge while u is far too small. Newton's steps would then be wild, so
/// the source is weakened until its slope is this. It grows back as u rises.
const STEEPEST: f64 = 8.0;

pub struct Converged {
    pub state: State,
    pub energy: f64,
    pub puncture_masses: Vec<f64>,
    /// What each hole's source needed.
    pub bands: Vec<Bands>,
    pub steps: usize,
    /// How small the steps had to be.
    pub step_tolerance: f64,
}

/// Holes that share one source each make the whole Newton step, and together they overshoot.
struct Damping {
    factor: f64,
    last_step: Vec<f64>,
}

impl Damping {
    /// If a step undoes most of the last, the factor falls to where the secant puts the root. Otherwise it recovers.
    fn factor_for(&mut self, step: &[f64]) -> f64 {
        if !self.last_step.is_empty() {
            let ratio = inner(step, &self.last_step) / inner(&self.last_step, &self.last_step);
            self.factor = if ratio < -0.5 { self.factor / (1.0 - ratio) } else { (1.2 * self.factor).min(1.0) };
        }
        self.last_step = step.into();
        self.factor
    }
}

/// Iterates until steps are below `precision`, or far below what this resolution leaves out. The bare masses stay.
pub fn iterate(collocation: &Collocation, mut state: State, precision: f64) -> Result<Converged, Cause> {
    let Collocation { resolution, grid, equations } = collocation;
    let mut operators = Vec::<Linearised>::new();
    let mut anderson = Anderson::new(DEPTH);
    let mut damping = Damping { factor: 1.0, last_step: Vec::new() };
    let mut size = f64::INFINITY;
    let mut step_tolerance = precision;
    let mut steps = 0;
    loop {
        steps += 1;
        let tabulated = grid.tabulate(&state, 0.3 * step_tolerance);
        let mut right_hand_sides: Vec<RightHandSide> =
            equations.par_iter().map(|equation| equation.right_hand_side(grid, &tabulated)).collect();
        let steepest = largest(right_hand_sides.iter().flat_map(|side| &side.slope).copied());
        let is_weakened = steepest > STEEPEST;
        if is_weakened {
            for right_hand_side in &mut right_hand_sides {
                right_hand_side.weaken(STEEPEST / steepest);
            }
        }
        if is_weakened || size > NONLINEAR {
            operators = equations.par_iter().zip(&right_hand_sides).map(|(own, side)| own.linearise(side)).collect();
            anderson.restart();
        }

        let solved = |(hole, Expansion { map, .. }): (usize, &Expansion)| Expansion {
            map: map.clone(),
            series: equations[hole].solve(&right_hand_sides[hole], &operators[hole]),
        };
        let expansions = state.expansions.par_iter().enumerate().map(solved).collect();
        let image = State { expansions, masses: state.masses.clone() };

        let mut coefficients = state.vector();
        let mut picard_step = image.vector();
        add_scaled(&mut picard_step, -1.0, &coefficients);
        size = largest(picard_step.iter().copied());
        let round_off = ROUND_OFF * largest(coefficients.iter().copied()).max(1.0);
        step_tolerance = precision.max(TAIL_SHARE * image.tails().largest()).min(LOOSEST).max(round_off);
        if size <= step_tolerance && !is_weakened {
            let fields: f64 = equations.iter().zip(&right_hand_sides).map(|(own, side)| own.energy(side)).sum();
            let energy = state.masses.iter().sum::<f64>() + fields;
            let puncture_masses = image.puncture_masses(grid.frame);
            let bands =
                equations.iter().zip(&right_hand_sides).map(|(own, side)| own.bands(side, precision, energy)).collect();
            return Ok(Converged { state: image, energy, puncture_masses, bands, steps, step_tolerance });
        }
        if !size.is_finite() || steps == MAX_STEPS {
            return Err(Cause::NoConvergence { resolution: *resolution, steps, last_step: size });
        }
        let step = anderson.step(&coefficients, &picard_step, &picard_step);
        let factor = if is_weakened || size > NONLINEAR { damping.factor_for(&step) } else { 1.0 };
        add_scaled(&mut coefficients, factor, &step);
        state.set(&coefficients);
    }
}
