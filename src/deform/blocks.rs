//! The Cholesky factors of A's blocks: the preconditioner P, and the energy norm.

use super::assembly::moment_condition;
use super::dense::{cholesky, eigen};
use super::{Assembly, Basis, Solver};
use crate::geometry::Invalid;
use crate::spectral::matrix::{columns, norm, product, scale};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};
use rayon::prelude::*;

pub struct Blocks {
    /// The lower factor for each l.
    pub factors: Vec<Mat<f64>>,
    /// Unit vectors for l = 0 and 1 that the solution is kept orthogonal to; none if A is simply inverted.
    pub excluded: Vec<Vec<f64>>,
}

impl Blocks {
    pub fn new(basis: &Basis, assembly: &Assembly, solver: Solver) -> Result<Self, Invalid> {
        let excluded = (0..=basis.modes.band().min(1))
            .filter(|_| !matches!(solver, Solver::Cholesky | Solver::DenseCholesky))
            .map(|l| {
                let mut vector = match solver {
                    Solver::Exterior => moment_condition(basis, l),
                    _ => eigen(assembly.block(l).as_ref())?.1.col_as_slice(0).to_vec(),
                };
                let factor = vector[0].signum() / norm(&vector);
                scale(&mut vector, factor);
                Ok(vector)
            });

        let excluded = excluded.collect::<Result<Vec<_>, Invalid>>()?;
        // Stiffening the excluded direction changes no solution, and makes the block safely definite.
        let stiffness = assembly.block(2)[(0, 0)];
        let factor = |l: usize| {
            let block = assembly.block(l);
            let stiffening = |i: usize, j: usize| excluded.get(l).map_or(0.0, |v| stiffness * v[i] * v[j]);
            // Round-off can leave a block indefinite. A slightly raised diagonal still preconditions.
            let attempt = |shift: f64| {
                cholesky(Mat::from_fn(block.nrows(), block.ncols(), |i, j| {
                    block[(i, j)] * if i == j { 1.0 + shift } else { 1.0 } + stiffening(i, j)
                }))
            };
            [1e-15, 1e-13, 1e-11].into_iter().fold(attempt(0.0), |found, shift| found.or_else(|_| attempt(shift)))
        };
        Ok(Self { factors: (0..=basis.modes.band()).into_par_iter().map(factor).collect::<Result<_, _>>()?, excluded })
    }

    /// Applies `operation` with each l's factor to the matrix whose columns are that l's modes.
    fn by_degree(
        &self,
        basis: &Basis,
        vector: &[f64],
        operation: impl Fn(&Mat<f64>, Mat<f64>) -> Mat<f64> + Sync,
    ) -> Vec<f64> {
        let modes = basis.modes;
        let radial = basis.radial();
        let input = columns(&vector[..basis.unknowns()], radial);
        let one_degree = |(l, factor): (usize, &Mat<f64>)| {
            let members: Vec<usize> = (-(l as i32)..=l as i32).filter_map(|m| modes.index(l, m)).collect();
            (operation(factor, Mat::from_fn(radial, members.len(), |n, k| input[(n, members[k])])), members)
        };
        let mut output = vec![0.0; basis.unknowns()];
        for (block, members) in self.factors.par_iter().enumerate().map(one_degree).collect::<Vec<_>>() {
            for (k, mode) in members.into_iter().enumerate() {
                output[mode * radial..][..radial].copy_from_slice(block.col_as_slice(k));
            }
        }
        output
    }

    /// P b
    pub fn solve(&self, basis: &Basis, load: &[f64]) -> Vec<f64> {
        self.by_degree(basis, load, |factor, mut block| {
            solve_lower_triangular_in_place(factor.as_ref(), block.as_mut(), Par::Seq);
            solve_upper_triangular_in_place(factor.transpose(), block.as_mut(), Par::Seq);
            block
        })
    }

    /// Lᵀ c: the coefficients in a basis that is orthonormal under the blocks. Its length is about ‖h‖.
    pub fn energies(&self, basis: &Basis, coefficients: &[f64]) -> Vec<f64> {
        self.by_degree(basis, coefficients, |factor, block| product(factor.transpose(), block.as_ref()))
    }
}
