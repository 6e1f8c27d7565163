//! What the user asks of a panel.

use super::error::{BadKey, refuse};
use super::lettering::doubts;
use super::mathematics::variable;
use super::reference::Reference;
use super::scale::{AxisKeys, Limits, Scale, check_limits};
use crate::text::AsWritten;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const MAX_Y_COLUMNS: usize = 24;
const MAX_LINES: usize = 24;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Style {
    #[serde(alias = "lines")]
    Line,
    Points,
    Both,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    X,
    Rows,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Aspect {
    Auto,
    Equal,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Placement {
    Auto,
    Below,
    None,
}

/// One plot: curves of `y` against `x`, or with `z` a map.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    /// A table of this stage, or of an input: `stage` or `stage/table`. May be left out if there is one input.
    pub from: Option<String>,
    /// Keeps the rows in which each of these columns has this value, or one of these values.
    #[serde(default, rename = "where")]
    pub only: BTreeMap<String, AsWritten>,
    /// Drops the rows in which each of these columns has this value, or one of these values.
    #[serde(default)]
    pub except: BTreeMap<String, AsWritten>,
    /// The column along the horizontal axis.
    pub x: String,
    /// The column along the vertical axis, or a list of columns with a curve each.
    pub y: Vec<String>,
    /// The column that colours a map over a grid of `x` and `y`.
    pub z: Option<String>,
    /// The column of the errors of `x`, drawn as bars to each side.
    pub x_error: Option<String>,
    /// The column of the errors of `y`, drawn as bars up and down. With several `y`, a list in which `null` is no bar.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub y_error: Vec<Option<String>>,
    /// Columns or sweep axes: each combination is a curve of its own colour and symbol.
    #[serde(default)]
    pub group: Vec<String>,
    /// A column or sweep axis: its last value is drawn solid, and the others dashed or dotted.
    pub dash: Option<String>,
    /// How curves are drawn. By default a line, with a symbol at each point if no curve has more than 50.
    pub style: Option<Style>,
    /// The order in which points are joined. By default that of `x`, unless the rows' own gives a line under half as long, as in an orbit.
    pub order: Option<Order>,
    /// `equal` gives a unit of `x` and a unit of `y` one length, so that a circle is round.
    pub aspect: Option<Aspect>,
    /// Draws the least-squares straight line through each curve as it is plotted, with its slope in the legend.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    fit: bool,
    /// Fits the straight line only between these two values of `x`. Either may be `null`.
    pub fit_range: Option<Limits>,
    /// Reference lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<Reference>,
    /// A second table, whose rows are ringed at their `x` and the first `y`.
    pub marks: Option<String>,
    /// What the legend calls the rings.
    pub marks_label: Option<String>,
    /// The scale of `x`. A log axis shows magnitudes, and leaves out zeros. `symlog` shows both signs, and is linear near zero.
    #[serde(default)]
    pub x_scale: Scale,
    /// The scale of `y`. A log axis shows magnitudes, and leaves out zeros. `symlog` shows both signs, and is linear near zero.
    #[serde(default)]
    pub y_scale: Scale,
    /// The scale of a map's colours. A log scale shows magnitudes. `symlog` shows both signs, and is linear near zero.
    #[serde(default)]
    pub z_scale: Scale,
    /// The ends of the horizontal axis, `[low, high]`. One that is `null` follows the data.
    x_limits: Option<Limits>,
    /// The ends of the vertical axis, `[low, high]`. One that is `null` follows the data.
    y_limits: Option<Limits>,
    /// The ends of the colour bar, `[low, high]`. One that is `null` follows the data.
    z_limits: Option<Limits>,
    /// The |x| up to which `symlog` is linear. By default the power of ten below the least magnitude that is not zero,
    /// but at most nine decades below the largest.
    x_threshold: Option<f64>,
    /// The |y| up to which `symlog` is linear. By default the power of ten below the least magnitude that is not zero,
    /// but at most nine decades below the largest.
    y_threshold: Option<f64>,
    /// The |z| up to which `symlog` is linear. By default the power of ten below the least magnitude that is not zero,
    /// but at most nine decades below the largest.
    z_threshold: Option<f64>,
    /// What axes and legends call columns and their text values, such as `{delta_mass: '$\delta M$', newton: Newton}`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// Stands below the horizontal axis. By default the column's name.
    pub x_label: Option<String>,
    /// Stands beside the vertical axis. By default the column's name.
    pub y_label: Option<String>,
    /// Stands beside the colour bar. Without it or a `title`, the column's name stands above the map.
    pub z_label: Option<String>,
    /// Stands above the panel.
    pub title: Option<String>,
    /// Where the legend stands. By default inside the plot if it hides nothing there, and else below.
    pub legend: Option<Placement>,
    /// No warning if it is empty, a condition meets no row, or a value is NaN.
    #[serde(default)]
    pub optional: bool,
}

impl Panel {
    /// The columns that place a point.
    pub fn coordinates(&self) -> impl Iterator<Item = &String> {
        [&self.x].into_iter().chain(&self.y).chain(&self.z)
    }

    pub fn errors(&self) -> impl Iterator<Item = &String> {
        self.x_error.iter().chain(self.y_error.iter().flatten())
    }

    /// The columns that it shows.
    pub fn columns(&self) -> Vec<String> {
        self.group.iter().chain(&self.dash).chain(self.coordinates()).chain(self.errors()).cloned().collect()
    }

    pub(super) fn scales(&self) -> [Scale; 2] {
        [self.x_scale, self.y_scale]
    }

    /// Of x, y and z.
    pub(super) fn axes(&self) -> [AxisKeys; 3] {
        [
            AxisKeys { scale: self.x_scale, limits: self.x_limits, threshold: self.x_threshold },
            AxisKeys { scale: self.y_scale, limits: self.y_limits, threshold: self.y_threshold },
            AxisKeys { scale: self.z_scale, limits: self.z_limits, threshold: self.z_threshold },
        ]
    }

    pub(super) fn is_fitted(&self) -> bool {
        self.fit || self.fit_range.is_some()
    }

    /// What a column is called in the figure.
    pub(super) fn name_of(&self, column: &str) -> String {
        self.labels.get(column).cloned().unwrap_or_else(|| variable(column))
    }

    /// What will not look as it was meant to in its texts, each with its key.
    pub fn doubts(&self) -> Vec<(String, String)> {
        let own = [
            ("x_label", &self.x_label),
            ("y_label", &self.y_label),
            ("z_label", &self.z_label),
            ("title", &self.title),
            ("marks_label", &self.marks_label),
        ];
        let own = own.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text.as_ref()?)));
        let labels = self.labels.iter().map(|(name, text)| (format!("labels.{name}"), text));
        let lines = self.lines.iter().enumerate();
        let lines = lines.filter_map(|(k, line)| Some((format!("lines.{k}.label"), line.label.as_ref()?)));
        let texts = own.chain(labels).chain(lines);
        texts.flat_map(|(key, text)| doubts(text).into_iter().map(move |cause| (key.clone(), cause))).collect()
    }

    /// Refuses the keys of a map among curves, and the other way round.
    fn check_kind(&self) -> Result<(), BadKey> {
        let of_maps = [
            ("z_limits", self.z_limits.is_some()),
            ("z_threshold", self.z_threshold.is_some()),
            ("z_label", self.z_label.is_some()),
        ];
        for (key, is_given) in of_maps {
            refuse(is_given && self.z.is_none(), key, "it acts only on a map: name its column with `z`")?;
        }
        let of_curves = [
            ("x_error", self.x_error.is_some()),
            ("y_error", !self.y_error.is_empty()),
            ("style", self.style.is_some()),
            ("order", self.order.is_some()),
            ("fit", self.fit),
            ("fit_range", self.fit_range.is_some()),
            ("legend", self.legend.is_some()),
        ];
        for (key, is_given) in of_curves {
            refuse(is_given && self.z.is_some(), key, "it acts only on curves, and `z` makes this panel a map")?;
        }
        refuse(self.z.is_some() && self.y.len() > 1, "y", "a map has one `y`")
    }

    /// What can be seen to be wrong before there are rows.
    pub fn check(&self) -> Result<(), BadKey> {
        refuse(!(1..=MAX_Y_COLUMNS).contains(&self.y.len()), "y", &format!("`y` names 1 to {MAX_Y_COLUMNS} columns"))?;
        self.check_kind()?;
        for (name, axis) in ["x", "y", "z"].into_iter().zip(self.axes()) {
            axis.check(name)?;
        }
        let is_uneven = !self.y_error.is_empty() && self.y_error.len() != self.y.len();
        refuse(is_uneven, "y_error", "give one column of errors for each `y`, with `null` for none")?;
        let is_unequal = self.aspect == Some(Aspect::Equal) && self.x_scale != self.y_scale;
        refuse(is_unequal, "aspect", "`equal` needs one scale for `x` and `y`")?;

        let is_bent = self.is_fitted() && self.scales().contains(&Scale::Symlog);
        refuse(is_bent, if self.fit { "fit" } else { "fit_range" }, "a slope has no meaning on a `symlog` axis")?;
        check_limits("fit_range", self.fit_range.unwrap_or_default(), self.x_scale)?;
        refuse(self.lines.len() > MAX_LINES, "lines", &format!("a panel has at most {MAX_LINES} lines"))?;
        for (k, line) in self.lines.iter().enumerate() {
            line.check(&format!("lines.{k}"), self.scales())?;
        }
        Ok(())
    }
}
