//! The JSON Schema of an experiment file.

use super::experiment::Experiment;
use crate::engine::stage::Kind;
use serde_json::{Value, json};

/// The JSON Schema of an experiment file that uses these kinds.
pub fn schema(kinds: &[Kind]) -> Value {
    let mut generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let case = |kind: &Kind| {
        let condition = json!({"properties": {"kind": {"const": kind.name}}});
        json!({"if": condition, "then": {"properties": {"with": (kind.schema)(&mut generator)}}})
    };
    let cases: Vec<Value> = kinds.iter().map(case).collect();
    let mut schema = generator.into_root_schema_for::<Experiment>().to_value();
    let stage = &mut schema["definitions"]["StageFields"];
    stage["properties"]["kind"]["enum"] = kinds.iter().map(|kind| kind.name).collect();
    stage["allOf"] = cases.into();
    // A file that extends another gives only what differs.
    let whole = json!({"required": ["stages"], "properties": {"stages": schema["properties"]["stages"].take()}});
    schema["properties"]["stages"] = json!({"type": "object", "description": "The stages, by name."});
    schema["required"] = json!(["name"]);
    schema["if"] = json!({"required": ["extends"]});
    schema["else"] = whole;
    schema["properties"]["licence"] = schema["properties"]["license"].clone();
    for (_, definition) in schema["definitions"].as_object_mut().into_iter().flatten() {
        loosen(definition);
    }
    schema
}

/// Lets any inner value be a `$name`, and a list be given as its one item, as the parser does.
fn loosen(schema: &mut Value) {
    let widen = |inner: &mut Value| {
        let Some(fields) = inner.as_object_mut() else { return };
        let description = fields.remove("description");
        loosen(inner);
        let single = inner.get("items").filter(|_| inner.get("minItems").is_none()).cloned();
        let reference = json!({"type": "string", "pattern": "\\$"});
        let choices: Vec<Value> = [Some(inner.take()), single, Some(reference)].into_iter().flatten().collect();
        *inner = json!({"anyOf": choices});
        if let Some(text) = description {
            inner["description"] = text;
        }
    };

    for (key, part) in schema.as_object_mut().into_iter().flatten() {
        match key.as_str() {
            "properties" => {
                for (_, inner) in part.as_object_mut().into_iter().flatten() {
                    widen(inner);
                }
            }
            "items" | "additionalProperties" => widen(part),
            "allOf" => {
                for case in part.as_array_mut().into_iter().flatten() {
                    if let Some(then) = case.get_mut("then") {
                        loosen(then);
                    }
                }
            }
            _ => {}
        }
    }
}
