//! What a solve reached.

use super::convergence::Ending;
use super::verdict::Verdict;
use crate::deform::linear::NoConvergence;
use crate::deform::problem::{PerField, Problem, Shaping, Target};
use crate::deform::series::ShellSeries;
use crate::deform::solution::{Glued, Solution};
use crate::spectral::vector::largest;
use crate::text::rounded;
use crate::waves::{Balance, Burst, Minimise};
use std::sync::OnceLock;

/// The round-off of δM, in units of ε M. It was measured to reach 1.2.
const ROUND_OFF_MARGIN: f64 = 4.0;
/// The error of δM from the band-limits, in units of δM times the tails' squares. It covers the scatter of the paper's
/// binary between band-limits, as a test checks.
const TRUNCATION_MARGIN: f64 = 100.0;

/// The free waves make the energy least only to first order, so its error is of first order in the tails too. This many
/// times the tails and the energy cover the scatter between band-limits, as a test checks.
const WAVE_MARGIN: f64 = 10.0;
/// Free waves that gain less than this share may lack the right l.
const SMALL_GAIN: f64 = 0.5;
/// Round-off of more than this share of the free waves would show in the burst.
const MOST_WAVE_NOISE: f64 = 0.05;

/// What the free waves were to make least, with them and without.
#[derive(Clone, Copy, Debug)]
pub struct Plain {
    pub minimise: Minimise,
    pub shaped: f64,
    pub plain: f64,
}

/// The share of the correction, in the energy norm, at the top of each band.
#[derive(Clone, Copy, Debug)]
pub struct TailShares {
    /// In the top eighth of the radial functions.
    pub radial: f64,
    /// In the top two l.
    pub angular: f64,
}

/// The end of a solve, good or bad.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether to believe it.
    pub verdict: Verdict,
    /// max |target − R| off the solver's grid, or max |H| for holes that move or spin.
    pub residual: f64,
    /// max |Mᵢ| there.
    pub momentum_residual: f64,
    /// `residual` before the first step.
    pub initial_residual: f64,
    /// max |R[ḡ]|, with the final exterior: the paper's r̄.
    pub background_curvature: f64,
    /// max |target − R| on the solver's grid, before each step and after the last. For holes that move or spin, the
    /// last may be `residual` instead.
    pub history: Vec<f64>,
    /// Under a truncated SVD, the residual's part along the dropped monopole. It changes sign at the right mass.
    pub kernel_part: Option<f64>,
    pub(crate) ending: Ending,
    /// The inner iterations that reached their limits.
    pub(crate) failures: Vec<NoConvergence>,
    /// The least det g / det ḡ.
    pub(crate) least_determinant: f64,
    /// A residual below this is round-off.
    pub(crate) floor: f64,
    /// A residual below this is the H that the interior brought with it.
    pub(crate) inherited: f64,
    /// The largest residual that counted as converged.
    pub(crate) tolerance: f64,
    pub(crate) plain: Option<Plain>,
    /// Whether free waves were asked for, and left out since the blend's residual was at the floor already.
    pub(super) is_idle: bool,
    /// The fraction of the correction by which round-off may have moved the free waves.
    pub(crate) wave_noise: f64,
    /// The fraction of the way to the target that was solved.
    pub(crate) reached: f64,
    pub(crate) tails: TailShares,
    pub(crate) has_free_exterior: bool,
    /// The problem, with its final exterior and free waves.
    pub(crate) problem: Problem,
    /// Each field, without the envelope.
    pub(crate) correction: PerField<ShellSeries>,
    /// Kept, with all that has been measured of it.
    pub(super) solution: OnceLock<Solution>,
}

impl Outcome {
    /// The glued data, if this was gluing and it converged.
    pub fn solution(&self) -> Option<Solution> {
        let gluing = self.problem.background.gluing()?;
        let solved = self.verdict == Verdict::Converged && matches!(self.problem.target, Target::ScalarFlat);
        let Problem { profile, regular_part, .. } = &self.problem;
        let glued = || Glued::new(gluing.clone(), *profile, regular_part.series.clone(), self.correction.clone());
        solved.then(|| self.solution.get_or_init(|| Solution::glued(glued())).clone())
    }

    pub(crate) fn worst_residual(&self) -> f64 {
        largest([self.residual, self.momentum_residual])
    }

    /// How far δM may lie from the exact one, if it was solved for. Its round-off is that of the whole mass. Its error
    /// from the band-limits goes as the tails' square, as an energy's does. Moving punctures add their own error.
    pub fn delta_mass_error(&self) -> Option<f64> {
        let gluing = self.problem.background.gluing().filter(|_| self.has_free_exterior && self.reached == 1.0)?;
        let round_off = ROUND_OFF_MARGIN * f64::EPSILON * (gluing.interior.mass() + self.problem.formula_length());
        Some(self.problem.inherited_mass_error() + round_off + self.truncation_error())
    }

    /// The part of [`Self::delta_mass_error`] that higher band-limits would remove.
    pub(crate) fn truncation_error(&self) -> f64 {
        let tails = self.tails.radial.hypot(self.tails.angular);
        let delta_mass = self.problem.exterior().map_or(0.0, |exterior| exterior.delta_mass.abs());
        if self.problem.shaping.is_none() {
            return TRUNCATION_MARGIN * tails * tails * delta_mass;
        }
        // δM may be small only because two energies cancel.
        let burst = self.solution().and_then(|solution| solution.burst().map(Burst::energy));
        (WAVE_MARGIN * (tails + self.wave_noise) + TRUNCATION_MARGIN * tails * tails)
            * (delta_mass + burst.unwrap_or(0.0))
    }

    /// A sentence, if round-off has chosen or hidden the free waves, or they have made worse what they were to make least.
    pub(crate) fn harm(&self) -> Option<String> {
        if self.verdict == Verdict::Converged && self.wave_noise > MOST_WAVE_NOISE {
            let share = rounded(self.wave_noise, 2);
            return Some(format!(
                "round-off may have moved the free waves by {share} of their size: take a narrower shell, or lower `radial` and `wave_terms`"
            ));
        }
        if self.is_idle {
            return self.missed_gain();
        }
        let Plain { minimise, shaped, plain } = self.plain?;
        let degree = self.problem.shaping?.degree;
        if plain - shaped < SMALL_GAIN * plain.abs() && self.is_mostly_above(degree) {
            return Some(format!(
                "`minimise` has gained little, since most of the burst lies above l = {degree}: raise `wave_degree`"
            ));
        }
        let (name, is_worse) = match minimise {
            Minimise::Energy => ("δM", shaped > plain + self.delta_mass_error()?),
            Minimise::Burst => (
                "the burst's sum of squares",
                shaped > plain && self.solution()?.burst()?.energy() > f64::EPSILON * self.problem.schwarzschild().mass,
            ),
        };
        let [shaped, plain] = [shaped, plain].map(|value| rounded(value, 3));
        is_worse.then(|| {
            format!("`minimise` has made {name} worse, {shaped} against {plain} without it: {}", Shaping::CURE)
        })
    }

    /// Whether most of the burst's energy lies above this l.
    pub(super) fn is_mostly_above(&self, degree: usize) -> bool {
        let solution = self.solution();
        solution.as_ref().and_then(Solution::burst).is_some_and(|burst| {
            let above = burst.shares.iter().filter(|share| share.l > degree).map(|share| share.energy.sum());
            above.sum::<f64>() > 0.5 * burst.energy() && burst.lengths().is_some()
        })
    }

    /// A sentence, if free waves that were left out could have lowered δM. The burst is then as small as can be told.
    fn missed_gain(&self) -> Option<String> {
        self.problem.shaping.filter(|shaping| shaping.minimise == Minimise::Energy)?;
        let least = self.solution()?.burst().map(|burst| burst.least_delta_mass);
        let error = self.delta_mass_error()?;
        least.is_none_or(|least| least < -error).then(|| {
            "`minimise` did nothing, though δM could be lower: the blend's violation is lost in round-off or in the \
             punctures' error. Take a narrower shell"
                .into()
        })
    }

    /// A sentence, if the theory by which the free waves were chosen does not hold.
    fn spoiled_measure(&self) -> Option<String> {
        let solution = self.solution().filter(|_| self.problem.shaping.is_some())?;
        let burst = solution.burst()?;
        Shaping::doubt(Balance {
            found: self.problem.background.gluing()?.rest_mass_change(),
            error: self.delta_mass_error()?,
            expected: burst.delta_mass?,
            burst_energy: burst.energy(),
        })
    }

    /// A sentence for each kind of iteration that stopped at its limit. The verdict holds all the same, since it rests
    /// on the residual. But they may be the cause of a bad one. There is one too if free waves may have done harm.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.problem.regular_part.warning());
        warnings.extend(self.harm().into_iter().chain(self.spoiled_measure()));
        if self.ending == Ending::StepLimit {
            warnings.push("the iteration stopped at its limit of `steps`".into());
        }
        let mut failures = self.failures.clone();
        failures.sort_by(|a, b| a.method.cmp(b.method).then(b.error.total_cmp(&a.error)));
        for alike in failures.chunk_by(|a, b| a.method == b.method) {
            let repeats =
                if alike.len() > 1 { format!(" (the worst of {} times)", alike.len()) } else { String::new() };
            warnings.push(format!("{}{repeats}", alike[0]));
        }
        warnings
    }
}
