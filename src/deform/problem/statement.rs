//! What is to be solved, before any discretisation.

use super::background::{AnySampler, Background};
use super::exterior::{Charges, Parameter};
use super::fields::Field;
use super::free_waves::{FreeWaves, Shaping};
use super::gluing::Gluing;
use super::interior::Interior;
use super::puncture_data::RegularPart;
use super::target::Target;
use crate::formula::Symmetry;
use crate::geometry::{Function, Invalid, Profile, Shell, Weight, require};
use crate::spectral::Instructions;
use crate::waves::{Schwarzschild, Sector};
use std::sync::Arc;

/// The interior's violation is measured at a few points, and may be this much larger between them.
const VIOLATION_MARGIN: f64 = 10.0;
/// Its series is measured where it is worst, and needs less.
const EDGE_MARGIN: f64 = 2.0;
/// The most that round-off leaves in a series of 256 terms, in units of 1/a².
const MOST_EDGE_VIOLATION: f64 = 1e-8;

/// A background, a weight and a target on a shell.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) profile: Profile,
    pub(crate) background: Background,
    pub(crate) target: Target,
    /// Zero for data in closed form.
    pub(crate) regular_part: Arc<RegularPart>,
    pub(crate) shaping: Option<Shaping>,
}

impl Problem {
    /// Fails if a hole is not enclosed by the shell. Holes that move or spin need [`Target::ScalarFlat`], and a weight
    /// with β = −α/N.
    pub fn new(shell: Shell, weight: Weight, background: Background, target: Target) -> Result<Self, Invalid> {
        Ok(Self::unsampled(shell, weight, background, target)?.sampled(Instructions::default()))
    }

    /// Gluing to Kerr, or to Schwarzschild if the interior is at rest, with the paper's blend and weight.
    pub fn gluing(interior: Interior, shell: Shell) -> Result<Self, Invalid> {
        Self::new(shell, Weight::default(), Background::Glued(Gluing::new(interior, 4)?), Target::ScalarFlat)
    }

    /// The same gluing, with free waves in the shell that make its energy or its burst least.
    ///
    /// ```
    /// use harness::deform::{Discretisation, Iteration, Minimise, Problem, Shaping, Solver, solve};
    /// use harness::geometry::{Hole, Interior, Shell};
    ///
    /// let holes = vec![Hole::new(2.0, [0.0, 0.0, 2.0])?, Hole::new(2.0, [0.0, 0.0, -2.0])?];
    /// let problem = Problem::gluing(Interior::brill_lindquist(holes)?, Shell::new(8.0, 80.0)?)?;
    /// let problem = problem.shaped(Shaping::new(Minimise::Energy))?;
    /// let outcome = solve(&problem, Discretisation::new(96, 16), Solver::Exterior, Iteration::default())?;
    /// assert!(outcome.solution().expect("it converges").exterior().delta_mass < 0.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shaped(self, shaping: Shaping) -> Result<Self, Invalid> {
        Shaping::check_terms(shaping.terms)?;
        Shaping::check_degree(shaping.degree)?;
        let gluing = self.background.gluing().filter(|_| matches!(self.target, Target::ScalarFlat));
        let mass = gluing
            .ok_or(Invalid("only a gluing with no `target` or seed has waves to minimise".into()))?
            .interior
            .mass();
        require!(
            self.profile.weight.envelope_power() == 0.0 && self.profile.weight.order.fract() == 0.0,
            "free waves need a weight of whole order, with beta = −alpha/order: leave `beta` out"
        )?;
        require!(
            self.shell().inner() >= mass,
            "waves are measured only well outside the horizon: move the shell's inner radius beyond the mass, {}",
            crate::text::rounded(mass, 4)
        )?;
        Ok(Self { shaping: Some(shaping), ..self })
    }

    /// The problem with zero for its interior's regular part. That is enough to plan a solve.
    pub(crate) fn unsampled(
        shell: Shell,
        weight: Weight,
        background: Background,
        target: Target,
    ) -> Result<Self, Invalid> {
        if let Some(gluing) = background.gluing() {
            gluing.interior.holes().iter().try_for_each(|hole| hole.check_inside(shell))?;
        }
        Self::check_target(&background, &target)?;
        Self::check_weight(&background, weight)?;
        Ok(Self {
            profile: Profile::new(shell, weight),
            background,
            target,
            regular_part: RegularPart::zero(shell).into(),
            shaping: None,
        })
    }

    pub(crate) fn sampled(mut self, instructions: Instructions) -> Self {
        if let Some(gluing) = self.background.gluing() {
            self.regular_part = gluing.interior.regular_part(self.shell(), instructions).into();
        }
        self
    }

    pub(crate) fn check_target(background: &Background, target: &Target) -> Result<(), Invalid> {
        require!(
            background.is_time_symmetric() || matches!(target, Target::ScalarFlat),
            "holes that move or spin take no `target` or seed"
        )
    }

    pub(crate) fn check_weight(background: &Background, weight: Weight) -> Result<(), Invalid> {
        require!(
            background.is_time_symmetric() || weight.envelope_power() == 0.0,
            "holes that move or spin need beta = −alpha/order: leave `beta` out"
        )
    }

    pub(crate) fn shell(&self) -> Shell {
        self.profile.shell
    }

    pub(crate) fn sampler(&self) -> AnySampler<'_> {
        self.background.sampler(&self.regular_part.series)
    }

    pub(crate) fn symmetry(&self) -> Symmetry {
        self.target.symmetry().max(self.background.symmetry())
    }

    /// The user's functions of ρ alone, by name: those that can be sampled on an ellipse.
    pub(crate) fn radial_functions(&mut self) -> Vec<(&'static str, &mut Function)> {
        let mut functions = self.background.functions();
        match &mut self.target {
            Target::ScalarFlat => {}
            Target::Weighted(f) => functions.push(("target", f)),
            Target::Seed(f) | Target::BumpSeed(f) => functions.push(("seed", f)),
        }
        functions.retain(|(_, function)| function.symmetry() == Symmetry::Spherical);
        functions
    }

    /// The interior's reach over the inner radius, if this is gluing.
    pub(crate) fn closeness(&self) -> Option<f64> {
        self.background.gluing().map(|gluing| gluing.interior.reach() / self.shell().inner())
    }

    /// The exterior's charges, if this is gluing.
    pub(crate) fn exterior(&self) -> Option<Charges> {
        self.background.gluing().map(|gluing| gluing.exterior)
    }

    /// The residual that the interior may leave, and that no step can mend.
    pub(crate) fn inherited_floor(&self) -> f64 {
        // A series that the finest sampling did not resolve is no excuse.
        let RegularPart { violation, edge_violation, .. } = *self.regular_part;
        (VIOLATION_MARGIN * violation)
            .max(EDGE_MARGIN * edge_violation.min(MOST_EDGE_VIOLATION / self.shell().inner().powi(2)))
    }

    /// The least size of the terms that cancel in H. A formula for ψ is rounded beside its 1, and the blend then
    /// differentiates that error twice.
    pub(crate) fn least_scale(&self) -> f64 {
        if self.glues_a_formula() { self.shell().width().powi(-2) } else { 0.0 }
    }

    /// That error's mass ∫ H/16π is about ε times this length.
    pub(crate) fn formula_length(&self) -> f64 {
        if self.glues_a_formula() { self.shell().outer().powi(2) / self.shell().width() } else { 0.0 }
    }

    fn glues_a_formula(&self) -> bool {
        self.background.gluing().is_some_and(|gluing| gluing.interior.holes().is_empty())
    }

    /// The error of the interior's energy, and the mass ∫ H/16π that its violation could have, within a factor or so.
    pub(crate) fn inherited_mass_error(&self) -> f64 {
        let energy_error = self.background.gluing().map_or(0.0, |gluing| gluing.interior.energy_error());
        energy_error + self.regular_part.violation * self.shell().inner().powi(3) / 4.0
    }

    /// The fields that are solved for. Time symmetry leaves X = 0.
    pub(crate) fn fields(&self) -> &'static [Field] {
        if self.background.is_time_symmetric() { &[Field::Potential] } else { &Field::ALL }
    }

    /// The sectors that have free waves.
    pub(crate) fn sectors(&self) -> &'static [Sector] {
        match self.shaping {
            None => &[],
            Some(_) if self.background.is_time_symmetric() => &[Sector::Metric],
            Some(_) => &Sector::ALL,
        }
    }

    /// The metric on which the free waves are chosen. It has the interior's mass, so that no step changes it.
    pub(crate) fn schwarzschild(&self) -> Schwarzschild {
        Schwarzschild { mass: self.background.gluing().map_or(0.0, |gluing| gluing.interior.mass()) }
    }

    pub(crate) fn free_waves(&self) -> Option<&FreeWaves> {
        self.background.gluing()?.free_waves.as_deref()
    }

    pub(crate) fn with_free_waves(mut self, waves: Option<FreeWaves>) -> Self {
        if let Background::Glued(gluing) = &mut self.background {
            gluing.free_waves = waves.map(Arc::new);
        }
        self
    }

    /// The parameters of the exterior that the symmetries leave free.
    pub(crate) fn free_parameters(&self) -> impl Iterator<Item = Parameter> + use<> {
        let fields = if self.exterior().is_some() { self.fields() } else { &[] };
        let is_general = self.symmetry() == Symmetry::General;
        Parameter::ALL
            .into_iter()
            .filter(move |parameter| fields.contains(&parameter.field()) && (is_general || parameter.is_axisymmetric()))
    }

    /// The problem with other charges for its exterior, if it has one.
    pub(crate) fn with_exterior(&self, exterior: Charges) -> Self {
        let mut problem = self.clone();
        if let Background::Glued(gluing) = &mut problem.background {
            gluing.exterior = exterior;
        }
        problem
    }

    /// The problem with its exterior's charges changed by `change`.
    pub(crate) fn shifted(&self, change: &Charges) -> Self {
        self.with_exterior(self.exterior().unwrap_or_default().plus_scaled(1.0, change))
    }
}
