//! Each group of rows reduced to one.

use crate::stages::analyse::Failure;
use crate::table::Column;
use crate::table::{Table, Tolerance};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Least {
    /// The column to minimise. Empty cells and NaN never win, and a group that has nothing else is left out.
    pub of: String,
    /// The columns that define a group.
    #[serde(default)]
    pub by: Vec<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Zero {
    /// The column that changes sign.
    pub of: String,
    /// The columns to interpolate linearly there. The first orders the rows. They are empty if there is no change.
    pub along: Vec<String>,
    /// The columns that define a group.
    #[serde(default)]
    pub by: Vec<String>,
}

/// |y| = `factor` × |x|^`power`, by least squares on the logarithms. `scatter` is the root mean square of what is left.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    /// The column of x.
    pub x: String,
    /// The column of y.
    pub y: String,
    /// The columns that define a group.
    #[serde(default)]
    pub by: Vec<String>,
}

/// The groups, and a table of their names.
fn grouped(table: &Table, by: &[String]) -> Result<(Vec<Vec<usize>>, Table), Failure> {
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
        let least = |rows: &Vec<usize>| {
            rows.iter().copied().filter(|&row| !values[row].is_nan()).min_by(|&a, &b| values[a].total_cmp(&values[b]))
        };
        let groups = table.groups(&self.by)?;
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
        let loosened = |column: Column| {
            let is_fixed = column.name() == self.of || self.by.iter().any(|name| name == column.name());
            if is_fixed { column } else { column.within(Tolerance::ANY) }
        };
        Ok(best.with_columns(best.columns().map(loosened)))
    }
}

impl Zero {
    pub fn apply(&self, table: &Table, warnings: &mut Vec<String>) -> Result<Table, Failure> {
        let (mut groups, names) = grouped(table, &self.by)?;
        let values = table.numbers(&self.of)?;
        let order = table.numbers(self.along.first().ok_or("`along` names no column")?)?;
        report_nan(table, &self.of, warnings)?;
        report_nan(table, &self.along[0], warnings)?;
        for rows in groups.iter_mut() {
            rows.retain(|&row| !order[row].is_nan());
            rows.sort_by(|&a, &b| order[a].total_cmp(&order[b]));
        }

        let changes = |pair: &&[usize]| values[pair[0]] * values[pair[1]] <= 0.0 && values[pair[0]] != values[pair[1]];
        self.along.iter().try_fold(names, |found, name| {
            let x = table.numbers(name)?;
            let crossing = |rows: &Vec<usize>| {
                rows.windows(2)
                    .find(changes)
                    .map(|p| x[p[0]] + (x[p[1]] - x[p[0]]) * values[p[0]] / (values[p[0]] - values[p[1]]))
            };
            let own = table.column(name)?.tolerance().unwrap_or(Tolerance::new(0.0, 0.0));
            Ok(found.with(name, groups.iter().map(crossing)).within(own.widest(Tolerance::new(1e-4, 0.0))))
        })
    }
}

impl Fit {
    pub fn apply(&self, table: &Table, warnings: &mut Vec<String>) -> Result<Table, Failure> {
        let (groups, names) = grouped(table, &self.by)?;
        let x = table.numbers(&self.x)?;
        let y = table.numbers(&self.y)?;
        let fit = |rows: &Vec<usize>| {
            let points: Vec<(f64, f64)> = rows.iter().map(|&row| (x[row].abs().ln(), y[row].abs().ln())).collect();
            let mean =
                |f: &dyn Fn(f64, f64) -> f64| points.iter().map(|&(x, y)| f(x, y)).sum::<f64>() / points.len() as f64;
            let x0 = mean(&|x, _| x);
            let y0 = mean(&|_, y| y);
            let power = mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2));
            [power, (y0 - power * x0).exp(), mean(&|x, y| (y - y0 - power * (x - x0)).powi(2)).sqrt()]
                .map(|value| Some(value).filter(|value| value.is_finite()))
        };
        let fits: Vec<_> = groups.iter().map(fit).collect();
        let failed = fits.iter().filter(|fit| fit[0].is_none()).count();
        if failed > 0 {
            let cause = "a value is empty, zero or not finite, or all have one x";
            warnings.push(format!(
                "{failed} of {} fits have no result, since {cause}: drop such rows with `except`",
                fits.len()
            ));
        }

        let columns = [
            ("power", Tolerance::new(0.0, 1e-3)),
            ("factor", Tolerance::new(1e-2, 0.0)),
            ("scatter", Tolerance::new(0.0, 1e-3)),
        ];
        Ok(columns.into_iter().enumerate().fold(names, |found, (k, (name, tolerance))| {
            found.with(name, fits.iter().map(|fit| fit[k])).within(tolerance)
        }))
    }
}
