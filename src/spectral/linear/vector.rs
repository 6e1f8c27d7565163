//! Arithmetic on plain vectors. Two of unequal length are a bug, and panic in every build.

use crate::spectral::array;

#[track_caller]
#[inline]
fn require_equal_lengths(a: &[f64], b: &[f64]) {
    assert_eq!(a.len(), b.len(), "the vectors have unequal lengths");
}

/// a · b, as eight sums that do not wait on each other.
#[track_caller]
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    require_equal_lengths(a, b);
    let (a, a_rest) = a.as_chunks::<8>();
    let (b, b_rest) = b.as_chunks::<8>();
    let sums = a.iter().zip(b).fold([0.0; 8], |sums, (a, b)| array!(0.0, |k| sums[k] + a[k] * b[k]));
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

/// |a|
pub fn norm(a: &[f64]) -> f64 {
    inner(a, a).sqrt()
}

/// sum ← sum + factor × term
#[track_caller]
pub fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    require_equal_lengths(sum, term);
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

/// a + factor × b
#[track_caller]
pub fn plus_scaled(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    require_equal_lengths(a, b);
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

/// a − b
#[track_caller]
pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    plus_scaled(a, -1.0, b)
}

/// a ← factor × a
pub fn scale(a: &mut [f64], factor: f64) {
    for a in a.iter_mut() {
        *a *= factor;
    }
}

/// The largest magnitude. Unlike `f64::max`, it lets NaN through.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    // Magnitudes are ordered as their bits are, with NaN above infinity. Integers compare sooner.
    f64::from_bits(values.into_iter().map(|v| v.abs().to_bits()).fold(0, u64::max))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::catch_unwind;

    #[test]
    fn the_inner_product_takes_every_entry() {
        // Σ k² = n (n + 1)(2n + 1)/6
        for n in 0..20 {
            let a: Vec<f64> = (1..=n).map(f64::from).collect();
            assert_eq!(inner(&a, &a), f64::from(n * (n + 1) * (2 * n + 1) / 6));
        }
    }

    #[test]
    fn the_largest_magnitude_lets_nan_through() {
        assert_eq!([largest([]), largest([1e-320, -3.0, 2.0])], [0.0, 3.0]);
        assert!(largest([1.0, -f64::NAN, f64::INFINITY]).is_nan());
    }

    #[test]
    fn unequal_lengths_are_refused() {
        for (a, b) in [(&[1.0, 2.0][..], &[1.0][..]), (&[], &[1.0])] {
            assert!(catch_unwind(|| inner(a, b)).is_err());
            assert!(catch_unwind(|| add_scaled(&mut a.to_vec(), 1.0, b)).is_err());
            assert!(catch_unwind(|| plus_scaled(a, 1.0, b)).is_err());
            assert!(catch_unwind(|| difference(a, b)).is_err());
        }
    }
}
