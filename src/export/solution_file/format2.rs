//! Formats 2 and 3: what was asked for is in the metadata, and what was solved for in named rows.
//!
//! Format 2 holds puncture data. Format 3 adds radial maps of several scales, and free waves on any interior.

use super::fields::Fields;
use super::labels::{KEY, damaged};
use crate::deform::{
    Charges, Field, Form, FreeWaves, Glued, Gluing, Interior, PerField, RegularPart, ShellSeries, Solution,
};
use crate::geometry::{Motion, Profile, Shell, Weight};
use crate::punctures::{Expansion, Punctures, RadialMap, Term};
use crate::spectral::Gegenbauer;
use crate::table::Table;
use crate::waves::{PerSector, Sector};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
struct Description {
    version: u32,
    holes: Vec<Motion>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gluing: Option<Join>,
}

#[derive(Serialize, Deserialize)]
struct Join {
    shell: Shell,
    blend_order: u32,
    weight: Weight,
    /// The radial polynomials of u and X are orthogonal under (1 − ν²) to this power.
    family: f64,
    /// If it is in closed form. There are then no `holes`, and no rows of punctures.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    interior: Option<Interior>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    free_waves: bool,
}

const CORRECTION: PerField<&str> = PerField { potential: "u", radial: "x_radial", polar: "x_polar", axial: "x_axial" };
const WAVES: PerSector<&str> = PerSector { metric: "wave_metric", even: "wave_even", odd: "wave_odd" };

/// Format 2 holds only radial maps of one scale.
fn has_single_scales(data: &Punctures) -> bool {
    data.expansions.iter().all(|expansion| expansion.map.terms.len() == 1)
}

fn put_maps(fields: &mut Fields, data: &Punctures) {
    let maps = data.expansions.iter().map(|expansion| &expansion.map.terms);
    if has_single_scales(data) {
        return fields.put("scales", &maps.map(|terms| terms[0].scale).collect::<Vec<_>>());
    }
    for (k, terms) in maps.enumerate() {
        fields.put(&format!("scales_{k}"), &terms.iter().map(|term| term.scale).collect::<Vec<_>>());
        fields.put(&format!("weights_{k}"), &terms.iter().map(|term| term.weight).collect::<Vec<_>>());
    }
}

/// The map of hole `k` among `count`.
fn map(fields: &Fields, k: usize, count: usize) -> Result<RadialMap, String> {
    let Some(scales) = fields.find(&format!("scales_{k}")).filter(|scales| !scales.is_empty()) else {
        return Ok(RadialMap::single(fields.list("scales", count)?[k]));
    };
    let weights = fields.list(&format!("weights_{k}"), scales.len())?;
    Ok(RadialMap { terms: scales.iter().zip(weights).map(|(&scale, &weight)| Term { scale, weight }).collect() })
}

fn put_punctures(fields: &mut Fields, data: &Punctures) {
    fields.put("energy", &[data.energy]);
    fields.put("bare_masses", &data.masses);
    fields.put("axes", data.axes.transpose().as_slice());
    put_maps(fields, data);
    for (k, expansion) in data.expansions.iter().enumerate() {
        fields.put_series(&format!("hole_{k}"), &expansion.series);
    }
}

fn punctures(fields: &Fields, holes: Vec<Motion>) -> Result<Punctures, String> {
    let count = if holes.iter().all(Motion::is_at_rest) { 0 } else { holes.len() };
    let expansion = |k| Ok(Expansion { map: map(fields, k, count)?, series: fields.series(&format!("hole_{k}"))? });
    let expansions: Vec<Expansion> = (0..count).map(expansion).collect::<Result<_, String>>()?;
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

fn regular(fields: &Fields, shell: Shell) -> Result<ShellSeries, String> {
    Ok(ShellSeries::new(shell, Gegenbauer::CHEBYSHEV, fields.series("regular")?))
}

fn put_glued(fields: &mut Fields, glued: &Glued) -> Join {
    let Glued { gluing, profile, regular_part, correction, .. } = glued;
    fields.put_series("regular", &regular_part.terms);
    fields.put("delta_mass", &[gluing.exterior.delta_mass]);
    fields.put("centre", &gluing.exterior.centre);
    fields.put("momentum", &gluing.exterior.momentum);
    fields.put("spin", &gluing.exterior.spin);
    for field in Field::ALL {
        fields.put_series(CORRECTION[field], &correction[field].terms);
    }
    if let Some(waves) = &gluing.free_waves {
        for sector in Sector::ALL {
            fields.put_series(WAVES[sector], &waves[sector].terms);
        }
    }

    Join {
        shell: profile.shell,
        blend_order: gluing.blend_order as u32,
        weight: profile.weight,
        family: correction.potential.family,
        interior: Some(gluing.interior.clone()).filter(Interior::is_time_symmetric),
        free_waves: gluing.free_waves.is_some(),
    }
}

fn free_waves(fields: &Fields, shell: Shell) -> Result<Arc<FreeWaves>, String> {
    let mut waves = PerSector::from_fn(|_| ShellSeries::zero(shell));
    for sector in Sector::ALL {
        waves[sector] = ShellSeries::new(shell, Gegenbauer::CHEBYSHEV, fields.series(WAVES[sector])?);
    }
    Ok(waves.into())
}

fn glued(fields: &Fields, holes: Vec<Motion>, join: Join) -> Result<Glued, Box<dyn Error>> {
    let Join { shell, blend_order, weight, family, .. } = join;
    let interior = match join.interior {
        Some(interior) => interior,
        None => Interior::solved(punctures(fields, holes)?.into(), 0.0)?,
    };
    let free_waves = join.free_waves.then(|| free_waves(fields, shell)).transpose()?;
    let triple = |name: &str| fields.list(name, 3).map(|values| [values[0], values[1], values[2]]);
    let exterior = Charges {
        delta_mass: fields.list("delta_mass", 1)?[0],
        centre: triple("centre")?,
        momentum: triple("momentum")?,
        spin: triple("spin")?,
    };
    let gluing = Gluing { exterior, free_waves, ..Gluing::new(interior, blend_order)? };

    let mut correction = PerField::from_fn(|_| ShellSeries::zero(shell));
    for field in Field::ALL {
        correction[field] = ShellSeries::new(shell, family, fields.series(CORRECTION[field])?);
    }
    Ok(Glued::new(gluing, Profile::new(shell, weight), regular(fields, shell)?, correction))
}

fn described(fields: &Fields, punctures: Option<&Punctures>, gluing: Option<Join>) -> Table {
    let has_free_waves = gluing.as_ref().is_some_and(|join| join.free_waves);
    let version = if punctures.is_some_and(has_single_scales) && !has_free_waves { 2 } else { 3 };
    let holes = punctures.map(|data| data.motions.clone()).unwrap_or_default();
    fields.table(serde_json::json!(Description { version, holes, gluing }).to_string())
}

pub fn unglued_table(data: &Punctures) -> Table {
    let mut fields = Fields::default();
    put_punctures(&mut fields, data);
    described(&fields, Some(data), None)
}

/// `noise` is the round-off of the free waves, as a fraction of the signal.
pub fn glued_table(glued: &Glued, noise: f64) -> Table {
    let mut fields = Fields::default();
    if glued.gluing.free_waves.is_some() {
        fields.noise = noise;
    }
    let punctures = match glued.gluing.interior.form() {
        Form::Solved(solved) => Some(&*solved.punctures),
        Form::Closed(_) => None,
    };
    if let Some(punctures) = punctures {
        put_punctures(&mut fields, punctures);
    }
    let join = put_glued(&mut fields, glued);
    described(&fields, punctures, Some(join))
}

pub fn read(table: &Table, text: &str) -> Result<Solution, Box<dyn Error>> {
    let fields = Fields::read(table, text)?;
    let description: Description = serde_json::from_str(text).map_err(|error| damaged(&error))?;

    Ok(match description.gluing {
        Some(join) => Solution::glued(glued(&fields, description.holes, join)?),
        None => Solution::unglued(punctures(&fields, description.holes)?.into()),
    })
}

/// Punctures with their series on a shell, on their way from one stage to the next.
pub struct StoredInterior {
    pub punctures: Arc<Punctures>,
    pub energy_error: f64,
    pub regular_part: RegularPart,
}

pub fn interior_table(StoredInterior { punctures, energy_error, regular_part }: &StoredInterior) -> Table {
    let mut fields = Fields::default();
    put_punctures(&mut fields, punctures);
    fields.put_series("regular", &regular_part.series.terms);
    fields.put("errors", &[regular_part.violation, *energy_error, regular_part.edge_violation]);
    described(&fields, Some(punctures), None)
}

pub fn read_interior(table: &Table, shell: Shell) -> Result<StoredInterior, Box<dyn Error>> {
    let text = table.metadata.get(KEY).ok_or("the interior has no description")?;
    let fields = Fields::read(table, text)?;
    let punctures = punctures(&fields, serde_json::from_str::<Description>(text)?.holes)?.into();
    let errors = fields.list("errors", 3)?;
    let regular_part = RegularPart {
        series: regular(&fields, shell)?,
        violation: errors[0],
        edge_violation: errors[2],
        truncation: 0.0,
    };
    Ok(StoredInterior { punctures, energy_error: errors[1], regular_part })
}
