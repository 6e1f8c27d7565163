//! The functions Φ = 𝒩 ω^β pₙ(ν) S_lm, and the grids on which they are tabulated.

use super::grid::{Grid, RadialRule};
use super::unknowns::{Coefficients, Unknowns};
use super::wave_basis::WaveBasis;
use crate::deform::problem::{Field, PerField, Problem, Shaping};
use crate::deform::series::ShellSeries;
use crate::formula::Symmetry;
use crate::geometry::{Invalid, Scheme, Shell, require};
use crate::spectral::Series;
use crate::spectral::{Gegenbauer, Instructions, Modes, SphereGrid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const MAX_RADIAL: usize = 1024;
pub const MAX_ANGULAR: usize = 256;
/// In fields times the square of the largest |m|. Below this, a second basis costs more than it saves.
const LEAST_WORK_TO_COARSEN: usize = 144;

/// The radial polynomials. Both families span the same space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Polynomials {
    /// Gegenbauer polynomials whose second derivatives are orthogonal under the weight. They keep the
    /// matrix well conditioned up to N = 8.
    #[default]
    Weighted,
    /// Chebyshev polynomials, as in the paper.
    Chebyshev,
}

/// How a problem is discretised.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Discretisation {
    /// L_ρ: the number of radial functions.
    pub radial: usize,
    /// L_ϑ: the largest l. A spherical problem ignores it.
    pub angular: usize,
    /// The radial polynomials.
    pub polynomials: Polynomials,
    /// How the weight is tabulated.
    pub scheme: Scheme,
    /// Whether to use SIMD.
    pub instructions: Instructions,
    /// How many Chebyshev terms the weight and the data need. The quadrature makes room for them.
    pub(crate) data_terms: usize,
}

impl Discretisation {
    /// These band-limits, with the default polynomials and scheme.
    pub fn new(radial: usize, angular: usize) -> Self {
        Self {
            radial,
            angular,
            polynomials: Default::default(),
            scheme: Default::default(),
            instructions: Default::default(),
            data_terms: 0,
        }
    }

    pub(crate) fn modes(&self, symmetry: Symmetry) -> Modes {
        match symmetry {
            Symmetry::Spherical => Modes::axial(0),
            Symmetry::Axial => Modes::axial(self.angular),
            Symmetry::General => Modes::full(self.angular),
        }
    }

    /// The paper's 2 L_ρ + 2 nodes, or more if the data need them.
    pub(crate) fn nodes(&self) -> usize {
        (2 * self.radial + 2).max(self.radial + self.data_terms)
    }

    /// The other fields must be able to answer each free wave.
    pub(crate) fn check_room(&self, Shaping { terms, degree, .. }: Shaping) -> Result<(), Invalid> {
        require!(
            self.radial >= 2 * terms,
            "free waves of {terms} terms need a radial band-limit of {} or more, not {}",
            2 * terms,
            self.radial
        )?;
        require!(
            self.angular >= degree,
            "free waves up to l = {degree} need an angular band-limit of {degree} or more, not {}; their products reach {}",
            self.angular,
            2 * degree
        )
    }

    /// The radial rules of the solver's grid and of the grid that checks it. They share no node.
    pub(crate) fn rules(&self, problem: &Problem) -> Result<[RadialRule; 2], Invalid> {
        require!(
            (4..=MAX_RADIAL).contains(&self.radial),
            "the radial band-limit must lie between 4 and {MAX_RADIAL}, not {}",
            self.radial
        )?;
        require!(
            problem.symmetry() == Symmetry::Spherical || (2..=MAX_ANGULAR).contains(&self.angular),
            "the angular band-limit must lie between 2 and {MAX_ANGULAR}, not {}",
            self.angular
        )?;

        problem.shaping.map_or(Ok(()), |shaping| self.check_room(shaping))?;

        // Chebyshev nodes of two counts coincide only if the counts hold the same power of two.
        let nodes = self.nodes().next_multiple_of(4);
        let apart = |count: &usize| count.trailing_zeros() != nodes.trailing_zeros();
        let check = ((nodes * 5 / 8).next_multiple_of(4)..).step_by(4).find(apart).unwrap_or(2 * nodes);
        Ok([
            RadialRule::new(&problem.profile, nodes, self.scheme)?,
            RadialRule::new(&problem.profile, check, self.scheme)?,
        ])
    }
}

pub struct Basis {
    pub discretisation: Discretisation,
    pub modes: Modes,
    /// Those that are solved for. All have the same basis.
    pub fields: &'static [Field],
    /// The polynomials are orthogonal under (1 − ν²) to this power.
    pub family: f64,
    pub grid: Grid,
    /// Other radii and finer spheres, where the residual is measured.
    pub check: Grid,
    pub waves: Option<WaveBasis>,
}

impl Basis {
    pub fn new(problem: &Problem, discretisation: Discretisation) -> Result<Self, Invalid> {
        Ok(Self::from_rules(problem, discretisation, discretisation.rules(problem)?))
    }

    pub fn from_rules(problem: &Problem, discretisation: Discretisation, [rule, check_rule]: [RadialRule; 2]) -> Self {
        let modes = discretisation.modes(problem.symmetry());
        let weight = problem.profile.weight;
        let family = match discretisation.polynomials {
            Polynomials::Chebyshev => Gegenbauer::CHEBYSHEV,
            // Differentiating twice raises the power by two, to that of ω 𝒩² ω^{2β}.
            Polynomials::Weighted => (weight.order + 2.0 * weight.envelope_power() - 2.0).max(0.0),
        };
        let polynomials = Gegenbauer::new(family, discretisation.radial);
        let waves = WaveBasis::new(problem, modes);
        let wave_modes = waves.as_ref().map(|waves| waves.modes);
        let grid = |rule, spare| {
            let sphere = SphereGrid::new(modes, if modes.band() == 0 { 0 } else { spare });
            Grid::new(problem, rule, &polynomials, modes, wave_modes, &sphere, discretisation.instructions)
        };
        let (grid, check) = rayon::join(|| grid(rule, 1), || grid(check_rule, 2 + modes.band() / 4));
        // The solution keeps the whole of the punctures' u, so that it does not jump at the inner edge.
        let check = check.seeing_all_of(problem.regular_part.series.significant_modes());
        Self { discretisation, modes, fields: problem.fields(), family, grid, check, waves }
    }

    pub fn radial(&self) -> usize {
        self.discretisation.radial
    }

    /// The number of basis functions, and so of each field's coefficients.
    pub fn functions(&self) -> usize {
        self.radial() * self.modes.count()
    }

    pub fn zeros(&self) -> Coefficients {
        PerField::from_fn(|field| if self.fields.contains(&field) { vec![0.0; self.functions()] } else { Vec::new() })
    }

    /// The state with no correction.
    pub fn origin(&self) -> Unknowns {
        Unknowns { waves: self.waves.as_ref().map(WaveBasis::zeros).unwrap_or_default(), ..self.zeros().into() }
    }

    /// The problem with the exterior and the free waves of this state.
    pub fn placed(&self, problem: &Problem, state: &Unknowns) -> Problem {
        problem.shifted(&state.exterior).with_free_waves(self.waves.as_ref().map(|basis| basis.waves(&state.waves)))
    }

    /// The inverse of [`Coefficients::flatten`].
    pub fn unflatten(&self, values: &[f64]) -> Result<Coefficients, Invalid> {
        let length = self.fields.len() * self.functions();
        require!(values.len() == length, "there are {} coefficients, where the basis has {length}", values.len())?;
        let mut coefficients = Coefficients::default();
        for (&field, own) in self.fields.iter().zip(values.chunks(self.functions())) {
            coefficients[field] = own.into();
        }
        Ok(coefficients)
    }

    /// The coefficients of one field that has only this harmonic. The basis must have it.
    pub fn embed(&self, (l, m): (usize, i32), radial: &[f64]) -> Vec<f64> {
        let mode = self.modes.index(l, m).expect("the basis has the mode");
        let mut vector = vec![0.0; self.functions()];
        vector[mode * self.radial()..][..self.radial()].copy_from_slice(radial);
        vector
    }

    fn terms(&self, coefficients: &[f64]) -> Series {
        Series { modes: self.modes, coefficients: coefficients.into() }
    }

    /// Each field as a function, without the envelope. Those that are not solved for are zero.
    pub fn series(&self, shell: Shell, coefficients: &Coefficients) -> PerField<ShellSeries> {
        let mut series = PerField::from_fn(|_| ShellSeries::zero(shell));
        for &field in self.fields {
            series[field] = ShellSeries::new(shell, self.family, self.terms(&coefficients[field]));
        }
        series
    }

    /// The basis with half the angular band-limit, for a gluing that is large enough to gain from it.
    pub fn coarser(&self, problem: &Problem) -> Option<Self> {
        let halved = Discretisation { angular: self.modes.band() / 2, ..self.discretisation };
        let rules = || [self.grid.rule.clone(), self.check.rule.clone()];
        let work = self.fields.len() * self.modes.orders().pow(2);
        let holds_the_waves = problem.shaping.is_none_or(|shaping| halved.angular >= shaping.degree);
        (problem.exterior().is_some() && work >= LEAST_WORK_TO_COARSEN && holds_the_waves)
            .then(|| Self::from_rules(problem, halved, rules()))
    }

    /// Coefficients in `other`, which has the same radial functions, cut or filled up to the modes of this basis.
    pub fn resampled(&self, other: &Self, coefficients: &Coefficients) -> Coefficients {
        let mut resampled = Coefficients::default();
        for &field in self.fields {
            resampled[field] = other.terms(&coefficients[field]).resized(self.radial(), self.modes).coefficients;
        }
        resampled
    }
}
