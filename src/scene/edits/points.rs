//! The control points that a user sees, and moving them.

use super::reshape::Notes;
use crate::geometry::{Axis, BSpline, PatchError, Side, Support, is_coordinate};
use crate::scene::contents::Scene;
use crate::scene::entities::item::Item;
use crate::scene::entities::spline::SplineId;
use crate::scene::rejection::Rejection;
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// One of [`Scene::control_points`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ControlPoint {
    pub item: Item,
    pub index: usize,
}

/// Where some control points are to be.
pub type Moves = BTreeMap<ControlPoint, DVec3>;

/// How the control points of an item are laid out.
#[derive(Clone, Copy)]
pub struct Net {
    /// Along u and along v.
    pub counts: [usize; 2],
    strides: [usize; 2],
}

impl Net {
    /// Which point along u, and which along v, has an index.
    pub fn place(self, index: usize) -> [usize; 2] {
        Axis::each(|axis| index / self.strides[axis] % self.counts[axis])
    }

    /// The inverse of [`Self::place`].
    pub fn index(self, [i, j]: [usize; 2]) -> usize {
        i * self.strides[Axis::U] + j * self.strides[Axis::V]
    }

    /// The row through a point that runs along an axis.
    pub fn row(self, index: usize, axis: Axis) -> impl Iterator<Item = usize> {
        let other = self.place(index)[axis.other()];
        (0..self.counts[axis]).map(move |k| self.index(axis.order(k, other)))
    }

    /// Whether a point is on an edge, or at an end of a curve.
    pub fn is_outer(self, index: usize) -> bool {
        let mut places = self.place(index).into_iter().zip(self.counts);
        places.any(|(k, count)| count > 1 && (k == 0 || k == count - 1))
    }
}

fn check_position(point: DVec3) -> Result<(), Rejection> {
    match point.to_array().into_iter().find(|&x| !is_coordinate(x)) {
        Some(x) => Err(Rejection::of_patch(PatchError::Coordinate(x))),
        None => Ok(()),
    }
}

/// The points of an item that move as one with a point: within `gap`, those of a pole, and
/// those that are repeated to close a B-spline.
fn fellows(scene: &Scene, ControlPoint { item, index }: ControlPoint, gap: f64) -> Vec<usize> {
    if scene.cage_at(item).is_some() {
        return vec![index];
    }
    let (Item::Element(id), None) = (item, scene.handles(item)) else {
        let points = scene.control_points(item);
        let is_same = |&k: &usize| points[k].distance(points[index]) <= gap;
        return (0..points.len()).filter(is_same).collect();
    };
    let patch = scene.patch(id);
    let is_in_pole =
        |&side: &Side| patch.row(side, 0).any(|k| k == index) && patch.is_collapsed(side, gap);
    let pole = Side::ALL.into_iter().find(is_in_pole);
    pole.map_or(vec![index], |side| patch.row(side, 0).collect())
}

/// Gives a B-spline other points, and stores the spans that they reach.
fn store_spline(scene: &mut Scene, id: SplineId, points: &[DVec3]) -> Result<(), Rejection> {
    let mut spline = scene.splines[id].clone();
    let old = spline.definition.points();
    let moved = Vec::from_iter((0..old.len()).filter(|&k| old[k] != points[k]));
    spline.definition.points_mut().copy_from_slice(points);
    for (place, span) in spline.definition.spans().into_iter().enumerate() {
        if moved.len() == points.len() || moved.iter().any(|&k| spline.acts_on(k, place)) {
            scene.store(
                spline.spans[place],
                span.to_patch().map_err(Rejection::of_patch)?,
            );
        }
    }
    scene.splines.insert(id, spline);
    Ok(())
}

/// Gives an item other points. What is made from it is left behind.
fn store_points(scene: &mut Scene, item: Item, points: &[DVec3]) -> Result<(), Rejection> {
    points.iter().copied().try_for_each(check_position)?;
    if let Some((id, _)) = scene.handles(item) {
        if let Some(own) = scene.generators.edit(id).recipe.terms.handles_mut() {
            own.copy_from_slice(points);
        }
        // It is made now, and what is made from it follows with the rest.
        return scene.rebuild(id, &mut BTreeSet::new());
    }
    match item {
        Item::Element(id) => {
            scene
                .elements
                .edit(id)
                .patch
                .points_mut()
                .copy_from_slice(points);
            Ok(())
        }
        Item::Spline(id) => store_spline(scene, id, points),
        Item::Trimmed(id) => {
            let mut net = scene.net_of(id).cloned();
            net.iter_mut()
                .for_each(|net| net.points_mut().copy_from_slice(points));
            scene.trimmed.edit(id).net = net.into();
            Ok(())
        }
    }
}

impl Scene {
    /// The control points of an item. A B-spline's have u running fastest, and a patch's v. Of a curve through points or a cage, those.
    pub fn control_points(&self, item: Item) -> &[DVec3] {
        if let Some((_, points)) = self.handles(item) {
            return points;
        }
        match item {
            Item::Element(id) => self.patch(id).points(),
            Item::Spline(id) => self.splines[id].definition.points(),
            Item::Trimmed(id) => self.net_of(id).map_or(&[], BSpline::points),
        }
    }

    /// How those are laid out.
    pub fn net(&self, item: Item) -> Net {
        let (counts, strides) = match item {
            _ if self.handles(item).is_some() => ([self.control_points(item).len(), 1], [1, 1]),
            Item::Element(id) => {
                let [rows, columns] = self.patch(id).degrees().map(|degree| degree + 1);
                ([rows, columns], [columns, 1])
            }
            Item::Spline(id) => {
                let counts = self.splines[id].definition.point_counts();
                (counts, [1, counts[Axis::U]])
            }
            Item::Trimmed(id) => {
                let counts = self.net_of(id).map_or([1; 2], BSpline::point_counts);
                (counts, [1, counts[Axis::U]])
            }
        };
        Net { counts, strides }
    }

    /// Whether an item's net is drawn with all the others. That of a plane, cylinder, cone, sphere
    /// or torus does not define it, and shows only when the face is selected.
    pub fn shows_net(&self, item: Item) -> bool {
        let face = self.face_of(self.elements_of(&item)[0]);
        face.is_none_or(|(instance, face)| {
            matches!(instance.part.brep.faces[face].surface, Support::Spline(_))
        })
    }

    /// The rows of its points, in each direction that it has. Of a cage, its edges.
    pub fn net_rows(&self, item: Item) -> Vec<Vec<DVec3>> {
        if let Some((_, body)) = self.cage_at(item) {
            let cage = &body.design.cage;
            let edges = self.handles(item).into_iter().flat_map(|_| cage.edges());
            return edges
                .map(|edge| edge.0.map(|end| cage.vertices[end]).into())
                .collect();
        }
        let (net, points) = (self.net(item), self.control_points(item));
        let rows = |axis: Axis| {
            let firsts = (0..net.counts[axis.other()]).map(move |k| net.index(axis.order(0, k)));
            firsts.map(move |first| net.row(first, axis).map(|index| points[index]).collect())
        };
        Axis::BOTH
            .into_iter()
            .filter(|&axis| net.counts[axis] > 1 && self.handles(item).is_none())
            .flat_map(rows)
            .collect()
    }

    /// Each of its points, with its place.
    pub fn points_of(&self, item: Item) -> impl Iterator<Item = (ControlPoint, DVec3)> {
        let places = self.control_points(item).iter().enumerate();
        places.map(move |(index, &at)| (ControlPoint { item, index }, at))
    }

    /// Where a control point is, if the scene has it.
    pub fn position_of(&self, point: ControlPoint) -> Option<DVec3> {
        self.elements_of(&point.item).first()?;
        self.control_points(point.item).get(point.index).copied()
    }

    /// Some moves, and the same for each point that a curve through points has in common with a moved one, if a recipe reads both.
    /// So the corners of a boundary stay closed.
    fn with_shared_ends(&self, moves: &Moves, gap: f64) -> Moves {
        let mut all = moves.clone();
        for (&point, &to) in moves
            .iter()
            .filter(|(point, _)| self.handles(point.item).is_some())
        {
            let readers = self.links[self.elements_of(&point.item)[0]].readers.iter();
            let others = readers
                .flat_map(|&id| &self.generators[id].reads.elements)
                .map(|&id| self.item_of(id));
            for other in BTreeSet::from_iter(others)
                .into_iter()
                .filter(|&other| self.handles(other).is_some())
            {
                let is_shared = |(_, at): &(_, DVec3)| {
                    self.position_of(point)
                        .is_some_and(|from| from.distance(*at) <= gap)
                };
                self.points_of(other)
                    .filter(is_shared)
                    .for_each(|(shared, _)| _ = all.entry(shared).or_insert(to));
            }
        }
        all
    }

    /// Moves some control points, each with those within `gap` that make a pole with it.
    pub fn move_points(&mut self, moves: &Moves, gap: f64) -> Result<Notes, Rejection> {
        let mut items: BTreeMap<Item, Vec<(ControlPoint, DVec3)>> = BTreeMap::new();
        for (&point, &to) in &self.with_shared_ends(moves, gap) {
            self.check_item(point.item)?;
            let from = self
                .position_of(point)
                .ok_or_else(|| Rejection::gone("control point"))?;
            if from != to {
                items.entry(point.item).or_default().push((point, to));
            }
        }
        let mut next = self.clone();
        let mut elements: Vec<ElementId> = Vec::new();
        for (item, moves) in items {
            let mut points = self.control_points(item).to_vec();
            if moves.len() < points.len() {
                for &(point, to) in &moves {
                    fellows(self, point, gap)
                        .into_iter()
                        .for_each(|k| points[k] = to);
                }
            }
            moves
                .into_iter()
                .for_each(|(point, to)| points[point.index] = to);
            store_points(&mut next, item, &points)?;
            if let Item::Element(id) = item {
                elements.push(id);
            }
        }
        // One of those may be a span.
        let notes = next.rejoin(&elements);
        self.adopt(next)?;
        Ok(notes)
    }

    /// The scene with all the control points of some items in other places.
    pub fn with_control_points(&self, items: Vec<(Item, Vec<DVec3>)>) -> Result<Self, Rejection> {
        let old = self.unsewn();
        let mut scene = old.clone();
        for (item, points) in items {
            store_points(&mut scene, item, &points)?;
        }
        scene.follow(&old)?;
        Ok(scene)
    }
}
