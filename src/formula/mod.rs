//! Users' formulas, parsed once and evaluated on any [`Scalar`].
//!
//! Text comes in. Out goes a [`Formula`] that knows its [`Symmetry`], or an error with the character at fault.

mod error;
mod parser;
mod point;
mod program;

pub use error::FormulaError;
pub use point::{Point, Symmetry};

use crate::spectral::Scalar;
use program::Instruction;
use std::fmt;
use std::str::FromStr;

/// A function of position, such as `1 + sin(pi*rho)^2`.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    text: String,
    program: Vec<Instruction>,
}

impl Formula {
    /// Its value at a point.
    pub fn at<T: Scalar>(&self, point: &Point<T>) -> T {
        program::run(&self.program, point)
    }

    /// Whether it goes through ϑ or φ, whose derivatives are singular on the z axis.
    pub(crate) fn reads_an_angle(&self) -> bool {
        self.program.iter().any(Instruction::reads_an_angle)
    }

    /// The symmetry that its variables guarantee.
    pub fn symmetry(&self) -> Symmetry {
        self.program.iter().map(Instruction::symmetry).max().unwrap_or(Symmetry::Spherical)
    }
}

impl FromStr for Formula {
    type Err = FormulaError;
    fn from_str(text: &str) -> Result<Self, FormulaError> {
        Ok(Self { program: parser::parse(text)?, text: text.trim().to_owned() })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl serde::Serialize for Formula {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

impl<'de> serde::Deserialize<'de> for Formula {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl schemars::JsonSchema for Formula {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Formula".into()
    }
    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"type": ["string", "number"], "description": "A formula in rho, theta, phi, x, y and z."})
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectral::{Complex64, Jet};
    use std::f64::consts::PI;

    fn value(text: &str) -> f64 {
        text.parse::<Formula>().unwrap().at(&Point::new([1.0, 2.0, 2.0]))
    }

    #[test]
    fn precedence_and_functions_are_the_usual_ones() {
        let cases = [
            ("-2^2 + 2^3^2 - 8/4/2", 507.0),
            ("2^-1 * rho**2", 4.5),
            ("1d-1 + 1.5E1 + .5", 15.6),
            ("cos(theta) + tan(phi) + x*y*z", 2.0 / 3.0 + 6.0),
            ("cosh(x)^2 - sinh(x)^2 + tanh(0) + abs(-rho) + log(exp(y)) + sqrt(4)", 8.0),
            ("y^z + atan(x)", 4.0 + PI / 4.0),
            ("min(rho, 5, 4) + 10 * max(x, y) + log10(50 * z)", 25.0),
            ("Y(1, -1) + Y(1, 0)", (0.75 / PI).sqrt() * 4.0 / 3.0),
            ("sY(-2, 2)", (15.0 / (32.0 * PI)).sqrt() * 5.0 / 9.0),
        ];
        for (text, expected) in cases {
            assert!((value(text) - expected).abs() < 1e-14 * expected.abs(), "{text}: {}", value(text));
        }
    }

    #[test]
    fn jets_and_complex_steps_give_the_same_derivative() {
        let f: Formula = "1 + sin(pi*rho)^2 / rho".parse().unwrap();
        let jet = f.at(&Point::radial(Jet::<f64, 4>::coordinate(1.3, 0)));
        let step = f.at(&Point::radial(Complex64::new(1.3, 1e-30)));
        assert!((jet.coefficient([1, 0, 0]).unwrap() - step.im * 1e30).abs() < 1e-14);
    }

    #[test]
    fn errors_point_at_the_place() {
        let error = |text: &str| text.parse::<Formula>().unwrap_err().to_string();
        assert!(error("1 + coss(rho)").contains("(did you mean `cos`?), at character 5"));
        assert!(error("2 rho").contains("character 3"));
        assert!(error("(1 + rho").contains("`)`"));
        assert!(error("Y(rho, 0)").contains("whole number"));
        assert!(error("floor(rho)").contains("no coordinates") && error("max(1)").contains("`,`"));
        assert!(error("1/0").contains("not finite"));
        assert!(error(&"(".repeat(100)).contains("64"));
        assert!(error(&"1+".repeat(3000)).contains("4096"));
    }

    #[test]
    fn symmetry_follows_the_variables() {
        let symmetry = |text: &str| text.parse::<Formula>().unwrap().symmetry();
        assert_eq!(
            [symmetry("rho"), symmetry("Y(2,0)"), symmetry("x")],
            [Symmetry::Spherical, Symmetry::Axial, Symmetry::General]
        );
    }
}
