//! The waves that the constraints leave free in the shell, which the ansatz may add:
//!
//! g += ω σ(P), and K += ω [σ(Q) + n × σ(Q×)].
//!
//! σ is the part of the flat Hessian that is tangent to the sphere and free of trace, so σ(p Y) = p Y_AB/ρ².

use crate::deform::series::ShellSeries;
use crate::geometry::{Chart, Invalid, Symmetric, cyclic, require, symmetric};
use crate::spectral::{Jet, Scalar, dot, triple, vectorized};
use crate::waves::{Balance, Minimise, PerSector};

/// P, Q and Q×. Time symmetry leaves the last two zero.
pub type FreeWaves = PerSector<ShellSeries>;

/// How the free waves are chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shaping {
    /// What they make least.
    pub minimise: Minimise,
    /// The number of radial profiles of each wave, from 1 to 64. The radial band-limit must be twice that, or more.
    pub terms: usize,
    /// Their highest l, from 2 to 16. Their products reach twice that, and so should the angular band-limit.
    pub degree: usize,
}

impl Shaping {
    pub(crate) const TERMS: usize = 16;
    pub(crate) const DEGREE: usize = 4;
    /// For a measure that is spoiled.
    pub(crate) const CURE: &str =
        "put the centre of mass at rest at the origin, move the shell outward, or end it within 50 inner radii";
    /// Beyond this b/a, round-off may keep the free waves from settling.
    pub(crate) const WIDE: f64 = 50.0;

    /// With 16 terms, up to l = 4.
    pub fn new(minimise: Minimise) -> Self {
        Self { minimise, terms: Self::TERMS, degree: Self::DEGREE }
    }

    pub(crate) fn doubt(balance: Balance) -> Option<String> {
        let doubt = balance.doubt()?;
        Some(format!("the data are sound, but their waves may not be the least, since {doubt}: {}", Self::CURE))
    }

    pub(crate) fn check_terms(terms: usize) -> Result<(), Invalid> {
        require!((1..=64).contains(&terms), "the free waves' terms must lie between 1 and 64, not {terms}")
    }

    pub(crate) fn check_degree(degree: usize) -> Result<(), Invalid> {
        require!((2..=16).contains(&degree), "the free waves' highest l must lie between 2 and 16, not {degree}")
    }
}

/// The unit normal n of the sphere, in the chart's axes.
pub struct Normal<T, const M: usize>([Jet<T, M>; 3]);

impl<T: Scalar, const M: usize> Normal<T, M> {
    pub fn new<const N: usize>(chart: &Chart<T, N>) -> Self {
        let inverse = chart.radius.truncated::<M>().inverse();
        Self(triple!(|i| chart.local[i].truncated::<M>().times(&inverse)))
    }

    pub fn truncated<const L: usize>(&self) -> Normal<T, L> {
        Normal(triple!(|i| self.0[i].truncated()))
    }

    /// σ(P). `N` is two orders above `M`.
    #[inline(always)]
    pub fn shear<const N: usize>(&self, potential: &Jet<T, N>) -> Symmetric<Jet<T, M>> {
        let n = &self.0;
        let hessian = symmetric!(|i, j| potential.second::<M>(i, j));
        let along = triple!(|i| dot!(|j| (&hessian[(i, j)], &n[j])));
        let radial = dot!(|i| (&along[i], &n[i]));
        let half_trace = (hessian[(0, 0)] + hessian[(1, 1)] + hessian[(2, 2)] - radial) * 0.5;

        // σ = ∂∂P + n a + a n − ½ δ t, with t the trace on the sphere, and a = ½ n (∂ₙ∂ₙP + ½ t) − ∂∂ₙP.
        let scale = (radial + half_trace) * 0.5;
        let a = triple!(|i| n[i].times_plus(&scale, &-along[i]));
        symmetric!(|i, j| if i == j {
            n[i].times_plus(&(a[i] * 2.0), &(hessian[(i, i)] - half_trace))
        } else {
            n[i].times_plus(&a[j], &n[j].times_plus(&a[i], &hessian[(i, j)]))
        })
    }

    /// n × σ, which is symmetric too.
    #[inline(always)]
    pub fn cross(&self, shear: &Symmetric<Jet<T, M>>) -> Symmetric<Jet<T, M>> {
        symmetric!(|i, j| {
            let (k, l) = cyclic(i);
            self.0[k].times(&shear[(l, j)]) - self.0[l].times(&shear[(k, j)])
        })
    }

    /// Adds ω σ(P) to the metric.
    #[inline(never)]
    pub fn add_wave<const N: usize>(
        &self,
        metric: &mut Symmetric<Jet<T, M>>,
        weight: &Jet<T, M>,
        potential: &Jet<T, N>,
    ) {
        vectorized!(*weight, {
            let shear = self.shear(potential);
            *metric = symmetric!(|i, j| weight.times_plus(&shear[(i, j)], &metric[(i, j)]));
        })
    }
}
