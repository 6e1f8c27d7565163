//! The `iterate` stage.

use super::assembly::Assembly;
use super::background::Background;
use super::basis::{Basis, Discretised};
use super::code::CODE;
use super::diagnostics::{self, Slice};
use super::notes::notes;
use super::solve::Solve;
use crate::deform::{
    BandLimits, Charges, Discretisation, Iteration, Method, Outcome, Shaping, Solver, Verdict, iterate, refine,
    suggest_shell,
};
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::export::solution_table;
use crate::formula::Symmetry;
use crate::spectral::{Refined, RefinementStop, Resolution};
use crate::stages::results::summary_results;
use crate::stages::storage::{get_table, put_table};
use crate::table::Table;
use crate::text::rounded;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The coefficients of shaped data may differ between processors by this many times the free waves' round-off.
const WAVE_REPEATABILITY: f64 = 1e3;
/// Holes beyond this share of the inner radius need many modes.
const NEAR: f64 = 0.5;
/// The weighted polynomials keep the matrix well conditioned up to this N.
const HIGH_ORDER: f64 = 8.0;

/// Solves the nonlinear problem, measures the residual off the grid, and gives a verdict. Gluing that
/// converges leaves `solution.parquet`, and its waves by mode as `burst`. Needs `background`, `basis`, `assembly` and `solve`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Iterate {
    /// How one step follows from the last.
    method: Method,
    /// The most steps toward any one target.
    steps: usize,
    /// The largest residual that counts as converged. It takes the place of `relative_tolerance`.
    tolerance: Option<f64>,
    /// The largest residual that counts as converged, as a fraction of the residual before the first step. A residual
    /// at round-off passes too.
    relative_tolerance: f64,
    /// If the direct attempt fails, approach the target in stages.
    continuation: bool,
    /// Zero the top third of the radial coefficients: the 2/3 rule.
    filter: bool,
    /// The verdicts that do not fail the stage, besides `converged`. By default none. A convergence study needs some.
    accept: Vec<Accepted>,
    /// Fixes the exterior's δM, in place of the background's. A sweep of it is a *scan* of the residual against δM.
    delta_mass: Option<f64>,
    /// For a scan around a solution: δM as a multiple of the δM of an `iterate` stage among `needs`. The centre is
    /// taken from that stage too.
    mass_factor: Option<f64>,
    /// Slices of the shell on which to tabulate the constraints and the correction, as `maps`.
    maps: Vec<Slice>,
    /// Points along each side of a map.
    map_points: usize,
    /// Tabulate the decay in n and l of an axisymmetric metric's components, as `decay`.
    decay: bool,
}

impl Default for Iterate {
    fn default() -> Self {
        let Iteration { method, steps, tolerance: relative_tolerance, continuation, filter, .. } = Iteration::default();
        Self {
            method,
            steps,
            tolerance: None,
            relative_tolerance,
            continuation,
            filter,
            accept: Vec::new(),
            delta_mass: None,
            mass_factor: None,
            maps: Vec::new(),
            map_points: 64,
            decay: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Accepted {
    Stalled,
    Diverged,
    UnderResolved,
}

impl Iterate {
    fn accepts(&self, verdict: Verdict) -> bool {
        match verdict {
            Verdict::Converged => true,
            Verdict::Stalled { .. } => self.accept.contains(&Accepted::Stalled),
            Verdict::Diverged { .. } => self.accept.contains(&Accepted::Diverged),
            Verdict::UnderResolved { .. } => self.accept.contains(&Accepted::UnderResolved),
        }
    }

    /// What to try besides the verdict's own advice.
    fn advice(&self, outcome: &Outcome, discretisation: Discretisation, solver: Solver) -> String {
        let problem = &outcome.problem;
        let words = match outcome.verdict {
            Verdict::UnderResolved { .. }
                if outcome.worst_residual() <= outcome.floor && problem.inherited_floor() > 0.0 =>
            {
                " That much is left by the punctures themselves: lower their `tolerance` first."
            }
            Verdict::UnderResolved { .. } => return nearness(outcome).unwrap_or_default(),
            Verdict::Stalled { .. } if solver.regularises() && problem.exterior().is_some() => {
                " With singular values dropped, a stall means that the exterior's mass is off: use `solver: exterior`."
            }
            Verdict::Stalled { step, .. } if step >= self.steps && self.steps < Self::default().steps => {
                " Or allow more `steps`."
            }
            Verdict::Stalled { residual, .. } if problem.shaping.is_some() && residual <= outcome.tolerance => {
                " But the constraints hold, and only the free waves have not settled: lower `wave_terms`."
            }
            Verdict::Stalled { .. } if problem.shaping.is_some() && problem.shell().aspect() > Shaping::WIDE => {
                " But free waves may not settle on so wide a shell: try a narrower one first."
            }
            _ if problem.profile.weight.order > HIGH_ORDER => {
                " But so high an `order` makes the equations ill-conditioned: try 8 or less first."
            }
            _ if solver == Solver::Exterior => {
                let found = suggest_shell(problem, discretisation).map(<[f64; 2]>::from);
                return found
                    .map(|[a, b]| format!(" A quick trial on the shell [{a}, {b}] did settle."))
                    .unwrap_or_default();
            }
            _ if self.method == Method::Newton && self.continuation => "",
            _ => " Or try `method: newton` with `continuation: true`.",
        };
        words.into()
    }

    /// The exterior that a scan asks for, in place of the background's.
    fn scanned(&self, work: &Work, own: Charges) -> Result<Charges, Failure> {
        let Some(factor) = self.mass_factor else {
            return Ok(Charges { delta_mass: self.delta_mass.unwrap_or(own.delta_mass), ..own });
        };
        let direct = get_table(work.input(Self::NAME)?, "summary")?;
        let found = |name: &str| direct.numbers(name).map(|column| column[0]);
        let centre = [found("centre_x")?, found("centre_y")?, found("centre_z")?];
        Ok(Charges { delta_mass: factor * found("delta_mass")?, centre, ..own })
    }
}

/// What to do if the angular band-limit falls short because a hole is near the shell.
fn nearness(outcome: &Outcome) -> Option<String> {
    let (_, lacks_modes) = outcome.verdict.short_axes();
    let interior = &outcome.problem.background.gluing()?.interior;
    let [inner, outer] = <[f64; 2]>::from(interior.fitted_shell().ok()?);
    (lacks_modes && outcome.problem.closeness()? > NEAR).then(|| {
        format!(
            " But the holes reach out to {}, near the shell's inner radius. It is far quicker to move the shell outward: `shell: auto` gives [{inner}, {outer}].",
            rounded(interior.reach(), 3)
        )
    })
}

impl Named for Iterate {
    const NAME: &str = "iterate";
}

impl StageKind for Iterate {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;
    const FINDS: &[&str] = &[Background::NAME, Basis::NAME, Assembly::NAME, Solve::NAME];

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        let problem = context.one::<Background>()?.problem()?;
        let solver = context.one::<Solve>()?.solver();
        context.one::<Assembly>()?;
        self.accept.sort();
        self.accept.dedup();
        let scan = if self.mass_factor.is_some() { Some("mass_factor") } else { self.delta_mass.map(|_| "delta_mass") };
        let directs = context.inputs().filter(|input| input.kind == Self::NAME).count();
        let relinearised = self.method == Method::Relinearised;
        let refusals = [
            ("steps", !(1..=10_000).contains(&self.steps), "`steps` must lie between 1 and 10000"),
            ("tolerance", self.tolerance.is_some_and(|tolerance| tolerance <= 0.0), "the tolerance must be positive"),
            (
                "relative_tolerance",
                self.relative_tolerance <= 0.0 || self.relative_tolerance >= 1.0,
                "the relative tolerance must lie between 0 and 1",
            ),
            ("map_points", !(2..=512).contains(&self.map_points), "`map_points` must lie between 2 and 512"),
            (
                "mass_factor",
                self.mass_factor.is_some() && self.delta_mass.is_some(),
                "`delta_mass` and `mass_factor` cannot both be given",
            ),
            (
                "mass_factor",
                self.mass_factor.is_some() && directs != 1,
                "`mass_factor` needs one `iterate` stage among `needs`",
            ),
            (
                scan.unwrap_or(""),
                scan.is_some() && problem.exterior().is_none(),
                "only a gluing problem has a mass to scan",
            ),
            (
                scan.unwrap_or(""),
                scan.is_some() && solver == Solver::Exterior,
                "`solver: exterior` finds the mass itself: scan with `solver: truncated`",
            ),
            (
                "method",
                relinearised && problem.symmetry() != Symmetry::Spherical,
                "`relinearised` is for spherical problems: use `newton`",
            ),
            (
                "method",
                relinearised && (self.decay || !self.maps.is_empty()),
                "`relinearised` leaves no potential to map",
            ),
            (
                "decay",
                self.decay && !problem.background.is_time_symmetric(),
                "`decay` is for holes at rest: use `maps`, or tabulate moving ones with `harness eval`",
            ),
            ("decay", self.decay && problem.symmetry() == Symmetry::General, "`decay` is for axisymmetric problems"),
        ];

        match refusals.into_iter().find(|(_, refused, _)| *refused) {
            Some((key, _, cause)) => Err(SettingDiagnostic::new(key, cause)),
            None => Basis::demands(
                context,
                solver,
                if solver == Solver::Cholesky || self.method == Method::Newton { 200.0 } else { 10.0 },
            ),
        }
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let discretised = Basis::input(work)?;
        let jacobian = Assembly::jacobian(work, &discretised)?;
        let Discretised { problem, basis, free, asked } = discretised;
        let (solver, blocks) = Solve::input(work, basis.radial())?;
        let Self { method, steps, continuation, filter, .. } = self;
        let iteration = Iteration {
            method,
            steps,
            continuation,
            filter,
            tolerance: self.relative_tolerance,
            absolute_tolerance: self.tolerance,
        };

        let problem = problem.with_exterior(self.scanned(work, problem.exterior().unwrap_or_default())?);
        let first = iterate(&problem, &basis, &blocks, &jacobian, solver, iteration)?;
        let limits = BandLimits { asked, first: basis.discretisation, free, memory: work.limits.memory };
        drop((basis, blocks, jacobian));
        let Refined { resolution: Resolution { radial, angular, .. }, result: outcome, stop } =
            refine(&problem, solver, iteration, limits, first)?;
        if !self.accepts(outcome.verdict) {
            let refined = match stop {
                _ if !free.radial && !free.angular => String::new(),
                RefinementStop::Resolved => format!(" `auto` stopped at ({radial}, {angular})."),
                RefinementStop::AtFinest { .. } => {
                    format!(
                        " `auto` stopped at ({radial}, {angular}), since its finest band-limits would not be enough."
                    )
                }
                RefinementStop::Stagnated { .. } => {
                    format!(" `auto` stopped at ({radial}, {angular}), since the residual had stopped falling.")
                }
            };

            let limits: String = outcome.warnings().iter().map(|warning| format!(" Note that {warning}.")).collect();
            let advice = self.advice(&outcome, Discretisation { radial, angular, ..asked }, solver);
            return Err(format!("{}{refined}{advice}{limits}", outcome.verdict).into());
        }

        // Where round-off moves the free waves, higher band-limits would do harm.
        let harm = outcome.harm();
        if let Some((exterior, error)) = outcome.problem.exterior().zip(outcome.delta_mass_error())
            && harm.is_none()
            && exterior.delta_mass.abs() < error
            && outcome.initial_residual > outcome.floor
            && outcome.verdict == Verdict::Converged
            && outcome.truncation_error() > 0.5 * error
        {
            let [found, error] = [exterior.delta_mass, error].map(|value| rounded(value, 2));
            work.warnings.push(format!(
                "δM = {found} is below its own truncation error of {error}, and only a bound: raise the band-limits to measure it"
            ));
        }
        work.warnings.extend(harm);

        let angular = Discretisation { angular, ..asked }.modes(problem.symmetry()).band();
        put_table(work, "summary", &diagnostics::summary(&outcome, radial, angular))?;
        if let Some(solution) = outcome.solution()
            && let Some(burst) = solution.burst()
        {
            put_table(work, "burst", &diagnostics::burst(burst))?;
        }
        put_table(
            work,
            "history",
            &Table::informative()
                .with("step", 0..outcome.history.len())
                .with("residual", outcome.history.iter().copied()),
        )?;

        if let Some(solution) = outcome.solution().filter(|_| self.mass_factor.is_none()) {
            let noise = match outcome.problem.shaping {
                Some(_) => WAVE_REPEATABILITY * outcome.wave_noise,
                None => outcome.floor / outcome.initial_residual,
            };
            put_table(work, "solution", &solution_table(&solution, noise))?;
        }
        if !self.maps.is_empty() {
            put_table(work, "maps", &diagnostics::maps(&outcome, &self.maps, self.map_points))?;
        }

        if self.decay {
            put_table(work, "decay", &diagnostics::decay(&outcome))?;
        }
        Ok(())
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        let findings = summary_results(entry)?;
        Ok(Findings { notes: notes(&findings.results), ..findings })
    }
}
