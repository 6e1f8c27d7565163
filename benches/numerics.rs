//! One measurement of the library, named by the arguments, as JSON. `benches/run` turns them into ratios.

use harness::deform::{Discretisation, Iteration, Method, Polynomials, Problem, Solver, Target, Verdict, solve};
use harness::geometry::{Background, Exterior, Gluing, Hole, Interior, Shell, Weight};
use harness::spectral::{Instructions, Modes, SphereGrid, SpinTransform};
use harness::stopwatch::KERNEL;
use serde_json::{Value, json};
use std::hint::black_box;
use std::time::Instant;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The least of several times, and the last result.
fn best<T>(repeats: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let timed = (0..repeats)
        .map(|_| (Instant::now(), black_box(work())))
        .map(|(start, result)| (start.elapsed().as_secs_f64(), result));
    timed.reduce(|(least, _), (seconds, result)| (least.min(seconds), result)).expect("there is a repeat")
}

/// The paper's binary, on the z axis or turned off it.
fn binary(general: bool, delta_mass: f64) -> Fallible<Problem> {
    let axis = if general { [0.96, 1.2, 1.28] } else { [0.0, 0.0, 2.0] };
    let interior = Interior::brill_lindquist(vec![Hole::new(2.0, axis)?, Hole::new(2.0, axis.map(|x| -x))?])?;
    let gluing = Gluing::new(interior, 4)?.with_exterior(Exterior { delta_mass, centre: [0.0; 3] });
    Ok(Problem::new(Shell::new(25.0, 45.0)?, Weight::default(), Background::Glued(gluing), Target::ScalarFlat)?)
}

fn transform(band: usize) -> Value {
    const BATCH: usize = 128;
    let modes = Modes::full(band);
    let grid = SphereGrid::new(Modes::full(band), 0);
    let transform = SpinTransform::new(2, modes, &grid, Instructions::Simd);
    let (rings, azimuths) = grid.shape();
    let mut coefficients: Vec<f64> = (0..2 * BATCH * modes.count()).map(|k| (k as f64).sin()).collect();
    let mut values = vec![0.0; 2 * BATCH * rings * azimuths];
    let mut synthesis = f64::MAX;
    let mut analysis = f64::MAX;
    for _ in 0..9 {
        synthesis = synthesis.min(best(1, || transform.synthesise(&coefficients, &mut values)).0);
        analysis = analysis.min(best(1, || transform.analyse(&mut values, &mut coefficients)).0);
    }
    json!({"synthesis": synthesis, "analysis": analysis, "rings": rings, "azimuths": azimuths})
}

fn scan_point(solver: Solver, delta_mass: f64) -> Fallible<Value> {
    let problem = binary(false, delta_mass)?;
    let mut basis = Discretisation::new(128, 32);
    let mut picard = Iteration::default();
    basis.polynomials = Polynomials::Chebyshev;
    picard.method = Method::Picard;
    let (seconds, outcome) =
        best(if solver == Solver::Truncated { 7 } else { 1 }, || solve(&problem, basis, solver, picard));
    Ok(json!({"seconds": seconds, "residual": outcome?.residual}))
}

fn glue(general: bool, radial: usize, angular: usize, instructions: Instructions, repeats: usize) -> Fallible<Value> {
    let problem = binary(general, 0.0)?;
    let mut basis = Discretisation::new(radial, angular);
    basis.instructions = instructions;
    let (seconds, outcome) = best(repeats, || solve(&problem, basis, Solver::Exterior, Iteration::default()));
    let outcome = outcome?;

    let (points, in_kernel) = KERNEL.take();
    assert_eq!(outcome.verdict, Verdict::Converged);
    let (rings, azimuths) =
        SphereGrid::new(if general { Modes::full(angular) } else { Modes::axial(angular) }, 1).shape();
    Ok(
        json!({"seconds": seconds, "points": (2 * radial + 4) * rings * azimuths, "residual": outcome.residual, "kernel_rate": points / in_kernel}),
    )
}

fn evaluate() -> Fallible<Value> {
    let outcome = solve(&binary(true, 0.0)?, Discretisation::new(64, 16), Solver::Exterior, Iteration::default())?;
    let solution = outcome.solution().ok_or("no solution")?;
    let point = |k: u32| {
        let [depth, height, turn] = [2f64, 3.0, 5.0].map(|prime| (f64::from(k) * prime.sqrt()).fract());
        let rho = 25.0 + 20.0 * depth;
        let z = 2.0 * height - 1.0;
        let (sin, cos) = (std::f64::consts::TAU * turn).sin_cos();
        [rho * (1.0 - z * z).sqrt() * cos, rho * (1.0 - z * z).sqrt() * sin, rho * z]
    };
    let points: Vec<[f64; 3]> = (1..=1_000_000).map(point).collect();
    let (seconds, metrics) = best(2, || solution.evaluate(&points, false));
    Ok(json!({"seconds": seconds, "points": metrics?.len()}))
}

fn main() -> Fallible<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let measured = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["transform", band] => transform(band.parse()?),
        ["scan", delta_mass] => scan_point(Solver::Truncated, delta_mass.parse()?)?,
        ["dense-scan", delta_mass] => scan_point(Solver::DenseTruncated(2), delta_mass.parse()?)?,
        [path @ ("axial" | "general" | "scalar"), radial, angular, repeats] => {
            let instructions = if path == "scalar" { Instructions::Scalar } else { Instructions::Simd };
            glue(path != "axial", radial.parse()?, angular.parse()?, instructions, repeats.parse()?)?
        }

        ["evaluate"] => evaluate()?,
        _ => json!("run benches/run"),
    };
    println!("{measured}");
    Ok(())
}
