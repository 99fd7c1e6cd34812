//! What is wrong with something that was to be made.

use glam::DVec3;

/// Why it cannot be made, or what is odd about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Flaw {
    pub what: String,
    pub place: Option<DVec3>,
    pub help: String,
}

impl Flaw {
    /// With no place.
    pub fn new(what: impl ToString, help: impl Into<String>) -> Self {
        Self {
            what: what.to_string(),
            place: None,
            help: help.into(),
        }
    }

    /// The same, at a point.
    pub fn at(self, place: DVec3) -> Self {
        Self {
            place: Some(place),
            ..self
        }
    }

    /// Its equations have no answer, or that is past the limits of a coordinate.
    pub fn numbers() -> Self {
        Self::new(
            "its numbers are outside the limits",
            "make it from curves of a more even size and spacing",
        )
    }
}
