//! A named Arrow array, and what is known of it.

use super::error::TableError;
use super::spelling::{self, DECIMALS, padded};
use super::tolerance::Tolerance;
use super::values;
use crate::text;
use arrow::array::{
    Array, ArrayRef, AsArray, BooleanArray, Float64Array, Float64Builder, Int64Array, ListBuilder, StringArray,
    UInt64Array, new_null_array,
};
use arrow::datatypes::{DataType, Field, FieldRef, Float64Type};
use serde_json::Value;
use std::sync::Arc;

/// The key of a field's metadata that holds its [`Tolerance`].
const TOLERANCE: &str = "tolerance";

/// What a column can be made of.
pub trait Element: Sized {
    fn array(elements: impl Iterator<Item = Self>) -> ArrayRef;
}

macro_rules! elements {
    ($($Element:ty => $Array:ty, $optional:expr;)*) => {$(
        impl Element for $Element {
            fn array(elements: impl Iterator<Item = Self>) -> ArrayRef {
                Arc::new(<$Array>::from_iter(elements.map($optional)))
            }
        }
    )*};
}
elements! {
    f64 => Float64Array, Some;
    Option<f64> => Float64Array, |value| value;
    i64 => Int64Array, Some;
    Option<i64> => Int64Array, |value| value;
    usize => Int64Array, |value| Some(value as i64);
    bool => BooleanArray, Some;
    &str => StringArray, Some;
    String => StringArray, Some;
    Option<String> => StringArray, |value| value;
}

impl Element for &[f64] {
    fn array(elements: impl Iterator<Item = Self>) -> ArrayRef {
        let mut lists = ListBuilder::new(Float64Builder::new());
        for numbers in elements {
            lists.values().append_slice(numbers);
            lists.append(true);
        }
        Arc::new(lists.finish())
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub(super) field: FieldRef,
    pub(super) array: ArrayRef,
}

impl Column {
    pub fn new<E: Element>(name: &str, elements: impl IntoIterator<Item = E>) -> Self {
        Self::of_array(name, E::array(elements.into_iter()))
    }

    pub(super) fn of_array(name: &str, array: ArrayRef) -> Self {
        Self { field: Field::new(name, array.data_type().clone(), true).into(), array }
    }

    /// One value in each of `rows` rows. A list or a mapping becomes text.
    pub fn constant(name: &str, value: &Value, rows: usize) -> Self {
        match value {
            Value::Null => Self::of_array(name, new_null_array(&DataType::Float64, rows)),
            Value::Bool(value) => Self::new(name, vec![*value; rows]),
            Value::Number(number) if number.is_i64() => Self::new(name, vec![number.as_i64(); rows]),
            Value::Number(number) if number.is_f64() => Self::new(name, vec![number.as_f64(); rows]),
            other => Self::new(name, vec![text::label(other).as_str(); rows]),
        }
    }

    pub fn name(&self) -> &str {
        self.field.name()
    }

    pub fn rows(&self) -> usize {
        self.array.len()
    }

    pub fn renamed(&self, name: &str) -> Self {
        Self { field: Field::clone(&self.field).with_name(name).into(), array: self.array.clone() }
    }

    /// These rows, in this order.
    pub(super) fn take(&self, rows: &UInt64Array) -> Self {
        Self {
            field: self.field.clone(),
            array: arrow::compute::take(&self.array, rows, None).expect("the rows are there"),
        }
    }

    /// Its first value, in each of `rows` rows.
    pub fn repeated(&self, rows: usize) -> Self {
        self.take(&UInt64Array::from_value(0, rows))
    }

    pub(super) fn noted(self, key: &str, note: String) -> Self {
        let mut field = Field::clone(&self.field);
        field.metadata_mut().insert(key.to_owned(), note);
        Self { field: field.into(), ..self }
    }

    /// How far a recomputation may differ; `None` for round-off.
    pub fn tolerance(&self) -> Option<Tolerance> {
        serde_json::from_str(self.field.metadata().get(TOLERANCE)?).ok()
    }

    pub fn within(self, tolerance: impl Into<Option<Tolerance>>) -> Self {
        match tolerance.into() {
            Some(tolerance) => self.noted(TOLERANCE, serde_json::json!(tolerance).to_string()),
            None => self,
        }
    }

    pub(super) fn decimals(&self) -> usize {
        self.field.metadata().get(DECIMALS).and_then(|text| text.parse().ok()).unwrap_or(0)
    }

    pub fn is_numeric(&self) -> bool {
        self.array.data_type().is_numeric()
    }

    pub fn is_text(&self) -> bool {
        matches!(self.array.data_type(), DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View)
    }

    pub fn is_null(&self, row: usize) -> bool {
        values::is_null(&self.array, row)
    }

    /// A number, or text that spells one.
    pub fn number(&self, row: usize) -> Option<f64> {
        if self.is_text() { spelling::number(&self.exact(row)) } else { values::number(&self.array, row) }
    }

    /// Every row as a number, with NaN where it is empty.
    pub fn numbers(&self) -> Result<Vec<f64>, TableError> {
        if let Some(floats) = self.array.as_primitive_opt::<Float64Type>() {
            return Ok(floats.iter().map(|value| value.unwrap_or(f64::NAN)).collect());
        }
        let refusal = |row: usize| TableError::NotNumbers {
            name: self.name().into(),
            row: row + 1,
            found: text::excerpt(&self.exact(row)),
        };
        let number = |row| if self.is_null(row) { Ok(f64::NAN) } else { self.number(row).ok_or_else(|| refusal(row)) };
        (0..self.rows()).map(number).collect()
    }

    /// A list of doubles.
    pub fn list(&self, row: usize) -> Option<Vec<f64>> {
        Some(self.array.as_list_opt::<i32>()?.value(row).as_primitive_opt::<Float64Type>()?.values().to_vec())
    }

    /// Every digit.
    pub fn exact(&self, row: usize) -> String {
        if self.is_null(row) { String::new() } else { padded(values::exact(&self.array, row), self.decimals()) }
    }

    /// Eight digits, for reading.
    pub fn short(&self, row: usize) -> String {
        match self.number(row) {
            Some(_) if self.decimals() > 0 && self.exact(row).len() <= 10 => self.exact(row),
            Some(value) if self.array.data_type().is_floating() => text::rounded(value, 8),
            _ => self.exact(row),
        }
    }

    /// A number that is not finite is null.
    pub fn json(&self, row: usize) -> Value {
        values::json(&self.array, row, &|_| Value::Null)
    }
}
