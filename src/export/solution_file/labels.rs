//! What every format of solution file shares.

/// The key of the metadata that describes it, in JSON with its `version`.
pub const KEY: &str = "harness.solution";
pub const CHECKSUM: &str = "harness.checksum";

pub fn damaged(cause: &dyn std::fmt::Display) -> String {
    format!("the solution is damaged ({cause})")
}
