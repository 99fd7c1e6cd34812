//! Why a recipe makes nothing, in words.

use crate::error::Error;
use crate::make::Flaw;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{Generator, GeneratorId};
use crate::scene::entities::recipe::split_edge;
use crate::scene::rejection::Rejection;
use crate::text::excerpt;

/// A recipe that makes no sense, or one that does and cannot be built from its sources as they are.
pub enum Failure {
    Senseless(Rejection),
    Flawed(Flaw),
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        Self::Senseless(rejection)
    }
}

impl From<Flaw> for Failure {
    fn from(flaw: Flaw) -> Self {
        Self::Flawed(flaw)
    }
}

impl Failure {
    /// With the key at fault.
    pub fn at_key(self, key: &'static str) -> Self {
        match self {
            Self::Senseless(rejection) => Self::Senseless(rejection.at_key(key)),
            flawed => flawed,
        }
    }
}

impl Scene {
    /// `the loft "hull"`.
    pub(super) fn subject(generator: &Generator) -> String {
        format!(
            "the {} \"{}\"",
            generator.recipe.terms.keyword(),
            excerpt(&generator.name)
        )
    }

    /// What is wrong, and where.
    pub(super) fn describe_flaw(&self, Flaw { what, place, .. }: &Flaw) -> String {
        let at = |place| {
            format!(
                "{what}, at {}",
                self.describe_point(place, &self.tolerance())
            )
        };
        place.map_or(what.clone(), at)
    }

    /// That a generator cannot be built, for a flaw.
    pub fn unbuilt(&self, generator: &Generator, flaw: &Flaw) -> Rejection {
        let message = format!(
            "{} cannot be built: {}",
            Self::subject(generator),
            self.describe_flaw(flaw)
        );
        Rejection::new(message, &flaw.help).in_element(&generator.name)
    }

    /// The recipe that would have made a face, an image of it or an edge of either, if it cannot be built.
    pub(super) fn unbuilt_maker(&self, text: &str) -> Option<GeneratorId> {
        let name = split_edge(text).map_or(text, |(name, _)| name);
        let sources = self
            .mirrors
            .values()
            .filter_map(|mirror| name.strip_prefix(&mirror.name)?.strip_prefix('-'));
        let names = Vec::from_iter(sources.chain([name, text]));
        let mut unbuilt = self
            .generators
            .iter()
            .filter(|(_, own)| own.fault.is_some() && !own.is_trim());
        let (id, _) = unbuilt.find(|(_, own)| {
            names
                .iter()
                .any(|name| self.named(name).is_none() && own.may_make(name))
        })?;
        Some(id)
    }

    /// Whether there is one.
    pub fn is_unbuilt(&self, text: &str) -> bool {
        self.unbuilt_maker(text).is_some()
    }

    /// An error if any recipe cannot be built. The first is the cause of any that follow from it.
    pub fn recipe_verdict(&self) -> Result<(), Error> {
        let mut faults = self
            .generators
            .values()
            .filter_map(|own| Some(self.unbuilt(own, own.fault.as_ref()?)));
        let Some(first) = faults.next() else {
            return Ok(());
        };
        Err(Error::from(first).with_evidence(faults.map(|other| format!("  {}", other.message))))
    }
}
