//! What the faces and edges of a sewn scene were to its recipes.

use super::lookup::Lookup;
use crate::continuity::Continuity;
use crate::geometry::Curve;
use crate::scene::contents::Scene;
use crate::scene::entities::instance::Instance;
use crate::scene::entities::item::Item;
use crate::topology::ElementId;
use crate::topology::brep::CoedgeId;

impl Scene {
    /// The number of an edge of a trimmed face, from 1. Sewing may cut edges, and recipes name them as they were before that.
    pub(in crate::scene) fn edge_number(&self, placed: &Instance, each: CoedgeId) -> usize {
        let brep = &placed.part.brep;
        let before = || {
            let (base, name) = (
                &self.base.as_ref()?.scene,
                self.name_of(placed.items[each.face]),
            );
            let found = Lookup::new(base, base.generators.next_id())
                .face(name, true)
                .ok()?;
            let own = found.into_iter().find(|own| own.name == name)?.lying?;
            let (face, middle) = (
                &own.brep.faces[own.face],
                placed
                    .transform
                    .transform_point3(brep.own_path(each).at(0.5)),
            );
            let middle = own.transform.inverse().transform_point3(middle);
            let distances = face
                .coedges()
                .map(|coedge| coedge.own_path().closest(middle).distance)
                .enumerate();
            let is_cut = face.coedges().count() != brep.coedges_of(each.face).count();
            distances
                .filter(|_| is_cut)
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(k, _)| k)
        };
        1 + before()
            .or_else(|| brep.coedges_of(each.face).position(|own| own == each))
            .unwrap_or(0)
    }

    /// The level that a recipe asks between two faces, if one is made from an edge of the other.
    pub fn asked_between(&self, [a, b]: [Item; 2]) -> Option<Continuity> {
        let asked = |[made, other]: [Item; 2]| {
            let (made, other) = (self.elements_of(&made)[0], self.elements_of(&other)[0]);
            let (generator, name) = (
                self.generator_of(self.beneath(made))?,
                self.name_of(self.item_of(other)),
            );
            let levels = generator
                .reads
                .neighbours
                .iter()
                .filter(|(own, _)| own == name)
                .map(|&(_, level)| level);
            levels
                .min_by_key(|level| level.order())
                .filter(|_| generator.exact.is_none() && generator.recipe.terms.takes_levels())
        };
        asked([a, b]).or_else(|| asked([b, a]))
    }

    /// A span of the whole face that a trimmed one has been cut from. Of any other, the element itself.
    pub fn beneath(&self, id: ElementId) -> ElementId {
        let (name, is_cut) = (
            &self.elements[id].name,
            self.base.is_some() && self.is_trimmed(id),
        );
        let stems = std::iter::successors(is_cut.then_some(name.as_str()), |name| {
            Some(name.rsplit_once('/')?.0)
        });
        let mut spans = stems.filter_map(|stem| self.elements_of(self.names.get(stem)?).first());
        spans
            .find(|&&span| self.links[span].is_covered)
            .copied()
            .unwrap_or(id)
    }
}
