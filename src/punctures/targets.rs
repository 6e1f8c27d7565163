//! Finding the bare masses that give the target masses, by Broyden's method in the logarithms of both.

use super::collocation::Collocation;
use super::error::Cause;
use super::frame::Frame;
use super::iteration::{Converged, iterate};
use super::puncture::{Mass, Puncture};
use super::state::State;
use nalgebra::{DMatrix, DVector, Vector3};

const MAX_STEPS: usize = 40;
/// Enough for a first guess to fall to 1e-20 of its target.
const GUESSING_STEPS: usize = 100;
/// A bare mass below this share of its first guess is on its way to zero.
const VANISHING: f64 = 0.01;
/// A target is met within this many of the inner iteration's step tolerances. A smaller change in the mismatch says
/// nothing of the Jacobian.
const MET: f64 = 30.0;
/// In ln m.
const LONGEST_STEP: f64 = 0.5;

/// The last step, and the mismatch from which it started.
struct Secant {
    step: DVector<f64>,
    from: DVector<f64>,
}

struct Target {
    hole: usize,
    mass: f64,
    first_guess: f64,
}

/// What is learnt at one resolution serves the next.
pub struct Targets {
    wanted: Vec<Target>,
    /// ∂ ln M / ∂ ln m
    jacobian: DMatrix<f64>,
}

fn with_target(holes: &[Puncture]) -> Vec<usize> {
    (0..holes.len()).filter(|&k| matches!(holes[k].mass, Mass::Target(_))).collect()
}

/// ∂ ln(m W) / ∂ ln m among the `free` holes, with W = 1 + Σ m_B/2d_B.
fn coupling(frame: &Frame, masses: &[f64], free: &[usize]) -> DMatrix<f64> {
    let backgrounds: Vec<f64> = free.iter().map(|&hole| frame.background(masses, hole)).collect();
    DMatrix::from_fn(free.len(), free.len(), |i, j| {
        if i == j { 1.0 } else { 0.5 * masses[free[j]] / frame.offset(free[i], free[j]).norm() / backgrounds[i] }
    })
}

fn limited(step: DVector<f64>) -> DVector<f64> {
    &step / (step.amax() / LONGEST_STEP).max(1.0)
}

/// Near a hole, its neighbours stretch lengths by W². It then acts as a lone hole of bare mass m W and momentum P/W².
pub fn first_guesses(holes: &[Puncture], frame: &Frame) -> Vec<f64> {
    let free = with_target(holes);
    let mut masses: Vec<f64> = holes.iter().map(Puncture::initial_bare_mass).collect();
    if free.is_empty() {
        return masses;
    }
    for _ in 0..GUESSING_STEPS {
        let mismatch = |&k: &usize| {
            let background = frame.background(&masses, k);
            let speed = Vector3::from(holes[k].motion.momentum).norm() / background.powi(2) / holes[k].mass.value();
            // A fit that holds for small P/M and for large.
            let lone = holes[k].initial_bare_mass() * (1.0 + 0.5 * speed * speed).powf(-0.25);
            (lone / (masses[k] * background)).ln()
        };
        let mismatches = DVector::from_iterator(free.len(), free.iter().map(mismatch));
        let Some(step) = coupling(frame, &masses, &free).lu().solve(&mismatches) else { break };
        for (&k, step) in free.iter().zip(&limited(step)) {
            masses[k] *= step.exp();
        }
    }
    masses
}

impl Targets {
    pub fn new(holes: &[Puncture], frame: &Frame, first_guesses: &[f64]) -> Self {
        let free = with_target(holes);
        // The slope of the fit that gives a lone hole's bare mass.
        let slope = |&k: &usize| 1.0 / (3.0 * (holes[k].mass.value() / holes[k].initial_bare_mass()).powi(2) - 2.0);
        let slopes = DVector::from_iterator(free.len(), free.iter().map(slope));
        let target = |&hole: &usize| Target { hole, mass: holes[hole].mass.value(), first_guess: first_guesses[hole] };
        Self {
            wanted: free.iter().map(target).collect(),
            jacobian: DMatrix::from_diagonal(&slopes) * coupling(frame, first_guesses, &free),
        }
    }

    /// The sum of the misses of the target masses, which the energy may inherit.
    pub fn total_miss(&self, converged: &Converged) -> f64 {
        self.wanted.iter().map(|target| (converged.puncture_masses[target.hole] - target.mass).abs()).sum()
    }

    pub fn meet(&mut self, collocation: &Collocation, mut state: State, precision: f64) -> Result<Converged, Cause> {
        let mut inner_steps = 0;
        let mut last: Option<Secant> = None;
        let mut steps = 0;
        loop {
            let converged = iterate(collocation, state, precision)?;
            inner_steps += converged.steps;
            let mismatches =
                self.wanted.iter().map(|target| (converged.puncture_masses[target.hole] / target.mass).ln());
            let mismatch = DVector::from_iterator(self.wanted.len(), mismatches);
            if mismatch.iter().all(|mismatch| mismatch.abs() <= MET * converged.step_tolerance) {
                return Ok(Converged { steps: inner_steps, ..converged });
            }

            // J ← J + (Δf − J Δx) Δxᵀ / |Δx|²
            let is_telling = |last: &Secant| (&mismatch - &last.from).amax() > MET * converged.step_tolerance;
            if let Some(Secant { step, from }) = last.filter(is_telling) {
                self.jacobian += (&mismatch - from - &self.jacobian * &step) * step.transpose() / step.norm_squared();
            }
            let missed = Cause::TargetsMissed { resolution: collocation.resolution, steps, mismatch: mismatch.amax() };
            if steps == MAX_STEPS {
                return Err(missed);
            }
            let step = limited(self.jacobian.clone().lu().solve(&-&mismatch).ok_or(missed)?);

            state = converged.state;
            for (target, step) in self.wanted.iter().zip(&step) {
                state.masses[target.hole] *= step.exp();
                if state.masses[target.hole] < VANISHING * target.first_guess {
                    return Err(Cause::Unreachable(target.hole));
                }
            }
            last = Some(Secant { step, from: mismatch });
            steps += 1;
        }
    }
}
