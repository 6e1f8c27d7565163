//! Approximation theory: number types, jets, polynomials, quadrature, Bernstein ellipses and
//! spin-weighted harmonics.
//!
//! Samples come in, and out go coefficients and derivatives. Nothing here knows of metrics or files.

mod jets;
mod linear;
mod radial;
mod series;
mod simd;
mod sphere;

pub use jets::jet::Jet;
pub use num_complex::Complex64;
pub use radial::bernstein::{EllipseError, ellipse_coefficients};
pub use radial::chebyshev::Chebyshev;
pub use radial::optimal_radius::{Radii, optimal_radii};
pub use radial::quadrature::Quadrature;
pub use simd::lanes::Instructions;
pub use simd::scalar::{Elementary, Scalar};
pub use sphere::grid::SphereGrid;
pub use sphere::harmonics::{Modes, spin_harmonic};
pub use sphere::spin_transform::SpinTransform;

pub(crate) use jets::coordinates::Coordinates;
pub(crate) use jets::jet::{Jet0, Jet1, Jet2, Jet3, Jet4, TwoJet};
pub(crate) use jets::precision;
pub(crate) use linear::anderson::Anderson;
pub(crate) use linear::least_squares::LeastSquares;
pub(crate) use linear::{matrix, vector};
pub(crate) use radial::bernstein::{coefficients_from_samples, ellipse_point};
pub(crate) use radial::gegenbauer::Gegenbauer;
pub(crate) use series::chebyshev_harmonic::{Series, Tails, chebyshev_analysis};
pub(crate) use series::panel_jets::{GradientPanels, JetPanels};
pub(crate) use series::panel_values::{Place, ValuePanels, ValueTabulator};
pub(crate) use series::panelling::Panelling;
pub(crate) use series::refinement::{Assessment, Refined, Refinement, RefinementStop, Resolution, Trial};
pub(crate) use simd::inlining::{array, dot, triple, vectorized};
pub(crate) use simd::lanes::{LANES, Lanes, OnLanes};
pub(crate) use sphere::harmonics::wigner;
pub(crate) use sphere::real_harmonics::{Monomials, RealHarmonics};
pub(crate) use sphere::real_transform::RealTransform;
pub(crate) use sphere::sphere_jets;
