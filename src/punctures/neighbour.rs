//! Another hole's m/2r and u, on the spheres about a hole.

use super::expansion::{MappedPoint, add_share};
use super::layer::Layer;
use super::radial_map::RadialMap;
use super::rotation::Rotations;
use crate::spectral::{Instructions, Lanes, OnLanes, ValuePanels, vectorized};
use nalgebra::Vector3;

/// Dividing by a smaller [`window`] would magnify noise, so at those few points the series is summed.
const LEAST_WINDOW: f64 = 1e-3;

/// Another hole's u is rough at that hole, and a sphere that passes near would spread the roughness over all its
/// harmonics. So u is multiplied by this before it is analysed, and divided by it afterwards.
#[inline(always)]
fn window(squared_distance_to_other: f64, radius: f64, separation: f64) -> f64 {
    (squared_distance_to_other / (radius * radius + separation * separation)).powi(2)
}

/// The parts of an offset along a ray and, squared, across it.
#[inline(always)]
pub fn along_and_across(offset: &Vector3<f64>, direction: &[f64; 3]) -> [f64; 2] {
    let direction = Vector3::from(*direction);
    [offset.dot(&direction), offset.cross(&direction).norm_squared()]
}

pub struct Neighbour<'a> {
    pub mass: f64,
    /// From the centre of the spheres to this hole.
    pub offset: Vector3<f64>,
    pub map: &'a RadialMap,
    /// Its series, in axes whose pole lies along the line of the two holes.
    pub panels: &'a ValuePanels,
    pub instructions: Instructions,
}

/// Adds m/2r, and u from its product with the [`window`].
struct AddUnwindowed<'a> {
    neighbour: &'a Neighbour<'a>,
    layer: &'a Layer,
    windowed: &'a [f64],
    values: &'a mut [f64],
}

impl OnLanes for AddUnwindowed<'_> {
    type Output = ();

    fn run<T: Lanes>(self, zero: T) {
        let Neighbour { mass, offset, .. } = self.neighbour;
        let Layer { angular, radii, .. } = self.layer;
        let squared_separation = offset.norm_squared();
        vectorized!(zero, {
            let rays = self.values.chunks_mut(radii.len()).zip(self.windowed.chunks(radii.len()));
            for ((values, windowed), direction) in rays.zip(&angular.directions) {
                let [along, across] = along_and_across(offset, direction);
                for k in (0..radii.len()).step_by(T::WIDTH) {
                    let radius = zero.load(&radii[k..]);
                    let inverse = ((radius + -along) * (radius + -along) + across).root().inverse();
                    let ratio = (radius * radius + squared_separation) * inverse * inverse;
                    let regular = zero.load(&windowed[k..]) * ratio * ratio;
                    (zero.load(&values[k..]) + inverse * (0.5 * mass) + regular).store(&mut values[k..]);
                }
            }
        });
    }
}

impl Neighbour<'_> {
    /// The layer's points at φ = 0, as this hole sees them from `height` on the pole.
    fn meridian(&self, layer: &Layer, height: f64) -> Vec<MappedPoint> {
        let (rings, azimuths) = layer.angular.transform.grid.shape();
        let mut points = Vec::with_capacity(rings * layer.radii.len());
        for direction in layer.angular.directions.iter().step_by(azimuths) {
            let offset = |radius: &f64| *radius * Vector3::from(*direction) - height * Vector3::z();
            points.extend(layer.radii.iter().map(|radius| MappedPoint::new(offset(radius), self.map)));
        }
        points
    }

    /// The Fourier terms of u times a factor, for the layer's m. A shift along the pole keeps each m.
    fn shifted(&self, layer: &Layer, meridian: &[MappedPoint], factor: impl Fn(usize) -> f64) -> Vec<f64> {
        let places: Vec<_> = meridian.iter().map(|point| point.place).collect();
        let factors: Vec<f64> = meridian.iter().enumerate().map(|(k, point)| point.decay * factor(k)).collect();
        let mut terms = self.panels.fourier_terms(&places, layer.modes().orders(), self.instructions);
        for of_order in terms.chunks_mut(factors.len()) {
            for (term, factor) in of_order.iter_mut().zip(&factors) {
                *term *= factor;
            }
        }
        terms
    }

    /// Adds to the Fourier terms of ψ, for a hole on the pole.
    pub fn add_on_pole(&self, terms: &mut [f64], layer: &Layer) {
        let meridian = self.meridian(layer, self.offset.z);
        for (term, their) in terms.iter_mut().zip(self.shifted(layer, &meridian, |_| 1.0)) {
            *term += their;
        }
        for (term, point) in terms[layer.modes().orders() * meridian.len()..].iter_mut().zip(&meridian) {
            *term += 0.5 * self.mass / point.radius;
        }
    }

    /// u times the [`window`], at each point. The series is shifted along the pair's axis, and turned back: n l³
    /// operations, where a sum at each point takes n l⁴.
    fn windowed(&self, layer: &Layer, rotations: &Rotations) -> Vec<f64> {
        let Layer { angular, radii, .. } = layer;
        let separation = self.offset.norm();
        let meridian = self.meridian(layer, separation);
        let factor = |k: usize| window(meridian[k].radius.powi(2), radii[k % radii.len()], separation);
        let mut coefficients = angular.transform.analyse_rings(&self.shifted(layer, &meridian, factor));
        rotations.restore(self.offset, layer.modes(), &mut coefficients);
        angular.transform.values(&angular.transform.fourier_terms(&coefficients))
    }

    /// The points at which the [`window`] is too small.
    fn near(&self, layer: &Layer) -> Vec<usize> {
        let separation = self.offset.norm();
        let count = layer.radii.len();
        let mut near = Vec::new();
        for (ray, direction) in layer.angular.directions.iter().enumerate() {
            let [along, across] = along_and_across(&self.offset, direction);
            let window = |radius: f64| window((radius - along).powi(2) + across, radius, separation);
            // Along a ray, the window is least at r = d.
            if window(separation) < 2.0 * LEAST_WINDOW {
                near.extend((0..count).filter(|&k| window(layer.radii[k]) < LEAST_WINDOW).map(|k| ray * count + k));
            }
        }
        near
    }

    /// Adds to the values of ψ, for a hole anywhere.
    pub fn add_anywhere(&self, values: &mut [f64], layer: &Layer, rotations: &Rotations) {
        let Layer { angular, radii, .. } = layer;
        let near = self.near(layer);
        let axes = Rotations::axes(self.offset);
        let from_here = |point: &usize| {
            axes * (radii[point % radii.len()] * Vector3::from(angular.directions[point / radii.len()]) - self.offset)
        };
        let mut shares = vec![0.0; near.len()];
        add_share(&mut shares, near.iter().map(from_here), self.map, self.panels, self.instructions);

        let mut windowed = self.windowed(layer, rotations);
        for (point, share) in near.into_iter().zip(shares) {
            windowed[point] = 0.0;
            values[point] += share;
        }
        self.instructions.dispatch(AddUnwindowed { neighbour: self, layer, windowed: &windowed, values });
    }
}
