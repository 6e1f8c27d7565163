//! Finding the bare masses that give the horizon masses. Each step is a whole solve, and a search for those horizons.

use super::data::Punctures;
use super::error::Cause;
use super::puncture::{Mass, Puncture};
use super::sampling::Sampling;
use crate::horizons::own_horizon;
use crate::spectral::vector::largest;
use crate::spectral::{Anderson, Instructions};

const MAX_STEPS: usize = 30;
const DEPTH: usize = 6;
/// In ln m.
const LONGEST_STEP: f64 = 0.5;
/// A bare mass below this share of its horizon mass is on its way to zero.
const VANISHING: f64 = 0.002;
/// A horizon's mass is not known better than this, as a fraction of itself.
const FINEST_MISS: f64 = 1e-11;
/// Far from the goal, a solve's tolerance is this share of the last mismatch.
const ROUGHNESS: f64 = 1e-4;
const FIRST_MISMATCH: f64 = 1e-2;

pub struct HorizonMasses<'a> {
    holes: &'a [Puncture],
    /// Which of them are given by a horizon mass.
    wanted: Vec<usize>,
    /// ln m for each of those.
    logarithms: Vec<f64>,
    anderson: Anderson,
    final_tolerance: f64,
    /// The largest |ln (horizon mass/its target)| of the last solve.
    mismatch: f64,
    steps: usize,
}

impl<'a> HorizonMasses<'a> {
    pub fn new(holes: &'a [Puncture], tolerance: f64) -> Self {
        let wanted: Vec<usize> = (0..holes.len()).filter(|&k| matches!(holes[k].mass, Mass::Horizon(_))).collect();
        Self {
            holes,
            logarithms: wanted.iter().map(|&k| holes[k].initial_bare_mass().ln()).collect(),
            mismatch: if wanted.is_empty() { 0.0 } else { FIRST_MISMATCH },
            wanted,
            anderson: Anderson::new(DEPTH),
            final_tolerance: tolerance,
            steps: 0,
        }
    }

    /// What to solve next, with a bare mass in place of each horizon mass.
    pub fn holes(&self) -> Vec<Puncture> {
        let mut holes = self.holes.to_vec();
        for (&k, logarithm) in self.wanted.iter().zip(&self.logarithms) {
            holes[k].mass = Mass::Bare(logarithm.exp());
        }
        holes
    }

    /// The tolerance of the next solve.
    pub fn tolerance(&self) -> f64 {
        (ROUGHNESS * self.mismatch.min(FIRST_MISMATCH)).max(self.final_tolerance)
    }

    /// Takes that solve's data. If they meet the horizon masses, it gives the sum of the misses, which the energy may inherit.
    pub fn judge(&mut self, data: &Punctures, instructions: Instructions) -> Result<Option<f64>, Cause> {
        if self.wanted.is_empty() {
            return Ok(Some(0.0));
        }
        let sampling = Sampling::new(data, instructions);
        let seeds = sampling.seeds();
        let mut mismatches = Vec::new();
        let mut misses = Vec::new();
        for &hole in &self.wanted {
            let horizon = own_horizon(&sampling, &seeds, hole).map_err(|cause| Cause::NoHorizon { hole, cause })?;
            let target = self.holes[hole].mass.value();
            mismatches.push((horizon.mass() / target).ln());
            misses.extend([horizon.mass() - target, 0.5 * target * horizon.area_error / horizon.area]);
        }

        let was_final = self.tolerance() == self.final_tolerance;
        self.mismatch = largest(mismatches.iter().copied());
        if was_final && self.mismatch <= self.final_tolerance.max(FINEST_MISS) {
            return Ok(Some(misses.into_iter().map(f64::abs).sum()));
        }
        if self.steps == MAX_STEPS {
            return Err(Cause::HorizonMassesMissed { steps: self.steps, mismatch: self.mismatch });
        }
        self.step(&mismatches).map(|()| None)
    }

    fn step(&mut self, mismatches: &[f64]) -> Result<(), Cause> {
        let slopes = self.wanted.iter().map(|&k| self.holes[k].horizon_fit_slope());
        let plain: Vec<f64> = slopes.zip(mismatches).map(|(slope, mismatch)| -slope * mismatch).collect();
        let step = self.anderson.step(&self.logarithms, &plain, &plain);
        let damping = (LONGEST_STEP / largest(step.iter().copied())).min(1.0);
        for ((&k, logarithm), step) in self.wanted.iter().zip(&mut self.logarithms).zip(step) {
            *logarithm += damping * step;
            if logarithm.exp() < VANISHING * self.holes[k].mass.value() {
                return Err(Cause::HorizonUnreachable(k));
            }
        }
        self.steps += 1;
        Ok(())
    }
}
