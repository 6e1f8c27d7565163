//! Kerr's metric, boosted and cut at t = 0. The coordinates are isotropic Schwarzschild's at a = 0, and hold for any a.
//!
//! At rest, with a = S/m, the oblate radius R, r = R (1 + m/2R)² and w = (a × X)·dX / (R² + a²):
//!
//! ds² = −dT² + dX² + α (dX² − w²) + κ (R Σ₀ dR)² + μ (dT − w)².

use super::chart::Chart;
use super::tensor::{Symmetric, symmetric};
use crate::spectral::{Jet, Scalar, dot, triple, vectorized};
use nalgebra::{Matrix3, Vector3};

/// g − δ as jets of `N` terms, and K with its first derivatives.
pub struct Slice<T, const N: usize> {
    pub deviation: Symmetric<Jet<T, N>>,
    pub curvature: Symmetric<Jet<T, 4>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kerr {
    /// √(m² + P²)
    pub energy: f64,
    pub centre: [f64; 3],
    pub momentum: [f64; 3],
    /// In the rest frame.
    pub spin: [f64; 3],
}

/// The factors of the line element's three terms.
struct Factors<S> {
    /// (r² − R²)/Σ₀
    alpha: S,
    /// Σ a² (r′² − 1) / (Δ (R² + a²) R² Σ₀²)
    kappa: S,
    /// 2mr/Σ
    mu: S,
    /// R²
    oblate: S,
    /// 1/(R² + a²)
    twist: S,
}

impl<S: Scalar> Factors<S> {
    /// `square` is X², `along` is (a·X)², and `spin` is a².
    #[inline(never)]
    fn new(mass: f64, spin: f64, square: &S, along: &S) -> Self {
        let offset = *square + -spin;
        let flat_sigma = offset.times_plus(&offset, &(*along * 4.0)).root();
        let oblate = (offset + flat_sigma) * 0.5;
        let radius = oblate.root();
        let inverse = radius.inverse();

        // r − R, r² − R², 1 − r′ and r′² − 1, none of them by subtracting.
        let lift = inverse * (0.25 * mass * mass) + mass;
        let growth = lift.times(&(radius * 2.0 + lift));
        let lag = inverse.times(&inverse) * (0.25 * mass * mass);
        let stretch = lag.times(&(lag + -2.0));

        let sigma = flat_sigma + growth;
        let wide = oblate + spin;
        let delta = oblate.times_plus(&stretch, &wide);
        let by_flat_sigma = flat_sigma.inverse();
        let twist = wide.inverse();
        let denominator = delta.times(&oblate).times(&flat_sigma);

        Self {
            alpha: growth.times(&by_flat_sigma),
            kappa: (sigma.times(&by_flat_sigma) * spin).times(&stretch).times(&twist).times(&denominator.inverse()),
            mu: ((radius + lift) * (2.0 * mass)).times(&sigma.inverse()),
            oblate,
            twist,
        }
    }
}

/// K = ∇₍ᵢβⱼ₎/N, for the Killing vector ∂ₜ + v·∂ = N n + β, whose norm is β² − N² = (μ − 1)/γ².
fn curvature<T: Scalar>(e: &Symmetric<Jet<T, 10>>, shift: &[Jet<T, 10>; 3], norm: &Jet<T, 4>) -> Symmetric<Jet<T, 4>> {
    vectorized!(*norm, {
        let (cofactors, determinant) = symmetric!(|i, j| e[(i, j)].truncated::<4>()).plus_flat().cofactors();
        let reciprocal = determinant.inverse();
        let lower = triple!(|i| shift[i].truncated::<4>());
        let upper = triple!(|i| dot!(|j| (&cofactors[(i, j)], &lower[j])).times(&reciprocal));
        let half_by_lapse = (dot!(|i| (&upper[i], &lower[i])) - *norm).root().inverse() * 0.5;

        let de = triple!(|k| symmetric!(|i, j| e[(i, j)].derivative::<4>(k)));
        symmetric!(|i, j| {
            let christoffel = triple!(|l| de[i][(l, j)] + de[j][(i, l)] - de[l][(i, j)]);
            let flat = shift[i].derivative::<4>(j) + shift[j].derivative(i);
            (flat - dot!(|l| (&upper[l], &christoffel[l]))).times(&half_by_lapse)
        })
    })
}

impl Kerr {
    /// The rest mass.
    pub fn mass(&self) -> f64 {
        self.energy * (1.0 - (Vector3::from(self.momentum) / self.energy).norm_squared()).sqrt()
    }

    /// The data at the chart's point, in its axes. `N` is 10 or more.
    #[inline(never)]
    pub fn slice<T: Scalar, const N: usize>(&self, chart: &Chart<T, N>) -> Slice<T, N> {
        let axes = Matrix3::from(chart.axes).transpose();
        let [centre, momentum, spin] = [self.centre, self.momentum, self.spin].map(|v| axes * Vector3::from(v));
        let mass = self.mass();
        let gamma = self.energy / mass;
        let v = momentum / self.energy;
        let a = spin / mass;
        let boost = Matrix3::identity() + v * v.transpose() * (gamma * gamma / (gamma + 1.0));

        // X = Λ (x − c), and each form's components along dx gain another Λ.
        let offset = triple!(|i| chart.position[i] + -centre[i]);
        let linear = |map: Matrix3<f64>| triple!(|i| Jet::<T, 4>::linear(&offset, map.row(i).transpose().into()));
        let position = linear(boost);
        let position = triple!(|i| position[i].truncated::<10>());
        let along = Jet::<T, 10>::linear(&offset, (boost * a).into());
        let square = dot!(|i| (&position[i], &position[i]));
        let Factors { alpha, kappa, mu, oblate, twist } =
            Factors::new(mass, a.norm_squared(), &square.truncated::<N>(), &along.times(&along).truncated());

        let outward = linear(boost * boost);
        let polar = linear(boost * a * (boost * a).transpose());
        let around = linear(boost * a.cross_matrix() * boost);
        let radial = triple!(|i| oblate.times_polynomial_plus(&outward[i], &polar[i].truncated()));
        let kappa_radial = triple!(|i| kappa.times(&radial[i]));

        // With w = twist × around and dT = −γv·dx, the line element's cross terms are
        // (μ − α) w w + μ γ (w v + v w) + (μ + α) γ² v v.
        let nothing = alpha.lift(0.0);
        let lift = |constant: f64| offset[0].lift(constant);
        let mu_twist = mu.times(&twist);
        let both_twists = (mu - alpha).times(&twist).times(&twist);
        let mu_w = triple!(|i| mu_twist.times_polynomial_plus(&around[i], &nothing));
        let first_w = triple!(|i| both_twists.times_polynomial_plus(&around[i], &nothing));
        let mu_drag = triple!(|i| mu.scaled_plus(lift(gamma * v[i]), &mu_w[i]));
        let deviation = symmetric!(|i, j| {
            let flat = f64::from(i == j) + gamma * gamma * v[i] * v[j];
            let mut sum = first_w[i].times_polynomial_plus(&around[j], &kappa_radial[i].times(&radial[j]));
            sum = alpha.scaled_plus(lift(flat), &sum);
            sum = mu_w[j].scaled_plus(lift(gamma * v[i]), &sum);
            mu_drag[i].scaled_plus(lift(gamma * v[j]), &sum)
        });

        let shift = triple!(|i| mu_drag[i].truncated() * -gamma.recip() + v[i]);
        let norm = (mu.truncated() + -1.0) * (gamma * gamma).recip();
        Slice { curvature: curvature(&symmetric!(|i, j| deviation[(i, j)].truncated()), &shift, &norm), deviation }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Connection;

    const POINT: [f64; 3] = [2.0, -3.0, 1.5];

    #[test]
    fn it_solves_the_constraints_at_any_spin() {
        for spin in [[0.3, -0.2, 0.5], [1.0, 0.9, -1.2]] {
            let kerr = Kerr { energy: 1.1, centre: [0.1, 0.2, -0.3], momentum: [0.2, 0.4, -0.1], spin };
            let slice = kerr.slice(&Chart::<f64, 10>::at(POINT));
            let found = Connection::new(&slice.deviation.map(Jet::expand)).constraints(&slice.curvature);

            assert!(slice.curvature.0.iter().any(|k| k.value().abs() > 1e-3));
            assert!(found.hamiltonian.abs() < 1e-15 && found.momentum.iter().all(|m| m.abs() < 1e-15));
        }
    }

    #[test]
    fn at_rest_and_with_no_spin_it_is_isotropic_schwarzschild() {
        let kerr = Kerr { energy: 2.0, centre: [0.0; 3], momentum: [0.0; 3], spin: [0.0; 3] };
        let slice = kerr.slice(&Chart::<f64, 10>::at(POINT));
        let exact = Symmetric::isotropic((1.0 + 15.25_f64.sqrt().recip()).powi(4) - 1.0);

        assert!(slice.deviation.0.iter().zip(exact.0).all(|(a, b)| (a.value() - b).abs() <= 16.0 * f64::EPSILON * b));
        assert!(slice.curvature.0.iter().all(|k| k.value() == 0.0));
    }
}
