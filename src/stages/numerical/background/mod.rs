//! The `background` stage.

mod settings;
mod shell;

pub use settings::Background;

use super::code::CODE;
use super::holes::spelled_out;
use super::instructions::instructions;
use super::interior;
use super::punctures::Punctures;
use crate::deform::{Basis, Discretisation, Equation, Form, Problem, Target};
use crate::engine::stage::{Context, Demands, Failure, Findings, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::formula::Symmetry;
use crate::stages::results::summary_results;
use crate::stages::storage::{put_settings, put_table};
use crate::table::{Table, Tolerance};

impl StageKind for Background {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        if let Some(holes) = &self.holes {
            self.holes_at_rest(holes)?;
            self.holes = Some(spelled_out(holes)?);
        }
        if let Some(Punctures { holes, .. }) = context.optional()?
            && let holes = spelled_out(&holes)?
            && *self.holes.get_or_insert_with(|| holes.clone()) != holes
        {
            return Err(SettingDiagnostic::new(
                "holes",
                "these are not the holes of the `punctures` stage: leave them out here",
            ));
        }

        self.fit_shell()?;
        self.fill_defaults()?;
        Ok(Demands { seconds: Some(0.1), ..Demands::default() })
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let unsolved = self.unsolved_holes().map_err(|diagnostic| diagnostic.cause)?;
        let solved = unsolved.map(|holes| interior::made(work, &holes, self.shell())).transpose()?;
        let problem = Problem { shaping: None, ..self.problem_with(solved).map_err(|diagnostic| diagnostic.cause)? };
        let grid =
            Basis::new(&problem, Discretisation { instructions: instructions(), ..Discretisation::new(32, 12) })?.grid;
        let constraints = Equation::scalar_flat(&grid).residual(&problem, None);
        if !constraints.positive || !constraints.hamiltonian.is_finite() {
            let advice = if problem.background.is_time_symmetric() {
                ""
            } else {
                ": move it outward, beyond Kerr's ring at spin/mass"
            };
            return Err(format!(
                "the background is not a finite, positive definite metric everywhere in the shell{advice}"
            )
            .into());
        }

        let deformation = match problem.target {
            Target::ScalarFlat => constraints.hamiltonian,
            _ => Equation::new(&problem, &grid).residual(&problem, None).hamiltonian,
        };
        if !deformation.is_finite() {
            return Err("the target is not finite everywhere in the shell".into());
        }
        let noise = Tolerance::new(1e-8, 100.0 * constraints.floor);
        let gluing = problem.background.gluing();
        if let Some(Form::Closed(factor)) = gluing.map(|gluing| gluing.interior.form()) {
            work.warnings.extend(factor.fall_off_warning(self.shell()));
        }
        let symmetry = match problem.symmetry() {
            Symmetry::Spherical => "spherical",
            Symmetry::Axial => "axial",
            Symmetry::General => "none",
        };

        let summary = Table::default()
            .with("inner", [self.shell().inner()])
            .with("outer", [self.shell().outer()])
            .with("symmetry", [symmetry]);
        let summary = summary.with("interior_mass", [gluing.map(|gluing| gluing.interior.mass())]);
        put_table(
            work,
            "summary",
            &summary
                .with("curvature", [constraints.hamiltonian])
                .within(noise)
                .with("deformation", [deformation])
                .within(noise),
        )?;

        let radii = || grid.rule.radii.iter().copied();
        let profile = Table::default()
            .with("rho", radii())
            .with("curvature", constraints.profile.iter().map(|sphere| sphere.1))
            .within(noise);
        let blend = radii().map(|rho| gluing.map(|gluing| gluing.chi(self.shell(), rho)));
        put_table(
            work,
            "profile",
            &profile.with("weight", grid.rule.terms.iter().map(|terms| terms.weight[0])).with("blend", blend),
        )?;
        put_settings(work, &self)
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        summary_results(entry)
    }
}
