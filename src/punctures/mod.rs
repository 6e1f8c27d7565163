//! Bowen–York puncture data, for any number of holes with momentum and spin.
//!
//! Each hole is a [`Puncture`], and a [`Binary`] gives two on an orbit. With g = ψ⁴ δ, K = ψ⁻² A and
//! ψ = 1 + Σ m/2r + u, the solve finds u from ∇²u = −⅛ A_ij A_ij ψ⁻⁷. Nothing here knows of YAML or the cache.

mod bands;
mod binary;
mod check;
mod collocation;
mod data;
mod error;
mod expansion;
mod frame;
mod grid;
mod horizon_masses;
mod inspiral;
mod iteration;
mod layer;
mod limits;
mod neighbour;
mod puncture;
mod radial_map;
mod resolution;
mod rotation;
mod sampling;
mod scales;
mod solver;
mod source;
mod state;
mod targets;
mod violation;

pub use binary::Binary;
pub use error::SolveError;
pub use inspiral::Inspiral;
pub use puncture::Puncture;

pub(crate) use data::Punctures;
pub(crate) use expansion::Expansion;
pub(crate) use limits::{MAX_HOLES, MAX_SOLVED_HOLES, check_count, check_holes};
pub(crate) use puncture::Mass;
pub(crate) use radial_map::{RadialMap, Term};
pub(crate) use sampling::Sampling;
pub(crate) use solver::{Settings, Solved, attempt, check_tolerance, solve};
