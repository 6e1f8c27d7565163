//! The content-addressed cache, and safe operations on files.
//!
//! A key and staged files come in. Out goes an [`Entry`], whose every byte has been checked.

mod cache;
pub mod files;
mod maintenance;

pub use cache::{Entry, LOG, Lease, Outputs, Staged, Store, content_hash};
pub use maintenance::{Holding, collect, holdings};
