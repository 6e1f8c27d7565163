//! Tables, as Arrow record batches.
//!
//! Columns of numbers, or a file's bytes, come in. Out goes a [`Table`], to be queried, compared or written.

mod column;
mod compare;
mod error;
mod frame;
mod parquet;
mod render;
mod stack;
mod tolerance;
mod values;

pub use column::Column;
pub use compare::{Deviation, compare};
pub use error::TableError;
pub use frame::Table;
pub use tolerance::Tolerance;
