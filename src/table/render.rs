//! Tables as text: aligned, CSV and LaTeX. In each, users' text stays text.

use super::{Cell, Table};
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

fn latex_cell(cell: &Cell) -> String {
    let short = cell.short();
    match (cell.number(), short.split_once('e')) {
        (Some(_), Some((mantissa, exponent))) => format!("${mantissa}\\times10^{{{exponent}}}$"),
        (Some(_), None) => format!("${short}$"),
        (None, _) => latex_text(&short),
    }
}

impl Table {
    fn lines(&self, name: impl Fn(&str) -> String, cell: impl Fn(&Cell) -> String + Copy) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|column| name(&column.name)).collect();
        std::iter::once(header).chain((0..self.rows()).map(|row| self.row(row, cell))).collect()
    }

    pub fn to_csv(&self) -> String {
        let lines =
            self.lines(csv_text, |cell| if let Cell::Text(text) = cell { csv_text(text) } else { cell.exact() });
        lines.iter().map(|line| line.join(",") + "\n").collect()
    }

    /// Reads CSV with a header. A cell that spells a number is one.
    pub fn from_csv(bytes: &[u8]) -> Result<Self, String> {
        let text = text::decode(bytes)?;
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
        let names = reader.headers().map_err(|error| error.to_string())?.clone();
        let rows = reader.records().collect::<Result<Vec<_>, _>>().map_err(|error| error.to_string())?;
        let cell = |text: &str| match (text.parse().map(Cell::Int), text::number(text)) {
            _ if text.is_empty() => Cell::Null,
            (Ok(whole), _) => whole,
            (_, number) => number.map_or(text.into(), Cell::Float),
        };
        Ok(names
            .iter()
            .enumerate()
            .fold(Self::default(), |table, (k, name)| table.with(name, rows.iter().map(|row| cell(&row[k])))))
    }

    /// A `tabular` that needs no package.
    pub fn to_latex(&self) -> String {
        let alignment: String = self
            .columns
            .iter()
            .map(|column| if column.cells.iter().any(|cell| cell.number().is_some()) { 'r' } else { 'l' })
            .collect();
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
        let lines = self.lines(text::printable, |cell| text::printable(&cell.short()));
        let width = |k: usize| lines.iter().map(|line| line[k].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
        let aligned = |line: &Vec<String>| {
            line.iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell}{}  ", " ".repeat(width - cell.chars().count())))
                .collect::<String>()
        };
        lines.iter().map(|line| aligned(line).trim_end().to_owned() + "\n").collect()
    }
}
