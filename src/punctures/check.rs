//! The verdict on a solve: the equation's residual, integrated over all space.
//!
//! With S = −⅛ A_ij A_ij ψ⁻⁷, Green's identity gives the energy and u at each puncture as integrals:
//!
//! ```text
//! E = Σ m − (1/2π) ∫ S dV        u(x_A) = −(1/4π) ∫ S/r_A dV
//! ```
//!
//! The second fails by (1/4π) ∫ (∇²u − S)/r_A dV. The solver aimed at neither, since these integrals have nodes and
//! shares of their own, which follow from the solved masses and not from the solver's radial maps.

use super::frame::Frame;
use super::grid::{Grid, Tabulated};
use super::iteration::Converged;
use super::layer::Layer;
use super::neighbour::along_and_across;
use crate::spectral::vector::{add_scaled, largest};
use crate::spectral::{Instructions, LANES, Lanes, Modes, OnLanes, Quadrature, Resolution, vectorized};
use nalgebra::Vector3;
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};

/// Higher than the solver's, since 1/r_A adds a pole at each other hole.
const SHARE_POWER: u32 = 10;
/// A loose solve drops small terms of the other holes' series. The check must keep them, or it would miss the same.
const LARGEST_CUT: f64 = 1e-12;
/// The panels in ln r reach this factor past the least and the greatest length.
const MARGIN: f64 = 4.0;
/// A panel's width in ln r, near the distance of another hole and far from any.
const NARROWEST: f64 = 0.4;
const WIDEST: f64 = 1.5;

/// How far in ln r a sphere is from those that cut a neighbour's share, given r/d.
fn gap(ratio: f64) -> f64 {
    ratio.max(0.4 / ratio).ln()
}

/// Nodes and weights for ∫ dr from 0 to infinity.
#[derive(Default)]
struct RadialRule {
    radii: Vec<f64>,
    weights: Vec<f64>,
}

impl RadialRule {
    /// Gauss–Legendre panels: one in r up to `inner`, many in ln r up to `outer`, and one in 1/r.
    fn new(inner: f64, outer: f64, distances: &[f64], nodes: usize) -> Self {
        let gauss = Quadrature::gauss_legendre(nodes);
        let mut rule = Self::default();
        // From t between 0 and 1 to r and dr/dt.
        let mut add_panel = |map: &dyn Fn(f64) -> [f64; 2]| {
            for (node, weight) in gauss.nodes.iter().zip(&gauss.weights) {
                let [radius, slope] = map(0.5 * (1.0 + node));
                rule.radii.push(radius);
                rule.weights.push(0.5 * weight * slope);
            }
        };

        add_panel(&|t| [inner * t, inner]);
        let mut edge = inner;
        while edge < outer {
            let gap = distances.iter().map(|distance| gap(edge / distance)).fold(f64::INFINITY, f64::min);
            let width = (0.5 * gap).clamp(NARROWEST, WIDEST);
            add_panel(&|t| [1.0, width].map(|factor| factor * edge * (width * t).exp()));
            edge *= width.exp();
        }
        add_panel(&|t| [edge / t, edge / (t * t)]);

        let padded = rule.radii.len().next_multiple_of(LANES);
        rule.radii.resize(padded, edge);
        rule.weights.resize(padded, 0.0);
        rule
    }
}

/// Over one layer: ∫ S/r_A dV for the hole A at each offset, and last ∫ S dV.
struct Integrals<'a> {
    layer: &'a Layer,
    source: &'a [f64],
    /// Those of ∫ dr, for the layer's spheres.
    weights: &'a [f64],
    offsets: &'a [Vector3<f64>],
}

impl OnLanes for Integrals<'_> {
    type Output = Vec<f64>;

    fn run<T: Lanes>(self, zero: T) -> Vec<f64> {
        let Layer { angular, radii, .. } = self.layer;
        let mut sums = vec![zero; self.offsets.len() + 1];
        vectorized!(zero, {
            let rays = self.source.chunks(radii.len()).zip(&angular.directions).zip(&angular.solid_angles);
            for ((source, direction), &solid_angle) in rays {
                for (index, sum) in sums.iter_mut().enumerate() {
                    let place = self.offsets.get(index).map(|offset| along_and_across(offset, direction));
                    let mut on_ray = zero;
                    for k in (0..radii.len()).step_by(T::WIDTH) {
                        let mut term = zero.load(&source[k..]) * zero.load(&self.weights[k..]);
                        if let Some([along, across]) = place {
                            let beyond = zero.load(&radii[k..]) + -along;
                            term = term * (beyond * beyond + across.max(f64::MIN_POSITIVE)).root().inverse();
                        }
                        on_ray = on_ray + term;
                    }
                    *sum = *sum + on_ray * solid_angle;
                }
            }
        });
        sums.iter().map(|sum| (0..T::WIDTH).map(|lane| sum.lane(lane)).sum()).collect()
    }
}

/// Over one hole's share of space: ∫ S/r_A dV for each hole A, and last ∫ S dV.
fn integrals(grid: &Grid, converged: &Converged, tabulated: &Tabulated, hole: usize, nodes: usize) -> Vec<f64> {
    let Converged { state, puncture_masses, energy, bands, .. } = converged;
    let offsets: Vec<Vector3<f64>> = (0..state.masses.len()).map(|other| grid.frame.offset(hole, other)).collect();
    let distances: Vec<f64> = offsets.iter().map(Vector3::norm).filter(|distance| *distance > 0.0).collect();
    let inner = 0.5 * state.masses[hole] * (state.masses[hole] / puncture_masses[hole]);
    let least = distances.iter().copied().fold(inner, f64::min);
    let greatest = distances.iter().copied().fold(*energy, f64::max);
    let RadialRule { radii, weights } = RadialRule::new(least / MARGIN, greatest * MARGIN, &distances, nodes);

    // Where a sphere may cut a neighbour's share, the solver's view of the source is not trusted.
    let is_near = |radius: f64| distances.iter().any(|distance| gap(radius / distance) < NARROWEST);
    let band = |radius: f64| if is_near(radius) { usize::MAX } else { bands[hole].at(radius) };
    let spheres = grid.spheres(hole, &state.expansions[hole].map, radii, SHARE_POWER, band);
    let mut sums = vec![0.0; offsets.len() + 1];
    for (layer, sampled) in grid.sample(&spheres, tabulated) {
        let weights: Vec<f64> = layer.members.iter().map(|&sphere| weights[sphere]).collect();
        let integrals = Integrals { layer, source: &sampled.source, weights: &weights, offsets: &offsets };
        add_scaled(&mut sums, 1.0, &grid.instructions.dispatch(integrals));
    }
    sums
}

/// The most by which the integrals differ from the solve, in the energy or in a hole's mass.
pub fn residual_mass(
    frame: &Frame,
    converged: &Converged,
    resolution: Resolution,
    tolerance: f64,
    instructions: Instructions,
) -> f64 {
    let band = resolution.angular + 2;
    let modes = Modes::limited(band, if resolution.orders == 0 { 0 } else { resolution.orders + 2 });
    // A panel gains a digit with each node, but must also keep up with the rings near another hole.
    let nodes = (2 + (-tolerance.log10()).round() as usize).max(band / 5);
    let state = &converged.state;
    let grid = Grid::new(frame, resolution.radial, modes, instructions);
    let tabulated = grid.tabulate(state, (0.01 * tolerance).min(LARGEST_CUT));

    let holes = state.masses.len();
    let shares: Vec<Vec<f64>> =
        (0..holes).into_par_iter().map(|hole| integrals(&grid, converged, &tabulated, hole, nodes)).collect();
    let integral = |k: usize| shares.iter().map(|share| share[k]).sum::<f64>();
    let energy = state.masses.iter().sum::<f64>() - integral(holes) / TAU;
    let of_hole = |k: usize| state.masses[k] * (state.regular_part_at(frame, k) + integral(k) / (4.0 * PI));
    largest((0..holes).map(of_hole).chain([energy - converged.energy]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::punctures::bands::Bands;
    use crate::punctures::collocation::Collocation;
    use crate::punctures::iteration::iterate;
    use crate::punctures::state::State;
    use crate::punctures::{Puncture, RadialMap};

    /// The energy with maps of one scale each, and the check's verdict on it.
    fn solved(holes: &[Puncture], scales: &[f64], radial: usize) -> [f64; 2] {
        let frame = Frame::new(holes);
        let maps: Vec<RadialMap> = scales.iter().copied().map(RadialMap::single).collect();
        let resolution = Resolution { radial, angular: 10, orders: 4 };
        let masses = holes.iter().map(Puncture::initial_bare_mass).collect();
        let start = State::without_regular_part(&maps, masses).resized(radial, resolution.modes());
        let collocation =
            Collocation::new(&frame, &maps, &vec![Bands::default(); holes.len()], resolution, Instructions::default());
        let converged = iterate(&collocation, start, 1e-12).unwrap();
        [converged.energy, residual_mass(&frame, &converged, resolution, 1e-10, Instructions::default())]
    }

    /// A light hole whose nodes all lie near it misses its half of the source, at one resolution as at the next.
    #[test]
    fn it_weighs_a_share_that_the_grid_misses() {
        let heavy = Puncture::bare(1.0, [1e-3, 0.0, 0.0]).unwrap().with_momentum([0.0, 0.3, 0.0]).unwrap();
        let light = Puncture::bare(1e-12, [-1e-3, 0.0, 0.0]).unwrap();
        let [alone, residual] = solved(&[heavy], &[1.0], 48);
        assert!(residual < 1e-11, "{residual}");

        let [[coarse, _], [fine, residual]] = [48, 64].map(|radial| solved(&[heavy, light], &[0.3, 1e-8], radial));
        assert!((coarse - fine).abs() < 1e-8, "{coarse} {fine}");
        assert!(alone - fine > 0.02 && (residual / (alone - fine) - 1.0).abs() < 0.1, "{alone} {fine} {residual}");
    }
}
