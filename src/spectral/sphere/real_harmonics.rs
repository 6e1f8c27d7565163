//! Series in the real spherical harmonics, at any point.

use crate::spectral::jets::monomials::{EXPONENTS, index};
use crate::spectral::{Jet, Modes, Scalar, array, vectorized};
use std::f64::consts::{PI, SQRT_2};

/// The real orthonormal harmonics S_lm: cos mφ for m > 0, sin |m|φ for m < 0, and positive near the north pole.
///
/// On the unit sphere S_lm + i S_l,−m = q_lm(z) (x + iy)ᵐ with q a polynomial, so the axis is an ordinary place.
#[derive(Clone, Debug)]
pub(crate) struct RealHarmonics {
    modes: Modes,
    /// For each m ≥ 0: the constant q_mm, and the (α, β) of q_l+1 = α z q_l − β q_l−1.
    recurrences: Vec<(f64, Vec<(f64, f64)>)>,
}

impl RealHarmonics {
    pub fn new(modes: Modes) -> Self {
        let mut diagonal = (0.25 / PI).sqrt();
        let recurrence = |order: usize| {
            let m = order as f64;
            if order > 0 {
                diagonal *= (1.0 + 0.5 / m).sqrt() * if order == 1 { SQRT_2 } else { 1.0 };
            }
            let coupling = |l: usize| ((l * l - order * order) as f64 / (4.0 * (l * l) as f64 - 1.0).abs()).sqrt();
            let step = |l: usize| (coupling(l + 1).recip(), coupling(l) / coupling(l + 1));
            (diagonal, (order..=modes.band()).map(step).collect())
        };
        Self { modes, recurrences: (0..=modes.orders()).map(recurrence).collect() }
    }

    /// The constant q_mm, and the (α, β) that lead from each l to the next.
    #[inline(always)]
    pub fn recurrence(&self, m: i32) -> (f64, &[(f64, f64)]) {
        let (diagonal, steps) = &self.recurrences[m.unsigned_abs() as usize];
        (*diagonal, steps)
    }

    /// Σ `coefficient(j, mode)` `offset`ʲ S_lm(n), where n is a unit vector and `offset` vanishes at the point.
    pub fn series<T: Scalar, const N: usize>(
        &self,
        direction: &[Jet<T, N>; 3],
        offset: &Jet<T, N>,
        coefficient: impl Fn(usize, usize) -> T,
    ) -> Jet<T, N> {
        self.partial_series(self.modes, &Monomials::new(direction, offset), coefficient)
    }

    /// The series over the modes `within` alone, which keep their numbers among all the modes. `M` is at most `N`.
    ///
    /// It is summed as a Taylor series in the offset, z and w = x + iy, where each factor has one variable.
    /// Only the total is composed with the jets.
    pub fn partial_series<T: Scalar, const N: usize, const M: usize>(
        &self,
        within: Modes,
        monomials: &Monomials<T, N>,
        coefficient: impl Fn(usize, usize) -> T,
    ) -> Jet<T, M> {
        monomials.sum(&self.taylor::<T, M>(within, monomials.direction, coefficient))
    }

    /// The factors of offsetʲ δzᵏ Re δwˢ and of offsetʲ δzᵏ Im δwˢ, where a jet has the monomial (j, k, s).
    #[expect(
        clippy::needless_range_loop,
        reason = "with plain indices the loops unroll, and the sums stay in registers"
    )]
    fn taylor<T: Scalar, const N: usize>(
        &self,
        within: Modes,
        [x, y, z]: [T; 3],
        coefficient: impl Fn(usize, usize) -> T,
    ) -> [(T, T); N] {
        vectorized!(x, {
            let terms = const { Jet::<T, N>::ORDER + 1 };
            let zero = x.lift(0.0);
            let mut taylor = [(zero, zero); N];
            let mut power = [(zero, zero); 5];
            power[0].0 = zero.lift(1.0);
            for (order, (diagonal, recurrence)) in self.recurrences[..=within.orders()].iter().enumerate() {
                let with_cos = self.modes.range(order as i32);
                let with_sin = self.modes.range(-(order as i32));
                let mut sums = [[(zero, zero); 5]; 5];
                let mut q = [zero; 5];
                let mut previous = [zero; 5];
                q[0] = zero.lift(*diagonal);
                for (step, &(alpha, beta)) in recurrence[..=within.band() - order].iter().enumerate() {
                    for j in 0..terms {
                        let cos = coefficient(j, with_cos.start + step);
                        let sin = coefficient(j, with_sin.start + step);
                        for k in 0..terms - j {
                            sums[j][k] = (q[k].times_plus(&cos, &sums[j][k].0), q[k].times_plus(&sin, &sums[j][k].1));
                        }
                    }
                    let next = array!(zero, |k| match k {
                        0 => (z * alpha).times_plus(&q[0], &(previous[0] * -beta)),
                        _ if k < terms =>
                            z.times_plus(&q[k], &q[k - 1]).times_plus(&zero.lift(alpha), &(previous[k] * -beta)),
                        _ => zero,
                    });
                    previous = q;
                    q = next;
                }
                for j in 0..terms {
                    for k in 0..terms - j {
                        for s in 0..terms - j - k {
                            let (cos, sin) = sums[j][k];
                            let (re, im) = power[s];
                            let term = &mut taylor[index([j, k, s])];
                            *term = (term.0 + cos * re + sin * im, term.1 + sin * re - cos * im);
                        }
                    }
                }
                // wᵐ⁺¹ = (w₀ + δw) wᵐ
                for s in (0..terms).rev() {
                    let (re, im) = power[s];
                    let below = if s > 0 { power[s - 1] } else { (zero, zero) };
                    power[s] = (re * x - im * y + below.0, im * x + re * y + below.1);
                }
            }
            taylor
        })
    }
}

/// What every series at one point shares: the jets of offsetʲ δzᵏ δwˢ, where w = x + iy on the unit sphere.
pub struct Monomials<T, const N: usize> {
    direction: [T; 3],
    /// The real and the imaginary part, where a jet has the monomial (j, k, s).
    jets: [[Jet<T, N>; 2]; N],
}

impl<T: Scalar, const N: usize> Monomials<T, N> {
    #[inline(always)]
    pub fn new([x, y, z]: &[Jet<T, N>; 3], offset: &Jet<T, N>) -> Self {
        vectorized!(x.value(), {
            let [dx, dy, dz] = [x.offset(), y.offset(), z.offset()];
            let minus_dy = -dy;
            let mut jets = [[x.lift(0.0); 2]; N];
            jets[0][0] = x.lift(1.0);
            for (place, powers) in EXPONENTS.iter().enumerate().take(N).skip(1) {
                jets[place] = match *powers {
                    [0, 0, s] => {
                        let [re, im] = &jets[index([0, 0, s - 1])];
                        [re.times_plus(&dx, &im.times(&minus_dy)), im.times_plus(&dx, &re.times(&dy))]
                    }
                    [j, k, s] => {
                        let (lower, factor) = if j > 0 { ([j - 1, k, s], offset) } else { ([j, k - 1, s], &dz) };
                        let [re, im] = &jets[index(lower)];
                        [re.times(factor), if s > 0 { im.times(factor) } else { *im }]
                    }
                };
            }
            Self { direction: [x.value(), y.value(), z.value()], jets }
        })
    }

    /// With these factors for the real and the imaginary part of each.
    fn sum<const M: usize>(&self, factors: &[(T, T); M]) -> Jet<T, M> {
        const { assert!(M <= N) };
        vectorized!(self.direction[0], {
            let mut sum = [self.direction[0].lift(0.0); M];
            for ((cos, sin), [re, im]) in factors.iter().zip(&self.jets).rev() {
                for (k, term) in sum.iter_mut().enumerate() {
                    *term = re.0[k].times_plus(cos, &im.0[k].times_plus(sin, term));
                }
            }
            Jet(sum)
        })
    }
}
