//! Initial data, glued or not, which can be evaluated anywhere in space.

use super::adm_data::{AdmData, of_punctures};
use super::axis;
use super::glued::{Glued, Side};
use super::waves::burst;
use crate::deform::problem::{Exterior, Form};
use crate::geometry::Kerr;
use crate::geometry::Shell;
use crate::punctures::Punctures;
use crate::spectral::Instructions;
use crate::waves::Burst;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A point at which there is no metric.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the point {point:?} {}", if .point.iter().all(|x| x.is_finite()) { "lies on a puncture, where the metric is infinite: shift the point, or stagger the grid" } else { "is not finite" })]
#[non_exhaustive]
pub struct PointError {
    /// Its place among the points given.
    pub index: usize,
    /// Its coordinates.
    pub point: [f64; 3],
}

#[derive(Clone, Debug)]
pub enum Parts {
    Unglued(Arc<Punctures>),
    Glued(Arc<Glued>),
}

/// The interior data inside the shell, the spectral solution on it, and the exact exterior outside. For data that
/// are not glued, the shell lies at infinity.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) parts: Parts,
    pub(crate) instructions: Instructions,
    pub(crate) burst: Arc<OnceLock<Option<Burst>>>,
}

/// Points that one thread takes at a time.
const CHUNK: usize = 3072;

impl Solution {
    pub(crate) fn glued(glued: Glued) -> Self {
        Self { parts: Parts::Glued(glued.into()), instructions: Instructions::default(), burst: Arc::default() }
    }

    pub(crate) fn unglued(data: Arc<Punctures>) -> Self {
        Self { parts: Parts::Unglued(data), instructions: Instructions::default(), burst: Arc::default() }
    }

    /// The exterior's δM and centre. For data that are not glued, zero and the centre of the bare masses.
    pub fn exterior(&self) -> Exterior {
        match &self.parts {
            Parts::Unglued(data) => Exterior { delta_mass: 0.0, centre: data.centre().into() },
            Parts::Glued(glued) => glued.gluing.exterior.into(),
        }
    }

    fn charges(&self) -> Kerr {
        match &self.parts {
            Parts::Unglued(data) => data.charges(),
            Parts::Glued(glued) => glued.gluing.kerr(),
        }
    }

    /// The rest mass, √(E² − P²).
    pub fn mass(&self) -> f64 {
        self.charges().mass()
    }

    /// The ADM energy E.
    pub fn energy(&self) -> f64 {
        self.charges().energy
    }

    /// The ADM momentum P.
    pub fn momentum(&self) -> [f64; 3] {
        self.charges().momentum
    }

    /// The exterior's spin, in its rest frame. For data that are not glued, the angular momentum about their centre.
    pub fn spin(&self) -> [f64; 3] {
        self.charges().spin
    }

    /// What gluing has added to the waves. `None` if the data are not glued, or if the shell reaches the horizon.
    pub(crate) fn burst(&self) -> Option<&Burst> {
        let Parts::Glued(glued) = &self.parts else { return None };
        // The measurement is parallel, so it must not run under the lock.
        if self.burst.get().is_none() {
            let _ = self.burst.set(burst(glued, self.instructions));
        }
        self.burst.get()?.as_ref()
    }

    /// Where the gluing happens. Both radii are infinite for data that are not glued.
    pub fn shell(&self) -> Shell {
        match &self.parts {
            Parts::Unglued(_) => Shell::AT_INFINITY,
            Parts::Glued(glued) => glued.shell(),
        }
    }

    /// The bare mass and the position of each puncture.
    pub(crate) fn poles(&self) -> Vec<(f64, [f64; 3])> {
        match &self.parts {
            Parts::Unglued(data) => {
                data.masses.iter().zip(&data.motions).map(|(mass, motion)| (*mass, motion.position)).collect()
            }
            Parts::Glued(glued) => {
                glued.gluing.interior.holes().iter().map(|hole| (hole.mass(), hole.position())).collect()
            }
        }
    }

    fn fill(&self, points: &[[f64; 3]], derivatives: bool, output: &mut [AdmData]) {
        match &self.parts {
            Parts::Unglued(data) => output.copy_from_slice(&of_punctures(data, points, derivatives, self.instructions)),
            Parts::Glued(glued) => {
                let fill = |points: &[[f64; 3]], output: &mut [AdmData]| {
                    glued.fill(Side::Glued, points, derivatives, self.instructions, output)
                };
                fill(points, output);
                if matches!(glued.gluing.interior.form(), Form::Closed(factor) if factor.reads_an_angle()) {
                    axis::mend(glued.shell(), points, output, fill);
                }
            }
        }
    }

    /// The data at each point, and if `derivatives` is set the metric's first derivatives.
    pub fn evaluate(&self, points: &[[f64; 3]], derivatives: bool) -> Result<Vec<AdmData>, PointError> {
        let mut output = vec![AdmData::default(); points.len()];
        let chunks = output.par_chunks_mut(CHUNK).zip(points.par_chunks(CHUNK));
        chunks.for_each(|(output, points)| self.fill(points, derivatives, output));
        Self::checked(points, output)
    }

    /// The same on the calling thread alone, for callers that have threads of their own.
    pub fn evaluate_here(&self, points: &[[f64; 3]], derivatives: bool) -> Result<Vec<AdmData>, PointError> {
        let mut output = vec![AdmData::default(); points.len()];
        self.fill(points, derivatives, &mut output);
        Self::checked(points, output)
    }

    fn checked(points: &[[f64; 3]], output: Vec<AdmData>) -> Result<Vec<AdmData>, PointError> {
        let finite = |(point, data): (&[f64; 3], &AdmData)| {
            point
                .iter()
                .chain(&data.components)
                .chain(&data.curvature)
                .chain(data.derivatives.as_flattened())
                .all(|x| x.is_finite())
        };
        match points.iter().zip(&output).position(|pair| !finite(pair)) {
            Some(index) => Err(PointError { index, point: points[index] }),
            None => Ok(output),
        }
    }
}
