//! Points files, as people and their tools save them. What is ambiguous is refused, and no row is skipped.

use super::FileError;
use crate::table::Table;
use crate::text;
use std::io::Read;
use std::path::Path;

/// In order of preference. A space stands for any run of white space.
const SEPARATORS: [char; 5] = [';', '\t', ',', '|', ' '];
const AXES: [&str; 3] = ["x", "y", "z"];

pub struct Points {
    pub coordinates: Vec<[f64; 3]>,
    /// The line of each; empty for Parquet.
    lines: Vec<usize>,
}

/// A line number, if there is one, and the cause.
type Refusal = (Option<usize>, String);

impl Points {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let mut piped = Vec::new();
        let bytes = if path == Path::new("-") {
            std::io::stdin().read_to_end(&mut piped).map(|_| piped)
        } else {
            std::fs::read(path)
        };

        let bytes = bytes.map_err(|error| FileError::new(path, error))?;
        let points = match &bytes[..] {
            [b'P', b'A', b'R', b'1', ..] => Table::from_parquet(bytes)
                .map_err(|error| error.to_string())
                .and_then(|table| Self::from_table(&table))
                .map_err(|cause| (None, cause)),
            [b'P', b'K', 3, 4, ..] => Err((None, "this is a workbook or a zip file: save the points as CSV".into())),
            _ => {
                text::decode(&bytes).map_err(|cause| (None, cause.to_string())).and_then(|text| Self::from_text(&text))
            }
        };
        points.map_err(|(line, cause)| {
            FileError(format!("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default()))
        })
    }

    /// Where a point stands in its file, to follow the file's name.
    pub fn place(&self, index: usize) -> String {
        self.lines.get(index).map_or(format!(": row {}", index + 1), |line| format!(":{line}"))
    }

    fn from_table(table: &Table) -> Result<Self, String> {
        let names: Vec<String> = table.names().map(Into::into).collect();
        let columns: Vec<_> = table.columns().collect();
        let [x, y, z] = axis_columns(&names)?.ok_or_else(|| no_axes(&names))?.map(|k| &columns[k]);
        let point = |row: usize| {
            let point = [x, y, z].map(|column| column.number(row).unwrap_or(f64::NAN));
            point
                .iter()
                .all(|x| x.is_finite())
                .then_some(point)
                .ok_or_else(|| format!("row {}: x, y and z must be finite numbers", row + 1))
        };
        Ok(Self { coordinates: (0..table.rows()).map(point).collect::<Result<_, _>>()?, lines: Vec::new() })
    }

    fn from_text(text: &str) -> Result<Self, Refusal> {
        let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;".contains(c));
        let lines: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line)).collect();
        let (mut layout, start) = Layout::find(&lines)?;
        let mut points = Self { coordinates: Vec::new(), lines: Vec::new() };
        for &(number, line) in lines[start..].iter().filter(|(_, line)| comment(line).is_none()) {
            points.coordinates.push(layout.point(line).map_err(|cause| (Some(number), cause))?);
            points.lines.push(number);
        }
        Ok(points)
    }
}

/// What follows `#` or `%`. A spreadsheet's `#N/A` or `#DIV/0!` in the first column is a bad row, not a comment.
fn comment(line: &str) -> Option<&str> {
    let errors = ["N/A", "DIV/0!", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!", "####"];
    let is_row = |rest: &str| {
        errors.iter().any(|error| rest.starts_with(error))
            && SEPARATORS.iter().any(|&separator| numbers_in(rest, separator) >= 2)
    };
    line.trim_start().strip_prefix(['#', '%']).filter(|rest| !is_row(rest))
}

fn split(line: &str, separator: char) -> Vec<String> {
    let mut fields: Vec<String> = if line.contains('"') {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .delimiter(separator as u8)
            .buffer_capacity(256)
            .from_reader(line.as_bytes());
        reader
            .records()
            .flatten()
            .take(1)
            .flat_map(|record| record.iter().map(|field| field.trim().trim_matches('"').to_owned()).collect::<Vec<_>>())
            .collect()
    } else {
        line.split(|c: char| c == separator || (separator == ' ' && c.is_whitespace()))
            .map(|field| field.trim().into())
            .collect()
    };
    fields.retain(|field| separator != ' ' || !field.is_empty());
    fields
}

fn number(field: &str, separator: char) -> Option<f64> {
    text::number(field)
        .or_else(|| text::number(&field.replace(',', ".")).filter(|_| separator != ' ' || !field.ends_with(',')))
}

fn numbers_in(line: &str, separator: char) -> usize {
    split(line, separator).iter().filter(|field| number(field, separator).is_some()).count()
}

/// The separator that finds the most numbers.
fn separator_of(line: &str) -> char {
    SEPARATORS.into_iter().rev().max_by_key(|&separator| numbers_in(line, separator)).unwrap_or(',')
}

/// The places of x, y and z among the names, which may have any case and a unit: `X [M]`.
fn axis_columns(names: &[String]) -> Result<Option<[usize; 3]>, String> {
    let bare =
        |name: &String| name.split(['[', '(']).next().unwrap_or("").trim_matches([' ', '\'', '\u{a0}']).to_lowercase();
    let places = AXES.map(|axis| (0..names.len()).filter(|&k| bare(&names[k]) == axis).collect::<Vec<_>>());
    match places.iter().position(|found| found.len() > 1) {
        _ if places.iter().any(Vec::is_empty) => Ok(None),
        Some(axis) => Err(format!("two columns are named `{}`", AXES[axis])),
        None => Ok(Some(places.map(|found| found[0]))),
    }
}

fn no_axes(names: &[String]) -> String {
    format!("the columns must include x, y and z, and these are: {}", text::printable(&names.join(", ")))
}

struct Layout {
    separator: char,
    axes: [usize; 3],
    /// How many columns there are, and whether a header named them.
    width: usize,
    named: bool,
    /// Whether a decimal point, and a decimal comma, has been seen.
    marks: [bool; 2],
}

impl Layout {
    /// Reads titles, comments and the header, and says where the rows start.
    fn find(lines: &[(usize, &str)]) -> Result<(Self, usize), Refusal> {
        let header = |&(number, line): &(usize, &str)| {
            let names = |separator| split(comment(line).unwrap_or(line).trim_start_matches(' '), separator);
            let found = SEPARATORS
                .into_iter()
                .map(|separator| (separator, names(separator)))
                .find(|(_, names)| !matches!(axis_columns(names), Ok(None)));
            found.map(|(separator, names)| (number, separator, names, comment(line).is_some()))
        };

        let is_row = |line: &str| {
            numbers_in(line, separator_of(line)) >= 2
                || line.trim_start_matches([' ', '\t', '"', '-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
        };
        // A title may hold numbers, if a header follows it; but nothing with three is passed over.
        let full_row = lines
            .iter()
            .position(|(_, line)| comment(line).is_none() && numbers_in(line, separator_of(line)) >= 3)
            .unwrap_or(lines.len());

        let last_header = lines[..full_row]
            .iter()
            .enumerate()
            .filter_map(|(at, line)| Some((at, header(line)?)))
            .max_by_key(|(at, found)| (!found.3, *at));
        let first_row = lines.get(full_row).map(|(_, line)| *line);

        if let Some((at, (number, separator, mut names, commented))) = last_header {
            let separator =
                first_row.filter(|row| commented || numbers_in(row, separator) < 3).map_or(separator, separator_of);
            names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
            // A comment that only mentions x, y and z is no header.
            if !commented || first_row.is_none_or(|row| split(row, separator).len() >= names.len()) {
                let axes = axis_columns(&names).map_err(|cause| (Some(number), cause))?.unwrap_or([0, 1, 2]);
                return Ok((Self { separator, axes, width: names.len(), named: true, marks: [false; 2] }, at + 1));
            }
        }

        let start = lines
            .iter()
            .position(|(_, line)| comment(line).is_none() && is_row(line))
            .ok_or((None, "there are no points: expected the columns x, y, z".to_owned()))?;
        let separator = separator_of(first_row.unwrap_or(lines[start].1));
        for &(number, line) in &lines[..start] {
            let names = SEPARATORS.map(|separator| split(comment(line).unwrap_or(line), separator));
            let is_coordinate =
                |name: &String| ["x", "y", "z", "r", "rho", "theta", "phi"].contains(&name.to_lowercase().as_str());
            let names_others = names.iter().find(|names| names.len() == 3 && names.iter().any(is_coordinate));
            let in_columns = Some(split(line, separator)).filter(|names| {
                separator != ' ' && comment(line).is_none() && names.iter().filter(|name| !name.is_empty()).count() >= 3
            });
            if let Some(names) = names_others.or(in_columns.as_ref()) {
                return Err((Some(number), no_axes(names)));
            }
        }
        Ok((Self { separator, axes: [0, 1, 2], width: 3, named: false, marks: [false; 2] }, start))
    }

    fn point(&mut self, line: &str) -> Result<[f64; 3], String> {
        let fields = split(line, self.separator);
        if fields.len() < self.width || fields[self.width..].iter().any(|field| !field.is_empty()) {
            let advice = if self.named || fields.len() < 3 { "" } else { ": add a header line that names x, y and z" };
            return Err(format!("expected {} columns, found {}{advice}", self.width, fields.len()));
        }
        let mut point = [0.0; 3];
        for ((axis, field), value) in AXES.iter().zip(self.axes.map(|k| &fields[k])).zip(&mut point) {
            let found = number(field, self.separator).filter(|x| x.is_finite());
            *value = found.ok_or_else(|| {
                format!(
                    "{axis} must be a finite number, not `{}`",
                    text::printable(&field.chars().take(60).collect::<String>())
                )
            })?;
            self.marks = [self.marks[0] || field.contains('.'), self.marks[1] || field.contains(',')];
            // Between commas, "1,234" is as likely a thousand as a fraction.
            let grouped = self.separator == ','
                && field.rsplit_once(',').is_some_and(|(_, digits)| digits.len() == 3)
                && value.abs() >= 1.0;
            if self.marks == [true; 2] || grouped {
                return Err(format!(
                    "`{field}` is ambiguous: use one decimal mark throughout, and no thousands separators"
                ));
            }
        }
        Ok(point)
    }
}
