//! The `punctures` stage.

use super::code::CODE;
use super::holes::{Hole, lone_binary, punctures};
use super::instructions::instructions;
use crate::deform::Solution;
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::export::solution_table;
use crate::geometry::Motion;
use crate::punctures::{Settings, Solved, attempt, check_holes, check_tolerance};
use crate::stages::results::summary_results;
use crate::stages::storage::put_table;
use crate::table::{Table, Tolerance};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Solves for Bowen–York puncture data, at a resolution that it finds itself. It leaves them, unglued, as
/// `solution.parquet`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Punctures {
    /// Up to 32 holes, anywhere; or 10,000 if all are at rest and have bare masses.
    pub holes: Vec<Hole>,
    /// How far the energy and the holes' masses may be off, as a fraction of the energy. Default 1e-10.
    tolerance: Option<f64>,
}

pub const TOLERANCE: f64 = Settings::TOLERANCE;

/// Adds `name_x`, `name_y` and `name_z`.
pub fn with_vectors(table: Table, name: &str, vectors: &[[f64; 3]], tolerance: Tolerance) -> Table {
    let with_component = |table: Table, (k, axis): (usize, &str)| {
        table.with(&format!("{name}_{axis}"), vectors.iter().map(|vector| vector[k] + 0.0)).within(tolerance)
    };
    ["x", "y", "z"].into_iter().enumerate().fold(table, with_component)
}

fn summary(solved: &Solved, tolerance: Tolerance) -> Table {
    let Solved { data, levels, residual_mass, is_confirmed, .. } = solved;
    let last = levels.last();

    let table = Table::default().with("energy", [data.energy]).within(tolerance);
    let table = table.with("energy_error", [solved.energy_error()]).within(Tolerance::ANY);
    let table = table.with("residual", [data.violation_near_holes()]).within(Tolerance::new(1.0, tolerance.absolute));
    let table = table.with("converged", [*is_confirmed]);
    let table = with_vectors(table, "momentum", &[data.momentum().into()], tolerance);
    let table = with_vectors(table, "angular_momentum", &[data.angular_momentum().into()], tolerance);
    let sizes =
        last.map_or([0; 3], |level| [level.resolution.radial, level.resolution.angular, level.resolution.orders]);
    let counts = ["radial", "angular", "orders"]
        .into_iter()
        .zip(sizes)
        .chain([("iterations", levels.iter().map(|level| level.steps).sum())]);
    let table = counts.fold(table, |table, (name, count)| table.with(name, [count]).within(Tolerance::ANY));
    table.with("residual_mass", [*residual_mass]).within(Tolerance::new(1.0, tolerance.absolute))
}

fn holes(Solved { data, puncture_masses, .. }: &Solved, tolerance: Tolerance) -> Table {
    let each = |part: fn(&Motion) -> [f64; 3]| data.motions.iter().map(part).collect::<Vec<_>>();
    let spins =
        data.motions.iter().zip(puncture_masses).map(|(motion, mass)| Vector3::from(motion.spin) / (mass * mass));
    let table = Table::default().with("hole", 0..data.masses.len());
    let table = table.with("bare_mass", data.masses.iter().copied()).within(tolerance);
    let table = table.with("puncture_mass", puncture_masses.iter().copied()).within(tolerance);
    let table = table.with("dimensionless_spin", spins.clone().map(|spin| spin.norm())).within(tolerance);
    let table = with_vectors(table, "chi", &spins.map(Into::into).collect::<Vec<_>>(), tolerance);
    let table = with_vectors(table, "position", &each(|motion| motion.position), tolerance);
    let table = with_vectors(table, "momentum", &each(|motion| motion.momentum), tolerance);
    with_vectors(table, "spin", &each(|motion| motion.spin), tolerance)
}

fn levels(Solved { levels, .. }: &Solved) -> Table {
    Table::informative()
        .with("radial", levels.iter().map(|level| level.resolution.radial))
        .with("angular", levels.iter().map(|level| level.resolution.angular))
        .with("orders", levels.iter().map(|level| level.resolution.orders))
        .with("iterations", levels.iter().map(|level| level.steps))
        .with("energy", levels.iter().map(|level| level.energy))
        .with("change", levels.iter().map(|level| level.change))
}

impl Named for Punctures {
    const NAME: &str = "punctures";
}

impl StageKind for Punctures {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;

    fn prepare(&mut self, _: &Context) -> Result<Demands, SettingDiagnostic> {
        let holes = punctures(&self.holes)?;
        check_holes(&holes).map_err(|cause| SettingDiagnostic::new("holes", cause))?;
        check_tolerance(*self.tolerance.get_or_insert(TOLERANCE))
            .map_err(|cause| SettingDiagnostic::new("tolerance", cause))?;
        if lone_binary(&self.holes).is_none() {
            self.holes = holes.iter().map(Hole::from).collect();
        }
        let moving = holes.iter().any(|hole| !hole.motion.is_at_rest());
        let seconds = if moving && holes.len() > 2 { 0.07 * (holes.len() * holes.len()) as f64 } else { 0.3 };
        Ok(Demands { seconds: Some(seconds), ..Demands::default() })
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let settings = Settings {
            tolerance: self.tolerance.unwrap_or(TOLERANCE),
            memory: work.limits.memory,
            instructions: instructions(),
        };
        let solved = attempt(&punctures(&self.holes).map_err(|diagnostic| diagnostic.cause)?, settings)?;
        let tolerance = Tolerance::new(settings.tolerance, settings.tolerance * solved.data.energy);
        if let Err(unconfirmed) = solved.require_confirmed() {
            work.warnings.push(unconfirmed.to_string());
        }
        let mut summary = summary(&solved, tolerance);
        if let Some(binary) = lone_binary(&self.holes) {
            // The data are sound even where there is no estimate, so a warning must not fail a strict run.
            let inspiral = binary.inspiral();
            let note = inspiral.as_ref().err().map(ToString::to_string).unwrap_or_default();
            let inspiral = inspiral.ok();
            summary = summary.with("pn_orbits", [inspiral.map(|inspiral| inspiral.orbits)]).within(tolerance);
            summary = summary.with("pn_time_to_merger", [inspiral.map(|inspiral| inspiral.time)]).within(tolerance);
            summary = summary.with("pn_note", [note]);
        }
        put_table(work, "summary", &summary)?;
        put_table(work, "holes", &holes(&solved, tolerance))?;
        put_table(work, "levels", &levels(&solved))?;
        put_table(work, "solution", &solution_table(&Solution::unglued(solved.data.into()), 0.0))
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        summary_results(entry)
    }
}
