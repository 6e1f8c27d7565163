//! Time-symmetric interiors in closed form: Brill and Lindquist's, Misner's, or a formula.

use super::hole::Hole;
use crate::formula::{Formula, Symmetry};
use crate::geometry::{Chart, Invalid, require};
use crate::spectral::{Jet, Scalar};
use serde::{Deserialize, Serialize};

const MISNER_RANGE: (f64, f64) = (0.05, 12.0);

/// A harmonic ψ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ConformalFactor {
    Holes(Vec<Hole>),
    Formula { psi: Formula, mass: f64 },
}

impl ConformalFactor {
    pub fn mass(&self) -> f64 {
        match self {
            Self::Holes(holes) => holes.iter().rev().map(Hole::mass).sum(),
            Self::Formula { mass, .. } => *mass,
        }
    }

    pub fn holes(&self) -> &[Hole] {
        match self {
            Self::Holes(holes) => holes,
            Self::Formula { .. } => &[],
        }
    }

    pub fn symmetry(&self) -> Symmetry {
        match self {
            Self::Holes(holes) if holes.iter().all(|hole| hole.position()[..2] == [0.0, 0.0]) => Symmetry::Axial,
            Self::Holes(_) => Symmetry::General,
            Self::Formula { psi, .. } => psi.symmetry(),
        }
    }

    pub fn reads_an_angle(&self) -> bool {
        matches!(self, Self::Formula { psi, .. } if psi.reads_an_angle())
    }

    /// ψ − 1
    pub fn excess<T: Scalar, const N: usize>(&self, chart: &Chart<T, N>) -> Jet<T, N> {
        if let Self::Formula { psi, .. } = self {
            return psi.at(&chart.point()) + -1.0;
        }
        let mut sum = chart.radius.lift(0.0);
        for hole in self.holes().iter().rev() {
            chart.add_puncture(&mut sum, hole.mass(), hole.position());
        }
        sum
    }
}

/// The images of mass 2/sinh nμ at z = ±coth nμ.
pub fn misner_images(mu: f64) -> Result<Vec<Hole>, Invalid> {
    let (least, most) = MISNER_RANGE;
    require!((least..=most).contains(&mu), "Misner's mu must lie between {least} and {most}, not {mu}")?;
    // Past e^{−3nμ} = 10⁻¹⁸ the images crowd so near z = ±1 that they act as one.
    let distinct = (14.0 / mu).ceil() as usize;
    let images = (1..=distinct).map(|n| n as f64 * mu).map(|a| (2.0 / a.sinh(), a.tanh().recip()));
    let pairs = images.chain([(misner_masses(mu, distinct + 1) / 2.0, 1.0)]);
    pairs.flat_map(|(mass, z)| [z, -z].map(|z| Hole::new(mass, [0.0, 0.0, z]))).collect()
}

/// The μ that gives this total mass. 64 bisections reach the last bit.
pub fn misner_parameter(mass: f64) -> Result<f64, Invalid> {
    let (mut low, mut high) = MISNER_RANGE;
    let most = misner_masses(low, 1);
    let least = misner_masses(high, 1);
    require!((least..=most).contains(&mass), "the Misner mass must lie between {least:.1e} and {most:.0}, not {mass}")?;
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        if misner_masses(middle, 1) > mass { low = middle } else { high = middle }
    }
    Ok(high)
}

/// The mass of the images from the `first` pair on, summed from the smallest.
fn misner_masses(mu: f64, first: usize) -> f64 {
    (first..=first + (45.0 / mu) as usize).rev().map(|n| 4.0 / (n as f64 * mu).sinh()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The root of Σ 1/sinh nμ = 1, by bisection in Python's `decimal` at 40 digits.
    const MU_OF_MASS_FOUR: f64 = 1.149_605_257_575_364;

    #[test]
    fn misner_mass_four_has_its_known_mu() {
        let images = ConformalFactor::Holes(misner_images(misner_parameter(4.0).unwrap()).unwrap());
        assert!((images.mass() - 4.0).abs() < 4e-15);
        assert!((images.holes()[0].position()[2] - MU_OF_MASS_FOUR.tanh().recip()).abs() < 1e-15);
    }
}
