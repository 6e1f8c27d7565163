//! Where instances are computed.
//!
//! A [`Job`] goes to an [`Executor`], which is this machine or a batch system. Out comes an [`Event`] with the
//! finished instance.

pub mod batch;
mod compute;
mod executor;
mod local;
pub mod slurm;

pub use compute::compute;
pub use executor::{Event, Executor, Finished, Job};
pub use local::Local;
