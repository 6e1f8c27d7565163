//! The rows of a large table that a panel needs in order to look the same.

use super::panel::Panel;
use crate::table::{Table, TableError};

/// A panel with no more rows than this is drawn whole.
const MOST_ROWS: usize = 20_000;
/// A map is then drawn on at most this many tiles a side.
const TILES: usize = 100;
/// The same for the strips of all curves together. A panel is 825 pixels wide in the PNG.
const STRIPS: usize = 4000;

/// Each value's place among `count` equal parts of their span; `None` if it is not finite.
fn parts(values: &[f64], count: usize) -> impl Fn(usize) -> Option<usize> {
    let finite = || values.iter().copied().filter(|x| x.is_finite());
    let low = finite().fold(f64::INFINITY, f64::min);
    let span = finite().fold(low, f64::max) - low;
    move |row| values[row].is_finite().then(|| (((values[row] - low) / span * count as f64) as usize).min(count - 1))
}

/// In each strip of x, each curve keeps its first, last, least and largest point.
fn curve_rows(panel: &Panel, table: &Table, x: &[f64], y: &[f64]) -> Result<Vec<usize>, TableError> {
    let curves = table.groups(&panel.group.iter().chain(&panel.dash).cloned().collect::<Vec<_>>())?;
    let count = (STRIPS / curves.len()).clamp(100, 1650);
    let strip = parts(x, count);
    let mut kept = Vec::new();
    for rows in curves {
        let mut strips: Vec<Option<[usize; 4]>> = vec![None; count];
        for (row, k) in rows.into_iter().filter(|&row| y[row].is_finite()).filter_map(|row| Some((row, strip(row)?))) {
            let [first, last, least, largest] = strips[k].get_or_insert([row; 4]);
            let contests = [
                (x[row] < x[*first], first),
                (x[row] > x[*last], last),
                (y[row] < y[*least], least),
                (y[row] > y[*largest], largest),
            ];
            for (is_beyond, known) in contests {
                if is_beyond {
                    *known = row;
                }
            }
        }
        kept.extend(strips.into_iter().flatten().flatten());
    }
    Ok(kept)
}

/// Each tile keeps the point that lies farthest from the mean height.
fn map_rows(x: &[f64], y: &[f64], z: &[f64]) -> Vec<usize> {
    let finite = || z.iter().filter(|z| z.is_finite());
    let mean = finite().sum::<f64>() / finite().count() as f64;
    let across = parts(x, TILES);
    let up = parts(y, TILES);
    let mut tiles: Vec<Option<usize>> = vec![None; TILES * TILES];
    for (row, i, j) in
        (0..z.len()).filter(|&row| z[row].is_finite()).filter_map(|row| Some((row, across(row)?, up(row)?)))
    {
        let known = tiles[i * TILES + j].get_or_insert(row);
        if (z[row] - mean).abs() > (z[*known] - mean).abs() {
            *known = row;
        }
    }
    tiles.into_iter().flatten().collect()
}

/// Moves each value to the middle of its tile, so that thinned points lie on a grid again.
pub fn snap_to_tiles(values: &mut [f64]) {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let span = values.iter().copied().fold(low, f64::max) - low;
    let tiles: Vec<Option<usize>> = (0..values.len()).map(parts(values, TILES)).collect();
    for (value, tile) in values.iter_mut().zip(tiles) {
        *value = tile.map_or(f64::NAN, |tile| low + span * (tile as f64 + 0.5) / TILES as f64);
    }
}

/// `None` if the table is small. No spike is lost.
pub fn thinned(panel: &Panel, table: &Table) -> Result<Option<Table>, TableError> {
    if table.rows() <= MOST_ROWS {
        return Ok(None);
    }
    let x = panel.x_scale.positions(table.numbers(&panel.x)?);
    let y = panel.y_scale.positions(table.numbers(&panel.y)?);
    let mut rows = match &panel.z {
        Some(z) => map_rows(&x, &y, &panel.z_scale.positions(table.numbers(z)?)),
        None => curve_rows(panel, table, &x, &y)?,
    };
    rows.sort();
    rows.dedup();
    Ok(Some(table.take(&rows)))
}
