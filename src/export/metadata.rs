//! `TwoPunctures.bbh`: the holes and the charges, under the keys that the thorn TwoPunctures writes.

use super::holes::{angular_momentum, holes};
use crate::deform::Solution;
use crate::geometry::{Invalid, require};
use crate::text::exact;
use nalgebra::Vector3;

/// How the line starts that tells glued data from plain ones.
pub const GLUED_COMMENT: &str = "# They are glued across the shell";

fn scalar(key: &str, value: f64) -> String {
    format!("initial-{key} = {}\n", exact(value + 0.0))
}

fn vector(key: &str, values: [f64; 3]) -> String {
    ["x", "y", "z"].iter().zip(values).map(|(axis, value)| scalar(&format!("{key}{axis}"), value)).collect()
}

/// The file's text.
#[doc(hidden)]
pub fn metadata(solution: &Solution) -> Result<String, Invalid> {
    let holes = holes(solution);
    require!(!holes.is_empty(), "the interior is a formula, so its holes are not known")?;

    let mut text = String::from("# Initial data from harness, under the keys of the thorn TwoPunctures.\n");
    let [inner, outer] = <[f64; 2]>::from(solution.shell());
    if inner.is_finite() {
        text += &format!("{GLUED_COMMENT} [{}, {}].\n", exact(inner), exact(outer));
        text += "# The ADM energy and angular momentum are the exterior's.\n";
    }

    text += "\n[metadata]\n";
    text += &scalar("ADM-energy", solution.energy());
    text += &vector("ADM-angular-momentum", angular_momentum(solution).into());
    if let [first, second] = &holes[..] {
        text += &scalar("separation", (Vector3::from(first.position) - Vector3::from(second.position)).norm());
    }
    // Beyond either of Misner's throats lies the whole wormhole, so the mass there is not one hole's.
    let are_punctures = !solution.is_misners();
    text += match are_punctures {
        true => "initial-data-type = Bowen-York\ninitial-data-bibtex-keys = Bowen:1980yu Brandt:1997tf\n",
        false => "initial-data-type = Misner\n",
    };
    for (number, hole) in (1..).zip(&holes) {
        text += &vector(&format!("bh-position{number}"), hole.position);
        text += &vector(&format!("bh-momentum{number}"), hole.momentum);
        text += &vector(&format!("bh-spin{number}"), hole.spin);
        if are_punctures {
            text += &scalar(&format!("bh-puncture-adm-mass{number}"), hole.puncture_mass);
            text += &scalar(&format!("bh-puncture-bare-mass{number}"), hole.bare_mass);
        }
    }
    Ok(text)
}
