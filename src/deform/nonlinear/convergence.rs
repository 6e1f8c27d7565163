//! When the nonlinear iteration stops.
//!
//! Let d be the size of Picard's step in the energy norm, and r the largest residual on the grid. Let D be the larger
//! of the first d and the size of the first state. At each state, the first of these rules that applies decides:
//!
//! | Rule | Decision |
//! |---|---|
//! | ḡ + h is not positive definite. | `Indefinite` |
//! | d is not finite, or d > `BLOW_UP` × D. | `Grew` |
//! | d ≤ `precision` × D, unless r has just fallen by `RESIDUAL_GAIN` and steps are left. | `Settled` |
//! | d has made no progress for `ROUND_OFF_PATIENCE` steps, and d < `ROUND_OFF` × D or r is at its floor. | `Settled` |
//! | d < `NOISE_MARGIN` × `noise`, and r is at its floor. | `Settled` |
//! | d has made no progress for `patience` steps, or `max_steps` are taken, and d > D. | `Grew` |
//! | d has made no progress for `patience` steps. | `Stagnated` |
//! | `max_steps` are taken. | `StepLimit` |
//! | r is sufficient, and at its last rate the next d will be within `precision` × D. | One last step |
//!
//! r is sufficient below `sufficient_residual`, or if at its last rate the next r will be within `FORESEEN_SHARE` of that.
//! `Settled` says only that the discrete equations are solved. The verdict rests on the residual off the grid.

/// A step this many times the first will not come back.
const BLOW_UP: f64 = 1e4;
/// Progress is a step below this fraction of the last one that made progress.
const PROGRESS: f64 = 0.9;
/// The energy norm hardly sees the edges, where r may still be falling. A fall to this fraction shows that it is.
const RESIDUAL_GAIN: f64 = 0.5;
/// Steps that stop shrinking below this fraction of the first, about √ε, are amplified round-off.
const ROUND_OFF: f64 = 1e-8;
/// One step without progress is common in Anderson's method, so it takes two to show round-off.
const ROUND_OFF_PATIENCE: usize = 2;
/// Round-off differs by about this factor from one grid to another.
const NOISE_MARGIN: f64 = 2.0;
/// A rate is only a guess at the next one, so a residual that is foreseen needs a wide margin.
const FORESEEN_SHARE: f64 = 0.05;

/// Why the steps stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// They shrank to nothing, or to round-off.
    Settled,
    /// They stopped shrinking.
    Stagnated,
    /// They ran out.
    StepLimit,
    Grew,
    /// ḡ + h stopped being a metric.
    Indefinite,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decision {
    Continue,
    /// The state after the next step is settled. A finer grid, or the check that follows, will measure it.
    LastStep,
    Stop(Ending),
}

/// The tolerances that differ from one solve to another.
#[derive(Clone, Copy)]
pub struct Tolerances {
    pub precision: f64,
    /// The size of a step that a coarser grid found to be round-off, or zero.
    pub noise: f64,
    pub sufficient_residual: f64,
    pub patience: usize,
    pub max_steps: usize,
}

/// What is measured of one state.
#[derive(Clone, Copy)]
pub struct Measurement {
    /// d
    pub step_size: f64,
    /// r
    pub residual: f64,
    /// A residual below this is round-off, or is inherited from the interior.
    pub floor: f64,
    pub is_positive_definite: bool,
}

pub struct Convergence {
    tolerances: Tolerances,
    /// D
    scale: f64,
    steps: usize,
    /// The last d that made progress.
    best: f64,
    without_progress: usize,
    previous: Option<Measurement>,
}

impl Convergence {
    pub fn new(tolerances: Tolerances, scale: f64) -> Self {
        Self { tolerances, scale, steps: 0, best: f64::INFINITY, without_progress: 0, previous: None }
    }

    /// Takes each state in turn, starting with the first.
    pub fn decide(&mut self, now: Measurement) -> Decision {
        if now.step_size < PROGRESS * self.best {
            self.best = now.step_size;
            self.without_progress = 0;
        } else {
            self.without_progress += 1;
        }

        let decision = self.rule(now);
        self.previous = Some(now);
        self.steps += 1;
        decision
    }

    fn rule(&self, now: Measurement) -> Decision {
        let Tolerances { precision, noise, sufficient_residual, patience, max_steps } = self.tolerances;
        let Measurement { step_size, residual, floor, is_positive_definite } = now;

        let has_steps_left = self.steps < max_steps;
        let residual_fell = self.previous.is_some_and(|previous| residual < RESIDUAL_GAIN * previous.residual);
        let is_gaining = residual_fell && step_size > 0.0 && has_steps_left;
        let is_precise = step_size <= precision * self.scale && !is_gaining;

        let at_floor = residual <= floor;
        let is_tiny = step_size < ROUND_OFF * self.scale;
        let at_round_off = self.without_progress >= ROUND_OFF_PATIENCE && (is_tiny || at_floor);
        let is_noise = step_size < NOISE_MARGIN * noise && at_floor;

        let has_stagnated = self.without_progress >= patience;
        let contraction = self.previous.map_or(1.0, |previous| step_size / previous.step_size);
        let next_residual = self.previous.map_or(residual, |previous| residual * residual / previous.residual);
        let is_sufficient = residual <= sufficient_residual || next_residual < FORESEEN_SHARE * sufficient_residual;

        if !is_positive_definite {
            Decision::Stop(Ending::Indefinite)
        } else if !step_size.is_finite() || step_size > BLOW_UP * self.scale {
            Decision::Stop(Ending::Grew)
        } else if is_precise || at_round_off || is_noise {
            Decision::Stop(Ending::Settled)
        } else if (has_stagnated || !has_steps_left) && step_size > self.scale {
            Decision::Stop(Ending::Grew)
        } else if has_stagnated {
            Decision::Stop(Ending::Stagnated)
        } else if !has_steps_left {
            Decision::Stop(Ending::StepLimit)
        } else if is_sufficient && step_size * contraction <= precision * self.scale {
            Decision::LastStep
        } else {
            Decision::Continue
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Decision::{Continue, LastStep, Stop};
    use super::Ending::*;
    use super::*;

    const TOLERANCES: Tolerances =
        Tolerances { precision: 1e-12, noise: 0.0, sufficient_residual: 0.0, patience: 3, max_steps: 5 };

    /// The last decision on these pairs of d and r, with D = 1 and a floor of 1e-15. All before it must be to go on.
    fn decision(tolerances: Tolerances, states: &[(f64, f64)]) -> Decision {
        let mut convergence = Convergence::new(tolerances, 1.0);
        let mut decision = Continue;
        for &(step_size, residual) in states {
            assert_eq!(decision, Continue, "{states:?}");
            decision =
                convergence.decide(Measurement { step_size, residual, floor: 1e-15, is_positive_definite: true });
        }
        decision
    }

    fn with_steps(sizes: &[f64]) -> Decision {
        decision(TOLERANCES, &sizes.iter().map(|&size| (size, 1.0)).collect::<Vec<_>>())
    }

    #[test]
    fn each_way_to_fail_has_its_own_ending() {
        assert_eq!(with_steps(&[1.0, 2e4]), Stop(Grew));
        assert_eq!(with_steps(&[1.0, f64::NAN]), Stop(Grew));
        assert_eq!(with_steps(&[1.0, 2.0, 3.0, 4.0]), Stop(Grew));
        assert_eq!(with_steps(&[1.0, 0.5, 0.49, 0.48, 0.47]), Stop(Stagnated));
        assert_eq!(with_steps(&[1.0, 0.5, 0.25, 0.12, 0.06, 0.03]), Stop(StepLimit));

        let indefinite = Measurement { step_size: 0.0, residual: 0.0, floor: 1.0, is_positive_definite: false };
        assert_eq!(Convergence::new(TOLERANCES, 1.0).decide(indefinite), Stop(Indefinite));
    }

    #[test]
    fn steps_settle_at_the_precision_or_at_round_off() {
        assert_eq!(with_steps(&[1.0, 1e-13]), Stop(Settled));
        assert_eq!(with_steps(&[1.0, 1e-9, 2e-9, 1e-9]), Stop(Settled));
        assert_eq!(with_steps(&[1.0, 1e-7, 2e-7, 1e-7]), Continue);
        assert_eq!(decision(TOLERANCES, &[(1.0, 1.0), (1e-7, 1e-16), (2e-7, 1e-16), (1e-7, 1e-16)]), Stop(Settled));

        let noisy = Tolerances { noise: 1e-7, ..TOLERANCES };
        assert_eq!(decision(noisy, &[(1.5e-7, 1e-16)]), Stop(Settled));
        assert_eq!(decision(noisy, &[(1.5e-7, 1e-14)]), Continue);
    }

    #[test]
    fn a_falling_residual_keeps_it_going_and_a_sufficient_one_saves_a_measurement() {
        assert_eq!(decision(TOLERANCES, &[(1.0, 1.0), (1e-13, 0.1), (1e-14, 0.09)]), Stop(Settled));

        let states = [(1.0, 1.0), (1e-7, 1e-10)];
        assert_eq!(decision(TOLERANCES, &states), Continue);
        assert_eq!(decision(Tolerances { sufficient_residual: 1e-9, ..TOLERANCES }, &states), LastStep);

        let falling = |first: f64| {
            decision(Tolerances { sufficient_residual: 1e-9, ..TOLERANCES }, &[(1.0, first), (1e-7, 2e-9)])
        };
        assert_eq!(falling(2e-7), LastStep);
        assert_eq!(falling(2e-8), Continue);
    }
}
