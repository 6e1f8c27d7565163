//! A parameter file of the Einstein Toolkit, read as Cactus 4.11 reads it.
//!
//! The grammar follows its `src/piraha/pegs/par.peg`, and the evaluator its `src/piraha/Call.cc`.

mod evaluator;
mod expression;
mod statement;
mod value;

use super::hole::{Diagnostic, Imported};
use super::two_punctures::{Setting, Settings, is_thorn, shapes_holes, unhonoured};
use evaluator::{Assignment, Variables, evaluate};
use expression::Expression;
use statement::{Assigned, Statement, Target, statements};
use value::Value;

/// What Cactus would refuse, though the holes do not depend on it.
fn of_syntax(Statement { line, assigned, is_split, .. }: &Statement) -> Option<Diagnostic> {
    match assigned {
        Assigned::Unreadable((line, cause)) => Some((*line, format!("{cause}; TwoPunctures does not depend on it"))),
        _ => is_split.then(|| (*line, "Cactus 4.11 wants a value to start on the line of its `=`".into())),
    }
}

fn of_activation(statements: &[Statement], thorn: &str) -> Option<Diagnostic> {
    let lists = || statements.iter().filter(|statement| matches!(statement.target, Target::ActiveThorns));
    let may_have_it = |statement: &Statement| match statement.assigned {
        Assigned::One(Expression::Quoted(list)) => {
            let mut words = list.lines().flat_map(|line| line.split('#').next().unwrap_or(line).split_whitespace());
            words.any(|word| word.eq_ignore_ascii_case(thorn) || word.contains('$'))
        }
        _ => true,
    };
    let first = lists().next().filter(|_| !lists().any(may_have_it))?;
    Some((first.line, format!("{thorn} is not among the active thorns, so Cactus would not use its parameters")))
}

/// The name by which the file sets the holes. TwoPunctures and TwoPuncturesX each have parameters of their own.
fn sole_thorn(assignments: &[Assignment]) -> Result<Option<&str>, Diagnostic> {
    let mut ours = assignments.iter().filter(|assignment| is_thorn(&assignment.key.thorn));
    let Some(first) = ours.next() else { return Ok(None) };
    let thorn: &str = &first.key.thorn;
    match ours.find(|other| !other.key.thorn.eq_ignore_ascii_case(thorn)) {
        Some(Assignment { line, key, .. }) => Err((
            *line,
            format!("`{key}` is for another thorn than `{}` on line {}: keep to one", first.key, first.line),
        )),
        None => Ok(Some(thorn)),
    }
}

fn of_another_thorn(Assignment { line, key, outcome }: &Assignment) -> Option<Diagnostic> {
    let is_ours = |value: &Value| value.spelling().to_lowercase().contains("twopunctures");
    let is_adm = key.thorn.to_lowercase().starts_with("admbase");
    let reason = match key.name.to_lowercase().as_str() {
        "initial_lapse" => "keep it for the thorn Harness, or give it as `--lapse`",
        "initial_data" if is_adm && !outcome.as_ref().is_ok_and(is_ours) => "the holes are TwoPunctures' all the same",
        name if shapes_holes(name) => "its thorn is not TwoPunctures",
        _ => return None,
    };
    Some((*line, unhonoured(&key.to_string(), reason)))
}

/// `stem` is the file's name, without `.par`.
pub fn read(text: &str, stem: &str) -> Result<Imported, Diagnostic> {
    let statements = statements(text)?;
    let [found, expected] = [Variables::ChangedInPlace, Variables::Kept].map(|rule| evaluate(&statements, stem, rule));
    let mut warnings: Vec<Diagnostic> = statements.iter().filter_map(of_syntax).collect();

    let mut settings = Settings::default();
    for (assignment, expected) in found.iter().zip(&expected) {
        let Assignment { line, key, outcome } = assignment;
        if !is_thorn(&key.thorn) {
            warnings.extend(of_another_thorn(assignment));
            continue;
        }
        let value = outcome.as_ref().map_err(|failure| match &**failure {
            (at, cause) if at < line => (*at, format!("{cause}; `{}` on line {line} depends on it", key.name)),
            (at, cause) => (*at, format!("`{}`: {cause}", key.name)),
        })?;
        if expected.key != *key || expected.outcome != *outcome {
            let plain = expected.outcome.as_ref().map_or(String::new(), |plain| format!(", not {}", plain.spelling()));
            let cause = "Cactus changes a variable itself when it negates it, takes a function of it, or stores it as \
                         a whole number. Write `(1*$x)` for `$x` to keep it";
            warnings.push((*line, format!("`{key}` is {}{plain}: {cause}", value.spelling())));
        }
        let number = if let Value::Flag(flag) = value { (*flag).into() } else { value.real().unwrap_or(f64::NAN) };
        let setting = Setting { line: *line, written: key.to_string(), number };
        settings.0.insert((key.name.to_lowercase(), key.index), setting);
    }

    let Some(thorn) = sole_thorn(&found)? else {
        let unreadable = statements.iter().find_map(|statement| match &statement.assigned {
            Assigned::Unreadable(diagnostic) => Some(diagnostic.clone()),
            _ => None,
        });
        let (line, cause) = unreadable.map_or((1, String::new()), |(line, cause)| (line, format!(": {cause}")));
        return Err((line, format!("it sets no parameter of TwoPunctures{cause}")));
    };
    warnings.extend(of_activation(&statements, thorn));
    settings.imported(warnings)
}
