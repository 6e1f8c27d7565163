//! Running a solve to its end, and measuring what it reached.

use super::convergence::Ending;
use super::iteration::{Iteration, Method};
use super::outcome::{Outcome, TailShares};
use super::relinearised;
use super::system::{Run, System};
use super::verdict::Verdict;
use super::{coarse, comparison};
use crate::deform::discretisation::{Basis, Coefficients, Discretisation, Equation, Residual, Unknowns};
use crate::deform::linear::{Assembly, Blocks, Inverse, ParameterJacobian, Shaper, Solver};
use crate::deform::problem::{Field, Problem, Target};
use crate::deform::solution::reference_multipoles;
use crate::geometry::Invalid;
use crate::spectral::vector::norm;
use std::sync::OnceLock;

// The fall in the size of a step at which the iteration has settled.
/// δM can be 10⁻⁷ of the first step's scale, and is wanted to six digits or more.
const EXTERIOR_PRECISION: f64 = 1e-14;
/// With a numerical interior, there is nothing to gain below this share of its own violation …
const SHARE_OF_VIOLATION: f64 = 0.01;
/// … but the steps must fall at least this far.
const LEAST_PRECISION: f64 = 1e-8;
/// A regularised solver leaves a residual, whose round-off enters every step.
const REGULARISED_PRECISION: f64 = 1e-11;
const PRECISION: f64 = 1e-13;

/// The lowest basis function sees a residual if their overlap is above this share of the most that it could be.
const VISIBLE_SHARE: f64 = 1e-3;

/// Assembles, factors and iterates. An error is input that cannot be tried; a solve that was tried and
/// failed is an [`Outcome`] with a bad [`Verdict`].
pub fn solve(
    problem: &Problem,
    discretisation: Discretisation,
    solver: Solver,
    iteration: Iteration,
) -> Result<Outcome, Invalid> {
    let outcome = assemble_and_iterate(problem, discretisation, solver, iteration)?;
    compared(outcome, problem, discretisation, solver)
}

/// One of perhaps several solves. The one that is kept must be [`compared`].
pub fn assemble_and_iterate(
    problem: &Problem,
    discretisation: Discretisation,
    solver: Solver,
    iteration: Iteration,
) -> Result<Outcome, Invalid> {
    // Inside the pool, a parallel step need not put the caller to sleep and wake it again.
    rayon::scope(|_| {
        let basis = Basis::new(problem, discretisation)?;
        let assembly = Assembly::new(problem, &basis);
        iterate(problem, &basis, &Blocks::new(&basis, &assembly, solver)?, &assembly.jacobian, solver, iteration)
    })
}

/// If the outcome has free waves, it learns how the same gluing does without them.
pub fn compared(
    mut outcome: Outcome,
    problem: &Problem,
    discretisation: Discretisation,
    solver: Solver,
) -> Result<Outcome, Invalid> {
    if let Some(shaping) = problem.shaping.filter(|_| !outcome.is_idle) {
        let plain = Problem { shaping: None, ..problem.clone() };
        let solve = |discretisation, iteration| assemble_and_iterate(&plain, discretisation, solver, iteration);
        outcome.plain = comparison::plain(&outcome, shaping.minimise, discretisation, solve)?;
    }
    Ok(outcome)
}

/// Where the steps of any method stopped.
struct Ended {
    state: Unknowns,
    ending: Ending,
    history: Vec<f64>,
    reached: f64,
    off_grid: Residual,
    kernel_part: Option<f64>,
    wave_noise: f64,
}

fn precision(problem: &Problem, solver: Solver, initial: &Residual) -> f64 {
    if solver == Solver::Exterior {
        let inherited = problem.regular_part.violation / initial.worst().max(f64::MIN_POSITIVE);
        (SHARE_OF_VIOLATION * inherited).clamp(EXTERIOR_PRECISION, LEAST_PRECISION)
    } else if solver.regularises() {
        REGULARISED_PRECISION
    } else {
        PRECISION
    }
}

/// Iterates with blocks that are already factored, perhaps for a slightly different exterior.
pub fn iterate(
    problem: &Problem,
    basis: &Basis,
    blocks: &Blocks,
    jacobian: &ParameterJacobian,
    solver: Solver,
    iteration: Iteration,
) -> Result<Outcome, Invalid> {
    let mut failures = Vec::new();
    let check = Equation::new(problem, &basis.check).for_a_verdict();
    let initial = check.residual(problem, None);
    let inverse = Inverse::new(problem, basis, blocks, jacobian, solver, &mut failures)?;
    // Where there is nothing to glue, free waves could only fit the round-off.
    let is_idle = problem.shaping.is_some() && initial.worst() <= initial.floor;

    let ended = if iteration.method == Method::Relinearised {
        let relinearised::Run { last, ending, history } =
            relinearised::run(problem, basis, solver, iteration.steps, &mut failures)?;
        Ended {
            state: basis.origin(),
            ending,
            history,
            reached: f64::from(ending == Ending::Settled),
            off_grid: check.residual(&last, None),
            kernel_part: None,
            wave_noise: 0.0,
        }
    } else {
        let precision = precision(problem, solver, &initial);
        let is_direct = solver == Solver::Exterior && iteration.method == Method::Anderson && !is_idle;
        let waves = basis.waves.as_ref().zip(reference_multipoles(problem, basis));
        let shaper = waves.map(|(waves, reference)| Shaper::new(problem, basis, waves, reference)).transpose()?;
        let shaper = shaper.as_ref();
        let start =
            is_direct.then(|| coarse::start(problem, basis, blocks, jacobian, shaper, iteration, precision)).flatten();
        let system = System {
            problem,
            equation: Equation::new(problem, &basis.grid).measuring_waves(),
            shaper,
            holds_waves: is_idle,
            inverse: &inverse,
            iteration,
            precision,
            sufficient_residual: problem.inherited_floor(),
            failures: &mut failures,
        };
        let Run { stop, mut history, reached, wave_noise } = system.run(start);

        let state = stop.state().clone();
        let off_grid = check.residual(&basis.placed(problem, &state), Some(&state.fields));
        if stop.beyond.is_some() {
            history.push(off_grid.hamiltonian);
        }
        let kernel_part = inverse.kernel_part(&stop.measured.residual.rhs);
        Ended { state, ending: stop.ending, history, reached, off_grid, kernel_part, wave_noise }
    };

    let tails = tails(basis, &inverse.preconditioner.energy_coordinates(&ended.state.fields));
    let tolerance = iteration.absolute_tolerance.unwrap_or((iteration.tolerance * initial.worst()).max(initial.floor));
    let verdict = verdict(&ended, tolerance, tails, solver.regularises() && lies_in_the_basis(basis, &ended.off_grid));

    let Ended { state, ending, history, reached, off_grid, kernel_part, wave_noise } = ended;
    let has_free_exterior = solver == Solver::Exterior;
    let problem = basis.placed(problem, &state);
    let background_curvature = match problem.target {
        Target::ScalarFlat if !has_free_exterior => initial.hamiltonian,
        _ => Equation::scalar_flat(&basis.check).residual(&problem, None).hamiltonian,
    };
    Ok(Outcome {
        verdict,
        residual: off_grid.hamiltonian,
        momentum_residual: off_grid.momentum,
        initial_residual: initial.hamiltonian,
        background_curvature,
        history,
        kernel_part,
        ending,
        failures,
        floor: initial.floor,
        inherited: off_grid.inherited,
        tolerance,
        plain: None,
        is_idle,
        wave_noise,
        least_determinant: off_grid.least_determinant,
        reached,
        tails,
        has_free_exterior,
        solution: OnceLock::new(),
        correction: basis.series(problem.shell(), &state.fields),
        problem,
    })
}

/// `was_left_out` says that the residual is one that the solver chose not to answer.
fn verdict(ended: &Ended, tolerance: f64, tails: TailShares, was_left_out: bool) -> Verdict {
    let step = ended.history.len() - 1;
    let residual = ended.off_grid.worst();
    match ended.ending {
        ending if ending == Ending::Indefinite || !ended.off_grid.positive => {
            Verdict::Diverged { step, positive_definite: false }
        }
        ending if ending == Ending::Grew || !residual.is_finite() => {
            Verdict::Diverged { step, positive_definite: true }
        }
        Ending::Settled if residual <= tolerance => Verdict::Converged,
        Ending::Settled if !was_left_out => {
            Verdict::UnderResolved { residual, radial_tail: tails.radial, angular_tail: tails.angular }
        }
        _ => Verdict::Stalled { step, residual },
    }
}

/// Whether the lowest basis functions see the residual. One that comes from too small a basis is
/// orthogonal to them; one that a regularised solver left is not.
fn lies_in_the_basis(basis: &Basis, residual: &Residual) -> bool {
    let rule = &basis.check.rule;
    let lowest = basis.check.values.radial.col_as_slice(0);
    let most: f64 = residual
        .profile
        .iter()
        .zip(&rule.measure)
        .zip(lowest)
        .map(|(((_, size), measure), function)| size * measure * function.abs())
        .sum();
    residual.rhs.potential.chunks(basis.radial()).any(|mode| mode[0].abs() > VISIBLE_SHARE * most)
}

fn tails(basis: &Basis, energy_coordinates: &Coefficients) -> TailShares {
    let radial = basis.radial();
    let band = basis.modes.band();
    let modes =
        || Field::ALL.into_iter().flat_map(|field| energy_coordinates[field].chunks(radial).zip(basis.modes.iter()));
    let whole = energy_coordinates.inner(energy_coordinates).sqrt().max(f64::MIN_POSITIVE);

    let top_functions = modes().map(|(mode, _)| norm(&mode[radial - (radial / 8).max(2)..]));
    let top_degrees = modes().filter(|(_, (l, _))| band > 0 && l + 2 > band).map(|(mode, _)| norm(mode));
    TailShares {
        radial: top_functions.fold(0.0, f64::hypot) / whole,
        angular: top_degrees.fold(0.0, f64::hypot) / whole,
    }
}
