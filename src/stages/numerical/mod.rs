//! The numerical stage kinds: typed parameters in, tables out.

pub mod assembly;
pub mod background;
pub mod basis;
mod code;
mod diagnostics;
pub mod instructions;
pub mod iterate;
pub mod radius;
pub mod solve;
