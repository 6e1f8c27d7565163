//! The settings of a Cactus parameter file.

use crate::formula::{Formula, Point};
use crate::text;

/// `name = value`
pub struct Setting {
    pub line: usize,
    /// In lower case, since Cactus ignores case.
    pub name: String,
    pub written: String,
    pub value: String,
}

pub struct ParFile(pub Vec<Setting>);

/// Each statement without its comments, and the line on which it starts. Quotes and lists may span lines.
fn statements(text: &str) -> Result<Vec<(usize, String)>, (usize, String)> {
    let mut statements: Vec<(usize, String)> = Vec::new();
    let mut is_quoted = false;
    let mut is_open = false;
    for (number, line) in (1..).zip(text.lines()) {
        let code = line.split('#').next().unwrap_or("");
        // Within quotes, a `#` is text if the quotes close on this line.
        let is_quoted_after = |part: &str| is_quoted ^ (part.matches('"').count() % 2 == 1);
        let code = if is_quoted_after(code) && !is_quoted_after(line) { line } else { code };
        is_quoted = is_quoted_after(code);
        match statements.last_mut() {
            Some((_, statement)) if is_open => *statement += &format!(" {code}"),
            _ if code.trim().is_empty() => continue,
            _ => statements.push((number, code.into())),
        }
        let statement = statements.last().map_or("", |(_, statement)| statement.trim());
        let is_listing = !statement.contains('"') && statement.matches('[').count() > statement.matches(']').count();
        is_open = is_quoted || is_listing || statement.ends_with('=');
    }
    match statements.last() {
        Some((line, _)) if is_open => Err((*line, "this setting never ends: close its quotes or its list".into())),
        _ => Ok(statements),
    }
}

impl ParFile {
    /// An error is a line and a cause. `name = [a, b]` gives `name[0]` and `name[1]`.
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        let mut settings = Vec::new();
        for (line, statement) in statements(text)? {
            let Some((name, value)) = statement.split_once('=') else {
                if statement.trim_start().starts_with('!') {
                    continue;
                }
                return Err((
                    line,
                    format!("expected `thorn::name = value`, found `{}`", text::excerpt(statement.trim())),
                ));
            };
            let name = name.split_whitespace().collect::<String>();
            let setting = |name: String, value: &str| Setting {
                line,
                name: name.to_lowercase(),
                written: name,
                value: value.trim().trim_matches('"').into(),
            };
            match value.trim().strip_prefix('[').and_then(|list| list.strip_suffix(']')) {
                Some(list) => {
                    settings.extend(list.split(',').enumerate().map(|(k, item)| setting(format!("{name}[{k}]"), item)))
                }
                None => settings.push(setting(name, value)),
            }
        }
        Ok(Self(settings))
    }

    /// A number, or arithmetic on numbers and on the variables and parameters set above it.
    pub fn number(&self, setting: &Setting) -> Result<f64, String> {
        let mut known = vec![("$pi", std::f64::consts::PI)];
        for earlier in self.0.iter().filter(|earlier| earlier.line < setting.line) {
            if let Ok(value) = arithmetic(&earlier.value, &known) {
                known.push((&earlier.name, value));
            }
        }
        arithmetic(&setting.value, &known)
    }
}

fn arithmetic(expression: &str, known: &[(&str, f64)]) -> Result<f64, String> {
    let expression = expression.to_lowercase().replace("**", "^");
    let is_in_word = |c: char| c.is_alphanumeric() || "$_:[]{}.".contains(c);
    let mut formula = String::new();
    let mut pieces = expression.split_inclusive(|c| !is_in_word(c)).peekable();
    let mut has_fraction = false;
    while let Some(piece) = pieces.next() {
        let word = piece.trim_end_matches(|c| !is_in_word(c));
        let rest = &piece[word.len()..];
        let name = word.replace(['{', '}'], "");
        let is_call = rest == "(" || pieces.peek() == Some(&"(");
        formula += &match known.iter().rfind(|(known, _)| *known == name) {
            Some((_, value)) => format!("({value:e})"),
            // Fortran writes 1.0d-3.
            None if word.starts_with(|c: char| c.is_ascii_digit() || c == '.') => word.replace('d', "e"),
            None if word.is_empty() || is_call => word.into(),
            None => return Err(format!("`{}` has no value above this line", text::excerpt(word))),
        };
        formula += rest;
        has_fraction |= !word.chars().all(|c| c.is_ascii_digit());
    }
    let value = formula.parse::<Formula>().map_err(|error| error.to_string())?.at(&Point::new([f64::NAN; 3]));
    if !has_fraction && expression.contains('/') && value.fract() != 0.0 {
        return Err("Cactus rounds a quotient of whole numbers: write a decimal point in one of them".into());
    }
    if value.is_finite() { Ok(value) } else { Err(format!("`{}` is not a finite number", text::excerpt(&expression))) }
}
