//! `eval` and `export`.

use super::arguments::{EvalFlags, ExportFlags};
use super::output::{print, tame};
use crate::deform::{Metric, Solution};
use crate::engine::Error;
use crate::engine::store::files::{At, pending};
use crate::export::{CarpetError, Hierarchy, Lapse, Points, TENSOR_INDICES, read_solution, write_carpet};
use crate::text;
use rayon::prelude::*;
use std::path::Path;

fn open(path: &Path) -> Result<Solution, Error> {
    let solution = read_solution(path).map_err(|error| Error::Input(error.to_string()))?;
    Ok(Solution { instructions: crate::stages::instructions(), ..solution })
}

pub fn eval(flags: &EvalFlags) -> Result<(), Error> {
    let solution = open(&flags.solution)?;
    let points = Points::read(&flags.points).map_err(|error| Error::Input(error.to_string()))?;
    let metrics = solution.evaluate(&points.coordinates, flags.derivatives);
    let metrics = metrics
        .map_err(|error| Error::Input(format!("{}{}: {error}", flags.points.display(), points.place(error.index))))?;
    let lapse = flags.lapse.or(flags.adm.then_some(Lapse::Precollapsed));
    let tensor = |name: &str| TENSOR_INDICES.map(|indices| format!(",{name}{indices}")).concat();
    let mut header = format!("x,y,z{}", tensor("g"));
    header.extend(lapse.map(|_| tensor("k") + ",alp,betax,betay,betaz"));
    header.extend(["dx_g", "dy_g", "dz_g"].into_iter().filter(|_| flags.derivatives).map(tensor));
    print(header + "\n")?;
    let row = |(point, metric): (&[f64; 3], &Metric)| {
        let adm = lapse.into_iter().flat_map(|lapse| [0.0; 6].into_iter().chain([lapse.at(metric)]).chain([0.0; 3]));
        let derivatives = metric.derivatives.into_iter().flatten().filter(|_| flags.derivatives);
        point
            .iter()
            .copied()
            .chain(metric.components)
            .chain(adm)
            .chain(derivatives)
            .map(text::exact)
            .collect::<Vec<_>>()
            .join(",")
            + "\n"
    };
    let mut blocks = points.coordinates.chunks(1 << 14).zip(metrics.chunks(1 << 14));
    blocks.try_for_each(|(points, metrics)| print(points.par_iter().zip(metrics).map(row).collect::<String>()))
}

pub fn export(flags: &ExportFlags) -> Result<(), Error> {
    let grids = Hierarchy::new(flags.min, flags.max, flags.points, flags.levels, flags.centre)
        .map_err(|error| Error::Input(error.to_string()))?;
    let solution = open(&flags.solution)?;
    let file = pending(&flags.output)?;
    write_carpet(file.path(), &solution, &grids, flags.lapse).map_err(|error| match error {
        CarpetError::Point(..) => Error::Input(format!("{}: {error}", flags.solution.display())),
        CarpetError::Hdf5(_) => Error::Failed(format!("{}: {error}", flags.output.display())),
    })?;
    file.persist(&flags.output).map_err(|error| error.error).at(&flags.output)?;
    print(tame(&format!("wrote {}", flags.output.display())))
}
