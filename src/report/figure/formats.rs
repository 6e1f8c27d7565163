//! A figure as PDF and as PNG. The font is built in, so that the bytes do not depend on the machine.

use super::error::DrawError;
use resvg::{tiny_skia, usvg};

/// Pixels of the PNG to one of the SVG.
const ZOOM: f32 = 2.5;

pub struct Printed {
    pub pdf: Vec<u8>,
    pub png: Vec<u8>,
}

pub fn pdf_and_png(svg: &str) -> Result<Printed, DrawError> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(dejavu::sans::regular())));
    let tree = usvg::Tree::from_str(svg, &options).map_err(DrawError::backend)?;
    let pdf =
        svg2pdf::to_pdf(&tree, Default::default(), svg2pdf::PageOptions { dpi: 96.0 }).map_err(DrawError::backend)?;
    let mut pixels = tiny_skia::Pixmap::new((tree.size().width() * ZOOM) as u32, (tree.size().height() * ZOOM) as u32)
        .ok_or(DrawError::backend("the figure is too large"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(ZOOM, ZOOM), &mut pixels.as_mut());
    Ok(Printed { pdf, png: pixels.encode_png().map_err(DrawError::backend)? })
}
