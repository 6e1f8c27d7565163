//! Products of jets, and the recurrences that invert them.

use super::monomials::{PRODUCTS, degree, lowered};
use super::{Jet, Scalar, vectorized};
use seq_macro::seq;

impl<T: Scalar, const N: usize> Jet<T, N> {
    /// `self * factor`, plus `addend` if `ADD`. It is unrolled, so that every index is a constant.
    #[inline(always)]
    pub(super) fn product<const ADD: bool>(&self, factor: &Self, addend: &Self) -> Self {
        vectorized!(self.0[0], {
            let mut product = [self.0[0].lift(0.0); N];
            let mut sum = self.0[0];
            seq!(P in 0..210 {
                if const { PRODUCTS[P][2] < N } {
                    let [i, j, k] = const { PRODUCTS[P] };
                    sum = match i {
                        0 if ADD => self.0[i].times_plus(&factor.0[j], &addend.0[k]),
                        0 => self.0[i] * factor.0[j],
                        _ => self.0[i].times_plus(&factor.0[j], &sum),
                    };
                    product[k] = sum;
                }
            });
            Self(product)
        })
    }

    /// `self * factor + addend` for a polynomial of only `M` terms.
    #[inline(always)]
    pub(crate) fn times_polynomial_plus<const M: usize>(&self, factor: &Jet<T, M>, addend: &Self) -> Self {
        vectorized!(self.0[0], {
            let mut product = addend.0;
            seq!(P in 0..210 {
                if const { PRODUCTS[P][2] < N && PRODUCTS[P][1] < M } {
                    let [i, j, k] = const { PRODUCTS[P] };
                    product[k] = self.0[i].times_plus(&factor.0[j], &product[k]);
                }
            });
            Self(product)
        })
    }

    /// (1 + self)² − 1, without subtracting, and with each pair of terms multiplied once.
    pub(crate) fn square_excess(&self) -> Self {
        vectorized!(self.0[0], {
            let a = &self.0;
            let mut square = [self.0[0].lift(0.0); N];
            let mut mixed = a[0];
            let mut pure = a[0];
            seq!(P in 0..210 {
                if const { PRODUCTS[P][2] < N && PRODUCTS[P][0] <= PRODUCTS[P][1] } {
                    let [i, j, k] = const { PRODUCTS[P] };
                    if i == 0 {
                        (mixed, pure) = (a[k], a[0].lift(0.0));
                    }
                    if i == j { pure = a[i] * a[i] } else { mixed = a[i].times_plus(&a[j], &mixed) }
                    square[k] = mixed.times_plus(&mixed.lift(2.0), &pure);
                }
            });
            Self(square)
        })
    }

    /// Adds mass/|offset + x|. With n the degree of k, the coefficients of 1/r obey
    /// n r² aₖ + (2n − 1) Σᵢ dᵢ aₖ₋ᵢ + (n − 1) Σᵢ aₖ₋₂ᵢ = 0.
    pub(crate) fn add_point_mass(&mut self, mass: f64, position: &[T; 3], source: [f64; 3]) {
        vectorized!(position[0], {
            let d = [position[0] + -source[0], position[1] + -source[1], position[2] + -source[2]];
            let inverse_square = (d[0] * d[0] + d[1] * d[1] + d[2] * d[2]).inverse();
            let zero = d[0].lift(0.0);
            let mut a = [inverse_square.root() * mass; N];
            self.0[0] = self.0[0] + a[0];
            seq!(K in 1..35 {
                if let Some(slot) = (K < N).then_some(K) {
                    let (mut first, mut second) = (zero, zero);
                    seq!(AXIS in 0..3 {
                        if let Some(i) = const { lowered(K, AXIS, 1) } {
                            first = d[AXIS].times_plus(&a[i], &first);
                        }
                        if let Some(i) = const { lowered(K, AXIS, 2) } {
                            second = second + a[i];
                        }
                    });
                    let n = const { degree(K) as f64 };
                    a[slot] = first.times_plus(&zero.lift(1.0 / n - 2.0), &(second * (1.0 / n - 1.0))) * inverse_square;
                    self.0[slot] = self.0[slot] + a[slot];
                }
            });
        });
    }

    /// Term by term, from self × inverse = 1.
    #[inline(always)]
    pub(crate) fn reciprocal(&self) -> Self {
        vectorized!(self.0[0], {
            let zero = self.0[0].lift(0.0);
            let leading = self.0[0].inverse();
            let mut inverse = [leading; N];
            let mut sum = zero;
            let factor = -leading;
            seq!(P in 1..210 {
                if const { PRODUCTS[P][2] < N } {
                    let [i, j, k] = const { PRODUCTS[P] };
                    sum = if i == 0 { zero } else { self.0[i].times_plus(&inverse[j], &sum) };
                    if j == 0 {
                        inverse[k] = sum * factor;
                    }
                }
            });
            Self(inverse)
        })
    }

    /// Term by term, from root × root = self.
    #[inline(always)]
    pub(crate) fn square_root(&self) -> Self {
        vectorized!(self.0[0], {
            let zero = self.0[0].lift(0.0);
            let mut root = [self.0[0].root(); N];
            let mut sum = zero;
            let factor = root[0].inverse() * 0.5;
            seq!(P in 1..210 {
                if const { PRODUCTS[P][2] < N } {
                    let [i, j, k] = const { PRODUCTS[P] };
                    sum = match (i, j) {
                        (0, _) => zero,
                        (_, 0) => self.0[k] - sum,
                        _ => root[i].times_plus(&root[j], &sum),
                    };
                    if j == 0 {
                        root[k] = sum * factor;
                    }
                }
            });
            Self(root)
        })
    }
}
