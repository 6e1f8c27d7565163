//! The pointwise kernel: connection and curvature from the 2-jet of e = g − δ.

use super::tensor::{Symmetric, others, triple};
use crate::spectral::{Scalar, TwoJet, dot};

/// A metric with its Levi-Civita connection. If the scalars are jets, so is everything derived.
pub struct Connection<S> {
    pub metric: Symmetric<S>,
    pub inverse: Symmetric<S>,
    pub determinant: S,
    /// Cᵏ_ij = ½ gᵏˡ (∂ᵢe_lj + ∂ⱼe_il − ∂ₗe_ij)
    pub christoffel: [Symmetric<S>; 3],
    /// Sᵃᵇ/det g, where Sᵃᵇ = ¼ εᵃⁱʲ εᵇᵏˡ R_ijkl holds all of Riemann. It is minus Einstein's tensor.
    dual_riemann: Symmetric<S>,
}

/// A connection with its Ricci tensor: all that L and L* need.
pub struct Geometry<S> {
    pub connection: Connection<S>,
    pub ricci: Symmetric<S>,
}

impl<S: Scalar> Connection<S> {
    pub fn new(e: &Symmetric<TwoJet<S>>) -> Self {
        e.0[0].value.vectorized(
            #[inline(always)]
            || {
                let metric = e
                    .map(
                        #[inline(always)]
                        |e| e.value,
                    )
                    .plus_flat();
                let (cofactors, determinant) = metric.cofactors();
                let reciprocal = determinant.inverse();
                let inverse = cofactors.map(
                    #[inline(always)]
                    |&c| c * reciprocal,
                );
                let lowered = triple(
                    #[inline(always)]
                    |l| {
                        Symmetric::from_fn(
                            #[inline(always)]
                            |i, j| (e[(l, j)].gradient[i] + e[(i, l)].gradient[j] - e[(i, j)].gradient[l]) * 0.5,
                        )
                    },
                );
                let christoffel = triple(
                    #[inline(always)]
                    |k| {
                        Symmetric::from_fn(
                            #[inline(always)]
                            |i, j| dot(|l| (&inverse[(k, l)], &lowered[l][(i, j)])),
                        )
                    },
                );
                // R_ijkl = ½ (∂ⱼ∂ₖe_il + ∂ᵢ∂ₗe_jk − ∂ᵢ∂ₖe_jl − ∂ⱼ∂ₗe_ik) + C_m,jk Cᵐ_il − C_m,jl Cᵐ_ik
                let dual_riemann = Symmetric::from_fn(
                    #[inline(always)]
                    |a, b| {
                        let ((i, j), (k, l)) = (others(a), others(b));
                        let linear = e[(i, l)].hessian[j][k] + e[(j, k)].hessian[i][l]
                            - e[(j, l)].hessian[i][k]
                            - e[(i, k)].hessian[j][l];
                        let quadratic = dot(|m| (&lowered[m][(j, k)], &christoffel[m][(i, l)]))
                            - dot(|m| (&lowered[m][(j, l)], &christoffel[m][(i, k)]));
                        (linear * 0.5 + quadratic) * reciprocal
                    },
                );
                Self { metric, inverse, determinant, christoffel, dual_riemann }
            },
        )
    }

    /// R = 2 g_ab Sᵃᵇ / det g
    #[inline(always)]
    pub fn scalar_curvature(&self) -> S {
        self.metric.contract(&self.dual_riemann) * 2.0
    }
}

impl<S: Scalar> Geometry<S> {
    pub fn new(e: &Symmetric<TwoJet<S>>) -> Self {
        let connection = Connection::new(e);
        let ricci = connection.determinant.vectorized(
            #[inline(always)]
            || {
                // Ric = G + ½ R g
                let (half_scalar, g) = (connection.scalar_curvature() * 0.5, &connection.metric);
                let minus_einstein = connection.dual_riemann.sandwiched(g);
                Symmetric::from_fn(
                    #[inline(always)]
                    |i, j| g[(i, j)] * half_scalar - minus_einstein[(i, j)],
                )
            },
        );
        Self { connection, ricci }
    }
}
