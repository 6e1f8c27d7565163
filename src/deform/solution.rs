//! A glued metric, which can be evaluated anywhere in space.

use super::Potential;
use super::pointwise::deform;
use crate::geometry::Hole;
use crate::geometry::{Background, Chart, Exterior, Gluing, Shell, Symmetric};
use crate::spectral::{Instructions, Jet, LANES, Lanes, OnLanes};
use faer::Mat;
use nalgebra::Vector3;
use rayon::prelude::*;

/// The physical metric at a point, in Cartesian components ordered xx, xy, xz, yy, yz, zz.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metric {
    /// g_ij
    pub components: [f64; 6],
    /// ∂ₖ g_ij, with k first. Zero unless they were asked for.
    pub derivatives: [[f64; 6]; 3],
}

/// A point at which there is no metric.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the point {point:?} {}", if .point.iter().all(|x| x.is_finite()) { "lies on a puncture, where the metric is infinite: shift the point, or stagger the grid" } else { "is not finite" })]
#[non_exhaustive]
pub struct PointError {
    /// Its place among the points given.
    pub index: usize,
    /// Its coordinates.
    pub point: [f64; 3],
}

/// The interior data inside the shell, the spectral solution on it, and Schwarzschild outside.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) gluing: Gluing,
    pub(crate) potential: Potential,
    pub(crate) instructions: Instructions,
}

/// Points that share one matrix product. Enough to run it near full speed, few enough to stay in cache.
const BATCH: usize = 48;

impl Solution {
    pub(crate) fn new(gluing: Gluing, potential: Potential) -> Self {
        Self { gluing, potential, instructions: Instructions::default() }
    }

    /// The exterior's δM and centre.
    pub fn exterior(&self) -> Exterior {
        self.gluing.exterior
    }

    /// The ADM mass.
    pub fn mass(&self) -> f64 {
        self.gluing.interior.mass() + self.gluing.exterior.delta_mass
    }

    /// Where the gluing happens.
    pub fn shell(&self) -> Shell {
        self.potential.profile.shell
    }

    pub(crate) fn holes(&self) -> &[Hole] {
        self.gluing.interior.holes()
    }

    /// The metric at each point, and if `derivatives` is set its first derivatives.
    pub fn evaluate(&self, points: &[[f64; 3]], derivatives: bool) -> Result<Vec<Metric>, PointError> {
        let mut metrics = vec![Metric::default(); points.len()];
        let chunks = metrics.par_chunks_mut(16 * BATCH).zip(points.par_chunks(16 * BATCH));
        chunks.for_each(|(metrics, points)| self.fill(points, derivatives, metrics));
        Self::checked(points, metrics)
    }

    /// The same on the calling thread alone.
    pub(crate) fn evaluate_here(&self, points: &[[f64; 3]], derivatives: bool) -> Result<Vec<Metric>, PointError> {
        let mut metrics = vec![Metric::default(); points.len()];
        self.fill(points, derivatives, &mut metrics);
        Self::checked(points, metrics)
    }

    fn checked(points: &[[f64; 3]], metrics: Vec<Metric>) -> Result<Vec<Metric>, PointError> {
        let finite = |(point, metric): (&[f64; 3], &Metric)| {
            point.iter().chain(&metric.components).chain(metric.derivatives.as_flattened()).all(|x| x.is_finite())
        };
        match points.iter().zip(&metrics).position(|pair| !finite(pair)) {
            Some(index) => Err(PointError { index, point: points[index] }),
            None => Ok(metrics),
        }
    }

    fn fill(&self, points: &[[f64; 3]], derivatives: bool, metrics: &mut [Metric]) {
        if derivatives {
            self.fill_to_order::<20, 4, 4>(points, metrics)
        } else {
            self.fill_to_order::<10, 1, 3>(points, metrics)
        }
    }

    /// Jets of `N` terms, with `K` radial Taylor coefficients, give a metric of `M` terms.
    fn fill_to_order<const N: usize, const M: usize, const K: usize>(
        &self,
        points: &[[f64; 3]],
        metrics: &mut [Metric],
    ) {
        let shell = self.shell();
        let background = Background::Glued(self.gluing.clone());
        let mut in_shell = Vec::new();
        for (index, (&point, metric)) in points.iter().zip(metrics.iter_mut()).enumerate() {
            // At the edges h vanishes, and ḡ is the data on that side.
            let excess = match radius(point) {
                rho if rho <= shell.inner() => self.gluing.inside(&Chart::<f64, M>::at(point)),
                rho if rho < shell.outer() => {
                    in_shell.push(index);
                    continue;
                }
                _ => self.gluing.outside(&Chart::at(point)),
            };
            *metric = unpack(&Symmetric::isotropic(excess), 0);
        }

        for indices in in_shell.chunks(BATCH) {
            // Padding to one size gives a point the same digits whatever its neighbours.
            let batch: [[f64; 3]; BATCH] = std::array::from_fn(|i| points[indices[i.min(indices.len() - 1)]]);
            let parts = self.potential.radial_parts::<K>(&batch.map(radius));
            let found = self.instructions.dispatch(InShell::<N, M> {
                background: &background,
                potential: &self.potential,
                points: &batch[..indices.len().next_multiple_of(LANES)],
                parts,
            });
            for (&index, metric) in indices.iter().zip(found) {
                metrics[index] = metric;
            }
        }
    }
}

fn radius(point: [f64; 3]) -> f64 {
    Vector3::from(point).norm()
}

/// One lane of g − δ, as a metric.
fn unpack<T: Lanes, const M: usize>(deviation: &Symmetric<Jet<T, M>>, lane: usize) -> Metric {
    let term = |k: usize| {
        deviation.0.each_ref().map(|jet| {
            let mut lanes = [0.0; LANES];
            if let Some(term) = jet.0.get(k) {
                term.store(&mut lanes);
            }
            lanes[lane] + 0.0
        })
    };
    Metric { components: Symmetric(term(0)).plus_flat().0, derivatives: [term(1), term(2), term(3)] }
}

struct InShell<'a, const N: usize, const M: usize> {
    background: &'a Background,
    potential: &'a Potential,
    points: &'a [[f64; 3]],
    parts: Mat<f64>,
}

impl<const N: usize, const M: usize> OnLanes for InShell<'_, N, M> {
    type Output = Vec<Metric>;
    fn run<T: Lanes>(self, zero: T) -> Vec<Metric> {
        let profile = &self.potential.profile;
        let mut metrics = Vec::with_capacity(BATCH);
        let parts: Vec<&[f64]> = (0..self.parts.ncols()).map(|mode| self.parts.col_as_slice(mode)).collect();
        for first in (0..self.points.len()).step_by(T::WIDTH) {
            let coordinate = |axis: usize| {
                zero.load(&std::array::from_fn::<_, LANES, _>(|lane| self.points[first + lane % T::WIDTH][axis]))
            };
            let chart = Chart::<T, N>::at([0, 1, 2].map(coordinate));
            let u = self.potential.jet(
                &chart,
                #[inline(always)]
                |j, mode| zero.load(&parts[mode][j * BATCH + first..]),
            );
            let weight = profile.weight(chart.radius.truncated::<M>());
            let deviation =
                deform(&self.background.sampler(profile.shell, chart.radius), &chart, &weight, &u).deviation;
            metrics.extend((0..T::WIDTH).map(|lane| unpack(&deviation, lane)));
        }
        metrics
    }
}
