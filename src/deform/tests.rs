//! Each tuned path against its plain twin, and the solver against known answers.

use super::gram::Gram;
use super::*;
use crate::formula::Formula;
use crate::geometry::*;
use crate::spectral::Instructions;
use crate::spectral::matrix::{flatten, largest, product};

fn function(text: &str) -> Function {
    text.parse::<Formula>().unwrap().into()
}

fn holes(holes: &[(f64, [f64; 3])]) -> Interior {
    Interior::brill_lindquist(holes.iter().map(|&(m, x)| Hole::new(m, x).unwrap()).collect()).unwrap()
}

fn binary(delta_mass: f64) -> Problem {
    Problem::gluing(holes(&[(2.0, [0.0, 0.0, 2.0]), (2.0, [0.0, 0.0, -2.0])]), Shell::new(25.0, 45.0).unwrap())
        .unwrap()
        .shifted(&[delta_mass])
}

fn seeded(background: Background, weight: Weight, seed: &str) -> Problem {
    Problem::new(Shell::new(1.0, 2.0).unwrap(), weight, background, Target::Seed(function(seed))).unwrap()
}

fn spherical() -> Background {
    Background::Spherical(function("1 + sin(pi*rho)^2"), function("rho^2"))
}

fn linear_error(problem: &Problem, discretisation: Discretisation, solver: Solver) -> f64 {
    let basis = Basis::new(problem, discretisation).unwrap();
    let assembly = Assembly::new(problem, &basis);
    let blocks = Blocks::new(&basis, &assembly, solver).unwrap();
    let step = Inverse::new(problem, &basis, &blocks, &[], solver)
        .unwrap()
        .step(&vec![0.0; basis.unknowns()], &Assembly::load(problem, &basis));
    seed_error(problem, &basis.check, &step).unwrap()
}

#[test]
fn matrix_free_product_and_blocks_match_the_dense_matrix() {
    for (background, is_spherical) in [(Background::Conformal(function("1 + x*y/9 + z/7")), false), (spherical(), true)]
    {
        let problem = seeded(background, Weight::default(), "x");
        let basis = Basis::new(&problem, Discretisation::new(6, 3)).unwrap();
        let gram = Gram::new(&problem, &basis.grid);
        let lower = dense::matrix(&basis, &gram);
        let dense = faer::Mat::from_fn(96, 96, |i, j| lower[(i.max(j), i.min(j))]);
        let c = faer::Mat::from_fn(96, 1, |i, _| ((i * i) as f64).cos());
        let expected = flatten(product(dense.as_ref(), c.as_ref()).as_ref());
        let difference = largest(gram.apply(c.col_as_slice(0)).iter().zip(&expected).map(|(a, b)| a - b));
        assert!(difference < 1e-13 * largest(expected.iter().copied()));
        if is_spherical {
            let start = 6 * basis.modes.index(3, -2).unwrap();
            let block = Assembly::new(&problem, &basis).block(3);
            let exact = dense.submatrix(start, start, 6, 6);
            assert!((&block - exact).norm_max() < 1e-13 * exact.norm_max());
        }
    }
}

#[test]
fn linear_solve_recovers_its_seed_whether_or_not_the_zeros_cancel() {
    for (width, order, alpha, beta) in [
        (1.2, 4.0, 2.0, -0.5),
        (1.2, 4.0, 3.0, -0.5),
        (1.2, 4.0, 2.0, -0.3),
        (1.5, 6.0, 1.0, -0.25),
        (1.2, 3.0, 2.5, -0.7),
    ] {
        let problem = seeded(spherical(), Weight::new(width, order, alpha, beta).unwrap(), "cos(3*rho)/100");
        let discretisation =
            Discretisation { data_terms: 120, scheme: Scheme::Hybrid(128), ..Discretisation::new(24, 0) };
        let error = linear_error(&problem, discretisation, Solver::Cholesky);
        assert!(error < 1e-9, "{order} {alpha} {beta}: {error:e}");
    }
}

#[test]
fn linear_solve_recovers_a_seed_with_no_symmetry() {
    let problem =
        seeded(Background::Conformal(function("1 + sin(3*rho)/9 + x*y/40")), Weight::default(), "x*z + y*rho + 1");
    let error =
        linear_error(&problem, Discretisation { data_terms: 80, ..Discretisation::new(8, 14) }, Solver::Cholesky);
    assert!(error < 1e-9, "{error:e}");
    assert!(
        linear_error(&problem, Discretisation { data_terms: 80, ..Discretisation::new(4, 10) }, Solver::DenseCholesky)
            < 1e-6
    );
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
    let (found, outcome) = refine(
        &problem,
        Discretisation::new(16, 4),
        Solver::Exterior,
        iteration,
        Free { radial: true, angular: true },
        u64::MAX,
        short(16, 4),
    )
    .unwrap();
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

#[test]
fn the_smallest_eigenvalues_are_those_of_the_numpy_implementation() {
    let problem = binary(0.0);
    let discretisation = Discretisation { polynomials: Polynomials::Chebyshev, ..Discretisation::new(64, 16) };
    let basis = Basis::new(&problem, discretisation).unwrap();
    let (values, _) = dense::eigen(dense::matrix(&basis, &Gram::new(&problem, &basis.grid)).as_ref()).unwrap();
    let rounded = [0, 1, 2, values.len() - 1].map(|k| format!("{:.1e}", values[k]));
    assert_eq!(rounded, ["2.9e-8", "2.1e-5", "2.7e-3", "3.4e5"]);
}

#[test]
fn kerr_glued_to_itself_needs_no_correction() {
    let kerr = Kerr { energy: 1.0, centre: [0.1, -0.2, 0.3], momentum: [0.05, 0.1, -0.02], spin: [0.3, 0.2, -0.4] };
    let shell = Shell::new(10.0, 20.0).unwrap();

    // The exterior starts from other charges, and must find these.
    let motion = Motion { position: [0.0, 0.1, 0.0], momentum: [0.04, 0.09, 0.0], spin: [0.2, 0.2, -0.3] };
    let punctures =
        crate::punctures::Punctures::new(vec![motion], vec![1.0], 0.99, nalgebra::Matrix3::identity(), Vec::new());
    let mut problem = Problem::gluing(stand_in(&punctures).unwrap(), shell).unwrap();
    let interior = MovingInterior::new(punctures.into(), 0.0, shell, Instructions::Simd);
    problem.moving =
        Some(Moving { kerr_inside: Some(kerr), ..Moving::new(MovingInterior { violation: 0.0, ..interior }.into()) });

    let outcome = solve(&problem, Discretisation::new(24, 4), Solver::Exterior, Iteration::default()).unwrap();
    let found = outcome.problem.kerr().unwrap();
    let charges = |kerr: Kerr| [[kerr.energy; 3], kerr.centre, kerr.momentum, kerr.spin].concat();
    assert!(outcome.initial_residual > 1e-6 && outcome.worst_residual() < 1e-13, "{}", outcome.residual);
    assert!(charges(found).iter().zip(charges(kerr)).all(|(a, b)| (a - b).abs() < 1e-10), "{found:?}");
    assert!(largest(outcome.potential.series.terms.coefficients.iter().copied()) < 1e-9);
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

    // This turns the envelope's ω_B^(−1/2) into that of the solver's own weight.
    let cutoff = |x: &str| format!("((({x})/1.2)^4 + (1 - ({x})/1.2)^4)");
    let exchange = format!(
        "exp(0.5 - 0.125/((rho-1)*(2-rho))) * sqrt({} * {}) * 0.428 / ((rho-1)*(2-rho))^2",
        cutoff("rho-1"),
        cutoff("2-rho")
    );
    assert!(residual("1") > 1e-7 && residual(&exchange) < 4e-10);
}
