pub mod spectral;
pub mod formula;
pub mod geometry;
mod text;
pub mod deform;
