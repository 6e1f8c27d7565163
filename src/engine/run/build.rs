//! What built this program.

use serde::{Deserialize, Serialize};

/// The locked dependencies.
pub const LOCK_FILE: &str = include_str!(concat!(env!("OUT_DIR"), "/Cargo.lock"));

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Build {
    pub version: String,
    pub commit: String,
    pub compiler: String,
    pub target: String,
    pub features: Vec<String>,
}

impl Build {
    pub fn current() -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: env!("HARNESS_COMMIT").into(),
            compiler: env!("HARNESS_COMPILER").into(),
            target: env!("HARNESS_TARGET").into(),
            features: cfg!(feature = "mpfr").then(|| "mpfr".into()).into_iter().collect(),
        }
    }
}
