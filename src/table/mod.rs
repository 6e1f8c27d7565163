//! Small tables in memory, and their forms on disk.

mod compare;
mod parquet;
mod render;

pub use compare::{Tolerance, compare};

use crate::text;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The metadata key that marks a table of working values, which verification does not compare.
pub const INFORMATIVE: &str = "harness.informative";

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Null,
    Float(f64),
    Int(i64),
    Bool(bool),
    Text(Arc<str>),
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value),
            Self::Int(value) => Some(value as f64),
            _ => None,
        }
    }

    /// Every digit.
    pub fn exact(&self) -> String {
        match self {
            Self::Null => String::new(),
            Self::Float(value) => text::exact(*value),
            Self::Int(value) => value.to_string(),
            Self::Bool(value) => value.to_string(),
            Self::Text(value) => value.to_string(),
        }
    }

    /// Eight digits, for reading.
    pub fn short(&self) -> String {
        if let Self::Float(value) = self { text::rounded(*value, 8) } else { self.exact() }
    }

    pub fn json(&self) -> serde_json::Value {
        match self {
            Self::Null => serde_json::Value::Null,
            Self::Float(value) => (*value).into(),
            Self::Int(value) => (*value).into(),
            Self::Bool(value) => (*value).into(),
            Self::Text(value) => value.as_ref().into(),
        }
    }
}

macro_rules! cell_from {
    ($($source:ty => |$value:ident| $cell:expr;)*) => {$(
        impl From<$source> for Cell {
            fn from($value: $source) -> Self {
                $cell
            }
        }
    )*};
}
cell_from! {
    f64 => |value| Self::Float(value);
    i64 => |value| Self::Int(value);
    usize => |value| Self::Int(value as i64);
    bool => |value| Self::Bool(value);
    &str => |value| Self::Text(value.into());
    Option<f64> => |value| value.map_or(Self::Null, Self::Float);
    &serde_json::Value => |value| match value {
        serde_json::Value::Null => Self::Null,
        serde_json::Value::Bool(value) => Self::Bool(*value),
        serde_json::Value::Number(n) => n.as_i64().map_or_else(|| n.as_f64().into(), Self::Int),
        other => Self::Text(text::label(other).into()),
    };
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub cells: Vec<Cell>,
    /// How far a recomputation may differ; `None` for round-off.
    pub tolerance: Option<Tolerance>,
}

/// Named columns of one length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<Column>,
    pub metadata: BTreeMap<String, String>,
}

impl Table {
    /// A table of working values. See [`INFORMATIVE`].
    pub fn informative() -> Self {
        Self { columns: Vec::new(), metadata: [(INFORMATIVE.into(), "true".into())].into() }
    }

    /// Adds a column, in place of any with that name.
    pub fn with(mut self, name: &str, cells: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        self.columns.retain(|column| column.name != name);
        self.columns.push(Column {
            name: name.into(),
            cells: cells.into_iter().map(Into::into).collect(),
            tolerance: None,
        });
        self
    }

    /// Sets the tolerance of the last column.
    pub fn within(mut self, tolerance: Tolerance) -> Self {
        if let Some(column) = self.columns.last_mut() {
            column.tolerance = Some(tolerance);
        }
        self
    }

    /// Puts a constant column in front for each axis, unless a column has its name. An axis of mappings
    /// also gives `axis.key` for each of its numbers.
    pub fn at_point(mut self, point: &BTreeMap<String, serde_json::Value>) -> Self {
        let mut axes = Self::default();
        for (axis, value) in point {
            let numbers = value.as_object().into_iter().flatten().filter(|(_, part)| part.is_number());
            let parts =
                [(axis.clone(), value)].into_iter().chain(numbers.map(|(key, part)| (format!("{axis}.{key}"), part)));
            for (name, value) in parts.filter(|(name, _)| self.column(name).is_err()) {
                axes = axes.with(&name, vec![Cell::from(value); self.rows()]);
            }
        }
        self.columns.splice(0..0, axes.columns);
        self
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    pub fn column(&self, name: &str) -> Result<&Column, String> {
        let known = self.columns.iter().map(|column| column.name.as_str());
        self.columns.iter().find(|column| column.name == name).ok_or_else(|| text::unknown("column", name, known))
    }

    /// A column of numbers, with NaN where it is empty.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>, String> {
        let number = |cell: &Cell| cell.number().or((*cell == Cell::Null).then_some(f64::NAN));
        self.column(name)?
            .cells
            .iter()
            .map(number)
            .collect::<Option<_>>()
            .ok_or_else(|| format!("the column `{name}` does not hold numbers"))
    }

    /// These rows, in this order.
    pub fn take(&self, rows: &[usize]) -> Self {
        let take = |column: &Column| Column {
            name: column.name.clone(),
            cells: rows.iter().map(|&row| column.cells[row].clone()).collect(),
            ..*column
        };
        Self { columns: self.columns.iter().map(take).collect(), metadata: self.metadata.clone() }
    }

    /// These columns, in this order.
    pub fn select(&self, names: &[String]) -> Result<Self, String> {
        let first_mentions = names.iter().enumerate().filter(|(i, name)| !names[..*i].contains(name));
        Ok(Self {
            columns: first_mentions.map(|(_, name)| self.column(name).cloned()).collect::<Result<_, _>>()?,
            metadata: self.metadata.clone(),
        })
    }

    /// The rows that agree in these columns, in order of first appearance.
    pub fn groups(&self, names: &[String]) -> Result<Vec<Vec<usize>>, String> {
        let keys = self.select(names)?;
        let mut groups = Vec::<Vec<usize>>::new();
        let mut known = BTreeMap::new();
        for row in 0..self.rows() {
            let group = *known.entry(keys.row(row, Cell::exact)).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(row);
        }
        Ok(groups)
    }

    /// One row, as text.
    pub fn row(&self, row: usize, format: impl Fn(&Cell) -> String) -> Vec<String> {
        self.columns.iter().map(|column| format(&column.cells[row])).collect()
    }

    /// Adds the rows of `other`. A column that one side lacks is empty there.
    pub fn append(&mut self, other: Self) {
        let before = self.rows();
        let after = self.rows() + other.rows();
        for column in other.columns {
            match self.columns.iter_mut().find(|known| known.name == column.name) {
                Some(known) => {
                    known.cells.extend(column.cells);
                    known.tolerance = known.tolerance.into_iter().chain(column.tolerance).reduce(Tolerance::widest);
                }
                None => {
                    self.columns.push(Column { cells: [vec![Cell::Null; before], column.cells].concat(), ..column })
                }
            }
        }
        for column in self.columns.iter_mut() {
            column.cells.resize(after, Cell::Null);
        }
        self.metadata.extend(other.metadata.into_iter().filter(|(key, _)| key == INFORMATIVE));
    }
}
