//! A list of holes, as an experiment file gives it.

use crate::engine::stage::SettingDiagnostic;
use crate::geometry::{Invalid, Motion};
use crate::punctures::{Binary, Mass, Puncture, check_count};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A puncture.
// One at rest is stored with its mass and position alone, as in the earliest archives.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hole {
    /// The hole's bare mass, above zero: the m of m/2r. Give one of `mass`, `target_mass` and `horizon_mass`.
    mass: Option<f64>,
    /// In place of `mass`, the hole's own ADM mass at its puncture, for which the bare mass is solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    target_mass: Option<f64>,
    /// In place of `mass`, the Christodoulou mass of the hole's apparent horizon, for which the bare mass is solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    horizon_mass: Option<f64>,
    /// The hole's position, `[x, y, z]`. Required, unless the item is a `binary`.
    position: Option<[f64; 3]>,
    /// The hole's momentum, `[x, y, z]`. By default zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    momentum: Option<[f64; 3]>,
    /// The hole's angular momentum S, not S/M², as `[x, y, z]`. By default zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    spin: Option<[f64; 3]>,
    /// Two holes on an orbit about +z, whose target masses add up to 1. An item with `binary` takes no other key.
    #[serde(skip_serializing_if = "Option::is_none")]
    binary: Option<Binary>,
}

impl From<&Puncture> for Hole {
    fn from(Puncture { mass, motion }: &Puncture) -> Self {
        let unless_zero = |vector: [f64; 3]| (vector != [0.0; 3]).then(|| vector.map(|x| x + 0.0));
        let given_as = |kind: fn(f64) -> Mass| (kind(mass.value()) == *mass).then_some(mass.value());
        let position = Some(motion.position.map(|x| x + 0.0));
        Self {
            mass: given_as(Mass::Bare),
            target_mass: given_as(Mass::Target),
            horizon_mass: given_as(Mass::Horizon),
            position,
            momentum: unless_zero(motion.momentum),
            spin: unless_zero(motion.spin),
            binary: None,
        }
    }
}

impl Hole {
    fn punctures(&self, path: &str) -> Result<Vec<Puncture>, SettingDiagnostic> {
        let diagnostic = |cause: &str| SettingDiagnostic::new(path, cause);
        if let Some(binary) = &self.binary {
            if *self != (Self { binary: self.binary, ..Self::default() }) {
                return Err(diagnostic("`binary` stands for two whole holes: give it alone"));
            }
            return binary
                .holes()
                .map(Vec::from)
                .map_err(|cause| SettingDiagnostic::new(&format!("{path}.binary"), cause));
        }

        let masses = [
            ("mass", self.mass.map(Mass::Bare)),
            ("target_mass", self.target_mass.map(Mass::Target)),
            ("horizon_mass", self.horizon_mass.map(Mass::Horizon)),
        ];
        let (key, mass) = match Vec::from_iter(masses.into_iter().filter_map(|(key, mass)| Some((key, mass?))))[..] {
            [given] => given,
            [] => return Err(diagnostic("the key `mass` is missing: give it, or `target_mass` or `horizon_mass`")),
            [(first, _), (second, _), ..] => {
                return Err(diagnostic(&format!("`{first}` and `{second}` cannot both be given")));
            }
        };
        let position = self.position.ok_or_else(|| diagnostic("the key `position` is missing"))?;
        let motion =
            Motion { position, momentum: self.momentum.unwrap_or_default(), spin: self.spin.unwrap_or_default() };
        Ok(vec![
            Puncture::new(mass, motion)
                .map_err(|cause: Invalid| SettingDiagnostic::new(&format!("{path}.{key}"), cause))?,
        ])
    }
}

/// The punctures that a stage's `holes` stand for. Every kind reads them here, and so keeps the limit on their number.
pub fn punctures(holes: &[Hole]) -> Result<Vec<Puncture>, SettingDiagnostic> {
    let count = holes.iter().map(|hole| if hole.binary.is_some() { 2 } else { 1 }).sum();
    check_count(count).map_err(|cause| SettingDiagnostic::new("holes", cause))?;

    let each = holes.iter().enumerate().map(|(k, hole)| hole.punctures(&format!("holes.{k}")));
    Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
}

/// The binary, if that is all there is.
pub fn lone_binary(holes: &[Hole]) -> Option<Binary> {
    if let [hole] = holes { hole.binary } else { None }
}

/// The same holes in one spelling, with each binary as two.
pub fn spelled_out(holes: &[Hole]) -> Result<Vec<Hole>, SettingDiagnostic> {
    Ok(punctures(holes)?.iter().map(Hole::from).collect())
}
