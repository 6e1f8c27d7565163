//! Closing the seams of a master function at the shell's edges.
//!
//! The burst is zero inside the shell, and is sampled apart across it and beyond it. Round-off leaves a jump and a kink
//! at each edge, which ψ₄ on a fine lattice would show as a spike. Hermite's cubic spreads them over the shell.

use super::burst::{Burst, Degree};
use super::nodes::Nodes;
use super::sector::Sector;
use crate::spectral::matrix::product;
use faer::Mat;

/// One sector of one l in the shell, with a column for each m.
pub struct Seamless {
    pub values: Mat<f64>,
    /// For each column, a bound on the cubic's share of ∂²Ψ, or of ∂Π.
    pub bends: Vec<f64>,
}

impl Burst {
    /// `step` is the lattice's.
    pub(super) fn seamless(&self, degree: &Degree, sector: Sector, step: f64) -> Seamless {
        let Self { shell, in_shell, beyond, .. } = self;
        let width = shell.width();
        // A kink may lie within the first node's distance of the edge. A coarser lattice would see only the cubic's.
        let sees_kinks = step < in_shell.radii[0] - shell.inner();
        // The value, and the slope in widths.
        let at = |nodes: &Nodes, values: &Mat<f64>, rho: f64| {
            let edge = nodes.interpolation(&[rho]);
            let slopes =
                nodes.scaled(nodes.derivative(values.as_ref()).as_ref(), |_| if sees_kinks { width } else { 0.0 });
            [values, &slopes].map(|values| product(edge.as_ref(), values.as_ref()))
        };
        let own = &degree.in_shell[sector];
        let inner = at(in_shell, own, shell.inner());
        let outer = at(in_shell, own, shell.outer());
        let far = at(beyond, &degree.beyond[sector], shell.outer());
        let gaps = |column: usize| {
            let at_inner = [0, 1].map(|order| -inner[order][(0, column)]);
            let at_outer = [0, 1].map(|order| far[order][(0, column)] - outer[order][(0, column)]);
            [at_inner, at_outer]
        };

        let values = Mat::from_fn(own.nrows(), own.ncols(), |node, column| {
            let [[inner_jump, inner_kink], [outer_jump, outer_kink]] = gaps(column);
            let s = (in_shell.radii[node] - shell.inner()) / width;
            let t = 1.0 - s;
            own[(node, column)]
                + t * t * ((1.0 + 2.0 * s) * inner_jump + s * inner_kink)
                + s * s * ((1.0 + 2.0 * t) * outer_jump - t * outer_kink)
        });
        let length = if sector == Sector::Even { width } else { width * width };
        let bend = |column| gaps(column).iter().map(|[jump, kink]| 6.0 * jump.abs() + 4.0 * kink.abs()).sum::<f64>();
        Seamless { values, bends: (0..own.ncols()).map(|column| bend(column) / length).collect() }
    }
}
