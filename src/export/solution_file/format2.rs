//! Format 2, for puncture data: what was asked for is in the metadata, and what was solved for in named rows.

use super::fields::Fields;
use super::labels::damaged;
use crate::deform::{Parts, Solution};
use crate::geometry::Motion;
use crate::punctures::{Expansion, Punctures};
use crate::table::Table;
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};
use std::error::Error;

#[derive(Serialize, Deserialize)]
struct Description {
    version: u32,
    holes: Vec<Motion>,
}

fn put_punctures(fields: &mut Fields, data: &Punctures) {
    fields.put("energy", &[data.energy]);
    fields.put("bare_masses", &data.masses);
    fields.put("axes", data.axes.transpose().as_slice());
    fields.put("scales", &data.expansions.iter().map(|expansion| expansion.scale).collect::<Vec<_>>());
    for (k, expansion) in data.expansions.iter().enumerate() {
        fields.put_series(&format!("hole_{k}"), &expansion.series);
    }
}

fn punctures(fields: &Fields, holes: Vec<Motion>) -> Result<Punctures, String> {
    let count = if holes.iter().all(Motion::is_at_rest) { 0 } else { holes.len() };
    let expansion = |(k, &scale): (usize, &f64)| Ok(Expansion { scale, series: fields.series(&format!("hole_{k}"))? });
    let expansions: Vec<Expansion> =
        fields.list("scales", count)?.iter().enumerate().map(expansion).collect::<Result<_, String>>()?;
    if expansions.windows(2).any(|pair| pair[0].series.radial() != pair[1].series.radial()) {
        return Err(damaged(&"the holes' series differ in length"));
    }
    let masses = fields.list("bare_masses", holes.len())?.into();
    Ok(Punctures::new(
        holes,
        masses,
        fields.list("energy", 1)?[0],
        Matrix3::from_row_slice(fields.list("axes", 9)?),
        expansions,
    ))
}

pub fn table(parts: &Parts) -> Table {
    let mut fields = Fields::default();
    let mut description = Description { version: 2, holes: Vec::new() };
    if let Parts::Unglued(data) = parts {
        description.holes = data.motions.clone();
        put_punctures(&mut fields, data);
    }
    fields.table(serde_json::json!(description).to_string())
}

pub fn read(table: &Table, text: &str) -> Result<Solution, Box<dyn Error>> {
    let fields = Fields::read(table, text)?;
    let description: Description = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    Ok(Solution::unglued(punctures(&fields, description.holes)?.into()))
}
