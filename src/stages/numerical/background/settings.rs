//! What a `background` stage is given, and the problem that this states.

use super::shell::ShellChoice;
use crate::deform::{self, Exterior, Gluing, Interior, Minimise, Problem, Shaping, Target};
use crate::engine::stage::{Failure, Named, SettingDiagnostic, Work};
use crate::export::StoredInterior;
use crate::formula::Formula;
use crate::geometry::{Function, Shell, SpinComponents, Weight};
use crate::punctures::{Puncture, check_holes};
use crate::stages::numerical::holes::{Hole, punctures};
use crate::stages::numerical::interior;
use crate::stages::storage::get_settings;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// States the problem on the shell, and checks that its metric is positive definite. For a gluing, give one of `holes`,
/// `misner` or `interior`: these are blended into Schwarzschild, or into Kerr if the holes move or spin. To deform a
/// metric of your own, give `psi`, or `F` with `G`, or `lapse` with `gamma0`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Background {
    /// `[inner, outer]`: the radii between which the metric may change. For a gluing, `auto` fits them to the holes.
    /// The inner radius is then three times the holes' distance from the origin or five times their mass, whichever is
    /// more, and the outer radius is three times the inner. For an `interior` formula, `auto` knows only the mass.
    shell: ShellChoice,
    /// Punctures, anywhere inside the inner radius. By default those of a `punctures` stage among `needs`, whose
    /// solve is then used.
    pub(super) holes: Option<Vec<Hole>>,
    /// Misner's wormhole on the z axis.
    misner: Option<Misner>,
    /// Conformally flat data to glue, given by a formula.
    interior: Option<Harmonic>,
    /// The blend is C^(N−1) at the edges for this N, from 3 to 16. Default 4.
    blend_order: Option<u32>,
    /// δM: the exterior's energy, less the interior's. For `solver: exterior` it is only a first guess. Default 0.
    delta_mass: Option<f64>,
    /// The exterior's centre. For `solver: exterior` it is only a first guess. By default the centre of mass.
    centre: Option<[f64; 3]>,
    /// Adds free waves to the shell, chosen to make this quantity least. By default there are none, as in the paper.
    #[serde(skip_serializing_if = "Option::is_none")]
    minimise: Option<Minimise>,
    /// The number of radial profiles of each free wave, from 1 to 64. Default 16.
    #[serde(skip_serializing_if = "Option::is_none")]
    wave_terms: Option<usize>,
    /// The highest l of the free waves, from 2 to 16. Default 4.
    #[serde(skip_serializing_if = "Option::is_none")]
    wave_degree: Option<usize>,
    /// A formula for ψ in the metric ψ⁴ δ.
    psi: Option<Formula>,
    /// A formula for F in the metric F dρ² + G dΩ².
    #[serde(rename = "F")]
    radial: Option<Formula>,
    /// A formula for G in the metric F dρ² + G dΩ².
    #[serde(rename = "G")]
    tangential: Option<Formula>,
    /// A formula for ₀N, of a metric given by its spin-weighted components.
    lapse: Option<Formula>,
    /// A formula for ₀γ, of a metric given by its spin-weighted components.
    gamma0: Option<Formula>,
    /// A formula for the real part of ₋₁N, of a metric given by its spin-weighted components.
    shift: Option<Formula>,
    /// A formula for the imaginary part of ₋₁N, of a metric given by its spin-weighted components.
    shift_im: Option<Formula>,
    /// A formula for the real part of ₋₂γ, of a metric given by its spin-weighted components.
    gamma2: Option<Formula>,
    /// A formula for the imaginary part of ₋₂γ, of a metric given by its spin-weighted components.
    gamma2_im: Option<Formula>,
    /// The weight ω, and the potential's ansatz u = 𝒩 ω^β ũ.
    #[serde(default)]
    weight: Weight,
    /// A formula f: the curvature to solve for is R̄ + ω f. With no target and no seed, it is zero.
    target: Option<Formula>,
    /// A formula for ũ, for a test with a known answer: the curvature to solve for is R̄ + L[ω L*u].
    seed: Option<Formula>,
    /// In place of `seed`, a ũ whose target is made with the bump exp(1 − 1/(1 − ν²)) instead of the weight ω.
    bump_seed: Option<Formula>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Misner {
    /// Misner's parameter μ.
    mu: Option<f64>,
    /// In place of `mu`, the wormhole's total mass.
    mass: Option<f64>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Harmonic {
    /// A harmonic conformal factor.
    psi: Formula,
    /// The interior's mass: `psi` goes as 1 + mass/2ρ far away.
    mass: f64,
}

/// At most one of these keys may be given.
fn exclusive(keys: &[(&str, bool)]) -> Result<(), SettingDiagnostic> {
    match keys.iter().filter(|(_, given)| *given).map(|(key, _)| key).collect::<Vec<_>>()[..] {
        [first, second, ..] => {
            Err(SettingDiagnostic::new(second, format!("`{first}` and `{second}` cannot both be given")))
        }
        _ => Ok(()),
    }
}

impl Background {
    /// Until [`Self::fit_shell`], `auto` stands for a shell that holds any hole.
    pub(super) fn shell(&self) -> Shell {
        self.shell.0.unwrap_or(Shell::AT_INFINITY)
    }

    /// Replaces `auto` by radii, from the holes as they are given.
    pub(super) fn fit_shell(&mut self) -> Result<(), SettingDiagnostic> {
        if self.shell.0.is_some() {
            return Ok(());
        }
        let refusal = |cause| SettingDiagnostic::new("shell", cause);
        let guessed = self.unsolved_holes()?.map(|holes| interior::guessed(&holes, self.shell()));
        let interior = self.interior(guessed.as_ref())?;
        let interior =
            interior.ok_or_else(|| SettingDiagnostic::new("shell", "`auto` is for a gluing: give [inner, outer]"))?;
        self.shell = ShellChoice(Some(interior.fitted_shell().map_err(refusal)?));
        Ok(())
    }

    /// The problem of a stage's `background` input.
    pub fn input(work: &Work) -> Result<Problem, Failure> {
        let entry = work.input(Self::NAME)?;
        let settings = get_settings::<Self>(entry)?;
        let unsolved = settings.unsolved_holes().map_err(|diagnostic| diagnostic.cause)?;
        let solved = unsolved.map(|_| interior::stored(entry, settings.shell())).transpose()?;
        settings.problem_with(solved).map_err(|diagnostic| diagnostic.cause.into())
    }

    /// The holes, if they need a puncture solve.
    pub(super) fn unsolved_holes(&self) -> Result<Option<Vec<Puncture>>, SettingDiagnostic> {
        let holes = punctures(self.holes.as_deref().unwrap_or_default())?;
        if !holes.iter().any(Puncture::needs_solving) {
            return Ok(None);
        }
        check_holes(&holes).map_err(|cause| SettingDiagnostic::new("holes", cause))?;
        Ok(Some(holes))
    }

    pub(super) fn holes_at_rest(&self, holes: &[Hole]) -> Result<Vec<deform::Hole>, SettingDiagnostic> {
        let checked = |(k, hole): (usize, &Puncture)| {
            let refusal = |cause| SettingDiagnostic::new(&format!("holes.{k}.position"), cause);
            let hole = deform::Hole::new(hole.mass.value(), hole.motion.position).map_err(refusal)?;
            hole.check_inside(self.shell()).map(|()| hole).map_err(refusal)
        };
        punctures(holes)?.iter().enumerate().map(checked).collect()
    }

    fn interior(&self, solved: Option<&StoredInterior>) -> Result<Option<Interior>, SettingDiagnostic> {
        let (key, interior) = match (&self.holes, &self.misner, &self.interior) {
            (Some(holes), ..) => {
                let holes = self.holes_at_rest(holes)?;
                let from_solve =
                    |solved: &StoredInterior| Interior::solved(solved.punctures.clone(), solved.energy_error);
                ("holes", solved.map_or_else(|| Interior::brill_lindquist(holes), from_solve))
            }
            (_, Some(Misner { mu: Some(mu), mass: None }), _) => ("misner.mu", Interior::misner(*mu)),
            (_, Some(Misner { mu: None, mass: Some(mass) }), _) => ("misner.mass", Interior::misner_of_mass(*mass)),
            (_, Some(_), _) => return Err(SettingDiagnostic::new("misner", "give either `mu` or `mass`")),
            (.., Some(Harmonic { psi, mass })) => ("interior.mass", Interior::conformal(psi.clone(), *mass)),
            _ => return Ok(None),
        };
        interior.map(Some).map_err(|cause| SettingDiagnostic::new(key, cause))
    }

    fn metric(&self, solved: Option<&StoredInterior>) -> Result<deform::Background, SettingDiagnostic> {
        let function = |formula: &Option<Formula>| formula.clone().map(Function::from);
        let needed = |formula, key: &str, with: &str| {
            function(formula).ok_or_else(|| SettingDiagnostic::new(with, format!("the key `{key}` is missing")))
        };
        let spherical = self.radial.is_some() || self.tangential.is_some();
        let spinning = [&self.lapse, &self.gamma0, &self.shift, &self.shift_im, &self.gamma2, &self.gamma2_im]
            .iter()
            .any(|part| part.is_some());

        let formulas = [("psi", self.psi.is_some()), ("F", spherical), ("lapse", spinning)];
        exclusive(
            &[
                [
                    ("holes", self.holes.is_some()),
                    ("misner", self.misner.is_some()),
                    ("interior", self.interior.is_some()),
                ],
                formulas,
            ]
            .concat(),
        )?;

        for gluing_only in [
            ("blend_order", self.blend_order.is_some()),
            ("delta_mass", self.delta_mass.is_some()),
            ("centre", self.centre.is_some()),
        ] {
            exclusive(&[&formulas[..], &[gluing_only]].concat())?;
        }

        Ok(match (self.interior(solved)?, function(&self.psi)) {
            (Some(interior), _) => {
                let exterior = Exterior {
                    delta_mass: self.delta_mass.unwrap_or(0.0),
                    centre: self.centre.unwrap_or(interior.charges().centre),
                };
                let gluing = Gluing::new(interior, self.blend_order.unwrap_or(4))
                    .map_err(|cause| SettingDiagnostic::new("blend_order", cause))?;
                deform::Background::Glued(gluing.with_exterior(exterior))
            }
            (_, Some(psi)) => deform::Background::Conformal(psi),
            _ if spherical => {
                deform::Background::Spherical(needed(&self.radial, "F", "G")?, needed(&self.tangential, "G", "F")?)
            }
            _ if spinning => deform::Background::SpinWeighted(Box::new(SpinComponents {
                lapse: needed(&self.lapse, "lapse", "gamma0")?,
                shift: [&self.shift, &self.shift_im].map(function),
                gamma0: needed(&self.gamma0, "gamma0", "lapse")?,
                gamma2: [&self.gamma2, &self.gamma2_im].map(function),
            })),
            _ => {
                return Err(SettingDiagnostic::new(
                    "",
                    "there is no metric: give `holes`, `misner`, `interior`, `psi`, `F` and `G`, or `lapse` and `gamma0`",
                ));
            }
        })
    }

    /// For planning. Holes that need a puncture solve are only guessed at.
    pub fn problem(&self) -> Result<Problem, SettingDiagnostic> {
        self.problem_with(self.unsolved_holes()?.map(|holes| interior::guessed(&holes, self.shell())))
    }

    pub(super) fn problem_with(&self, solved: Option<StoredInterior>) -> Result<Problem, SettingDiagnostic> {
        exclusive(&[
            ("target", self.target.is_some()),
            ("seed", self.seed.is_some()),
            ("bump_seed", self.bump_seed.is_some()),
        ])?;
        let given = |formula: &Option<Formula>, target: fn(Function) -> Target| {
            formula.clone().map(|formula| target(formula.into()))
        };
        let target = given(&self.target, Target::Weighted)
            .or(given(&self.seed, Target::Seed))
            .or(given(&self.bump_seed, Target::BumpSeed));
        let target = target.unwrap_or(Target::ScalarFlat);
        let background = self.metric(solved.as_ref())?;
        Problem::check_target(&background, &target).map_err(|cause| SettingDiagnostic::new("holes", cause))?;
        Problem::check_weight(&background, self.weight).map_err(|cause| SettingDiagnostic::new("weight", cause))?;

        let mut problem = Problem::unsampled(self.shell(), self.weight, background, target)
            .map_err(|cause| SettingDiagnostic::new("shell", cause))?;
        if let Some(solved) = solved {
            problem.regular_part = solved.regular_part.into();
        }
        match self.shaping()? {
            Some(shaping) => problem.shaped(shaping).map_err(|cause| SettingDiagnostic::new("minimise", cause)),
            None => Ok(problem),
        }
    }

    fn shaping(&self) -> Result<Option<Shaping>, SettingDiagnostic> {
        let Some(minimise) = self.minimise else {
            let given = [("wave_terms", self.wave_terms), ("wave_degree", self.wave_degree)];
            return match given.into_iter().find(|(_, value)| value.is_some()) {
                Some((key, _)) => {
                    Err(SettingDiagnostic::new(key, format!("`{key}` needs `minimise: energy` or `burst`")))
                }
                None => Ok(None),
            };
        };
        let terms = self.wave_terms.unwrap_or(Shaping::TERMS);
        let degree = self.wave_degree.unwrap_or(Shaping::DEGREE);
        Shaping::check_terms(terms).map_err(|cause| SettingDiagnostic::new("wave_terms", cause))?;
        Shaping::check_degree(degree).map_err(|cause| SettingDiagnostic::new("wave_degree", cause))?;
        Ok(Some(Shaping { minimise, terms, degree }))
    }

    /// Writes out the defaults, so that leaving one out gives the same key.
    pub(super) fn fill_defaults(&mut self) -> Result<(), SettingDiagnostic> {
        if self.problem()?.exterior().is_some() {
            self.blend_order = self.blend_order.or(Some(4));
            self.delta_mass = self.delta_mass.or(Some(0.0));
        }
        if let Some(Shaping { terms, degree, .. }) = self.shaping()? {
            self.wave_terms = Some(terms);
            self.wave_degree = Some(degree);
        }
        Ok(())
    }
}

impl Named for Background {
    const NAME: &str = "background";
}
