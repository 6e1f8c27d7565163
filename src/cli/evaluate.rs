//! `eval`, `export` and `metadata`.

use super::arguments::{EvalFlags, ExportFlags, MetadataFlags};
use super::output::{check_apart, print, printed, sanitise, tell};
use crate::deform::{AdmData, Solution};
use crate::engine::Error;
use crate::engine::store::files::{At, pending, write_atomically};
use crate::export::{CarpetError, Hierarchy, Lapse, Points, TENSOR_INDICES, read_solution, write_carpet};
use crate::export::{Conformal, Derivatives, FileError, Options, RowForm, RowWriter, Sampler, Samples};

use std::path::Path;

pub fn open(path: &Path) -> Result<Solution, Error> {
    let solution = read_solution(path).map_err(|error| Error::Input(error.to_string()))?;
    Ok(Solution { instructions: crate::stages::instructions(), ..solution })
}

fn sampler(solution: &Solution, options: Options) -> Result<Sampler<'_>, Error> {
    Sampler::new(solution, options).map_err(|error| Error::Input(error.to_string()))
}

/// What `eval` gives at each point.
struct Columns {
    adm: bool,
    derivatives: bool,
    conformal: bool,
}

impl Columns {
    fn names(&self) -> Vec<String> {
        let tensor = |name: &str| TENSOR_INDICES.map(|indices| format!("{name}{indices}"));
        let mut names = Vec::from(["x", "y", "z"].map(String::from));
        names.extend(tensor("g"));
        if self.adm {
            names.extend(tensor("k"));
            names.extend(["alp", "betax", "betay", "betaz"].map(String::from));
        }
        if self.derivatives {
            names.extend(["dx_g", "dy_g", "dz_g"].into_iter().flat_map(tensor));
        }
        if self.conformal {
            names.push("chi".into());
            names.extend(tensor("gt"));
            names.push("trk".into());
            names.extend(tensor("at"));
            names.extend(["gammatx", "gammaty", "gammatz"].map(String::from));
        }
        names
    }

    fn append(&self, numbers: &mut Vec<f64>, point: &[f64; 3], (metric, lapse): (&AdmData, f64)) {
        numbers.extend(point);
        numbers.extend(metric.components);
        if self.adm {
            numbers.extend(metric.curvature);
            numbers.extend([lapse, 0.0, 0.0, 0.0]);
        }
        if self.derivatives {
            numbers.extend(metric.derivatives.as_flattened());
        }
        if self.conformal {
            let conformal = Conformal::of(metric);
            numbers.push(conformal.chi);
            numbers.extend(conformal.metric);
            numbers.push(conformal.mean_curvature);
            numbers.extend(conformal.traceless_curvature);
            numbers.extend(conformal.connection);
        }
    }

    /// The rows of the next points; none at the end of the file.
    fn next_rows(&self, sampler: &Sampler, points: &mut Points) -> Result<Vec<f64>, Error> {
        let refusal = |error: FileError| Error::Input(error.to_string());
        let block = points.read().map_err(refusal)?;
        for warning in points.take_warnings() {
            tell(&format!("warning: {warning}"));
        }
        let samples = sampler.in_parallel(&block.points);
        let samples =
            samples.map_err(|error| refusal(points.error_at(&block, error.index, sampler.explain(&error))))?;
        let mut numbers = Vec::new();
        for (point, sample) in block.points.iter().zip(samples.iter().flat_map(Samples::iter)) {
            self.append(&mut numbers, point, sample);
        }
        Ok(numbers)
    }
}

pub fn eval(flags: &EvalFlags) -> Result<(), Error> {
    let mut output = None;
    if let Some(path) = &flags.output {
        check_apart(path, [&flags.solution, &flags.points])?;
        let unknown = || Error::Input(format!("{}: the name must end in .csv, .parquet or .npy", path.display()));
        output = Some((path, RowForm::of(path).ok_or_else(unknown)?, pending(path)?));
    }
    let solution = open(&flags.solution)?;
    let mut points = Points::open(&flags.points).map_err(|error| Error::Input(error.to_string()))?;
    let columns =
        Columns { adm: flags.adm || flags.lapse.is_some(), derivatives: flags.derivatives, conformal: flags.conformal };
    let lapse = flags.lapse.unwrap_or(if flags.adm { Lapse::Precollapsed } else { Lapse::One });
    let derivatives = match (flags.derivatives, flags.conformal) {
        (true, _) => Derivatives::All,
        (false, true) => Derivatives::Conformal,
        (false, false) => Derivatives::None,
    };
    let options = Options {
        lapse,
        lapse_exponent: flags.lapse_exponent,
        offset: flags.offset.unwrap_or(0.0),
        derivatives,
        ..Options::default()
    };
    let sampler = sampler(&solution, options)?;

    // The first rows come before the header, so that a short file with a bad row prints nothing.
    let mut rows = columns.next_rows(&sampler, &mut points)?;
    // The first failure to write ends the work, since nobody would see the rest.
    let written = |outcome: std::io::Result<()>| match &flags.output {
        Some(path) => Ok(outcome.at(path)?),
        None => printed(outcome),
    };
    let writer = match &output {
        Some((_, form, file)) => RowWriter::new(file.as_file().try_clone()?, *form, columns.names()),
        None => RowWriter::csv(Box::new(std::io::stdout()), columns.names()),
    };
    let mut writer = match writer {
        Ok(writer) => writer,
        Err(error) => return written(Err(error)),
    };
    while !rows.is_empty() {
        if let Err(error) = writer.write(&rows) {
            return written(Err(error));
        }
        rows = columns.next_rows(&sampler, &mut points)?;
    }
    written(writer.finish())?;

    if let Some((path, _, file)) = output {
        file.persist(path).map_err(|error| error.error).at(path)?;
        print(sanitise(&format!("wrote {}", path.display())))?;
    }
    Ok(())
}

pub fn export(flags: &ExportFlags) -> Result<(), Error> {
    let grids = Hierarchy::new(flags.min, flags.max, flags.points, flags.levels, flags.centre)
        .map_err(|error| Error::Input(error.to_string()))?;
    let solution = open(&flags.solution)?;
    check_apart(&flags.output, [&flags.solution])?;
    let fill = flags.fill.unwrap_or(0.0);
    let options = Options { lapse: flags.lapse, lapse_exponent: flags.lapse_exponent, fill, ..Options::default() };
    let sampler = sampler(&solution, options)?;
    let file = pending(&flags.output)?;
    write_carpet(file.path(), &sampler, &grids).map_err(|error| match error {
        CarpetError::Point(..) => Error::Input(format!("{}: {error}", flags.solution.display())),
        CarpetError::Hdf5(_) => Error::Failed(format!("{}: {error}", flags.output.display())),
    })?;
    let of_punctures = grids.warnings(&solution, flags.fill);
    for warning in of_punctures.into_iter().chain(grids.coarseness(&solution)).chain(grids.displacement()) {
        tell(&format!("warning: {}: {warning}", flags.output.display()));
    }
    file.persist(&flags.output).map_err(|error| error.error).at(&flags.output)?;
    print(sanitise(&format!("wrote {}", flags.output.display())))
}

pub fn metadata(flags: &MetadataFlags) -> Result<(), Error> {
    let text = crate::export::metadata(&open(&flags.solution)?)
        .map_err(|error| Error::Input(format!("{}: {error}", flags.solution.display())))?;
    let Some(path) = &flags.output else { return print(text) };
    check_apart(path, [&flags.solution])?;
    write_atomically(path, text.as_bytes())?;
    print(sanitise(&format!("wrote {}", path.display())))
}
