//! What is odd about the faces that a recipe has made.

use super::gather::{Found, gathered};
use super::lookup::{Lookup, laid_faces};
use crate::continuity::Continuity;
use crate::ids::Id;
use crate::make::{Flaw, fold_in};
use crate::mesh::crossings;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{Generator, GeneratorId};
use crate::scene::entities::recipe::Terms;
use glam::DAffine3;

impl Scene {
    /// A warning if a generator's faces cross each other, or if it thickens, those of its sheet.
    fn crossing_in(&self, id: GeneratorId, generator: &Generator) -> Option<Flaw> {
        let whole = generator
            .members
            .iter()
            .filter(|&&item| !self.is_curve(item));
        let laid = generator
            .laid
            .iter()
            .filter(|_| !generator.is_trim())
            .flat_map(laid_faces);
        let mut faces = Vec::from_iter(
            whole
                .map(|&item| Found::of(self, item))
                .chain(laid.map(|(found, _)| found)),
        );
        let (mut lookup, is_solid) = (
            Lookup::new(self, id),
            matches!(generator.recipe.terms, Terms::Thicken { .. }),
        );
        faces.first()?;
        if is_solid {
            faces.extend(lookup.faces(&generator.recipe.sources, true).ok()?);
        }
        lookup.meet(&faces, Continuity::G0);
        let tolerance = lookup.tolerance();
        let brep = gathered(self, &mut faces, &DAffine3::IDENTITY, tolerance.gap, |_| {
            true
        })
        .ok()?;
        let (pair, place) = crossings(&brep, &tolerance, |_| true).ok()?.pop_first()?;
        let [own, other] = pair.map(|face| faces[face.index()].name.as_str());
        let what = format!(
            "{own} crosses {}",
            if own == other { "itself" } else { other }
        );
        Some(Flaw::new(what, "move its sources apart there, or ease the bend").at(place))
    }

    /// The warnings of a generator in a scene that is not sewn. Crossings take a mesh to find, so they are looked for only if
    /// it `is_thorough`.
    pub fn oddities(&self, id: GeneratorId, is_thorough: bool) -> Vec<String> {
        let generator = &self.generators[id];
        // A cage's patches are many, and smoothing has looked at those that changed.
        let faces = generator
            .members
            .iter()
            .take_while(|_| generator.body.is_none())
            .filter(|&&item| !self.is_curve(item));
        let fold = faces
            .filter_map(|&item| self.definition(item))
            .find_map(|surface| fold_in(&surface));
        let odd = fold.or_else(|| {
            let has_folded = generator
                .body
                .as_ref()
                .is_some_and(|body| body.fold.is_some());
            (is_thorough && !has_folded)
                .then(|| self.crossing_in(id, generator))
                .flatten()
        });
        let words = |flaw: &Flaw| {
            format!(
                "in {}, {}. To mend it, {}",
                Self::subject(generator),
                self.describe_flaw(flaw),
                flaw.help
            )
        };
        generator.warnings.iter().chain(&odd).map(words).collect()
    }
}
