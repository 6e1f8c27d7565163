//! The constraints and their target, at every point of a grid.

use super::grid::{Kernel, Spheres};
use crate::deform::problem::{CurvatureJets, FreeWaves, MetricJets, Normal, Problem, Sampler, WaveJets};
use crate::deform::series::ShellSeries;
use crate::geometry::{Connection, Symmetric, symmetric};
use crate::spectral::{Jet2, LANES, Lanes, vectorized};

// Where [`ConstraintKernel`] stores each quantity. Time symmetry stores none from `MOMENTUM` on.
const HAMILTONIAN: usize = 0;
const VOLUME: usize = 1;
const SCALE: usize = 2;
const MINORS: usize = 3;
const METRIC: usize = MINORS + 3;
const MOMENTUM: usize = METRIC + 6;
const EXTRINSIC: usize = MOMENTUM + 3;
const INHERITED: usize = EXTRINSIC + 6;

/// What [`ConstraintKernel`] found at one point of a group of spheres.
pub struct Measured<'a> {
    pub hamiltonian: &'a [f64; LANES],
    /// √det ḡ
    pub volume: &'a [f64; LANES],
    /// The size of the metric's second derivatives, which cancel in H.
    pub scale: &'a [f64; LANES],
    /// The metric's three leading minors.
    pub minors: &'a [[f64; LANES]],
    pub momentum: &'a [[f64; LANES]],
    /// g − δ and K, in the point's axes.
    pub deviation: &'a [[f64; LANES]],
    pub extrinsic_curvature: &'a [[f64; LANES]],
    /// χ times the interior's own H.
    pub inherited_violation: &'a [f64; LANES],
}

impl<'a> Measured<'a> {
    #[inline(always)]
    pub fn read(channels: &'a [[f64; LANES]]) -> Self {
        Self {
            hamiltonian: &channels[HAMILTONIAN],
            volume: &channels[VOLUME],
            scale: &channels[SCALE],
            minors: &channels[MINORS..METRIC],
            momentum: channels.get(MOMENTUM..EXTRINSIC).unwrap_or(&[[0.0; LANES]; 3]),
            deviation: &channels[METRIC..MOMENTUM],
            extrinsic_curvature: channels.get(EXTRINSIC..INHERITED).unwrap_or(&[[0.0; LANES]; 6]),
            inherited_violation: channels.get(INHERITED).unwrap_or(&[0.0; LANES]),
        }
    }
}

fn record<T: Lanes, K: CurvatureJets<T>>(
    spheres: &mut Spheres<T>,
    point: usize,
    deviation: &Symmetric<Jet2<T>>,
    extrinsic_curvature: &K,
    inherited_violation: T,
    background_determinant: Option<T>,
) {
    vectorized!(inherited_violation, {
        let e = symmetric!(|i, j| deviation[(i, j)].expand::<1>());
        let connection = Connection::new(&e);
        let constraints = extrinsic_curvature.constraints(&connection);
        spheres.store(point, HAMILTONIAN, constraints.hamiltonian);
        for (component, jet) in deviation.0.iter().enumerate() {
            spheres.store(point, METRIC + component, jet.value());
        }
        if !K::VANISHES {
            for (component, value) in extrinsic_curvature.values(inherited_violation).0.into_iter().enumerate() {
                spheres.store(point, EXTRINSIC + component, value);
            }
            for (axis, component) in constraints.momentum.into_iter().enumerate() {
                spheres.store(point, MOMENTUM + axis, component);
            }
            spheres.store(point, INHERITED, inherited_violation);
        }

        let g = &connection.metric;
        let determinant = connection.determinant.value();
        let second =
            e[(0, 0)].hessian[2][2] * e[(0, 0)].hessian[2][2] + e[(2, 2)].hessian[0][0] * e[(2, 2)].hessian[0][0];
        spheres.store(point, VOLUME, background_determinant.unwrap_or(determinant).root());
        spheres.store(point, SCALE, second.value().root());
        spheres.store(point, MINORS, g[(0, 0)].value());
        spheres.store(point, MINORS + 1, (g[(0, 0)] * g[(1, 1)] - g[(0, 1)] * g[(0, 1)]).value());
        spheres.store(point, MINORS + 2, determinant);
    });
}

/// H and M of the corrected data. [`Measured`] reads its output.
pub struct ConstraintKernel<'a, S> {
    pub sampler: &'a S,
    pub free_waves: Option<&'a FreeWaves>,
}

impl<S: Sampler> Kernel for ConstraintKernel<'_, S> {
    const CHANNELS: usize = if S::IS_TIME_SYMMETRIC { MOMENTUM } else { INHERITED + 1 };

    fn regular_part(&self) -> Option<&ShellSeries> {
        self.sampler.regular_part()
    }

    fn free_waves(&self) -> Option<&FreeWaves> {
        self.free_waves
    }

    fn run<T: Lanes>(&self, mut spheres: Spheres<T>) {
        let sampler = self.sampler;
        // The background alone needs two derivatives fewer.
        if !spheres.has_correction() {
            let chart = spheres.chart::<10>();
            let chi = sampler.chi(chart.radius);
            return spheres.each_point(chart, |spheres, point, chart| {
                let data = sampler.at(chart, &chi, || spheres.regular_two_jet(point));
                let deviation = data.metric.deviation();
                record(spheres, point, &deviation, &data.extrinsic_curvature, data.inherited_violation, None);
            });
        }

        let chart = spheres.chart::<35>();
        let chi = sampler.chi(chart.radius);
        let weight = chart.radius.truncated::<10>().compose(&spheres.weight);
        let normal = Normal::new(&chart);
        spheres.each_point(chart, |spheres, point, chart| {
            let data = sampler.at(chart, &chi, || spheres.regular_four_jet(point));
            let waves = spheres.metric_wave(point).map(|metric| WaveJets {
                normal: &normal,
                metric,
                extrinsic_curvature: |sector| spheres.extrinsic_wave(sector, point),
            });
            let (g, k) =
                &data.corrected(chart, &weight, &spheres.potential(point), |field| spheres.vector(field, point), waves);
            record(spheres, point, &g.deviation, k, data.inherited_violation, Some(g.background_determinant));
        });
    }
}

/// The target of H. Only time-symmetric data, which have no regular part, take one that is not zero.
pub struct TargetKernel<'a, S>(pub &'a Problem, pub &'a S);

impl<S: Sampler> Kernel for TargetKernel<'_, S> {
    const CHANNELS: usize = 1;

    fn run<T: Lanes>(&self, mut spheres: Spheres<T>) {
        let Self(problem, sampler) = self;
        let chart = spheres.chart::<35>();
        let chi = sampler.chi(chart.radius);
        let weight = chart.radius.truncated().compose(&spheres.weight);
        let envelope = chart.radius.compose(&spheres.envelope);
        spheres.each_point(chart, |spheres, point, chart| {
            let background = sampler.at(chart, &chi, || spheres.regular_four_jet(point)).metric.deviation();
            spheres.store(point, 0, problem.target.at(&problem.profile, chart, &background, &weight, &envelope))
        });
    }
}
