//! The experiment's parameters, with `--set` applied.

use super::scope::{Params, Scope, check_identifier};
use super::warning::Warnings;
use crate::engine::document::{Flaw, Node, parse_at};
use crate::engine::document::{Place, Shape};
use crate::text;
use std::cell::RefCell;
use std::collections::BTreeSet;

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
        params = params.replaced(name, parse_at(value, old.place)?)?;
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
        waiting.retain(|name, node| match Scope::new(&params, &RefCell::default()).replace(node, &[], false) {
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

/// Whether a node at or below `node` stands at `place`. One that came through an alias has its anchor's place.
fn holds(node: &Node, place: Place) -> bool {
    node.place == place || parts(node).into_iter().any(|part| holds(part, place))
}

fn parts(node: &Node) -> Vec<&Node> {
    match &node.value {
        Shape::List(items) => items.iter().collect(),
        _ => node.entries().map(|(_, _, value)| value).collect(),
    }
}

fn is_aliased(value: &Node, stages: &Node) -> bool {
    holds(stages, value.place) || parts(value).into_iter().take(64).any(|part| holds(stages, part.place))
}

/// Warns of each parameter that changes nothing. `used` are those that the stages asked for.
pub fn report_unused(root: &Node, params: &Params, used: RefCell<BTreeSet<String>>, warnings: &mut Warnings) {
    let declared = root.field("params");
    // A parameter that is used uses those that it refers to.
    let mut followed = BTreeSet::new();
    while let Some(name) = used.clone().into_inner().difference(&followed).next().cloned() {
        let _ = Scope::new(params, &used).substitute(&declared.field(&name), &[]);
        followed.insert(name);
    }

    for (name, key, value) in declared.entries().filter(|(name, ..)| !followed.contains(*name)) {
        let cure = format!("write `${name}` in a stage, or list it under a command's `env`");
        if value.place.overridden {
            warnings
                .add(key.place, format!("--set {name} has no effect, since the parameter reaches no stage: {cure}"));
        } else if !is_aliased(value, &root.field("stages")) {
            warnings.add(key.place, format!("the parameter `{name}` reaches no stage: remove it, {cure}"));
        }
    }
}
