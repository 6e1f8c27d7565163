//! Scalar-curvature deformation: find h = ω L*u, supported in a shell, with R[ḡ + h] = target.
//!
//! A [`Problem`] comes in, and [`solve`] gives an [`Outcome`]. Work is shared among the threads of the current
//! rayon pool, and the result does not depend on their number. Nothing here knows of YAML or the cache.
//!
//! ```
//! use harness::deform::{Discretisation, Iteration, Problem, Solver, solve};
//! use harness::geometry::{Hole, Interior, Shell};
//!
//! let holes = vec![Hole::new(2.0, [0.0, 0.0, 2.0])?, Hole::new(2.0, [0.0, 0.0, -2.0])?];
//! let problem = Problem::gluing(Interior::brill_lindquist(holes)?, Shell::new(25.0, 45.0)?)?;
//! let outcome = solve(&problem, Discretisation::new(64, 16), Solver::Exterior, Iteration::default())?;
//! let solution = outcome.solution().expect("it converges");
//! assert!((solution.exterior().delta_mass - 1.16152e-4).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod assembly;
mod basis;
mod blocks;
mod coarse;
mod dense;
mod equation;
mod factored;
mod glued;
mod gram;
mod grid;
mod inverse;
mod iteration;
mod kernels;
mod krylov;
mod metric;
mod moving;
mod outcome;
mod parameters;
mod pointwise;
mod potential;
mod preconditioner;
mod probe;
mod problem;
mod refine;
mod relinearised;
mod shell_series;
mod solution;
mod tabulated;
mod vector_blocks;
mod verdict;
mod waves;

#[cfg(test)]
mod tests;

pub use basis::{Discretisation, Polynomials};
pub use inverse::Solver;
pub use iteration::{Iteration, Method};
pub use metric::Metric;
pub use outcome::{Outcome, solve};
pub use problem::{Problem, Target};
pub use solution::{PointError, Solution};
pub use verdict::Verdict;

pub(crate) use advice::roomier_shell;
pub(crate) use assembly::Assembly;
pub(crate) use basis::{Basis, MAX_ANGULAR, MAX_RADIAL};
pub(crate) use blocks::Blocks;
pub(crate) use equation::{Equation, seed_error};
pub(crate) use glued::{Corrected, Glued};
pub(crate) use grid::RadialRule;
pub(crate) use inverse::Inverse;
pub(crate) use moving::{Moving, MovingInterior, stand_in};
pub(crate) use outcome::iterate;
pub(crate) use parameters::PARAMETERS;
pub(crate) use potential::Potential;
pub(crate) use probe::{Decay, Probe, decay};
pub(crate) use refine::{Free, refine};
pub(crate) use shell_series::ShellSeries;
pub(crate) use solution::Parts;
