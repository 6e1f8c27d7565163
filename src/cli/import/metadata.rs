//! `TwoPunctures.bbh`, in which the thorn records the holes that it solved for.

use super::hole::{Diagnostic, Hole, Imported};
use super::two_punctures::unhonoured;
use crate::export::GLUED_COMMENT;
use crate::text;
use std::collections::BTreeMap;

const SECTION: &str = "[metadata]";
const OF_A_HOLE: &str = "initial-bh-";
/// How the keys start that follow from the holes, or describe them in words.
const DERIVED: [&str; 3] = ["initial-adm-", "initial-separation", "initial-data-"];

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let codes = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    (1..).zip(codes).filter(|(_, code)| !code.is_empty())
}

pub fn is_its_file(text: &str) -> bool {
    lines(text).any(|(_, line)| line.eq_ignore_ascii_case(SECTION))
}

/// The line and the value of each key that has not been used yet, in lower case.
struct Entries<'a>(BTreeMap<String, (usize, &'a str)>);

impl Entries<'_> {
    fn number(&mut self, key: &str) -> Result<Option<f64>, Diagnostic> {
        let Some((line, value)) = self.0.remove(key) else { return Ok(None) };
        let number = text::number(value).filter(|number| number.is_finite());
        number.map(Some).ok_or_else(|| (line, format!("`{key}` must be a number, not `{}`", text::excerpt(value))))
    }

    /// `line` is where the hole is first named.
    fn vector(&mut self, name: &str, hole: usize, line: usize) -> Result<[f64; 3], Diagnostic> {
        let [x, y, z] = ["x", "y", "z"].map(|axis| {
            let key = format!("{OF_A_HOLE}{name}{hole}{axis}");
            self.number(&key)?.ok_or_else(|| (line, format!("`{key}` is missing")))
        });
        Ok([x?, y?, z?])
    }

    /// The bare mass gives the very data that the thorn made, so the ADM mass serves only without it.
    fn hole(&mut self, hole: usize, line: usize) -> Result<Hole, Diagnostic> {
        let [bare, own] = ["bare", "adm"].map(|kind| format!("{OF_A_HOLE}puncture-{kind}-mass{hole}"));
        let (is_bare, mass) = match (self.number(&bare)?, self.number(&own)) {
            (Some(mass), _) => (true, mass),
            (None, own) => (false, own?.ok_or_else(|| (line, format!("`{bare}` is missing")))?),
        };
        let position = self.vector("position", hole, line)?;
        let momentum = self.vector("momentum", hole, line)?;
        let read = Hole { is_bare, mass, position, momentum, spin: self.vector("spin", hole, line)? };
        if read.exists() && mass <= 0.0 {
            return Err((line, format!("the mass of hole {hole} must be positive, not {}", text::exact(mass))));
        }
        Ok(read)
    }
}

/// The number of the hole that a key is about.
fn hole_of(key: &str) -> Option<usize> {
    let rest = key.strip_prefix(OF_A_HOLE)?;
    rest.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok()
}

pub fn read(text: &str) -> Result<Imported, Diagnostic> {
    let mut entries = Entries(BTreeMap::new());
    let mut first_lines = BTreeMap::new();
    let glued = (1..).zip(text.lines()).find(|(_, line)| line.starts_with(GLUED_COMMENT));
    let cause = "the data were glued, but the experiment solves for the holes alone, so its energy will differ";
    let mut warnings = Vec::from_iter(glued.map(|(line, _)| (line, cause.into())));
    let mut is_inside = false;
    for (line, code) in lines(text) {
        if code.starts_with('[') {
            is_inside = code.eq_ignore_ascii_case(SECTION);
        } else if !is_inside {
            warnings.push((line, unhonoured(code, &format!("it is not under `{SECTION}`"))));
        } else {
            let expected = || (line, format!("expected `key = value`, found `{}`", text::excerpt(code)));
            let (key, value) = code.split_once('=').ok_or_else(expected)?;
            let key = key.trim().to_lowercase();
            if let Some(hole) = hole_of(&key) {
                first_lines.entry(hole).or_insert(line);
            }
            if let Some((earlier, _)) = entries.0.get(&key).filter(|(_, before)| *before != value.trim()) {
                let key = text::excerpt(&key);
                return Err((line, format!("`{key}` was already set to another value on line {earlier}")));
            }
            entries.0.insert(key, (line, value.trim()));
        }
    }

    let holes = first_lines.into_iter().map(|(hole, line)| entries.hole(hole, line)).collect::<Result<_, _>>()?;
    let energy = entries.number("initial-adm-energy").unwrap_or_default();
    for (key, (line, value)) in entries.0 {
        if key == "initial-data-type" && !value.eq_ignore_ascii_case("Bowen-York") {
            let kind = text::excerpt(value);
            warnings
                .push((line, format!("the data are `{kind}`, but the experiment solves for plain Bowen–York holes")));
        } else if !DERIVED.iter().any(|start| key.starts_with(start)) {
            warnings.push((line, unhonoured(&key, "TwoPunctures writes no such key")));
        }
    }
    Ok(Imported { holes, warnings, energy })
}
