//! The potential u as a function that can be evaluated anywhere in the shell.

use crate::geometry::{Chart, Profile};
use crate::spectral::matrix::{columns, product};
use crate::spectral::{Gegenbauer, Jet, Modes, RealHarmonics, Scalar};
use faer::Mat;

/// u = 𝒩 ω^β Σ c_nlm pₙ(ν) S_lm
#[derive(Clone, Debug)]
pub struct Potential {
    pub profile: Profile,
    /// The pₙ are orthogonal under (1 − ν²) to this power.
    pub family: f64,
    pub modes: Modes,
    /// Mode by mode, with n running fastest.
    pub coefficients: Vec<f64>,
    polynomials: Gegenbauer,
    harmonics: RealHarmonics,
}

impl Potential {
    pub fn new(profile: Profile, family: f64, modes: Modes, coefficients: Vec<f64>) -> Self {
        Self {
            profile,
            family,
            modes,
            polynomials: Gegenbauer::new(family, coefficients.len() / modes.count()),
            harmonics: RealHarmonics::new(modes),
            coefficients,
        }
    }

    pub fn radial(&self) -> usize {
        self.coefficients.len() / self.modes.count()
    }

    /// The first `K` radial Taylor coefficients of each mode of ũ: row j × `radii.len()` + i is order j at radius i.
    pub fn radial_parts<const K: usize>(&self, radii: &[f64]) -> Mat<f64> {
        let shell = self.profile.shell;
        let mut table = Mat::zeros(self.radial(), K * radii.len());
        for (i, &rho) in radii.iter().enumerate() {
            for (n, taylor) in self.polynomials.taylor::<K>(shell.nu(rho), 2.0 / shell.width()).enumerate() {
                for j in 0..K {
                    table[(n, j * radii.len() + i)] = taylor[j];
                }
            }
        }
        product(table.transpose(), columns(&self.coefficients, self.radial()))
    }

    /// The jet of u, given `radial_part(j, mode)` at the chart's radius.
    pub fn jet<T: Scalar, const N: usize>(
        &self,
        chart: &Chart<T, N>,
        radial_part: impl Fn(usize, usize) -> T,
    ) -> Jet<T, N> {
        let inverse = chart.radius.inverse();
        self.harmonics.series(&chart.global().map(|x| x * inverse), &chart.radius.offset(), radial_part)
            * self.profile.envelope(chart.radius)
    }
}
