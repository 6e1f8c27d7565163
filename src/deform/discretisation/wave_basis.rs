//! The radial profiles of the free waves.
//!
//! Each wave's amplitude is ψ⁴ (ξ (1 − ξ))ᴺ times a polynomial in ξ = ln(ρ/a)/ln(b/a). Polynomials in ρ do worse on wide
//! shells. Its potential is ρ²/ω times that, and is held as a Chebyshev series. The series need not be exact, since any
//! profile is a wave. It does not depend on the band-limits, so δM converges as they rise.

use crate::deform::problem::{FreeWaves, Problem, Shaping};
use crate::deform::series::ShellSeries;
use crate::geometry::Shell;
use crate::spectral::matrix::{columns, flatten, product};
use crate::spectral::{Chebyshev, Gegenbauer, Modes, Series, chebyshev_analysis, vector};
use crate::waves::{PerSector, Sector};
use faer::Mat;

const MAX_LENGTH: usize = 512;
/// Past the terms that the oscillations need, a series goes on for this many e-folds.
const DECAY: f64 = 12.0;

/// The factor of each profile, mode by mode. A sector that has no free waves has none.
pub type Amplitudes = PerSector<Vec<f64>>;

impl Amplitudes {
    pub fn flatten(&self) -> Vec<f64> {
        Sector::ALL.map(|sector| &self[sector][..]).concat()
    }

    /// self + factor × term
    pub fn plus_scaled(&self, factor: f64, term: &Self) -> Self {
        Self::from_fn(|sector| vector::plus_scaled(&self[sector], factor, &term[sector]))
    }
}

pub struct WaveBasis {
    pub shaping: Shaping,
    pub sectors: &'static [Sector],
    /// Those with l < 2 stay zero.
    pub modes: Modes,
    shell: Shell,
    /// A column for each profile.
    potentials: Mat<f64>,
}

impl WaveBasis {
    /// The Chebyshev terms of a potential. A polynomial in ξ oscillates fastest at the inner edge, the logarithm's pole
    /// at ρ = 0 sets the decay, and 1/ω brings a polynomial of degree 2N.
    pub fn length(problem: &Problem, shaping: Shaping) -> usize {
        let edges = 2 * problem.profile.weight.order as usize;
        let aspect = problem.shell().aspect();
        let stretch = (aspect - 1.0) / libm::log(aspect);
        let decay = libm::log((aspect.sqrt() + 1.0) / (aspect.sqrt() - 1.0));
        (((shaping.terms + edges) as f64 * stretch.sqrt() + DECAY / decay).ceil() as usize).min(MAX_LENGTH) + edges
    }

    /// Where an automatic radial band-limit starts. If the fields cannot follow the potentials, the steps may not settle.
    pub fn least_radial(problem: &Problem, shaping: Shaping) -> usize {
        (5 * Self::length(problem, shaping) / 4).next_multiple_of(8).clamp(4 * shaping.terms, MAX_LENGTH)
    }

    /// `modes` are those of the other fields.
    pub fn new(problem: &Problem, modes: Modes) -> Option<Self> {
        let shaping = problem.shaping?;
        let shell = problem.shell();
        let order = problem.profile.weight.order;
        let polynomials = Gegenbauer::new(order, shaping.terms);
        let nodes = Chebyshev::nodes(Self::length(problem, shaping));

        let mut values = Mat::zeros(nodes.len(), shaping.terms);
        for (node, rho) in nodes.iter().map(|&nu| shell.radius(nu)).enumerate() {
            let whole = libm::log(shell.aspect());
            let [xi, rest] = [rho - shell.inner(), shell.outer() - rho];
            let [xi, rest] = [xi / shell.inner(), rest / rho].map(|excess| libm::log1p(excess) / whole);
            let amplitude = problem.schwarzschild().psi(rho).powi(4) * (4.0 * xi * rest).powi(order as i32);
            let potential = amplitude * rho * rho / problem.profile.weight(rho);
            for (term, [polynomial]) in polynomials.taylor(xi - rest, 1.0).enumerate() {
                values[(node, term)] = potential * polynomial;
            }
        }
        Some(Self {
            shaping,
            sectors: problem.sectors(),
            modes: Modes::limited(shaping.degree, modes.orders()),
            shell,
            potentials: product(chebyshev_analysis(nodes.len()).as_ref(), values.as_ref()),
        })
    }

    pub fn zeros(&self) -> Amplitudes {
        let count = self.shaping.terms * self.modes.count();
        PerSector::from_fn(|sector| vec![0.0; if self.sectors.contains(&sector) { count } else { 0 }])
    }

    /// Each profile's potential at these radii, a column each.
    pub fn at(&self, radii: &[f64]) -> Mat<f64> {
        let nus: Vec<f64> = radii.iter().map(|&rho| self.shell.nu(rho)).collect();
        let polynomials = Gegenbauer::new(Gegenbauer::CHEBYSHEV, self.potentials.nrows()).table::<1>(&nus, 1.0);
        product(polynomials.transpose(), self.potentials.as_ref())
    }

    pub fn waves(&self, amplitudes: &Amplitudes) -> FreeWaves {
        PerSector::from_fn(|sector| {
            if !self.sectors.contains(&sector) {
                return ShellSeries::zero(self.shell);
            }
            let coefficients = product(self.potentials.as_ref(), columns(&amplitudes[sector], self.shaping.terms));
            let terms = Series { modes: self.modes, coefficients: flatten(coefficients.as_ref()) };
            ShellSeries::new(self.shell, Gegenbauer::CHEBYSHEV, terms)
        })
    }
}
