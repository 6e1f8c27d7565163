//! Tables → figures and the HTML page. Nothing here knows of physics or the cache.

mod axis;
mod curves;
mod figure;
mod formats;
mod graph;
mod map;
mod page;

pub use figure::{Panel, Plotted, draw};
pub use formats::pdf_and_png;
pub use graph::{GraphNode, graph_svg};
pub use page::{Claim, Exhibit, Page, StageNote};

/// Text as the content of an HTML or SVG element, or of a quoted attribute.
fn escape(text: &str) -> String {
    let plain = text.replace(|c: char| c.is_control() && c != '\n', " ");
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
