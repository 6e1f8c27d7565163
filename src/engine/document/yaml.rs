//! YAML as a tree in which every node knows its place, with anchors and merge keys resolved.

use super::source::{Flaw, Place};
use crate::text;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle};
use serde_json::Value as Json;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

const MAX_DEPTH: usize = 64;
/// The most that a value may weigh once aliases and parameters are expanded.
const MAX_WEIGHT: usize = 2_000_000;

#[derive(Clone, Debug)]
pub enum Value {
    /// Scalars stay text until a type is asked of them. A quoted one is not `plain`.
    Scalar {
        text: Arc<str>,
        plain: bool,
    },
    List(Arc<[Node]>),
    Map(Arc<[(Node, Node)]>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub place: Place,
    /// One for each node below, and for each 16 bytes of text.
    weight: usize,
    depth: usize,
}

impl Node {
    pub fn new(value: Value, place: Place) -> Result<Self, Flaw> {
        let own = if let Value::Scalar { text, .. } = &value { 1 + text.len() / 16 } else { 1 };
        let children: Vec<&Node> = match &value {
            Value::Scalar { .. } => Vec::new(),
            Value::List(items) => items.iter().collect(),
            Value::Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
        };
        let weight = own + children.iter().map(|child| child.weight).sum::<usize>();
        let depth = children.iter().map(|child| child.depth + 1).max().unwrap_or(0);

        if weight > MAX_WEIGHT {
            return Err(place
                .flaw(format!("this expands, through aliases or parameters, past the limit of {MAX_WEIGHT} values")));
        }
        if depth > MAX_DEPTH {
            return Err(too_deep(place));
        }
        Ok(Self { value, place, weight, depth })
    }

    pub fn plain(text: &str, place: Place) -> Self {
        Self { value: Value::Scalar { text: text.into(), plain: true }, place, weight: 1, depth: 0 }
    }

    pub fn weight(&self) -> usize {
        self.weight
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Scalar { text, .. } = &self.value { Some(text) } else { None }
    }

    pub fn is_null(&self) -> bool {
        matches!(&self.value, Value::Scalar { text, plain: true } if ["", "~", "null", "Null", "NULL"].contains(&&**text))
    }

    /// A list's items. Any other value counts as a list of one, and null as a list of none.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ if self.is_null() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// A mapping's (name, key, value).
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Node, &Node)> {
        let entries = if let Value::Map(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().map(|(key, value)| (key.text().unwrap_or(""), key, value))
    }

    /// A mapping's value by key, in any letter case, or a list's item by number.
    pub fn get(&self, step: &str) -> Option<&Node> {
        let by_key = self
            .entries()
            .find(|entry| entry.0 == step)
            .or_else(|| self.entries().find(|entry| entry.0.eq_ignore_ascii_case(step)));
        by_key.map(|entry| entry.2).or_else(|| self.items().get(step.parse::<usize>().ok()?))
    }

    /// The same, or null.
    pub fn field(&self, key: &str) -> Node {
        self.get(key).cloned().unwrap_or_else(|| Self::plain("", self.place))
    }

    /// The place of the deepest node along a dotted path.
    pub fn place_of(&self, path: &str) -> Place {
        path.split('.')
            .scan(self, |node, step| node.get(step).inspect(|next| *node = next))
            .last()
            .unwrap_or(self)
            .place
    }

    /// The value with one spelling for each number. Quoted text counts as a number only if it is that spelling.
    pub fn json(&self) -> Json {
        match &self.value {
            _ if self.is_null() => Json::Null,
            Value::List(items) => items.iter().map(Self::json).collect(),
            Value::Map(_) => Json::Object(self.entries().map(|(key, _, value)| (key.into(), value.json())).collect()),
            Value::Scalar { text, plain } => {
                let typed = match &**text {
                    "true" | "True" | "TRUE" => Some(true.into()),
                    "false" | "False" | "FALSE" => Some(false.into()),
                    digits if digits.len() > 18 && digits.bytes().all(|b| b.is_ascii_digit()) => None,
                    other => other.parse::<i64>().map(Json::from).ok().or_else(|| {
                        let number = text::number(other).filter(|x| x.is_finite())?;
                        Some(if number.fract() == 0.0 && number.abs() < 9e15 {
                            (number as i64).into()
                        } else {
                            number.into()
                        })
                    }),
                };
                typed.filter(|typed| *plain || text::flow(typed) == **text).unwrap_or_else(|| (**text).into())
            }
        }
    }
}

fn too_deep(place: Place) -> Flaw {
    place.flaw(format!("values may nest at most {MAX_DEPTH} deep"))
}

/// A mapping from alternating keys and values. Its own keys win over those that `<<` merges in.
fn mapping(nodes: Vec<Node>) -> Result<Value, Flaw> {
    let mut entries = Vec::new();
    let mut merged = Vec::new();
    let mut seen = HashMap::new();
    for [key, value] in nodes.as_chunks().0 {
        let name = key.text().ok_or_else(|| key.place.flaw("a key must be plain text"))?;
        if let Some(first) = seen.insert(name, key.place.line) {
            return Err(key.place.flaw(format!("duplicate key `{name}`: it is also on line {first}")));
        }
        if name != "<<" {
            entries.push((key.clone(), value.clone()));
        } else if value.items().iter().all(|item| matches!(item.value, Value::Map(_))) {
            merged.extend(value.items().iter().flat_map(Node::entries));
        } else {
            return Err(value.place.flaw("`<<` merges a mapping, or a list of mappings"));
        }
    }
    let mut taken: HashSet<&str> = seen.into_keys().collect();
    entries.extend(
        merged.into_iter().filter(|entry| taken.insert(entry.0)).map(|(_, key, value)| (key.clone(), value.clone())),
    );
    Ok(Value::Map(entries.into()))
}

/// Parses one document. If `instead` is given, every node takes that place.
pub fn parse(text: &str, instead: Option<Place>) -> Result<Node, Flaw> {
    let place = |marker: &Marker| {
        instead.unwrap_or(Place { line: marker.line().max(1), column: marker.col() + 1, overridden: false })
    };
    let mut open = Vec::<(Vec<Node>, usize, Place)>::new();
    let mut anchors = HashMap::<usize, Node>::new();
    let mut root = None::<Node>;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            let here = place(error.marker());
            let tabbed = |line: &usize| {
                text.lines().nth(line - 1).is_some_and(|line| line.trim_start_matches(' ').starts_with('\t'))
            };
            match (here.line..=here.line + 1).find(tabbed) {
                Some(line) if instead.is_none() => {
                    Place { line, column: 1, ..here }.flaw("this line is indented with a tab: YAML needs spaces")
                }
                _ => here.flaw(format!("not valid YAML: {}", error.info())),
            }
        })?;
        let here = place(&span.start);
        let (node, anchor) = match event {
            Event::Scalar(text, ..) if text.contains('\u{fffd}') => {
                return Err(here.flaw("this text is not UTF-8, and its code page is unknown: save the file as UTF-8"));
            }
            Event::Scalar(text, style, anchor, tag) => {
                let plain = style == ScalarStyle::Plain && tag.is_none_or(|tag| tag.suffix != "str");
                (Node::new(Value::Scalar { text: text.into(), plain }, here)?, anchor)
            }
            Event::Alias(anchor) => (
                anchors
                    .get(&anchor)
                    .cloned()
                    .ok_or_else(|| here.flaw("an alias cannot stand inside its own anchor"))?,
                0,
            ),
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() >= MAX_DEPTH => {
                return Err(too_deep(here));
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push((Vec::new(), anchor, here));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some((nodes, anchor, start)) = open.pop() else { continue };
                (
                    Node::new(
                        if event == Event::SequenceEnd { Value::List(nodes.into()) } else { mapping(nodes)? },
                        start,
                    )?,
                    anchor,
                )
            }
            _ => continue,
        };
        if anchor > 0 {
            anchors.insert(anchor, node.clone());
        }
        match open.last_mut() {
            Some((siblings, ..)) => siblings.push(node),
            None if root.is_none() => root = Some(node),
            None if node.is_null() => {}
            None => return Err(node.place.flaw("a second YAML document starts here: a file holds one experiment")),
        }
    }
    Ok(root.unwrap_or_else(|| Node::plain("", place(&Marker::new(0, 1, 0)))))
}
