//! `$name` and `${name}`: parameters and sweep values, put into place.

use crate::engine::document::{Dialect, Flaw, Node, Place, Shape};
use crate::text;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

pub type Params = BTreeMap<String, Node>;

/// The names that one instance can use. A sweep value hides a parameter of the same name.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub params: &'a Params,
    pub point: &'a [(&'a str, &'a Node)],
    /// Whether text is a formula, in which −2 must stay one number: (-2)^2.
    pub formulas: bool,
    /// The parameters that have been asked for.
    pub used: &'a RefCell<BTreeSet<String>>,
}

/// Parameters and axes become environment variables, so their names follow the shell's rule.
pub fn check_identifier(name: &str, place: Place) -> Result<(), Flaw> {
    if is_identifier(name) {
        Ok(())
    } else {
        Err(place
            .flaw(format!("`{name}` cannot be used as `$name`: use ASCII letters, digits and `_`, and no digit first")))
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// `name` or `name.key.0`
fn is_reference(path: &str) -> bool {
    path.split('.').next().is_some_and(is_identifier)
        && path.split('.').all(|step| is_identifier(step) || step.parse::<usize>().is_ok())
}

impl<'a> Scope<'a> {
    /// With no sweep values.
    pub fn new(params: &'a Params, used: &'a RefCell<BTreeSet<String>>) -> Self {
        Self { params, point: &[], formulas: false, used }
    }

    pub fn find(&self, name: &str) -> Option<&'a Node> {
        if let Some((_, value)) = self.point.iter().find(|(axis, _)| *axis == name) {
            return Some(value);
        }
        let value = self.params.get(name)?;
        self.used.borrow_mut().insert(name.into());
        Some(value)
    }

    pub fn resolve(&self, path: &str, place: Place) -> Result<&'a Node, Flaw> {
        let name = path.split('.').next().unwrap_or(path);
        let known = self.point.iter().map(|(axis, _)| *axis).chain(self.params.keys().map(String::as_str));
        let root = self.find(name).ok_or_else(|| place.flaw(text::unknown("parameter or sweep axis", name, known)))?;
        path.split('.').skip(1).try_fold(root, |node, step| {
            node.get(step).ok_or_else(|| {
                place.flaw(format!("in `${path}`: {}", text::unknown("key", step, node.entries().map(|entry| entry.0))))
            })
        })
    }

    /// Replaces each value that is exactly `$name`, and `${name}` inside text. `$$` starts a value with `$`.
    /// Under the keys in `verbatim`, text is left as it is.
    pub fn substitute(&self, node: &Node, verbatim: &[&str]) -> Result<Node, Flaw> {
        self.replace(node, verbatim, true)
    }

    pub(super) fn replace(&self, node: &Node, verbatim: &[&str], in_text: bool) -> Result<Node, Flaw> {
        let value = match &node.value {
            Shape::List(items) => {
                Shape::List(items.iter().map(|item| self.replace(item, &[], in_text)).collect::<Result<_, _>>()?)
            }
            Shape::Map(_) => {
                let spliced = |name: &str| in_text && !verbatim.iter().any(|key| key.eq_ignore_ascii_case(name));
                let entries = node
                    .entries()
                    .map(|(name, key, value)| Ok((key.clone(), self.replace(value, &[], spliced(name))?)));
                Shape::Map(entries.collect::<Result<_, Flaw>>()?)
            }
            Shape::Scalar { text, plain } => match text.strip_prefix('$') {
                Some(path) if is_reference(path) => return self.resolve(path, node.place).cloned(),
                Some(rest) if in_text && rest.starts_with('$') => Shape::Scalar { text: rest.into(), plain: false },
                _ if in_text && text.contains("${") => {
                    Shape::Scalar { text: self.splice(text, node.place)?.into(), plain: *plain }
                }
                _ => return Ok(node.clone()),
            },
        };
        Node::new(value, node.place)
    }

    fn splice(&self, template: &str, place: Place) -> Result<String, Flaw> {
        let mut pieces = template.split("${");
        let mut text = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            match piece.split_once('}').filter(|(path, _)| is_reference(path)) {
                Some((path, rest)) => {
                    let node = self.resolve(path, place)?;
                    let in_formula = self.formulas && template != format!("${{{path}}}");
                    let is_bracketed = node.json().as_f64().is_some_and(|x| x < 0.0)
                        && (in_formula || place.dialect == Dialect::Format1);
                    let spelling = text::label(&if in_formula { node.json() } else { node.as_written() });
                    text += &if is_bracketed { format!("({spelling}){rest}") } else { spelling + rest };
                }
                None => text += &format!("${{{piece}"),
            }
            if text.len() > 1 << 20 {
                return Err(place.flaw("this text expands past the limit of 1 MiB"));
            }
        }
        Ok(text)
    }
}
