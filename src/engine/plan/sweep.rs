//! Sweep axes, and how the points of several are joined.

use crate::engine::document::{Flaw, Node, Place, Shape};
use crate::text;
use schemars::JsonSchema;
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The most instances in an experiment.
pub const MAX_INSTANCES: usize = 200_000;
/// The most points of a stage before `gather` collapses them.
const MAX_POINTS: usize = 1_000_000;

/// Evenly spaced values, with both ends.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Range {
    from: f64,
    to: f64,
    count: usize,
    #[serde(default)]
    scale: Scale,
}

#[derive(Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Scale {
    #[default]
    Linear,
    #[serde(alias = "logarithmic")]
    Log,
}

fn range(node: &Node) -> Result<Vec<Node>, Flaw> {
    let Range { from, to, count, scale } = node.parse()?;
    if count > MAX_INSTANCES {
        return Err(node
            .place_of("count")
            .flaw(format!("{count} values are past the limit of {MAX_INSTANCES} instances")));
    }

    if scale == Scale::Log && (from == 0.0 || to / from <= 0.0) {
        return Err(node.place.flaw("a logarithmic range needs two ends of one sign, neither zero"));
    }
    let value = |k: usize| {
        let taken = k as f64;
        let steps = (count - 1).max(1) as f64;
        let value = if scale == Scale::Log {
            from * (to / from).powf(taken / steps)
        } else {
            (from * (steps - taken) + to * taken) / steps
        };
        // Fourteen digits make 0.3 and 0.001 the numbers that a list would hold, on any processor.
        let spelling = if k == 0 {
            text::exact(from)
        } else if k + 1 == count {
            text::exact(to)
        } else {
            format!("{value:.13e}")
        };
        Node::plain(&spelling, node.place)
    };
    Ok((0..count).map(value).collect())
}

/// Every value that each axis takes anywhere in the experiment. Points hold their numbers.
#[derive(Default)]
pub struct Axes(BTreeMap<String, AxisValues>);

#[derive(Default)]
struct AxisValues {
    values: Vec<Node>,
    numbers: HashMap<String, usize>,
}

impl Axes {
    /// The points of one axis, from its list or range.
    pub fn declare(&mut self, name: &str, node: &Node) -> Result<Points, Flaw> {
        let values = if matches!(node.value, Shape::Map(_)) { range(node)? } else { node.items().to_vec() };
        if values.is_empty() {
            return Err(node.place.flaw(format!("the axis `{name}` has no values")));
        }
        let known = self.0.entry(name.into()).or_default();
        let mut seen = HashSet::new();
        let mut rows = Vec::new();
        for value in values {
            let number = *known.numbers.entry(value.json().to_string()).or_insert(known.values.len());
            if !seen.insert(number) {
                return Err(value
                    .place
                    .flaw(format!("the axis `{name}` has the value {} twice", text::label(&value.json()))));
            }
            if number == known.values.len() {
                known.values.push(value);
            }
            rows.push(vec![number]);
        }
        Ok(Points { axes: vec![name.into()], rows })
    }

    pub fn value(&self, axis: &str, number: usize) -> &Node {
        &self.0[axis].values[number]
    }
}

/// Points on some axes. Axes are sorted by name and rows by number, so that order in the file is moot.
#[derive(Clone)]
pub struct Points {
    pub axes: Vec<String>,
    pub rows: Vec<Vec<usize>>,
}

impl Points {
    /// The one point of no axes.
    pub fn single() -> Self {
        Self { axes: Vec::new(), rows: vec![Vec::new()] }
    }

    /// A row's values on those of `axes` that it has.
    pub fn project(&self, row: &[usize], axes: &[String]) -> Vec<usize> {
        axes.iter().filter_map(|axis| Some(row[self.axes.binary_search(axis).ok()?])).collect()
    }

    /// Equal axis names join, and different ones multiply.
    pub fn join(&self, other: &Self, place: Place) -> Result<Self, Flaw> {
        let shared: Vec<String> = self.axes.iter().filter(|axis| other.axes.contains(axis)).cloned().collect();
        let mut axes = [&self.axes[..], &other.axes].concat();
        axes.sort();
        axes.dedup();
        let mut partners = HashMap::<Vec<usize>, Vec<&Vec<usize>>>::new();
        for row in other.rows.iter() {
            partners.entry(other.project(row, &shared)).or_default().push(row);
        }

        let pairs = || self.rows.iter().filter_map(|row| Some((row, partners.get(&self.project(row, &shared))?)));
        match pairs().map(|(_, partners)| partners.len()).sum::<usize>() {
            0 => return Err(place.flaw(format!("the sweeps over `{}` share no value", shared.join("`, `")))),
            count if count > MAX_POINTS => {
                return Err(place.flaw(format!(
                    "the sweeps make at least {count} points, past the limit of {MAX_INSTANCES} instances"
                )));
            }
            _ => {}
        }

        let merge = |a: &[usize], b: &[usize]| {
            let pick = |axis| {
                self.axes.binary_search(axis).map(|k| a[k]).or_else(|_| other.axes.binary_search(axis).map(|k| b[k]))
            };
            axes.iter().flat_map(pick).collect::<Vec<_>>()
        };

        let mut rows: Vec<_> =
            pairs().flat_map(|(row, partners)| partners.iter().map(|partner| merge(row, partner))).collect();
        rows.sort();
        Ok(Self { axes, rows })
    }
}
