//! The program, through its real binary, in the folders of `src/`. One test crate links once.

mod cli;
mod engine;
mod export;
mod layout;
mod numerics;
mod release;
mod sandbox;
mod stages;
