//! Gravitational waves in initial data, by the perturbation theory of Schwarzschild's metric.
//!
//! The ADM data at points come in. Out go their master functions, their energy, and the waveform that they will
//! radiate. Nothing here knows how the data were made.

mod burst;
mod characteristics;
mod forecast;
mod harmonics;
mod master;
mod multipoles;
mod nodes;
mod sampling;
mod schwarzschild;
mod seams;
mod sector;
mod spectrum;
mod static_limit;
mod validity;
mod variables;

#[cfg(test)]
mod tests;

pub use burst::{Burst, Joined, Share};
pub use forecast::{Forecast, Observer};
pub use harmonics::TensorHarmonics;
pub use master::{Measure, Minimise};
pub use multipoles::{Multipole, Multipoles, Part, Profiles};
pub use nodes::Nodes;
pub use sampling::{Sampled, Sampling};
pub use schwarzschild::{Schwarzschild, lambda};
pub use sector::{PerSector, Sector};
pub use validity::Balance;
pub use variables::Variables;
