//! The `solve` stage.

use super::assembly::Assembly;
use super::background::Background;
use super::basis::{Basis, Discretised};
use super::code::CODE;
use crate::deform::{Blocks, Inverse, Solver, Target, seed_error};
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::spectral::vector::{largest, norm};
use crate::stages::results::summary_results;
use crate::stages::storage::{get_settings, get_table, put_settings, put_table};
use crate::table::{Table, Tolerance};
use faer::Mat;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Factors the blocks of the weak form's matrix, and solves the linear problem. Every `iterate` after it uses those
/// factors. Needs `background`, `basis` and `assembly`.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Solve {
    /// By default `exterior` for gluing, and otherwise `cholesky`.
    solver: Option<Name>,
    /// How many of the smallest singular values `dense_svd` drops. Default 2.
    drop: Option<usize>,
    /// For `solver: tikhonov`, the λ of the filter σ²/(σ² + λ²) on each singular value σ.
    lambda: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Name {
    /// Solves for the exterior's mass, centre, momentum and spin along with the correction.
    Exterior,
    /// Conjugate gradients on the blocks' Cholesky factors, for a background with no near-kernel.
    Cholesky,
    /// The truncated SVD without the matrix: it drops the smallest singular value of each mode with l ≤ 1.
    Truncated,
    /// The Cholesky factor of the whole matrix.
    DenseCholesky,
    /// The paper's method: the whole matrix, and its whole SVD, truncated.
    DenseSvd,
    /// The whole SVD, filtered by σ²/(σ² + λ²).
    Tikhonov,
}

impl Solve {
    pub fn solver(&self) -> Solver {
        match self.solver.unwrap_or(Name::Cholesky) {
            Name::Exterior => Solver::Exterior,
            Name::Cholesky => Solver::Cholesky,
            Name::Truncated => Solver::Truncated,
            Name::DenseCholesky => Solver::DenseCholesky,
            Name::DenseSvd => Solver::DenseTruncated(self.drop.unwrap_or(2)),
            Name::Tikhonov => Solver::DenseTikhonov(self.lambda.unwrap_or(0.0)),
        }
    }

    /// What a stage's `solve` input holds.
    pub fn input(work: &Work, radial: usize) -> Result<(Solver, Blocks), Failure> {
        let entry = work.input(Self::NAME)?;
        let entries = get_table(entry, "factors")?.numbers("entry")?;
        let deflation = get_table(entry, "excluded")?.numbers("entry")?;
        let factor =
            |packed: &[f64]| Mat::from_fn(radial, radial, |i, j| if i < j { 0.0 } else { packed[i * (i + 1) / 2 + j] });
        let blocks = Blocks {
            factors: entries.chunks(radial * (radial + 1) / 2).map(factor).collect(),
            deflation: deflation.chunks(radial).map(Into::into).collect(),
        };
        Ok((get_settings::<Self>(entry)?.solver(), blocks))
    }
}

impl Named for Solve {
    const NAME: &str = "solve";
}

impl StageKind for Solve {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;
    const FINDS: &[&str] = &[Background::NAME, Basis::NAME, Assembly::NAME];

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        let problem = context.one::<Background>()?.problem()?;
        context.one::<Assembly>()?;
        let gluing = problem.exterior().is_some();
        let name = *self.solver.get_or_insert(if gluing && matches!(problem.target, Target::ScalarFlat) {
            Name::Exterior
        } else {
            Name::Cholesky
        });

        self.solver().check(&problem).map_err(|cause| SettingDiagnostic::new("solver", cause))?;

        self.drop = self.drop.or((name == Name::DenseSvd).then_some(2));
        match (name, self.drop, self.lambda) {
            (Name::Exterior, ..) if !gluing => {
                Err(SettingDiagnostic::new("solver", "only a gluing problem has an exterior to solve for"))
            }
            (_, Some(_), _) if name != Name::DenseSvd => {
                Err(SettingDiagnostic::new("drop", "`drop` is for `solver: dense_svd`"))
            }
            (_, _, Some(_)) if name != Name::Tikhonov => {
                Err(SettingDiagnostic::new("lambda", "`lambda` is for `solver: tikhonov`"))
            }
            (Name::Tikhonov, _, lambda) if !lambda.is_some_and(|lambda| lambda > 0.0) => {
                Err(SettingDiagnostic::new("lambda", "`solver: tikhonov` needs a positive `lambda`"))
            }
            _ => Basis::demands(context, self.solver(), 3.0),
        }
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let discretised = Basis::input(work)?;
        let assembly = Assembly::input(work, &discretised)?;
        let Discretised { problem, basis, asked, .. } = discretised;
        let blocks = Blocks::new(&basis, &assembly, self.solver())?;

        let mut failures = Vec::new();
        let inverse = Inverse::new(&problem, &basis, &blocks, &assembly.jacobian, self.solver(), &mut failures)?;
        let step = inverse.step(&basis.zeros().into(), &Assembly::rhs(work, &basis)?, &mut failures);
        work.warnings.extend(failures.iter().map(ToString::to_string));

        let exterior = problem.shifted(&step.exterior).exterior();
        let summary =
            Table::default().with("radial", [asked.radial]).with("angular", [asked.modes(problem.symmetry()).band()]);
        let summary = summary
            .with("linear_error", [seed_error(&problem, &basis.check, &step.fields)])
            .within(Tolerance::new(0.01, 1e-9));

        let summary = summary
            .with("linear_delta_mass", [exterior.map(|exterior| exterior.delta_mass)])
            .within(Tolerance::new(1e-4, 1e-13 * problem.shell().outer()));
        put_table(
            work,
            "summary",
            &summary
                .with("step_size", [norm(&blocks.energy_coordinates(&basis, &step.fields.potential))])
                .within(Tolerance::ANY),
        )?;

        if let Some(values) = inverse.spectrum() {
            let spectrum = Table::default().with("index", 1..values.len() + 1);
            let noise = 1e-13 * largest(values.iter().copied());
            put_table(
                work,
                "spectrum",
                &spectrum.with("singular_value", values.iter().copied()).within(Tolerance::new(1e-6, noise)),
            )?;
        }

        let lower = blocks
            .factors
            .iter()
            .flat_map(|factor| (0..factor.nrows()).flat_map(move |i| (0..=i).map(move |j| factor[(i, j)])));
        put_table(work, "factors", &Table::informative().with("entry", lower))?;
        put_table(work, "excluded", &Table::informative().with("entry", blocks.deflation.concat()))?;
        put_settings(work, &self)
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        summary_results(entry)
    }
}
