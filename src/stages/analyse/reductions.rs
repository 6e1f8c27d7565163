//! Each group of rows reduced to one.

use super::filter::ambiguity_warning;
use crate::engine::stage::Failure;
use crate::table::{Column, Table, Tolerance};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Least {
    /// The column to minimise. Empty cells and NaN never win, and a group that has nothing else is left out.
    pub of: String,
    /// Rows with equal values in these columns form a group, which gives one row.
    #[serde(default)]
    pub by: Vec<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Zero {
    /// The column that changes sign. If it does so more than once, the first change counts, with a warning.
    pub of: String,
    /// The columns to interpolate linearly to where `of` changes sign. The first of them orders the rows. They are
    /// empty if the sign never changes.
    pub along: Vec<String>,
    /// Rows with equal values in these columns form a group, which gives one row.
    #[serde(default)]
    pub by: Vec<String>,
}

/// y = `factor` × |x|^`power`, by least squares on the logarithms. `factor` has the sign of y. `scatter` is the root mean square of what is left.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    /// The column of x.
    pub x: String,
    /// The column of y.
    pub y: String,
    /// Rows with equal values in these columns form a group, which gives one row.
    #[serde(default)]
    pub by: Vec<String>,
    /// Fits |y| against |x|. Without it, a group in which x or y changes sign has no result.
    #[serde(default)]
    pub magnitudes: bool,
}

pub fn rounding_warning(name: &str) -> String {
    format!("`{name}` has whole numbers past 2⁵³, whose last digits are lost here: subtract an offset from them")
}

/// Warns of each of these columns that parts rows by spelling alone.
pub fn report_ambiguity(table: &Table, by: &[String], warnings: &mut Vec<String>) {
    for column in by.iter().filter_map(|name| table.find(name)) {
        warnings.extend(column.ambiguous_pairs().first().map(|pair| ambiguity_warning(&column, pair)));
    }
}

/// The groups, and a table of their names.
fn grouped(table: &Table, by: &[String], warnings: &mut Vec<String>) -> Result<(Vec<Vec<usize>>, Table), Failure> {
    report_ambiguity(table, by, warnings);
    let groups = table.groups(by)?;
    let names = table.select(by)?.take(&groups.iter().map(|rows| rows[0]).collect::<Vec<_>>());
    Ok((groups, names))
}

/// An empty cell is a stage's way to say that it has no value. NaN is a fault.
fn report_nan(table: &Table, name: &str, warnings: &mut Vec<String>) -> Result<(), Failure> {
    let column = table.column(name)?;
    let count = (0..table.rows()).filter(|&row| column.number(row).is_some_and(f64::is_nan)).count();
    if count > 0 {
        warnings.push(format!(
            "`{name}` is NaN in {count} of {} rows, which are passed over: look at the input",
            table.rows()
        ));
    }
    Ok(())
}

impl Least {
    pub fn apply(&self, table: &Table, warnings: &mut Vec<String>) -> Result<Table, Failure> {
        let values = table.numbers(&self.of)?;
        let column = table.column(&self.of)?;
        let least = |rows: &Vec<usize>| {
            rows.iter().copied().filter(|&row| !values[row].is_nan()).min_by_key(|&row| column.exact_number(row))
        };
        let (groups, _) = grouped(table, &self.by, warnings)?;
        let best = table.take(&groups.iter().filter_map(least).collect::<Vec<_>>());
        report_nan(table, &self.of, warnings)?;
        if best.rows() < groups.len() {
            warnings.push(format!(
                "`{}` has no number in {} of {} groups, which are left out: look at the input",
                self.of,
                groups.len() - best.rows(),
                groups.len()
            ));
        }

        // Among values at round-off, another processor may pick another row.
        let fixed: HashSet<&str> = self.by.iter().chain([&self.of]).map(String::as_str).collect();
        let loosened = |column: Column| {
            if fixed.contains(column.name()) { column } else { column.within(Tolerance::ANY) }
        };
        Ok(best.with_columns(best.columns().map(loosened)))
    }
}

/// The neighbours between which the values change sign. A change by way of zeros is at the first, which is given twice.
/// If there is no change, zeros at either end stand for one, since the rows do not show what lies beyond.
fn sign_changes(rows: &[usize], values: &[f64]) -> Vec<[usize; 2]> {
    let signed: Vec<usize> = (0..rows.len()).filter(|&k| values[rows[k]] != 0.0).collect();
    // The product of two small values would underflow.
    let differs = |pair: &&[usize]| (values[rows[pair[0]]] < 0.0) != (values[rows[pair[1]]] < 0.0);
    let place =
        |pair: &[usize]| if pair[1] == pair[0] + 1 { [rows[pair[0]], rows[pair[1]]] } else { [rows[pair[0] + 1]; 2] };
    let mut changes: Vec<_> = signed.windows(2).filter(differs).map(place).collect();
    if changes.is_empty() {
        let before = signed.first().and_then(|first| first.checked_sub(1));
        let end = before.or(signed.last().map(|last| last + 1)).and_then(|k| rows.get(k));
        changes.extend(end.map(|&row| [row; 2]));
    }
    changes
}

/// Where the line through two points meets y = 0. A difference that would overflow is avoided.
fn root([x0, x1]: [f64; 2], [y0, y1]: [f64; 2]) -> f64 {
    if y0 == 0.0 {
        return x0;
    }
    let share = if (y0 - y1).is_finite() { y0 / (y0 - y1) } else { 0.5 * y0 / (0.5 * y0 - 0.5 * y1) };
    if (x1 - x0).is_finite() { x0 + (x1 - x0) * share } else { x0 * (1.0 - share) + x1 * share }
}

impl Zero {
    pub fn apply(&self, table: &Table, warnings: &mut Vec<String>) -> Result<Table, Failure> {
        let (mut groups, names) = grouped(table, &self.by, warnings)?;
        let values = table.numbers(&self.of)?;
        let order = table.column(self.along.first().ok_or("`along` names no column")?)?;
        let positions = order.numbers()?;
        report_nan(table, &self.of, warnings)?;
        report_nan(table, order.name(), warnings)?;
        for rows in groups.iter_mut() {
            rows.retain(|&row| !positions[row].is_nan() && !values[row].is_nan());
            rows.sort_by_cached_key(|&row| order.exact_number(row));
        }

        let changes: Vec<_> = groups.iter().map(|rows| sign_changes(rows, &values)).collect();
        let mut report = |count: usize, what: &str| {
            if count > 0 {
                warnings.push(format!("in {count} of {} groups `{}` {what}", groups.len(), self.of));
            }
        };
        let is_finite = |pair: &&[usize; 2]| pair.iter().all(|&row| values[row].is_finite());
        report(
            changes.iter().filter(|found| found.len() > 1).count(),
            "changes sign more than once, and the first change is taken: choose rows with `where`, or add to `by`",
        );
        report(
            changes.iter().filter_map(|found| found.first()).filter(|pair| !is_finite(pair)).count(),
            "is infinite where it changes sign, so there is no result: look at the input",
        );

        self.along.iter().try_fold(names, |found, name| {
            let column = table.column(name)?;
            let x = column.numbers()?;
            if column.rounding_error() > 0.0 {
                warnings.push(rounding_warning(name));
            }
            let crossing = |changes: &Vec<[usize; 2]>| {
                let &[a, b] = changes.first().filter(is_finite)?;
                Some(root([x[a], x[b]], [values[a], values[b]]))
            };
            let own = column.tolerance().unwrap_or(Tolerance::new(0.0, 0.0));
            Ok(found.with(name, changes.iter().map(crossing)).within(own.widest(Tolerance::new(1e-4, 0.0))))
        })
    }
}

/// Why a group has no fit.
#[derive(Clone, Copy, PartialEq)]
enum NoFit {
    NoLogarithm,
    OneAbscissa,
    BothSigns,
    OutOfRange,
}

impl NoFit {
    const EXPLAINED: [(Self, &str); 4] = [
        (Self::NoLogarithm, "a value is empty, zero or not finite: drop such rows with `except`"),
        (Self::OneAbscissa, "all their rows have one x: look at `by` and `where`"),
        (
            Self::BothSigns,
            "x or y changes sign, as no power law does: choose rows with `where`, or add `magnitudes: true`",
        ),
        (Self::OutOfRange, "the factor is beyond the range of a double: rescale x"),
    ];
}

impl Fit {
    /// The power, the factor and the scatter.
    fn power_law(&self, points: &[(f64, f64)]) -> Result<[f64; 3], NoFit> {
        let logarithms: Vec<(f64, f64)> = points.iter().map(|(x, y)| (x.abs().ln(), y.abs().ln())).collect();
        let (first_x, first_y) = points[0];
        let has_other_sign = |&(x, y): &(f64, f64)| x.signum() != first_x.signum() || y.signum() != first_y.signum();
        if !logarithms.iter().all(|(x, y)| x.is_finite() && y.is_finite()) {
            return Err(NoFit::NoLogarithm);
        }
        if !self.magnitudes && points.iter().any(has_other_sign) {
            return Err(NoFit::BothSigns);
        }
        // Their mean may differ from equal values by round-off, which would then pass for a spread.
        if logarithms.iter().all(|(x, _)| *x == logarithms[0].0) {
            return Err(NoFit::OneAbscissa);
        }

        let mean =
            |f: &dyn Fn(f64, f64) -> f64| logarithms.iter().map(|&(x, y)| f(x, y)).sum::<f64>() / points.len() as f64;
        let x0 = mean(&|x, _| x);
        let y0 = mean(&|_, y| y);
        let power = mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2));
        let sign = if self.magnitudes { 1.0 } else { first_y.signum() };
        let factor = sign * (y0 - power * x0).exp();
        let scatter = mean(&|x, y| (y - y0 - power * (x - x0)).powi(2)).sqrt();
        if factor.is_normal() { Ok([power, factor, scatter]) } else { Err(NoFit::OutOfRange) }
    }

    pub fn apply(&self, table: &Table, warnings: &mut Vec<String>) -> Result<Table, Failure> {
        let (groups, mut found) = grouped(table, &self.by, warnings)?;
        let x = table.numbers(&self.x)?;
        let y = table.numbers(&self.y)?;
        let fit = |rows: &Vec<usize>| self.power_law(&rows.iter().map(|&row| (x[row], y[row])).collect::<Vec<_>>());
        let fits: Vec<_> = groups.iter().map(fit).collect();
        for (cause, explanation) in NoFit::EXPLAINED {
            let failed = fits.iter().filter(|fit| **fit == Err(cause)).count();
            if failed > 0 {
                warnings.push(format!("{failed} of {} fits have no result, since {explanation}", fits.len()));
            }
        }

        let columns = [
            ("power", Tolerance::new(0.0, 1e-3)),
            ("factor", Tolerance::new(1e-2, 0.0)),
            ("scatter", Tolerance::new(0.0, 1e-3)),
        ];
        for (k, (name, tolerance)) in columns.into_iter().enumerate() {
            if let Some(group) = found.find(name) {
                warnings.push(format!("`{name}` is also a result of the fit, so the group's is called `by.{name}`"));
                found = found.with_columns([group.renamed(&format!("by.{name}"))].into_iter().chain(found.columns()));
            }
            found = found.with(name, fits.iter().map(|fit| fit.ok().map(|values| values[k]))).within(tolerance);
        }
        Ok(found)
    }
}
