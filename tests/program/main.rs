//! The program, through its real binary. One test crate links once.

mod archives;
mod bad_input;
mod commands;
mod curvature;
mod daily_loop;
mod faults;
mod gluing;
mod incremental;
mod release;
mod sandbox;
mod saved_forms;
mod slurm;
