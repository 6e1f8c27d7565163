//! Tables as text: aligned, CSV and LaTeX. In each, users' text stays text.

use super::column::Column;
use super::error::TableError;
use super::frame::Table;
use crate::text;

/// A spreadsheet would run text that starts like a formula, so it gets a leading apostrophe.
fn csv_text(text: &str) -> String {
    let guard =
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) { "'" } else { "" };
    if text.contains([',', '"', '\n', '\r', ';', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

fn latex_text(text: &str) -> String {
    const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon θtheta ϑvartheta κkappa λlambda μmu νnu πpi ρrho σsigma φphi χchi ψpsi ωomega ΔDelta ΩOmega";
    let escape = |c: char| match c {
        '_' | '%' | '&' | '#' | '$' | '{' | '}' => format!("\\{c}"),
        // Braces keep a leading bracket or star from becoming an option of the `\\` before it.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '−' => "$-$".into(),
        '₀'..='₉' => format!("$_{}$", c as u32 - '₀' as u32),
        _ if c.is_control() => " ".into(),
        _ => GREEK.split(' ').find_map(|name| name.strip_prefix(c)).map_or(c.into(), |name| format!("$\\{name}$")),
    };
    text.chars().map(escape).collect()
}

fn latex_cell(column: &Column, row: usize) -> String {
    let short = column.short(row);
    match (column.number(row).filter(|_| column.is_numeric()), short.split_once('e')) {
        (Some(_), Some((mantissa, exponent))) => format!("${mantissa}\\times10^{{{exponent}}}$"),
        (Some(_), None) => format!("${short}$"),
        (None, _) => latex_text(&short),
    }
}

impl Table {
    fn lines(&self, name: impl Fn(&str) -> String, cell: impl Fn(&Column, usize) -> String + Copy) -> Vec<Vec<String>> {
        let header = self.names().map(name).collect();
        std::iter::once(header).chain((0..self.rows()).map(|row| self.row(row, cell))).collect()
    }

    pub fn to_csv(&self) -> String {
        let columns: Vec<Column> = self.columns().collect();
        let cell =
            |column: &Column, row| if column.is_numeric() { column.exact(row) } else { csv_text(&column.exact(row)) };
        let mut text = self.names().map(csv_text).collect::<Vec<_>>().join(",") + "\n";
        for row in 0..self.rows() {
            text += &columns.iter().map(|column| cell(column, row)).collect::<Vec<_>>().join(",");
            text.push('\n');
        }
        text
    }

    /// Reads CSV with a header. A column whose cells all spell numbers holds numbers.
    pub fn from_csv(bytes: &[u8]) -> Result<Self, TableError> {
        let unreadable = |error: csv::Error| TableError::Unreadable(error.to_string());
        let text = text::decode(bytes).map_err(|error| TableError::Unreadable(error.to_string()))?;
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
        let names = reader.headers().map_err(unreadable)?.clone();
        let rows = reader.records().collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
        let column = |(k, name): (usize, &str)| {
            let cells = || rows.iter().map(move |row| Some(&row[k]).filter(|cell| !cell.is_empty()));
            if cells().flatten().all(|cell| cell.parse::<i64>().is_ok()) {
                Column::new(name, cells().map(|cell| cell?.parse::<i64>().ok()))
            } else if cells().flatten().all(|cell| text::number(cell).is_some()) {
                Column::new(name, cells().map(|cell| text::number(cell?)))
            } else {
                Column::new(name, cells().map(|cell| cell.map(String::from)))
            }
        };
        Ok(Self::new(names.iter().enumerate().map(column).collect()))
    }

    /// A `tabular` that needs no package.
    pub fn to_latex(&self) -> String {
        let alignment: String = self.columns().map(|column| if column.is_numeric() { 'r' } else { 'l' }).collect();
        let lines: Vec<String> =
            self.lines(latex_text, latex_cell).iter().map(|line| line.join(" & ") + " \\\\\n").collect();
        format!(
            "\\begin{{tabular}}{{{alignment}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            lines[0],
            lines[1..].concat()
        )
    }

    /// Aligned columns for a terminal.
    pub fn to_text(&self) -> String {
        let lines = self.lines(text::printable, |column, row| text::printable(&column.short(row)));
        let width = |k: usize| lines.iter().map(|line| line[k].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
        let aligned = |line: &Vec<String>| {
            line.iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell}{}  ", " ".repeat(width - cell.chars().count())))
                .collect::<String>()
        };
        lines.iter().map(|line| aligned(line).trim_end().to_owned() + "\n").collect()
    }
}
