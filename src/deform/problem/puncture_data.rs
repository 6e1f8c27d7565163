//! Solved punctures, as a shell sees them: g = ψ⁴ δ and K = ψ⁻² A, with ψ = 1 + Σ m/2r + u.

use super::data::{ConformallyFlat, Data};
use crate::deform::series::ShellSeries;
use crate::geometry::{Chart, Shell, Symmetric, bowen_york, symmetric};
use crate::punctures::Punctures;
use crate::spectral::vector::largest;
use crate::spectral::{Instructions, Jet, Jet1, Modes, RefinementStop, Scalar, SphereGrid, triple, vectorized};
use crate::text::rounded;

/// Terms of u below this are round-off beside ψ's 1, or nearly.
const NEGLIGIBLE: f64 = 1e-15;
/// Terms below this are still within the punctures' default tolerance.
const HARMLESS: f64 = 1e-10;

/// The part u of an interior's ψ that has no closed form, on one shell.
#[derive(Clone, Debug)]
pub struct RegularPart {
    pub series: ShellSeries,
    /// The interior's own largest |H| there, which gluing cannot mend where ω vanishes.
    pub violation: f64,
    /// The series' largest |H| at the inner edge, where derivatives amplify its round-off. It matters on a wide shell.
    pub edge_violation: f64,
    /// The size of the last terms, if the sampling reached its finest resolution first; and otherwise zero.
    pub truncation: f64,
}

impl RegularPart {
    pub fn zero(shell: Shell) -> Self {
        Self { series: ShellSeries::zero(shell), violation: 0.0, edge_violation: 0.0, truncation: 0.0 }
    }

    pub fn of(punctures: &Punctures, shell: Shell, instructions: Instructions) -> Self {
        let modes = if are_axisymmetric(punctures) { Modes::axial } else { Modes::full };
        let (series, stop) =
            ShellSeries::sampled(shell, modes, NEGLIGIBLE, &|points| punctures.regular_part(points, instructions));
        let truncation = match stop {
            RefinementStop::Resolved => 0.0,
            RefinementStop::AtFinest { error } | RefinementStop::Stagnated { error } => error,
        };
        let at_edge = |direction: [f64; 3]| {
            let chart = Chart::<f64, 35>::at(direction.map(|n| shell.inner() * n));
            puncture_data(punctures, &chart, series.jet(&chart)).inherited_violation
        };
        let edge_violation = largest(SphereGrid::new(Modes::full(2), 1).directions().into_iter().map(at_edge));
        let violation = punctures.violation([0.0; 3], shell.inner(), shell.outer());
        Self { series, violation, edge_violation, truncation }
    }

    pub fn warning(&self) -> Option<String> {
        (self.truncation > HARMLESS).then(|| {
            let error = rounded(self.truncation, 2);
            format!("the punctures are resolved on the shell only to {error}: move its inner edge away from the holes")
        })
    }
}

pub fn are_axisymmetric(punctures: &Punctures) -> bool {
    let vectors = punctures.motions.iter().flat_map(|motion| [motion.position, motion.momentum, motion.spin]);
    vectors.flat_map(|[x, y, _]| [x, y]).all(|component| component == 0.0)
}

/// The data at the chart's point, given the jet of u there.
#[inline(never)]
pub fn puncture_data<T: Scalar, const N: usize>(
    punctures: &Punctures,
    chart: &Chart<T, N>,
    regular_part: Jet<T, N>,
) -> Data<ConformallyFlat<T, N>, Symmetric<Jet1<T>>, T> {
    vectorized!(chart.position[0], {
        let hessian = regular_part.truncated::<10>().expand::<1>().hessian;
        let laplacian = (hessian[0][0] + hessian[1][1] + hessian[2][2]).value();

        // ψ − 1 and ψ² − 1
        let mut excess = regular_part;
        for (motion, mass) in punctures.motions.iter().zip(&punctures.masses) {
            chart.add_puncture(&mut excess, *mass, motion.position);
        }
        let square = excess.square_excess();

        let motions = punctures.motions.iter().map(|motion| motion.rotated(|vector| chart.rotated(vector)));
        let a = bowen_york(motions, &triple!(|i| chart.local[i].truncated::<4>()));
        let inverse_square = (square.truncated::<4>() + 1.0).inverse();
        let extrinsic_curvature = symmetric!(|i, j| a[(i, j)].times(&inverse_square));

        // H = −ψ⁻⁸ (8 ψ³ ∇²u + K_ij K_ij)
        let k = symmetric!(|i, j| extrinsic_curvature[(i, j)].value());
        let psi = excess.value() + 1.0;
        let inverse_fourth = inverse_square.value() * inverse_square.value();
        let inherited_violation =
            -(psi * psi * psi * laplacian * 8.0 + k.contract(&k)) * inverse_fourth * inverse_fourth;
        Data { metric: ConformallyFlat(square.square_excess()), extrinsic_curvature, inherited_violation }
    })
}
