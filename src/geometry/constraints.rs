//! The constraints of general relativity in vacuum, with K_ij = −½ ℒₙ g_ij.

use super::curvature::Connection;
use super::tensor::{Symmetric, symmetric};
use crate::spectral::{Jet, Scalar, dot, triple, vectorized};

pub struct Constraints<T> {
    /// H = R + K² − K_ij K^ij
    pub hamiltonian: T,
    /// Mᵢ = ∇ʲK_ij − ∇ᵢK
    pub momentum: [T; 3],
}

impl<T: Scalar> Connection<Jet<T, 1>> {
    pub fn constraints(&self, curvature: &Symmetric<Jet<T, 4>>) -> Constraints<T> {
        let Self { inverse, christoffel: c, .. } = self;

        vectorized!(self.determinant, {
            let k = symmetric!(|i, j| curvature[(i, j)].truncated::<1>());
            let trace = inverse.contract(&k);
            let hamiltonian = self.scalar_curvature() + trace * trace - k.sandwiched(inverse).contract(&k);

            let gradient = triple!(|a| symmetric!(|i, j| {
                let turning = dot!(|l| (&c[l][(a, i)], &k[(l, j)])) + dot!(|l| (&c[l][(a, j)], &k[(i, l)]));
                curvature[(i, j)].derivative::<1>(a) - turning
            }));
            let momentum = triple!(|i| {
                let divergence = triple!(|a| dot!(|j| (&inverse[(a, j)], &gradient[a][(i, j)])));
                (divergence[0] + divergence[1] + divergence[2] - inverse.contract(&gradient[i])).value()
            });

            Constraints { hamiltonian: hamiltonian.value(), momentum }
        })
    }
}
