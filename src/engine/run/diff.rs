//! What differs between two runs.

use super::record::{Record, Recorded};
use crate::engine::stage::{Point, label};
use crate::text;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

/// One value that differs: its dotted path, and what it was and is.
pub struct Change {
    pub path: String,
    pub before: String,
    pub after: String,
}

/// The smallest parts in which two values differ. Short lists of plain values are shown whole.
pub fn changes(path: &str, before: &Value, after: &Value) -> Vec<Change> {
    let below = |step: &str| if path.is_empty() { step.into() } else { format!("{path}.{step}") };
    let shown = |value: &Value| if value.is_null() { "(none)".into() } else { text::flow(value) };
    match (before, after) {
        _ if before == after => Vec::new(),
        (Value::Object(a), Value::Object(b)) => {
            let keys: BTreeSet<&String> = a.keys().chain(b.keys()).collect();
            keys.into_iter().flat_map(|key| changes(&below(key), &before[key], &after[key])).collect()
        }
        (Value::Array(a), Value::Array(b))
            if a.len() == b.len() && (a.len() > 3 || a.iter().any(|item| item.is_object() || item.is_array())) =>
        {
            (0..a.len()).flat_map(|k| changes(&below(&k.to_string()), &a[k], &b[k])).collect()
        }
        _ => vec![Change { path: path.into(), before: shown(before), after: shown(after) }],
    }
}

pub fn identity(stage: &str, point: &Point) -> String {
    format!("{stage}{}", json!(point))
}

/// What differs between two runs, each change with what it belongs to.
pub fn changes_between(before: &Record, after: &Record) -> Vec<(String, Change)> {
    let within = |owner: &str, changes: Vec<Change>| {
        changes.into_iter().map(|change| (owner.to_owned(), change)).collect::<Vec<_>>()
    };
    let mut found = within("params", changes("", &json!(before.params), &json!(after.params)));
    let mut old: BTreeMap<String, &Recorded> =
        before.instances.iter().map(|old| (identity(&old.stage, &old.point), old)).collect();

    let view = |instance: &Recorded| {
        let recipe = instance.recipe.as_ref();
        let files =
            recipe.map(|r| r.files.iter().map(|(name, file)| (name, file.hash.get(..12))).collect::<BTreeMap<_, _>>());
        json!({"with": recipe.map(|r| &r.params), "code": recipe.map(|r| &r.code), "file": files, "version": recipe.map(|r| &r.versions)})
    };

    let presence = |before: &str, after: &str| {
        vec![Change { path: "instance".into(), before: before.into(), after: after.into() }]
    };
    for new in &after.instances {
        let differences = match old.remove(&identity(&new.stage, &new.point)) {
            None => presence("(none)", new.status.name()),
            Some(old) if old.content.is_some() != new.content.is_some() => {
                presence(old.status.name(), new.status.name())
            }
            Some(old) => {
                let results = changes("", &json!(old.results), &json!(new.results));
                let outputs = |instance: &Recorded| {
                    json!(instance.content.as_ref().filter(|_| results.is_empty()).and_then(|hash| hash.get(..12)))
                };
                let outputs = changes("outputs", &outputs(old), &outputs(new));
                changes("", &view(old), &view(new)).into_iter().chain(results).chain(outputs).collect()
            }
        };
        found.extend(within(&label(&new.stage, &new.point), differences));
    }

    found.extend(
        old.into_values().flat_map(|old| within(&label(&old.stage, &old.point), presence(old.status.name(), "(none)"))),
    );
    found
}
