//! Solutions on disk, and on their way to other programs.
//!
//! A solution and points come in. Out go files and arrays of ADM variables. Nothing here knows of YAML or the cache.

mod byte_order;
#[allow(unsafe_code)]
mod c_interface;
mod carpet;
mod conformal;
mod error;
mod filling;
mod holes;
mod lapse;
mod metadata;
mod npy;
mod points;
mod rows;
mod sampling;
mod solution_file;

pub use error::FileError;
pub use solution_file::{read_solution, write_solution};

pub(crate) use carpet::{CarpetError, Hierarchy, write_carpet};
#[doc(hidden)]
pub use lapse::Lapse;
pub(crate) use metadata::GLUED_COMMENT;
#[doc(hidden)]
pub use {
    conformal::Conformal,
    holes::{HoleSummary, holes},
    metadata::metadata,
    sampling::{CHUNK, Derivatives, Options, Sampler, Samples},
};

pub(crate) use points::Points;
pub(crate) use rows::{RowForm, RowWriter};
pub(crate) use sampling::TENSOR_INDICES;
pub(crate) use solution_file::{
    StoredInterior, exterior_tolerance, from_table, interior_table, read_interior, solution_table,
};
pub(crate) use solution_file::{solution_bytes, solution_from_bytes};
