//! The experiment's parameters, with `--set` applied.

use super::scope::{Params, Scope, check_identifier};
use crate::engine::document::{Flaw, Node, Place, parse};
use crate::text;

/// The longest chain of parameters that refer to each other.
const MAX_CHAIN: usize = 64;

/// The `params` mapping with each `NAME=YAML` applied, and references between parameters resolved.
pub fn params(declared: &Node, overrides: &[String]) -> Result<Params, Flaw> {
    let mut waiting = Params::new();
    for (name, key, value) in declared.entries() {
        check_identifier(name, key.place)?;
        waiting.insert(name.into(), value.clone());
    }
    for assignment in overrides {
        let unplaced = |cause: String| Flaw { place: None, cause: format!("--set {assignment}: {cause}") };
        let (name, value) = assignment.split_once('=').ok_or_else(|| unplaced("expected NAME=YAML".into()))?;
        let old = waiting
            .get(name.trim())
            .ok_or_else(|| unplaced(text::unknown("parameter", name, waiting.keys().map(String::as_str))))?;
        waiting.insert(name.trim().into(), parse(value, Some(Place { overridden: true, ..old.place }))?);
    }
    // Each round resolves the parameters whose references are ready. A cycle is what never becomes so.
    let mut params = Params::new();
    for round in 0..=MAX_CHAIN {
        let before = waiting.len();
        let mut first_flaw = None;
        // `${name}` is left alone here, since a parameter may hold a shell line.
        waiting.retain(|name, node| match (Scope { params: &params, point: &[] }).replace(node, &[], false) {
            Ok(value) => params.insert(name.clone(), value).is_some(),
            Err(flaw) => first_flaw.get_or_insert(flaw).place.is_some(),
        });
        match first_flaw {
            Some(flaw) if waiting.len() == before || round == MAX_CHAIN => {
                let circular = waiting.keys().any(|name| flaw.cause.contains(&format!("axis `{name}`")));
                let cause = if circular {
                    format!("parameters refer to each other in a cycle, or more than {MAX_CHAIN} deep")
                } else {
                    flaw.cause
                };
                return Err(Flaw { cause, ..flaw });
            }
            Some(_) => {}
            None => break,
        }
    }
    Ok(params)
}
