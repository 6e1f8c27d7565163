//! Text → a YAML tree.
//!
//! A file's bytes come in. Out goes a [`Node`] in which every value knows its place, to be read as any type.
//! What is wrong with it is a [`Flaw`], which a [`Source`] turns into a message.

mod deserialize;
mod source;
pub mod units;
mod yaml;

pub use source::{Flaw, Place, Source};
pub use yaml::{Node, Value, parse};
