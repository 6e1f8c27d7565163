//! An experiment and its results as one zip: a BagIt bag (RFC 8493) that holds an RO-Crate.

mod bag;
mod index;
mod recompute;
mod restore;
mod ro_crate;
mod verify;
mod write;

pub use bag::MAX_SIZE;
pub use recompute::{Agreement, recompute};
pub use restore::{FOREIGN_MARK, restore};
pub use verify::Opened;

pub use write::write;
