//! A product grid, and the loop that runs a pointwise kernel over it.
//!
//! Spheres are taken in *groups* of `LANES` neighbours, one to a SIMD lane. Groups share nothing, so
//! they run in parallel, and their results are combined in a fixed order.

use super::unknowns::Coefficients;
use crate::deform::problem::{Field, FreeWaves, PerField, Problem};
use crate::deform::series::ShellSeries;
use crate::geometry::{Chart, Invalid, Profile, Scheme, WeightTerms};
use crate::spectral::matrix::{columns, columns_mut, flatten, multiply, product};
use crate::spectral::sphere_jets::{SphereJets, TermFields, local_axes, transforms};
use crate::spectral::{
    Coordinates, Gegenbauer, Instructions, Jet, Jet2, Jet3, Jet4, LANES, Lanes, Modes, OnLanes, Quadrature, SphereGrid,
    SpinTransform,
};
use crate::waves::{PerSector, Sector, TensorHarmonics};
use faer::Mat;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// Radial nodes, with their quadrature weights and the weight terms there.
#[derive(Clone, Debug)]
pub struct RadialRule {
    pub radii: Vec<f64>,
    /// For ∫ ρ² dρ.
    pub measure: Vec<f64>,
    pub terms: Vec<WeightTerms>,
}

impl RadialRule {
    pub(super) fn new(profile: &Profile, count: usize, scheme: Scheme) -> Result<Self, Invalid> {
        let rule = Quadrature::clenshaw_curtis(count, profile.weight.quadrature_power());
        let radii: Vec<f64> = rule.nodes.iter().map(|&nu| profile.shell.radius(nu)).collect();
        let measure =
            radii.iter().zip(rule.weights).map(|(rho, w)| 0.5 * profile.shell.width() * w * rho * rho).collect();
        Ok(Self { terms: scheme.tabulate(profile, &radii)?, radii, measure })
    }
}

pub struct Grid {
    pub rule: RadialRule,
    pub modes: Modes,
    /// Each point's local axes, and its solid angle.
    pub points: Vec<([[f64; 3]; 3], f64)>,
    pub instructions: Instructions,
    coordinates: Coordinates,
    pub values: Expansion<1>,
    pub two_jets: Expansion<10>,
    four_jets: Expansion<35>,
    /// Only X needs these two, so they are made when they are first asked for.
    one_jets: OnceLock<Expansion<4>>,
    three_jets: OnceLock<Expansion<20>>,
    pub sphere: SphereGrid,
    transforms: Vec<Arc<SpinTransform>>,
    pub waves: Option<WaveTables>,
    sectors: &'static [Sector],
    /// Those in which the interior's regular part is summed.
    regular_modes: Modes,
    regular_tables: OnceLock<RegularTables>,
}

struct RegularTables {
    two_jets: SphereJets<10>,
    four_jets: SphereJets<35>,
}

/// For the few modes of the free waves.
pub struct WaveTables {
    four_jets: SphereJets<35>,
    three_jets: SphereJets<20>,
    pub harmonics: TensorHarmonics,
}

impl WaveTables {
    fn new(modes: Modes, sphere: &SphereGrid, instructions: Instructions) -> Self {
        let spins = transforms(modes, sphere, instructions);
        Self {
            four_jets: SphereJets::new(modes, sphere, &spins, Coordinates::Cartesian),
            three_jets: SphereJets::new(modes, sphere, &spins, Coordinates::Cartesian),
            harmonics: TensorHarmonics::new(modes, sphere),
        }
    }

    fn fields(&self, sector: Sector) -> TermFields {
        if sector == Sector::Metric { self.four_jets.fields() } else { self.three_jets.fields() }
    }

    fn synthesise(&self, sector: Sector, series: &ShellSeries, radii: &[f64], fields: &mut TermFields) {
        if sector == Sector::Metric {
            self.four_jets.synthesise(radii, &flatten(series.radial_parts::<5>(radii).as_ref()), fields);
        } else {
            self.three_jets.synthesise(radii, &flatten(series.radial_parts::<4>(radii).as_ref()), fields);
        }
    }
}

/// The basis, tabulated for jets of `N` terms.
pub struct Expansion<const N: usize> {
    pub sphere: SphereJets<N>,
    /// Taylor coefficients of the radial functions: a column for each function, and rows by group,
    /// then order, then lane.
    pub radial: Mat<f64>,
}

impl<const N: usize> Expansion<N> {
    const ROWS: usize = SphereJets::<N>::PER_MODE;

    /// Fills `fields` with the function that has these coefficients, on one group.
    pub fn synthesise(&self, grid: &Grid, group: usize, coefficients: &[f64], fields: &mut TermFields) {
        let coefficients = columns(coefficients, self.radial.ncols());
        let mut taylor = vec![0.0; Self::ROWS * coefficients.ncols()];
        multiply(
            columns_mut(&mut taylor, Self::ROWS),
            self.radial.subrows(group * Self::ROWS, Self::ROWS),
            coefficients,
        );
        self.sphere.synthesise(grid.radii(group), &taylor, fields);
    }

    /// Integrates each group's angular moments against the radial functions.
    pub fn project(&self, grid: &Grid, moments: &[Vec<f64>]) -> Vec<f64> {
        let rows = self.radial.nrows();
        let mut weighted = vec![0.0; moments.len() * moments[0].len()];
        for (group, (moments, measure)) in moments.iter().zip(grid.rule.measure.as_chunks::<LANES>().0).enumerate() {
            for (mode, moments) in moments.chunks_exact(Self::ROWS).enumerate() {
                let column = &mut weighted[mode * rows + group * Self::ROWS..][..Self::ROWS];
                for row in 0..Self::ROWS {
                    column[row] = moments[row] * measure[row % LANES];
                }
            }
        }
        flatten(product(self.radial.transpose(), columns(&weighted, rows)).as_ref())
    }
}

/// A computation at every point of a few spheres.
pub trait Kernel: Sync {
    /// How many numbers it stores at each point.
    const CHANNELS: usize;
    fn run<T: Lanes>(&self, spheres: Spheres<T>);

    /// The series of the interior's regular part, if the kernel asks for its jets.
    fn regular_part(&self) -> Option<&ShellSeries> {
        None
    }

    /// The free waves, if the kernel asks for their jets.
    fn free_waves(&self) -> Option<&FreeWaves> {
        None
    }
}

/// The functions that a kernel reads, on one group.
struct Inputs {
    /// Of the fields that were given.
    correction: PerField<Option<TermFields>>,
    regular_part: Option<TermFields>,
    free_waves: PerSector<Option<TermFields>>,
}

/// As many spheres as one register holds, and the place for a kernel's output.
pub struct Spheres<'a, T> {
    pub radius: T,
    /// Taylor coefficients of ω in ρ.
    pub weight: [T; 5],
    /// Taylor coefficients of 𝒩 ω^β in ρ.
    pub envelope: [T; 5],
    grid: &'a Grid,
    inputs: &'a Inputs,
    lane: usize,
    channels: usize,
    output: &'a mut [f64],
}

impl<T: Lanes> Spheres<'_, T> {
    pub fn chart<const N: usize>(&self) -> Chart<T, N> {
        Chart::on_sphere(self.radius, self.grid.coordinates)
    }

    /// Calls `visit` with each point's index, and the chart turned to that point.
    pub fn each_point<const N: usize>(
        &mut self,
        mut chart: Chart<T, N>,
        mut visit: impl FnMut(&mut Self, usize, &Chart<T, N>),
    ) {
        for (point, (axes, _)) in self.grid.points.iter().enumerate() {
            chart.axes = *axes;
            visit(self, point, &chart);
        }
    }

    pub fn has_correction(&self) -> bool {
        self.inputs.correction.potential.is_some()
    }

    fn jet<const N: usize>(&self, sphere: &SphereJets<N>, fields: Option<&TermFields>, point: usize) -> Jet<T, N> {
        let zero = self.radius.lift(0.0);
        match fields {
            Some(fields) => sphere.jet(fields, point, self.lane, zero),
            None => Jet::constant(zero),
        }
    }

    /// The jet of u at a point; zero if no coefficients were given.
    pub fn potential(&self, point: usize) -> Jet4<T> {
        self.jet(&self.grid.four_jets.sphere, self.inputs.correction.potential.as_ref(), point)
    }

    /// The jet of one of the fields of X.
    pub fn vector(&self, field: Field, point: usize) -> Jet3<T> {
        self.jet(&self.grid.three_jets().sphere, self.inputs.correction[field].as_ref(), point)
    }

    /// The jet of [`Kernel::regular_part`], if there is a correction.
    pub fn regular_four_jet(&self, point: usize) -> Jet4<T> {
        self.jet(&self.grid.regular_tables().four_jets, self.inputs.regular_part.as_ref(), point)
    }

    /// The jet of [`Kernel::regular_part`], if there is no correction.
    pub fn regular_two_jet(&self, point: usize) -> Jet2<T> {
        self.jet(&self.grid.regular_tables().two_jets, self.inputs.regular_part.as_ref(), point)
    }

    /// The jet of the P of [`Kernel::free_waves`], if there are any.
    pub fn metric_wave(&self, point: usize) -> Option<Jet4<T>> {
        let (tables, fields) = self.grid.waves.as_ref().zip(self.inputs.free_waves.metric.as_ref())?;
        Some(tables.four_jets.jet(fields, point, self.lane, self.radius.lift(0.0)))
    }

    /// The jet of their Q or Q×.
    pub fn extrinsic_wave(&self, sector: Sector, point: usize) -> Jet3<T> {
        let zero = self.radius.lift(0.0);
        match self.grid.waves.as_ref().zip(self.inputs.free_waves[sector].as_ref()) {
            Some((tables, fields)) => tables.three_jets.jet(fields, point, self.lane, zero),
            None => Jet::constant(zero),
        }
    }

    #[inline(always)]
    pub fn store(&mut self, point: usize, channel: usize, value: T) {
        value.store(&mut self.output[(point * self.channels + channel) * LANES + self.lane..]);
    }
}

struct Group<'a, K> {
    grid: &'a Grid,
    index: usize,
    kernel: &'a K,
    inputs: &'a Inputs,
    output: &'a mut [f64],
}

impl<K: Kernel> OnLanes for Group<'_, K> {
    type Output = ();
    fn run<T: Lanes>(self, zero: T) {
        let Self { grid, index, kernel, inputs, output } = self;
        let terms = &grid.rule.terms[index * LANES..][..LANES];
        for lane in (0..LANES).step_by(T::WIDTH) {
            let load = |term: fn(&WeightTerms) -> [f64; 5]| {
                std::array::from_fn(|k| zero.load(&std::array::from_fn::<_, LANES, _>(|i| term(&terms[i])[k])[lane..]))
            };
            let radius = zero.load(&grid.radii(index)[lane..]);
            let weight = load(|t| t.weight);
            let envelope = load(|t| t.envelope);
            kernel.run(Spheres { radius, weight, envelope, grid, inputs, lane, channels: K::CHANNELS, output });
        }
    }
}

impl Grid {
    pub(super) fn new(
        problem: &Problem,
        rule: RadialRule,
        polynomials: &Gegenbauer,
        modes: Modes,
        wave_modes: Option<Modes>,
        sphere: &SphereGrid,
        instructions: Instructions,
    ) -> Self {
        let shell = problem.shell();
        let coordinates = problem.background.coordinates();
        // Leibniz's rule, for the envelope times each polynomial.
        let functions: Vec<Vec<[f64; 5]>> = (rule.radii.iter().zip(&rule.terms))
            .map(|(&rho, WeightTerms { envelope, .. })| {
                let times_envelope =
                    |p: [f64; 5]| std::array::from_fn(|k| (0..=k).map(|j| envelope[j] * p[k - j]).sum());
                polynomials.taylor(shell.nu(rho), 2.0 / shell.width()).map(times_envelope).collect()
            })
            .collect();

        let radial = |orders: usize| {
            let mut table = Mat::zeros(orders * functions.len(), functions[0].len());
            for (node, taylors) in functions.iter().enumerate() {
                for (n, taylor) in taylors.iter().enumerate() {
                    for j in 0..orders {
                        table[((node / LANES * orders + j) * LANES + node % LANES, n)] = taylor[j];
                    }
                }
            }
            table
        };

        let spins = transforms(modes, sphere, instructions);
        Self {
            points: sphere.points().map(|(theta, phi, solid_angle)| (local_axes(theta, phi), solid_angle)).collect(),
            values: Expansion { sphere: SphereJets::new(modes, sphere, &spins, coordinates), radial: radial(1) },
            two_jets: Expansion { sphere: SphereJets::new(modes, sphere, &spins, coordinates), radial: radial(3) },
            four_jets: Expansion { sphere: SphereJets::new(modes, sphere, &spins, coordinates), radial: radial(5) },
            one_jets: OnceLock::new(),
            three_jets: OnceLock::new(),
            sphere: sphere.clone(),
            transforms: spins,
            waves: wave_modes.map(|modes| WaveTables::new(modes, sphere, instructions)),
            sectors: problem.sectors(),
            regular_modes: modes,
            regular_tables: OnceLock::new(),
            rule,
            modes,
            coordinates,
            instructions,
        }
    }

    /// The grid sees every l of this regular part, and every m that its rings can hold.
    pub(super) fn seeing_all_of(self, regular_part: Modes) -> Self {
        let (_, azimuths) = self.sphere.shape();
        let band = regular_part.band().max(self.modes.band());
        let orders = regular_part.orders().min((azimuths - 1) / 2).max(self.modes.orders());
        Self { regular_modes: Modes::limited(band, orders), ..self }
    }

    fn regular_tables(&self) -> &RegularTables {
        self.regular_tables.get_or_init(|| {
            let Self { regular_modes: modes, ref sphere, coordinates, instructions, .. } = *self;
            let spins =
                if modes == self.modes { self.transforms.clone() } else { transforms(modes, sphere, instructions) };
            RegularTables {
                two_jets: SphereJets::new(modes, sphere, &spins, coordinates),
                four_jets: SphereJets::new(modes, sphere, &spins, coordinates),
            }
        })
    }

    /// The lower orders of `four_jets`.
    fn truncated<const N: usize>(&self) -> Expansion<N> {
        let whole = &self.four_jets.radial;
        let rows = Expansion::<N>::ROWS;
        let entry = |row: usize, n: usize| whole[(row / rows * Expansion::<35>::ROWS + row % rows, n)];
        Expansion {
            sphere: SphereJets::new(self.modes, &self.sphere, &self.transforms, self.coordinates),
            radial: Mat::from_fn(self.groups() * rows, whole.ncols(), entry),
        }
    }

    pub fn one_jets(&self) -> &Expansion<4> {
        self.one_jets.get_or_init(|| self.truncated())
    }

    fn three_jets(&self) -> &Expansion<20> {
        self.three_jets.get_or_init(|| self.truncated())
    }

    pub fn groups(&self) -> usize {
        self.rule.radii.len() / LANES
    }

    pub fn radii(&self, group: usize) -> &[f64] {
        &self.rule.radii[group * LANES..][..LANES]
    }

    /// The results of `work` on every group, in order. Each thread makes its `workspace` once and takes the next
    /// group from a queue: rayon's own splitting would leave a fast core waiting for a slow one.
    pub fn each_group<S, R: Send>(
        &self,
        workspace: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize) -> R + Sync,
    ) -> Vec<R> {
        let next = AtomicUsize::new(0);
        let worker = |_| {
            let mut own = None;
            let queue = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let groups = queue.take_while(|&group| group < self.groups());
            groups.map(|group| (group, work(own.get_or_insert_with(&workspace), group))).collect::<Vec<_>>()
        };
        let mut done: Vec<_> = (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(worker).collect();
        done.sort_by_key(|(group, _)| *group);
        done.into_iter().map(|(_, result)| result).collect()
    }

    /// Runs `kernel` with the fields that have these coefficients, and hands each group's output to
    /// `reduce`: `LANES` numbers for each channel of each point.
    pub fn map<K: Kernel, R: Send>(
        &self,
        kernel: &K,
        coefficients: Option<&Coefficients>,
        reduce: impl Fn(usize, &[[f64; LANES]]) -> R + Sync,
    ) -> Vec<R> {
        let given = PerField::from_fn(|field| coefficients.map(|all| &all[field][..]).filter(|own| !own.is_empty()));
        let regular_part = kernel.regular_part().map(|series| series.with_modes(self.regular_modes));
        let free_waves = self.waves.as_ref().zip(kernel.free_waves()).filter(|_| given.potential.is_some());
        let workspace = || {
            let of_field = |field| match field {
                Field::Potential => self.four_jets.sphere.fields(),
                _ => self.three_jets().sphere.fields(),
            };
            let of_regular_part = |_| match given.potential {
                Some(_) => self.regular_tables().four_jets.fields(),
                None => self.regular_tables().two_jets.fields(),
            };
            let inputs = Inputs {
                correction: PerField::from_fn(|field| given[field].map(|_| of_field(field))),
                regular_part: regular_part.as_ref().map(of_regular_part),
                free_waves: PerSector::from_fn(|sector| {
                    free_waves.filter(|_| self.sectors.contains(&sector)).map(|(tables, _)| tables.fields(sector))
                }),
            };
            (inputs, vec![0.0; self.points.len() * K::CHANNELS * LANES])
        };

        let each = |(inputs, output): &mut (Inputs, Vec<f64>), index| {
            for field in Field::ALL {
                match (field, given[field].zip(inputs.correction[field].as_mut())) {
                    (Field::Potential, Some((own, values))) => self.four_jets.synthesise(self, index, own, values),
                    (_, Some((own, values))) => self.three_jets().synthesise(self, index, own, values),
                    (_, None) => {}
                }
            }
            if let Some((series, values)) = regular_part.as_ref().zip(inputs.regular_part.as_mut()) {
                let radii = self.radii(index);
                let RegularTables { two_jets, four_jets } = self.regular_tables();
                if given.potential.is_some() {
                    four_jets.synthesise(radii, &flatten(series.radial_parts::<5>(radii).as_ref()), values);
                } else {
                    two_jets.synthesise(radii, &flatten(series.radial_parts::<3>(radii).as_ref()), values);
                }
            }
            for sector in Sector::ALL {
                if let Some(((tables, waves), values)) = free_waves.zip(inputs.free_waves[sector].as_mut()) {
                    tables.synthesise(sector, &waves[sector], self.radii(index), values);
                }
            }
            #[cfg(feature = "bench")]
            let timer = crate::stopwatch::KERNEL.start(self.points.len() * LANES);
            self.instructions.dispatch(Group { grid: self, index, kernel, inputs, output });
            #[cfg(feature = "bench")]
            drop(timer);
            reduce(index, output.as_chunks().0)
        };
        self.each_group(workspace, each)
    }
}
