//! Sizes and lengths of time, as people write them.

use crate::text;
use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// Splits `1.5 GiB` into its number and its unit, in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    Some((text::number(number).filter(|x| (0.0..1e18).contains(x))?, text.trim()[number.len()..].to_lowercase()))
}

/// A number of bytes, or a number with K, M, G or T (powers of 1024), such as `4G` or `512MiB`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(extend("type" = ["string", "number"]))]
pub struct Bytes(pub u64);

impl FromStr for Bytes {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let bytes = quantity(text).and_then(|(number, unit)| {
            let power = ["", "k", "m", "g", "t"]
                .iter()
                .position(|prefix| *prefix == unit.trim_end_matches('b').trim_end_matches('i'))?;
            Some(number * 1024f64.powi(power as i32))
        });
        bytes.map(|bytes| Self(bytes as u64)).ok_or_else(|| format!("`{text}` is not a size, such as 500M or 4G"))
    }
}

/// A number of seconds, a number with s, m, h or d, or one of Slurm's forms, such as `1-12:00:00`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(extend("type" = ["string", "number"]))]
pub struct Seconds(pub f64);

impl Seconds {
    pub fn duration(self) -> std::time::Duration {
        std::time::Duration::from_secs_f64(self.0.min(1e9))
    }
}

/// The forms of Slurm's `--time`: `m:s`, `h:m:s`, `d-h`, `d-h:m` and `d-h:m:s`.
fn clock_time(text: &str) -> Option<f64> {
    let units: &[f64] = match (text.matches('-').count(), text.matches(':').count()) {
        (0, 1) => &[60.0, 1.0],
        (0, 2) => &[3600.0, 60.0, 1.0],
        (1, 0..=2) => &[86400.0, 3600.0, 60.0, 1.0],
        _ => return None,
    };
    text.split([':', '-']).zip(units).map(|(part, unit)| Some(f64::from(part.trim().parse::<u32>().ok()?) * unit)).sum()
}

impl FromStr for Seconds {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let seconds = if text.contains(':') || text.contains('-') && !text.contains(char::is_alphabetic) {
            clock_time(text)
        } else {
            quantity(text).and_then(|(number, unit)| match unit.as_str() {
                "" | "s" | "sec" => Some(number),
                "m" | "min" => Some(60.0 * number),
                "h" => Some(3600.0 * number),
                "d" => Some(86400.0 * number),
                _ => None,
            })
        };
        seconds
            .map(Self)
            .ok_or_else(|| format!("`{text}` is not a length of time, such as 90s, 10m, 2h, 30d or 01:30:00"))
    }
}

macro_rules! as_text {
    ($($Unit:ty),*) => {$(
        impl TryFrom<String> for $Unit {
            type Error = String;
            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
        impl From<$Unit> for String {
            fn from(value: $Unit) -> Self {
                value.0.to_string()
            }
        }
    )*};
}
as_text!(Bytes, Seconds);

/// Seconds since 1970.
pub fn now() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs())
}

/// `YYYY-MM-DD hh:mm:ss`, in UTC.
pub fn timestamp(seconds: u64) -> String {
    // Years are counted from 1 March 0000, so that the leap day comes last.
    let days = seconds / 86400 + 719_468;
    let era = days / 146_097;
    let day = days % 146_097;
    let year = (day - day / 1460 + day / 36524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let year = 400 * era + year + u64::from(month >= 10);
    let day = day - (153 * month + 2) / 5 + 1;
    let month = (month + 2) % 12 + 1;
    format!("{year}-{month:02}-{day:02} {:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

/// `YYYY`, `YYYY-MM`, `YYYY-MM-DD`, or that with a time after `T`.
pub fn is_iso_date(text: &str) -> bool {
    let whole = match text.len() {
        4 => format!("{text}-01-01"),
        7 => format!("{text}-01"),
        _ => text.into(),
    };
    let has_shape = whole.match_indices('-').map(|(place, _)| place).take(2).eq([4, 7]) && !whole.contains(' ');
    has_shape
        && (whole.len() == 10 || whole.get(10..11) == Some("T"))
        && arrow::compute::kernels::cast_utils::string_to_timestamp_nanos(&whole).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_dates_read_as_expected() {
        assert_eq!(["1.5 KiB", "2g", "1e3"].map(|t| t.parse::<Bytes>().unwrap().0), [1536, 2 << 30, 1000]);
        assert_eq!(
            ["90", "2m", "30d", "1-02:00:30"].map(|t| t.parse::<Seconds>().unwrap().0),
            [90.0, 120.0, 2_592_000.0, 93630.0]
        );
        assert!("4 parsecs".parse::<Bytes>().is_err() && "-1s".parse::<Seconds>().is_err());
        assert_eq!(["2:30", "1-02", "0-1:30"].map(|t| t.parse::<Seconds>().unwrap().0), [150.0, 93600.0, 5400.0]);
        assert!(["2026", "2026-02", "2024-02-29", "2026-01-01T10:00:00+01:00"].into_iter().all(is_iso_date));
        assert!(
            !["21/12/2026", "2026-02-30", "2026-1-1", "May 2026", "2026-01-01 10:00:00"].into_iter().any(is_iso_date)
        );
        assert_eq!(timestamp(1_709_210_096), "2024-02-29 12:34:56");
    }
}
