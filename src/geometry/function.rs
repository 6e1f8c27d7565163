//! A function of position, as written or as sampled on a Bernstein ellipse.

use super::Shell;
use crate::formula::{Formula, Point, Symmetry};
use crate::spectral::{Chebyshev, Complex64, EllipseError, Scalar, ellipse_coefficients};

/// A formula, or a Chebyshev series in ρ that stands in for one.
#[derive(Clone, Debug)]
pub struct Function(Form);

#[derive(Clone, Debug)]
enum Form {
    Written(Formula),
    Sampled(Shell, Chebyshev),
}

impl From<Formula> for Function {
    fn from(formula: Formula) -> Self {
        Self(Form::Written(formula))
    }
}

impl Function {
    pub(crate) fn series(shell: Shell, series: Chebyshev) -> Self {
        Self(Form::Sampled(shell, series))
    }

    pub(crate) fn at<T: Scalar>(&self, point: &Point<T>) -> T {
        match &self.0 {
            Form::Written(formula) => formula.at(point),
            Form::Sampled(shell, series) => series.at(shell.nu(point.rho())),
        }
    }

    pub(crate) fn symmetry(&self) -> Symmetry {
        match &self.0 {
            Form::Written(formula) => formula.symmetry(),
            Form::Sampled(..) => Symmetry::Spherical,
        }
    }

    /// A spherical function, continued to complex ν.
    pub(crate) fn continued(&self, shell: Shell) -> impl Fn(Complex64) -> Complex64 {
        move |nu| self.at(&Point::radial(shell.radius(nu)))
    }

    /// The Chebyshev series of a spherical function, from samples on the ellipse of this radius.
    pub(crate) fn sampled(&self, shell: Shell, radius: f64, count: usize) -> Result<Chebyshev, EllipseError> {
        ellipse_coefficients(self.continued(shell), radius, count)
    }
}
