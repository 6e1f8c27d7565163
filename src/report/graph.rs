//! The stage graph as SVG, in layers from top to bottom.

use super::escape::escape;

/// A stage. It comes after those that it needs.
pub struct GraphNode {
    pub name: String,
    pub note: String,
    pub needs: Vec<usize>,
}

const BOX: (usize, usize) = (140, 40);
const PITCH: (usize, usize) = (156, 70);

pub fn graph_svg(nodes: &[GraphNode]) -> String {
    let mut layers = Vec::<usize>::new();
    let mut places = Vec::<(usize, usize)>::new();
    for node in nodes {
        let layer = node.needs.iter().map(|&need| places[need].0 + 1).max().unwrap_or(0);
        layers.resize(layers.len().max(layer + 1), 0);
        places.push((layer, layers[layer]));
        layers[layer] += 1;
    }

    let width = layers.iter().max().unwrap_or(&1) * PITCH.0 + 120;
    let height = layers.len() * PITCH.1;
    let centre = |node: usize| {
        (
            width / 2 + places[node].1 * PITCH.0 - (layers[places[node].0] - 1) * PITCH.0 / 2,
            places[node].0 * PITCH.1 + PITCH.1 / 2,
        )
    };

    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" text-anchor="middle">"#
    );
    svg += r##"<rect width="100%" height="100%" fill="#fff"/><marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z" fill="#555"/></marker>"##;
    for (node, need) in
        nodes.iter().enumerate().flat_map(|(index, node)| node.needs.iter().map(move |&need| (index, need)))
    {
        let (x0, y0) = centre(need);
        let (x1, y1) = centre(node);
        let skipped = places[node].0 - places[need].0 - 1;
        // An edge that skips layers bows out to the side, clear of the boxes between.
        let side = BOX.0 / 2;
        let bow = (14 * skipped + 8).min(78);
        let (path, colour) = match skipped {
            0 => (format!("M{x0} {}L{x1} {}", y0 + BOX.1 / 2, y1 - BOX.1 / 2), "#555"),
            _ if 2 * x1 < width => (
                format!(
                    "M{} {y0}C{} {y0} {} {y1} {} {y1}",
                    x0 - side,
                    (x0.min(x1) - side).saturating_sub(bow),
                    (x1 - side).saturating_sub(bow),
                    x1 - side
                ),
                "#bbb",
            ),
            _ => (
                format!(
                    "M{} {y0}C{} {y0} {} {y1} {} {y1}",
                    x0 + side,
                    x0.max(x1) + side + bow,
                    x1 + side + bow,
                    x1 + side
                ),
                "#bbb",
            ),
        };
        svg += &format!(r#"<path d="{path}" fill="none" stroke="{colour}" marker-end="url(#tip)"/>"#);
    }

    for (index, GraphNode { name, note, .. }) in nodes.iter().enumerate() {
        let (x, y) = centre(index);
        let size = (220 / name.chars().count().max(1)).clamp(3, 13);
        svg += &format!(
            r##"<rect x="{}" y="{}" width="{}" height="{}" rx="6" fill="#eef4fa" stroke="#0072b2"/>"##,
            x - BOX.0 / 2,
            y - BOX.1 / 2,
            BOX.0,
            BOX.1
        );
        svg += &format!(
            r##"<text x="{x}" y="{}" font-size="{size}">{}</text><text x="{x}" y="{}" font-size="10" fill="#555">{}</text>"##,
            y - 2,
            escape(name),
            y + 13,
            escape(note)
        );
    }
    svg + "</svg>\n"
}
