//! Deformation of the constraints: correct ḡ and K̄ within a shell, so that H = target and M = 0. With K = 0, that
//! is to find h = ω L*u with R[ḡ + h] = target.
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
//! // From an independent implementation in NumPy.
//! assert!((solution.exterior().delta_mass - 1.16152e-4).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// In this order, each folder imports only from those before it: series, problem, discretisation, linear, solution,
// nonlinear.
mod discretisation;
mod linear;
mod nonlinear;
pub(crate) mod problem;
mod series;
mod solution;

#[cfg(test)]
mod tests;

pub use crate::waves::Minimise;
pub use discretisation::{Discretisation, Polynomials};
pub use linear::Solver;
pub use nonlinear::{Iteration, Method, Outcome, Verdict, solve};
pub use problem::{Problem, Shaping, Target};
#[expect(deprecated)]
pub use solution::Metric;
pub use solution::{AdmData, PointError, Solution};

pub(crate) use discretisation::{
    Basis, Coefficients, Equation, MAX_ANGULAR, MAX_RADIAL, RadialRule, WaveBasis, seed_error,
};
pub(crate) use linear::{Assembly, Blocks, Inverse, ParameterJacobian};
pub(crate) use nonlinear::{BandLimits, Free, iterate, refine, suggest_shell};
pub(crate) use problem::{
    Background, Charges, Exterior, Field, Form, FreeWaves, Gluing, Hole, Interior, PerField, RegularPart,
};
pub(crate) use series::ShellSeries;
pub(crate) use solution::{Decay, Glued, Parts, Probe, decay};
