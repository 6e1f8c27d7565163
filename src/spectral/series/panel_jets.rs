//! The jets of a tabulated series on a shell, at a register of points that share a panel.

use super::panelling::Panelling;
use super::panels::{Kept, Panel, Panels};
use crate::spectral::{Jet, Monomials, Scalar, vectorized};

/// With a panel for each term of the series, even the last term is kept to 1e-10 of itself.
const TERMS: usize = 12;
/// Terms are summed or passed over in groups of this many, which unroll.
const GROUP: usize = 4;

/// With the first three radial derivatives.
pub type JetPanels = Panels<TERMS, 4>;
/// With the first alone.
pub type GradientPanels = Panels<TERMS, 2>;

/// What every series on one panelling shares at these points.
pub struct OnPanel<T, const N: usize> {
    panel: usize,
    polynomials: [T; TERMS],
    monomials: Monomials<T, N>,
}

impl Panelling {
    pub fn place<T: Scalar, const N: usize>(
        &self,
        panel: usize,
        radius: &Jet<T, N>,
        direction: [Jet<T, N>; 3],
    ) -> OnPanel<T, N> {
        let polynomials = vectorized!(radius.value(), self.polynomials(panel, radius.value()));
        OnPanel { panel, polynomials, monomials: Monomials::new(&direction, &radius.offset()) }
    }
}

impl<const ORDERS: usize> Panels<TERMS, ORDERS> {
    pub fn jet<T: Scalar, const N: usize>(&self, place: &OnPanel<T, N>) -> Jet<T, N> {
        self.short_jet(place)
    }

    /// The jet's first `M` terms, for less work.
    pub fn short_jet<T: Scalar, const N: usize, const M: usize>(&self, place: &OnPanel<T, N>) -> Jet<T, M> {
        const { assert!(Jet::<T, M>::ORDER < ORDERS) };
        let OnPanel { panel, polynomials, monomials } = place;
        let Panel { coefficients, kept, modes, .. } = self.panel(*panel);
        let (coefficients, kept) = (&coefficients[..], &kept[..]);

        self.harmonics.partial_series(
            *modes,
            monomials,
            #[inline(always)]
            move |j, mode| {
                let zero = polynomials[0].lift(0.0);
                let Kept { slot, length } = kept[mode];
                let Some(terms) = coefficients.get(slot as usize).map(|terms| &terms[j]) else { return zero };
                let mut sum = zero;
                for group in 0..TERMS / GROUP {
                    if group * GROUP < length as usize {
                        for k in group * GROUP..(group + 1) * GROUP {
                            sum = polynomials[k].times_plus(&sum.lift(terms[k]), &sum);
                        }
                    }
                }
                sum
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectral::Jet3;
    use crate::spectral::vector::largest;
    use crate::spectral::{Gegenbauer, Modes, RealHarmonics, Series, dot, triple};

    /// The coefficients fall with n and with l, so that the panels drop some of each.
    #[test]
    fn jets_equal_those_of_the_plain_series() {
        let modes = Modes::full(7);
        let radial = |(mode, (l, _)): (usize, (usize, i32))| {
            (0..40).map(move |n| f64::from(mode as i32 + n * n).sin() * 0.5_f64.powi(n) * 1e-4_f64.powi(l as i32))
        };
        let series = Series { modes, coefficients: modes.iter().enumerate().flat_map(radial).collect() };
        let panelling = Panelling::new([1.0, 5.0], 40);
        let panels = JetPanels::lazy(&panelling, series.clone(), 2.0, 2e-17, |_| 1.0);
        assert!(panels.panel(20).modes.band() < modes.band());

        for rho in (1..40).map(|k| 1.0 + f64::from(k) / 10.0) {
            let point = triple!(|a| Jet3::<f64>::coordinate(rho * [0.48, -0.6, 0.64][a], a));
            let radius = dot!(|a| (&point[a], &point[a])).root();
            let direction = point.map(|x| x * radius.inverse());
            let quick = panels.jet(&panelling.place(panelling.panel_of(rho), &radius, direction));

            let table = series.taylor_table::<4>(&Gegenbauer::new(2.0, 40), &[(radius.value() - 3.0) / 2.0], 0.5);
            let plain = RealHarmonics::new(modes).series(&direction, &radius.offset(), |j, mode| table[(j, mode)]);
            assert!(largest((quick - plain).0) < 1e-13 * largest(plain.0), "{rho}");
        }
    }
}
