//! One thin file for each stage kind: typed parameters in, tables out.

mod analyse;
mod assembly;
mod background;
mod basis;
mod command;
mod diagnostics;
mod instructions;
mod iterate;
pub mod page;
mod radius;
mod solve;
mod storage;

pub use instructions::instructions;
pub use storage::stored_table;

use crate::engine::stage::Kind;

/// Every kind that an experiment file can name.
pub static KINDS: &[Kind] = &[
    Kind::of::<background::Background>(),
    Kind::of::<radius::Radius>(),
    Kind::of::<basis::Basis>(),
    Kind::of::<assembly::Assembly>(),
    Kind::of::<solve::Solve>(),
    Kind::of::<iterate::Iterate>(),
    Kind::of::<analyse::Analyse>(),
    Kind::of::<command::Command>(),
];

const NUMERICS: &str = env!("HARNESS_CODE_NUMERICS");
