//! Why a search can end without a verdict.

use crate::text::rounded;

/// A search that neither found a horizon nor showed that there is none.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum SearchError {
    #[error("the surface met a point at which the data are not finite")]
    NotFinite,
    #[error("at l = {band} the surface did not settle in {steps} steps: it may be too distorted to be star-shaped")]
    NoConvergence { band: usize, steps: usize },
    #[error("at l = {band} the area or the spin still changes by {}: the surface is too distorted", rounded(*change, 2))]
    Unresolved { band: usize, change: f64 },
    #[error("the approximate Killing vectors did not converge at l = {band}")]
    NoKillingVectors { band: usize },
    #[error("the only surface that was found encloses other holes too")]
    OtherHoles,
    #[error(
        "surfaces around them are too distorted to tell whether one is a horizon, as when one hole lies just outside the others' horizon"
    )]
    Undecided,
    #[error("there are {count} holes, and horizons are sought for at most {limit}")]
    TooManyHoles { count: usize, limit: usize },
}
