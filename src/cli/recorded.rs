//! `--run`, and what the last run says about this one.

use super::arguments::{Input, RunNumber};
use super::output::warn;
use crate::engine::Error;
use crate::engine::document::Source;
use crate::engine::plan::{Plan, Shelf};
use crate::engine::run::{Heading, History, Origin, Record};
use crate::engine::store::{Stamps, Store};
use crate::stages::LANGUAGE;
use crate::text;
use std::collections::BTreeSet;
use std::path::Path;

fn replanned(input: &Input, record: &Record, stamps: &Stamps) -> Result<Plan, Error> {
    let Some(Origin { text, is_resolved, .. }) = &record.origin else {
        return Input { file: input.file.clone(), set: record.overrides.clone(), sweep: Vec::new() }.plan_with(stamps);
    };

    let overrides = if *is_resolved { &[] } else { &record.overrides[..] };
    let saved = Source::read(&input.file, overrides).ok().filter(|source| source.text == *text);
    let source = saved.unwrap_or_else(|| Source::of_text(&input.file, text.clone(), overrides));
    let plan = Plan::new(source, &LANGUAGE, &Shelf::Disk(stamps))?;
    warn(&plan.source, &plan.warnings);
    Ok(plan)
}

/// The plan of a recorded run, or else that of the file and its flags.
pub fn plan(input: &Input, run: Option<RunNumber>, store: &Store, stamps: &Stamps) -> Result<Plan, Error> {
    let Some(run) = run else { return input.plan_with(stamps) };
    let name = super::history::named(&input.file.to_string_lossy(), store)?;
    let history = History::of(store, &name);
    let number = match run {
        RunNumber::Last => history.numbers().last().copied(),
        RunNumber::Given(number) => Some(number),
    };
    let number =
        number.ok_or_else(|| Error::Input(format!("{}: `{name}` has no recorded run", store.root.display())))?;

    let record = history.read(number)?;
    // An experiment's name stands for the file that was run.
    let recorded_file =
        record.origin.as_ref().filter(|_| !input.file.is_file()).map(|origin| origin.file.clone().into());
    let input = Input { file: recorded_file.unwrap_or_else(|| input.file.clone()), set: Vec::new(), sweep: Vec::new() };
    let plan = replanned(&input, &record, stamps)?;

    let mut declared = record.instances.iter().flat_map(|instance| &instance.recipe).flat_map(|recipe| &recipe.files);
    let changed = match declared.find(|(name, file)| plan.files.get(*name) != Some(file)) {
        Some((name, _)) => format!("the declared file {name}"),
        None if plan.params != record.params => "a parameter".into(),
        None => return Ok(plan),
    };
    Err(Error::Input(format!(
        "{}: {changed} has changed since run {number}: put it back, or leave out --run",
        input.file.display()
    )))
}

/// A warning, if this run replaces the report of another file that has the same name and other contents.
pub fn name_clash(plan: &Plan, origin: &Origin, last: &Heading) -> Option<String> {
    let other = last.origin.as_ref()?;
    let is_foreign = other.file != origin.file && other.document != origin.document && Path::new(&other.file).is_file();
    (is_foreign && other.report == origin.report && Path::new(&other.report).is_dir()).then(|| {
        format!(
            "{}:{}: this overwrites the report of {}, which is also named `{}`: give one of them another `name`",
            plan.source.path.display(),
            plan.document.place_of("name").line,
            other.file,
            plan.experiment.name
        )
    })
}

/// A warning, if what is about to be archived is not what was last run.
pub fn departure(plan: &Plan, origin: &Origin, last: &Heading) -> Option<String> {
    let shown =
        |value: Option<&serde_json::Value>| value.map_or("absent".into(), |value| text::excerpt(&text::flow(value)));
    let names: BTreeSet<&String> = plan.params.keys().chain(last.params.keys()).collect();
    let differing = names
        .into_iter()
        .map(|name| (name, plan.params.get(name), last.params.get(name)))
        .filter(|(_, now, then)| now != then);
    let mut changes: Vec<String> =
        differing.map(|(name, now, then)| format!("`{name}` is {}, and was {}", shown(now), shown(then))).collect();
    if last.origin.as_ref().is_some_and(|other| other.sweeps != origin.sweeps) {
        changes.push("its --sweep differs".into());
    }

    (!changes.is_empty()).then(|| {
        format!(
            "{}: this archives other parameters than the last run's: {}. For that run, pass --run last",
            plan.source.path.display(),
            changes.join("; ")
        )
    })
}
