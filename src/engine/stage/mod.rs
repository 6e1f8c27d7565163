//! What a stage kind is.
//!
//! A kind gets a [`Context`] to check its parameters in, and a [`Work`] to compute in. Out go its [`Demands`],
//! its outputs and [`Results`], or a [`Failure`]. The hash of a [`Recipe`] is an instance's key.

mod kind;
mod process;
mod recipe;

pub use kind::{Context, Demands, Kind, Objection, Results, StageKind, Style};
pub use process::{Supervisor, log_tail, shell};
pub use recipe::{DeclaredFile, Ingredient, Recipe, named_inputs};
