//! Why a change to a scene was not made.

use crate::error::Error;
use crate::geometry::PatchError;

/// A change that makes no sense. A reader adds its place in the file.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub message: String,
    pub help: String,
    /// The key of the scene file that is at fault, if it is one key.
    pub key: Option<&'static str>,
    /// The name of the patch or curve at fault.
    pub element: Option<String>,
}

impl Rejection {
    /// What is wrong, and its mend.
    pub fn new(message: impl ToString, help: impl Into<String>) -> Self {
        Self {
            message: message.to_string(),
            help: help.into(),
            key: None,
            element: None,
        }
    }

    /// Something was named by an ID that the scene does not have.
    pub fn gone(what: &str) -> Self {
        Self::new(
            format!("that {what} is not in the scene"),
            "it was removed, or belongs to another scene",
        )
    }

    /// A change that is for patches would reach the trimmed face of this name.
    pub fn trimmed(name: &str) -> Self {
        let message = format!("{name} is a trimmed face, and this is done only to whole ones");
        Self::new(
            message,
            "move its control points, or read the file untrimmed",
        )
        .in_element(name)
    }

    /// Points, bases and weights make no patch.
    pub fn of_patch(error: PatchError) -> Self {
        Self::new(error, "check the family, the points and the weights")
    }

    /// With the key at fault.
    pub fn at_key(self, key: &'static str) -> Self {
        Self {
            key: Some(key),
            ..self
        }
    }

    /// With the patch or curve at fault.
    pub fn in_element(self, name: &str) -> Self {
        Self {
            element: Some(name.into()),
            ..self
        }
    }
}

impl From<Rejection> for Error {
    fn from(rejection: Rejection) -> Self {
        Self::new(rejection.message, rejection.help).in_element(rejection.element.as_deref())
    }
}
