//! JSON as programs write it: with NaN and Infinity, and with numbers whose spelling matters.

use super::column::Column;
use super::error::TableError;
use super::frame::Table;
use super::spelling;
use crate::text;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Json {
    /// A number, a truth value or `null`, as written.
    Bare(String),
    Text(String),
    List(Vec<Json>),
    Object(BTreeMap<String, Json>),
}

/// Makes a string of each bare word, so that the parser keeps it. Each string starts with a letter for its kind.
fn tagged(text: &str) -> String {
    let mut tagged = String::with_capacity(2 * text.len());
    let is_bare = |c: char| !c.is_whitespace() && !"[]{}:,\"".contains(c);
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if c == '"' {
            tagged += "\"s";
            while let Some(c) = chars.next() {
                tagged.push(c);
                match c {
                    '\\' => tagged.extend(chars.next()),
                    '"' => break,
                    _ => {}
                }
            }
        } else if is_bare(c) {
            tagged.extend(['"', 'b', c]);
            tagged.extend(std::iter::from_fn(|| chars.next_if(|&c| is_bare(c))));
            tagged.push('"');
        } else {
            tagged.push(c);
        }
    }
    tagged
}

struct Untagging;

impl<'de> Visitor<'de> for Untagging {
    type Value = Json;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_str<E: Error>(self, tagged: &str) -> Result<Json, E> {
        match tagged.split_at(1) {
            ("s", text) => Ok(Json::Text(text.into())),
            (_, word) if ["true", "false", "null"].contains(&word) || spelling::number(word).is_some() => {
                Ok(Json::Bare(word.into()))
            }
            (_, word) => Err(E::custom(format!("`{}` is not a value", text::excerpt(word)))),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Json, A::Error> {
        let mut fields = BTreeMap::new();
        while let Some((key, value)) = entries.next_entry::<String, Json>()? {
            if fields.insert(key[1..].to_owned(), value).is_some() {
                return Err(A::Error::custom(format!("the key `{}` is there twice", text::excerpt(&key[1..]))));
            }
        }
        Ok(Json::Object(fields))
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Untagging)
    }
}

impl Json {
    pub fn parse(bytes: Vec<u8>) -> Result<Self, TableError> {
        let text = text::decode(bytes).map_err(|error| TableError::Unreadable(error.to_string()))?;
        serde_json::from_str(&tagged(&text)).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            TableError::AtLine { line: error.line(), cause: format!("not valid JSON: {cause}") }
        })
    }

    fn converted(&self, not_finite: fn(f64) -> Value) -> Value {
        match self {
            Self::Bare(word) => match (word.parse::<Value>(), spelling::number(word)) {
                (Ok(value), _) if value.is_f64() && text::is_identifier(word) => word.as_str().into(),
                (Ok(value), _) => value,
                (_, Some(number)) if !number.is_finite() => not_finite(number),
                (_, number) => number.into(),
            },
            Self::Text(text) => text.as_str().into(),
            Self::List(items) => items.iter().map(|item| item.converted(not_finite)).collect(),
            Self::Object(fields) => {
                fields.iter().map(|(key, value)| (key.as_str(), value.converted(not_finite))).collect()
            }
        }
    }

    /// A number that is not finite is null, and one with more digits than a number holds is text.
    pub fn value(&self) -> Value {
        self.converted(|_| Value::Null)
    }

    /// The same, with text for NaN and the infinities.
    pub fn spelled_out(&self) -> Value {
        self.converted(|number| text::exact(number).into())
    }

    /// An object's values by name, and those of the objects within it as `outer.inner`.
    pub fn named(&self) -> BTreeMap<String, &Self> {
        let Self::Object(fields) = self else { return BTreeMap::new() };
        let inner = fields.iter().flat_map(|(key, value)| {
            value.named().into_iter().map(move |(name, part)| (format!("{key}.{name}"), part))
        });
        inner.chain(fields.iter().map(|(key, value)| (key.clone(), value))).collect()
    }

    fn cell(&self, name: &str) -> Column {
        match self {
            Self::Bare(word) if spelling::number(word).is_some() => Column::from_texts(name, [word].into_iter()),
            other => Column::constant(name, &other.spelled_out(), 1),
        }
    }

    fn row(&self) -> Table {
        Table::new(self.named().iter().map(|(name, value)| value.cell(name)).collect())
    }

    /// An object is one row, and a list of objects a row for each. But if one of the `wanted` columns is in a
    /// list, the lists of that length run down the rows.
    pub fn table(&self, wanted: &[&str]) -> Result<Table, TableError> {
        let named = self.named();
        let length = |name: &&str| match named.get(*name).or_else(|| named.get(name.rsplit_once('.')?.0)) {
            Some(Self::List(items)) => Some(items.len()),
            _ => None,
        };
        match (self, wanted.iter().find_map(length)) {
            (Self::Object(_), None) => Ok(self.row()),
            (Self::Object(_), Some(rows)) => {
                Ok(Table::stack(&(0..rows).map(|row| self.item(row, rows).row()).collect::<Vec<_>>()))
            }
            (Self::List(items), _) if items.iter().all(|item| matches!(item, Self::Object(_))) => {
                Ok(Table::stack(&items.iter().map(Self::row).collect::<Vec<_>>()))
            }
            _ => Err(TableError::Unreadable("expected one JSON object of named values, or a list of them".into())),
        }
    }

    /// The same, with one item in place of each list of this length.
    fn item(&self, row: usize, length: usize) -> Self {
        match self {
            Self::List(items) if items.len() == length => items[row].clone(),
            Self::Object(fields) => {
                Self::Object(fields.iter().map(|(key, value)| (key.clone(), value.item(row, length))).collect())
            }
            other => other.clone(),
        }
    }
}
