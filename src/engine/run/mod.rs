//! Running a plan.
//!
//! A plan and an executor come in. Out goes the [`State`] of each instance, to be recorded, explained and
//! published. Nothing here knows which executor it has.

mod build;
pub mod explain;
pub mod publish;
mod record;
pub mod schedule;

pub use build::{Build, LOCK_FILE};
pub use record::{History, Record};
