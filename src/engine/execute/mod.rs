//! Where instances are computed.
//!
//! A [`Job`] goes to an [`Executor`], which is this machine or a batch system. Out comes an [`Event`] with the
//! finished instance.

mod compute;
pub mod slurm;

pub use compute::{Allowance, Failure, Task, Work, execute};
