//! Evaluating glued data: the interior, the shell and the exterior.

use super::Potential;
use super::metric::Metric;
use super::metric::unpack;
use super::pointwise::deform;
use crate::geometry::{Background, Chart, Gluing, Symmetric};
use crate::spectral::{Instructions, LANES, Lanes, OnLanes};
use faer::Mat;
use nalgebra::Vector3;

#[derive(Clone, Debug)]
pub struct Glued {
    pub gluing: Gluing,
    pub potential: Potential,
}

impl Glued {
    pub fn fill(&self, points: &[[f64; 3]], derivatives: bool, instructions: Instructions, metrics: &mut [Metric]) {
        if derivatives {
            self.fill_to_order::<20, 4, 4>(points, instructions, metrics)
        } else {
            self.fill_to_order::<10, 1, 3>(points, instructions, metrics)
        }
    }

    /// Jets of `N` terms, with `K` radial Taylor coefficients, give a metric of `M` terms.
    fn fill_to_order<const N: usize, const M: usize, const K: usize>(
        &self,
        points: &[[f64; 3]],
        instructions: Instructions,
        metrics: &mut [Metric],
    ) {
        let shell = self.potential.profile.shell;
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
            let found = instructions.dispatch(InShell::<N, M> {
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

/// Points that share one matrix product. Enough to run it near full speed, few enough to stay in cache.
const BATCH: usize = 48;

fn radius(point: [f64; 3]) -> f64 {
    Vector3::from(point).norm()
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
