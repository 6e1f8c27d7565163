//! Why an instance would run, and what differs between two runs.

use super::record::{History, Record, Recorded};
use super::schedule::{State, Status};
use crate::engine::plan::{self, Plan};
use crate::engine::stage::{Ingredient, Recipe, named_inputs};
use crate::text;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, HashMap};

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

/// How two recipes differ, apart from their inputs.
fn own_causes(before: &Recipe, after: &Recipe) -> Vec<String> {
    let worded = |what: &str, a: Value, b: Value| {
        changes("", &a, &b)
            .into_iter()
            .map(|c| format!("{what} `{}` changed from {} to {}", c.path, c.before, c.after))
            .collect::<Vec<_>>()
    };
    if before.kind != after.kind {
        return vec![format!("its kind changed from {} to {}", before.kind, after.kind)];
    }
    let files = after.files.iter().filter(|(name, file)| before.files.get(*name).is_some_and(|old| old != *file));
    [
        worded("the parameter", before.params.clone(), after.params.clone()),
        worded("the parameter", json!(before.environment), json!(after.environment)),
        worded("the output of", json!(before.versions), json!(after.versions)),
        files.map(|(name, _)| format!("the file `{name}` changed")).collect(),
        (before.code != after.code).then(|| "the code that computes it changed".to_owned()).into_iter().collect(),
    ]
    .concat()
}

/// The first few of many.
fn some_of(mut causes: Vec<String>) -> Vec<String> {
    if causes.len() > 4 {
        let more = causes.len() - 3;
        causes.splice(3.., [format!("and {more} more inputs")]);
    }
    causes
}

fn input_causes(plan: &Plan, states: &[State], index: usize, before: &Recipe, after: &Recipe) -> Vec<String> {
    let name = |input: &Ingredient| plan::label(&input.name, &input.gathered);
    let mut old: BTreeMap<String, &String> = before.inputs.iter().map(|input| (name(input), &input.content)).collect();
    let mut causes = Vec::new();
    for (input, (_, source)) in after.inputs.iter().zip(named_inputs(plan, index)) {
        match old.remove(&name(input)) {
            None => causes.push(format!("the input {} is new", plan.label(source))),
            Some(_) if states[source].entry.is_none() => {
                causes.push(format!("the input {} will run first", plan.label(source)))
            }
            Some(content) if *content != input.content => {
                causes.push(format!("the input {} changed", plan.label(source)))
            }
            Some(_) => {}
        }
    }
    causes.extend(old.into_keys().map(|name| format!("the input {name} is gone")));
    some_of(causes)
}

/// For each pending instance, the causes, against the last run that reached it.
pub fn causes(
    plan: &Plan,
    states: &[State],
    versions: &BTreeMap<String, String>,
    history: &History,
) -> Vec<Vec<String>> {
    let mut wanted: HashMap<String, usize> = (0..states.len())
        .filter(|&index| states[index].status == Status::Pending)
        .map(|index| (identity(&plan.stage_of(index).name, &plan.instances[index].point), index))
        .collect();
    let mut last = HashMap::new();
    let mut records = history.recent();
    let mut known_stages = BTreeSet::new();
    while let Some(record) = (!wanted.is_empty()).then(|| records.next()).flatten() {
        for old in record.instances.into_iter().filter(|old| old.recipe.is_some()) {
            known_stages.insert(old.stage.clone());
            last.extend(wanted.remove(&identity(&old.stage, &old.point)).map(|index| (index, old)));
        }
    }
    let explain = |(index, state): (usize, &State)| match last.get(&index) {
        _ if state.status != Status::Pending => Vec::new(),
        _ if state.task.as_ref().is_some_and(|task| task.force) => vec!["it is forced".into()],
        Some(Recorded { recipe: Some(before), status, .. }) => {
            let after = Recipe::new(
                plan,
                index,
                |input| states[input].entry.as_ref().map(|entry| entry.content.clone()).unwrap_or_default(),
                versions,
            );
            let causes = [own_causes(before, &after), input_causes(plan, states, index, before, &after)].concat();
            match status {
                _ if !causes.is_empty() => causes,
                Status::Ran | Status::Cached if *before != after => vec!["its inputs are in a new order".into()],
                Status::Ran | Status::Cached => vec!["its entry is missing from the cache, or damaged".into()],
                _ => vec!["it did not finish last time".into()],
            }
        }
        _ if known_stages.contains(&plan.stage_of(index).name) => vec!["this point of the sweep is new".into()],
        _ => vec!["it has not run before".into()],
    };
    states.iter().enumerate().map(explain).collect()
}

fn identity(stage: &str, point: &plan::Point) -> String {
    format!("{stage}{}", json!(point))
}

/// What differs between two runs, each change with what it belongs to.
pub fn diff(before: &Record, after: &Record) -> Vec<(String, Change)> {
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
        found.extend(within(&plan::label(&new.stage, &new.point), differences));
    }
    found.extend(
        old.into_values()
            .flat_map(|old| within(&plan::label(&old.stage, &old.point), presence(old.status.name(), "(none)"))),
    );
    found
}
