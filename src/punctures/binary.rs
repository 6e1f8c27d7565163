//! A binary on a quasi-circular or eccentric orbit, from post-Newtonian theory in the ADM-TT gauge.
//!
//! The series are from Ramos-Buades, Husa and Pratten, Phys. Rev. D 99, 023003 (arXiv:1810.00036), here RHP, and
//! Ossokine et al., Phys. Rev. D 92, 104028 (arXiv:1502.01747). The equations' numbers are those that the NRPyPN
//! notebooks give. RHP write each coefficient in the mass ratio q; here it is a form in the holes' shares of the mass.

use super::inspiral::{Inspiral, has_periapsis};
use super::puncture::{Mass, Puncture};
use crate::geometry::{Invalid, Motion, require};
use crate::text::rounded;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// Closer than this, the series for p_r has no meaning.
const LEAST_SEPARATION: f64 = 6.0;
/// Below this eccentricity, an orbit is judged as a circular one.
const NEARLY_CIRCULAR: f64 = 0.01;

/// Two holes whose own masses add up to 1. They orbit about +z, with the first on the +x axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Binary {
    /// The first hole's mass over the second's.
    mass_ratio: f64,
    /// The coordinate distance between the two holes, at least 6.
    separation: f64,
    /// Each hole's dimensionless spin, `[[x, y, z], [x, y, z]]`. By default none.
    #[serde(default)]
    spins: [[f64; 3]; 2],
    /// The orbit's e, with 0 ≤ e < 1. The holes start at apoapsis, with the angular momentum of the circular orbit
    /// at a distance of `separation` × (1 − e), which must be at least 6.
    #[serde(default)]
    eccentricity: f64,
}

/// Σ cⱼ X^(k − j) Yʲ, for one hole's share X of the mass and the other's Y.
fn homogeneous(coefficients: &[f64], x: f64) -> f64 {
    let degree = coefficients.len() as i32 - 1;
    (0..).zip(coefficients).map(|(j, c)| c * x.powi(degree - j) * (1.0 - x).powi(j)).sum()
}

/// 1 + Σ aₖ vᵏ, from k = 2.
fn expansion(terms: &[f64], v: f64) -> f64 {
    1.0 + (2..).zip(terms).map(|(k, term)| term * v.powi(k)).sum::<f64>()
}

impl Binary {
    /// Without spin. The first hole is `mass_ratio` times as heavy as the second, and `separation` is 6 or more.
    pub fn new(mass_ratio: f64, separation: f64) -> Self {
        Self { mass_ratio, separation, spins: [[0.0; 3]; 2], eccentricity: 0.0 }
    }

    /// The same binary with each hole's dimensionless spin S/M².
    pub fn with_spins(self, spins: [[f64; 3]; 2]) -> Self {
        Self { spins, ..self }
    }

    /// The same binary at apoapsis, with the angular momentum of the circular orbit at `separation` × (1 − e).
    ///
    /// In Newton's theory that is exactly e = (r_max − r_min)/(r_max + r_min). For the coordinate distance in
    /// relativity, it is so to first order in e.
    pub fn with_eccentricity(self, eccentricity: f64) -> Self {
        Self { eccentricity, ..self }
    }

    /// The semi-latus rectum: the radius of the circular orbit that has the same angular momentum.
    fn rectum(&self) -> f64 {
        self.separation * (1.0 - self.eccentricity)
    }

    fn shares(&self) -> [f64; 2] {
        [self.mass_ratio, 1.0].map(|mass| mass / (1.0 + self.mass_ratio))
    }

    /// ν = X Y
    fn symmetric_mass_ratio(&self) -> f64 {
        self.shares().iter().product()
    }

    /// A coefficient that is the same for both holes.
    fn even(&self, coefficients: &[f64]) -> f64 {
        homogeneous(coefficients, self.shares()[0])
    }

    /// The sum over the holes of a coefficient times a power of one component of the spin.
    fn spinning(&self, coefficients: &[f64], axis: usize, power: i32) -> f64 {
        self.shares()
            .iter()
            .zip(self.spins)
            .map(|(share, spin)| homogeneous(coefficients, *share) * spin[axis].powi(power))
            .sum()
    }

    /// The leading spin–spin term of p_t and of Ω.
    fn spin_spin(&self) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| self.spinning(&[1.0, 0.0], axis, 1));
        0.75 * (y * y + z * z - 2.0 * x * x)
    }

    /// p_t to 3.5PN: RHP (A2), without the terms that are cubic in the spins. The 2.5PN term has the minus sign that
    /// NRPyPN restores from (7) of Healy et al. (arXiv:1702.00872).
    fn tangential_momentum(&self, r: f64) -> f64 {
        let own = [[-640.0, 0.0, 472.0, 0.0, 0.0], [-64.0, -640.0, -512.0, 0.0, 0.0], [512.0, 224.0, -108.0, 0.0, 0.0]];
        let mutual = [[192.0, 560.0, 192.0], [-864.0, -1856.0, -864.0], [480.0, 1064.0, 480.0]];
        let quadratic = |axis: usize| {
            self.spinning(&own[axis], axis, 2)
                + self.symmetric_mass_ratio() * self.even(&mutual[axis]) * self.spins[0][axis] * self.spins[1][axis]
        };
        let third =
            self.even(&[480.0, -2636.0, -6128.0, -2636.0, 480.0]) + 163.0 * PI * PI * self.symmetric_mass_ratio();
        let terms = [
            2.0,
            -0.75 * self.spinning(&[4.0, 3.0, 0.0], 2, 1),
            self.even(&[42.0, 41.0, 42.0]) / 16.0 + self.spin_spin(),
            -self.spinning(&[72.0, 116.0, 60.0, 13.0, 0.0], 2, 1) / 16.0,
            (third + (0..3).map(quadratic).sum::<f64>()) / 128.0,
            -self.spinning(&[348.0, 670.0, 252.0, -27.0, 145.0, 103.0, 0.0], 2, 1) / 32.0,
        ];
        self.symmetric_mass_ratio() / r.sqrt() * expansion(&terms, r.sqrt().recip())
    }

    /// Ω to 3PN, with spins to 2.5PN: RHP (A1), with the 2.5PN term as NRPyPN corrects it.
    fn frequency(&self, r: f64) -> f64 {
        let terms = [
            -self.even(&[3.0, 5.0, 3.0]) / 2.0,
            -self.spinning(&[4.0, 3.0, 0.0], 2, 1) / 4.0,
            self.even(&[24.0, 103.0, 164.0, 103.0, 24.0]) / 16.0 + self.spin_spin(),
            self.spinning(&[16.0, 30.0, 34.0, 13.0, 0.0], 2, 1) * 3.0 / 16.0,
            (167.0 / 128.0) * PI * PI * self.symmetric_mass_ratio()
                - self.even(&[120.0, 2744.0, 10049.0, 14820.0, 10049.0, 2744.0, 120.0]) / 96.0,
        ];
        r.powf(-1.5) * expansion(&terms, r.sqrt().recip())
    }

    /// S = X² χ₁ + Y² χ₂ and δΣ = (X − Y)(Y χ₂ − X χ₁), along the orbit's axis.
    fn aligned_spins(&self) -> [f64; 2] {
        let [x, y] = self.shares();
        [self.spinning(&[1.0, 0.0, 0.0], 2, 1), (x - y) * (y * self.spins[1][2] - x * self.spins[0][2])]
    }

    /// dE/dv along the circular orbits, with v = Ω^⅓. E is the usual series to 3PN, with spins along the axis to 2.5PN.
    fn energy_slope(&self, v: f64) -> f64 {
        let nu = self.symmetric_mass_ratio();
        let [s, sigma] = self.aligned_spins();
        // E = −½ ν v² (1 + Σ aₖ vᵏ)
        let terms = [
            -0.75 - nu / 12.0,
            14.0 / 3.0 * s + 2.0 * sigma,
            -27.0 / 8.0 + 19.0 / 8.0 * nu - nu * nu / 24.0 - self.spinning(&[1.0, 0.0], 2, 1).powi(2),
            (11.0 - 61.0 / 9.0 * nu) * s + (3.0 - 10.0 / 3.0 * nu) * sigma,
            -675.0 / 64.0 + (34445.0 / 576.0 - 205.0 / 96.0 * PI * PI) * nu
                - 155.0 / 96.0 * nu * nu
                - 35.0 / 5184.0 * nu.powi(3),
        ];
        let slopes: Vec<f64> = (2..).zip(terms).map(|(k, term)| term * f64::from(k + 2) / 2.0).collect();
        -nu * v * expansion(&slopes, v)
    }

    /// The power of the waves to 3.5PN, with spin–orbit terms to 3PN: Ossokine et al. (A22) to (A28), with the 3.5PN
    /// term as NRPyPN corrects it. Of their spin–spin term, only 2 (X χ₁ + Y χ₂)² along the orbit's axis is kept.
    fn luminosity(&self, v: f64) -> f64 {
        let nu = self.symmetric_mass_ratio();
        let [s, sigma] = self.aligned_spins();
        let euler = 0.577_215_664_901_532_9;
        let terms = [
            -1247.0 / 336.0 - 35.0 / 12.0 * nu,
            4.0 * PI - 4.0 * s - 1.25 * sigma,
            -44711.0 / 9072.0
                + 9271.0 / 504.0 * nu
                + 65.0 / 18.0 * nu * nu
                + 2.0 * self.spinning(&[1.0, 0.0], 2, 1).powi(2),
            -(8191.0 / 672.0 + 583.0 / 24.0 * nu) * PI
                + (272.0 / 9.0 * nu - 4.5) * s
                + (10.75 * nu - 13.0 / 16.0) * sigma,
            6_643_739_519.0 / 69_854_400.0 + 16.0 / 3.0 * PI * PI - 1712.0 / 105.0 * (euler + (4.0 * v).ln())
                + (41.0 / 48.0 * PI * PI - 134_543.0 / 7776.0) * nu
                - 94403.0 / 3024.0 * nu * nu
                - 775.0 / 324.0 * nu.powi(3)
                - PI * (16.0 * s + 31.0 / 6.0 * sigma),
            (214_745.0 / 1728.0 * nu + 193_385.0 / 3024.0 * nu * nu - 16285.0 / 504.0) * PI,
        ];
        6.4 * nu * nu * v.powi(10) * expansion(&terms, v)
    }

    /// The inward momentum. The orbit shrinks as the waves take its energy, with dE = Ω d(r p_t).
    ///
    /// Then p_r = ṙ / (∂²H/∂p_r²): RHP (2.16), without the terms that are of second or third order in the spins.
    fn radial_momentum(&self) -> f64 {
        let r = self.separation;
        let step = 1e-4 * r;
        let slope = ((r + step) * self.tangential_momentum(r + step) - (r - step) * self.tangential_momentum(r - step))
            / (2.0 * step);
        // ν ∂²H/∂p_r²
        let terms = [
            -self.even(&[7.0, 15.0, 7.0]) / 2.0,
            0.0,
            self.even(&[47.0, 229.0, 363.0, 229.0, 47.0]) / 8.0,
            self.spinning(&[12.0, 11.0, 4.0, 0.0], 2, 1) / 4.0,
            -self.even(&[363.0, 2608.0, 7324.0, 10161.0, 7324.0, 2608.0, 363.0]) / 48.0
                - PI * PI / 16.0 * self.symmetric_mass_ratio(),
            -self.spinning(&[144.0, 842.0, 1486.0, 1097.0, 357.0, 53.0, 0.0], 2, 1) / 16.0,
        ];
        self.luminosity(self.frequency(r).cbrt()) / (self.frequency(r) * slope) * self.symmetric_mass_ratio()
            / expansion(&terms, r.sqrt().recip())
    }

    fn check(&self) -> Result<(), Invalid> {
        require!(self.mass_ratio > 0.0, "the mass ratio must be positive, not {}", self.mass_ratio)?;
        let e = self.eccentricity;
        require!((0.0..1.0).contains(&e), "the eccentricity must be at least 0 and below 1, not {e}")?;
        require!(
            self.separation >= LEAST_SEPARATION
                && (0.0..0.25 * self.tangential_momentum(self.separation)).contains(&self.radial_momentum()),
            "post-Newtonian theory gives no slow inspiral at a separation of {}: use a wider one, or give the momenta",
            self.separation
        )?;
        require!(
            self.rectum() >= LEAST_SEPARATION * (1.0 - 1e-12),
            "`separation` × (1 − `eccentricity`) is {}, and post-Newtonian theory needs {LEAST_SEPARATION} or more: use a \
             wider orbit or a rounder one, or give the momenta",
            rounded(self.rectum(), 4)
        )?;
        let spin = self.spinning(&[1.0, 0.0], 2, 1).clamp(-1.0, 1.0);
        require!(
            e < NEARLY_CIRCULAR || has_periapsis(spin, self.separation, self.rectum()),
            "with an eccentricity of {e} the holes may plunge at once, as a test mass would: use a wider orbit or a \
             rounder one, or give the momenta"
        )
    }

    /// How many orbits and how much time are left. Only the spins' parts along the orbit's axis count.
    ///
    /// The estimate averages over the orbit, so it is an error if an eccentric binary has less than one period left.
    pub fn inspiral(&self) -> Result<Inspiral, Invalid> {
        self.check()?;
        let start = self.frequency(self.rectum()).cbrt();
        let inspiral = Inspiral::new(start, self.eccentricity, |v| -self.energy_slope(v) / self.luminosity(v));
        let period = 2.0 * PI * (self.separation / (1.0 + self.eccentricity)).powf(1.5);
        require!(
            self.eccentricity < NEARLY_CIRCULAR || inspiral.time > period,
            "there is no post-Newtonian estimate of the inspiral: the holes lose most of their orbit at the first \
             periapsis, at a time of about {}",
            rounded(0.5 * period, 2)
        )?;
        Ok(inspiral)
    }

    /// The two holes, with post-Newtonian momenta. It is an error if the theory gives no slow inspiral.
    pub fn holes(&self) -> Result<[Puncture; 2], Invalid> {
        self.check()?;
        let radial = self.radial_momentum();
        let tangential = self.tangential_momentum(self.rectum()) * (1.0 - self.eccentricity);
        let shares = self.shares();
        let hole = |k: usize, side: f64| {
            let motion = Motion {
                position: [side * shares[1 - k] * self.separation, 0.0, 0.0],
                momentum: [-side * radial, side * tangential, 0.0],
                spin: self.spins[k].map(|chi| chi * shares[k] * shares[k]),
            };
            Puncture::new(Mass::Target(shares[k]), motion)
        };
        Ok([hole(0, 1.0)?, hole(1, -1.0)?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Table V of RHP, as the NRPyPN tutorial quotes it. Its p_r has terms that ours omits.
    #[test]
    fn momenta_match_the_published_table() {
        let rows = [
            (1.0, 12.0, [[0.0; 3]; 2], 0.085_094_1, 0.538_33e-3),
            (1.5, 10.8, [[0.0, 0.0, 0.6], [0.0, 0.0, -0.6]], 0.086_855_7, 0.699_185e-3),
            (2.0, 10.8, [[-0.3535, 0.3535, 0.5], [0.0; 3]], 0.079_35, 0.531_374e-3),
        ];
        for (mass_ratio, separation, spins, tangential, radial) in rows {
            let [inward, forward, _] =
                Binary::new(mass_ratio, separation).with_spins(spins).holes().unwrap()[0].motion.momentum;
            assert!((forward / tangential - 1.0).abs() < 1e-4, "{forward}");
            assert!((-inward / radial - 1.0).abs() < 0.05, "{inward}");
        }
    }

    /// A test mass at isotropic radius r has L = R/√(R − 3), with R = r (1 + 1/2r)².
    #[test]
    fn a_light_hole_follows_a_geodesic_of_schwarzschild() {
        let binary = Binary::new(1e9, 100.0);
        let areal = 100.0 * 1.005_f64.powi(2);
        assert!(
            (binary.tangential_momentum(100.0) * 100.0 / binary.symmetric_mass_ratio() * (areal - 3.0).sqrt() / areal
                - 1.0)
                .abs()
                < 2e-7
        );
        assert!((binary.frequency(100.0) * areal.powf(1.5) - 1.0).abs() < 2e-8);
    }

    /// The first law dE = Ω dL ties the energy's series in v to those of Ω and p_t in r, which have another source.
    #[test]
    fn the_energy_obeys_the_first_law() {
        let binary = Binary::new(2.5, 400.0).with_spins([[0.0, 0.0, 0.7], [0.0, 0.0, -0.4]]);
        let [v, angular_momentum] =
            [|b: &Binary, r| b.frequency(r).cbrt(), |b: &Binary, r| r * b.tangential_momentum(r)]
                .map(|of: fn(&Binary, f64) -> f64| [399.99, 400.01].map(|r| of(&binary, r)));
        let middle = 0.5 * (v[0] + v[1]);
        let slope = middle.powi(3) * (angular_momentum[1] - angular_momentum[0]) / (v[1] - v[0]);
        // The first term that is left out has v⁶ = 1.6e-8, and the last with spin is 5e-6.
        assert!((binary.energy_slope(middle) / slope - 1.0).abs() < 2e-7, "{}", binary.energy_slope(middle) / slope);
    }
}
