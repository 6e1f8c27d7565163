//! The fingerprint that the numerical kinds share.

pub const CODE: &str = env!("HARNESS_CODE_NUMERICS");
