//! The `forecast` stage.

use super::code::CODE;
use super::instructions::instructions;
use super::iterate::Iterate;
use super::notes::balance;
use crate::deform::Solution;
use crate::engine::stage::{Context, Demands, Failure, Findings, Named, SettingDiagnostic, StageKind, Style, Work};
use crate::engine::store::Entry;
use crate::export::from_table;
use crate::spectral::vector::norm;
use crate::stages::results::summary_results;
use crate::stages::storage::{get_table, put_table};
use crate::table::{Table, Tolerance};
use crate::text::rounded;
use crate::waves::{self, Balance, Burst, Observer};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The default radius, in outer radii of the shell.
const RADIUS: f64 = 2.0;
/// The default duration goes on for this many masses after the echo, in which the ringing falls a hundredfold.
const RINGING: f64 = 50.0;
/// Of the centre in inner radii, or of its speed.
const MOST_DISPLACEMENT: f64 = 0.05;
/// A numerical error above this share of the peak is named.
const MOST_ERROR: f64 = 0.1;
/// The share of the peak by which a recomputation may differ, if the lattice's error is less.
const REPEATABILITY: f64 = 1e-3;

/// Predicts what gluing adds to rψ₄ at one radius, by evolving the burst on Schwarzschild's metric. It leaves the
/// modes as `forecast.parquet`. Needs an `iterate` stage that glued.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Forecast {
    /// The coordinate radius at which the waves are read. By default twice the shell's outer radius.
    radius: Option<f64>,
    /// The last time. By default the burst has passed by then, and so has its echo from the centre.
    duration: Option<f64>,
}

impl Forecast {
    fn observer(&self, Burst { background, shell, .. }: &Burst) -> Result<Observer, Failure> {
        let radius = self.radius.unwrap_or(RADIUS * shell.outer());
        if radius <= background.horizon() {
            let horizon = rounded(background.horizon(), 4);
            return Err(format!("the `radius` {radius} lies within the exterior's horizon, at {horizon}").into());
        }
        let echo = background.tortoise(radius).abs() + background.tortoise(shell.outer()).abs();
        let long_enough = echo + RINGING * background.mass;
        Ok(Observer {
            radius,
            duration: self.duration.unwrap_or(rounded(long_enough, 3).parse().unwrap_or(long_enough)),
        })
    }
}

/// The theory takes the mass to rest at the origin. Its modes are mixed in proportion to how far that is from true.
fn displacement(solution: &Solution) -> Option<String> {
    let offset = norm(&solution.exterior().centre) / solution.shell().inner();
    let speed = norm(&solution.momentum()) / solution.energy();
    (offset.max(speed) > MOST_DISPLACEMENT).then(|| {
        let share = rounded(offset.max(speed), 2);
        format!(
            "the forecast may be off by {share} of its peak or more, since it takes the centre of mass to rest at the origin: put it there"
        )
    })
}

fn tables(forecast: &waves::Forecast, observer: Observer, burst: &Burst) -> [(&'static str, Table); 2] {
    let rows = || {
        let modes = forecast.modes.iter();
        modes.flat_map(|(mode, values)| forecast.times.iter().zip(values).map(move |(t, value)| (*t, *mode, *value)))
    };
    let loudest = rows().reduce(|most, row| if row.2.norm() > most.2.norm() { row } else { most });
    let (time, (l, m), value) = loudest.unwrap_or_default();
    let noise = Tolerance::new(0.0, forecast.error.max(REPEATABILITY * value.norm()));

    let modes = Table::default()
        .with("t", rows().map(|(t, ..)| t))
        .with("l", rows().map(|(_, (l, _), _)| l))
        .with("m", rows().map(|(_, (_, m), _)| i64::from(m)))
        .with("real", rows().map(|(.., value)| value.re + 0.0))
        .within(noise)
        .with("imaginary", rows().map(|(.., value)| value.im + 0.0))
        .within(noise);

    let tortoise = |rho: f64| burst.background.tortoise(rho);
    let place = tortoise(observer.radius);
    let arrival = (place - tortoise(burst.shell.outer())).max(tortoise(burst.shell.inner()) - place).max(0.0);
    let summary = Table::default()
        .with("radius", [observer.radius])
        .with("duration", [observer.duration])
        .with("arrival", [arrival])
        .within(Tolerance::new(1e-6, 0.0))
        .with("peak", [value.norm()])
        .within(noise);
    let summary = summary.with("peak_time", [time]).within(Tolerance::ANY);
    let summary = summary.with("peak_l", [l]).within(Tolerance::ANY);
    let summary = summary.with("peak_m", [i64::from(m.abs())]).within(Tolerance::ANY);
    [("forecast", modes), ("summary", summary.with("lattice_error", [forecast.error]).within(Tolerance::ANY))]
}

impl Named for Forecast {
    const NAME: &str = "forecast";
}

impl StageKind for Forecast {
    const CODE: &str = CODE;
    const STYLE: Style = Style::Numerical;
    const FINDS: &[&str] = &[Iterate::NAME];

    fn prepare(&mut self, context: &Context) -> Result<Demands, SettingDiagnostic> {
        context.one::<Iterate>()?;
        for (key, value) in [("radius", self.radius), ("duration", self.duration)] {
            if let Some(value) = value.filter(|value| !(1e-12..=1e13).contains(value)) {
                return Err(SettingDiagnostic::new(
                    key,
                    format!("`{key}` must lie between 1e-12 and 1e13, not {value}"),
                ));
            }
        }
        Ok(Demands { seconds: Some(0.5), ..Demands::default() })
    }

    fn run(self, work: &mut Work) -> Result<(), Failure> {
        let entry = work.input(Iterate::NAME)?;
        if !entry.outputs.contains_key("solution.parquet") {
            return Err("the `iterate` stage left no solution: only a gluing that converged has a burst".into());
        }
        let solution = from_table(&get_table(entry, "solution")?).map_err(|error| error.to_string())?;
        let solution = Solution { instructions: instructions(), ..solution };
        let burst = solution.burst().ok_or("the shell reaches into the exterior's horizon: move it outward")?;

        let doubt = balance(&summary_results(entry)?.results).and_then(Balance::doubt);
        work.warnings.extend(
            doubt.map(|doubt| {
                format!("the forecast may be far off, since {doubt}: move the shell outward, or widen it")
            }),
        );

        work.warnings.extend(displacement(&solution));

        let observer = self.observer(burst)?;
        let forecast = burst.forecast(observer)?;
        tables(&forecast, observer, burst).iter().try_for_each(|(name, table)| put_table(work, name, table))
    }

    fn results(entry: &Entry) -> Result<Findings, Failure> {
        let mut findings = summary_results(entry)?;
        let [duration, arrival, peak, error] = ["duration", "arrival", "peak", "lattice_error"]
            .map(|name| findings.results.get(name).and_then(Value::as_f64));
        if let Some((peak, error)) = peak.zip(error).filter(|(peak, error)| *error > MOST_ERROR * peak) {
            let [peak, error] = [peak, error].map(|value| rounded(value, 2));
            findings.notes.push(format!(
                "the forecast's peak of {peak} has a numerical error of {error}: the burst is near round-off, or its fronts are too sharp"
            ));
        }
        if let Some(arrival) = arrival.filter(|_| duration < arrival) {
            let arrival = rounded(arrival, 4);
            findings
                .notes
                .push(format!("the forecast ends before the burst arrives, at t = {arrival}: raise `duration`"));
        }
        Ok(findings)
    }
}
