//! The region in which the metric is changed.

use super::{Invalid, require};
use crate::spectral::Scalar;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The spherical shell inner ≤ ρ ≤ outer, written `[inner, outer]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "[f64; 2]", into = "[f64; 2]")]
pub struct Shell {
    inner: f64,
    outer: f64,
}

impl Shell {
    /// Where data that are not glued have theirs.
    pub(crate) const AT_INFINITY: Self = Self { inner: f64::INFINITY, outer: f64::INFINITY };

    /// Needs 0 < inner < outer. Both lie within 10^±12, so that fourth derivatives stay in range.
    pub fn new(inner: f64, outer: f64) -> Result<Self, Invalid> {
        require!(inner < outer, "the shell's inner radius ({inner}) must be less than its outer radius ({outer})")?;
        require!(inner >= 1e-12 && outer <= 1e12, "the shell's radii must be positive, between 1e-12 and 1e12")?;
        Ok(Self { inner, outer })
    }

    /// The inner radius.
    pub fn inner(self) -> f64 {
        self.inner
    }

    /// The outer radius.
    pub fn outer(self) -> f64 {
        self.outer
    }

    /// b/a
    pub(crate) fn aspect(self) -> f64 {
        self.outer / self.inner
    }

    pub(crate) fn width(self) -> f64 {
        self.outer - self.inner
    }

    /// ρ(ν), for ν in [−1, 1].
    pub(crate) fn radius<T: Scalar>(self, nu: T) -> T {
        nu * (0.5 * self.width()) + 0.5 * (self.inner + self.outer)
    }

    /// ν(ρ)
    pub(crate) fn nu<T: Scalar>(self, rho: T) -> T {
        (rho + -0.5 * (self.inner + self.outer)) * (2.0 / self.width())
    }

    /// The distances from the inner and the outer edge, in widths. Each is accurate near its own edge.
    pub(crate) fn depths<T: Scalar>(self, rho: T) -> (T, T) {
        ((rho + -self.inner) * self.width().recip(), (-rho + self.outer) * self.width().recip())
    }
}

impl TryFrom<[f64; 2]> for Shell {
    type Error = Invalid;
    fn try_from([inner, outer]: [f64; 2]) -> Result<Self, Invalid> {
        Self::new(inner, outer)
    }
}

impl From<Shell> for [f64; 2] {
    fn from(shell: Shell) -> Self {
        [shell.inner, shell.outer]
    }
}
