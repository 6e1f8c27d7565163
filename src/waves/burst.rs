//! The burst: the glued data less the unglued, from the shell's inner edge to infinity.

use super::master::{Measure, Minimise};
use super::multipoles::{METRIC_ROUND_OFF, Multipoles, Part};
use super::nodes::Nodes;
use super::sampling::{Data, Sampled, Sampling};
use super::schwarzschild::Schwarzschild;
use super::sector::{PerSector, Sector};
use super::static_limit::least_energy;
use super::variables::Variables::{Adm, Conformal};
use crate::geometry::Shell;
use crate::spectral::matrix::product;
use crate::spectral::vector::largest;
use crate::spectral::{Modes, SphereGrid};
use faer::Mat;

/// Beyond the shell both sets of data are short series in 1/ρ.
const NODES_BEYOND: usize = 20;
/// From the inner edge they are longer, since the horizon may be near.
const NODES_FROM_INNER_EDGE: usize = 32;
/// The multipoles have a pole at ρ = 0, so their Chebyshev terms fall by 2 √(a/b) e-folds each. This many times √(b/a)
/// nodes take them to round-off.
const NODES_FOR_THE_POLE: f64 = 24.0;
/// Beyond this b/a, round-off at the inner edge swamps the difference of the energies in the shell.
const MOST_ASPECT: f64 = 300.0;
const SPARE_RINGS: usize = 2;
/// The band-limit starts here, and doubles while the top two l hold more than `TOP_SHARE` of any sum.
const FIRST_BAND: usize = 7;
const TOP_SHARE: f64 = 1e-3;
/// Terms of a multipole are noise below this share of the largest part, too.
const SHARE_OF_NOISE: f64 = 1e-11;

/// Data that were glued on a shell, and the two that they join.
pub struct Joined<'a> {
    pub glued: &'a Data<'a>,
    pub interior: &'a Data<'a>,
    pub exterior: &'a Data<'a>,
    pub shell: Shell,
    /// The exterior's.
    pub mass: f64,
    /// All that the data hold.
    pub modes: Modes,
    /// The l that holds the most of the correction. The lower ones may hold nothing.
    pub loudest: usize,
    /// Chebyshev nodes that resolve the glued data across the shell.
    pub nodes: usize,
}

/// The master functions of one l, with a column for each m.
#[derive(Debug)]
pub(super) struct Degree {
    pub l: usize,
    pub in_shell: PerSector<Mat<f64>>,
    pub beyond: PerSector<Mat<f64>>,
}

/// What one real harmonic holds of the burst.
#[derive(Clone, Debug)]
pub struct Share {
    pub l: usize,
    pub m: i32,
    pub energy: PerSector<f64>,
    /// The sum of [`Minimise::Burst`], in the shell.
    pub squares: f64,
    /// That sum, from the shell to infinity.
    pub(super) squares_beyond: f64,
}

#[derive(Debug)]
pub struct Burst {
    pub background: Schwarzschild,
    pub shell: Shell,
    pub modes: Modes,
    pub(super) in_shell: Nodes,
    pub(super) beyond: Nodes,
    pub(super) degrees: Vec<Degree>,
    pub shares: Vec<Share>,
    /// The change in the rest mass, by perturbation theory: the energy of the glued data less that of the unglued, each
    /// measured from the exterior. `None` if the shell is too wide to tell.
    pub delta_mass: Option<f64>,
    /// The least that this change could be, on this shell.
    pub least_delta_mass: f64,
    /// What each l adds to that, from l = 2.
    least_by_degree: Vec<f64>,
}

struct InBothVariables {
    adm: Sampled,
    conformal: Sampled,
}

fn masters(measure: Measure, data: &Sampled, reference: &Sampled, width: f64) -> PerSector<Mat<f64>> {
    let Measure { background, nodes, l } = measure;
    let smoothed = |sector: Sector, round_off: f64| {
        let change = data[sector].less(&reference[sector], l, background, nodes);
        let values = Part::ALL.into_iter().flat_map(|part| change[part].col_iter().flat_map(|column| column.iter()));
        let cut = round_off.max(SHARE_OF_NOISE * largest(values.copied()));
        change.map(|_, values| nodes.smoothed(values.as_ref(), cut))
    };
    let metric = smoothed(Sector::Metric, METRIC_ROUND_OFF);
    let extrinsic_curvature = smoothed(Sector::Even, METRIC_ROUND_OFF / width);
    PerSector::from_fn(|sector| {
        measure.master(sector, if sector == Sector::Metric { &metric } else { &extrinsic_curvature })
    })
}

fn energy(measure: Measure, masters: &PerSector<Mat<f64>>) -> f64 {
    Sector::ALL.into_iter().flat_map(|sector| measure.sums(Minimise::Energy, sector, &masters[sector])).sum()
}

/// The least energy that joins these unglued waves at the inner edge, less their own. The nodes start at that edge.
fn least_change(measure: Measure, unglued: &PerSector<Mat<f64>>, shell: Shell) -> f64 {
    let at_inner_edge = measure.nodes.interpolation(&[shell.inner()]);
    let least = |sector: Sector| {
        let edge = product(at_inner_edge.as_ref(), unglued[sector].as_ref());
        let squares: f64 = edge.row(0).iter().map(|value| value * value).sum();
        measure.normalisation() * squares * least_energy(measure.background, sector.parity(), measure.l, shell)
    };
    least(Sector::Metric) + least(Sector::Odd) - energy(measure, unglued)
}

impl Burst {
    /// `None` if the shell reaches into the exterior's horizon, where the master functions end.
    pub fn of(joined: &Joined) -> Option<Self> {
        let Joined { shell, mass, modes, .. } = *joined;
        if shell.inner() <= (Schwarzschild { mass }).horizon() || modes.band() < 2 {
            return None;
        }
        let mut band = FIRST_BAND.max(joined.loudest + 2).min(modes.band());
        loop {
            let burst = Self::up_to(joined, Modes::limited(band, modes.orders()));
            if burst.is_resolved() || band == modes.band() {
                return Some(burst);
            }
            band = (2 * band).min(modes.band());
        }
    }

    fn is_resolved(&self) -> bool {
        let top = || self.shares.iter().filter(|share| share.l + 2 > self.modes.band());
        let least = || self.least_by_degree.iter().map(|part| part.abs());
        top().map(|share| share.energy.sum()).sum::<f64>() <= TOP_SHARE * self.energy()
            && top().map(|share| share.squares).sum::<f64>() <= TOP_SHARE * self.squares()
            && least().rev().take(2).sum::<f64>() <= TOP_SHARE * least().sum::<f64>()
    }

    fn up_to(joined: &Joined, modes: Modes) -> Self {
        let Joined { shell, mass, .. } = *joined;
        let background = Schwarzschild { mass };
        let for_the_pole = (NODES_FOR_THE_POLE * shell.aspect().min(MOST_ASPECT).sqrt()) as usize;
        let in_shell = Nodes::across(shell, joined.nodes.max(for_the_pole));
        let beyond = Nodes::beyond(shell.outer(), NODES_BEYOND);
        let sampling = Sampling::new(background, modes, &SphereGrid::new(modes, SPARE_RINGS));
        let sample = |data: &Data, nodes: &Nodes| {
            let [adm, conformal] = sampling.sample(data, &nodes.radii, [Adm, Conformal]);
            InBothVariables { adm, conformal }
        };
        let [glued, interior, exterior] =
            [joined.glued, joined.interior, joined.exterior].map(|data| sample(data, &in_shell));
        let [far_interior, far_exterior] = [joined.interior, joined.exterior].map(|data| sample(data, &beyond));
        let outward = Nodes::beyond(shell.inner(), NODES_FROM_INNER_EDGE);
        let [whole_interior, whole_exterior] = [joined.interior, joined.exterior].map(|data| {
            let [conformal] = sampling.sample(data, &outward.radii, [Conformal]);
            conformal
        });

        let mut degrees = Vec::new();
        let mut shares = Vec::new();
        let mut delta_mass = 0.0;
        let mut least_by_degree = Vec::new();
        for l in 2..=modes.band() {
            let near = Measure { background, nodes: &in_shell, l };
            let far = Measure { background, nodes: &beyond, l };
            let degree = Degree {
                l,
                in_shell: masters(near, &glued.adm, &interior.adm, shell.width()),
                beyond: masters(far, &far_exterior.adm, &far_interior.adm, shell.width()),
            };
            shares.extend(degree.shares(near, far, modes));

            let unglued = masters(near, &interior.conformal, &exterior.conformal, shell.width());
            let far_unglued = masters(far, &far_interior.conformal, &far_exterior.conformal, shell.width());
            let glued_energy = energy(near, &masters(near, &glued.conformal, &exterior.conformal, shell.width()));
            let unglued_energy = energy(near, &unglued) + energy(far, &far_unglued);
            delta_mass += glued_energy - unglued_energy;

            let whole = Measure { background, nodes: &outward, l };
            least_by_degree.push(least_change(
                whole,
                &masters(whole, &whole_interior, &whole_exterior, shell.width()),
                shell,
            ));
            degrees.push(degree);
        }

        Self {
            background,
            shell,
            modes,
            in_shell,
            beyond,
            degrees,
            shares,
            delta_mass: (shell.aspect() <= MOST_ASPECT).then_some(delta_mass),
            least_delta_mass: least_by_degree.iter().sum(),
            least_by_degree,
        }
    }

    pub fn energy(&self) -> f64 {
        self.shares.iter().map(|share| share.energy.sum()).sum()
    }

    /// The sum that [`Minimise::Burst`] makes least.
    pub fn squares(&self) -> f64 {
        self.shares.iter().map(|share| share.squares).sum()
    }
}

impl Degree {
    fn shares(&self, near: Measure, far: Measure, modes: Modes) -> Vec<Share> {
        let sums = |measure: Measure, masters: &PerSector<Mat<f64>>, sum: Minimise| {
            PerSector::from_fn(|sector| measure.sums(sum, sector, &masters[sector]))
        };
        let [near_energy, near_squares] =
            [Minimise::Energy, Minimise::Burst].map(|sum| sums(near, &self.in_shell, sum));
        let [far_energy, far_squares] = [Minimise::Energy, Minimise::Burst].map(|sum| sums(far, &self.beyond, sum));

        let share = |(column, m): (usize, i32)| Share {
            l: self.l,
            m,
            energy: PerSector::from_fn(|sector| near_energy[sector][column] + far_energy[sector][column]),
            squares: PerSector::from_fn(|sector| near_squares[sector][column]).sum(),
            squares_beyond: PerSector::from_fn(|sector| far_squares[sector][column]).sum(),
        };
        Multipoles::orders(modes, self.l).enumerate().map(share).collect()
    }
}
