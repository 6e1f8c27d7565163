//! The waveform of a burst, by linear evolution on Schwarzschild's metric.
//!
//! Each master function obeys ∂ₜ²Ψ = ∂*²Ψ − VΨ. With D = ∂ₜ − ∂*, Chandrasekhar's transformation gives the mode of
//! ρψ₄ at any radius, in the static observer's tetrad and with NRPy's sign:
//!
//! ρψ₄ = −½ √(λ (λ − 2)) (D² − W D)(Ψ − iΨ×) / (4 f ψ²).
//!
//! Far away that is −½ √(λ (λ − 2)) ∂ₜ²(Ψ − iΨ×).

use super::burst::{Burst, Degree};
use super::characteristics::{Lattice, Start};
use super::multipoles::Multipoles;
use super::schwarzschild::lambda;
use super::sector::{Parity, PerSector, Sector};
use crate::geometry::{Invalid, require};
use crate::spectral::Complex64;
use crate::spectral::matrix::product;
use crate::spectral::vector::largest;
use faer::Mat;
use rayon::prelude::*;
use std::f64::consts::FRAC_1_SQRT_2;

/// The lattice has at least this many steps in the burst's `spacing` …
const STEPS_PER_SPACING: f64 = 4.0;
/// … and in m/l, the scale of the potential's peak.
const STEPS_PER_PEAK: f64 = 0.5;
/// The work grows as the square of the steps: this many take some seconds for each mode.
const MAX_STEPS: usize = 1 << 17;
/// The times are thinned to about this many, as long as four are left in each `spacing`.
const TIMES: usize = 2048;
/// A mode with less of the energy than this is round-off, and its waveform is zero.
const NEGLIGIBLE_SHARE: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
pub struct Observer {
    /// Isotropic, and outside the horizon.
    pub radius: f64,
    pub duration: f64,
}

pub struct Forecast {
    pub times: Vec<f64>,
    /// The coefficient of ₋₂Y_lm in ρψ₄ at each time, by l and m.
    pub modes: Vec<((usize, i32), Vec<Complex64>)>,
    /// An estimate of the error in any of them, from the lattice and the seams. That of perturbation theory is not in it.
    pub error: f64,
}

/// One real harmonic's waveform, and its error.
struct Wave {
    values: Vec<f64>,
    error: f64,
}

fn power_of_two_below(x: f64) -> f64 {
    libm::exp2(libm::log2(x).floor())
}

impl Burst {
    pub fn forecast(&self, Observer { radius, duration }: Observer) -> Result<Forecast, Invalid> {
        let background = self.background;
        let spacing = self.lengths().map_or(self.shell.width(), |lengths| lengths.spacing);
        let peak = background.mass / self.modes.band() as f64;
        let step = power_of_two_below((spacing / STEPS_PER_SPACING).min(peak / STEPS_PER_PEAK).min(duration / 64.0));
        // The coarser lattice gives a value at every second of its own steps.
        let steps = (duration / (4.0 * step)).floor() * 4.0;
        require!(
            steps <= MAX_STEPS as f64,
            "the duration may be at most {} for this burst: take a shorter one, at a smaller radius",
            step * MAX_STEPS as f64
        )?;
        let lattice = Lattice::new(background, radius, step, steps as usize);
        let thinning = power_of_two_below((duration / TIMES as f64).min(0.25 * spacing).max(2.0 * step)) / (2.0 * step);
        let stride = thinning as usize;

        let mut modes = Vec::new();
        let mut error = 0.0_f64;
        let interpolation = Interpolation::new(self, &lattice);
        for degree in &self.degrees {
            let [even, odd] =
                [Parity::Even, Parity::Odd].map(|parity| self.waves(degree, parity, &lattice, &interpolation));
            error = even.iter().chain(&odd).fold(error, |most, wave| most.max(wave.error));
            for m in Multipoles::orders(self.modes, degree.l) {
                let times = (0..even[0].values.len()).step_by(stride);
                let values = times.map(|time| complex(&even, m, time) - Complex64::I * complex(&odd, m, time));
                modes.push(((degree.l, m), values.collect()));
            }
        }
        let times = (0..=steps as usize / 2).step_by(stride).map(|time| time as f64 * 2.0 * step).collect();
        Ok(Forecast { times, modes, error })
    }

    /// For each m.
    fn waves(&self, degree: &Degree, parity: Parity, lattice: &Lattice, interpolation: &Interpolation) -> Vec<Wave> {
        let Lattice { background, radius, .. } = *lattice;
        let l = degree.l;
        let factor = -0.5 * (lambda(l) * (lambda(l) - 2.0)).sqrt()
            / (2.0 * background.lapse(radius) * background.psi(radius)).powi(2);
        let potential: Vec<f64> = lattice.radii.iter().map(|&rho| background.potential(parity, l, rho)).collect();
        let transformation = background.transformation(parity, l, radius);
        let shares: Vec<_> = self.shares.iter().filter(|share| share.l == l).collect();
        let least = NEGLIGIBLE_SHARE * self.energy();
        let seamless = PerSector::from_fn(|sector| self.seamless(degree, sector, lattice.step));

        let wave = |column: usize| {
            let on_lattice =
                |sector: Sector| interpolation.apply(&seamless[sector].values, &degree.beyond[sector], column);
            let sectors = Sector::ALL.into_iter().filter(|sector| sector.parity() == parity);
            // The outgoing half of a bend B has D² = 2B.
            let of_seams = 2.0 * sectors.map(|sector| seamless[sector].bends[column]).sum::<f64>();
            let energy = &shares[column].energy;
            let (energy, values, rates) = match parity {
                Parity::Even => (energy.metric + energy.even, on_lattice(Sector::Metric), on_lattice(Sector::Even)),
                Parity::Odd => (energy.odd, on_lattice(Sector::Odd), vec![0.0; potential.len()]),
            };
            if energy <= least {
                return Wave { values: vec![0.0; lattice.steps / 2 + 1], error: 0.0 };
            }
            let start = Start { values: &values, rates: &rates, potential: &potential };
            let [fine, coarse] = [1, 2].map(|stride| lattice.observe(&start, stride, transformation));

            // Richardson's extrapolation, for an error of second order.
            let corrections: Vec<f64> = fine.iter().step_by(2).zip(&coarse).map(|(a, b)| (a - b) / 3.0).collect();
            let corrected = |(k, value): (usize, &f64)| value + 0.5 * (corrections[k / 2] + corrections[k.div_ceil(2)]);
            Wave {
                values: fine.iter().enumerate().map(|pair| factor * corrected(pair)).collect(),
                error: factor.abs() * (largest(corrections.iter().copied()) + of_seams),
            }
        };
        (0..shares.len()).into_par_iter().map(wave).collect()
    }
}

/// The coefficient of the complex Y_lm, with Condon and Shortley's phase, from those of the real harmonics by rising m.
fn complex(real: &[Wave], m: i32, time: usize) -> Complex64 {
    let middle = real.len() / 2;
    let size = m.unsigned_abs() as usize;
    let [cos, sin] = [middle + size, middle - size].map(|column| real[column].values[time]);
    match m {
        0 => cos.into(),
        ..0 => Complex64::new(cos, sin) * FRAC_1_SQRT_2,
        _ => Complex64::new(cos, -sin) * FRAC_1_SQRT_2 * f64::from(1 - 2 * (m % 2)),
    }
}

/// From the burst's nodes to the lattice's radii, which rise.
struct Interpolation {
    inside: usize,
    in_shell: Mat<f64>,
    beyond: Mat<f64>,
}

impl Interpolation {
    fn new(burst: &Burst, Lattice { radii, .. }: &Lattice) -> Self {
        let [inside, within] =
            [burst.shell.inner(), burst.shell.outer()].map(|edge| radii.partition_point(|rho| *rho < edge));
        Self {
            inside,
            in_shell: burst.in_shell.interpolation(&radii[inside..within]),
            beyond: burst.beyond.interpolation(&radii[within..]),
        }
    }

    fn apply(&self, in_shell: &Mat<f64>, beyond: &Mat<f64>, column: usize) -> Vec<f64> {
        let in_shell = product(self.in_shell.as_ref(), in_shell.subcols(column, 1));
        let beyond = product(self.beyond.as_ref(), beyond.subcols(column, 1));
        [&vec![0.0; self.inside][..], in_shell.col_as_slice(0), beyond.col_as_slice(0)].concat()
    }
}
