//! How far a recomputed number may lie from a stored one.

use serde::{Deserialize, Serialize};

/// |stored − fresh| may be at most `absolute` + `relative` × |fresh|.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

impl Tolerance {
    /// For values that depend on the path of an iteration, such as its number of steps.
    pub const ANY: Self = Self { relative: 0.0, absolute: f64::MAX };

    pub fn new(relative: f64, absolute: f64) -> Self {
        Self { relative, absolute: if absolute.is_finite() { absolute } else { f64::MAX } }
    }

    pub fn widest(self, other: Self) -> Self {
        Self { relative: self.relative.max(other.relative), absolute: self.absolute.max(other.absolute) }
    }
}
