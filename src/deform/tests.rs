//! Whole solves against known answers, and against each other.

use super::problem::{AnySampler, Blend, Parameter};
use super::*;
use crate::formula::Formula;
use crate::geometry::*;
use crate::punctures::Punctures;
use crate::spectral::vector::largest;
use crate::spectral::{Instructions, Refined};

pub fn function(text: &str) -> Function {
    text.parse::<Formula>().unwrap().into()
}

fn holes(holes: &[(f64, [f64; 3])]) -> Interior {
    Interior::brill_lindquist(holes.iter().map(|&(m, x)| Hole::new(m, x).unwrap()).collect()).unwrap()
}

pub fn binary(delta_mass: f64) -> Problem {
    Problem::gluing(holes(&[(2.0, [0.0, 0.0, 2.0]), (2.0, [0.0, 0.0, -2.0])]), Shell::new(25.0, 45.0).unwrap())
        .unwrap()
        .shifted(&Charges { delta_mass, ..Charges::default() })
}

pub fn seeded(background: Background, weight: Weight, seed: &str) -> Problem {
    Problem::new(Shell::new(1.0, 2.0).unwrap(), weight, background, Target::Seed(function(seed))).unwrap()
}

pub fn spherical() -> Background {
    Background::Spherical(function("1 + sin(pi*rho)^2"), function("rho^2"))
}

#[test]
fn matrix_free_scan_point_has_the_dense_fixed_point() {
    let discretisation = Discretisation { polynomials: Polynomials::Chebyshev, ..Discretisation::new(48, 10) };
    let picard = Iteration { method: Method::Picard, tolerance: 1e-6, ..Default::default() };
    let [fast, dense] = [Solver::Truncated, Solver::DenseTruncated(2)]
        .map(|solver| solve(&binary(3e-4), discretisation, solver, picard).unwrap());
    assert!(matches!(fast.verdict, Verdict::Stalled { .. }), "{:?}", fast.verdict);
    assert!((fast.residual / dense.residual - 1.0).abs() < 1e-5, "{} {}", fast.residual, dense.residual);
    assert!((fast.kernel_part.unwrap() / dense.kernel_part.unwrap() - 1.0).abs() < 1e-6);
}

#[test]
fn methods_polynomials_and_instructions_all_find_one_mass() {
    let mass = |method, polynomials, instructions| {
        let discretisation = Discretisation { polynomials, instructions, ..Discretisation::new(64, 16) };
        let outcome =
            solve(&binary(0.0), discretisation, Solver::Exterior, Iteration { method, ..Default::default() }).unwrap();
        outcome.solution().unwrap().exterior().delta_mass
    };
    let reference = mass(Method::Anderson, Polynomials::Weighted, Instructions::Simd);
    for other in [
        mass(Method::Picard, Polynomials::Chebyshev, Instructions::Simd),
        mass(Method::Newton, Polynomials::Weighted, Instructions::Scalar),
    ] {
        assert!((other - reference).abs() < 1e-13, "{other} {reference}");
    }
}

#[test]
fn too_small_a_basis_is_named_and_refined() {
    let problem = binary(0.0);
    let iteration = Iteration { tolerance: 1e-6, ..Default::default() };
    let short =
        |radial, angular| solve(&problem, Discretisation::new(radial, angular), Solver::Exterior, iteration).unwrap();
    assert_eq!(short(16, 16).verdict.short_axes(), (true, false));
    assert_eq!(short(64, 2).verdict.short_axes(), (false, true));
    assert!(short(16, 16).solution().is_none());
    let asked = Discretisation::new(16, 4);
    let limits = BandLimits { asked, first: asked, free: Free { radial: true, angular: true }, memory: u64::MAX };
    let Refined { resolution: found, result: outcome, .. } =
        refine(&problem, Solver::Exterior, iteration, limits, short(16, 4)).unwrap();
    assert!(outcome.verdict == Verdict::Converged && found.radial > 40 && found.angular > 4);
}

#[test]
fn one_hole_is_already_schwarzschild() {
    let problem = Problem::gluing(holes(&[(1.0, [0.0, 0.0, 3.0])]), Shell::new(10.0, 20.0).unwrap()).unwrap();
    let exterior = solve(&problem, Discretisation::new(32, 8), Solver::Exterior, Iteration::default())
        .unwrap()
        .solution()
        .unwrap()
        .exterior();
    assert!(exterior.delta_mass.abs() < 1e-13 && (exterior.centre[2] - 3.0).abs() < 1e-12);
}

/// Holes at rest, made to take the general path by a momentum far below round-off.
fn nearly_at_rest(holes: &[(f64, [f64; 3])]) -> Interior {
    let motions = holes.iter().map(|&(_, position)| Motion { position, momentum: [0.0, 0.0, 1e-100], spin: [0.0; 3] });
    let masses: Vec<f64> = holes.iter().map(|hole| hole.0).collect();
    let energy = masses.iter().sum();
    let punctures = Punctures::new(motions.collect(), masses, energy, nalgebra::Matrix3::identity(), Vec::new());
    Interior::solved(punctures.into(), 0.0).unwrap()
}

#[test]
fn the_fast_path_finds_what_the_general_one_does() {
    let pair = [(3.0, [0.0, 0.0, 1.0]), (1.0, [0.0, 0.0, -4.0])];
    let [fast, general] = [holes(&pair), nearly_at_rest(&pair)].map(|interior| {
        let problem = Problem::gluing(interior, Shell::new(25.0, 45.0).unwrap()).unwrap();
        solve(&problem, Discretisation::new(64, 8), Solver::Exterior, Iteration::default()).unwrap()
    });
    assert!(matches!(fast.problem.sampler(), AnySampler::Glued(Blend::ToSchwarzschild(_))));
    assert!(matches!(general.problem.sampler(), AnySampler::Glued(Blend::ToKerr(_))));

    let [fast, general] = [fast, general].map(|outcome| outcome.solution().unwrap());
    assert!((fast.energy() - general.energy()).abs() < 1e-13);
    let points = [[1.0, 2.0, 3.0], [20.0, -21.0, 17.0], [0.0, 0.0, 31.0], [60.0, 1.0, 2.0]];
    for (a, b) in fast.evaluate(&points, true).unwrap().iter().zip(general.evaluate(&points, true).unwrap()) {
        let numbers = |data: &AdmData| [&data.components, data.derivatives.as_flattened(), &data.curvature].concat();
        assert!(numbers(a).iter().zip(numbers(&b)).all(|(a, b)| (a - b).abs() < 1e-12), "{a:?} {b:?}");
    }
}

#[test]
fn all_ten_charges_return_to_those_of_a_lone_hole() {
    let centre = [0.1, -0.2, 0.3];
    let start =
        Charges { delta_mass: 0.01, centre: [0.0, 0.1, 0.0], momentum: [0.01, 0.02, -0.02], spin: [0.1, 0.05, -0.1] };
    let problem = Problem::gluing(nearly_at_rest(&[(1.0, centre)]), Shell::new(10.0, 20.0).unwrap()).unwrap();

    let outcome =
        solve(&problem.with_exterior(start), Discretisation::new(24, 4), Solver::Exterior, Iteration::default())
            .unwrap();
    let found = outcome.problem.exterior().unwrap();
    let exact = Charges { centre, ..Charges::default() };
    assert!(outcome.initial_residual > 1e-6 && outcome.worst_residual() < 1e-13, "{}", outcome.residual);
    assert!(
        Parameter::ALL.into_iter().all(|parameter| (found[parameter] - exact[parameter]).abs() < 1e-10),
        "{found:?}"
    );
    for field in Field::ALL {
        assert!(largest(outcome.correction[field].terms.coefficients.iter().copied()) < 1e-9, "{field:?}");
    }
}

#[test]
fn the_bump_converges_as_its_power_in_the_target_allows() {
    let residual = |factor: &str| {
        let seed = function(&format!("(cos(4*pi*rho)*rho^2 - sin(6*pi*rho)*rho) / 2e5 * {factor}"));
        let problem =
            Problem::new(Shell::new(1.0, 2.0).unwrap(), Weight::default(), spherical(), Target::BumpSeed(seed))
                .unwrap();
        solve(&problem, Discretisation::new(256, 0), Solver::Cholesky, Iteration::default()).unwrap().residual
    };

    // This factor turns the envelope's ω_B^(−1/2) into the solver's own ω^(−1/2). With s = ρ − 1 and D the cut-off's
    // denominator, ω = (s (1 − s))⁴ / (D(s) D(1 − s) c²). The constant c = 𝔣⁴ χ(1/2𝔣) makes its maximum 1.
    let denominator = |x: &str| format!("((({x})/1.2)^4 + (1 - ({x})/1.2)^4)");
    let c = 1.2_f64.powi(4) * cutoff(0.5 / 1.2, 4.0);
    let exchange = format!(
        "exp(0.5 - 0.125/((rho-1)*(2-rho))) * sqrt({} * {}) * {c} / ((rho-1)*(2-rho))^2",
        denominator("rho-1"),
        denominator("2-rho")
    );

    // h then has the whole bump, and reaches the 4e-10 that is the best of the implementation in NumPy. With the
    // bump's square root the target is not resolved at this band-limit: see docs/paper.md.
    assert!(residual(&exchange) < 4e-10);
    assert!(residual("1") > 1e-7);
}

#[test]
fn an_iteration_that_runs_out_of_steps_says_so() {
    let with_steps = |steps| {
        let iteration = Iteration { steps, ..Iteration::default() };
        solve(&binary(0.0), Discretisation::new(64, 8), Solver::Exterior, iteration).unwrap()
    };
    let cut_short = with_steps(2);
    assert!(matches!(cut_short.verdict, Verdict::Stalled { step: 2, .. }), "{:?}", cut_short.verdict);
    assert_eq!(cut_short.warnings(), ["the iteration stopped at its limit of `steps`"]);
    assert!(with_steps(60).warnings().is_empty());
}

#[test]
fn the_library_refuses_what_moving_holes_cannot_take() {
    let interior = nearly_at_rest(&[(1.0, [0.0; 3])]);
    let problem = |weight, target| {
        let background = Background::Glued(Gluing::new(interior.clone(), 4).unwrap());
        Problem::new(Shell::new(10.0, 20.0).unwrap(), weight, background, target)
    };
    assert!(problem(Weight::default(), Target::Weighted(function("1"))).is_err());
    assert!(problem(Weight::new(1.2, 4.0, 3.0, -0.5).unwrap(), Target::ScalarFlat).is_err());

    let problem = problem(Weight::default(), Target::ScalarFlat).unwrap();
    assert!(solve(&problem, Discretisation::new(8, 2), Solver::Truncated, Iteration::default()).is_err());
    assert!(serde_json::to_string(&interior).is_err());
}

#[test]
fn every_method_finds_the_same_free_waves() {
    let problem = binary(0.0).shaped(Shaping::new(Minimise::Energy)).unwrap();
    let mass = |method| {
        let iteration = Iteration { method, ..Iteration::default() };
        let outcome = solve(&problem, Discretisation::new(64, 8), Solver::Exterior, iteration).unwrap();
        assert!(outcome.warnings().is_empty(), "{:?}", outcome.warnings());
        outcome.solution().unwrap().exterior().delta_mass
    };
    let [anderson, picard, newton] = [Method::Anderson, Method::Picard, Method::Newton].map(mass);
    assert!((picard - anderson).abs() < 1e-13 && (newton - anderson).abs() < 1e-13, "{anderson} {picard} {newton}");
}

#[test]
fn free_waves_are_held_against_the_plain_gluing_and_harm_is_reported() {
    let problem = binary(0.0).shaped(Shaping::new(Minimise::Energy)).unwrap();
    let mut outcome = solve(&problem, Discretisation::new(64, 8), Solver::Exterior, Iteration::default()).unwrap();
    let compared = outcome.plain.as_mut().unwrap();
    // The plain δM is from an independent implementation in NumPy.
    assert!((compared.plain / 1.16152e-4 - 1.0).abs() < 0.03, "{compared:?}");

    compared.plain = 0.9 * compared.shaped;
    assert!(outcome.warnings()[0].contains("has made δM worse"));
}

#[test]
fn a_formula_that_is_schwarzschild_settles_at_its_round_off() {
    let interior = Interior::conformal("1 + 0.5/rho".parse().unwrap(), 1.0).unwrap();
    let problem = Problem::gluing(interior, Shell::new(4.0, 6.0).unwrap()).unwrap();
    let outcome = solve(&problem, Discretisation::new(48, 8), Solver::Exterior, Iteration::default()).unwrap();
    assert!(outcome.solution().expect("it converges").exterior().delta_mass.abs() < 1e-14);
}
