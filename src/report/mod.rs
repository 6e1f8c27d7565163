//! Tables → figures and the HTML page. Nothing here knows of physics or the cache.

mod axis;
mod curves;
mod error;
mod escape;
mod figure;
mod formats;
mod frame;
mod graph;
mod map;
mod page;
mod panel;

pub use figure::draw;
pub use formats::{Printed, pdf_and_png};
pub use graph::{GraphNode, graph_svg};
pub use page::{Body, Claim, Exhibit, Page, StageNote};
pub use panel::{Panel, Plotted};
