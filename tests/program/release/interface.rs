//! The released experiment files, flags, JSON and column names. `.ci/run` runs each of the files whole.

use super::released;
use crate::sandbox::{SMALL_GLUE, Sandbox};
use serde_json::Value;
use std::collections::BTreeSet;

#[test]
fn its_experiment_files_are_valid() {
    let files: Vec<_> = std::fs::read_dir(released("experiments"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "yaml"))
        .collect();
    assert_eq!(files.len(), 13);
    for path in files {
        let ended = Sandbox::new().run(&format!("check '{}'", path.display())).ok();
        assert_eq!(ended.err, "", "{}", path.display());
    }
}

/// The path and the type of each value. An item of a list goes by its `kind`.
fn json_names(path: &str, value: &Value, names: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(fields) => {
            for (key, part) in fields {
                json_names(&format!("{path}.{key}"), part, names);
            }
            return;
        }
        Value::Array(items) => {
            for item in items {
                json_names(&format!("{path}[{}]", item["kind"].as_str().unwrap_or("")), item, names);
            }
            return;
        }
        Value::Null => "null",
        Value::Bool(_) => "truth value",
        Value::Number(_) => "number",
        Value::String(_) => "text",
    };
    names.insert(format!("{path}: {kind}"));
}

fn names_offered() -> BTreeSet<String> {
    let sandbox = Sandbox::new();
    sandbox.write("glue.yaml", std::fs::read(released("experiments/glue.yaml")).unwrap());
    sandbox.edit("glue.yaml", "{tolerance: $tolerance}", "{maps: sphere, map_points: 2, decay: true}");
    let mut names = BTreeSet::new();
    json_names("explain", &sandbox.run(&format!("explain {SMALL_GLUE} --json")).ok().json(), &mut names);
    let run = sandbox.run(&format!("run {SMALL_GLUE} --json")).ok();
    json_names("run", &run.json(), &mut names);
    names.extend(sandbox.tree("reports/glue").into_keys().map(|file| format!("report: {file}")));

    for stage in run.stages() {
        let name = stage["name"].as_str().unwrap();
        let files = sandbox.tree(&format!("cache/entries-v1/{}", stage["key"].as_str().unwrap()));
        for table in files.keys().filter_map(|file| file.strip_suffix(".parquet")) {
            let csv = sandbox.run(&format!("show {SMALL_GLUE} {name} {table} --csv")).ok().out;
            names.extend(csv.lines().next().unwrap().split(',').map(|column| format!("{name}/{table}: {column}")));
        }
    }

    sandbox.write("p.csv", "1,1,1");
    let values = sandbox.run("eval reports/glue/solution.parquet --points p.csv --adm --derivatives").ok().out;
    names.insert(format!("eval: {}", values.lines().next().unwrap()));

    let commands = "init run explain check graph show log diff eval export archive verify restore stages schema";
    for command in commands.split(' ').chain(["completions", "cache size", "cache check", "cache gc"]) {
        let help = sandbox.run(&format!("{command} --help")).ok().out;
        let words = help.lines().filter(|line| line.trim_start().starts_with('-')).flat_map(str::split_whitespace);
        let flags = words.filter(|word| word.starts_with('-') && word.len() > 1);
        names.extend(flags.map(|flag| format!("{command}: {}", flag.trim_end_matches(','))));
    }
    names
}

#[test]
fn its_flags_and_its_json_and_column_names_remain() {
    let offered = names_offered();
    let promised = std::fs::read_to_string(released("names.txt")).unwrap();
    let lost: Vec<&str> = promised.lines().filter(|name| !offered.contains(*name)).collect();
    assert!(promised.lines().count() > 300 && lost.is_empty(), "{lost:#?}");
}
