//! The metric ḡ about which the problem is linearised.

use super::tensor::{Symmetric, triple};
use super::{Function, Interior, Invalid, Shell, SpinComponents, cutoff, require};
use crate::formula::{Point, Symmetry};
use crate::spectral::{Jet, Scalar, dot};

/// The Schwarzschild data outside the shell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exterior {
    /// δM: its mass, less the interior's. Held apart, since it can be 10⁻¹⁰ of either.
    pub delta_mass: f64,
    /// Its centre.
    pub centre: [f64; 3],
}

/// Interior data blended into Schwarzschild: ḡ = χ ψ⁴ δ + (1 − χ) g_S, with χ falling across the shell.
#[derive(Clone, Debug)]
pub struct Gluing {
    pub(crate) interior: Interior,
    pub(crate) blend_order: f64,
    pub(crate) exterior: Exterior,
}

impl Gluing {
    /// The blend is C^(`blend_order` − 1) at the edges. The exterior starts with the interior's mass and centre.
    pub fn new(interior: Interior, blend_order: u32) -> Result<Self, Invalid> {
        require!((3..=16).contains(&blend_order), "the blend's order must lie between 3 and 16, not {blend_order}")?;
        let exterior = Exterior { delta_mass: 0.0, centre: interior.centre() };
        Ok(Self { interior, blend_order: blend_order.into(), exterior })
    }

    /// The same, with another exterior.
    pub fn with_exterior(self, exterior: Exterior) -> Self {
        Self { exterior, ..self }
    }

    /// χ(ρ)
    pub(crate) fn blend<T: Scalar>(&self, shell: Shell, rho: T) -> T {
        cutoff(shell.depths(rho).1, self.blend_order)
    }

    /// ψ⁴ − 1 of the interior.
    pub(crate) fn inside<T: Scalar, const N: usize>(&self, chart: &Chart<T, N>) -> Jet<T, N> {
        fourth_power_excess(self.interior.excess(chart))
    }

    /// ψ⁴ − 1 of the exterior.
    pub(crate) fn outside<T: Scalar, const N: usize>(&self, chart: &Chart<T, N>) -> Jet<T, N> {
        let mut excess = chart.radius.lift(0.0);
        chart.add_puncture(&mut excess, self.interior.mass() + self.exterior.delta_mass, self.exterior.centre);
        fourth_power_excess(excess)
    }
}

/// (1 + x)⁴ − 1, without subtracting.
fn fourth_power_excess<S: Scalar>(x: S) -> S {
    let square_excess = x * (x + 2.0);
    square_excess * (square_excess + 2.0)
}

/// A background metric on the shell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Background {
    /// The blend of black-hole data into Schwarzschild.
    Glued(Gluing),
    /// ψ⁴ δ
    Conformal(Function),
    /// F dρ² + G dΩ², given as (F, G).
    Spherical(Function, Function),
    /// Any metric, by its spin-weighted components.
    SpinWeighted(Box<SpinComponents>),
}

/// Cartesian axes at a point, in which jets are taken.
pub struct Chart<T, const N: usize> {
    /// The axes, as rows of global components.
    pub axes: [[f64; 3]; 3],
    /// The point, in these axes.
    pub position: [T; 3],
    pub radius: Jet<T, N>,
}

impl<T: Scalar, const N: usize> Chart<T, N> {
    /// At `position`, with the global axes.
    pub fn at(position: [T; 3]) -> Self {
        let x = triple(|a| Jet::coordinate(position[a], a));
        Self {
            axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            position,
            radius: dot(|a| (&x[a], &x[a])).root(),
        }
    }

    /// On the third axis. Turning `axes` then reaches the whole sphere, with the same jet of ρ.
    pub fn on_sphere(rho: T) -> Self {
        Self::at([rho.lift(0.0), rho.lift(0.0), rho])
    }

    /// The coordinates along these axes.
    pub fn local(&self) -> [Jet<T, N>; 3] {
        triple(|a| Jet::coordinate(self.position[a], a))
    }

    /// The global x, y and z.
    pub fn global(&self) -> [Jet<T, N>; 3] {
        let [a, b, c] = self.local();
        triple(|i| a * self.axes[0][i] + b * self.axes[1][i] + c * self.axes[2][i])
    }

    pub fn point(&self) -> Point<Jet<T, N>> {
        Point::with_radius(self.global(), self.radius)
    }

    /// Adds mass / (2 |x − position|), with the position in global axes.
    pub fn add_puncture(&self, sum: &mut Jet<T, N>, mass: f64, position: [f64; 3]) {
        sum.add_point_mass(0.5 * mass, &self.position, triple(|a| dot(|i| (&self.axes[a][i], &position[i]))));
    }
}

/// A background at one radius, with what every point there shares.
pub struct Sampler<'a, T, const N: usize> {
    background: &'a Background,
    blend: Jet<T, N>,
}

impl Background {
    pub(crate) fn sampler<T: Scalar, const N: usize>(&self, shell: Shell, radius: Jet<T, N>) -> Sampler<'_, T, N> {
        let blend = self.gluing().map_or(radius, |gluing| gluing.blend(shell, radius));
        Sampler { background: self, blend }
    }

    pub(crate) fn gluing(&self) -> Option<&Gluing> {
        if let Self::Glued(gluing) = self { Some(gluing) } else { None }
    }

    /// The functions that define it, by name.
    pub(crate) fn functions(&mut self) -> Vec<(&'static str, &mut Function)> {
        match self {
            Self::Glued(_) => Vec::new(),
            Self::Conformal(psi) => vec![("psi", psi)],
            Self::Spherical(f, g) => vec![("F", f), ("G", g)],
            Self::SpinWeighted(components) => components.functions(),
        }
    }

    pub(crate) fn symmetry(&self) -> Symmetry {
        match self {
            Self::Glued(gluing) if gluing.exterior.centre[..2] != [0.0, 0.0] => Symmetry::General,
            Self::Glued(gluing) => gluing.interior.symmetry(),
            Self::Conformal(psi) => psi.symmetry(),
            Self::Spherical(f, g) => f.symmetry().max(g.symmetry()),
            Self::SpinWeighted(components) => components.symmetry(),
        }
    }
}

impl<T: Scalar, const N: usize> Sampler<'_, T, N> {
    /// ḡ − δ in the chart's axes.
    pub fn deviation(&self, chart: &Chart<T, N>) -> Symmetric<Jet<T, N>> {
        match self.background {
            Background::Glued(gluing) => {
                let outside = gluing.outside(chart);
                Symmetric::isotropic(self.blend.times_plus(&(gluing.inside(chart) - outside), &outside))
            }
            Background::Conformal(psi) => Symmetric::isotropic(fourth_power_excess(psi.at(&chart.point()) + -1.0)),
            Background::Spherical(f, g) => {
                let (point, x, inverse_square) = (chart.point(), chart.local(), chart.radius.power(-2.0));
                let (radial, tangential) = (f.at(&point) + -1.0, g.at(&point) * inverse_square + -1.0);
                let (excess, isotropic) = ((radial - tangential) * inverse_square, Symmetric::isotropic(tangential));
                Symmetric::from_fn(|i, j| excess * x[i] * x[j] + isotropic[(i, j)])
            }
            Background::SpinWeighted(components) => components.deviation(chart),
        }
    }
}
