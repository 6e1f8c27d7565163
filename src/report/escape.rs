//! Users' text inside markup.

/// Text as the content of an HTML or SVG element, or of a quoted attribute.
pub fn escape(text: &str) -> String {
    let plain = text.replace(|c: char| c.is_control() && c != '\n', " ");
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
