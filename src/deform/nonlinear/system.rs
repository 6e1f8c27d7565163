//! The nonlinear iteration: Picard's, Anderson's or Newton's, with or without continuation.

use super::convergence::{Convergence, Decision, Ending, Measurement, Tolerances};
use super::iteration::{Iteration, Method};
use crate::deform::discretisation::{Amplitudes, Coefficients, Equation, Residual, Unknowns};
use crate::deform::linear::{Inverse, Limits, NoConvergence, Normed, Shaper, conjugate_residuals};
use crate::deform::problem::{Field, Problem};
use crate::spectral::Anderson;
use crate::spectral::vector::{norm, scale};
use crate::waves::Sector;
use std::borrow::Cow;

const ANDERSON_DEPTH: usize = 8;
/// The linear solve of a Newton step. Its difference quotients allow little more than this tolerance.
const NEWTON: Limits = Limits { tolerance: 1e-5, max_steps: 40 };
/// The step of those difference quotients, as a fraction of the state.
const DIFFERENCE_STEP: f64 = 1e-7;
/// After this many halvings a step is taken as it is, and the rule of convergence judges the result.
const MAX_HALVINGS: i32 = 5;

/// Steps without progress after which a method has stagnated. Newton's must gain at nearly every step, while
/// Anderson's may need to refill its history twice.
const NEWTON_PATIENCE: usize = 3;
const PATIENCE: usize = 15;

/// Continuation starts with this stride in t, lengthens it after a success, and gives up below the least.
const FIRST_STRIDE: f64 = 0.25;
const STRIDE_GROWTH: f64 = 1.5;
const LEAST_STRIDE: f64 = 1e-2;
/// A stage before the last only supplies the next one's start.
const STAGE_PRECISION: f64 = 1e-5;

/// Many profiles, or a very wide shell, amplify the round-off of the free waves' step. If the steps stop shrinking below
/// this fraction of the state, the sum is within its square of the least. The waves are then held, since any will do.
const WAVE_ROUND_OFF: f64 = 1e-3;

/// What a step answers. The iteration ends where it vanishes.
#[derive(Clone)]
struct Mismatch<'a> {
    /// The right-hand side of the weak form.
    constraints: Cow<'a, Coefficients>,
    /// [`Shaper::excess`]
    waves: Amplitudes,
}

impl Mismatch<'_> {
    /// self + factor × term
    fn plus_scaled(mut self, factor: f64, term: &Mismatch) -> Self {
        self.constraints.to_mut().add_scaled(factor, &term.constraints);
        Self { waves: self.waves.plus_scaled(factor, &term.waves), ..self }
    }

    fn scaled(mut self, factor: f64) -> Self {
        self.constraints.to_mut().scale(factor);
        for sector in Sector::ALL {
            scale(&mut self.waves[sector], factor);
        }
        self
    }
}

/// A state, with all that is known of it.
pub struct Iterate {
    pub state: Unknowns,
    pub residual: Residual,
    /// Picard's step from here.
    step: Normed,
}

impl Iterate {
    pub fn step_size(&self) -> f64 {
        norm(&self.step.coordinates)
    }

    fn measurement(&self) -> Measurement {
        Measurement {
            step_size: self.step_size(),
            residual: self.residual.worst(),
            floor: self.residual.floor,
            is_positive_definite: self.residual.positive,
        }
    }
}

/// The discrete equations.
pub struct System<'a> {
    pub problem: &'a Problem,
    pub equation: Equation<'a>,
    pub inverse: &'a Inverse<'a>,
    pub shaper: Option<&'a Shaper>,
    /// Whether the free waves stay as they are, while the constraints are solved.
    pub holds_waves: bool,
    pub iteration: Iteration,
    /// This and the next are as in [`Tolerances`].
    pub precision: f64,
    pub sufficient_residual: f64,
    /// Takes the inner iterations that reach their limits.
    pub failures: &'a mut Vec<NoConvergence>,
}

/// Where a coarser basis left off.
pub struct Start {
    pub state: Unknowns,
    pub history: Vec<f64>,
    /// The size of its last step, if it went as far as round-off allows, and otherwise zero.
    pub noise: f64,
}

/// Where the steps toward one target stopped.
pub struct Stop {
    /// The last state that was measured.
    pub measured: Iterate,
    /// The state one step on, if that step was taken.
    pub beyond: Option<Unknowns>,
    pub ending: Ending,
}

impl Stop {
    pub fn state(&self) -> &Unknowns {
        self.beyond.as_ref().unwrap_or(&self.measured.state)
    }
}

/// Where an iteration ended.
pub struct Run {
    pub stop: Stop,
    /// The largest residual on the grid, of each state that was measured.
    pub history: Vec<f64>,
    /// The fraction of the way to the target that continuation reached.
    pub reached: f64,
    /// The fraction of the state by which round-off may have moved the free waves.
    pub wave_noise: f64,
}

impl System<'_> {
    fn residual(&self, state: &Unknowns) -> Residual {
        let is_origin = state.fields.is_zero() && state.waves.flatten().iter().all(|&amplitude| amplitude == 0.0);
        let correction = (!is_origin).then_some(&state.fields);
        self.equation.residual(&self.inverse.basis.placed(self.problem, state), correction)
    }

    fn mismatch<'r>(&self, residual: &'r Residual) -> Mismatch<'r> {
        let waves = self.shaper.zip(residual.multipoles.as_ref()).map(|(shaper, data)| shaper.excess(data));
        Mismatch { constraints: Cow::Borrowed(&residual.rhs), waves: waves.unwrap_or_default() }
    }

    fn energy_coordinates(&self, unknowns: &Unknowns) -> Vec<f64> {
        let mut coordinates = self.inverse.energy_coordinates(unknowns);
        coordinates.extend(self.shaper.into_iter().flat_map(|shaper| shaper.energy_coordinates(&unknowns.waves)));
        coordinates
    }

    fn picard_step(&mut self, state: &Unknowns, mismatch: &Mismatch) -> Normed {
        let mut step = self.inverse.step(state, &mismatch.constraints, self.failures);
        match self.shaper {
            Some(shaper) if !self.holds_waves => shaper.complete(self.inverse.basis, &mut step, &mismatch.waves),
            _ => step.waves = self.inverse.basis.origin().waves,
        }
        if self.iteration.filter {
            let radial = self.inverse.basis.radial();
            for field in Field::ALL {
                for mode in step.fields[field].chunks_mut(radial) {
                    mode[2 * radial / 3 + 1..].fill(0.0);
                }
            }
        }
        Normed { coordinates: self.energy_coordinates(&step), vector: step.flatten() }
    }

    /// `offset` is the homotopy's: the part of the mismatch that continuation leaves for later.
    fn measure(&mut self, state: Unknowns, offset: Option<&Mismatch>) -> Iterate {
        let residual = self.residual(&state);
        let mut mismatch = self.mismatch(&residual);
        if let Some(offset) = offset {
            mismatch = mismatch.plus_scaled(-1.0, offset);
        }
        let step = self.picard_step(&state, &mismatch);
        Iterate { state, residual, step }
    }

    /// The larger of a state and its step, in the energy norm.
    fn scale(&self, here: &Iterate) -> f64 {
        here.step_size().max(norm(&self.energy_coordinates(&here.state)))
    }

    /// The change of state that makes Picard's step vanish to first order. Derivatives are difference quotients.
    fn newton_step(&mut self, here: &Iterate) -> Vec<f64> {
        let reach = DIFFERENCE_STEP * self.scale(here);
        let mismatch = self.mismatch(&here.residual);
        let derivative = |direction: &[f64], size: f64| {
            let direction = here.state.unflatten(direction);
            let epsilon = reach / size;
            let beside = self.residual(&here.state.plus_scaled(epsilon, &direction));
            let slope = self.mismatch(&beside).plus_scaled(-1.0, &mismatch).scaled(epsilon.recip());
            self.picard_step(&direction, &slope)
        };
        conjugate_residuals(derivative, &here.step, NEWTON).report_to(self.failures)
    }

    /// Takes the step, and halves it while the method rejects the result.
    fn line_search(&mut self, here: &Iterate, step: &Unknowns, offset: Option<&Mismatch>) -> Iterate {
        let method = self.iteration.method;
        let is_acceptable = |next: &Iterate| match method {
            Method::Newton => next.residual.positive && next.step_size() < here.step_size(),
            Method::Anderson => next.residual.positive,
            Method::Picard | Method::Relinearised => true,
        };
        let mut attempt = |halvings: i32| self.measure(here.state.plus_scaled(0.5f64.powi(halvings), step), offset);
        (0..MAX_HALVINGS).map(&mut attempt).find(is_acceptable).unwrap_or_else(|| attempt(MAX_HALVINGS))
    }

    /// Steps toward one target, until [`Convergence`] says to stop.
    fn settle(
        &mut self,
        start: Unknowns,
        offset: Option<&Mismatch>,
        tolerances: Tolerances,
        history: &mut Vec<f64>,
    ) -> Stop {
        let mut here = self.measure(start, offset);
        let mut convergence = Convergence::new(tolerances, self.scale(&here));
        let mut anderson = Anderson::new(ANDERSON_DEPTH);

        loop {
            history.push(here.residual.hamiltonian);
            let decision = convergence.decide(here.measurement());
            if let Decision::Stop(ending) = decision {
                return Stop { measured: here, beyond: None, ending };
            }

            let step = here.state.unflatten(&match self.iteration.method {
                Method::Newton => self.newton_step(&here),
                Method::Anderson => anderson.step(&here.state.flatten(), &here.step.vector, &here.step.coordinates),
                Method::Picard | Method::Relinearised => here.step.vector.clone(),
            });
            if decision == Decision::LastStep {
                return Stop {
                    beyond: Some(here.state.plus_scaled(1.0, &step)),
                    measured: here,
                    ending: Ending::Settled,
                };
            }
            here = self.line_search(&here, &step, offset);
        }
    }

    fn tolerances(&self) -> Tolerances {
        Tolerances {
            precision: self.precision,
            noise: 0.0,
            sufficient_residual: self.sufficient_residual,
            patience: if self.iteration.method == Method::Newton { NEWTON_PATIENCE } else { PATIENCE },
            max_steps: self.iteration.steps,
        }
    }

    /// Solves b = (1 − t) b₀ for t rising to 1, where b₀ is the mismatch at h = 0.
    fn continued(&mut self, mut history: Vec<f64>) -> Run {
        let mut state = self.inverse.basis.origin();
        let first = self.residual(&state);
        let first = self.mismatch(&first);
        let mut reached = 0.0_f64;
        let mut stride = FIRST_STRIDE;

        loop {
            let t = (reached + stride).min(1.0);
            let offset = first.clone().scaled(1.0 - t);
            let precision = if t < 1.0 { STAGE_PRECISION } else { self.precision };

            let stop =
                self.settle(state.clone(), Some(&offset), Tolerances { precision, ..self.tolerances() }, &mut history);
            if stop.ending == Ending::Settled {
                reached = t;
                state = stop.state().clone();
                stride *= STRIDE_GROWTH;
            } else {
                stride = 0.5 * (t - reached);
            }
            if reached == 1.0 || stride <= LEAST_STRIDE {
                return Run { wave_noise: self.wave_noise(&stop), stop, history, reached };
            }
        }
    }

    /// Iterates from `start`, or from h = 0.
    pub fn run(mut self, start: Option<Start>) -> Run {
        let from_zero = || Start { state: self.inverse.basis.origin(), history: Vec::new(), noise: 0.0 };
        let Start { state, mut history, noise } = start.unwrap_or_else(from_zero);

        let mut stop = self.settle(state, None, Tolerances { noise, ..self.tolerances() }, &mut history);
        let wave_noise = self.wave_noise(&stop);
        let is_round_off = stop.measured.step_size() < WAVE_ROUND_OFF * self.scale(&stop.measured);
        if stop.ending == Ending::Stagnated && self.shaper.is_some() && is_round_off {
            self.holds_waves = true;
            // That state is measured again.
            history.pop();
            stop = self.settle(stop.measured.state, None, self.tolerances(), &mut history);
        }

        match stop.ending {
            Ending::Settled => Run { stop, history, reached: 1.0, wave_noise },
            _ if self.iteration.continuation => self.continued(history),
            _ => Run { stop, history, reached: 0.0, wave_noise },
        }
    }

    fn wave_noise(&self, stop: &Stop) -> f64 {
        let Some(shaper) = self.shaper.filter(|_| !self.holds_waves) else { return 0.0 };
        let last_step = if stop.beyond.is_some() { 0.0 } else { stop.measured.step_size() };
        (last_step + shaper.round_off()) / self.scale(&stop.measured).max(f64::MIN_POSITIVE)
    }
}
