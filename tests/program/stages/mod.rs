//! The kinds that are not numerical.

mod analyse;
mod command;
