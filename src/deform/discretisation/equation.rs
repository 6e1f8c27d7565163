//! The residuals of both constraints, on a grid and projected on the basis.

use super::grid::{Grid, Kernel, Spheres};
use super::kernels::{ConstraintKernel, Measured, TargetKernel};
use super::unknowns::Coefficients;
use crate::deform::problem::{Field, PerField, Problem, Sampler, Target, with_sampler};
use crate::geometry::{Function, Symmetric};
use crate::spectral::sphere_jets::SphereJets;
use crate::spectral::vector::largest;
use crate::spectral::{LANES, Lanes, OnLanes, array, triple, vectorized};
use crate::waves::{Multipole, Multipoles, Sampled, TensorHarmonics, Variables};

/// Round-off in the transforms, in the four derivatives and in the sum for H comes to less than this many ε.
const ROUND_OFF_MARGIN: f64 = 1e3;
/// A residual within this factor of the interior's own violation cannot be lowered.
const INHERITED_MARGIN: f64 = 1.25;

/// H = target and M = 0, on one grid. Under time symmetry H is R[ḡ + h].
pub struct Equation<'a> {
    pub grid: &'a Grid,
    /// The target at each point of each group; `None` for zero.
    target: Option<Vec<Vec<[f64; LANES]>>>,
    /// If the data's multipoles are wanted too.
    harmonics: Option<&'a TensorHarmonics>,
    /// The fields on whose basis the residual is projected.
    fields: &'static [Field],
}

/// How far a potential is from solving the equation.
pub struct Residual {
    /// max |target − H|
    pub hamiltonian: f64,
    /// max |Mᵢ|
    pub momentum: f64,
    /// The right-hand side of the weak form: ∫ Φ (target − H) dμ for u, and ∫ Φ·M dμ for the fields of X.
    pub rhs: Coefficients,
    /// Whether ḡ + h is a metric at every point.
    pub positive: bool,
    /// The least det g / det ḡ.
    pub least_determinant: f64,
    /// A residual below this is the round-off of the terms that cancel in R, or what the punctures leave.
    pub floor: f64,
    /// The radius of each sphere, and the largest residual on it.
    pub profile: Vec<(f64, f64)>,
    /// A residual below this is the H that the interior brought with it.
    pub inherited: f64,
    /// Of g and K, in the modes of the free waves. See [`Equation::measuring_waves`].
    pub multipoles: Option<Sampled>,
}

impl Residual {
    /// Of both constraints.
    pub fn worst(&self) -> f64 {
        largest([self.hamiltonian, self.momentum])
    }
}

/// What one group of spheres adds to a [`Residual`].
#[derive(Default)]
struct Share {
    moments: PerField<Vec<f64>>,
    worst: [f64; LANES],
    momentum: f64,
    scale: f64,
    positive: bool,
    least: f64,
    inherited: f64,
    metric: [Vec<Multipole>; LANES],
    extrinsic_curvature: [Vec<Multipole>; LANES],
}

/// The moments of one group on f, g and h: ∮ M·X for X = n Y, ∇Y and n × ∇Y.
struct VectorMoments<'a> {
    sphere: &'a SphereJets<4>,
    radii: &'a [f64],
    output: &'a [[f64; LANES]],
    channels: usize,
}

impl OnLanes for VectorMoments<'_> {
    type Output = [Vec<f64>; 3];

    fn run<T: Lanes>(self, zero: T) -> Self::Output {
        let Self { sphere, radii, output, channels } = self;
        let mut fields = sphere.fields();
        fields.place(radii);

        triple!(|k| {
            vectorized!(
                zero,
                for (point, channels) in output.chunks_exact(channels).enumerate() {
                    let Measured { volume, momentum, .. } = Measured::read(channels);
                    for lane in (0..LANES).step_by(T::WIDTH) {
                        let rho = zero.load(&radii[lane..]);
                        let [x, y, z] = triple!(|i| zero.load(&momentum[i][lane..]) * zero.load(&volume[lane..]));
                        let dual = match Field::VECTOR[k] {
                            Field::Radial => [z, zero, zero, zero],
                            Field::Polar => [zero, rho * x, rho * y, zero],
                            _ => [zero, rho * y, -rho * x, zero],
                        };
                        sphere.set_dual(&mut fields, point, lane, &dual);
                    }
                }
            );
            sphere.analyse(&mut fields)
        })
    }
}

/// The components of g and of K at one point, in the variables by which free waves are chosen.
fn perturbation(measured: &Measured, variables: Variables, psis: [f64; LANES]) -> [[[f64; LANES]; 6]; 2] {
    let mut tensors = [[[0.0; LANES]; 6]; 2];
    for (lane, psi) in psis.into_iter().enumerate() {
        let deviation = Symmetric(array!(0.0, |component| measured.deviation[component][lane]));
        let extrinsic_curvature = Symmetric(array!(0.0, |component| measured.extrinsic_curvature[component][lane]));
        for (tensor, found) in tensors.iter_mut().zip(&variables.of(psi, [deviation, extrinsic_curvature])) {
            for (component, value) in tensor.iter_mut().zip(&found.0) {
                component[lane] = *value;
            }
        }
    }
    tensors
}

impl<'a> Equation<'a> {
    pub fn new(problem: &Problem, grid: &'a Grid) -> Self {
        let tabulated = || {
            with_sampler!(problem, |sampler| grid
                .map(&TargetKernel(problem, sampler), None, |_, values| values.to_vec()))
        };
        Self {
            grid,
            target: (!matches!(problem.target, Target::ScalarFlat)).then(tabulated),
            harmonics: None,
            fields: problem.fields(),
        }
    }

    /// The equation with zero for its target: the residual is then the constraint itself. It has no right-hand side.
    pub fn scalar_flat(grid: &'a Grid) -> Self {
        Self { grid, target: None, harmonics: None, fields: &[] }
    }

    /// Its residuals have a right-hand side for u alone, which is all that a verdict reads.
    pub fn for_a_verdict(self) -> Self {
        Self { fields: &[Field::Potential], ..self }
    }

    /// Its residuals hold the data's multipoles, if there are free waves to choose by them.
    pub fn measuring_waves(self) -> Self {
        Self { harmonics: self.grid.waves.as_ref().map(|tables| &tables.harmonics), ..self }
    }

    fn share<S: Sampler>(&self, problem: &Problem, group: usize, output: &[[f64; LANES]]) -> Share {
        let channels = ConstraintKernel::<S>::CHANNELS;
        let sphere = &self.grid.values.sphere;
        let mut fields = sphere.fields();
        fields.place(self.grid.radii(group));
        let mut share = Share { positive: true, least: f64::MAX, ..Share::default() };

        for (point, channels) in output.chunks_exact(channels).enumerate() {
            let Measured { hamiltonian, volume, scale, minors, momentum, inherited_violation, .. } =
                Measured::read(channels);
            let target = self.target.as_ref().map_or(&[0.0; LANES], |target| &target[group][point]);
            for lane in 0..LANES {
                // To aim at less than the interior's own violation would ask h to mend it where ω vanishes. It is
                // reported all the same.
                let aim = target[lane] + inherited_violation[lane];
                share.worst[lane] = largest([share.worst[lane], target[lane] - hamiltonian[lane]]);
                share.scale = share.scale.max(scale[lane]).max(aim.abs());
                share.inherited = share.inherited.max(inherited_violation[lane].abs());
                share.positive &= minors.iter().all(|minor| minor[lane] > 0.0);
                share.least = share.least.min(minors[2][lane] / (volume[lane] * volume[lane]));
                sphere.set_dual(&mut fields, point, lane, &[(aim - hamiltonian[lane]) * volume[lane]]);
            }
            if !S::IS_TIME_SYMMETRIC {
                share.momentum = largest(momentum.as_flattened().iter().copied().chain([share.momentum]));
            }
        }

        if self.fields.contains(&Field::Potential) {
            share.moments.potential = sphere.analyse(&mut fields);
        }
        if self.fields.contains(&Field::Radial) {
            let sphere = &self.grid.one_jets().sphere;
            let moments = VectorMoments { sphere, radii: self.grid.radii(group), output, channels };
            [share.moments.radial, share.moments.polar, share.moments.axial] = self.grid.instructions.dispatch(moments);
        }

        if let Some((harmonics, shaping)) = self.harmonics.zip(problem.shaping) {
            let psis: [f64; LANES] =
                std::array::from_fn(|lane| problem.schwarzschild().psi(self.grid.radii(group)[lane]));
            let perturbation = |channels| perturbation(&Measured::read(channels), shaping.minimise.into(), psis);
            let points: Vec<_> = output.chunks_exact(channels).map(perturbation).collect();
            share.metric = harmonics.analyse(|point| points[point][0]);
            if !S::IS_TIME_SYMMETRIC {
                share.extrinsic_curvature = harmonics.analyse(|point| points[point][1]);
            }
        }
        share
    }

    fn shares<S: Sampler>(&self, problem: &Problem, sampler: &S, coefficients: Option<&Coefficients>) -> Vec<Share> {
        let kernel = ConstraintKernel { sampler, free_waves: problem.free_waves() };
        self.grid.map(&kernel, coefficients, |group, output| self.share::<S>(problem, group, output))
    }

    /// The residual on the background of `problem`, corrected by the fields with these coefficients and by
    /// the problem's free waves. With no coefficients it is that of the background alone.
    pub fn residual(&self, problem: &Problem, coefficients: Option<&Coefficients>) -> Residual {
        let grid = self.grid;
        let mut shares = with_sampler!(problem, |sampler| self.shares(problem, sampler, coefficients));

        let mut rhs = Coefficients::default();
        for &field in self.fields {
            let moments: Vec<_> = shares.iter_mut().map(|share| std::mem::take(&mut share.moments[field])).collect();
            rhs[field] = match field {
                Field::Potential => grid.values.project(grid, &moments),
                _ => grid.one_jets().project(grid, &moments),
            };
        }

        let profile: Vec<_> =
            grid.rule.radii.iter().copied().zip(shares.iter().flat_map(|share| share.worst)).collect();

        let multipoles = self.harmonics.map(|&TensorHarmonics { modes, .. }| {
            let mut gather = |own: fn(&mut Share) -> &mut [Vec<Multipole>; LANES]| Multipoles {
                modes,
                spheres: shares.iter_mut().flat_map(|share| std::mem::take(own(share))).collect(),
            };
            Sampled {
                metric: gather(|share| &mut share.metric),
                extrinsic_curvature: gather(|share| &mut share.extrinsic_curvature),
            }
        });

        // The grid's own cut of the punctures' u shows as a violation too, which a finer grid would mend.
        let inherited = largest(shares.iter().map(|share| share.inherited));
        let inherited = (INHERITED_MARGIN * inherited).min(problem.inherited_floor());
        let scale = largest(shares.iter().map(|share| share.scale)).max(problem.least_scale());

        Residual {
            multipoles,
            inherited,
            hamiltonian: largest(profile.iter().map(|sphere| sphere.1)),
            momentum: largest(shares.iter().map(|share| share.momentum)),
            rhs,
            positive: shares.iter().all(|share| share.positive),
            least_determinant: shares.iter().fold(f64::MAX, |least, share| least.min(share.least)),
            floor: ROUND_OFF_MARGIN * f64::EPSILON * scale + problem.inherited_floor(),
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
pub fn seed_error(problem: &Problem, grid: &Grid, coefficients: &Coefficients) -> Option<f64> {
    let Target::Seed(seed) = &problem.target else { return None };
    let groups = grid.map(&SeedError(seed), Some(coefficients), |_, output| {
        [0, 1].map(|channel| largest(output.iter().skip(channel).step_by(2).flatten().copied()))
    });
    Some(largest(groups.iter().map(|group| group[0])) / largest(groups.iter().map(|group| group[1])))
}
