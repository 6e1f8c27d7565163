//! How a text's rows are laid out.

use super::fields::{Fields, Splitter, comment};

pub struct Layout {
    pub splitter: Splitter,
    /// One for each column.
    pub names: Vec<String>,
    /// Whether a row may start with `#`, since the first column holds text.
    pub(super) has_labels: bool,
}

impl Layout {
    /// pandas prints its index, and R writes its row names, with no name above them.
    pub fn new(separator: char, mut names: Vec<String>, header: Option<&str>, first_row: Option<&str>) -> Self {
        let mut splitter = Splitter::new(separator);
        let width = first_row.map(|row| splitter.split(row).len());
        let may_be_indexed = |header: &str| header.starts_with('"') || (separator == ' ' && header.starts_with(' '));
        if width == Some(names.len() + 1) && header.is_some_and(may_be_indexed) {
            names.insert(0, String::new());
        }
        Self { splitter, names, has_labels: false }
    }

    /// `None` for a comment or a blank line.
    pub fn row<'a>(&mut self, line: &'a str) -> Option<Fields<'a>> {
        if line.chars().all(|c| c.is_whitespace() && c != self.splitter.separator || c == ' ') {
            return None;
        }
        let Some(remark) = comment(line) else { return Some(self.splitter.split(line)) };
        let is_label = self.has_labels && self.splitter.separator != ' ' && !remark.starts_with(' ');
        Some(self.splitter.split(line)).filter(|fields| is_label && fields.len() == self.names.len())
    }

    /// Why a row does not fit, if it does not. Empty fields may follow it.
    pub fn misfit(&self, fields: &Fields) -> Option<String> {
        let width = self.names.len();
        let fits = fields.len() >= width && fields[width..].iter().all(|field| field.is_empty());
        (!fits).then(|| format!("expected {width} columns, found {}", fields.len()))
    }
}
