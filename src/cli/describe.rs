//! `stages`: the kinds and their parameters as Markdown, from the types that the parser uses.

use super::output::print;
use crate::engine::Error;
use crate::stages::KINDS;
use crate::text;
use serde_json::Value;

fn description(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or("").replace('\n', " ")
}

/// The schema of the value itself, past options, lists and mappings by name.
fn inner(schema: &Value) -> &Value {
    let wrapped = [&schema["anyOf"][0], &schema["allOf"][0], &schema["items"], &schema["additionalProperties"]];
    wrapped.into_iter().find(|part| part.is_object()).map_or(schema, inner)
}

fn parameters(schema: &Value, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let mut text = String::new();
    for choice in schema["oneOf"].as_array().into_iter().flatten().filter(|choice| choice["const"].is_string()) {
        text += &format!("{indent}- `{}`: {}\n", text::flow(&choice["const"]), description(choice));
    }
    for (name, field) in schema["properties"].as_object().into_iter().flatten() {
        let required = schema["required"].as_array().is_some_and(|names| names.iter().any(|required| required == name));
        let choices = inner(field)["enum"]
            .as_array()
            .map(|choices| choices.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" or "));
        let default =
            Some(&field["default"]).filter(|value| value.is_number() || value.is_string() || value.is_boolean());
        let notes = [
            required.then(|| "required".into()),
            choices,
            default.map(|value| format!("default {}", text::flow(value))),
        ];
        let notes =
            Some(notes.into_iter().flatten().collect::<Vec<String>>().join("; ")).filter(|notes| !notes.is_empty());
        text += &format!(
            "{indent}- `{name}`{}: {}\n",
            notes.map(|notes| format!(" ({notes})")).unwrap_or_default(),
            description(field)
        );
        text += &parameters(inner(field), depth + 1);
    }
    text
}

pub fn stages(only: Option<&str>) -> Result<(), Error> {
    let mut generator = schemars::generate::SchemaSettings::draft07()
        .with(|settings| settings.inline_subschemas = true)
        .into_generator();
    let kinds = KINDS.iter().filter(|kind| only.is_none_or(|name| name.eq_ignore_ascii_case(kind.name)));
    let sections: Vec<String> = kinds
        .map(|kind| (kind.name, (kind.schema)(&mut generator).to_value()))
        .map(|(name, schema)| {
            format!("## {name}\n\n{}\n\n{}", description(&schema), parameters(&schema, 0)).trim_end().to_owned() + "\n"
        })
        .collect();
    if sections.is_empty() {
        return Err(Error::Input(text::unknown("kind", only.unwrap_or(""), KINDS.iter().map(|kind| kind.name))));
    }
    print(sections.join("\n"))
}
