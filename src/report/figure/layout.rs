//! A figure: panels side by side, each with its frame, as SVG.

use super::curves::Curves;
use super::frame::{Drawn, PANEL_HEIGHT, PANEL_WIDTH, UNIT, write};
use super::map;
use super::mathematics::typeset;
use super::panel::Plotted;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

/// Panels that have no rows are left out.
pub fn draw(panels: &[Plotted]) -> Drawn<String> {
    draw_panels(&panels.iter().filter(|plotted| plotted.rows.rows() > 0).collect::<Vec<_>>())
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

    Ok(typeset(&svg).replacen(
        &format!(r#"width="{}" height="{}""#, width * UNIT, height * UNIT),
        &format!(r#"width="{width}" height="{height}""#),
        1,
    ))
}
