//! Experiment file → a graph of instances.
//!
//! A source and the known kinds come in. Out goes a [`Plan`], with parameters put in place, sweeps joined and
//! claims attached. Nothing is run.

mod claims;
mod experiment;
mod instances;
mod scope;
mod sweep;

pub use claims::Checked;
pub use experiment::{Author, Experiment, Resources, schema};
pub use instances::{Instance, Plan, Point, Stage, label};
pub use scope::Scope;
