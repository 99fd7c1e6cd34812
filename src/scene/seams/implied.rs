//! The seams that mirrors and blends bring with them.
//!
//! They are declared seams like any other, except that they are in no file: a blend has one with
//! each of its sources, an edge in a mirror's plane has one with its image, and a seam between two
//! patches has an image between their images. A seam that is written takes the place of any of
//! these.

use crate::continuity::Continuity;
use crate::geometry::Side;
use crate::scene::blend::Blend;
use crate::scene::contents::{Implied, Scene};
use crate::scene::entities::mirror::MirrorId;
use crate::scene::entities::units::Direction;
use crate::stitch::{Join, JoinId, Method};
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;

/// The corners of two patches are one if they are within this share of a patch's size.
const SAME_CORNER: f64 = 1e-4;

/// The image of an element in the plane of a mirror, made by that or by another.
fn image_across(scene: &Scene, mirror: MirrorId, source: ElementId) -> Option<ElementId> {
    let is_across = |&image: &ElementId| {
        let plane = |(own, _)| scene.mirrors[own].plane;
        scene.mirror_of(image).map(plane) == Some(scene.mirrors[mirror].plane)
    };
    scene.links[source].images.iter().copied().find(is_across)
}

fn imply(scene: &mut Scene, join: Join, implied: Implied) {
    if join.borders[0] != join.borders[1] && scene.join_between(join.borders).is_none() {
        let id = scene.joins.next_id();
        scene.implied.insert(id, implied);
        scene.link_join(id, join);
    }
}

/// Gives a seam its images.
fn reflect_join(scene: &mut Scene, id: JoinId) {
    let join = scene.joins[id];
    for image in scene.links[join.borders[0].patch].images.clone() {
        let (mirror, _) = scene.mirror_of(image).expect("an image has a mirror");
        let Some(other) = image_across(scene, mirror, join.borders[1].patch) else {
            continue;
        };
        let [a, b] = join.borders.map(|border| border.side);
        let borders = [Border::new(image, a), Border::new(other, b)];
        let implied = Implied {
            original: Some(id),
            level: scene.level_of(id),
        };
        imply(scene, Join { borders, ..join }, implied);
    }
}

/// The implied seam from a border to its own image, if it has one.
fn plane_seam_at(scene: &Scene, border: Border) -> Option<JoinId> {
    let is_it = |(id, join): &(JoinId, &Join)| {
        scene.is_implied(*id)
            && join.borders.contains(&border)
            && scene.plane_between(join.borders).is_some()
    };
    scene.joins_of(border.patch).find(is_it).map(|(id, _)| id)
}

/// Whether an edge that is beside a plane has a patch between it and the plane.
fn is_shared(scene: &Scene, border: Border, image: ElementId) -> bool {
    let ends = |Border { patch, side }: Border| {
        [false, true].map(|is_far| scene.patch(patch).corner(side.corner(is_far)))
    };
    let [from, to] = ends(border);
    let [from_image, _] = ends(Border::new(image, border.side));
    let near = SAME_CORNER * scene.patch(border.patch).bounds().diagonal();
    let lies_on_it = |other: Border| {
        let [a, b] = ends(other);
        let apart = |[a, b]: [DVec3; 2]| a.distance(from).max(b.distance(to));
        other != border && apart([a, b]).min(apart([b, a])) <= near
    };
    let others = scene.surfaces().filter(|&(id, _)| id != image);
    let mut borders = others.flat_map(|(id, _)| Side::ALL.map(|side| Border::new(id, side)));
    from.distance(from_image) > near && borders.any(lies_on_it)
}

/// Gives a side of an image a seam with its source if it is in the plane and has no other, and
/// takes that back once it has left the plane altogether.
fn imply_plane_seam(scene: &mut Scene, image: Border, mirror: MirrorId, source: ElementId) {
    let border = Border::new(source, image.side);
    let patch = scene.patch(source);
    let nearness: Vec<_> = scene.mirrors[mirror].nearness(patch, border.side).collect();
    let is_taken = |border: Border| {
        scene
            .joins_of(border.patch)
            .any(|(_, join)| join.borders.contains(&border))
    };
    if !nearness.contains(&true) {
        let own = scene.join_between([border, image]).map(|(id, _)| id);
        if let Some(id) = own.filter(|&id| scene.is_implied(id)) {
            scene.unlink_join(id);
        }
    } else if !nearness.contains(&false)
        && !patch.is_collapsed(border.side, f64::INFINITY)
        && !is_taken(border)
        && !is_taken(image)
        && !is_shared(scene, border, image.patch)
    {
        let level = scene.mirrors[mirror].continuity;
        // By symmetry the two sides have the same curvature, so G1 is all that it takes.
        let enough = if level == Continuity::G2 {
            Continuity::G1
        } else {
            level
        };
        let join = Join::new([border, image], enough, Method::Nearest);
        imply(
            scene,
            join,
            Implied {
                original: None,
                level,
            },
        );
    }
}

impl Scene {
    /// Whether a mirror or a blend makes a seam.
    pub fn is_implied(&self, id: JoinId) -> bool {
        self.implied.get(id).is_some()
    }

    /// The declared seams that a scene file states.
    pub fn written_joins(&self) -> impl Iterator<Item = (JoinId, &Join)> {
        self.joins.iter().filter(|&(id, _)| !self.is_implied(id))
    }

    /// The level that a declared seam must have.
    pub fn level_of(&self, id: JoinId) -> Continuity {
        let implied = self.implied.get(id).map(|implied| implied.level);
        implied.unwrap_or(self.joins[id].continuity)
    }

    /// The plane between two borders, if they are an edge and its own image.
    pub fn plane_between(&self, [a, b]: [Border; 2]) -> Option<Direction> {
        let (mirror, source) = self.mirror_of(a.patch.max(b.patch))?;
        (a.side == b.side && source == a.patch.min(b.patch)).then(|| self.mirrors[mirror].plane)
    }

    /// A seam between two images of one mirror, as between their sources. Any other as it is.
    pub fn on_sources(&self, borders: [Border; 2]) -> [Border; 2] {
        match borders.map(|border| self.mirror_of(border.patch)) {
            [Some((own, a)), Some((other, b))] if own == other => self.on_sources([
                Border::new(a, borders[0].side),
                Border::new(b, borders[1].side),
            ]),
            _ => borders,
        }
    }

    /// Stores a seam, and its images. It takes the place of any that is implied between its
    /// borders, or from one of them across a plane.
    pub(in crate::scene) fn link_join(&mut self, id: JoinId, join: Join) {
        let same = self.join_between(join.borders).map(|(other, _)| other);
        let across = join.borders.map(|border| plane_seam_at(self, border));
        for other in across.into_iter().chain([same]).flatten() {
            self.unlink_join(other);
        }
        for patch in join.patches() {
            self.links.edit(patch).joins.push(id);
        }
        self.joins.insert(id, join);
        reflect_join(self, id);
    }

    /// Takes out a seam, and its images.
    pub(in crate::scene) fn unlink_join(&mut self, id: JoinId) {
        let Some(join) = self.joins.remove(id) else {
            return;
        };
        self.implied.remove(id);
        for patch in join.patches() {
            self.links.edit(patch).joins.retain(|other| *other != id);
        }
        let images = self.links[join.borders[0].patch].images.iter();
        let theirs = images.flat_map(|&image| self.links[image].joins.iter().copied());
        let is_image = |other: &JoinId| {
            self.implied
                .get(*other)
                .is_some_and(|implied| implied.original == Some(id))
        };
        for image in theirs.filter(is_image).collect::<Vec<_>>() {
            self.unlink_join(image);
        }
    }

    /// Brings up to date the implied seams of an element, if it is a blend or an image.
    pub(in crate::scene) fn imply_seams(&mut self, id: ElementId) {
        if let Some(blend) = self.blend_of(id).cloned() {
            for ((border, side), level) in blend
                .borders
                .into_iter()
                .zip(Blend::SIDES)
                .zip(blend.levels)
            {
                let join = Join::new([border, Border::new(id, side)], level, Method::Check);
                imply(
                    self,
                    join,
                    Implied {
                        original: None,
                        level,
                    },
                );
            }
        }
        if let Some((mirror, source)) = self.mirror_of(id) {
            for join in self.links[source].joins.clone() {
                if self.joins.get(join).is_some() {
                    reflect_join(self, join);
                }
            }
            for &side in self.patch(id).sides() {
                imply_plane_seam(self, Border::new(id, side), mirror, source);
            }
        }
    }

    /// The same, for an element and all its images.
    pub(in crate::scene) fn imply_seams_round(&mut self, id: ElementId) {
        self.family_of(id)
            .into_iter()
            .for_each(|member| self.imply_seams(member));
    }

    /// The same, for all that has changed since `old`.
    pub(in crate::scene) fn imply_seams_since(&mut self, old: &Self) {
        for id in self.differences(old) {
            if self.elements.get(id).is_some() {
                self.imply_seams_round(id);
            }
        }
    }
}
