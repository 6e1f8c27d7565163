//! `where` and `except`.

use crate::table::{Column, Table, TableError};
use crate::text::{self, AsWritten};
use serde_json::Value;
use std::collections::BTreeMap;

pub type Conditions = BTreeMap<String, AsWritten>;

/// The rows that hold this one value. In a column of text, 1.10 is 1.1 only if no row says 1.10.
fn holding(column: &Column, wanted: &Value) -> Vec<bool> {
    let label = text::label(wanted);
    let rows = || 0..column.rows();
    let by_number = |number: f64| rows().map(|row| column.number(row) == Some(number)).collect();
    match text::number(&label) {
        _ if wanted.is_null() => rows().map(|row| column.is_null(row)).collect(),
        Some(number) if column.is_numeric() && !number.is_nan() && number.abs() < 9e15 => by_number(number),
        number => {
            let by_text: Vec<bool> = rows().map(|row| column.exact(row) == label).collect();
            number.filter(|_| !by_text.contains(&true) && !text::is_identifier(&label)).map_or(by_text, by_number)
        }
    }
}

/// The rows that hold this value, or one of these. A value that none holds is added to `absent`.
fn matching(column: &Column, wanted: &Value, absent: &mut Vec<String>) -> Vec<bool> {
    let mut found =
        if wanted.is_array() && column.is_numeric() { vec![false; column.rows()] } else { holding(column, wanted) };
    match wanted.as_array().filter(|_| !found.contains(&true)) {
        Some(choices) => {
            for choice in choices {
                found =
                    found.iter().zip(matching(column, choice, absent)).map(|(before, now)| *before || now).collect();
            }
        }
        None if !found.contains(&true) => {
            absent.push(format!("no row has `{}` = {}", column.name(), text::excerpt(&text::label(wanted))))
        }
        None => {}
    }
    found
}

fn meeting(table: &Table, conditions: &Conditions, absent: &mut Vec<String>) -> Result<Vec<bool>, TableError> {
    let mut all = vec![true; table.rows()];
    for (name, AsWritten(wanted)) in conditions {
        all = all
            .iter()
            .zip(matching(&table.column(name)?, wanted, absent))
            .map(|(before, now)| *before && now)
            .collect();
    }
    Ok(all)
}

/// Warns of each condition that no row meets, and of a table that has no rows left.
pub fn filtered(
    table: &Table,
    only: &Conditions,
    except: &Conditions,
    warnings: &mut Vec<String>,
) -> Result<Table, TableError> {
    let mut absent = Vec::new();
    let kept = if only.is_empty() && except.is_empty() {
        table.clone()
    } else {
        let kept = meeting(table, only, &mut absent)?;
        let dropped = meeting(table, except, &mut absent)?;
        table.take(
            &(0..table.rows()).filter(|&row| kept[row] && (except.is_empty() || !dropped[row])).collect::<Vec<_>>(),
        )
    };

    if kept.rows() == 0 {
        absent.push("it is empty".into());
    }
    if !absent.is_empty() {
        warnings.push(format!("{}: correct its input or its `where`, or add `optional: true`", absent.join(", and ")));
    }
    Ok(kept)
}
