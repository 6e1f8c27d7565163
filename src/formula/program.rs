//! A formula as instructions for a stack machine, so that evaluation never recurses.

use super::point::{Point, Symmetry};
use crate::spectral::{Elementary, Scalar, wigner};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    Constant(f64),
    Rho,
    Theta,
    Phi,
    Cartesian(usize),
    /// The real orthonormal harmonic S_lm.
    Harmonic {
        l: usize,
        m: i32,
    },
    /// ₛY_l0
    SpinHarmonic {
        spin: i32,
        l: usize,
    },
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Elementary(Elementary),
    Negate,
    Raise(f64),
    Log10,
    Sqrt,
    Abs,
    Tan,
    Sinh,
    Cosh,
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Instruction {
    pub fn reads_an_angle(&self) -> bool {
        matches!(self, Self::Theta | Self::Phi | Self::Harmonic { .. } | Self::SpinHarmonic { .. })
    }

    pub fn symmetry(&self) -> Symmetry {
        match self {
            Self::Theta | Self::Cartesian(2) | Self::Harmonic { m: 0, .. } | Self::SpinHarmonic { .. } => {
                Symmetry::Axial
            }
            Self::Phi | Self::Cartesian(_) | Self::Harmonic { .. } => Symmetry::General,
            _ => Symmetry::Spherical,
        }
    }
}

impl Unary {
    pub fn of<T: Scalar>(self, x: T) -> T {
        let exp = |x: T| x.apply(Elementary::Exp);
        match self {
            Self::Elementary(f) => x.apply(f),
            Self::Negate => -x,
            Self::Raise(p) => x.power(p),
            Self::Log10 => x.apply(Elementary::Ln) * std::f64::consts::LOG10_E,
            Self::Sqrt => x.root(),
            Self::Abs => x * x.apply(Elementary::Sign),
            Self::Tan => x.apply(Elementary::Sin) * x.apply(Elementary::Cos).inverse(),
            Self::Sinh => (exp(x) - exp(-x)) * 0.5,
            Self::Cosh => (exp(x) + exp(-x)) * 0.5,
            Self::Tanh => {
                // Through e^{−2|x|}, which cannot overflow.
                let sign = x.apply(Elementary::Sign);
                let small = exp(x * sign * -2.0);
                sign * (-small + 1.0) * (small + 1.0).inverse()
            }
        }
    }
}

impl Binary {
    pub fn of<T: Scalar>(self, a: T, b: T) -> T {
        // Weights of 0 and 1 pass on one of the two, with its derivatives and no round-off.
        let chosen = |lead: T| {
            let weight = (lead.apply(Elementary::Sign) + 1.0) * 0.5;
            a * weight + b * (-weight + 1.0)
        };
        match self {
            Self::Min => chosen(b - a),
            Self::Max => chosen(a - b),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a * b.inverse(),
            Self::Power => (a.apply(Elementary::Ln) * b).apply(Elementary::Exp),
        }
    }
}

pub fn run<T: Scalar>(program: &[Instruction], point: &Point<T>) -> T {
    let mut stack: Vec<T> = Vec::with_capacity(8);
    let pop = |stack: &mut Vec<T>| stack.pop().expect("the parser emits operands before operators");
    let harmonic = |spin, l, m| {
        let (cos_half, sin_half) = point.half_angle();
        wigner(spin, m, l, cos_half, sin_half)[l]
    };

    for instruction in program {
        let value = match *instruction {
            Instruction::Constant(c) => point.rho.lift(c),
            Instruction::Rho => point.rho,
            Instruction::Theta => point.theta(),
            Instruction::Phi => point.phi(),
            Instruction::Cartesian(axis) => point.cartesian[axis],
            Instruction::SpinHarmonic { spin, l } => harmonic(spin, l, 0),
            Instruction::Harmonic { l, m: 0 } => harmonic(0, l, 0),
            Instruction::Harmonic { l, m } => {
                // Order −|m| carries no Condon–Shortley sign.
                let wave =
                    (point.phi() * f64::from(m.abs())).apply(if m > 0 { Elementary::Cos } else { Elementary::Sin });
                harmonic(0, l, -m.abs()) * wave * std::f64::consts::SQRT_2
            }
            Instruction::Unary(f) => f.of(pop(&mut stack)),
            Instruction::Binary(f) => {
                let right = pop(&mut stack);
                f.of(pop(&mut stack), right)
            }
        };
        stack.push(value);
    }
    pop(&mut stack)
}
