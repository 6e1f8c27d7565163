//! Solved data, anywhere in space.

mod adm_data;
mod anywhere;
mod axis;
mod decay;
mod glued;
mod horizons;
mod probe;
mod waves;

pub use adm_data::AdmData;
#[expect(deprecated)]
pub use adm_data::Metric;
pub use anywhere::{Parts, PointError, Solution};
pub use decay::{Decay, decay};
pub use glued::Glued;
pub use probe::Probe;
pub use waves::reference_multipoles;
