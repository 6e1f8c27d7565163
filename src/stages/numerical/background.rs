//! The `background` stage.

use super::code::CODE;
use super::instructions::instructions;
use crate::deform::{Basis, Discretisation, Equation, Problem, Target};
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, Objection, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::formula::{Formula, Symmetry};
use crate::geometry::{self, Exterior, Function, Gluing, Hole, Interior, Shell, SpinComponents, Weight};
use crate::stages::results::summary_results;
use crate::stages::storage::{get_settings, put_settings, put_table};
use crate::table::{Table, Tolerance};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MAX_HOLES: usize = 10_000;

/// States the problem, and checks that its metric is one. Give one of `holes`, `misner`, `interior`, `psi`,
/// `F` with `G`, or `lapse` with `gamma0`. The first three are blended into Schwarzschild.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Background {
    /// `[inner, outer]`: where the metric may change.
    shell: Shell,
    /// Brill–Lindquist punctures, anywhere inside the inner radius.
    holes: Option<Vec<Hole>>,
    /// Misner's wormhole on the z axis.
    misner: Option<Misner>,
    /// Any other conformally flat data to glue.
    interior: Option<Harmonic>,
    /// The blend is C^(N−1) at the edges for this N, from 3 to 16. Default 4.
    blend_order: Option<u32>,
    /// The exterior's mass, less the interior's. `solver: exterior` only starts from it. Default 0.
    delta_mass: Option<f64>,
    /// The exterior's centre, likewise. By default the centre of mass.
    centre: Option<[f64; 3]>,
    /// The metric ψ⁴ δ.
    psi: Option<Formula>,
    /// The metric F dρ² + G dΩ².
    #[serde(rename = "F")]
    radial: Option<Formula>,
    /// See `F`.
    #[serde(rename = "G")]
    tangential: Option<Formula>,
    /// ₀N, of a metric given by its spin-weighted components.
    lapse: Option<Formula>,
    /// ₀γ
    gamma0: Option<Formula>,
    /// The real part of ₋₁N.
    shift: Option<Formula>,
    /// Its imaginary part.
    shift_im: Option<Formula>,
    /// The real part of ₋₂γ.
    gamma2: Option<Formula>,
    /// Its imaginary part.
    gamma2_im: Option<Formula>,
    /// The weight ω, and the potential's ansatz u = 𝒩 ω^β ũ.
    #[serde(default)]
    weight: Weight,
    /// Ask for the curvature R̄ + ω × this. With no target and no seed, ask for zero.
    target: Option<Formula>,
    /// Ask for R̄ + L[ω L*u] with this ũ, so that the linear problem has a known answer.
    seed: Option<Formula>,
    /// The same, with the bump exp(1 − 1/(1 − ν²)) in place of ω.
    bump_seed: Option<Formula>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Misner {
    /// The parameter μ.
    mu: Option<f64>,
    /// Or the total mass.
    mass: Option<f64>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Harmonic {
    /// A harmonic conformal factor.
    psi: Formula,
    /// It goes as 1 + mass/2ρ far away.
    mass: f64,
}

/// At most one of these keys may be given.
fn exclusive(keys: &[(&str, bool)]) -> Result<(), Objection> {
    match keys.iter().filter(|(_, given)| *given).map(|(key, _)| key).collect::<Vec<_>>()[..] {
        [first, second, ..] => Err(Objection::new(second, format!("`{first}` and `{second}` cannot both be given"))),
        _ => Ok(()),
    }
}

impl Background {
    /// The problem of a stage's `background` input.
    pub fn input(work: &Work) -> Result<Problem, Failure> {
        get_settings::<Self>(work.input(Self::NAME)?)?.problem().map_err(|objection| objection.cause.into())
    }

    fn interior(&self) -> Result<Option<Interior>, Objection> {
        let (key, interior) = match (&self.holes, &self.misner, &self.interior) {
            (Some(holes), ..) if holes.len() > MAX_HOLES => {
                return Err(Objection::new("holes", format!("there may be at most {MAX_HOLES} holes")));
            }
            (Some(holes), ..) => {
                holes.iter().enumerate().try_for_each(|(k, hole)| {
                    hole.check_inside(self.shell).map_err(|cause| Objection::new(&format!("holes.{k}.position"), cause))
                })?;
                ("holes", Interior::brill_lindquist(holes.clone()))
            }
            (_, Some(Misner { mu: Some(mu), mass: None }), _) => ("misner.mu", Interior::misner(*mu)),
            (_, Some(Misner { mu: None, mass: Some(mass) }), _) => ("misner.mass", Interior::misner_of_mass(*mass)),
            (_, Some(_), _) => return Err(Objection::new("misner", "give either `mu` or `mass`")),
            (.., Some(Harmonic { psi, mass })) => ("interior.mass", Interior::conformal(psi.clone(), *mass)),
            _ => return Ok(None),
        };
        interior.map(Some).map_err(|cause| Objection::new(key, cause))
    }

    fn metric(&self) -> Result<geometry::Background, Objection> {
        let function = |formula: &Option<Formula>| formula.clone().map(Function::from);
        let needed = |formula, key: &str, with: &str| {
            function(formula).ok_or_else(|| Objection::new(with, format!("the key `{key}` is missing")))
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

        Ok(match (self.interior()?, function(&self.psi)) {
            (Some(interior), _) => {
                let exterior = Exterior {
                    delta_mass: self.delta_mass.unwrap_or(0.0),
                    centre: self.centre.unwrap_or(interior.centre()),
                };
                let gluing = Gluing::new(interior, self.blend_order.unwrap_or(4))
                    .map_err(|cause| Objection::new("blend_order", cause))?;
                geometry::Background::Glued(gluing.with_exterior(exterior))
            }
            (_, Some(psi)) => geometry::Background::Conformal(psi),
            _ if spherical => {
                geometry::Background::Spherical(needed(&self.radial, "F", "G")?, needed(&self.tangential, "G", "F")?)
            }
            _ if spinning => geometry::Background::SpinWeighted(Box::new(SpinComponents {
                lapse: needed(&self.lapse, "lapse", "gamma0")?,
                shift: [&self.shift, &self.shift_im].map(function),
                gamma0: needed(&self.gamma0, "gamma0", "lapse")?,
                gamma2: [&self.gamma2, &self.gamma2_im].map(function),
            })),
            _ => {
                return Err(Objection::new(
                    "",
                    "there is no metric: give `holes`, `misner`, `interior`, `psi`, `F` and `G`, or `lapse` and `gamma0`",
                ));
            }
        })
    }

    pub fn problem(&self) -> Result<Problem, Objection> {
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
        Problem::new(self.shell, self.weight, self.metric()?, target.unwrap_or(Target::ScalarFlat))
            .map_err(|cause| Objection::new("shell", cause))
    }
}

impl Named for Background {
    const NAME: &str = "background";
}

impl StageKind for Background {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;

    fn prepare(&mut self, _: &Context) -> Result<Demands, Objection> {
        if self.problem()?.exterior().is_some() {
            self.blend_order = self.blend_order.or(Some(4));
            self.delta_mass = self.delta_mass.or(Some(0.0));
        }
        Ok(Demands { seconds: Some(0.1), ..Demands::default() })
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let problem = self.problem().map_err(|objection| objection.cause)?;
        let grid =
            Basis::new(&problem, Discretisation { instructions: instructions(), ..Discretisation::new(32, 12) })?.grid;
        let curvature = Equation::scalar_flat(&grid).residual(&problem, None);
        if !curvature.positive || !curvature.largest.is_finite() {
            return Err("the background is not a finite, positive definite metric everywhere in the shell".into());
        }

        let deformation = Equation::new(&problem, &grid).residual(&problem, None).largest;
        if !deformation.is_finite() {
            return Err("the target is not finite everywhere in the shell".into());
        }
        let noise = Tolerance::new(1e-8, 100.0 * curvature.floor);
        let gluing = problem.background.gluing();
        let symmetry = match problem.symmetry() {
            Symmetry::Spherical => "spherical",
            Symmetry::Axial => "axial",
            Symmetry::General => "none",
        };

        let summary = Table::default()
            .with("inner", [self.shell.inner()])
            .with("outer", [self.shell.outer()])
            .with("symmetry", [symmetry]);
        let summary = summary.with("interior_mass", [gluing.map(|gluing| gluing.interior.mass())]);
        put_table(
            work,
            "summary",
            &summary
                .with("curvature", [curvature.largest])
                .within(noise)
                .with("deformation", [deformation])
                .within(noise),
        )?;

        let radii = || grid.rule.radii.iter().copied();
        let profile = Table::default()
            .with("rho", radii())
            .with("curvature", curvature.profile.iter().map(|sphere| sphere.1))
            .within(noise);
        let blend = radii().map(|rho| gluing.map(|gluing| gluing.blend(self.shell, rho)));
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
