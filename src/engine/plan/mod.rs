//! Experiment file → a graph of instances.
//!
//! A source and the known kinds come in. Out goes a [`Plan`], with parameters put in place, sweeps joined and
//! claims attached. Nothing is run.

mod ancestors;
mod arithmetic;
mod builder;
mod claims;
mod declared;
mod experiment;
mod instances;
mod mistakes;
mod order;
mod params;
mod points;
mod range;
mod recipes;
mod resources;
mod schema;
mod scope;
mod so_far;
mod sweep;
mod varied;
mod warning;
mod whole;

pub use arithmetic::NoValue;
pub use claims::Checked;
pub use declared::Shelf;
pub use experiment::{Author, Experiment, Resources};
pub use instances::{Instance, Plan, Stage};
pub use schema::schema;
pub use warning::{STRICT, Warning};
pub use whole::Language;
