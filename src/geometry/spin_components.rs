//! A metric's spin-weighted components, on the frame m = (e_ϑ − i e_φ)/√2 of the unit sphere.

use super::tensor::{Symmetric, symmetric};
use super::{Chart, Function};
use crate::formula::Symmetry;
use crate::spectral::{Complex64, Jet, Scalar, dot, triple};
use std::f64::consts::SQRT_2;

/// g = N² dρ² + γ_IJ (dxᴵ + Nᴵ dρ)(dxᴶ + Nᴶ dρ). Parts that are `None` are zero.
#[derive(Clone, Debug)]
pub struct SpinComponents {
    /// ₀N
    pub lapse: Function,
    /// ₋₁N = N_I m̄ᴵ: real and imaginary part.
    pub shift: [Option<Function>; 2],
    /// ₀γ = γ(m, m̄)
    pub gamma0: Function,
    /// ₋₂γ = γ(m̄, m̄): real and imaginary part.
    pub gamma2: [Option<Function>; 2],
}

impl SpinComponents {
    pub(super) fn functions(&mut self) -> Vec<(&'static str, &mut Function)> {
        let optional =
            ["shift", "shift_im", "gamma2", "gamma2_im"].into_iter().zip(self.shift.iter_mut().chain(&mut self.gamma2));
        let given = optional.filter_map(|(name, function)| Some((name, function.as_mut()?)));
        [("lapse", &mut self.lapse), ("gamma0", &mut self.gamma0)].into_iter().chain(given).collect()
    }

    pub(super) fn symmetry(&self) -> Symmetry {
        // Nothing of non-zero spin is spherical.
        let spinning = self.shift.iter().chain(&self.gamma2).flatten().map(|f| f.symmetry().max(Symmetry::Axial));
        spinning.fold(self.lapse.symmetry().max(self.gamma0.symmetry()), Symmetry::max)
    }

    /// g − δ in the chart's axes, off the z axis.
    pub(super) fn deviation<T: Scalar, const N: usize>(&self, chart: &Chart<T, N>) -> Symmetric<Jet<T, N>> {
        let (point, inverse) = (chart.point(), chart.radius.inverse());
        let part = |f: &Option<Function>, scale| f.as_ref().map_or(inverse.lift(0.0), |f| f.at(&point) * scale);
        let [rt, rp] = self.shift.each_ref().map(|f| part(f, inverse * SQRT_2));
        let [plus, tp] = self.gamma2.each_ref().map(|f| part(f, inverse * inverse));
        let trace = self.gamma0.at(&point) * inverse * inverse;
        let (tt, pp) = (trace + plus, trace - plus);
        let shift_square = (rt * rt * pp - rt * rp * tp * 2.0 + rp * rp * tt) * (tt * pp - tp * tp).inverse();
        let rr = self.lapse.at(&point).power(2.0) + shift_square;
        let in_frame = Symmetric([tt + -1.0, tp, rt, pp + -1.0, rp, rr + -1.0]);

        let cross = |a: &[Jet<T, N>; 3], b: &[Jet<T, N>; 3]| {
            triple!(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
        };
        let radial = chart.local.map(|x| x * inverse);
        let around = cross(&triple!(|a| inverse.lift(chart.axes[a][2])), &radial);
        let cosecant = dot!(|a| (&around[a], &around[a])).root().inverse();
        let azimuthal = around.map(|x| x * cosecant);
        let frame = [cross(&azimuthal, &radial), azimuthal, radial];
        let half = triple!(|a| triple!(|j| dot!(|b| (&in_frame[(a, b)], &frame[b][j]))));
        symmetric!(|i, j| dot!(|a| (&frame[a][i], &half[a][j])))
    }
}

/// (₀N, ₋₁N, ₀γ, ₋₂γ) of a metric given in the axes (e_ϑ, e_φ, e_ρ).
pub fn spin_parts(g: &Symmetric<f64>, rho: f64) -> [Complex64; 4] {
    let (cofactors, determinant) = g.cofactors();
    let [tt, tp, rt, pp, rp, _] = g.0;
    [
        (determinant / cofactors[(2, 2)]).sqrt().into(),
        Complex64::new(rt, rp) * rho / SQRT_2,
        (0.5 * (tt + pp) * rho * rho).into(),
        Complex64::new(0.5 * (tt - pp), tp) * rho * rho,
    ]
}
