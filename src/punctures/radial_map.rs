//! The radial coordinate of a hole's series: ν = Σ wₖ (r − sₖ)/(r + sₖ), with Σ wₖ = 1.
//!
//! Each term spends its share wₖ of the nodes within a factor of about six of its scale sₖ. A ladder of scales thus
//! resolves any range of radii, at a cost that grows as the range's logarithm.

use crate::spectral::Scalar;

/// Enough halvings for a radius to round-off, whatever the range of the scales.
const BISECTIONS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// s
    pub scale: f64,
    /// w
    pub weight: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RadialMap {
    pub terms: Vec<Term>,
}

impl RadialMap {
    /// r = s (1 + ν)/(1 − ν)
    pub fn single(scale: f64) -> Self {
        Self { terms: vec![Term { scale, weight: 1.0 }] }
    }

    /// The weights need only be in proportion.
    pub fn normalised(mut terms: Vec<Term>) -> Self {
        let total: f64 = terms.iter().map(|term| term.weight).sum();
        for term in &mut terms {
            term.weight /= total;
        }
        Self { terms }
    }

    fn sum(&self, of_scale: impl Fn(f64) -> f64) -> f64 {
        self.terms.iter().map(|term| term.weight * of_scale(term.scale)).sum()
    }

    /// 1 − ν, which keeps its digits far away.
    #[inline(always)]
    pub fn decay<T: Scalar>(&self, r: T) -> T {
        let mut sum = r.lift(0.0);
        for Term { scale, weight } in &self.terms {
            sum = sum + (r + *scale).inverse() * (2.0 * weight * scale);
        }
        sum
    }

    /// dν/dr
    pub fn slope(&self, r: f64) -> f64 {
        self.sum(|s| 2.0 * s / ((r + s) * (r + s)))
    }

    /// r² ∇²ν
    pub fn scaled_laplacian(&self, r: f64) -> f64 {
        self.sum(|s| 4.0 * r / (r + s) * (s / (r + s)).powi(2))
    }

    /// The r of a ν between −1 and 1.
    pub fn radius(&self, nu: f64) -> f64 {
        // r (1 − ν)/(1 + ν) is a mean of the scales.
        let ratio = (1.0 + nu) / (1.0 - nu);
        let scales = || self.terms.iter().map(|term| term.scale);
        let mut lower = ratio * scales().fold(f64::INFINITY, f64::min);
        let mut upper = ratio * scales().fold(0.0, f64::max);
        for _ in 0..BISECTIONS {
            if lower == upper {
                break;
            }
            let middle = lower * (upper / lower).sqrt();
            if self.sum(|s| 2.0 * middle / (middle + s)) < ratio * self.decay(middle) {
                lower = middle;
            } else {
                upper = middle;
            }
        }
        lower
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectral::Jet2;

    #[test]
    fn the_inverse_and_the_derivatives_match_the_map() {
        let terms = [(1e-12, 1.0), (1e-6, 2.0), (3.0, 5.0)].map(|(scale, weight)| Term { scale, weight });
        let map = RadialMap::normalised(terms.into());
        for nu in [-0.999, -0.8, -0.5, 0.3, 0.999] {
            let r = map.radius(nu);
            assert!((1.0 - map.decay(r) - nu).abs() < 1e-15);

            let jet = -map.decay(Jet2::<f64>::coordinate(r, 0));
            let first = jet.derivative::<4>(0);
            let laplacian = r * r * first.derivative::<1>(0).value() + 2.0 * r * first.value();
            assert!((first.value() / map.slope(r) - 1.0).abs() < 1e-14);
            assert!((laplacian - map.scaled_laplacian(r)).abs() < 1e-14);
        }
    }
}
