//! A point of a sweep, and its spelling in labels and paths.

use crate::engine::store::files::hash;
use crate::text;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// By axis.
    #[serde(flatten)]
    pub values: BTreeMap<String, Value>,
    /// Those that were written in a way of their own, such as `1.10`. No axis has a name with `$`.
    #[serde(default, rename = "$written", skip_serializing_if = "BTreeMap::is_empty")]
    written: BTreeMap<String, Value>,
}

impl Point {
    pub fn insert(&mut self, axis: &str, value: Value, written: Value) {
        if written != value {
            self.written.insert(axis.into(), written);
        }
        self.values.insert(axis.into(), value);
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Each axis with its value, in which a decimal with a spelling of its own is text.
    pub fn written(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.values.iter().map(|(axis, value)| (axis, self.written.get(axis).unwrap_or(value)))
    }

    /// On the axes that `other` lacks.
    pub fn without(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        rest.values.retain(|axis, _| !other.values.contains_key(axis));
        rest.written.retain(|axis, _| !other.values.contains_key(axis));
        rest
    }

    /// What tells it from a point that would have the same name.
    pub fn mark(&self) -> String {
        format!("~{}", &hash(serde_json::json!(self).to_string().as_bytes())[..10])
    }
}

/// `stage[axis=value, …]`
pub fn label(stage: &str, point: &Point) -> String {
    let values: Vec<String> = point.written().map(|(axis, value)| format!("{axis}={}", text::label(value))).collect();
    text::printable(&if values.is_empty() { stage.into() } else { format!("{stage}[{}]", values.join(", ")) })
}

/// `axis=value,…`, in characters that are safe in a path.
pub fn folder_name(point: &Point) -> String {
    let spelled =
        point.written().map(|(axis, value)| format!("{axis}={}", text::flow(value))).collect::<Vec<_>>().join(",");
    let safe: String =
        spelled.chars().map(|c| if c.is_alphanumeric() || "=,.+-_".contains(c) { c } else { '_' }).take(48).collect();
    if safe == spelled { safe } else { safe + &point.mark() }
}
