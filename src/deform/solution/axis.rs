//! Data near the z axis, for an interior whose formula goes through ϑ or φ.
//!
//! At an angle s from the axis, the formula's kth derivatives lose ε/sᵏ. So the data there are interpolated from four
//! points on a line across the axis.

use super::adm_data::AdmData;
use crate::geometry::Shell;
use crate::spectral::vector::{add_scaled, norm};

/// The least s at which a formula is read. In the shell three derivatives are needed, and elsewhere one.
const CLEARANCE_IN_SHELL: f64 = 1e-3;
const CLEARANCE: f64 = 1e-6;
/// Of g_xx from one point to the next.
const MOST_CHANGE: f64 = 1e-3;
/// Each point's offset in clearances, and its weight in Lagrange's cubic.
const STENCIL: [(f64, f64); 4] = [(-4.0, -1.0 / 6.0), (-2.0, 2.0 / 3.0), (2.0, 2.0 / 3.0), (4.0, -1.0 / 6.0)];

/// Replaces the data at the points that are too near the axis. `fill` gives the data at any points.
pub fn mend(shell: Shell, points: &[[f64; 3]], output: &mut [AdmData], fill: impl Fn(&[[f64; 3]], &mut [AdmData])) {
    for (point @ &[x, y, z], data) in points.iter().zip(output) {
        let rho = norm(point);
        let is_in_shell = shell.inner() < rho && rho < shell.outer();
        let clearance = rho * if is_in_shell { CLEARANCE_IN_SHELL } else { CLEARANCE };
        if x.hypot(y) >= clearance {
            continue;
        }
        let mut beside = [AdmData::default(); 4];
        fill(&STENCIL.map(|(offset, _)| [x + offset * clearance, y, z]), &mut beside);

        // Beside a puncture the cubic does not hold, and the point's own data stay.
        let [far, near] = [0, 1].map(|k| beside[k].components[0]);
        if (far - near).abs() > MOST_CHANGE * near {
            continue;
        }
        *data = AdmData::default();
        for ((_, weight), term) in STENCIL.into_iter().zip(&beside) {
            add_scaled(&mut data.components, weight, &term.components);
            add_scaled(data.derivatives.as_flattened_mut(), weight, term.derivatives.as_flattened());
        }
    }
}
