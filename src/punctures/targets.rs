//! Finding the bare masses that give the target masses, by Broyden's method in the logarithms of both.

use super::iteration::{Settled, State, settle};
use super::level::Level;
use super::request::{Mass, Puncture};
use nalgebra::{DMatrix, DVector};

const MAX_TRIALS: usize = 40;
/// A bare mass below this share of its target is on its way to zero.
const VANISHING: f64 = 0.02;

pub enum Unsettled {
    /// The size of the last step.
    Stalled(f64),
    /// This hole's bare mass goes to zero.
    Unreachable(usize),
}

/// What is learnt at one resolution serves the next.
#[derive(Clone)]
pub struct Targets {
    /// Each hole that has one, and its target.
    wanted: Vec<(usize, f64)>,
    /// ∂ ln M / ∂ ln m
    slopes: DMatrix<f64>,
}

impl Targets {
    pub fn new(holes: &[Puncture]) -> Self {
        let with_target = || holes.iter().enumerate().filter(|(_, hole)| matches!(hole.mass, Mass::Target(_)));
        // The slope of the fit that gives the first mass.
        let slope = |hole: &Puncture| 1.0 / (3.0 * (hole.mass.value() / hole.first_mass()).powi(2) - 2.0);
        let slopes: Vec<f64> = with_target().map(|(_, hole)| slope(hole)).collect();
        Self {
            wanted: with_target().map(|(k, hole)| (k, hole.mass.value())).collect(),
            slopes: DMatrix::from_diagonal(&slopes.into()),
        }
    }

    pub fn meet(&mut self, level: &Level, mut state: State, precision: f64) -> Result<Settled, Unsettled> {
        let mut steps = 0;
        let mut last: Option<(DVector<f64>, DVector<f64>)> = None;
        for _ in 0..MAX_TRIALS {
            let settled = settle(level, state, precision).map_err(Unsettled::Stalled)?;
            steps += settled.steps;
            let misses = self.wanted.iter().map(|&(k, target)| (settled.puncture_masses[k] / target).ln());
            let miss = DVector::from_iterator(self.wanted.len(), misses);
            if miss.iter().all(|miss| miss.abs() <= 30.0 * settled.goal) {
                return Ok(Settled { steps, ..settled });
            }

            if let Some((step, before)) = last.filter(|(_, before)| before.amax() > 1e3 * settled.goal) {
                self.slopes += (&miss - before - &self.slopes * &step) * step.transpose() / step.norm_squared();
            }
            let step = self.slopes.clone().lu().solve(&-&miss).ok_or(Unsettled::Stalled(miss.amax()))?;
            let step = &step / (2.0 * step.amax()).max(1.0);
            state = settled.state;
            for (&(k, target), step) in self.wanted.iter().zip(&step) {
                state.masses[k] *= step.exp();
                if state.masses[k] < VANISHING * target {
                    return Err(Unsettled::Unreachable(k));
                }
            }
            last = Some((step, miss));
        }
        Err(Unsettled::Stalled(last.map_or(0.0, |(_, miss)| miss.amax())))
    }
}
