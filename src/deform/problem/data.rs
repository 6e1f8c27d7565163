//! g and K at a point, as jets, and the ansatz that corrects them:
//!
//! g = ḡ + ω L*u, and K = K̄ + ω (s − ½ δ tr s) with s_ij = ∂₍ᵢXⱼ₎. Free waves may be added to both.
//!
//! Each has a general type, and one that says which terms vanish. Code that is generic in them gets the fast paths of
//! conformal flatness and time symmetry when it is compiled.

use super::fields::Field;
use super::free_waves::Normal;
use crate::geometry::{
    Chart, Connection, Constraints, Symmetric, conformal_adjoint, cyclic, plus_weighted_adjoint, symmetric,
};
use crate::spectral::{Jet, Jet0, Jet1, Jet3, Scalar, dot, triple, vectorized};
use crate::waves::Sector;

pub struct Data<G, K, T> {
    pub metric: G,
    pub extrinsic_curvature: K,
    /// The H that a numerical interior leaves, since it solves the constraint only to a tolerance.
    pub inherited_violation: T,
}

/// ψ⁴ − 1, of the metric ψ⁴ δ. Any other metric is a [`Symmetric`] that holds g − δ.
pub struct ConformallyFlat<T, const N: usize>(pub Jet<T, N>);

/// K = 0. Any other K is a [`Symmetric`].
pub struct TimeSymmetric;

impl<G, T: Scalar> Data<G, TimeSymmetric, T> {
    #[inline(always)]
    pub fn time_symmetric<const N: usize>(chart: &Chart<T, N>, metric: G) -> Self {
        Self { metric, extrinsic_curvature: TimeSymmetric, inherited_violation: chart.position[0].lift(0.0) }
    }
}

/// The free waves at a point.
pub struct WaveJets<'a, T, const N: usize, const M: usize, Q> {
    pub normal: &'a Normal<T, M>,
    /// P
    pub metric: Jet<T, N>,
    /// Gives Q and Q×, if K needs them.
    pub extrinsic_curvature: Q,
}

impl<G, K: CurvatureJets<T>, T: Scalar> Data<G, K, T> {
    /// The whole ansatz. `vector` gives the fields of X, if K needs them.
    #[inline(always)]
    pub fn corrected<const N: usize, const M: usize>(
        &self,
        chart: &Chart<T, N>,
        weight: &Jet<T, M>,
        u: &Jet<T, N>,
        vector: impl Fn(Field) -> Jet3<T>,
        waves: Option<WaveJets<T, N, M, impl Fn(Sector) -> Jet3<T>>>,
    ) -> (CorrectedMetric<T, M>, K)
    where
        G: MetricJets<T, N>,
    {
        let mut both = (self.metric.corrected(weight, u), self.extrinsic_curvature.corrected(chart, weight, vector));
        let (g, k) = &mut both;
        if let Some(WaveJets { normal, metric, extrinsic_curvature }) = &waves {
            normal.add_wave(&mut g.deviation, weight, metric);
            k.add_waves(normal, weight, extrinsic_curvature);
        }
        both
    }
}

impl<T: Scalar, const N: usize> ConformallyFlat<T, N> {
    /// From ψ − 1, without subtracting.
    #[inline(always)]
    pub fn new(excess: &Jet<T, N>) -> Self {
        Self(excess.square_excess().square_excess())
    }
}

pub struct CorrectedMetric<T, const M: usize> {
    /// ḡ + h − δ
    pub deviation: Symmetric<Jet<T, M>>,
    /// det ḡ
    pub background_determinant: T,
}

pub trait MetricJets<T: Scalar, const N: usize> {
    /// g − δ
    fn deviation(&self) -> Symmetric<Jet<T, N>>;

    /// Adds h = ω L*u. Two derivatives are spent, so `N` is two orders above `M`.
    fn corrected<const M: usize>(&self, weight: &Jet<T, M>, u: &Jet<T, N>) -> CorrectedMetric<T, M>;
}

impl<T: Scalar, const N: usize> MetricJets<T, N> for Symmetric<Jet<T, N>> {
    #[inline(always)]
    fn deviation(&self) -> Self {
        *self
    }

    #[inline(never)]
    fn corrected<const M: usize>(&self, weight: &Jet<T, M>, u: &Jet<T, N>) -> CorrectedMetric<T, M> {
        let (deviation, background_determinant) = vectorized!(u.value(), plus_weighted_adjoint(self, weight, u));
        CorrectedMetric { deviation, background_determinant }
    }
}

impl<T: Scalar, const N: usize> MetricJets<T, N> for ConformallyFlat<T, N> {
    #[inline(always)]
    fn deviation(&self) -> Symmetric<Jet<T, N>> {
        Symmetric::isotropic(self.0)
    }

    fn corrected<const M: usize>(&self, weight: &Jet<T, M>, u: &Jet<T, N>) -> CorrectedMetric<T, M> {
        vectorized!(u.value(), {
            let e = self.0.expand();
            let factor = self.0.value() + 1.0;
            let adjoint = conformal_adjoint(&e, &u.expand());
            let deviation = symmetric!(|i, j| if i == j {
                weight.times_plus(&adjoint[(i, j)], &e.value)
            } else {
                weight.times(&adjoint[(i, j)])
            });
            CorrectedMetric { deviation, background_determinant: factor * factor * factor }
        })
    }
}

/// K_ij with its first derivatives.
pub trait CurvatureJets<T: Scalar> {
    const VANISHES: bool;

    fn values(&self, zero: T) -> Symmetric<T>;

    /// H and M, on the metric that has this connection.
    fn constraints(&self, connection: &Connection<Jet0<T>>) -> Constraints<T>;

    /// Adds ω (s − ½ δ tr s). `vector` gives the f, g and h of X = f n + ∇g + n × ∇h, with ∇ on the unit sphere.
    fn corrected<const N: usize, const M: usize>(
        &self,
        chart: &Chart<T, N>,
        weight: &Jet<T, M>,
        vector: impl Fn(Field) -> Jet3<T>,
    ) -> Self;

    /// Adds ω [σ(Q) + n × σ(Q×)]. `potential` gives Q and Q×.
    fn add_waves<const M: usize>(
        &mut self,
        normal: &Normal<T, M>,
        weight: &Jet<T, M>,
        potential: impl Fn(Sector) -> Jet3<T>,
    );
}

impl<T: Scalar> CurvatureJets<T> for Symmetric<Jet1<T>> {
    const VANISHES: bool = false;

    #[inline(always)]
    fn values(&self, _: T) -> Symmetric<T> {
        symmetric!(|i, j| self[(i, j)].value())
    }

    #[inline(always)]
    fn constraints(&self, connection: &Connection<Jet0<T>>) -> Constraints<T> {
        connection.constraints(self)
    }

    fn corrected<const N: usize, const M: usize>(
        &self,
        chart: &Chart<T, N>,
        weight: &Jet<T, M>,
        vector: impl Fn(Field) -> Jet3<T>,
    ) -> Self {
        let f = vector(Field::Radial);
        let g = vector(Field::Polar);
        let h = vector(Field::Axial);

        vectorized!(*weight, {
            let x = triple!(|i| chart.local[i].truncated::<10>());
            let radius = chart.radius.truncated::<10>();
            let dg = triple!(|i| g.derivative::<10>(i));
            let dh = triple!(|i| h.derivative::<10>(i));
            let outward = (f.truncated() - dot!(|i| (&x[i], &dg[i]))).times(&radius.inverse());
            let vector = triple!(|i| {
                let (j, k) = cyclic(i);
                outward.times_plus(&x[i], &radius.times_plus(&dg[i], &(x[j].times(&dh[k]) - x[k].times(&dh[j]))))
            });

            let weight = weight.truncated::<4>();
            let strain = symmetric!(|i, j| (vector[i].derivative::<4>(j) + vector[j].derivative(i)) * 0.5);
            let half_trace = (strain[(0, 0)] + strain[(1, 1)] + strain[(2, 2)]) * 0.5;
            symmetric!(|i, j| {
                let change = if i == j { strain[(i, j)] - half_trace } else { strain[(i, j)] };
                weight.times_plus(&change, &self[(i, j)])
            })
        })
    }

    fn add_waves<const M: usize>(
        &mut self,
        normal: &Normal<T, M>,
        weight: &Jet<T, M>,
        potential: impl Fn(Sector) -> Jet3<T>,
    ) {
        let [even, odd] = [Sector::Even, Sector::Odd].map(potential);
        vectorized!(*weight, {
            let normal = normal.truncated::<4>();
            let weight = weight.truncated::<4>();
            let even = normal.shear(&even);
            let odd = normal.cross(&normal.shear(&odd));
            *self = symmetric!(|i, j| weight.times_plus(&(even[(i, j)] + odd[(i, j)]), &self[(i, j)]));
        })
    }
}

/// M = 0 holds for any metric, so X = 0, and H = R.
impl<T: Scalar> CurvatureJets<T> for TimeSymmetric {
    const VANISHES: bool = true;

    #[inline(always)]
    fn values(&self, zero: T) -> Symmetric<T> {
        Symmetric([zero; 6])
    }

    #[inline(always)]
    fn constraints(&self, connection: &Connection<Jet0<T>>) -> Constraints<T> {
        let hamiltonian = connection.ricci_scalar().value();
        Constraints { hamiltonian, momentum: [hamiltonian.lift(0.0); 3] }
    }

    #[inline(always)]
    fn corrected<const N: usize, const M: usize>(
        &self,
        _: &Chart<T, N>,
        _: &Jet<T, M>,
        _: impl Fn(Field) -> Jet3<T>,
    ) -> Self {
        Self
    }

    #[inline(always)]
    fn add_waves<const M: usize>(&mut self, _: &Normal<T, M>, _: &Jet<T, M>, _: impl Fn(Sector) -> Jet3<T>) {}
}
