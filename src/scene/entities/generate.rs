//! A recipe in a scene, with what it has made.

use super::exact::Exact;
use super::item::Item;
use super::recipe::{Recipe, Terms};
use crate::cage::Body;
use crate::continuity::Continuity;
use crate::ids::{Table, id_type};
use crate::make::Flaw;
use crate::scene::blend::Blend;
use crate::topology::brep::Brep;
use crate::topology::{ElementId, FaceId};
use glam::DAffine3;
use std::sync::Arc;

id_type! {
    /// Names a [`Generator`] of a scene. Each is made only from what earlier ones make.
    GeneratorId
}

/// The name of a trimmed face that a recipe makes.
#[derive(Clone, Debug)]
pub struct Piece {
    pub name: String,
    /// The face that it is what is left of, if it is a trim's.
    pub from: Option<String>,
}

/// The trimmed faces that a recipe makes. They are items only once the scene is sewn.
#[derive(Clone, Debug)]
pub struct Laid {
    pub brep: Arc<Brep>,
    pub transform: DAffine3,
    pub pieces: Table<FaceId, Piece>,
    /// The faces whose place they take.
    pub replaced: Vec<String>,
}

/// What a recipe's names stood for, when it was last made.
#[derive(Clone, Debug, Default)]
pub struct Reads {
    /// Those of its first source come first.
    pub elements: Vec<ElementId>,
    /// The generators that it follows other than by their elements.
    pub generators: Vec<GeneratorId>,
    /// The faces that it is sewn to, each with the level that is asked there.
    pub neighbours: Vec<(String, Continuity)>,
}

/// A recipe, and the faces or curves that follow its sources.
#[derive(Clone, Debug)]
pub struct Generator {
    pub name: String,
    pub recipe: Recipe,
    pub reads: Reads,
    /// The whole faces or curves.
    pub members: Vec<Item>,
    /// Their formula, if each of their control points is one in those of the sources.
    pub exact: Option<Exact>,
    pub laid: Option<Laid>,
    /// What is known of them, if they are a cage's.
    pub body: Option<Body>,
    /// Why it makes nothing, if it cannot.
    pub fault: Option<Flaw>,
    pub warnings: Vec<Flaw>,
}

impl Generator {
    /// One that has made nothing yet.
    pub fn new(name: &str, recipe: Recipe) -> Self {
        Self {
            name: name.into(),
            recipe,
            reads: Reads::default(),
            members: Vec::new(),
            exact: None,
            laid: None,
            body: None,
            fault: None,
            warnings: Vec::new(),
        }
    }

    /// The name of face `k` of so many. One alone has the generator's name.
    pub fn member_name(&self, k: usize, count: usize) -> String {
        match count {
            1 => self.name.clone(),
            _ => format!("{}-{}", self.name, k + 1),
        }
    }

    /// Whether a name is its own, or could be that of a face or a span that it makes.
    pub fn may_make(&self, name: &str) -> bool {
        let is_numbers = |rest: &str| {
            rest.starts_with(['-', ':'])
                && rest.chars().all(|c| c.is_ascii_digit() || "-:".contains(c))
        };
        name.strip_prefix(&self.name)
            .is_some_and(|rest| rest.is_empty() || is_numbers(rest))
    }

    /// The exact blend that it is, if it is one.
    pub fn blend(&self) -> Option<&Blend> {
        match &self.exact {
            Some(Exact::Blend(blend)) => Some(blend),
            _ => None,
        }
    }

    /// Whether it is a trim.
    pub fn is_trim(&self) -> bool {
        matches!(self.recipe.terms, Terms::Trim { .. })
    }
}
