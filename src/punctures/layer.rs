//! Spheres about a hole that share one angular grid.

use crate::spectral::{Instructions, LANES, Lanes, Modes, OnLanes, RealTransform, vectorized};
use faer::Mat;
use std::f64::consts::PI;
use std::sync::Arc;

/// The points on a sphere, for one band-limit.
pub struct AngularGrid {
    pub transform: RealTransform,
    pub directions: Vec<[f64; 3]>,
    pub solid_angles: Vec<f64>,
}

impl AngularGrid {
    pub fn new(modes: Modes) -> Self {
        let transform = RealTransform::new(modes);
        let solid_angles = transform.grid.points().map(|(_, _, solid_angle)| solid_angle).collect();
        Self { directions: transform.grid.directions(), solid_angles, transform }
    }
}

/// In its values the sphere runs fastest, and then the direction.
pub struct Layer {
    pub angular: Arc<AngularGrid>,
    /// The number of each sphere among all those of the hole. There is a multiple of `LANES` of them.
    pub members: Vec<usize>,
    pub radii: Vec<f64>,
    /// (1 − ν) Tₙ on each sphere.
    pub basis: Mat<f64>,
    /// The source, but for its factor ψ⁻⁷.
    pub numerators: Vec<f64>,
}

/// Turns ψ into r² × the hole's share of the source, and gives the spherical means of its derivative by u.
struct ApplySource<'a> {
    layer: &'a Layer,
    values: &'a mut [f64],
}

impl OnLanes for ApplySource<'_> {
    type Output = Vec<f64>;

    fn run<T: Lanes>(self, zero: T) -> Vec<f64> {
        let Layer { angular, radii, numerators, .. } = self.layer;
        debug_assert!(radii.len().is_multiple_of(LANES));
        let mut slopes = vec![0.0; radii.len()];
        vectorized!(zero, {
            // The true ψ exceeds 1, and a wild step must not make it vanish.
            for value in self.values.iter_mut() {
                *value = value.max(0.5);
            }
            let rays = self.values.chunks_mut(radii.len()).zip(numerators.chunks(radii.len()));
            for ((values, numerators), solid_angle) in rays.zip(&angular.solid_angles) {
                let weight = -7.0 * solid_angle / (4.0 * PI);
                for k in (0..radii.len()).step_by(T::WIDTH) {
                    let inverse = zero.load(&values[k..]).inverse();
                    let square = inverse * inverse;
                    let source = zero.load(&numerators[k..]) * inverse * square * (square * square);
                    source.store(&mut values[k..]);
                    (zero.load(&slopes[k..]) + source * inverse * weight).store(&mut slopes[k..]);
                }
            }
        });
        slopes
    }
}

pub struct Sampled {
    /// r² × the hole's share of the source, at each point.
    pub source: Vec<f64>,
    /// The spherical mean of that product's derivative by u.
    pub slope: Vec<f64>,
}

impl Layer {
    pub fn modes(&self) -> Modes {
        self.angular.transform.modes
    }

    /// Puts a value for each of its spheres among those for all the hole's spheres.
    pub fn scatter(&self, own: &[f64], all: &mut [f64]) {
        for (&sphere, value) in self.members.iter().zip(own) {
            all[sphere] = *value;
        }
    }

    /// Given ψ at each point.
    pub fn sampled(&self, mut values: Vec<f64>, instructions: Instructions) -> Sampled {
        let slope = instructions.dispatch(ApplySource { layer: self, values: &mut values });
        Sampled { source: values, slope }
    }
}
