//! The solve: the resolution rises until the energy and the masses stop changing, and the check bears them out.

use super::bands::Bands;
use super::check::residual_mass;
use super::collocation::Collocation;
use super::data::Punctures;
use super::error::{Cause, SolveError};
use super::frame::Frame;
use super::horizon_masses::HorizonMasses;
use super::iteration::Converged;
use super::limits::check_holes;
use super::puncture::Puncture;
use super::radial_map::RadialMap;
use super::resolution;
use super::scales::radial_map;
use super::state::State;
use super::targets::{Targets, first_guesses};
use crate::geometry::{Invalid, require};
use crate::spectral::vector::largest;
use crate::spectral::{Assessment, Instructions, Refined, Refinement, RefinementStop, Resolution, Trial};

/// Below this, a failure may be the grid's.
const RELIABLE_RADIAL: usize = 64;
/// The share of the tolerance that the iteration at one resolution may leave.
const ITERATION_SHARE: f64 = 0.01;
/// No error is put below this share of the energy.
const ROUND_OFF: f64 = 1e-14;
/// The last coefficients may exceed the tolerance by this factor.
const TAIL_FACTOR: f64 = 10.0;
/// If the check refutes this many levels that agree with the level before, more will not help.
const MAX_CANDIDATES: usize = 5;

#[derive(Clone, Copy)]
pub struct Settings {
    /// How far the energy and the puncture masses may be off, as a fraction of the energy.
    pub tolerance: f64,
    /// Bytes.
    pub memory: u64,
    pub instructions: Instructions,
}

impl Settings {
    pub const TOLERANCE: f64 = 1e-10;
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: Self::TOLERANCE, memory: u64::MAX, instructions: Instructions::default() }
    }
}

pub fn check_tolerance(tolerance: f64) -> Result<(), Invalid> {
    require!((1e-13..=1e-3).contains(&tolerance), "the tolerance must lie between 1e-13 and 1e-3")
}

/// What one resolution gave.
#[derive(Clone)]
pub struct Level {
    pub resolution: Resolution,
    pub energy: f64,
    /// The largest change in the energy or a mass since the level before.
    pub change: Option<f64>,
    pub steps: usize,
}

pub struct Solved {
    pub data: Punctures,
    pub puncture_masses: Vec<f64>,
    pub levels: Vec<Level>,
    /// The most by which the integrated residual would change the energy or a mass.
    pub residual_mass: f64,
    /// Whether that is within the tolerance.
    pub is_confirmed: bool,
    error: f64,
}

impl Solved {
    /// An error unless the solve is confirmed.
    pub fn require_confirmed(&self) -> Result<(), SolveError> {
        if self.is_confirmed { Ok(()) } else { Err(SolveError(Cause::Unconfirmed { mass: self.residual_mass })) }
    }

    /// How far the energy or a mass may be off.
    pub fn energy_error(&self) -> f64 {
        self.error
    }
}

fn data(holes: &[Puncture], frame: &Frame, converged: &Converged) -> Punctures {
    let State { mut expansions, masses } = converged.state.clone();
    expansions.retain(|_| holes.iter().any(|hole| !hole.motion.is_at_rest()));
    let motions = holes.iter().map(|hole| hole.motion).collect();
    Punctures::new(motions, masses, converged.energy, frame.axes, expansions)
}

/// A bare mass counts by its effect on the hole's own mass, which a fast spin makes small.
fn change(before: &Converged, after: &Converged) -> f64 {
    let hole = |k: usize| {
        let bare = after.state.masses[k];
        let own = after.puncture_masses[k];
        [(bare - before.state.masses[k]) * (bare / own).powi(2), own - before.puncture_masses[k]]
    };
    largest((0..after.puncture_masses.len()).flat_map(hole).chain([after.energy - before.energy]))
}

/// Brill–Lindquist data, for which u = 0 is exact.
fn at_rest(holes: &[Puncture]) -> Solved {
    let masses: Vec<f64> = holes.iter().map(|hole| hole.mass.value()).collect();
    let own_mass = |hole: &Puncture| {
        let others = holes.iter().filter(|other| hole.distance(other) > 0.0);
        hole.mass.value() * (1.0 + others.map(|other| 0.5 * other.mass.value() / hole.distance(other)).sum::<f64>())
    };
    let energy = masses.iter().sum();
    let data = Punctures::new(
        holes.iter().map(|hole| hole.motion).collect(),
        masses,
        energy,
        nalgebra::Matrix3::identity(),
        Vec::new(),
    );
    Solved {
        data,
        puncture_masses: holes.iter().map(own_mass).collect(),
        levels: Vec::new(),
        residual_mass: 0.0,
        is_confirmed: true,
        error: f64::EPSILON * energy,
    }
}

/// The result does not depend on the number of threads.
pub fn solve(holes: &[Puncture], settings: Settings) -> Result<Solved, SolveError> {
    let solved = attempt(holes, settings)?;
    solved.require_confirmed()?;
    Ok(solved)
}

/// As [`solve`], but it also gives data that are not confirmed, for a caller that reports as much.
pub fn attempt(holes: &[Puncture], settings: Settings) -> Result<Solved, SolveError> {
    check_holes(holes)?;
    check_tolerance(settings.tolerance)?;
    let mut horizon_masses = HorizonMasses::new(holes, settings.tolerance);
    loop {
        let solved = refined(&horizon_masses.holes(), Settings { tolerance: horizon_masses.tolerance(), ..settings })?;
        if let Some(miss) = horizon_masses.judge(&solved.data, settings.instructions).map_err(SolveError)? {
            return Ok(Solved { error: solved.error.max(miss), ..solved });
        }
    }
}

/// For holes with bare or target masses.
fn refined(holes: &[Puncture], Settings { tolerance, memory, instructions }: Settings) -> Result<Solved, SolveError> {
    if !holes.iter().any(Puncture::needs_solving) {
        return Ok(at_rest(holes));
    }
    let frame = Frame::new(holes);
    let guesses = first_guesses(holes, &frame);
    let maps: Vec<RadialMap> = (0..holes.len()).map(|hole| radial_map(holes, &frame, &guesses, hole)).collect();
    let mut state = State::without_regular_part(&maps, guesses.clone());

    let mut levels = Vec::new();
    let mut candidates = 0;
    let mut last: Option<Converged> = None;
    let mut targets = Targets::new(holes, &frame, &guesses);

    let trial = |resolution: Resolution| {
        let needed = resolution::memory(resolution, holes.len());
        if needed > memory {
            return Err(Cause::TooLarge { resolution, needed, limit: memory });
        }
        let start = state.resized(resolution.radial, resolution.modes());
        let bands = last.as_ref().map_or_else(|| vec![Bands::default(); holes.len()], |last| last.bands.clone());
        let collocation = Collocation::new(&frame, &maps, &bands, resolution, instructions);
        let converged = match targets.meet(&collocation, start, ITERATION_SHARE * tolerance) {
            Ok(converged) => converged,
            // A fast spin may have no solution on the coarsest grids.
            Err(_) if resolution.radial < RELIABLE_RADIAL => {
                targets = Targets::new(holes, &frame, &guesses);
                let wanted = Resolution { radial: 2 * resolution.radial, ..resolution };
                return Ok(Trial { result: None, assessment: Assessment::Unresolved { error: f64::INFINITY, wanted } });
            }
            Err(cause) => return Err(cause),
        };

        drop(collocation);

        // Two energies can agree by chance, and the tails then show it.
        let tails = converged.state.tails();
        let change = last.as_ref().map(|last| change(last, &converged));
        let agrees = change.is_some_and(|change| change <= tolerance * converged.energy)
            && tails.largest() <= TAIL_FACTOR * tolerance;
        levels.push(Level { resolution, energy: converged.energy, change, steps: converged.steps });
        let candidate = agrees.then(|| {
            let residual_mass = residual_mass(&frame, &converged, resolution, tolerance, instructions);
            let errors = [residual_mass, targets.total_miss(&converged), ROUND_OFF * converged.energy];
            Solved {
                data: data(holes, &frame, &converged),
                puncture_masses: converged.puncture_masses.clone(),
                levels: levels.clone(),
                residual_mass,
                is_confirmed: residual_mass <= tolerance * converged.energy,
                error: largest(errors.into_iter().chain(change)),
            }
        });
        state = converged.state.clone();
        last = Some(converged);

        candidates += usize::from(agrees);
        let assessment = if candidate.as_ref().is_some_and(|solved| solved.is_confirmed || candidates == MAX_CANDIDATES)
        {
            Assessment::Resolved
        } else {
            let error = change.unwrap_or(0.0).max(tails.largest());
            Assessment::Unresolved { error, wanted: resolution::finer(resolution, tails, tolerance, &frame) }
        };
        Ok(Trial { result: candidate, assessment })
    };
    let refinement = Refinement { finest: resolution::FINEST, patience: None };
    let Refined { resolution, result, stop } =
        refinement.run(resolution::coarsest(&frame, &maps), trial).map_err(SolveError)?;
    match (result, stop) {
        (Some(solved), _) => Ok(solved),
        (None, RefinementStop::AtFinest { error } | RefinementStop::Stagnated { error }) => {
            Err(SolveError(Cause::UnderResolved { resolution, change: error }))
        }
        (None, RefinementStop::Resolved) => unreachable!("only a candidate is ever resolved"),
    }
}
