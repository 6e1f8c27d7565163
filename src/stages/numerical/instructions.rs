//! The one setting that the numerics take from the environment.

use crate::spectral::Instructions;

/// `HARNESS_SIMD=off` stands in for another processor, so it is no part of a key.
pub fn instructions() -> Instructions {
    let off =
        std::env::var("HARNESS_SIMD").is_ok_and(|value| ["off", "0", "false"].contains(&value.to_lowercase().as_str()));
    if off { Instructions::Scalar } else { Instructions::Simd }
}
