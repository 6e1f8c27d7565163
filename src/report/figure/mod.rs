//! Panels and their rows → a figure, as SVG, PDF and PNG.

mod axis;
mod curves;
mod error;
mod formats;
mod frame;
mod layout;
mod map;
mod mathematics;
mod panel;
mod thinning;

pub use formats::{Printed, pdf_and_png};
pub use layout::draw;
pub use panel::{Panel, Plotted};
pub use thinning::thinned;
