//! A horizon, resolved: the band-limit rises until the area and the spin stop changing.

use super::collocation::Collocation;
use super::data::InitialData;
use super::error::SearchError;
use super::flow::{Goal, Settled, settle};
use super::shape::Shape;
use super::spin::{Potentials, spin};
use super::surface::Surface;
use crate::spectral::{Assessment, Refined, Refinement, RefinementStop, Resolution, Trial};
use nalgebra::Vector3;
use std::f64::consts::PI;

/// How far the area may be off as a fraction of itself, and the spin as a fraction of the mass squared.
pub const TOLERANCE: f64 = 1e-10;
/// A surface whose error stays above this is not reported.
const LARGEST_ERROR: f64 = 1e-4;
/// An error ε in the shape changes the area by about ε², and Θ by l² ε.
const LARGEST_RESIDUAL: f64 = 1e-3;
/// The share of the tolerance that an iteration may leave.
const ITERATION_SHARE: f64 = 0.02;
/// The first band-limit only finds the way, so its iterations end here.
const FIRST_PRECISION: f64 = 1e-7;
const FINEST: usize = 128;

#[derive(Clone, Debug)]
pub struct Horizon {
    pub shape: Shape,
    /// The puncture of a hole's own horizon, and otherwise the centre of the bare masses.
    pub centre: Vector3<f64>,
    pub area: f64,
    /// The magnitude, by approximate Killing vectors.
    pub spin: f64,
    /// The angular momentum by flat rotations about the centre.
    pub coordinate_spin: [f64; 3],
    /// The coordinate distances from the centre.
    pub least_radius: f64,
    pub greatest_radius: f64,
    /// The changes since the band-limit before.
    pub area_error: f64,
    pub spin_error: f64,
    /// The largest |Θ| off the grid, times the areal radius.
    pub residual: f64,
    pub is_converged: bool,
}

/// What one band-limit gave.
#[derive(Clone, Copy)]
struct Level {
    area: f64,
    spin: f64,
    coordinate_spin: Vector3<f64>,
    area_error: f64,
    spin_error: f64,
}

impl Level {
    fn new(settled: &Settled, centre: Vector3<f64>, spin: f64, before: Option<Self>) -> Self {
        let area = settled.surface.area();
        let iteration_error = settled.next_step.max(f64::EPSILON) * area;
        let [area_error, spin_error] = before.map_or([f64::INFINITY; 2], |before| {
            [(area - before.area).abs().max(iteration_error), (spin - before.spin).abs()]
        });
        let coordinate_spin = settled.surface.angular_momentum(centre - settled.shape.centre);
        Self { area, spin, coordinate_spin, area_error, spin_error }
    }

    fn error(&self) -> f64 {
        (self.area_error / self.area).max(self.spin_error / christodoulou_mass(self.area, self.spin).powi(2))
    }
}

fn irreducible_mass(area: f64) -> f64 {
    (area / (16.0 * PI)).sqrt()
}

fn christodoulou_mass(area: f64, spin: f64) -> f64 {
    irreducible_mass(area).hypot(0.5 * spin / irreducible_mass(area))
}

fn finer(band: usize) -> usize {
    (band + 3).max(band * 4 / 3)
}

impl Horizon {
    /// The horizon near `start`, from that shape's band-limit upwards.
    pub(super) fn near(data: &dyn InitialData, start: &Shape, centre: Vector3<f64>) -> Result<Self, SearchError> {
        let mut shape = start.clone();
        let mut potentials = Potentials::dipoles();
        let mut last = None;
        // Two band-limits can agree and both be wrong, so Θ is measured on a grid that shares no point with theirs.
        let residual = |shape: &Shape| {
            let collocation = Collocation::new(shape.modes.band() + 1);
            Surface::new(data, &collocation, &shape.resized(collocation.modes())).map(|surface| surface.residual())
        };

        let trial = |resolution: Resolution| {
            let precision = if last.is_none() { FIRST_PRECISION } else { ITERATION_SHARE * TOLERANCE };
            let collocation = Collocation::new(resolution.angular);
            let settled = settle(data, &collocation, &shape, Goal::Horizon, precision)?;
            let level = Level::new(&settled, centre, spin(&settled.surface, &mut potentials, 10.0 * precision)?, last);
            last = Some(level);
            shape = settled.shape;

            let confirmation = (level.error() <= TOLERANCE).then(|| residual(&shape)).transpose()?;
            let assessment = if confirmation.is_some_and(|residual| residual <= LARGEST_RESIDUAL) {
                Assessment::Resolved
            } else {
                Assessment::Unresolved { error: level.error(), wanted: Resolution::new(0, finer(resolution.angular)) }
            };
            Ok(Trial { result: (level, confirmation), assessment })
        };
        // The changes rise for a while as the band-limit comes to see a light hole nearby, and only then fall.
        let refinement = Refinement { finest: Resolution::new(0, FINEST), patience: None };
        let Refined { resolution, result: (level, confirmation), stop } =
            refinement.run(Resolution::new(0, start.modes.band()), trial)?;

        if level.error() > LARGEST_ERROR {
            return Err(SearchError::Unresolved { band: resolution.angular, change: level.error() });
        }
        let [least_radius, greatest_radius] = shape.extreme_distances(centre);
        Ok(Self {
            area: level.area,
            spin: level.spin,
            coordinate_spin: level.coordinate_spin.into(),
            least_radius,
            greatest_radius,
            area_error: level.area_error,
            spin_error: level.spin_error,
            residual: confirmation.map_or_else(|| residual(&shape), Ok)?,
            is_converged: stop == RefinementStop::Resolved,
            shape,
            centre,
        })
    }

    /// √(A/16π)
    pub fn irreducible_mass(&self) -> f64 {
        irreducible_mass(self.area)
    }

    /// Christodoulou's: M² = M_irr² + S²/4M_irr².
    pub fn mass(&self) -> f64 {
        christodoulou_mass(self.area, self.spin)
    }

    /// S/M²
    pub fn dimensionless_spin(&self) -> f64 {
        self.spin / self.mass().powi(2)
    }
}
