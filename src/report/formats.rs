//! A figure as PDF and as PNG. The font is built in, so that the bytes do not depend on the machine.

use resvg::{tiny_skia, usvg};

/// Pixels of the PNG to one of the SVG.
const ZOOM: f32 = 2.5;

pub fn pdf_and_png(svg: &str) -> Result<(Vec<u8>, Vec<u8>), String> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(dejavu::sans::regular())));
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| error.to_string())?;
    let pdf = svg2pdf::to_pdf(&tree, Default::default(), svg2pdf::PageOptions { dpi: 96.0 })
        .map_err(|error| error.to_string())?;
    let mut pixels = tiny_skia::Pixmap::new((tree.size().width() * ZOOM) as u32, (tree.size().height() * ZOOM) as u32)
        .ok_or("the figure is too large")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(ZOOM, ZOOM), &mut pixels.as_mut());
    Ok((pdf, pixels.encode_png().map_err(|error| error.to_string())?))
}
