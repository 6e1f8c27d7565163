//! What is to be solved, and its formulas at a point: the interior, the exterior, the blend and the ansatz.

mod background;
mod blend;
mod closed_form;
mod data;
mod exterior;
mod fall_off;
mod fields;
mod free_waves;
mod gluing;
mod hole;
mod interior;
mod puncture_data;
mod sampler;
mod statement;
mod target;

pub(crate) use background::with_sampler;
pub use background::{AnySampler, Background};
pub use data::{CurvatureJets, MetricJets, WaveJets};
pub use exterior::{Charges, Exterior, Parameter};
pub use fields::{Field, PerField};
pub use free_waves::{FreeWaves, Normal, Shaping};
pub use gluing::{Blend, Gluing, ToKerr};
pub use hole::Hole;
pub use interior::{Form, Interior};
pub use puncture_data::RegularPart;
pub use sampler::Sampler;
pub use statement::Problem;
pub use target::Target;
