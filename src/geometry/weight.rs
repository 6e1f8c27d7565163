//! Cut-offs, the weight ω, and the envelope 𝒩 ω^β of the potential.

use super::{Invalid, Shell, require};
use crate::spectral::{Elementary, Scalar};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The weight ω ∝ χ(s/𝔣) χ((1 − s)/𝔣), with s the depth into the shell, and the ansatz u = 𝒩 ω^β ũ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "WeightFields")]
pub struct Weight {
    pub(crate) width: f64,
    pub(crate) order: f64,
    pub(crate) alpha: f64,
    pub(crate) beta: f64,
}

/// The weight and the potential's ansatz u = 𝒩 ω^β ũ.
#[derive(Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct WeightFields {
    /// 𝔣: the distance over which a cut-off rises, in shell widths.
    width: f64,
    /// N: the order of the weight's zeros at the edges.
    order: f64,
    /// α: the order of the zeros of 𝒩.
    alpha: f64,
    /// β: the power of the weight in the ansatz. Default −α/N, which cancels the zeros of 𝒩.
    beta: Option<f64>,
}

impl Default for WeightFields {
    fn default() -> Self {
        Self { width: 1.2, order: 4.0, alpha: 2.0, beta: None }
    }
}

impl TryFrom<WeightFields> for Weight {
    type Error = Invalid;
    fn try_from(WeightFields { width, order, alpha, beta }: WeightFields) -> Result<Self, Invalid> {
        Self::new(width, order, alpha, beta.unwrap_or(-alpha / order))
    }
}

impl Default for Weight {
    /// The paper's (𝔣, N, α, β) = (1.2, 4, 2, −½).
    fn default() -> Self {
        Self { width: 1.2, order: 4.0, alpha: 2.0, beta: -0.5 }
    }
}

impl Weight {
    /// The weight with these 𝔣, N, α and β, if the weak form's integrand is integrable.
    pub fn new(width: f64, order: f64, alpha: f64, beta: f64) -> Result<Self, Invalid> {
        require!((0.05..=100.0).contains(&width), "the weight's width must lie between 0.05 and 100, not {width}")?;
        require!(order > 1.0 && order <= 16.0, "the weight's order must be above 1 and at most 16, not {order}")?;
        require!(
            (0.0..=16.0).contains(&alpha) && beta.abs() <= 16.0,
            "alpha must lie between 0 and 16, and beta between -16 and 16"
        )?;
        let weight = Self { width, order, alpha, beta };
        let power = weight.integrand_power();
        require!(
            weight.envelope_is_analytic() || power > -1.0,
            "the weak form diverges: its integrand grows as distance^{power} at the edges; raise alpha, beta or the order"
        )?;
        Ok(weight)
    }

    /// p = α + Nβ: the envelope goes as distanceᵖ at the edges.
    pub(crate) fn envelope_power(self) -> f64 {
        let power = self.alpha + self.order * self.beta;
        if (power - power.round()).abs() < 1e-14 { power.round() } else { power }
    }

    pub(crate) fn envelope_is_analytic(self) -> bool {
        self.envelope_power() >= 0.0 && self.envelope_power().fract() == 0.0
    }

    /// ω (u″)² goes as distance to this power, unless the envelope is analytic and p < 2.
    fn integrand_power(self) -> f64 {
        self.order + 2.0 * self.envelope_power() - 4.0
    }

    /// The power of (1 − ν²) that leaves the weak form's integrands smooth.
    pub(crate) fn quadrature_power(self) -> f64 {
        let power = self.integrand_power();
        if power < 0.0 && power > -1.0 { power } else { power - power.round() }
    }
}

/// |x|ᴺ continued through zero as xᴺ when N is whole.
fn ramp<T: Scalar>(x: T, order: f64) -> T {
    if order.fract() == 0.0 { x.power(order) } else { (x * x.apply(Elementary::Sign)).power(order) }
}

fn denominator<T: Scalar>(x: T, order: f64) -> T {
    ramp(x, order) + ramp(-x + 1.0, order)
}

/// χ(x) = xᴺ / (xᴺ + (1 − x)ᴺ). It is not clamped past x = 1: that would cost the weight its smoothness.
pub fn cutoff<T: Scalar>(x: T, order: f64) -> T {
    ramp(x, order) * denominator(x, order).inverse()
}

/// A weight placed on a shell, and scaled to a maximum of 1.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    pub shell: Shell,
    pub weight: Weight,
    pub peak: f64,
}

impl Profile {
    pub fn new(shell: Shell, weight: Weight) -> Self {
        let product = |s: f64| cutoff(s / weight.width, weight.order) * cutoff((1.0 - s) / weight.width, weight.order);
        // For 𝔣 < 1 the maximum is off the middle. Each round narrows the search eightfold.
        let mut best = 0.25;
        let mut reach = 0.25;
        for _ in 0..10 {
            let candidates = (-16..=16).map(|k| (best + reach * f64::from(k) / 16.0).clamp(0.0, 0.5));
            best = candidates.max_by(|&a, &b| product(a).total_cmp(&product(b))).unwrap_or(best);
            reach /= 8.0;
        }
        Self { shell, weight, peak: product(best) }
    }

    /// s (1 − s), and ω / (s (1 − s))ᴺ, which has no zero.
    fn factors<T: Scalar>(&self, rho: T) -> (T, T) {
        let Weight { width, order, .. } = self.weight;
        let (left, right) = self.shell.depths(rho);
        let denominators = denominator(left * width.recip(), order) * denominator(right * width.recip(), order);
        (left * right, (denominators * (self.peak * width.powf(2.0 * order))).inverse())
    }

    /// ω(ρ)
    pub fn weight<T: Scalar>(&self, rho: T) -> T {
        let (edges, smooth) = self.factors(rho);
        edges.power(self.weight.order) * smooth
    }

    /// 𝒩 ω^β, with the zeros of 𝒩 cancelled against the poles of ω^β in closed form.
    pub fn envelope<T: Scalar>(&self, rho: T) -> T {
        let (edges, smooth) = self.factors(rho);
        edges.power(self.weight.envelope_power()) * smooth.power(self.weight.beta) * self.normalisation()
    }

    /// The constant in 𝒩 = c (s (1 − s))^α that makes ∫ 𝒩 dρ = 1.
    pub fn normalisation(&self) -> f64 {
        let alpha = self.weight.alpha;
        libm::tgamma(2.0 * alpha + 2.0) / libm::tgamma(alpha + 1.0).powi(2) / self.shell.width()
    }
}
