//! Approximation theory: number types, jets, polynomials, quadrature, Bernstein ellipses and
//! spin-weighted harmonics.
//!
//! Samples come in, and out go coefficients and derivatives. Nothing here knows of metrics or files.

mod bernstein;
mod chebyshev;
mod coordinates;
mod harmonics;
mod inlining;
mod jet;
mod jet_products;
mod lanes;
mod least_squares;
pub(crate) mod matrix;
mod monomials;
mod optimal_radius;
mod panels;
mod polynomials;
pub(crate) mod precision;
mod quadrature;
mod real_harmonics;
mod real_transform;
mod scalar;
mod series;
pub(crate) mod sphere_jets;
mod sphere_terms;
mod spin_transform;

pub use bernstein::{EllipseError, ellipse_coefficients};
pub use chebyshev::Chebyshev;
pub use harmonics::{Modes, spin_harmonic};
pub use jet::Jet;
pub use lanes::Instructions;
pub use num_complex::Complex64;
pub use optimal_radius::{Radii, optimal_radii};
pub use quadrature::Quadrature;
pub use scalar::{Elementary, Scalar};
pub use spin_transform::{SphereGrid, SpinTransform};

pub(crate) use bernstein::{coefficients_from_samples, ellipse_point};
pub(crate) use coordinates::Coordinates;
pub(crate) use harmonics::wigner;
pub(crate) use inlining::{array, dot, triple, vectorized};
pub(crate) use jet::TwoJet;
pub(crate) use lanes::{LANES, Lanes, OnLanes};
pub(crate) use least_squares::LeastSquares;
pub(crate) use panels::{Panelling, Panels, Place};
pub(crate) use polynomials::Gegenbauer;
pub(crate) use real_harmonics::RealHarmonics;
pub(crate) use real_transform::RealTransform;
pub(crate) use series::{Series, chebyshev_analysis};
