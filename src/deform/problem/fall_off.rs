//! Whether a formula for ψ is that of its stated mass, with all of that mass inside the shell.

use super::closed_form::ConformalFactor;
use crate::geometry::{Chart, Shell};
use crate::spectral::vector::largest;
use crate::spectral::{Modes, SphereGrid};
use crate::text::rounded;
use std::f64::consts::TAU;

/// In outer radii: far enough out that no higher multipole can pose as the monopole.
const FAR: f64 = 16.0;
/// In outer radii: as far out as the burst is sampled.
const FARTHEST: f64 = 1e4;

impl ConformalFactor {
    /// ψ − 1 and the solid angle, at each point of a sphere that resolves this l.
    fn on_sphere(&self, rho: f64, band: usize) -> Vec<(f64, f64)> {
        let grid = SphereGrid::new(Modes::full(band), 0);
        let excess = |direction: [f64; 3]| self.excess(&Chart::<f64, 1>::at(direction.map(|n| rho * n))).value();
        grid.points().zip(grid.directions()).map(|((.., angle), n)| (excess(n), angle)).collect()
    }

    /// The M for which ψ has the mean 1 + M/2ρ.
    fn monopole(&self, rho: f64, band: usize) -> f64 {
        rho * self.on_sphere(rho, band).iter().map(|(excess, angle)| excess * angle).sum::<f64>() / TAU
    }

    /// max |ψ − 1 − mass/2ρ|
    fn higher_multipoles(&self, rho: f64) -> f64 {
        largest(self.on_sphere(rho, 8).iter().map(|(excess, _)| excess - 0.5 * self.mass() / rho))
    }

    /// A sentence, if a formula does not fall off as it should from the shell's inner edge on.
    pub fn fall_off_warning(&self, shell: Shell) -> Option<String> {
        let Self::Formula { mass, .. } = *self else { return None };
        let round_off = |rho: f64| 100.0 * f64::EPSILON * (rho + mass);
        let differs = |found: f64, tolerance: f64| (found - mass).abs() > tolerance || found.is_nan();

        let far = self.monopole(FAR * shell.outer(), 8);
        if differs(far, round_off(FAR * shell.outer())) {
            return Some(format!(
                "far away `psi` has the mass {}, not {mass}, and δM is off by the difference: correct `mass`, and check that `psi` is harmonic",
                rounded(far, 12)
            ));
        }

        // A pole near the sphere spoils the quadrature, by less than the change from a coarser one.
        let [coarse, within] = [24, 64].map(|band| self.monopole(shell.inner(), band));
        if differs(within, (within - coarse).abs() + 10.0 * round_off(shell.inner())) {
            return Some(format!(
                "`psi` has a hole or other source beyond the inner radius {}, and gluing would remove it: give a `shell` around every hole",
                shell.inner()
            ));
        }

        // They fall as 1/ρ² or faster.
        let [near, farthest] = [1.0, FARTHEST].map(|factor| self.higher_multipoles(factor * shell.outer()));
        (farthest > near / FARTHEST + 100.0 * f64::EPSILON).then(|| {
            "`psi` does not fall off as 1 + mass/2ρ, so δM and the measures of the waves have no meaning".into()
        })
    }
}
