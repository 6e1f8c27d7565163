//! Whether a stored table agrees with a recomputed one.

use super::{Cell, INFORMATIVE, Table};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// |stored − fresh| may be at most `absolute` + `relative` × |fresh|.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

impl Tolerance {
    /// For values that depend on the path of an iteration, such as its number of steps.
    pub const ANY: Self = Self { relative: 0.0, absolute: f64::MAX };

    pub fn new(relative: f64, absolute: f64) -> Self {
        Self { relative, absolute: if absolute.is_finite() { absolute } else { f64::MAX } }
    }

    pub fn widest(self, other: Self) -> Self {
        Self { relative: self.relative.max(other.relative), absolute: self.absolute.max(other.absolute) }
    }
}

/// The difference that uses most of its tolerance, as (share used, description); or what differs.
///
/// The tolerances are the fresh table's, so that a stored table cannot excuse itself. Columns that a
/// later release added are passed over.
pub fn compare(stored: &Table, fresh: &Table) -> Result<Option<(f64, String)>, String> {
    if fresh.metadata.contains_key(INFORMATIVE) {
        return Ok(None);
    }
    if stored.rows() != fresh.rows() {
        return Err(format!("{} rows against {}", stored.rows(), fresh.rows()));
    }
    for (key, value) in &stored.metadata {
        let json = |text: &String| serde_json::from_str::<Value>(text).ok();
        if json(value).is_some_and(|a| !fresh.metadata.get(key).and_then(json).is_some_and(|b| alike(&a, &b))) {
            return Err(format!("the metadata `{key}` differ"));
        }
    }
    let mut worst: Option<(f64, String)> = None;
    for column in &stored.columns {
        let other = fresh.column(&column.name)?;
        let size = other.cells.iter().filter_map(Cell::number).fold(0.0, |most, x| x.abs().max(most));
        let tolerance = other.tolerance.unwrap_or(Tolerance::new(1e-9, 1e-12 * size));
        for (a, b) in column
            .cells
            .iter()
            .zip(&other.cells)
            .filter(|(a, b)| tolerance != Tolerance::ANY && a != b && a.exact() != b.exact())
        {
            let (difference, allowed) = match (a.number(), b.number()) {
                (Some(a), Some(b)) => ((a - b).abs(), tolerance.absolute + tolerance.relative * b.abs()),
                _ => (f64::NAN, 0.0),
            };
            if difference > allowed || difference.is_nan() {
                return Err(format!("`{}` is {} in the archive, and {} recomputed", column.name, a.exact(), b.exact()));
            }
            if worst.as_ref().is_none_or(|(share, _)| difference / allowed > *share) {
                worst = Some((
                    difference / allowed,
                    format!("`{}` differs by {difference:.1e}, where {allowed:.1e} is allowed", column.name),
                ));
            }
        }
    }
    Ok(worst)
}

fn alike(stored: &Value, fresh: &Value) -> bool {
    match (stored, fresh) {
        (Value::Number(a), Value::Number(b)) => {
            a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 1e-12 * b.abs())
        }
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| alike(a, b)),
        (Value::Object(a), Value::Object(b)) => a.iter().all(|(key, a)| b.get(key).is_some_and(|b| alike(a, b))),
        _ => stored == fresh,
    }
}
