//! Raising the band-limits until the tolerance holds.

use super::driver::{assemble_and_iterate, compared};
use super::iteration::Iteration;
use super::outcome::{Outcome, TailShares};
use super::verdict::{COMPARABLE, Verdict};
use crate::deform::discretisation::Discretisation;
use crate::deform::linear::Solver;
use crate::deform::problem::Problem;
use crate::geometry::{Invalid, require};
use crate::spectral::{Assessment, Refined, Refinement, Resolution, Trial};
use crate::text::size;

/// One rise may fail to lower the residual, if the other band-limit was the short one.
const REFINEMENT: Refinement = Refinement { finest: Resolution::new(512, 128), patience: Some(2) };

/// Which band-limits may grow past those that were asked for.
#[derive(Clone, Copy)]
pub struct Free {
    pub radial: bool,
    pub angular: bool,
}

/// Where refinement starts, and how far it may go.
#[derive(Clone, Copy)]
pub struct BandLimits {
    pub asked: Discretisation,
    /// Those of the first outcome, which may be [trimmed](Discretisation::trimmed).
    pub first: Discretisation,
    pub free: Free,
    /// To need more bytes is an error, since a result must not depend on the machine.
    pub memory: u64,
}

/// Takes back the terms that were trimmed, while they leave more than the interior's own error. Then it grows the free
/// axes while the outcome is under-resolved. The resolution that it returns is never below the one asked for.
pub fn refine(
    problem: &Problem,
    solver: Solver,
    iteration: Iteration,
    limits: BandLimits,
    first: Outcome,
) -> Result<Refined<Outcome>, Invalid> {
    let BandLimits { asked, free, memory, .. } = limits;
    let resolution = |basis: Discretisation| Resolution::new(basis.radial, basis.angular);
    let basis = |Resolution { radial, angular, .. }| Discretisation { radial, angular, ..asked };
    let solve_at = |resolution: Resolution| {
        let Resolution { radial, angular, .. } = resolution;
        let needed = solver.memory(problem, basis(resolution));
        require!(
            needed <= memory || (radial <= asked.radial && angular <= asked.angular),
            "`auto` needs about {} of memory for ({radial}, {angular}), past the limit of {}: raise --memory or `resources`, or give the band-limits",
            size(needed),
            size(memory)
        )?;
        assemble_and_iterate(problem, basis(resolution), solver, iteration)
    };
    let run = |refinement: Refinement, start, first: Outcome, assess: &dyn Fn(&Outcome, Resolution) -> Assessment| {
        let mut first = Some(first);
        refinement.run(start, |resolution| {
            let outcome = first.take().map_or_else(|| solve_at(resolution), Ok)?;
            Ok::<_, Invalid>(Trial { assessment: assess(&outcome, resolution), result: outcome })
        })
    };

    let widening = Refinement { finest: resolution(asked), patience: None };
    let widened = run(widening, resolution(limits.first), first, &assess_trimming)?;
    let refined = run(REFINEMENT, resolution(asked), widened.result, &|outcome, at| assess(outcome, at, free))?;

    let solved_on = if refined.resolution == resolution(asked) { widened.resolution } else { refined.resolution };
    Ok(Refined { result: compared(refined.result, problem, basis(solved_on), solver)?, ..refined })
}

fn assess_trimming(outcome: &Outcome, resolution: Resolution) -> Assessment {
    let error = outcome.worst_residual();
    let is_short = outcome.reached == 1.0 && error > outcome.inherited;
    if !is_short {
        return Assessment::Resolved;
    }
    let TailShares { radial, angular } = outcome.tails;
    let grown = |size: usize, grows: bool| if grows { size * 3 / 2 } else { size };
    let wanted = Resolution::new(
        grown(resolution.radial, radial >= COMPARABLE * angular),
        grown(resolution.angular, angular > COMPARABLE * radial),
    );
    Assessment::Unresolved { error, wanted }
}

/// The angular band-limit at which the residual would meet the tolerance, if it fell as the holes' multipoles do.
fn degree_needed(outcome: &Outcome, angular: usize) -> f64 {
    let fall = outcome.problem.closeness().map_or(f64::NEG_INFINITY, libm::log);
    angular as f64 + libm::log(outcome.tolerance / outcome.worst_residual()) / fall
}

fn assess(outcome: &Outcome, resolution: Resolution, free: Free) -> Assessment {
    if !matches!(outcome.verdict, Verdict::UnderResolved { .. }) {
        return Assessment::Resolved;
    }
    let (radial, angular) = outcome.verdict.short_axes();
    // Past the finest band-limit there would be nothing to show for the wait.
    let angular = angular && degree_needed(outcome, resolution.angular) <= REFINEMENT.finest.angular as f64;
    let grown = |size: usize, grows: bool| if grows { (size * 3 / 2).next_multiple_of(4) } else { size };
    let wanted = Resolution::new(
        grown(resolution.radial, radial && free.radial),
        grown(resolution.angular, angular && free.angular),
    );
    Assessment::Unresolved { error: outcome.worst_residual(), wanted }
}
