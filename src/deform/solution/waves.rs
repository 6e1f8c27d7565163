//! Glued data, as the theory of their waves sees them.

use super::adm_data::AdmData;
use super::glued::{Glued, Side};
use crate::deform::discretisation::{Basis, Grid, WaveBasis};
use crate::deform::problem::{Gluing, PerField, Problem};
use crate::deform::series::ShellSeries;
use crate::geometry::Symmetric;
use crate::spectral::Instructions;
use crate::spectral::vector::norm;
use crate::waves::{Burst, Joined, Minimise, Sampled, Sampling};

/// The weight and the envelope need these Chebyshev terms, beyond those of the series.
const SPARE_NODES: usize = 24;
const LEAST_NODES: usize = 80;

fn data(glued: &Glued, side: Side, instructions: Instructions) -> impl Fn(&[[f64; 3]]) -> Vec<[Symmetric<f64>; 2]> {
    move |points| {
        let mut output = vec![AdmData::default(); points.len()];
        glued.fill(side, points, false, instructions, &mut output);
        output.into_iter().map(|data| [Symmetric(data.components), Symmetric(data.curvature)]).collect()
    }
}

pub fn burst(glued: &Glued, instructions: Instructions) -> Option<Burst> {
    let sizes = glued.correction.potential.terms.iter().map(|((l, _), own)| (l, (l * l) as f64 * norm(own)));
    Burst::of(&Joined {
        glued: &data(glued, Side::Glued, instructions),
        interior: &data(glued, Side::Interior, instructions),
        exterior: &data(glued, Side::Exterior, instructions),
        shell: glued.shell(),
        mass: glued.gluing.kerr().mass(),
        modes: glued.correction.potential.terms.modes,
        loudest: sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(l, _)| l),
        nodes: LEAST_NODES.max(Glued::longest(&glued.gluing, &glued.regular_part, &glued.correction) + SPARE_NODES),
    })
}

/// What a gluing's waves are measured from while they are chosen: the interior for the burst, and the exterior for the
/// energy. That exterior has the interior's charges. The change in them is small, and reaches l ≥ 2 only at second order.
pub fn reference_multipoles(problem: &Problem, basis: &Basis) -> Option<Sampled> {
    let WaveBasis { shaping, modes, .. } = basis.waves.as_ref()?;
    let gluing = problem.background.gluing()?;
    let gluing = Gluing { exterior: gluing.interior.charges(), free_waves: None, ..gluing.clone() };
    let zero = ShellSeries::zero(problem.shell());
    let blend = Glued::new(gluing, problem.profile, zero.clone(), PerField::from_fn(|_| zero.clone()));

    let side = if shaping.minimise == Minimise::Burst { Side::Interior } else { Side::Exterior };
    let Grid { sphere, rule, instructions, .. } = &basis.grid;
    let sampling = Sampling::new(problem.schwarzschild(), *modes, sphere);
    let [sampled] = sampling.sample(&data(&blend, side, *instructions), &rule.radii, [shaping.minimise.into()]);
    Some(sampled)
}
