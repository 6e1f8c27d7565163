//! What to try when a gluing does not settle.

use super::driver::assemble_and_iterate;
use super::iteration::Iteration;
use super::verdict::Verdict;
use crate::deform::discretisation::Discretisation;
use crate::deform::linear::Solver;
use crate::deform::problem::Problem;
use crate::geometry::Shell;

/// A shell further out on which the same holes were tried, at low band-limits, and did settle.
pub fn suggest_shell(problem: &Problem, discretisation: Discretisation) -> Option<Shell> {
    let start = problem.background.gluing()?.interior.charges();
    let (terms, degree) = problem.shaping.map_or((0, 0), |shaping| (shaping.terms, shaping.degree));
    let small = Discretisation {
        radial: discretisation.radial.min(48.max(3 * terms)),
        angular: discretisation.angular.min(10.max(degree)),
        ..discretisation
    };
    let settles = |shell: &Shell| {
        let moved =
            Problem::unsampled(*shell, problem.profile.weight, problem.background.clone(), problem.target.clone());
        let Ok(moved) = moved else { return false };
        let moved = Problem { shaping: problem.shaping, ..moved.sampled(small.instructions).with_exterior(start) };

        // A shell that only just settles here might not at the full band-limits.
        let outcome =
            assemble_and_iterate(&moved, small, Solver::Exterior, Iteration { steps: 25, ..Iteration::default() });
        outcome.is_ok_and(|outcome| matches!(outcome.verdict, Verdict::Converged | Verdict::UnderResolved { .. }))
    };

    let inner = problem.shell().inner();
    let aspect = problem.shell().aspect().max(2.0);
    let round = |radius: f64| crate::text::rounded(radius, 2).parse().unwrap_or(radius);
    let scaled = |factor: f64| Shell::new(round(factor * inner), round(factor * inner * aspect)).ok();
    [1.5, 2.0, 3.0, 5.0, 10.0].into_iter().filter_map(scaled).find(settles)
}
