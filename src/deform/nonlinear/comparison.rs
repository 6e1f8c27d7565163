//! The same gluing without free waves, which shows whether they did good.
//!
//! They are chosen by perturbation theory, which a distant centre or a large momentum can spoil.

use super::iteration::Iteration;
use super::outcome::{Outcome, Plain};
use crate::deform::discretisation::Discretisation;
use crate::geometry::Invalid;
use crate::waves::Minimise;

/// These band-limits give the plain gluing to a few per cent, at a small part of the cost.
const QUICK_RADIAL: usize = 28;
const QUICK_ANGULAR: usize = 5;
/// They decide only if the shaped data win by this share.
const CLEAR_WIN: f64 = 0.5;
/// With larger tails they decide nothing.
const MOST_TAIL: f64 = 0.1;

/// What the free waves should have made least.
fn measure(outcome: &Outcome, minimise: Minimise) -> Option<f64> {
    let solution = outcome.solution()?;
    match minimise {
        Minimise::Energy => Some(solution.exterior().delta_mass),
        Minimise::Burst => Some(solution.burst()?.squares()),
    }
}

/// `None` if either gluing fails, so that there is nothing to compare.
pub fn plain(
    shaped: &Outcome,
    minimise: Minimise,
    full: Discretisation,
    solve: impl Fn(Discretisation, Iteration) -> Result<Outcome, Invalid>,
) -> Result<Option<Plain>, Invalid> {
    let Some(ours) = measure(shaped, minimise) else { return Ok(None) };
    // Any residual will do, if the steps settle.
    let iteration = Iteration { absolute_tolerance: Some(f64::INFINITY), ..Iteration::default() };
    let compared = |outcome: &Outcome| measure(outcome, minimise).map(|plain| Plain { minimise, shaped: ours, plain });

    let (radial, angular) = (full.radial.min(QUICK_RADIAL), full.angular.min(QUICK_ANGULAR));
    let quick = solve(Discretisation { radial, angular, data_terms: 0, ..full }, iteration)?;
    // A higher l would pose as a lower one there, and leave no tail.
    let is_resolved = quick.tails.radial.max(quick.tails.angular) < MOST_TAIL && !shaped.is_mostly_above(angular);
    match compared(&quick) {
        Some(found) if is_resolved && found.plain - found.shaped > CLEAR_WIN * found.plain.abs() => Ok(Some(found)),
        _ => Ok(compared(&solve(full, iteration)?)),
    }
}
