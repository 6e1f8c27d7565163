//! Reading, planning, storing, running and archiving.

mod archives;
mod claims;
mod incremental;
mod live_runs;
mod recovery;
mod scheduling;
mod slurm;
mod spellings;
