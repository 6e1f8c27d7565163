//! The content-addressed cache, and safe operations on files.
//!
//! A key and staged files come in. Out goes an [`Entry`], whose every byte has been checked.

mod cache;
mod entry;
pub mod files;
mod lease;
mod maintenance;
mod staged;

pub use cache::Store;
pub use entry::{Entry, LOG, Outputs, WARNINGS, content_hash};
pub use lease::Lease;
pub use maintenance::{Holding, collect, holdings};
pub use staged::Staged;
