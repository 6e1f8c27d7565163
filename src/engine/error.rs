//! What the command line makes an exit code of.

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
