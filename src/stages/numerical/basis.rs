//! The `basis` stage.

use super::background::Background;
use super::code::CODE;
use super::instructions::instructions;
use super::radius::Radius;
use crate::deform::{
    self, Discretisation, Free, MAX_ANGULAR, MAX_RADIAL, Polynomials, Problem, RadialRule, Solver, WaveBasis,
};
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::formula::Symmetry;
use crate::geometry::{self, Function, WeightTerms};
use crate::spectral::Chebyshev;
use crate::stages::results::summary_results;
use crate::stages::storage::{get_settings, get_table, put_settings, put_table};
use crate::table::TableError;
use crate::table::{Table, Tolerance};
use crate::text;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Data that are not smooth would ask for terms without end.
const MAX_DATA_TERMS: usize = 768;
const RULES: [&str; 2] = ["rule", "check_rule"];

/// Chooses the band-limits and the quadrature, and tabulates the weight and the envelope at its nodes.
/// Needs `background` and `radius`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Basis {
    /// L_ρ, the number of radial functions, from 4 to 1024; or `auto`, which `iterate` raises until its tolerance
    /// holds.
    radial: BandLimit,
    /// L_ϑ, the highest l, from 2 to 256; or `auto`. A spherical problem ignores it.
    angular: BandLimit,
    /// The radial polynomials. Both families span the same space.
    polynomials: Polynomials,
    /// How the weight and the envelope are tabulated.
    scheme: Scheme,
    /// The hybrid scheme's precision, from 24 to 4096.
    bits: u32,
    /// For `scheme: complex`, the radius of the Bernstein ellipse on which the weight is sampled.
    contour: f64,
}

impl Default for Basis {
    fn default() -> Self {
        Self {
            radial: BandLimit(None),
            angular: BandLimit(None),
            polynomials: Default::default(),
            scheme: Scheme::ClosedForm,
            bits: 256,
            contour: 1.05,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Scheme {
    /// In doubles, with zeros and poles cancelled by hand.
    ClosedForm,
    /// In arbitrary precision.
    Hybrid,
    /// On a Bernstein ellipse. Formulas in ρ are sampled on ellipses too, at their mean optimal radii.
    Complex,
}

/// A whole number, or `auto`.
#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Value", into = "Value")]
#[schemars(inline, extend("type" = ["integer", "string"]))]
struct BandLimit(Option<usize>);

impl TryFrom<Value> for BandLimit {
    type Error = String;
    fn try_from(value: Value) -> Result<Self, String> {
        let spelling = text::flow(&value);
        match text::number(&spelling) {
            Some(number) if number >= 0.0 && number.fract() == 0.0 => Ok(Self(Some(number as usize))),
            _ if spelling.trim().eq_ignore_ascii_case("auto") => Ok(Self(None)),
            _ => Err(format!("expected a whole number or `auto`, found `{}`", text::printable(&spelling))),
        }
    }
}

impl From<BandLimit> for Value {
    fn from(limit: BandLimit) -> Self {
        limit.0.map_or("auto".into(), Into::into)
    }
}

/// A problem on its basis, as a stage's `background` and `basis` inputs give it.
pub struct Discretised {
    pub problem: Problem,
    pub basis: deform::Basis,
    /// Whether each band-limit is `auto`.
    pub free: Free,
    /// What was asked for. The basis leaves out the terms that can hold only the punctures' own error.
    pub asked: Discretisation,
}

impl Basis {
    fn discretisation(&self, problem: &Problem, data_terms: usize) -> Discretisation {
        let scheme = match self.scheme {
            Scheme::ClosedForm => geometry::Scheme::ClosedForm,
            Scheme::Hybrid => geometry::Scheme::Hybrid(self.bits),
            Scheme::Complex => geometry::Scheme::Complex(self.contour),
        };
        let degree = problem.shaping.map_or(0, |shaping| shaping.degree);
        let for_waves = problem.shaping.map_or(0, |shaping| WaveBasis::least_radial(problem, shaping));
        let radial = self.radial.0.unwrap_or((data_terms / 2).next_multiple_of(8).clamp(24, 96).max(for_waves));
        let angular = self.angular.0.unwrap_or(8.max(2 * degree));
        Discretisation {
            radial,
            angular,
            polynomials: self.polynomials,
            scheme,
            instructions: instructions(),
            data_terms,
        }
    }

    /// What a stage that needs `background` and `basis` asks for, if it passes over the grid `passes` times.
    pub fn demands(context: &Context, solver: Solver, passes: f64) -> Result<Demands, SettingDiagnostic> {
        let problem = context.one::<Background>()?.problem()?;
        let discretisation = context.one::<Self>()?.discretisation(&problem, 0);
        let unknowns =
            (discretisation.radial * discretisation.modes(problem.symmetry()).count() * problem.fields().len()) as f64;
        let seconds = 0.05 + passes * 1e-5 * unknowns + if solver.is_dense() { 3e-10 * unknowns.powi(3) } else { 0.0 };
        Ok(Demands { memory: solver.memory(&problem, discretisation), seconds: Some(seconds), ..Demands::default() })
    }

    pub fn input(work: &Work) -> Result<Discretised, Failure> {
        let mut problem = Background::input(work)?;
        let entry = work.input(Self::NAME)?;
        let settings = get_settings::<Self>(entry)?;
        let shell = problem.shell();
        if settings.scheme == Scheme::Complex {
            for (name, function) in problem.radial_functions() {
                *function = Function::series(
                    shell,
                    Chebyshev::new(get_table(entry, &format!("series_{name}"))?.numbers("coefficient")?),
                );
            }
        }

        let asked = settings.discretisation(&problem, get_table(entry, "summary")?.numbers("data_terms")?[0] as usize);
        let [rule, check_rule] = RULES.map(|name| get_table(entry, name).and_then(|table| Ok(rule_from(&table)?)));
        let basis = deform::Basis::from_rules(&problem, asked.trimmed(&problem), [rule?, check_rule?]);
        let free = Free { radial: settings.radial.0.is_none(), angular: settings.angular.0.is_none() };
        Ok(Discretised { problem, basis, free, asked })
    }
}

fn rule_table(RadialRule { radii, measure, terms }: &RadialRule) -> Table {
    let table = Table::informative().with("rho", radii.iter().copied()).with("measure", measure.iter().copied());
    (0..5).fold(table, |table, k| {
        table
            .with(&format!("weight_{k}"), terms.iter().map(|t| t.weight[k]))
            .with(&format!("envelope_{k}"), terms.iter().map(|t| t.envelope[k]))
    })
}

fn rule_from(table: &Table) -> Result<RadialRule, TableError> {
    let orders = |name: &str| (0..5).map(|k| table.numbers(&format!("{name}_{k}"))).collect::<Result<Vec<_>, _>>();
    let weight = orders("weight")?;
    let envelope = orders("envelope")?;
    let terms = (0..table.rows()).map(|row| WeightTerms {
        weight: std::array::from_fn(|k| weight[k][row]),
        envelope: std::array::from_fn(|k| envelope[k][row]),
    });
    Ok(RadialRule { radii: table.numbers("rho")?, measure: table.numbers("measure")?, terms: terms.collect() })
}

impl Named for Basis {
    const NAME: &str = "basis";
}

impl StageKind for Basis {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;
    const FINDS: &[&str] = &[Background::NAME, Radius::NAME];

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        let problem = context.one::<Background>()?.problem()?;
        context.one::<Radius>()?;
        if problem.symmetry() == Symmetry::Spherical {
            self.angular = BandLimit(Some(0));
        }
        let least_angular = if problem.symmetry() == Symmetry::Spherical { 0 } else { 2 };
        let limits = [
            ("radial", self.radial.0, 4..=MAX_RADIAL),
            ("angular", self.angular.0, least_angular..=MAX_ANGULAR),
            ("bits", Some(self.bits as usize), 24..=4096),
        ];

        if let Some((key, Some(value), range)) =
            limits.into_iter().find(|(_, value, range)| value.is_some_and(|value| !range.contains(&value)))
        {
            return Err(SettingDiagnostic::new(
                key,
                format!("`{key}` must lie between {} and the limit of {}, not {value}", range.start(), range.end()),
            ));
        }

        if let Some(shaping) = problem.shaping {
            let discretisation = self.discretisation(&problem, 0);
            let key = if discretisation.angular < shaping.degree { "angular" } else { "radial" };
            discretisation.check_room(shaping).map_err(|cause| SettingDiagnostic::new(key, cause))?;
        }

        if self.scheme == Scheme::Complex {
            geometry::Scheme::check_contour(problem.profile.weight, self.contour)
                .map_err(|cause| SettingDiagnostic::new("scheme", cause))?;
        }
        Ok(Demands { seconds: Some(0.5), ..Demands::default() })
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let mut problem = Background::input(work)?;
        let radii = get_table(work.input(Radius::NAME)?, "summary")?;
        let terms = radii.numbers("terms")?;
        let means = radii.numbers("mean_radius")?;
        let shell = problem.shell();
        // The integrands hold products of the data, and their fourth derivatives.
        let discretisation = self.discretisation(
            &problem,
            (terms.iter().fold(0.0, |most, n| n.max(most)) as usize * 3 / 2).next_multiple_of(8).min(MAX_DATA_TERMS),
        );

        for (name, function) in problem.radial_functions().into_iter().filter(|_| self.scheme == Scheme::Complex) {
            let functions = radii.column("function")?;
            let row = (0..radii.rows())
                .find(|&row| functions.exact(row) == name)
                .ok_or("the radius stage saw other functions")?;
            // Twice n_σ takes a geometric series from σ to σ².
            let series = function
                .sampled(shell, means[row], 2 * terms[row] as usize + 8)
                .map_err(|cause| format!("`{name}`: {cause}"))?;
            put_table(
                work,
                &format!("series_{name}"),
                &Table::informative().with("coefficient", series.coefficients().iter().copied()),
            )?;
        }

        let rules = discretisation.trimmed(&problem).rules(&problem)?;
        let modes = discretisation.modes(problem.symmetry());
        RULES.iter().zip(&rules).try_for_each(|(name, rule)| put_table(work, name, &rule_table(rule)))?;
        let summary = Table::default()
            .with("radial", [discretisation.radial])
            .with("angular", [modes.band()])
            .with("unknowns", [discretisation.radial * modes.count()]);
        let summary = summary.with("data_terms", [discretisation.data_terms]).within(Tolerance::ANY);
        put_table(work, "summary", &summary.with("nodes", [rules[0].radii.len()]).within(Tolerance::ANY))?;
        put_settings(work, &self)
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        summary_results(entry)
    }
}
