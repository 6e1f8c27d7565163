//! Iterative linear algebra, for operators that exist only as functions.

use crate::spectral::matrix::{add_scaled, inner, norm, scale};

/// Solves A x = b by preconditioned conjugate gradients, until √(rᵀ P r) has fallen by `tolerance`.
/// It stops at 400 steps: callers measure their own residual afterwards.
pub fn conjugate_gradients(
    apply: impl Fn(&[f64]) -> Vec<f64>,
    precondition: impl Fn(&[f64]) -> Vec<f64>,
    b: &[f64],
    tolerance: f64,
) -> Vec<f64> {
    let mut x = vec![0.0; b.len()];
    let mut residual = b.to_vec();
    let mut direction = precondition(b);
    let mut energy = inner(&residual, &direction);
    let goal = energy * tolerance * tolerance;
    for _ in 0..400 {
        if energy <= goal || energy.is_nan() {
            break;
        }
        let image = apply(&direction);
        let length = energy / inner(&direction, &image);
        add_scaled(&mut x, length, &direction);
        add_scaled(&mut residual, -length, &image);
        let preconditioned = precondition(&residual);
        let before = energy;
        energy = inner(&residual, &preconditioned);
        scale(&mut direction, energy / before);
        add_scaled(&mut direction, 1.0, &preconditioned);
    }
    x
}

/// A least-squares fit that grows by one direction at a time. Each direction has an *image*, which is
/// what is fitted, and a *source*, of which the same combination is returned. Both Anderson's method
/// and the generalised conjugate residual method are this.
#[derive(Default)]
pub struct LeastSquares {
    /// (image, source), with the images orthonormal.
    directions: Vec<(Vec<f64>, Vec<f64>)>,
}

impl LeastSquares {
    /// Takes out of `image` all that the directions explain, and the same combination out of `source`.
    pub fn reduce(&self, image: &mut [f64], source: &mut [f64]) {
        // Twice, so that orthogonality holds to round-off.
        for (known_image, known_source) in self.directions.iter().chain(&self.directions) {
            let overlap = inner(known_image, image);
            add_scaled(image, -overlap, known_image);
            add_scaled(source, -overlap, known_source);
        }
    }

    /// Adds a direction, unless it is nearly spanned already.
    pub fn push(&mut self, mut image: Vec<f64>, mut source: Vec<f64>) -> bool {
        let before = norm(&image);
        self.reduce(&mut image, &mut source);
        let after = norm(&image);
        let independent = after > 1e-8 * before;
        if independent {
            scale(&mut image, after.recip());
            scale(&mut source, after.recip());
            self.directions.push((image, source));
        }
        independent
    }
}

/// Removes from `vector` its parts along orthonormal `directions`.
pub fn project_out(directions: &[Vec<f64>], vector: &mut [f64]) {
    for direction in directions {
        add_scaled(vector, -inner(direction, vector), direction);
    }
}

/// Gram–Schmidt, in place.
pub fn orthonormalise(vectors: &mut [Vec<f64>]) {
    for k in 0..vectors.len() {
        let (done, rest) = vectors.split_at_mut(k);
        project_out(done, &mut rest[0]);
        let length = norm(&rest[0]);
        scale(&mut rest[0], length.recip());
    }
}
