//! The patches of a cage that is being edited. Only those round an edit are made again.

use super::network::{Design, Network, Surroundings};
use super::polygons::{Cage, Polygon};
use crate::continuity::Tolerance;
use crate::geometry::{Bounds, Patch, Side};
use crate::ids::Id;
use crate::stitch::Policy;
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// What is made again is seen with this many rings of faces round it, which is as far as calming reaches.
const MARGIN: usize = 4;

/// Which patches each face has. It lasts while vertices only move.
#[derive(Debug)]
struct Layout {
    /// The first patch of each face, and then the number of all.
    starts: Vec<usize>,
    /// For each patch, whether it is to be smooth at each side.
    smooth_sides: Vec<[bool; 4]>,
    is_quartered: bool,
}

/// What is known of the patches of a design. The patches themselves are in the scene.
#[derive(Clone, Debug)]
pub struct Body {
    pub design: Design,
    /// A place at which the seams could not be met, if there is one.
    pub fold: Option<DVec3>,
    layout: Arc<Layout>,
    straight: BTreeSet<usize>,
    tolerance: Tolerance,
    plane_gap: f64,
}

/// New patches, each with its number.
pub type Changes = Vec<(usize, Patch)>;

impl Layout {
    fn new(network: &Network, faces: usize) -> Self {
        let origins = &network.quads.origins;
        Self {
            starts: (0..=faces)
                .map(|face| origins.partition_point(|&origin| origin < face))
                .collect(),
            smooth_sides: network.smooth_sides(),
            is_quartered: network.quads.is_quartered,
        }
    }

    fn patches(&self, face: usize) -> Range<usize> {
        self.starts[face]..self.starts[face + 1]
    }
}

/// The faces that have one of some vertices, in rising order. The vertices of those faces are then marked too.
fn spread(cage: &Cage, is_marked: &mut [bool]) -> Vec<usize> {
    let has_mark = |&face: &usize| {
        cage.faces[face]
            .corners
            .iter()
            .any(|&vertex| is_marked[vertex])
    };
    let faces = Vec::from_iter((0..cage.faces.len()).filter(has_mark));
    for &vertex in faces.iter().flat_map(|&face| &cage.faces[face].corners) {
        is_marked[vertex] = true;
    }
    faces
}

fn patch_of(network: &Network, quad: usize) -> Patch {
    network.elements.patch(ElementId::from_index(quad)).clone()
}

impl Body {
    /// With all its patches, in a scene that has `others` in it too.
    pub fn new(design: Design, others: Bounds, policy: &Policy) -> (Self, Changes) {
        let network = Network::new(&design, others, policy);
        let refused = network.refusals.iter().flat_map(|refusal| &refusal.joins);
        let mut borders = refused.map(|&id| network.joins[id].borders[0]);
        let body = Self {
            fold: borders.next().map(|border| {
                network
                    .elements
                    .patch(border.patch)
                    .position(border.side.uv(0.5))
            }),
            layout: Layout::new(&network, design.cage.faces.len()).into(),
            straight: network.straight.clone(),
            tolerance: network.tolerance,
            plane_gap: design.cage.plane_gap(),
            design,
        };
        let patches = (0..body.count())
            .map(|quad| (quad, patch_of(&network, quad)))
            .collect();
        (body, patches)
    }

    /// How many patches it has.
    pub fn count(&self) -> usize {
        self.layout.starts[self.design.cage.faces.len()]
    }

    /// Whether each patch is of the same place in the cage as in another body.
    pub fn is_laid_out_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.layout, &other.layout)
    }

    /// Whether a patch is to be G2 at a side.
    pub fn is_smooth_at(&self, patch: usize, side: Side) -> bool {
        self.design.is_smooth && self.layout.smooth_sides[patch][side as usize]
    }

    /// The vertices of the face that a patch is of, or of that face's edge if a `side` of the patch lies along one.
    pub fn vertices_at(&self, patch: usize, side: Option<Side>) -> Vec<usize> {
        let face = self.layout.starts.partition_point(|&start| start <= patch) - 1;
        let (polygon, patches) = (&self.design.cage.faces[face], self.layout.patches(face));
        let (count, corner) = (polygon.corners.len(), patch - patches.start);
        let edge = match Side::LOOP.into_iter().position(|own| Some(own) == side) {
            along if !self.layout.is_quartered => along,
            Some(0) if patches.len() == count => Some(corner),
            Some(3) if patches.len() == count => Some(corner + count - 1),
            _ => None,
        };
        edge.map_or(polygon.corners.clone(), |k| {
            vec![polygon.after(k, 0), polygon.after(k, 1)]
        })
    }

    /// For each vertex of a new cage, whether it has moved or what meets there has changed. With that comes whether
    /// they have only moved, and none into or out of a mirror.
    fn changes_in(&self, new: &Cage) -> (Vec<bool>, bool) {
        let old = &self.design.cage;
        let has_moved = |vertex: usize| old.vertices.get(vertex) != Some(&new.vertices[vertex]);
        let mut is_changed = Vec::from_iter((0..new.vertices.len()).map(has_moved));
        let keeps_planes = self.design.mirrors.iter().all(|mirror| {
            let is_in_plane = |point: &DVec3| point[mirror.axis].abs() <= self.plane_gap;
            old.vertices
                .iter()
                .map(is_in_plane)
                .eq(new.vertices.iter().map(is_in_plane))
        });
        if keeps_planes && old.faces == new.faces && old.creases == new.creases {
            return (is_changed, true);
        }
        let is_new = |(k, face): &(usize, &Polygon)| old.faces.get(*k) != Some(face);
        let faces = new.faces.iter().enumerate().filter(is_new);
        let corners = faces.flat_map(|(_, face)| face.corners.iter().copied());
        let ends = old
            .creases
            .symmetric_difference(&new.creases)
            .flat_map(|edge| edge.0);
        corners
            .chain(ends)
            .for_each(|vertex| is_changed[vertex] = true);
        (is_changed, false)
    }

    /// The body of another design, and the patches in which it differs. `old` gives each of this body's patches. `None` if all must
    /// be made again.
    pub fn after<'a>(
        &self,
        design: Design,
        old: impl Fn(usize) -> &'a Patch,
        policy: &Policy,
    ) -> Option<(Self, Changes)> {
        let (cage, before) = (&*design.cage, &self.design);
        let has_grown = cage.faces.len() >= before.cage.faces.len()
            && cage.vertices.len() >= before.cage.vertices.len();
        if !has_grown
            || self.fold.is_some()
            || (design.is_smooth, &design.mirrors) != (before.is_smooth, &before.mirrors)
        {
            return None;
        }
        let (mut is_marked, has_only_moved) = self.changes_in(cage);
        spread(cage, &mut is_marked);
        let due = spread(cage, &mut is_marked);
        let seen = match has_only_moved {
            _ if due.len() == cage.faces.len() => return None,
            _ if self.straight.iter().any(|&vertex| is_marked[vertex]) => return None,
            true if due.is_empty() => {
                return Some((
                    Self {
                        design,
                        ..self.clone()
                    },
                    Vec::new(),
                ));
            }
            true => (0..MARGIN).fold(Vec::new(), |_, _| spread(cage, &mut is_marked)),
            false => (0..cage.faces.len()).collect(),
        };
        let is_due = |face: usize| due.binary_search(&face).is_ok();
        let held =
            |&face: &usize| (!is_due(face)).then(|| self.layout.patches(face).map(&old).collect());
        let surroundings = Surroundings {
            tolerance: self.tolerance,
            plane_gap: self.plane_gap,
            is_quartered: has_only_moved && self.layout.is_quartered,
            held: seen.iter().map(held).collect(),
        };
        let straightened = Cage {
            straight: self.straight.clone(),
            ..cage.clone()
        };
        let part = Design {
            cage: straightened.part(seen.iter().copied()).into(),
            ..design.clone()
        };
        let network = Network::attempt(&part, Bounds::of([]), Some(&surroundings), policy)?;
        let own = Layout::new(&network, seen.len());
        let keeps_count = |(k, &face): (usize, &usize)| {
            face >= before.cage.faces.len()
                || own.patches(k).len() == self.layout.patches(face).len()
        };
        if !network.refusals.is_empty() || !seen.iter().enumerate().all(keeps_count) {
            return None;
        }
        let whole = if has_only_moved { &self.layout } else { &own };
        let pairs = |(k, &face): (usize, &usize)| whole.patches(face).zip(own.patches(k));
        let made = seen
            .iter()
            .enumerate()
            .filter(|&(_, &face)| is_due(face))
            .flat_map(pairs);
        let changes = made
            .map(|(number, quad)| (number, patch_of(&network, quad)))
            .collect();
        let layout = if has_only_moved {
            self.layout.clone()
        } else {
            own.into()
        };
        Some((
            Self {
                design,
                layout,
                ..self.clone()
            },
            changes,
        ))
    }
}
