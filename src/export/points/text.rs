//! Points in text. Titles may stand above the header, and the header may be missing.

use super::axes::{AXES, axis_columns, coordinates_in, no_axes};
use super::{Block, Refusal};
use crate::table::text::{Layout, SEPARATORS, Splitter, comment, commented_names, separator_of, words};
use crate::text;
use std::collections::VecDeque;
use std::io::BufRead;

struct Line {
    number: usize,
    text: String,
}

impl Line {
    fn refusal(&self, cause: String) -> Refusal {
        Refusal { line: Some(self.number), cause }
    }

    /// How many numbers it holds, unless it is a comment.
    fn numbers(&self) -> usize {
        if comment(&self.text).is_some() { 0 } else { Splitter::new(separator_of(&self.text)).numbers_in(&self.text) }
    }

    fn could_be_a_row(&self) -> bool {
        let start = self.text.trim_start_matches([' ', '\t', '"', '-', '+', '.', '(', '[']);
        let cells = || self.text.split([' ', '\t', ',', ';', '|']).filter(|cell| !cell.is_empty());
        let is_missing =
            |cell: &str| ["nan", "na", "n/a", "#n/a", "none", "null", "?"].contains(&cell.to_lowercase().as_str());
        let is_numberless =
            cells().count() == 3 && cells().any(is_missing) || cells().all(|cell| cell.chars().all(|c| c == '*'));
        comment(&self.text).is_none()
            && (self.numbers() >= 2 || start.starts_with(|c: char| c.is_ascii_digit()) || is_numberless)
    }
}

struct Lines {
    source: Box<dyn BufRead>,
    count: usize,
}

impl Lines {
    /// The next that is not blank.
    fn next(&mut self) -> Result<Option<Line>, Refusal> {
        let mut bytes = Vec::new();
        while self.source.read_until(b'\n', &mut bytes)? > 0 {
            self.count += 1;
            let text = String::from_utf8_lossy(&bytes);
            let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r', '\u{1a}']);
            if !text.chars().all(|c| c.is_whitespace() || ",;".contains(c)) {
                return Ok(Some(Line { number: self.count, text: text.into() }));
            }
            bytes.clear();
        }
        Ok(None)
    }
}

/// What the lines down to the first full row say.
struct Head {
    layout: Layout,
    axes: [usize; 3],
    is_named: bool,
    /// The place among those lines at which the rows start.
    start: usize,
}

/// A header line that names x, y and z, or else comments that do.
fn named(lines: &[Line], first_row: Option<&Line>) -> Result<Option<Head>, Refusal> {
    let row = first_row.map(|line| line.text.as_str());
    for (at, line) in lines.iter().enumerate().rev().filter(|(_, line)| comment(&line.text).is_none()) {
        for separator in SEPARATORS {
            let mut names = words(&line.text, separator);
            names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
            let separator =
                row.filter(|row| Splitter::new(separator).numbers_in(row) < 3).map_or(separator, separator_of);
            let layout = Layout::new(separator, names, Some(&line.text), row);
            if let Some(axes) = axis_columns(&layout.names).map_err(|cause| line.refusal(cause))? {
                return Ok(Some(Head { layout, axes, is_named: true, start: at + 1 }));
            }
        }
    }

    let start = lines.iter().position(Line::could_be_a_row).unwrap_or(lines.len());
    let separator = row.map_or(' ', separator_of);
    let width = row.map_or(3, |row| {
        Splitter::new(separator).split(row).iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    });
    let remarks: Vec<(&Line, &str)> =
        lines[..start].iter().filter_map(|line| Some((line, comment(&line.text)?))).collect();
    let all: Vec<&str> = remarks.iter().map(|(_, remark)| *remark).collect();
    for (k, (line, _)) in remarks.iter().enumerate().rev() {
        for names in [&all[k..=k], &all[..=k]].into_iter().filter_map(|comments| commented_names(comments, width)) {
            if let Some(axes) = axis_columns(&names).map_err(|cause| line.refusal(cause))? {
                return Ok(Some(Head {
                    layout: Layout::new(separator, names, None, None),
                    axes,
                    is_named: true,
                    start,
                }));
            }
        }
    }
    Ok(None)
}

/// Three bare columns. What stands above them must not speak of other coordinates, or of another order.
fn unnamed(lines: &[Line]) -> Result<Head, Refusal> {
    let start =
        lines.iter().position(Line::could_be_a_row).ok_or("there are no points: expected the columns x, y, z")?;
    let separator = separator_of(&lines.last().filter(|line| line.numbers() >= 3).unwrap_or(&lines[start]).text);
    let mut mentioned = Vec::new();
    for line in &lines[..start] {
        let remark = comment(&line.text);
        let names = words(remark.unwrap_or(&line.text), separator);
        let in_columns =
            separator != ' ' && remark.is_none() && names.iter().filter(|name| !name.is_empty()).count() >= 3;
        let is_curvilinear = ["spherical", "cylindrical", "polar"]
            .iter()
            .any(|word| line.text.to_lowercase().contains(&format!("{word} coord")));
        // `r = 30` describes the points, and names no column.
        let found =
            if line.text.contains('=') && !line.text.contains("] =") { Vec::new() } else { coordinates_in(&line.text) };
        let is_one_a_line = found.len() == 1 && line.text.contains([':', '=']);
        mentioned.extend(found.first().filter(|_| is_one_a_line).cloned());
        let contradicts = |found: &[String]| {
            found.len() >= 2 && !(found.is_sorted() && found.iter().all(|name| AXES.contains(&name.as_str())))
        };
        if in_columns || is_curvilinear || contradicts(&found) || contradicts(&mentioned) {
            return Err(line.refusal(no_axes(&names)));
        }
    }
    Ok(Head {
        layout: Layout::new(separator, AXES.map(Into::into).into(), None, None),
        axes: [0, 1, 2],
        is_named: false,
        start,
    })
}

pub struct TextPoints {
    lines: Lines,
    /// Rows that were read while the header was looked for.
    waiting: VecDeque<Line>,
    head: Head,
    has_decimal_point: bool,
    has_decimal_comma: bool,
}

impl TextPoints {
    pub(super) fn new(source: Box<dyn BufRead>) -> Result<Self, Refusal> {
        let mut lines = Lines { source, count: 0 };
        // A title may hold numbers, if a header follows it; but nothing with three is passed over.
        let mut top = Vec::<Line>::new();
        while top.last().is_none_or(|line| line.numbers() < 3)
            && top.len() < 10_000
            && let Some(line) = lines.next()?
        {
            top.push(line);
        }
        let first_row = top.last().filter(|line| line.numbers() >= 3);
        let above = &top[..top.len() - usize::from(first_row.is_some())];
        let head = named(above, first_row)?.map_or_else(|| unnamed(&top), Ok)?;
        Ok(Self {
            lines,
            waiting: top.split_off(head.start).into(),
            head,
            has_decimal_point: false,
            has_decimal_comma: false,
        })
    }

    fn coordinate(&mut self, axis: &str, field: &str) -> Result<f64, String> {
        let splitter = &self.head.layout.splitter;
        let value = splitter.number(field).filter(|x| x.is_finite());
        let value = value.ok_or_else(|| format!("{axis} must be a finite number, not `{}`", text::excerpt(field)))?;
        self.has_decimal_point |= field.contains('.');
        self.has_decimal_comma |= field.contains(',');
        // Between commas, "1,234" is as likely a thousand as a fraction.
        let is_grouped = splitter.separator == ','
            && field.rsplit_once(',').is_some_and(|(_, digits)| digits.len() == 3)
            && value.abs() >= 1.0;
        if (self.has_decimal_point && self.has_decimal_comma) || is_grouped {
            return Err(format!(
                "`{field}` is ambiguous: use one decimal mark throughout, and no thousands separators"
            ));
        }
        Ok(value)
    }

    /// `None` for a comment.
    fn point(&mut self, line: &str) -> Result<Option<[f64; 3]>, String> {
        let Some(fields) = self.head.layout.row(line) else { return Ok(None) };
        if let Some(cause) = self.head.layout.misfit(&fields) {
            let advice =
                if self.head.is_named || fields.len() < 3 { "" } else { ": add a header line that names x, y and z" };
            return Err(cause + advice);
        }
        let [x, y, z] = [0, 1, 2].map(|k| self.coordinate(AXES[k], &fields[self.head.axes[k]]));
        Ok(Some([x?, y?, z?]))
    }

    pub(super) fn read(&mut self, most: usize) -> Result<Block, Refusal> {
        let mut block = Block::default();
        while block.points.len() < most
            && let Some(line) = self.waiting.pop_front().map_or_else(|| self.lines.next(), |line| Ok(Some(line)))?
        {
            if let Some(point) = self.point(&line.text).map_err(|cause| line.refusal(cause))? {
                block.points.push(point);
                block.lines.push(line.number);
            }
        }
        Ok(block)
    }
}
