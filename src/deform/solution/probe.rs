//! Everything about a solve at a point of one's choosing, for maps and for spectra.

use crate::deform::problem::{
    CurvatureJets, Field, MetricJets, Normal, PerField, Problem, Sampler, WaveJets, with_sampler,
};
use crate::deform::series::ShellSeries;
use crate::geometry::{Chart, Connection, Symmetric, symmetric};
use crate::spectral::sphere_jets::local_axes;
use crate::spectral::{Jet, Jet2};

/// g, K and their constraints. Tensors are in the axes (e_ϑ, e_φ, e_ρ).
pub struct Probed {
    /// g − δ, with two derivatives.
    pub deviation: Symmetric<Jet2<f64>>,
    pub metric: Symmetric<f64>,
    pub extrinsic_curvature: Symmetric<f64>,
    /// H, which is R if K = 0.
    pub hamiltonian: f64,
    pub momentum: [f64; 3],
}

impl Probed {
    fn new(deviation: Symmetric<Jet2<f64>>, extrinsic_curvature: &impl CurvatureJets<f64>) -> Self {
        let constraints = extrinsic_curvature.constraints(&Connection::new(&deviation.map(Jet::expand)));
        Self {
            deviation,
            metric: deviation.map(Jet::value).plus_flat(),
            extrinsic_curvature: extrinsic_curvature.values(0.0),
            hamiltonian: constraints.hamiltonian,
            momentum: constraints.momentum,
        }
    }
}

/// The state of a solve at one point.
pub struct Probe {
    pub background: Probed,
    pub corrected: Probed,
    /// Of H.
    pub target: f64,
}

impl Probe {
    pub fn new(problem: &Problem, correction: &PerField<ShellSeries>, rho: f64, theta: f64, phi: f64) -> Self {
        let chart = Chart { axes: local_axes(theta, phi), ..Chart::on_sphere(rho, problem.background.coordinates()) };
        with_sampler!(problem, |sampler| Self::at(problem, sampler, correction, &chart))
    }

    fn at(
        problem: &Problem,
        sampler: &impl Sampler,
        correction: &PerField<ShellSeries>,
        chart: &Chart<f64, 35>,
    ) -> Self {
        let profile = &problem.profile;
        let weight = profile.weight(chart.radius.truncated::<10>());
        let envelope = profile.envelope(chart.radius);
        let jet = |field: Field| correction[field].jet(chart) * envelope;

        let data = sampler.at(chart, &sampler.chi(chart.radius), || problem.regular_part.series.jet(chart));
        let background = data.metric.deviation();
        let normal = Normal::new(chart);
        let waves = problem.free_waves().map(|waves| WaveJets {
            normal: &normal,
            metric: waves.metric.jet(chart),
            extrinsic_curvature: |sector| waves[sector].jet(chart).truncated(),
        });
        let (g, k) = data.corrected(chart, &weight, &jet(Field::Potential), |field| jet(field).truncated(), waves);
        Self {
            background: Probed::new(symmetric!(|i, j| background[(i, j)].truncated()), &data.extrinsic_curvature),
            corrected: Probed::new(g.deviation, &k),
            target: problem.target.at(profile, chart, &background, &weight, &envelope),
        }
    }
}
