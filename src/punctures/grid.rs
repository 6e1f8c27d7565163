//! Spheres about a hole, and the hole's share of the source on them.

use super::frame::Frame;
use super::layer::{AngularGrid, Layer, Sampled};
use super::neighbour::Neighbour;
use super::radial_map::RadialMap;
use super::rotation::Rotations;
use super::source::Source;
use super::state::State;
use crate::spectral::matrix::{columns, columns_mut, multiply};
use crate::spectral::{Gegenbauer, Instructions, LANES, Modes, Panelling, Series, ValuePanels, ValueTabulator};
use faer::Mat;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::sync::Arc;

/// No sphere has a lower band-limit.
const LEAST_BAND: usize = 8;
/// A sphere grazes another hole if ln r is this near the logarithm of that hole's distance.
const GRAZING: f64 = 0.25;

/// What the grids of all holes share.
pub struct Grid<'a> {
    pub frame: &'a Frame,
    pub instructions: Instructions,
    /// By falling band-limit.
    angular_grids: Vec<Arc<AngularGrid>>,
    /// Only for holes that are not on one line.
    rotations: Option<Rotations>,
    /// The band-limits of the series.
    band: usize,
    radial: usize,
    tabulator: ValueTabulator,
}

/// One hole's grid.
pub struct Spheres {
    pub hole: usize,
    pub radii: Vec<f64>,
    /// (1 − ν) Tₙ on each sphere.
    pub basis: Mat<f64>,
    pub layers: Vec<Layer>,
}

/// A state, made ready to be summed on the grids.
pub struct Tabulated<'a> {
    pub state: &'a State,
    /// Terms below this are dropped.
    cut: f64,
    /// One for each of several holes on one line. Other holes need one for each pair, and those are not kept.
    panels: Vec<ValuePanels>,
}

impl<'a> Grid<'a> {
    /// For series of `radial` terms, and of at most these modes.
    pub fn new(frame: &'a Frame, radial: usize, modes: Modes, instructions: Instructions) -> Self {
        let lower = |band: &usize| (*band > LEAST_BAND).then(|| (band * 3 / 4).max(LEAST_BAND));
        let bands = std::iter::successors(Some(modes.band()), lower);
        // The source is rough at another hole, and on the spheres that graze it the quadrature's error outweighs the
        // series' own. Rings crowd about a hole on the pole. A hole elsewhere needs more points than the series has terms.
        let finest = (!frame.is_collinear).then(|| Modes::full(modes.band() * 3 / 2));
        let all = finest.into_iter().chain(bands.map(|band| Modes::limited(band, modes.orders())));
        Self {
            frame,
            instructions,
            angular_grids: all.map(|modes| Arc::new(AngularGrid::new(modes))).collect(),
            rotations: finest.map(|modes| Rotations::new(modes.band())),
            band: modes.band(),
            radial,
            tabulator: ValueTabulator::new(Panelling::new([-1.0, 1.0], radial / 3), radial),
        }
    }

    /// The spheres that each angular grid serves.
    fn members(&self, hole: usize, radii: &[f64], band: impl Fn(f64) -> usize) -> Vec<Vec<usize>> {
        let distances = (0..self.frame.motions.len()).map(|other| self.frame.offset(hole, other).norm());
        let is_grazing = |radius: f64| distances.clone().any(|distance| (radius / distance).ln().abs() < GRAZING);
        let needed = |&radius: &f64| if is_grazing(radius) { usize::MAX } else { band(radius).min(self.band) };
        let needed: Vec<usize> = radii.iter().map(needed).collect();

        // The neediest spheres come first, and fill whole registers.
        let mut order: Vec<usize> = (0..radii.len()).collect();
        order.sort_by_key(|&sphere| Reverse(needed[sphere]));
        let mut members = vec![Vec::new(); self.angular_grids.len()];
        for register in order.chunks(LANES) {
            let suffices = |grid: &Arc<AngularGrid>| grid.transform.modes.band() >= needed[register[0]];
            members[self.angular_grids.iter().rposition(suffices).unwrap_or(0)].extend(register);
        }
        members
    }

    /// The hole takes the share r⁻ᵖ / Σ r_B⁻ᵖ of the source, with p = `share_power`. Each sphere gets the band-limit
    /// that `band` asks for at its radius, up to the series' own. A sphere that grazes another hole gets the highest.
    pub fn spheres(
        &self,
        hole: usize,
        map: &RadialMap,
        radii: Vec<f64>,
        share_power: u32,
        band: impl Fn(f64) -> usize,
    ) -> Spheres {
        let polynomials = Gegenbauer::new(Gegenbauer::CHEBYSHEV, self.radial);
        let mut basis = Mat::zeros(radii.len(), self.radial);
        for (sphere, &radius) in radii.iter().enumerate() {
            let decay = map.decay(radius);
            for (n, [value]) in polynomials.taylor(1.0 - decay, 1.0).enumerate() {
                basis[(sphere, n)] = decay * value;
            }
        }

        let layer = |(members, angular): (Vec<usize>, &Arc<AngularGrid>)| {
            let radii: Vec<f64> = members.iter().map(|&sphere| radii[sphere]).collect();
            let directions = &angular.directions;
            let source = Source { motions: &self.frame.motions, hole, share_power, radii: &radii, directions };
            Layer {
                angular: angular.clone(),
                numerators: self.instructions.dispatch(source),
                basis: Mat::from_fn(members.len(), self.radial, |k, n| basis[(members[k], n)]),
                members,
                radii,
            }
        };
        let members = self.members(hole, &radii, band);
        let used = members.into_iter().zip(&self.angular_grids).filter(|(members, _)| !members.is_empty());
        Spheres { hole, layers: used.map(layer).collect(), radii, basis }
    }

    pub fn tabulate<'s>(&self, state: &'s State, cut: f64) -> Tabulated<'s> {
        let shared = if state.masses.len() > 1 && self.frame.is_collinear { &state.expansions[..] } else { &[] };
        let panels = shared.par_iter().map(|expansion| self.tabulator.panels(&expansion.series, cut)).collect();
        Tabulated { state, cut, panels }
    }

    /// The Fourier terms of 1 + m/2r + u, for the hole's own mass and series.
    fn own_terms(&self, layer: &Layer, mass: f64, series: &Series) -> Vec<f64> {
        let modes = layer.modes();
        let count = layer.radii.len();
        let mut own = vec![0.0; count * modes.count()];
        let orders = modes.orders().min(series.modes.orders()) as i32;
        for m in -orders..=orders {
            let [to, from] = [modes, series.modes].map(|modes| modes.range(m));
            let shared = to.len().min(from.len());
            let coefficients = columns(&series.coefficients, self.radial).subcols(from.start, shared);
            multiply(columns_mut(&mut own, count).subcols_mut(to.start, shared), layer.basis.as_ref(), coefficients);
        }

        let mut terms = layer.angular.transform.fourier_terms(&own);
        let (rings, _) = layer.angular.transform.grid.shape();
        let zero_order = &mut terms[modes.orders() * rings * count..][..rings * count];
        for (term, radius) in zero_order.iter_mut().zip(layer.radii.iter().cycle()) {
            *term += 1.0 + 0.5 * mass / radius;
        }
        terms
    }

    /// ψ on each layer.
    fn conformal_factor(&self, Spheres { hole, layers, .. }: &Spheres, tabulated: &Tabulated) -> Vec<Vec<f64>> {
        let State { expansions, masses } = tabulated.state;
        let others = || (0..masses.len()).filter(|other| other != hole);
        let on_layer = |layer: &Layer| {
            let mut terms = self.own_terms(layer, masses[*hole], &expansions[*hole].series);
            for other in others().filter(|_| self.frame.is_collinear) {
                self.neighbour(*hole, other, tabulated.state, &tabulated.panels[other]).add_on_pole(&mut terms, layer);
            }
            layer.angular.transform.values(&terms)
        };
        let mut values: Vec<Vec<f64>> = layers.iter().map(on_layer).collect();

        let Some(rotations) = &self.rotations else { return values };
        for other in others() {
            let mut turned = expansions[other].series.clone();
            rotations.to_pole(self.frame.offset(*hole, other), turned.modes, &mut turned.coefficients);
            let panels = self.tabulator.panels(&turned, tabulated.cut);
            let neighbour = self.neighbour(*hole, other, tabulated.state, &panels);
            for (values, layer) in values.iter_mut().zip(layers) {
                neighbour.add_anywhere(values, layer, rotations);
            }
        }
        values
    }

    fn neighbour<'s>(&self, hole: usize, other: usize, state: &'s State, panels: &'s ValuePanels) -> Neighbour<'s> {
        Neighbour {
            mass: state.masses[other],
            offset: self.frame.offset(hole, other),
            map: &state.expansions[other].map,
            panels,
            instructions: self.instructions,
        }
    }

    /// Layer by layer.
    pub fn sample<'s>(&self, spheres: &'s Spheres, tabulated: &Tabulated) -> Vec<(&'s Layer, Sampled)> {
        let layers = spheres.layers.iter().zip(self.conformal_factor(spheres, tabulated));
        layers.map(|(layer, psi)| (layer, layer.sampled(psi, self.instructions))).collect()
    }
}
