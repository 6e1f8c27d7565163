//! A figure: panels side by side, each with its frame, as SVG.

use super::axis::{Axis, Scale};
use super::curves::Curves;
use super::map;
use crate::table::Table;
use crate::text::printable;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

/// Plotters rounds to whole units, so it draws this many to a displayed pixel.
pub const UNIT: i32 = 8;
pub const PANEL_WIDTH: i32 = 420;
const PANEL_HEIGHT: i32 = 330;
pub const LINE_HEIGHT: i32 = 17;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
pub type Drawn<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// One plot: curves of `y` against `x`, or with `z` a map.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    /// A table of this stage, or of an input: `stage` or `stage/table`. May be left out if there is one input.
    pub from: Option<String>,
    /// Keeps the rows in which each of these columns has this value, or one of these values.
    #[serde(default, rename = "where")]
    pub only: BTreeMap<String, Value>,
    /// Drops such rows.
    #[serde(default)]
    pub except: BTreeMap<String, Value>,
    /// The column along the horizontal axis.
    pub x: String,
    /// The column along the vertical axis.
    pub y: String,
    /// The column that colours a map over a grid of `x` and `y`.
    pub z: Option<String>,
    /// Columns or sweep axes: each combination is a curve of its own colour and symbol.
    #[serde(default)]
    pub group: Vec<String>,
    /// A column or sweep axis: its last value is drawn solid, and the others dotted or dashed.
    pub dash: Option<String>,
    /// A second table, whose rows are ringed.
    pub marks: Option<String>,
    /// What the legend calls the rings.
    pub marks_label: Option<String>,
    /// The scale of `x`. A log axis shows magnitudes, and leaves out zeros.
    #[serde(default)]
    pub x_scale: Scale,
    /// The same for `y`.
    #[serde(default)]
    pub y_scale: Scale,
    /// The same for `z`.
    #[serde(default)]
    pub z_scale: Scale,
    /// By default the column's name.
    pub x_label: Option<String>,
    /// By default the column's name.
    pub y_label: Option<String>,
    /// Stands above the panel.
    pub title: Option<String>,
}

impl Panel {
    /// The columns that it shows.
    pub fn columns(&self) -> Vec<String> {
        self.group.iter().chain(&self.dash).chain([&self.x, &self.y]).chain(&self.z).cloned().collect()
    }

    /// Each row's place on the axes.
    pub(super) fn positions(&self, table: &Table) -> Result<Vec<(f64, f64)>, String> {
        let pairs = table.numbers(&self.x)?.into_iter().zip(table.numbers(&self.y)?);
        Ok(pairs.map(|(x, y)| (self.x_scale.position(x), self.y_scale.position(y))).collect())
    }
}

/// A panel with its rows.
pub struct Plotted<'a> {
    pub panel: &'a Panel,
    pub rows: Table,
    pub marks: Option<Table>,
}

pub fn font(size: i32) -> TextStyle<'static> {
    ("DejaVu Sans, Verdana, sans-serif", f64::from(size * UNIT) * 1.24).into_font().color(&BLACK)
}

/// Writes text at a place given in pixels.
pub fn write(area: &Area, text: &str, size: i32, (x, y): (i32, i32), alignment: HPos) -> Drawn {
    Ok(area.draw_text(&printable(text), &font(size).pos(Pos::new(alignment, VPos::Center)), (x * UNIT, y * UNIT))?)
}

/// The plot's top and bottom, and its left edge, in pixels.
pub const TOP: i32 = 28;
pub const BOTTOM: i32 = PANEL_HEIGHT - 46;
const LEFT: i32 = 74;

/// Draws the title and the axes, leaving `right` pixels free, and lets `fill` draw between them.
pub fn framed(
    area: &Area,
    panel: &Panel,
    [x, y]: [Axis; 2],
    right: i32,
    fill: impl FnOnce(&mut Chart) -> Drawn,
) -> Drawn {
    let title = panel.title.as_deref().or(panel.z.as_deref()).unwrap_or("");
    write(
        area,
        title,
        (640 / title.chars().count().max(1) as i32).clamp(8, 13),
        ((LEFT + PANEL_WIDTH - right) / 2, 13),
        HPos::Center,
    )?;
    let widest = y.ticks(8).into_iter().map(|tick| y.label(tick).chars().count()).max().unwrap_or(0);
    let labels = (30 + 6 * widest as i32).min(LEFT - 2);
    let mut builder = ChartBuilder::on(area);
    builder
        .margin_top(TOP * UNIT)
        .margin_right(right * UNIT)
        .margin_left((LEFT - labels) * UNIT)
        .margin_bottom(4 * UNIT);
    let mut chart = builder
        .x_label_area_size((PANEL_HEIGHT - BOTTOM - 4) * UNIT)
        .y_label_area_size(labels * UNIT)
        .build_cartesian_2d(x, y)?;
    let [x_label, y_label] = [(&panel.x_label, &panel.x), (&panel.y_label, &panel.y)]
        .map(|(label, column)| printable(label.as_ref().unwrap_or(column)));
    let thin = BLACK.stroke_width(UNIT as u32 * 3 / 4);
    let faint = RGBColor(228, 228, 228).stroke_width(UNIT as u32 / 2);
    let mut mesh = chart.configure_mesh();
    mesh.x_labels(7).y_labels(8).set_all_tick_mark_size(4 * UNIT).axis_style(thin).bold_line_style(faint);
    mesh.label_style(font(11)).axis_desc_style(font(13)).x_desc(x_label).y_desc(y_label).draw()?;
    fill(&mut chart)?;
    let frame = [(x.low, y.low), (x.low, y.high), (x.high, y.high), (x.high, y.low), (x.low, y.low)];
    Ok(chart.plotting_area().draw(&PathElement::new(frame, thin))?)
}

/// Panels that have no rows are left out.
pub fn draw(panels: &[Plotted]) -> Result<String, String> {
    draw_panels(&panels.iter().filter(|plotted| plotted.rows.rows() > 0).collect::<Vec<_>>())
        .map_err(|error| error.to_string())
}

fn draw_panels(panels: &[&Plotted]) -> Drawn<String> {
    let curves = panels
        .iter()
        .map(|plotted| plotted.panel.z.is_none().then(|| Curves::new(plotted)).transpose())
        .collect::<Result<Vec<_>, _>>()?;
    let across = if panels.len() == 4 { 2 } else { panels.len().clamp(1, 3) };
    let heights: Vec<i32> = curves
        .chunks(across)
        .map(|row| PANEL_HEIGHT + row.iter().flatten().map(Curves::legend_height).max().unwrap_or(0))
        .collect();
    let width = across as i32 * PANEL_WIDTH;
    let height = heights.iter().sum::<i32>().max(40);
    let mut svg = String::new();
    {
        let root =
            SVGBackend::with_string(&mut svg, ((width * UNIT) as u32, (height * UNIT) as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        if panels.is_empty() {
            write(&root, "There are no rows to plot.", 13, (width / 2, 20), HPos::Center)?;
        }
        for (k, (plotted, curves)) in panels.iter().zip(&curves).enumerate() {
            let left = (k % across) as i32 * PANEL_WIDTH * UNIT;
            let top = heights[..k / across].iter().sum::<i32>() * UNIT;
            let (plot, below) = root
                .clone()
                .shrink((left, top), (PANEL_WIDTH * UNIT, heights[k / across] * UNIT))
                .split_vertically(PANEL_HEIGHT * UNIT);
            curves.as_ref().map_or_else(|| map::draw(&plot, plotted), |curves| curves.draw(&plot, &below))?;
        }
        root.present()?;
    }
    Ok(svg.replacen(
        &format!(r#"width="{}" height="{}""#, width * UNIT, height * UNIT),
        &format!(r#"width="{width}" height="{height}""#),
        1,
    ))
}
