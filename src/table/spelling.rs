//! Numbers as programs write them.

use crate::text;

/// The key of a field's metadata that holds the least number of decimals that its numbers are written with.
pub const DECIMALS: &str = "decimals";

/// A number as programs write one. Past two digits Fortran drops the exponent's letter: `1.0-100`.
pub fn number(cell: &str) -> Option<f64> {
    text::number(cell).or_else(|| {
        let (mantissa, exponent) = cell.split_at_checked(cell.len().checked_sub(4)?)?;
        let is_fortran = mantissa.contains('.') && exponent.starts_with(['+', '-']);
        format!("{mantissa}e{exponent}").parse().ok().filter(|_| is_fortran)
    })
}

/// The shortest text of a number, filled up with zeros.
pub fn padded(shortest: String, decimals: usize) -> String {
    match shortest.split_once('.') {
        _ if decimals == 0 || !text::is_plain_decimal(&shortest) => shortest,
        Some((whole, fraction)) => format!("{whole}.{fraction:0<decimals$}"),
        None => format!("{shortest}.{:0<decimals$}", ""),
    }
}
