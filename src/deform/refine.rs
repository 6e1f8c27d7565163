//! Raising the band-limits until the tolerance holds.

use super::{Discretisation, Iteration, Outcome, Problem, Solver, Verdict, solve};
use crate::geometry::Invalid;

/// Which band-limits may grow.
#[derive(Clone, Copy)]
pub struct Free {
    pub radial: bool,
    pub angular: bool,
}

/// Solves again on larger bases while `outcome` is under-resolved, growing the axes that are `free`.
/// It stops at (512, 128), at `memory` bytes, or when the residual stops falling.
pub fn refine(
    problem: &Problem,
    mut basis: Discretisation,
    solver: Solver,
    iteration: Iteration,
    free: Free,
    memory: u64,
    mut outcome: Outcome,
) -> Result<(Discretisation, Outcome), Invalid> {
    let mut fruitless = 0;
    while matches!(outcome.verdict, Verdict::UnderResolved { .. }) && fruitless < 2 {
        let (radial, angular) = outcome.verdict.short_axes();
        let grown = |size: usize, short: bool, most: usize| {
            if short { (size * 3 / 2).next_multiple_of(4).min(most).max(size) } else { size }
        };
        let larger = Discretisation {
            radial: grown(basis.radial, radial && free.radial, 512),
            angular: grown(basis.angular, angular && free.angular, 128),
            ..basis
        };
        if (larger.radial, larger.angular) == (basis.radial, basis.angular)
            || larger.memory(problem.symmetry(), solver) > memory
        {
            break;
        }
        let next = solve(problem, larger, solver, iteration)?;
        fruitless = if next.residual < outcome.residual { 0 } else { fruitless + 1 };
        basis = larger;
        outcome = next;
    }
    Ok((basis, outcome))
}
