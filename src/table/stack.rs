//! Tables, one below the other.

use super::column::Column;
use super::frame::{INFORMATIVE, Table};
use super::tolerance::Tolerance;
use arrow::array::{Array, ArrayRef, new_null_array};
use arrow::compute::concat;
use std::collections::HashSet;

/// A table's share of a column.
struct Part {
    rows: usize,
    /// `None` if the table lacks the column, or has only nulls in it.
    column: Option<Column>,
}

/// Each row of each part.
fn cells<T>(parts: &[Part], cell: impl Fn(&Column, usize) -> Option<T> + Copy) -> impl Iterator<Item = Option<T>> {
    parts.iter().flat_map(move |part| {
        (0..part.rows).map(move |row| cell(part.column.as_ref().filter(|column| !column.is_null(row))?, row))
    })
}

/// Whether a double holds each of its numbers.
fn fits_a_double(column: &Column) -> bool {
    let exact = |row| column.number(row).is_none_or(|value| value.abs() < 2f64.powi(53));
    let kind = column.array.data_type();
    kind.is_floating() || (kind.is_integer() && (0..column.rows()).all(exact))
}

/// Parts of one type keep it. Otherwise they become doubles where those lose nothing, and else text.
fn joined(first: &Column, parts: &[Part]) -> Column {
    let present = || parts.iter().filter_map(|part| part.column.as_ref());
    let model = present().next().unwrap_or(first);
    let kind = model.array.data_type();
    if present().all(|column| column.array.data_type() == kind && column.decimals() == model.decimals()) {
        let array = |part: &Part| {
            part.column.as_ref().map_or_else(|| new_null_array(kind, part.rows), |column| column.array.clone())
        };
        let arrays: Vec<ArrayRef> = parts.iter().map(array).collect();
        if let Ok(array) = concat(&arrays.iter().map(AsRef::as_ref).collect::<Vec<&dyn Array>>()) {
            return Column { field: model.field.clone(), array };
        }
    }

    if present().all(fits_a_double) && present().any(|column| column.decimals() > 0) {
        let texts: Vec<String> =
            cells(parts, |column, row| Some(column.exact(row))).map(Option::unwrap_or_default).collect();
        Column::from_texts(first.name(), texts.iter())
    } else if present().all(fits_a_double) {
        Column::new(first.name(), cells(parts, Column::number))
    } else {
        Column::new(first.name(), cells(parts, |column, row| Some(column.exact(row))))
    }
}

impl Table {
    /// A column that a table lacks is empty in its rows.
    pub fn stack(tables: &[Self]) -> Self {
        let mut seen = HashSet::new();
        let firsts = tables.iter().flat_map(Self::columns).filter(|column| seen.insert(column.name().to_owned()));
        let stacked = |first: Column| {
            let named = |table: &Self| table.columns().find(|column| column.name() == first.name());
            let part = |table: &Self| Part {
                rows: table.rows(),
                column: named(table).filter(|column| column.array.logical_null_count() < column.rows()),
            };
            let parts: Vec<Part> = tables.iter().map(part).collect();
            let tolerance = tables.iter().filter_map(|table| named(table)?.tolerance()).reduce(Tolerance::widest);
            joined(&first, &parts).within(tolerance)
        };
        let mut all = Self::new(firsts.map(stacked).collect());
        all.metadata =
            tables.iter().flat_map(|table| table.metadata.clone()).filter(|(key, _)| key == INFORMATIVE).collect();
        all
    }
}
