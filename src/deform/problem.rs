//! What is to be solved, before any discretisation.

use crate::formula::Symmetry;
use crate::geometry::{Background, Exterior, Function, Gluing, Interior, Invalid, Profile, Shell, Weight};

/// The scalar curvature wanted of ḡ + h.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Target {
    /// Zero: the Hamiltonian constraint at a moment of time symmetry.
    ScalarFlat,
    /// R̄ + f ω, for the given f.
    Weighted(Function),
    /// R̄ + L[ω L*u], with u = 𝒩 ω^β ũ for the given ũ. The linear problem then has a known answer.
    Seed(Function),
    /// The same, with the bump exp(1 − 1/(1 − ν²)) in place of ω.
    BumpSeed(Function),
}

/// A background, a weight and a target on a shell.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) profile: Profile,
    pub(crate) background: Background,
    pub(crate) target: Target,
}

impl Problem {
    /// Fails if a hole is not enclosed by the shell.
    pub fn new(shell: Shell, weight: Weight, background: Background, target: Target) -> Result<Self, Invalid> {
        if let Some(gluing) = background.gluing() {
            gluing.interior.holes().iter().try_for_each(|hole| hole.check_inside(shell))?;
        }
        Ok(Self { profile: Profile::new(shell, weight), background, target })
    }

    /// Gluing to Schwarzschild, with the paper's blend and weight.
    pub fn gluing(interior: Interior, shell: Shell) -> Result<Self, Invalid> {
        Self::new(shell, Weight::default(), Background::Glued(Gluing::new(interior, 4)?), Target::ScalarFlat)
    }

    pub(crate) fn shell(&self) -> Shell {
        self.profile.shell
    }

    pub(crate) fn symmetry(&self) -> Symmetry {
        let target = match &self.target {
            Target::ScalarFlat => Symmetry::Spherical,
            Target::Weighted(f) | Target::Seed(f) | Target::BumpSeed(f) => f.symmetry(),
        };
        target.max(self.background.symmetry())
    }

    /// The user's functions of ρ alone, by name: those that can be sampled on an ellipse.
    pub(crate) fn radial_functions(&mut self) -> Vec<(&'static str, &mut Function)> {
        let mut functions = self.background.functions();
        match &mut self.target {
            Target::ScalarFlat => {}
            Target::Weighted(f) => functions.push(("target", f)),
            Target::Seed(f) | Target::BumpSeed(f) => functions.push(("seed", f)),
        }
        functions.retain(|(_, function)| function.symmetry() == Symmetry::Spherical);
        functions
    }

    pub(crate) fn exterior(&self) -> Option<Exterior> {
        self.background.gluing().map(|gluing| gluing.exterior)
    }

    /// How many parameters of the exterior may vary: δM, then the centre's z, x and y.
    pub(crate) fn exterior_unknowns(&self) -> usize {
        if self.symmetry() == Symmetry::General { 4 } else { 2 }
    }

    fn exterior_parameters(&mut self) -> Vec<&mut f64> {
        match &mut self.background {
            Background::Glued(Gluing { exterior: Exterior { delta_mass, centre: [x, y, z] }, .. }) => {
                vec![delta_mass, z, x, y]
            }
            _ => Vec::new(),
        }
    }

    /// The problem with the first of those parameters set to `values`.
    pub(crate) fn with_exterior(mut self, values: &[f64]) -> Self {
        for (parameter, value) in self.exterior_parameters().into_iter().zip(values) {
            *parameter = *value;
        }
        self
    }

    /// The problem with them moved by `shifts`.
    pub(crate) fn shifted(&self, shifts: &[f64]) -> Self {
        let mut shifted = self.clone();
        for (parameter, shift) in shifted.exterior_parameters().into_iter().zip(shifts) {
            *parameter += shift;
        }
        shifted
    }
}

/// The harmonic (l, m) that each parameter of the exterior answers to.
pub const EXTERIOR_MODES: [(usize, i32); 4] = [(0, 0), (1, 0), (1, 1), (1, -1)];
