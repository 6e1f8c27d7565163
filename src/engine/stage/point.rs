//! A point of a sweep, and its spelling in labels and paths.

use crate::engine::store::files::hash;
use crate::text;
use serde_json::Value;
use std::collections::BTreeMap;

/// Sweep values, by axis.
pub type Point = BTreeMap<String, Value>;

/// `stage[axis=value, …]`
pub fn label(stage: &str, point: &Point) -> String {
    let values: Vec<String> = point.iter().map(|(axis, value)| format!("{axis}={}", text::label(value))).collect();
    text::printable(&if values.is_empty() { stage.into() } else { format!("{stage}[{}]", values.join(", ")) })
}

/// `axis=value,…`, in characters that are safe in a path.
pub fn folder_name(point: &Point) -> String {
    let spelled =
        point.iter().map(|(axis, value)| format!("{axis}={}", text::flow(value))).collect::<Vec<_>>().join(",");
    let safe: String =
        spelled.chars().map(|c| if c.is_alphanumeric() || "=,.+-_".contains(c) { c } else { '_' }).take(48).collect();
    // Points that would share a name are told apart by a hash.
    let mark = if safe == spelled {
        String::new()
    } else {
        format!("~{}", &hash(serde_json::json!(point).to_string().as_bytes())[..10])
    };
    safe + &mark
}
