//! How many harmonics a hole's source needs at each radius. Far inside or outside its neighbours, few are left.

use crate::spectral::Modes;

/// A harmonic is needed if it adds more than this to u, however loose the tolerance. Far away u falls as E/r, and so
/// does the cut.
const LARGEST_CUT: f64 = 1e-12;
/// A band-limit is this far above the last l that is needed. A symmetry can empty every other l.
const MARGIN: usize = 2;
/// Stands for the band-limit of a sphere that was not seen to be resolved.
const ALL: usize = usize::MAX;

/// What one resolution measured, for the next. By default every sphere needs all harmonics.
#[derive(Clone, Default)]
pub struct Bands {
    /// Radii, rising, each with its band-limit.
    measured: Vec<(f64, usize)>,
}

impl Bands {
    /// `source` is r² S by mode, with the sphere fastest. Each sphere has its radius and the band-limit that it had.
    pub fn measure(source: &[f64], modes: Modes, spheres: &[(f64, usize)], precision: f64, energy: f64) -> Self {
        let cut = |&(radius, _): &(f64, usize)| precision.min(LARGEST_CUT) * (energy / radius).min(1.0);
        let cuts: Vec<f64> = spheres.iter().map(cut).collect();
        let mut last = vec![0; spheres.len()];
        for ((l, _), of_mode) in modes.iter().zip(source.chunks(spheres.len())) {
            // u_lm ≈ r² S_lm / l(l + 1)
            let eigenvalue = (l * (l + 1)) as f64;
            for ((last, term), cut) in last.iter_mut().zip(of_mode).zip(&cuts) {
                *last = if term.abs() > cut * eigenvalue { l.max(*last) } else { *last };
            }
        }
        let needed = |(&(radius, had), last): (&(f64, usize), usize)| {
            (radius, if last + MARGIN <= had { last + MARGIN } else { ALL })
        };
        let mut measured: Vec<_> = spheres.iter().zip(last).map(needed).collect();
        measured.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { measured }
    }

    /// The larger band-limit of the measured spheres on either side.
    pub fn at(&self, radius: f64) -> usize {
        let above = self.measured.partition_point(|(measured, _)| *measured < radius);
        self.measured.iter().take(above + 1).skip(above.saturating_sub(1)).map(|(_, band)| *band).max().unwrap_or(ALL)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The terms fall tenfold with each l on the inner sphere, and not at all on the outer.
    #[test]
    fn only_a_sphere_that_was_resolved_lowers_its_band_limit() {
        let modes = Modes::full(20);
        let source: Vec<f64> = modes.iter().flat_map(|(l, _)| [1e-6, 0.1_f64.powi(l as i32)]).collect();
        let bands = Bands::measure(&source, modes, &[(2.0, 20), (1.0, 20)], 1e-3, 2.0);
        // 1e-10/110 is the first below 1e-12.
        assert_eq!([0.5, 1.5, 3.0].map(|radius| bands.at(radius)), [9 + MARGIN, ALL, ALL]);
        assert_eq!(Bands::default().at(1.0), ALL);
    }
}
