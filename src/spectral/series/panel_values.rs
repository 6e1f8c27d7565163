//! The values of a tabulated series, at points in any order.

use super::panels::{Panels, Tabulator};
use crate::spectral::{Instructions, LANES, Lanes, OnLanes, array, vectorized};

/// With a panel for each term of the series, even the last term is kept to 1e-7 of itself.
const TERMS: usize = 10;

pub type ValuePanels = Panels<TERMS, 1>;
pub type ValueTabulator = Tabulator<TERMS>;

/// The panelled coordinate, and a unit vector.
pub type Place = [f64; 4];

struct Sum<'a> {
    panels: &'a ValuePanels,
    places: &'a [Place],
    /// If each m is kept apart, the largest |m| that is wanted.
    orders: Option<usize>,
    output: &'a mut [f64],
}

impl Sum<'_> {
    /// The places that lie on each panel.
    fn sorted(&self) -> Vec<Vec<usize>> {
        let panelling = &self.panels.panelling;
        let mut members = vec![Vec::new(); panelling.count()];
        for (index, place) in self.places.iter().enumerate() {
            members[panelling.panel_of(place[0])].push(index);
        }
        members
    }

    /// One register of places on one panel.
    #[inline(always)]
    fn add<T: Lanes>(&mut self, zero: T, index: usize, indices: &[usize]) {
        let Panels { panelling, harmonics, .. } = self.panels;
        let panel = self.panels.panel(index);
        let gather =
            |k: usize| -> [f64; LANES] { array!(0.0, |lane| self.places[indices[lane.min(indices.len() - 1)]][k]) };
        let [radial, x, y, z] =
            [zero.load(&gather(0)), zero.load(&gather(1)), zero.load(&gather(2)), zero.load(&gather(3))];
        let polynomials: [T; TERMS] = panelling.polynomials(index, radial);

        // (x + iy) to the power `order`
        let (mut re, mut im, mut order) = (zero.lift(1.0), zero, 0);
        let mut coefficients = &panel.coefficients[..];
        let mut total = zero;
        let mut lanes = [0.0; LANES];
        for &(m, count) in &panel.runs {
            if self.orders.is_some_and(|orders| m.abs() > orders as i32) {
                break;
            }
            while order < m.abs() {
                (re, im, order) = (re * x - im * y, im * x + re * y, order + 1);
            }
            let (diagonal, steps) = harmonics.recurrence(m);
            let (mut harmonic, mut previous, mut sum) = (zero.lift(diagonal), zero, zero);
            for ([terms], &(alpha, beta)) in coefficients[..count].iter().zip(steps) {
                let mut radial = zero.lift(terms[0]);
                for k in 1..TERMS {
                    radial = polynomials[k].times_plus(&zero.lift(terms[k]), &radial);
                }
                sum = radial.times_plus(&harmonic, &sum);
                (previous, harmonic) = (harmonic, (z * alpha).times_plus(&harmonic, &(previous * -beta)));
            }
            coefficients = &coefficients[count..];

            if let Some(orders) = self.orders {
                (sum * re).store(&mut lanes);
                let start = (m + orders as i32) as usize * self.places.len();
                for (place, value) in indices.iter().zip(lanes) {
                    self.output[start + place] = value;
                }
            } else {
                total = sum.times_plus(if m < 0 { &im } else { &re }, &total);
            }
        }
        if self.orders.is_none() {
            total.store(&mut lanes);
            for (place, value) in indices.iter().zip(lanes) {
                self.output[*place] = value;
            }
        }
    }
}

impl OnLanes for Sum<'_> {
    type Output = ();
    fn run<T: Lanes>(mut self, zero: T) {
        for (panel, members) in self.sorted().iter().enumerate() {
            vectorized!(zero, {
                for indices in members.chunks(T::WIDTH) {
                    self.add(zero, panel, indices);
                }
            });
        }
    }
}

impl ValuePanels {
    /// The series at each place. A place's value does not depend on the others.
    pub fn values(&self, places: &[Place], instructions: Instructions) -> Vec<f64> {
        let mut output = vec![0.0; places.len()];
        instructions.dispatch(Sum { panels: self, places, orders: None, output: &mut output });
        output
    }

    /// For places at φ = 0: the factor of cos mφ or sin |m|φ on the ring through each, for m from −`orders` to `orders`.
    pub fn fourier_terms(&self, places: &[Place], orders: usize, instructions: Instructions) -> Vec<f64> {
        let mut output = vec![0.0; places.len() * (2 * orders + 1)];
        instructions.dispatch(Sum { panels: self, places, orders: Some(orders), output: &mut output });
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectral::{Jet, Jet0, Modes, Panelling, RealHarmonics, Series};

    #[test]
    fn panels_equal_the_plain_series() {
        let modes = Modes::limited(7, 3);
        let coefficients =
            (0..30 * modes.count()).map(|k| ((k * k) as f64).sin() * 0.4_f64.powi(k as i32 % 30)).collect();
        let series = Series { modes, coefficients };
        let places: Vec<Place> = (0..=50).map(|k| [f64::from(k) / 25.0 - 1.0, 0.48, -0.6, 0.64]).collect();
        for instructions in [Instructions::Simd, Instructions::Scalar] {
            let values = ValueTabulator::new(Panelling::new([-1.0, 1.0], 30), 30)
                .panels(&series, 1e-17)
                .values(&places, instructions);
            for (&[nu, direction @ ..], value) in places.iter().zip(values) {
                let parts = series.radial_parts::<1>(&[nu]);
                let plain = RealHarmonics::new(modes).series(
                    &direction.map(Jet0::<f64>::constant),
                    &Jet::constant(0.0),
                    |_, mode| parts[(0, mode)],
                );
                assert!((plain.value() - value).abs() < 1e-13, "{nu}");
            }
        }
    }
}
