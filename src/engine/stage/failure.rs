//! Why an instance has no outputs.

use serde::{Deserialize, Serialize};

/// Why an instance has no outputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub cause: String,
    /// The end of what it printed.
    pub log: String,
}

impl<E: std::fmt::Display> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self { cause: cause.to_string(), log: String::new() }
    }
}

impl Failure {
    /// The same, said of `subject`.
    pub fn about(self, subject: &str) -> Self {
        Self { cause: format!("{subject}: {}", self.cause), ..self }
    }
}
