//! What a reader of a gluing's summary should know, though the data are sound.

use crate::deform::Shaping;
use crate::engine::stage::Results;
use crate::text::rounded;
use crate::waves::Balance;

fn number(summary: &Results, name: &str) -> Option<f64> {
    summary.get(name)?.as_f64()
}

/// `None` unless the exterior was solved for, and the burst measured.
pub fn balance(summary: &Results) -> Option<Balance> {
    Some(Balance {
        found: number(summary, "delta_rest_mass")?,
        error: number(summary, "delta_mass_error")?,
        expected: number(summary, "perturbative_delta_mass")?,
        burst_energy: number(summary, "burst_energy")?,
    })
}

/// If δM is too small to be measured.
fn unmeasured(summary: &Results) -> Option<String> {
    let error = number(summary, "delta_mass_error")?;
    let found = number(summary, "delta_mass")?;
    // Without a wavelength there is no burst, and δM is zero.
    number(summary, "wavelength").filter(|_| found.abs() < error).map(|_| {
        let [found, error] = [found, error].map(|value| rounded(value, 2));
        let theory = number(summary, "perturbative_delta_mass")
            .map_or(String::new(), |expected| format!(", and perturbation theory gives {}", rounded(expected, 2)));
        format!(
            "δM = {found} is below its own round-off and error of {error}, and only a bound. The data are sound{theory}"
        )
    })
}

pub fn notes(summary: &Results) -> Vec<String> {
    let is_shaped = summary.get("shaped").is_some_and(|shaped| *shaped == true);
    let spoiled = balance(summary).filter(|_| is_shaped).and_then(Shaping::doubt);
    unmeasured(summary).into_iter().chain(spoiled).collect()
}
