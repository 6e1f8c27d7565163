//! A solution on nested Cartesian grids, as HDF5 in Carpet's layout.

use super::filling::{SAFE_SHARE, fill_warning, own_room, poles};
use super::{Sampler, Samples, TENSOR_INDICES};
use crate::deform::{AdmData, PointError, Solution};
use crate::text::rounded;
use nalgebra::Vector3;
use rust_hdf5::{H5Dataset, H5File, H5Type, Hdf5Error};
use std::path::Path;

/// How many points are held at once.
const SLAB: usize = 1 << 15;
/// With this many to its radius, cubic interpolation of a filled puncture stays within a tenth.
const POINTS_IN_A_FILL: f64 = 4.0;
/// A puncture within this many spacings of the grid spoils its interpolation, though it lies outside.
const SPOILED_POINTS: f64 = 3.0;
const MAX_LEVELS: u32 = 20;
/// ReadInterpolate keeps a dataset's size in bytes in an `int`.
const MAX_POINTS: usize = (1 << 28) - 1;

#[derive(Debug, thiserror::Error)]
pub enum CarpetError {
    #[error("on level {0}, {1}")]
    Point(usize, PointError),
    #[error("{0}")]
    Hdf5(#[from] Hdf5Error),
}

/// Flags that describe no grid.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadGrid(String);

/// Two digits, rounded down, so that a spacing which follows the advice passes.
fn at_most(spacing: f64) -> String {
    let unit = libm::exp10(libm::log10(spacing).floor() - 1.0);
    rounded((spacing / unit + 1e-9).floor() * unit, 2)
}

/// Vertex-centred boxes with the same number of points, each at half the spacing of the one before.
pub struct Hierarchy {
    lower: [f64; 3],
    spacing: [f64; 3],
    points: [usize; 3],
    /// Each level's first point, counted from `lower` in that level's spacing.
    origins: Vec<[i32; 3]>,
    centre: [f64; 3],
}

impl Hierarchy {
    /// The finer boxes lie around `centre`, as nearly as they can while they start on a point of their parent.
    pub fn new(
        lower: [f64; 3],
        upper: [f64; 3],
        points: [usize; 3],
        levels: u32,
        centre: Option<[f64; 3]>,
    ) -> Result<Self, BadGrid> {
        let total = points.iter().try_fold(1_usize, |total, &count| total.checked_mul(count));
        let centre = centre.unwrap_or([0, 1, 2].map(|a| 0.5 * (lower[a] + upper[a])));
        let refusals = [
            (
                !(0..3).all(|a| lower[a] < upper[a] && (upper[a] - lower[a]).is_finite()),
                "--min must be below --max on each axis, and both finite".into(),
            ),
            (
                points.iter().any(|count| !(2..=SLAB).contains(count)),
                format!("--points must lie between 2 and {SLAB} on each axis"),
            ),
            (total.is_none_or(|total| total > MAX_POINTS), format!("a level may have at most {MAX_POINTS} points")),
            (!(1..=MAX_LEVELS).contains(&levels), format!("--levels must lie between 1 and {MAX_LEVELS}")),
            (
                points.iter().any(|&count| (count as u64) << levels.min(MAX_LEVELS) >= 1 << 32),
                "the finest level's indices pass 2^31: use fewer --levels".into(),
            ),
            (!(0..3).all(|a| (lower[a]..=upper[a]).contains(&centre[a])), "--centre must lie in the grid".into()),
        ];

        if let Some((_, cause)) = refusals.into_iter().find(|(refused, _)| *refused) {
            return Err(BadGrid(cause));
        }
        let spacing = [0, 1, 2].map(|a| (upper[a] - lower[a]) / (points[a] - 1) as f64);
        let mut origins = vec![[0; 3]];
        for parent in 0..levels as usize - 1 {
            let origin = |a: usize| {
                let intervals = points[a] as i32 - 1;
                let first = origins[parent][a];
                let wanted = (centre[a] - lower[a]) / spacing[a] * f64::from(1 << parent) - f64::from(intervals) / 4.0;
                2 * (wanted.round() as i32).clamp(first, first + intervals / 2)
            };
            origins.push([0, 1, 2].map(origin));
        }
        Ok(Self { lower, spacing, points, origins, centre })
    }

    fn spacing(&self, level: usize) -> [f64; 3] {
        self.spacing.map(|spacing| spacing / f64::from(1 << level))
    }

    fn point(&self, level: usize, index: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| self.lower[a] + f64::from(self.origins[level][a] + index[a] as i32) * self.spacing(level)[a])
    }

    /// The largest spacing on the finest level that holds the ball, if any level does.
    fn spacing_around(&self, centre: [f64; 3], radius: f64) -> Option<f64> {
        let holds = |level: &usize| {
            let [low, high] = [[0; 3], self.points.map(|count| count - 1)].map(|index| self.point(*level, index));
            (0..3).all(|a| low[a] <= centre[a] - radius && centre[a] + radius <= high[a])
        };
        (0..self.origins.len()).rfind(holds).map(|level| self.spacing(level).into_iter().fold(0.0, f64::max))
    }

    /// Warnings, if interpolating the grids near a puncture can give no metric, or the filling shows outside a horizon.
    pub fn warnings(&self, solution: &Solution, fill: Option<f64>) -> Vec<String> {
        let poles = poles(solution);
        let place = |k: usize| <[f64; 3]>::from(poles[k].position);
        let near = |k: usize| Some((self.spacing_near(place(k), fill.unwrap_or(0.0))?, k));
        let spacings: Vec<(f64, usize)> = (0..poles.len()).filter_map(near).collect();
        let on_grid: Vec<usize> = spacings.iter().map(|&(_, k)| k).collect();
        let coarsest = spacings.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));

        let own = own_room(solution, &on_grid);
        let mut warnings = Vec::from_iter(fill.and_then(|radius| fill_warning(solution, &on_grid, radius, own)));
        let half_the_least_mass = || 0.5 * poles.iter().map(|pole| pole.mass).fold(f64::INFINITY, f64::min);
        let safe = SAFE_SHARE * own.ok().flatten().map_or_else(half_the_least_mass, |room| room.radius);

        let Some((spacing, k)) = coarsest else { return warnings };
        let place = place(k);
        let needed = at_most(fill.unwrap_or(safe) / POINTS_IN_A_FILL);
        let [shown, safe] = [spacing, safe].map(|x| rounded(x, 2));
        match fill {
            None => warnings.push(format!(
                "interpolating a grid of spacing {shown} near the puncture at {place:?} overshoots, and can make the \
                 metric negative: pass --fill {safe}, with a spacing of {needed} or less there, or interpolate linearly"
            )),
            Some(radius) if radius < POINTS_IN_A_FILL * spacing => warnings.push(format!(
                "the spacing {shown} is too coarse for the filled puncture at {place:?}: add --levels around it until \
                 it is {needed} or less"
            )),
            Some(_) => {}
        }
        warnings
    }

    /// The spacing around a puncture with this fill, or at the nearest place on the grid. `None` if the grid is clear of it.
    fn spacing_near(&self, puncture: [f64; 3], fill: f64) -> Option<f64> {
        let upper = self.point(0, self.points.map(|count| count - 1));
        let nearest = Vector3::from_fn(|a, _| puncture[a].clamp(self.lower[a], upper[a]));
        let spacing = self.spacing_around(puncture, fill).or(self.spacing_around(nearest.into(), 0.0))?;
        ((nearest - Vector3::from(puncture)).norm() <= fill.max(SPOILED_POINTS * spacing)).then_some(spacing)
    }

    /// A warning, if the finest box does not hold the centre. Near an edge it cannot, since it starts on a coarser point.
    pub fn displacement(&self) -> Option<String> {
        let finest = self.origins.len() - 1;
        let [low, high] = [[0; 3], self.points.map(|count| count - 1)].map(|index| self.point(finest, index));
        // The corners are rounded, and a centre on the grid's own edge is held.
        let is_held =
            |a: usize| (self.centre[a] - self.centre[a].clamp(low[a], high[a])).abs() < 1e-6 * self.spacing(finest)[a];
        (!(0..3).all(is_held)).then(|| {
            let [low, high] = [low, high].map(|corner| corner.map(|x| rounded(x, 3)).join(", "));
            format!("the finest level, from ({low}) to ({high}), misses --centre: widen the box, or give an odd number of --points")
        })
    }

    /// A warning, if some of the shell lies on a level that is too coarse for its waves.
    pub fn coarseness(&self, solution: &Solution) -> Option<String> {
        let needed = solution.burst()?.lengths()?.spacing;
        let shell = solution.shell();

        // The axes, the diagonals, and those of the faces.
        let directions = (0..27)
            .filter(|k| *k != 13)
            .map(|k| Vector3::new(k / 9, k / 3 % 3, k % 3).cast::<f64>().add_scalar(-1.0).normalize());
        let points = directions.flat_map(|n| [-0.9, -0.5, 0.0, 0.5, 0.9].map(|nu| n * shell.radius(nu)));
        let coarsest = points.filter_map(|point| self.spacing_around(point.into(), 0.0)).fold(0.0, f64::max);
        (coarsest > needed).then(|| {
            let [coarsest, needed] = [rounded(coarsest, 2), at_most(needed)];
            format!("the spacing in the shell reaches {coarsest}, and its waves need {needed} or less: add --points, or glue on a wider shell")
        })
    }

    fn dataset(&self, file: &H5File, variable: &str, level: usize) -> Result<H5Dataset, Hdf5Error> {
        fn array<T: H5Type + 'static>(dataset: &H5Dataset, name: &str, values: &[T]) -> Result<(), Hdf5Error> {
            dataset.new_attr::<T>().shape([values.len()]).create(name)?.write_array(values)
        }
        let [nx, ny, nz] = self.points;
        let name = format!("ADMBASE::{variable}");
        let dataset =
            file.new_dataset::<f64>().shape([nz, ny, nx]).create(&format!("{name} it=0 tl=0 rl={level} c=0"))?;

        array(&dataset, "origin", &self.point(level, [0; 3]))?;
        array(&dataset, "delta", &self.spacing(level))?;
        array(&dataset, "iorigin", &self.origins[level])?;
        array(&dataset, "ioffset", &[0; 3])?;
        array(&dataset, "ioffsetdenom", &[1; 3])?;
        array(&dataset, "cctk_nghostzones", &[0; 3])?;
        array(&dataset, "cctk_bbox", &[i32::from(level == 0); 6])?;

        for (key, value) in [("level", level as i32), ("timestep", 0), ("carpet_mglevel", 0), ("group_timelevel", 0)] {
            dataset.new_attr::<i32>().shape(()).create(key)?.write_numeric(&value)?;
        }
        dataset.new_attr::<f64>().shape(()).create("time")?.write_numeric(&0.0)?;
        // Carpet's strings have a fixed length, and end in a zero.
        dataset.set_attr_typed(
            "name",
            rust_hdf5::DatatypeMessage::fixed_string(name.len() as u32 + 1),
            format!("{name}\0").into_bytes(),
        )?;
        Ok(dataset)
    }
}

/// Writes all sixteen ADM variables, a few rows at a time.
pub fn write_carpet(path: &Path, sampler: &Sampler, grids: &Hierarchy) -> Result<(), CarpetError> {
    // Nobody else knows of the file yet, and some cluster file systems have no locks.
    let file = H5File::options().no_locking().create(path)?;
    let [nx, ny, nz] = grids.points;
    let about = file.create_group("Parameters and Global Attributes")?;
    about.set_attr_numeric("nioprocs", &1_i32)?;
    // kuibit looks here to learn whether there are ghost zones.
    let parameters = b"CarpetIOHDF5::output_ghost_points = \"no\"\n\0";
    about.new_dataset::<u8>().shape([parameters.len()]).create("All Parameters")?.write_raw(parameters)?;
    let tensor = |letter: char| TENSOR_INDICES.map(|indices| format!("{letter}{indices}"));
    let variables =
        [&tensor('g')[..], &["alp".into()], &tensor('k'), &["betax", "betay", "betaz"].map(String::from)].concat();

    for level in 0..grids.origins.len() {
        let datasets =
            variables.iter().map(|variable| grids.dataset(&file, variable, level)).collect::<Result<Vec<_>, _>>()?;
        for (k, first) in (0..nz).flat_map(|k| (0..ny).step_by(SLAB / nx).map(move |first| (k, first))) {
            let rows = first..ny.min(first + SLAB / nx);
            let points: Vec<[f64; 3]> =
                rows.clone().flat_map(|j| (0..nx).map(move |i| grids.point(level, [i, j, k]))).collect();
            let samples = sampler.in_parallel(&points).map_err(|error| CarpetError::Point(level, error))?;
            for (variable, dataset) in datasets.iter().enumerate() {
                let value = |(metric, lapse): (&AdmData, f64)| match variable {
                    0..6 => metric.components[variable],
                    6 => lapse,
                    7..13 => metric.curvature[variable - 7],
                    _ => 0.0,
                };
                dataset.write_slice(
                    &[k, first, 0],
                    &[1, rows.len(), nx],
                    &samples.iter().flat_map(Samples::iter).map(value).collect::<Vec<f64>>(),
                )?;
            }
        }
    }
    Ok(file.close()?)
}
