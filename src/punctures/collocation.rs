//! The equations at one resolution: a Poisson problem about each hole, collocated in ν and split by l.

use super::bands::Bands;
use super::frame::Frame;
use super::grid::{Grid, Spheres, Tabulated};
use super::radial_map::RadialMap;
use crate::spectral::matrix::{columns, flatten, product};
use crate::spectral::vector::{inner, scale};
use crate::spectral::{Chebyshev, Gegenbauer, Instructions, Modes, Quadrature, Resolution, Series};
use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};
use rayon::prelude::*;
use std::f64::consts::PI;

/// Up to this l, the source's derivative by u matters beside the Laplacian.
const LINEARISED_DEGREES: usize = 6;
/// Each hole takes the share r⁻⁸ / Σ r_B⁻⁸ of the source.
const SHARE_POWER: u32 = 8;

/// The right-hand side of a hole's Poisson equation, at one state.
pub struct RightHandSide {
    /// Its own share of u on each sphere, for the modes that are linearised.
    own: Vec<f64>,
    /// r² × the source on each sphere, by mode.
    source: Vec<f64>,
    /// The spherical mean of that product's derivative by u.
    pub slope: Vec<f64>,
}

impl RightHandSide {
    /// Multiplies the source by a factor.
    pub fn weaken(&mut self, factor: f64) {
        scale(&mut self.source, factor);
        scale(&mut self.slope, factor);
    }
}

/// The low l of one hole's operator, with that derivative moved to the left-hand side as in Newton's method.
pub struct Linearised {
    slope: Vec<f64>,
    factors: Vec<PartialPivLu<f64>>,
}

/// One hole's equation.
pub struct Poisson {
    modes: Modes,
    spheres: Spheres,
    /// r² ∇² of each (1 − ν) Tₙ at each node, for l = 0.
    laplacian: Mat<f64>,
    /// For each l past the linearised ones.
    factors: Vec<PartialPivLu<f64>>,
    /// The weights of ∫ dr.
    measures: Vec<f64>,
}

pub struct Collocation<'a> {
    pub resolution: Resolution,
    pub grid: Grid<'a>,
    pub equations: Vec<Poisson>,
}

impl<'a> Collocation<'a> {
    pub fn new(
        frame: &'a Frame,
        maps: &[RadialMap],
        bands: &[Bands],
        resolution: Resolution,
        instructions: Instructions,
    ) -> Self {
        let grid = Grid::new(frame, resolution.radial, resolution.modes(), instructions);
        let equation = |(hole, map)| Poisson::new(&grid, hole, map, &bands[hole], resolution);
        let equations = maps.par_iter().enumerate().map(equation).collect();
        Self { resolution, grid, equations }
    }
}

impl Poisson {
    fn new(grid: &Grid, hole: usize, map: &RadialMap, bands: &Bands, resolution: Resolution) -> Self {
        let radial = resolution.radial;
        let radii: Vec<f64> = Chebyshev::nodes(radial).into_iter().map(|nu| map.radius(nu)).collect();
        let polynomials = Gegenbauer::new(Gegenbauer::CHEBYSHEV, radial);
        let mut laplacian = Mat::zeros(radial, radial);
        for (node, &r) in radii.iter().enumerate() {
            // r² ∇²f = (r dν/dr)² f″ + (r² ∇²ν) f′
            let decay = map.decay(r);
            let [of_second, of_first] = [(r * map.slope(r)).powi(2), map.scaled_laplacian(r)];
            for (n, [t, slope, half_second]) in polynomials.taylor(1.0 - decay, 1.0).enumerate() {
                let first = decay * slope - t;
                let second = 2.0 * (decay * half_second - slope);
                laplacian[(node, n)] = of_second * second + of_first * first;
            }
        }

        let weights = Quadrature::clenshaw_curtis(radial, 0.0).weights;
        let mut poisson = Self {
            modes: resolution.modes(),
            measures: weights.iter().zip(&radii).map(|(weight, r)| weight / map.slope(*r)).collect(),
            spheres: grid.spheres(hole, map, radii, SHARE_POWER, |radius| bands.at(radius)),
            laplacian,
            factors: Vec::new(),
        };
        poisson.factors = (LINEARISED_DEGREES + 1..resolution.angular + 1)
            .into_par_iter()
            .map(|l| poisson.factor(l, &vec![0.0; radial]))
            .collect();
        poisson
    }

    fn radial(&self) -> usize {
        self.spheres.radii.len()
    }

    fn factor(&self, l: usize, slope: &[f64]) -> PartialPivLu<f64> {
        let eigenvalue = (l * (l + 1)) as f64;
        let mut matrix = self.laplacian.clone();
        for n in 0..self.radial() {
            let terms = self.spheres.basis.col_as_slice(n).iter().zip(slope);
            for (entry, (basis, slope)) in matrix.col_as_slice_mut(n).iter_mut().zip(terms) {
                *entry -= (eigenvalue + slope) * basis;
            }
        }
        matrix.partial_piv_lu()
    }

    pub fn linearise(&self, right_hand_side: &RightHandSide) -> Linearised {
        Linearised {
            slope: right_hand_side.slope.clone(),
            factors: (0..=LINEARISED_DEGREES).map(|l| self.factor(l, &right_hand_side.slope)).collect(),
        }
    }

    pub fn right_hand_side(&self, grid: &Grid, tabulated: &Tabulated) -> RightHandSide {
        let radial = self.radial();
        let mut source = vec![0.0; radial * self.modes.count()];
        let mut slope = vec![0.0; radial];
        for (layer, sampled) in grid.sample(&self.spheres, tabulated) {
            let coefficients = layer.angular.transform.analyse(&sampled.source);
            for ((l, m), of_mode) in layer.modes().iter().zip(coefficients.chunks(layer.members.len())) {
                if let Some(index) = self.modes.index(l, m) {
                    layer.scatter(of_mode, &mut source[index * radial..][..radial]);
                }
            }
            layer.scatter(&sampled.slope, &mut slope);
        }
        let low = tabulated.state.expansions[self.spheres.hole].series.resized(radial, self.linearised_modes());
        let own = flatten(product(self.spheres.basis.as_ref(), columns(&low.coefficients, radial)).as_ref());
        RightHandSide { own, source, slope }
    }

    fn linearised_modes(&self) -> Modes {
        Modes::limited(LINEARISED_DEGREES, self.modes.orders())
    }

    /// The harmonics that this source needs for u to have that precision.
    pub fn bands(&self, right_hand_side: &RightHandSide, precision: f64, energy: f64) -> Bands {
        let mut spheres: Vec<(f64, usize)> = self.spheres.radii.iter().map(|radius| (*radius, 0)).collect();
        for layer in &self.spheres.layers {
            for &sphere in &layer.members {
                spheres[sphere].1 = layer.modes().band().min(self.modes.band());
            }
        }
        Bands::measure(&right_hand_side.source, self.modes, &spheres, precision, energy)
    }

    /// The share of u that solves the equation.
    pub fn solve(&self, right_hand_side: &RightHandSide, linearised: &Linearised) -> Series {
        let modes = self.modes;
        let radial = self.radial();
        let mut coefficients = vec![0.0; radial * modes.count()];
        for (l, factor) in linearised.factors.iter().chain(&self.factors).enumerate().take(modes.band() + 1) {
            let indices = |modes: Modes| (-(l as i32)..=l as i32).filter_map(move |m| modes.index(l, m));
            let members: Vec<usize> = indices(modes).collect();
            let mut solved = Mat::zeros(radial, members.len());
            for (k, mode) in members.iter().enumerate() {
                solved.col_as_slice_mut(k).copy_from_slice(&right_hand_side.source[mode * radial..][..radial]);
            }
            for (k, mode) in indices(self.linearised_modes()).enumerate() {
                let own = linearised.slope.iter().zip(&right_hand_side.own[mode * radial..]);
                for (entry, (slope, own)) in solved.col_as_slice_mut(k).iter_mut().zip(own) {
                    *entry -= slope * own;
                }
            }
            factor.solve_in_place(&mut solved);
            for (k, mode) in members.iter().enumerate() {
                coefficients[mode * radial..][..radial].copy_from_slice(solved.col_as_slice(k));
            }
        }
        Series { modes, coefficients }
    }

    /// What the hole's share of u adds to the ADM energy: −(1/2π) ∫ source dV, by Gauss's theorem.
    pub fn energy(&self, right_hand_side: &RightHandSide) -> f64 {
        let monopole = &right_hand_side.source[self.modes.range(0).start * self.radial()..][..self.radial()];
        -inner(&self.measures, monopole) / PI.sqrt()
    }
}
