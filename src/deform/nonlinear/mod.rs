//! The iteration, its convergence, refinement, and the verdict.

mod advice;
mod coarse;
mod comparison;
mod convergence;
mod driver;
mod iteration;
mod outcome;
mod refine;
mod relinearised;
mod system;
mod verdict;

pub use advice::suggest_shell;
pub use driver::{iterate, solve};
pub use iteration::{Iteration, Method};
pub use outcome::Outcome;
pub use refine::{BandLimits, Free, refine};
pub use verdict::Verdict;
