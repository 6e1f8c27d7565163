//! The residual, target − R[ḡ + h], on a grid and projected on the basis.

use super::grid::{Grid, Kernel, Spheres};
use super::pointwise::{deform, goal};
use super::{Problem, Target};
use crate::geometry::{Connection, Function, Symmetric, symmetric};
use crate::spectral::matrix::largest;
use crate::spectral::{Jet, LANES, Lanes, vectorized};

/// R[ḡ + h] = target, on one grid.
pub struct Equation<'a> {
    pub grid: &'a Grid,
    /// The target at each point of each group; `None` for zero.
    goal: Option<Vec<Vec<[f64; LANES]>>>,
}

/// How far a potential is from solving the equation.
pub struct Residual {
    /// max |target − R|
    pub largest: f64,
    /// ∫ Φ (target − R) dμ, for each basis function.
    pub load: Vec<f64>,
    /// Whether ḡ + h is a metric at every point.
    pub positive: bool,
    /// The least det g / det ḡ.
    pub least_determinant: f64,
    /// A residual below this is the round-off of the terms that cancel in R.
    pub floor: f64,
    /// The radius of each sphere, and the largest residual on it.
    pub profile: Vec<(f64, f64)>,
}

/// What one group of spheres adds to a [`Residual`].
struct Extremes {
    worst: [f64; LANES],
    scale: f64,
    positive: bool,
    least: f64,
}

struct Curvature<'a>(&'a Problem);

impl Curvature<'_> {
    fn record<T: Lanes>(
        spheres: &mut Spheres<T>,
        point: usize,
        deviation: &Symmetric<Jet<T, 10>>,
        background_determinant: Option<T>,
    ) {
        vectorized!(spheres.radius.lift(0.0), {
            let e = symmetric!(|i, j| deviation[(i, j)].expand::<1>());
            let connection = Connection::new(&e);
            let g = &connection.metric;
            let determinant = connection.determinant.value();
            let second =
                e[(0, 0)].hessian[2][2] * e[(0, 0)].hessian[2][2] + e[(2, 2)].hessian[0][0] * e[(2, 2)].hessian[0][0];
            spheres.store(point, 0, connection.scalar_curvature().value());
            spheres.store(point, 1, background_determinant.unwrap_or(determinant).root());
            spheres.store(point, 2, second.value().root());
            spheres.store(point, 3, g[(0, 0)].value());
            spheres.store(point, 4, (g[(0, 0)] * g[(1, 1)] - g[(0, 1)] * g[(0, 1)]).value());
            spheres.store(point, 5, determinant);
        });
    }
}

impl Kernel for Curvature<'_> {
    /// R, √det ḡ, the size of the metric's second derivatives, and its three leading minors.
    const CHANNELS: usize = 6;

    fn run<T: Lanes>(&self, mut spheres: Spheres<T>) {
        let background = &self.0.background;
        let shell = self.0.shell();
        if !spheres.has_potential() {
            let chart = spheres.chart::<10>();
            let sampler = background.sampler(shell, chart.radius);
            return spheres.each_point(chart, |spheres, point, chart| {
                Self::record(spheres, point, &sampler.deviation(chart), None)
            });
        }
        let chart = spheres.chart::<35>();
        let sampler = background.sampler(shell, chart.radius);
        let weight = chart.radius.truncated::<10>().compose(&spheres.weight);
        spheres.each_point(chart, |spheres, point, chart| {
            let deformed = deform(&sampler, chart, &weight, &spheres.potential(point));
            Self::record(spheres, point, &deformed.deviation, Some(deformed.background_determinant));
        });
    }
}

struct Goal<'a>(&'a Problem);

impl Kernel for Goal<'_> {
    const CHANNELS: usize = 1;

    fn run<T: Lanes>(&self, mut spheres: Spheres<T>) {
        let chart = spheres.chart::<35>();
        let sampler = self.0.background.sampler(self.0.shell(), chart.radius);
        let weight = chart.radius.truncated().compose(&spheres.weight);
        let envelope = chart.radius.compose(&spheres.envelope);
        spheres.each_point(chart, |spheres, point, chart| {
            spheres.store(point, 0, goal(self.0, &sampler, chart, &weight, &envelope))
        });
    }
}

impl<'a> Equation<'a> {
    pub fn new(problem: &Problem, grid: &'a Grid) -> Self {
        let goal = (!matches!(problem.target, Target::ScalarFlat))
            .then(|| grid.map(&Goal(problem), None, |_, values| values.to_vec()));
        Self { grid, goal }
    }

    /// The equation with zero for its target: the residual is then the curvature itself.
    pub fn scalar_flat(grid: &'a Grid) -> Self {
        Self { grid, goal: None }
    }

    /// The residual on the background of `problem`, corrected by the potential with these coefficients.
    pub fn residual(&self, problem: &Problem, coefficients: Option<&[f64]>) -> Residual {
        let expansion = &self.grid.values;
        let groups = self.grid.map(&Curvature(problem), coefficients, |group, output| {
            let mut fields = expansion.sphere.fields();
            fields.place(self.grid.radii(group));
            let mut worst = [0.0; LANES];
            let mut scale = 0.0_f64;
            let mut positive = true;
            let mut least = f64::MAX;
            for (point, [curvature, volume, second, minors @ ..]) in output.as_chunks::<6>().0.iter().enumerate() {
                let goal = self.goal.as_ref().map_or([0.0; LANES], |goal| goal[group][point]);
                for lane in 0..LANES {
                    let residual = goal[lane] - curvature[lane];
                    worst[lane] = largest([worst[lane], residual]);
                    scale = scale.max(second[lane]).max(goal[lane].abs());
                    positive &= minors.iter().all(|minor| minor[lane] > 0.0);
                    least = least.min(minors[2][lane] / (volume[lane] * volume[lane]));
                    expansion.sphere.set_dual(&mut fields, point, lane, &[residual * volume[lane]]);
                }
            }
            (expansion.sphere.analyse(&mut fields), Extremes { worst, scale, positive, least })
        });

        let (moments, summaries): (Vec<_>, Vec<_>) = groups.into_iter().unzip();
        let profile: Vec<_> =
            self.grid.rule.radii.iter().copied().zip(summaries.iter().flat_map(|summary| summary.worst)).collect();
        Residual {
            largest: largest(profile.iter().map(|sphere| sphere.1)),
            load: expansion.project(self.grid, &moments),
            positive: summaries.iter().all(|summary| summary.positive),
            least_determinant: summaries.iter().fold(f64::MAX, |least, summary| least.min(summary.least)),
            floor: 1e3 * f64::EPSILON * largest(summaries.iter().map(|summary| summary.scale)),
            profile,
        }
    }
}

struct SeedError<'a>(&'a Function);

impl Kernel for SeedError<'_> {
    /// The error, and the seed's potential.
    const CHANNELS: usize = 2;

    fn run<T: Lanes>(&self, mut spheres: Spheres<T>) {
        spheres.each_point(spheres.chart::<1>(), |spheres, point, chart| {
            let exact = self.0.at(&chart.point()).value() * spheres.envelope[0];
            spheres.store(point, 0, spheres.potential(point).value() - exact);
            spheres.store(point, 1, exact);
        });
    }
}

/// max |u − u_seed| / max |u_seed| over a grid, if the target has a seed.
pub fn seed_error(problem: &Problem, grid: &Grid, coefficients: &[f64]) -> Option<f64> {
    let Target::Seed(seed) = &problem.target else { return None };
    let groups = grid.map(&SeedError(seed), Some(coefficients), |_, output| {
        [0, 1].map(|channel| largest(output.iter().skip(channel).step_by(2).flatten().copied()))
    });
    Some(largest(groups.iter().map(|group| group[0])) / largest(groups.iter().map(|group| group[1])))
}
