//! Experiment file → graph → keys → schedule → store → archive. Nothing here knows any physics.

pub mod archive;
pub mod build;
pub mod claims;
mod deserialize;
pub mod execute;
pub mod experiment;
pub mod explain;
pub mod files;
pub mod kind;
pub mod maintenance;
pub mod plan;
pub mod process;
pub mod publish;
pub mod recipe;
pub mod record;
pub mod schedule;
mod scope;
pub mod slurm;
pub mod source;
pub mod store;
mod sweep;
pub mod units;
mod yaml;

/// Why a command did not succeed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The input is bad, and no work was started.
    #[error("{0}")]
    Input(String),
    /// Work was tried, and failed.
    #[error("{0}")]
    Failed(String),
    #[error("interrupted; finished work is kept")]
    Interrupted,
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(error.to_string())
    }
}
