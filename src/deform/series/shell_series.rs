//! A function on the shell, as a series.

use crate::geometry::{Chart, Shell};
use crate::spectral::matrix::{columns, flatten, product};
use crate::spectral::vector::largest;
use crate::spectral::{Assessment, Refined, Refinement, RefinementStop, Resolution, Trial};
use crate::spectral::{Chebyshev, Gegenbauer, Jet4, Modes, RealHarmonics, RealTransform, Series, chebyshev_analysis};
use faer::Mat;
use rayon::prelude::*;
use std::convert::Infallible;

/// The most terms, and the largest l, with which a function is sampled.
const FINEST: Resolution = Resolution::new(256, 96);
const COARSEST: Resolution = Resolution::new(24, 16);

/// Σ c_nlm pₙ(ν) S_lm
#[derive(Clone, Debug)]
pub struct ShellSeries {
    pub shell: Shell,
    /// The pₙ are orthogonal under (1 − ν²) to this power.
    pub family: f64,
    pub terms: Series,
    polynomials: Gegenbauer,
}

impl ShellSeries {
    pub fn new(shell: Shell, family: f64, terms: Series) -> Self {
        Self { shell, family, polynomials: Gegenbauer::new(family, terms.radial()), terms }
    }

    pub fn zero(shell: Shell) -> Self {
        Self::new(shell, Gegenbauer::CHEBYSHEV, Series { modes: Modes::axial(0), coefficients: vec![0.0] })
    }

    fn interpolating(shell: Shell, radial: usize, modes: Modes, function: &Sampled) -> Series {
        let transform = RealTransform::new(modes);
        let radii: Vec<f64> = Chebyshev::nodes(radial).into_iter().map(|nu| shell.radius(nu)).collect();
        let rays = |directions: &[[f64; 3]]| {
            let ray = |direction: &[f64; 3]| radii.iter().map(|rho| direction.map(|n| rho * n)).collect::<Vec<_>>();
            function(&directions.iter().flat_map(ray).collect::<Vec<_>>())
        };

        let values: Vec<f64> = transform.grid.directions().par_chunks(64).flat_map_iter(rays).collect();
        let by_radius = transform.analyse(&values);
        let coefficients = product(chebyshev_analysis(radial).as_ref(), columns(&by_radius, radial));
        Series { modes, coefficients: flatten(coefficients.as_ref()) }
    }

    /// The Chebyshev series of a function, with as many terms as bring its tails below `cut`, and why it has no more.
    pub fn sampled(shell: Shell, modes: fn(usize) -> Modes, cut: f64, function: &Sampled) -> (Self, RefinementStop) {
        let trial = |Resolution { radial, angular, .. }| {
            let terms = Self::interpolating(shell, radial, modes(angular), function);
            let tails = terms.tail();
            let grown = |size: usize, tail: f64| if tail > cut { size * 3 / 2 } else { size };

            let error = largest([tails.radial, tails.angular]);
            let wanted = Resolution::new(grown(radial, tails.radial), grown(angular, tails.angular));
            let assessment = if error <= cut { Assessment::Resolved } else { Assessment::Unresolved { error, wanted } };
            Ok::<_, Infallible>(Trial { result: terms, assessment })
        };
        let Ok(Refined { result: terms, stop, .. }) =
            Refinement { finest: FINEST, patience: None }.run(COARSEST, trial);

        // Terms that are only noise would be amplified by every derivative.
        let matters = |n: &usize| largest(terms.iter().map(|(_, own)| own[*n])) > 0.1 * cut;
        let kept = (0..terms.radial()).rfind(matters).map_or(1, |last| last + 1);
        (Self::new(shell, Gegenbauer::CHEBYSHEV, terms.resized(kept, terms.modes)), stop)
    }

    /// The modes up to the last l that can be seen beside 1. Sampling leaves higher ones, which hold only noise.
    pub fn significant_modes(&self) -> Modes {
        let matters = self.terms.iter().filter(|(_, own)| largest(own.iter().copied()) > 0.5 * f64::EPSILON);
        let band = matters.map(|((l, _), _)| l).max().unwrap_or(0);
        Modes::limited(band, self.terms.modes.orders().min(band))
    }

    pub fn with_modes(&self, modes: Modes) -> Self {
        Self::new(self.shell, self.family, self.terms.resized(self.terms.radial(), modes))
    }

    /// Its jet at one point, from the whole series.
    pub fn jet(&self, chart: &Chart<f64, 35>) -> Jet4<f64> {
        let parts = self.radial_parts::<5>(&[chart.radius.value()]);
        RealHarmonics::new(self.terms.modes)
            .series(&chart.direction(), &chart.radius.offset(), |j, mode| parts[(j, mode)])
    }

    /// The first `K` radial Taylor coefficients of each mode: row j × `radii.len()` + i is order j at radius i.
    pub fn radial_parts<const K: usize>(&self, radii: &[f64]) -> Mat<f64> {
        let nus: Vec<f64> = radii.iter().map(|&rho| self.shell.nu(rho)).collect();
        self.terms.taylor_table::<K>(&self.polynomials, &nus, 2.0 / self.shell.width())
    }
}

/// A function's values at many points.
type Sampled<'a> = dyn Fn(&[[f64; 3]]) -> Vec<f64> + Sync + 'a;

#[cfg(test)]
mod tests {
    use super::*;

    /// 1/|x − c| has the multipoles cˡ/ρˡ⁺¹, so a source near the shell needs more l than there are.
    #[test]
    fn sampling_resolves_a_function_or_says_that_it_cannot() {
        let sampled = |c: f64| {
            let function =
                |points: &[[f64; 3]]| points.iter().map(|[x, y, z]| x.hypot(*y).hypot(z - c).recip()).collect();
            ShellSeries::sampled(Shell::new(1.0, 2.0).unwrap(), Modes::axial, 1e-13, &function)
        };
        let (series, stop) = sampled(0.3);
        assert_eq!(stop, RefinementStop::Resolved);
        assert!((series.jet(&Chart::at([1.2, 0.0, 0.8])).value() - 1.0 / 1.3).abs() < 1e-12);

        assert!(matches!(sampled(0.95).1, RefinementStop::AtFinest { error: 1e-6..1e-1 }));
    }
}
