//! The lengths in a burst, which an evolution must resolve. They are coordinate lengths, in the shell.

use super::burst::Burst;
use super::master::{Measure, Minimise};
use super::sector::Sector;
use crate::spectral::Complex64;
use crate::spectral::matrix::product;
use std::f64::consts::{FRAC_PI_2, TAU};

/// Evenly spaced samples, for each Chebyshev node.
const OVERSAMPLING: usize = 4;
/// The transform runs over this many widths, to tell close wavenumbers apart.
const PADDING: usize = 8;
/// Past the outer edge, the signal is faded out over this many widths.
const FADE: usize = 1;
/// The share of the mean square of ψ₄ that the spacing resolves. ψ₄ shows a sharp front that the energy hides.
const RESOLVED_SHARE: f64 = 0.95;
/// With this many, centred differences of sixth order move a wave at its speed to 0.2%.
const POINTS_PER_WAVELENGTH: f64 = 8.0;
/// A function with less than this share of the mean square cannot move the spacing.
const NEGLIGIBLE_SHARE: f64 = 1e-5;
/// The energy of a change of 1e-12 in the metric, for each unit of the outer radius. Below it lies round-off.
const NEGLIGIBLE_ENERGY: f64 = 1e-24;

#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    /// 2π over the root mean square wavenumber of the burst's energy.
    pub wavelength: f64,
    /// The grid spacing that resolves its ψ₄.
    pub spacing: f64,
}

impl Burst {
    /// `None` if the burst is round-off.
    pub fn lengths(&self) -> Option<Lengths> {
        let Self { background, shell, .. } = self;
        if self.energy() <= NEGLIGIBLE_ENERGY * shell.outer() {
            return None;
        }
        // The energy of the time derivative, over the energy, is the mean square frequency.
        let squares: f64 = self.shares.iter().map(|share| share.squares + share.squares_beyond).sum();
        let period = TAU * (self.energy() / squares).sqrt();
        let crossing = background.tortoise(shell.outer()) - background.tortoise(shell.inner());

        let power = self.power();
        let mut below = 0.0;
        let total: f64 = power.iter().sum();
        let highest = power.iter().position(|share| {
            below += share;
            below >= RESOLVED_SHARE * total
        })?;
        let shortest = PADDING as f64 * shell.width() / highest.max(1) as f64;
        Some(Lengths { wavelength: period * shell.width() / crossing, spacing: shortest / POINTS_PER_WAVELENGTH })
    }

    /// The power of ψ₄ at each multiple of the wavenumber 2π/(`PADDING` widths).
    fn power(&self) -> Vec<f64> {
        let Self { background, shell, in_shell: nodes, .. } = self;
        let count = (OVERSAMPLING * nodes.radii.len()).next_power_of_two();
        let radii: Vec<f64> = (0..count).map(|i| shell.radius((2 * i + 1) as f64 / count as f64 - 1.0)).collect();
        let interpolation = nodes.interpolation(&radii);
        let at_outer_edge = self.beyond.interpolation(&[shell.outer()]);
        let fade = |i: usize| (FRAC_PI_2 * i as f64 / (FADE * count) as f64).cos().powi(2);
        let least = NEGLIGIBLE_SHARE * self.squares();

        let fft = rustfft::FftPlannerScalar::new().plan_fft_forward(PADDING * count);
        let mut power = vec![0.0; PADDING * count / 2];
        for (degree, sector) in self.degrees.iter().flat_map(|degree| Sector::ALL.map(|sector| (degree, sector))) {
            let measure = Measure { background: *background, nodes, l: degree.l };
            let master = &degree.in_shell[sector];
            let signal_of = |measure: Measure, master| {
                let signal = measure.integrands(Minimise::Burst, sector, master).swap_remove(0);
                measure.nodes.scaled(signal.as_ref(), |rho| (measure.normalisation() * background.slowness(rho)).sqrt())
            };
            let signal = signal_of(measure, master);
            // From inside, the edge would amplify the series' last terms.
            let far_signal = signal_of(Measure { nodes: &self.beyond, ..measure }, &degree.beyond[sector]);

            let sums = measure.sums(Minimise::Burst, sector, master);
            for column in (0..sums.len()).filter(|&column| sums[column] > least) {
                let values = product(interpolation.as_ref(), signal.subcols(column, 1));
                // The burst starts from zero at the inner edge, but goes on past the outer one, where it has no fronts.
                let edge = product(at_outer_edge.as_ref(), far_signal.subcols(column, 1))[(0, 0)];
                let beyond = (0..FADE * count).map(|i| edge * fade(i));
                let mut terms: Vec<Complex64> =
                    values.col_as_slice(0).iter().copied().chain(beyond).map(Complex64::from).collect();
                terms.resize(fft.len(), Complex64::ZERO);
                fft.process(&mut terms);
                for (sum, term) in power.iter_mut().zip(terms) {
                    *sum += term.norm_sqr();
                }
            }
        }
        power
    }
}
