//! Turns series in the real harmonics to axes whose pole is any direction, and back.
//!
//! A turn about z only mixes each cosine with its sine. Any other turn is made of those and of the quarter turn Q
//! about y, whose matrices serve every direction: R = R_z(φ + π/2) Q R_z(ϑ) Qᵀ.

use crate::spectral::matrix::multiply;
use crate::spectral::{Modes, wigner};
use faer::{Mat, MatRef};
use nalgebra::{Rotation3, Vector3};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

/// Q for one l. It keeps the cosines and the sines apart. Rows and columns run over |m| from 0 to l.
struct QuarterTurn {
    cosines: Mat<f64>,
    sines: Mat<f64>,
}

pub struct Rotations {
    quarter_turns: Vec<QuarterTurn>,
}

/// Spheres by |m|. The sines' first column is zero.
struct Multiplet {
    cosines: Mat<f64>,
    sines: Mat<f64>,
}

impl Multiplet {
    fn zeros(spheres: usize, l: usize) -> Self {
        Self { cosines: Mat::zeros(spheres, l + 1), sines: Mat::zeros(spheres, l + 1) }
    }

    /// f(φ) → f(φ + α), given sin mα and cos mα.
    fn turn_about_z(&mut self, phases: &[(f64, f64)]) {
        for (m, &(sin, cos)) in phases.iter().enumerate() {
            for (a, b) in self.cosines.col_as_slice_mut(m).iter_mut().zip(self.sines.col_as_slice_mut(m)) {
                (*a, *b) = (*a * cos + *b * sin, *b * cos - *a * sin);
            }
        }
    }

    /// Its first columns become those of `other` times the matrices.
    fn set_product(&mut self, other: &Self, [cosines, sines]: [MatRef<f64>; 2]) {
        let count = cosines.ncols();
        multiply(self.cosines.subcols_mut(0, count), other.cosines.subcols(0, count), cosines);
        multiply(self.sines.subcols_mut(0, count), other.sines.subcols(0, count), sines);
    }
}

impl Rotations {
    pub fn new(band: usize) -> Self {
        let zeros = |l: usize| QuarterTurn { cosines: Mat::zeros(l + 1, l + 1), sines: Mat::zeros(l + 1, l + 1) };
        let mut quarter_turns: Vec<QuarterTurn> = (0..=band).map(zeros).collect();
        let parity = |n: usize| if n.is_multiple_of(2) { 1.0 } else { -1.0 };
        let weight = |m: usize| if m == 0 { FRAC_1_SQRT_2 } else { 1.0 };
        for row in 0..=band {
            for column in 0..=band {
                let harmonics = wigner(column as i32, row as i32, band, FRAC_1_SQRT_2, FRAC_1_SQRT_2);
                for l in row.max(column)..=band {
                    // Wigner's d(π/2) only changes by (−1)^(l + m′) with the sign of m, so one of the two blocks has it.
                    let d = harmonics[l] * (4.0 * PI / (2 * l + 1) as f64).sqrt();
                    let entry = 2.0 * d * parity(row + column) * weight(row) * weight(column);
                    let QuarterTurn { cosines, sines } = &mut quarter_turns[l];
                    let block = if (l + row + column).is_multiple_of(2) { cosines } else { sines };
                    block[(row, column)] = entry;
                }
            }
        }
        for turn in &mut quarter_turns {
            turn.sines.row_mut(0).fill(0.0);
            turn.sines.col_mut(0).fill(0.0);
        }
        Self { quarter_turns }
    }

    /// The coefficients in axes whose pole lies along `pole`. They run mode by mode, with the sphere fastest.
    pub fn to_pole(&self, pole: Vector3<f64>, modes: Modes, coefficients: &mut [f64]) {
        let [azimuth, tilt] = Self::angles(pole);
        self.turn([azimuth, tilt, 0.0], modes, coefficients);
    }

    /// Undoes [`Self::to_pole`].
    pub fn restore(&self, pole: Vector3<f64>, modes: Modes, coefficients: &mut [f64]) {
        let [azimuth, tilt] = Self::angles(pole);
        self.turn([0.0, -tilt, -azimuth], modes, coefficients);
    }

    /// Takes a vector's components to the axes of [`Self::to_pole`].
    pub fn axes(pole: Vector3<f64>) -> Rotation3<f64> {
        let [azimuth, tilt] = Self::angles(pole);
        Rotation3::new(-tilt * Vector3::x()) * Rotation3::new(-azimuth * Vector3::z())
    }

    fn angles(pole: Vector3<f64>) -> [f64; 2] {
        [pole.y.atan2(pole.x) + FRAC_PI_2, pole.xy().norm().atan2(pole.z)]
    }

    /// f → f ∘ R_z(α) R_x(β) R_z(γ)
    fn turn(&self, angles: [f64; 3], modes: Modes, coefficients: &mut [f64]) {
        let spheres = coefficients.len() / modes.count();
        let [first, second, third] =
            angles.map(|angle| (0..=modes.band()).map(|m| (m as f64 * angle).sin_cos()).collect::<Vec<_>>());
        let [mut own, mut tilted] = [(); 2].map(|()| Multiplet::zeros(spheres, modes.band()));
        for (l, quarter) in self.quarter_turns[..=modes.band()].iter().enumerate() {
            let members = || (-(l as i32)..=l as i32).filter_map(|m| Some((m, modes.index(l, m)? * spheres)));
            for (m, start) in members() {
                let part = if m < 0 { &mut own.sines } else { &mut own.cosines };
                part.col_as_slice_mut(m.unsigned_abs() as usize).copy_from_slice(&coefficients[start..][..spheres]);
            }

            own.turn_about_z(&first[..=l]);
            tilted.set_product(&own, [quarter.cosines.as_ref(), quarter.sines.as_ref()]);
            tilted.turn_about_z(&second[..=l]);
            own.set_product(&tilted, [quarter.cosines.transpose(), quarter.sines.transpose()]);
            own.turn_about_z(&third[..=l]);

            for (m, start) in members() {
                let part = if m < 0 { &own.sines } else { &own.cosines };
                coefficients[start..][..spheres].copy_from_slice(part.col_as_slice(m.unsigned_abs() as usize));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectral::{Jet, Jet0, RealHarmonics};

    #[test]
    fn a_turned_series_has_the_values_of_the_plain_one() {
        let modes = Modes::full(40);
        let rotations = Rotations::new(44);
        let value = |coefficients: &[f64], n: Vector3<f64>| {
            let direction = [n.x, n.y, n.z].map(Jet0::<f64>::constant);
            RealHarmonics::new(modes).series(&direction, &Jet::constant(0.0), |_, mode| coefficients[mode]).value()
        };
        let plain: Vec<f64> = (0..modes.count()).map(|k| ((k * k) as f64).sin()).collect();
        for pole in [Vector3::new(0.48, -0.6, 0.64), -Vector3::z(), Vector3::x()] {
            let axes = Rotations::axes(pole).inverse();
            assert!((axes * Vector3::z() - pole).norm() < 1e-15);

            let mut turned = plain.clone();
            rotations.to_pole(pole, modes, &mut turned);
            let n = Vector3::new(-0.36, 0.8, 0.48);
            assert!((value(&turned, n) - value(&plain, axes * n)).abs() < 1e-11);
            rotations.restore(pole, modes, &mut turned);
            assert!(turned.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-12));
        }
    }
}
