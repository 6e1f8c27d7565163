//! The experiment's parameters, with `--set` applied.

use super::scope::{Params, Scope, check_identifier};
use crate::engine::document::{Flaw, Node, Place, parse};
use crate::text;

/// The longest chain of parameters that refer to each other.
const MAX_CHAIN: usize = 64;

/// The file with each `NAME=YAML` applied to its `params`.
pub fn overridden(root: &Node, overrides: &[String]) -> Result<Node, Flaw> {
    let mut params = root.field("params");
    for assignment in overrides {
        let unplaced = |cause: String| Flaw { place: None, cause: format!("--set {assignment}: {cause}") };
        let (name, value) = assignment.split_once('=').ok_or_else(|| unplaced("expected NAME=YAML".into()))?;
        let unknown = || unplaced(text::unknown("parameter", name, params.entries().map(|(known, ..)| known)));
        let (name, _, old) = params.entries().find(|(known, ..)| *known == name.trim()).ok_or_else(unknown)?;
        params = params.replaced(name, parse(value, Some(Place { overridden: true, ..old.place }))?)?;
    }
    root.replaced("params", params)
}

/// The `params` mapping, with references between parameters resolved.
pub fn params(declared: &Node) -> Result<Params, Flaw> {
    let mut waiting = Params::new();
    for (name, key, value) in declared.entries() {
        check_identifier(name, key.place)?;
        waiting.insert(name.into(), value.clone());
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
