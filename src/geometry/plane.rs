//! A plane to cut with, and its equation.

use super::bezier::patch::is_coordinate;
use super::bounds::Bounds;
use glam::{DAffine3, DVec2, DVec3};
use std::fmt;
use std::str::FromStr;

const AXES: [char; 3] = ['x', 'y', 'z'];

/// The points whose coordinates, times some factors, add up to a value. Its upper side has more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// Of unit length.
    pub normal: DVec3,
    /// How far along that it is from the origin.
    pub level: f64,
    /// What its equation multiplies those by, so that it is written as it was typed.
    scale: f64,
}

impl Plane {
    /// With a unit normal, at a distance along that.
    pub fn new(normal: DVec3, level: f64) -> Self {
        Self {
            normal,
            level,
            scale: 1.0,
        }
    }

    /// A parallel one.
    pub fn at_level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// How far above it a point is.
    pub fn height(&self, point: DVec3) -> f64 {
        point.dot(self.normal) - self.level
    }

    /// The least and the greatest height of a box.
    pub fn heights(&self, bounds: Bounds) -> [f64; 2] {
        let reach = self.normal.abs().dot(bounds.max - bounds.min) / 2.0;
        [-reach, reach].map(|step| self.height(bounds.centre()) + step)
    }

    /// Its nearest point to another.
    pub fn foot(&self, point: DVec3) -> DVec3 {
        point - self.height(point) * self.normal
    }

    /// Where a point is on it, in coordinates that are anticlockwise from above.
    pub fn flat(&self, point: DVec3) -> DVec2 {
        let (x, y) = self.normal.any_orthonormal_pair();
        DVec2::new(point.dot(x), point.dot(y))
    }

    /// The plane that a transform, which keeps angles, takes to this one.
    pub fn before(&self, transform: &DAffine3) -> Self {
        let stretched = transform.matrix3.transpose() * self.normal;
        Self::new(
            stretched.normalize(),
            -self.height(transform.translation) / stretched.length(),
        )
    }
}

/// A number without the last digits, which scaling rounds.
fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value) + 0.0
}

impl fmt::Display for Plane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factors = (self.normal * self.scale).to_array().map(tidy);
        let terms = factors
            .into_iter()
            .zip(AXES)
            .filter(|&(factor, _)| factor != 0.0);
        let left = String::from_iter(terms.map(|(factor, axis)| match factor {
            1.0 => format!("+{axis}"),
            -1.0 => format!("-{axis}"),
            _ => format!("{factor:+}{axis}"),
        }));
        write!(
            f,
            "{}={}",
            left.trim_start_matches('+'),
            tidy(self.level * self.scale)
        )
    }
}

/// The factors of a sum such as `x-2y`.
fn factors(sum: &str) -> Option<DVec3> {
    let mut factors = DVec3::ZERO;
    for (k, term) in sum.split_inclusive(AXES).enumerate() {
        let axis = AXES.iter().position(|&axis| term.ends_with(axis))?;
        factors[axis] += match term[..term.len() - 1].trim_end_matches('*') {
            factor if k > 0 && !factor.starts_with(['+', '-']) => return None,
            "" | "+" => 1.0,
            "-" => -1.0,
            factor => factor.parse().ok()?,
        };
    }
    Some(factors)
}

impl FromStr for Plane {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text
            .replace(char::is_whitespace, "")
            .replace('−', "-")
            .to_lowercase();
        let plane = text.split_once('=').and_then(|(sum, value)| {
            let (factors, value) = (factors(sum)?, value.parse::<f64>().ok()?);
            let (normal, scale) = (factors.try_normalize()?, factors.length());
            is_coordinate(value / scale).then_some(Self {
                normal,
                level: value / scale,
                scale,
            })
        });
        plane.ok_or(match text.contains(',') {
            true => "give one plane, with a point for decimals, as in x=10.5",
            false => "give a plane by its equation, as in x=10 or x+2y=5",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_equation_is_read_and_written_back() {
        for text in ["x=10", "z=-0.1", "x+y=3", "-2x+0.5y-z=7"] {
            assert_eq!(text.parse::<Plane>().unwrap().to_string(), text);
        }
        let plane: Plane = "3 X + 4*z = 10".parse().unwrap();
        assert!((plane.height(DVec3::new(0.0, 9.0, 5.0)) - 2.0).abs() < 1e-15);
        for text in [
            "", "x", "=1", "w=1", "xy=1", "x-x=1", "x=nan", "x=1,5", "nanx=1", "é=1", "x+1=2",
        ] {
            assert!(text.parse::<Plane>().is_err(), "{text}");
        }
    }
}
