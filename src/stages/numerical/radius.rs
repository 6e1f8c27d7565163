//! The `radius` stage.

use super::background::Background;
use super::code::CODE;
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::spectral::{Complex64, Radii, optimal_radii};
use crate::stages::results::summary_results;
use crate::stages::storage::put_table;
use crate::table::{Table, Tolerance};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Continues the weight, the blend and each formula in ρ to the complex plane. It finds how many Chebyshev
/// terms each needs, which sizes the quadrature, and its best Bernstein ellipses, on which the complex
/// scheme samples it. Needs `background`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Radius {
    /// Chebyshev terms are kept up to the last, n_σ, whose coefficient exceeds this fraction of the largest.
    sigma: f64,
    /// The largest radius of a Bernstein ellipse that is tried. Without a cap, the best radius for a polynomial's top
    /// coefficient would be unbounded.
    cap: f64,
    /// Finds the best radii up to this order, even past the last order that `sigma` keeps.
    orders: usize,
}

impl Default for Radius {
    fn default() -> Self {
        Self { sigma: 1e-10, cap: 32.0, orders: 0 }
    }
}

impl Named for Radius {
    const NAME: &str = "radius";
}

impl StageKind for Radius {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;
    const FINDS: &[&str] = &[Background::NAME];

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        context.one::<Background>()?;
        match self {
            Self { sigma, .. } if !(1e-14..1.0).contains(sigma) => {
                Err(SettingDiagnostic::new("sigma", "sigma must lie between 1e-14 and 1"))
            }
            Self { cap, .. } if !(1.0..=1e4).contains(cap) => {
                Err(SettingDiagnostic::new("cap", "the cap must lie between 1 and 10000"))
            }
            Self { orders: 1024.., .. } => Err(SettingDiagnostic::new("orders", "there may be at most 1023 orders")),
            _ => Ok(Demands { seconds: Some(0.1), ..Demands::default() }),
        }
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let mut problem = Background::input(work)?;
        let profile = problem.profile;
        let shell = problem.shell();
        let search = |f: &dyn Fn(Complex64) -> Complex64| optimal_radii(f, self.sigma, self.orders, self.cap);
        let mut found: Vec<(&str, Radii)> = vec![("weight", search(&|nu| profile.weight(shell.radius(nu))))];
        found.extend(
            problem.background.gluing().map(|gluing| ("blend", search(&|nu| gluing.chi(shell, shell.radius(nu))))),
        );

        found.extend(
            problem.radial_functions().into_iter().map(|(name, function)| (name, search(&function.continued(shell)))),
        );
        // The minimum is flat, so round-off moves it far.
        let loose = Tolerance::new(0.05, 0.0);
        let mut orders = vec![Table::informative()];
        let summary = Table::default().with("function", found.iter().map(|(name, _)| *name));
        let summary =
            summary.with("terms", found.iter().map(|(_, radii)| radii.terms)).within(Tolerance::new(0.05, 2.0));

        let summary = summary.with("mean_radius", found.iter().map(|(_, radii)| radii.mean)).within(loose);
        put_table(
            work,
            "summary",
            &summary.with("largest_radius", found.iter().map(|(_, radii)| radii.limit)).within(Tolerance::ANY),
        )?;

        for (name, Radii { optimal, .. }) in found {
            orders.push(
                Table::default()
                    .with("function", optimal.iter().map(|_| name))
                    .with("n", 0..optimal.len())
                    .with("radius", optimal),
            );
        }
        put_table(work, "orders", &Table::stack(&orders))
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        summary_results(entry)
    }
}
