//! The faces, edges and vertices of whole patches, and what can be asked of them.
//!
//! Nothing here holds a coordinate. So a topology stays true while points move, for as long as the
//! same sides meet.

use super::bodies::Bodies;
use super::brep::{Draft, DraftCoedge, DraftFace, Extent, Label};
use super::contact::{Border, Contact, ElementId, Patches};
use super::ids::{EdgeId, FaceId, VertexId};
use crate::geometry::{Axis, BSpline, Chain, Curve, Side, Support, lerp};
use crate::ids::{Id, Table};
use glam::DVec3;
use smallvec::SmallVec;

/// The patches that make up one surface: one, or the spans of a B-spline.
#[derive(Clone, Debug, PartialEq)]
pub struct SpanGrid {
    /// With u running fastest.
    pub spans: SmallVec<[ElementId; 2]>,
    /// How many there are along u and along v.
    pub counts: [usize; 2],
}

impl SpanGrid {
    /// The spans along one side, in the direction of that side.
    pub fn along(&self, side: Side) -> impl Iterator<Item = ElementId> + use<'_> {
        let line = if side.is_far() {
            self.counts[side.across()] - 1
        } else {
            0
        };
        (0..self.counts[side.along()]).map(move |k| {
            let [i, j] = side.across().order(line, k);
            self.spans[j * self.counts[Axis::U] + i]
        })
    }
}

/// All of a surface with four sides.
#[derive(Clone, Debug)]
pub struct Face {
    pub grid: SpanGrid,
    /// Its one loop, with the face to the left in the domain. Sides that are collapsed have none.
    pub coedges: Vec<DraftCoedge>,
}

/// A place on one side of a face.
#[derive(Clone, Copy, Debug)]
pub struct SidePlace {
    /// Which span, counted along the side.
    pub span: usize,
    /// The parameter on that span's Bézier form.
    pub t: f64,
}

/// A stretch of a face's side with one neighbour, or none, from end to end.
#[derive(Clone, Debug)]
pub struct Edge {
    pub vertices: [VertexId; 2],
    /// The face and side that give it its curve and direction.
    pub face: FaceId,
    pub side: Side,
    pub ends: [SidePlace; 2],
    /// The other face that uses it, which is the same face where a surface closes on itself.
    pub neighbour: Option<FaceId>,
}

/// A point where corners of spans meet. Edges end at some of these.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// The border, and the parameter along it, that gives its position.
    pub(super) border: Border,
    pub(super) t: f64,
}

/// A vertex inside a side, as at a T-junction.
#[derive(Clone, Copy, Debug)]
pub struct Junction {
    /// The parameter on the side's Bézier form.
    pub t: f64,
    pub vertex: VertexId,
}

/// How one side of a span lies among the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SideState {
    /// It is one point.
    pub is_collapsed: bool,
    /// Some of it has no partner.
    pub is_open: bool,
    /// Some of it has more than one.
    pub is_branching: bool,
    /// It is on the border of its face, and is no knot line.
    pub is_outer: bool,
}

/// What is known of one patch.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub face: FaceId,
    pub sides: [SideState; 4],
    pub corners: [VertexId; 4],
    /// For each side, in rising order.
    pub junctions: [Vec<Junction>; 4],
}

/// A value for some of the elements of a scene.
#[derive(Clone, Debug)]
pub(super) struct PerElement<T>(Vec<Option<T>>);

impl<T> Default for PerElement<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> PerElement<T> {
    /// Sets the value of an element.
    pub fn insert(&mut self, id: ElementId, value: T) {
        if self.0.len() <= id.index() {
            self.0.resize_with(id.index() + 1, || None);
        }
        self.0[id.index()] = Some(value);
    }

    /// The value of an element, if it has one.
    pub fn get(&self, id: ElementId) -> Option<&T> {
        self.0.get(id.index())?.as_ref()
    }

    /// Every value, in the order of the elements.
    pub fn iter(&self) -> impl Iterator<Item = (ElementId, &T)> {
        let places = self.0.iter().enumerate();
        places.filter_map(|(k, value)| Some((ElementId::from_index(k), value.as_ref()?)))
    }
}

impl<T> std::ops::Index<ElementId> for PerElement<T> {
    type Output = T;

    fn index(&self, id: ElementId) -> &T {
        self.get(id).expect("every surface is a span of a face")
    }
}

impl<T> std::ops::IndexMut<ElementId> for PerElement<T> {
    fn index_mut(&mut self, id: ElementId) -> &mut T {
        let value = self.0[id.index()].as_mut();
        value.expect("every surface is a span of a face")
    }
}

/// The adjacency of a model's surfaces. Curves are no part of it.
#[derive(Clone, Debug, Default)]
pub struct Topology {
    pub bodies: Bodies,
    pub faces: Table<FaceId, Face>,
    pub edges: Table<EdgeId, Edge>,
    pub vertices: Table<VertexId, Vertex>,
    pub(super) spans: PerElement<Span>,
}

impl Topology {
    /// Whether an element's outside is against its own `Su × Sv`.
    pub fn is_flipped(&self, id: ElementId) -> bool {
        let span = self.spans.get(id);
        span.is_some_and(|span| self.bodies.is_flipped[span.face])
    }

    /// Whether the outsides of a contact's two patches are on the same side.
    pub fn winds_alike(&self, contact: &Contact) -> bool {
        let [a, b] = contact.patches().map(|id| self.is_flipped(id));
        contact.normals_agree() == (a == b)
    }

    /// How a border lies. The end of a curve is none of these things.
    pub fn state(&self, border: Border) -> SideState {
        let span = self.spans.get(border.patch);
        span.map_or_else(SideState::default, |span| span.sides[border.side])
    }

    /// The borders that are in some state, in order.
    pub fn borders(&self, wanted: fn(SideState) -> bool) -> impl Iterator<Item = Border> {
        self.spans.iter().flat_map(move |(id, span)| {
            let sides = Side::ALL.into_iter();
            sides
                .filter(move |&side| wanted(span.sides[side]))
                .map(move |side| Border::new(id, side))
        })
    }

    /// The vertex at each corner of a patch.
    pub fn corners(&self, id: ElementId) -> [VertexId; 4] {
        self.spans[id].corners
    }

    /// The vertices inside a side of a patch, in rising order.
    pub fn junctions(&self, border: Border) -> &[Junction] {
        &self.spans[border.patch].junctions[border.side]
    }

    /// The vertices on a side of a patch, its corners among them, in rising order.
    pub(super) fn stops(&self, border: Border) -> SmallVec<[Junction; 2]> {
        let corner = |far_end: bool| Junction {
            t: far_end.into(),
            vertex: self.corners(border.patch)[border.side.corner(far_end)],
        };
        let inside = self.junctions(border).iter().copied();
        [corner(false)]
            .into_iter()
            .chain(inside)
            .chain([corner(true)])
            .collect()
    }

    /// Where a vertex is.
    pub fn position(&self, vertex: VertexId, patches: &(impl Patches + ?Sized)) -> DVec3 {
        let Vertex { border, t } = self.vertices[vertex];
        let patch = patches.patch(border.patch);
        if t == 0.0 || t == 1.0 {
            patch.corner(border.side.corner(t == 1.0))
        } else {
            patch.bezier_form().side_curve(border.side).at(t)
        }
    }

    /// The same faces under the same IDs, with their geometry. `surfaces` has that of each face.
    pub fn to_draft(&self, patches: &impl Patches, surfaces: Table<FaceId, BSpline>) -> Draft {
        let mut draft = Draft::default();
        draft.vertices = self
            .vertices
            .ids()
            .map(|id| self.position(id, patches))
            .collect();
        // A stretch can be so short that its ends round to one point. Loops go on without it.
        let mut edges: Table<EdgeId, Option<EdgeId>> = Table::default();
        for edge in self.edges.values() {
            let side = surfaces[edge.face].side_curve(edge.side);
            let spans = side.knots(Axis::U).spans();
            let stretch = edge.ends.map(|end| lerp(spans[end.span].interval, end.t));
            let path = Chain::of_spline(&side)
                .part(stretch)
                .and_then(Chain::into_path);
            edges.push(path.map(|path| draft.add_edge(path, edge.vertices)));
        }
        for (face, surface) in self.faces.values().zip(surfaces.values()) {
            let coedges = face.coedges.iter();
            let coedges =
                coedges.filter_map(|own| Some(DraftCoedge::new(edges[own.edge]?, own.is_forward)));
            draft.faces.push(DraftFace {
                loops: vec![coedges.collect()],
                extent: Extent::Whole,
                ..DraftFace::new(Label::default(), Support::of_spline(surface.clone()))
            });
        }
        draft
    }

    /// The borders along the edges that no second face shares, in order: those that are open, are
    /// apart from their partner, branch, or cannot agree with it on an outside.
    pub fn free_borders(&self) -> Vec<Border> {
        let borders_of = |edge: &Edge| {
            let [first, last] = edge.ends.map(|end| end.span);
            let side = edge.side;
            let spans = self.faces[edge.face]
                .grid
                .along(side)
                .take(last + 1)
                .skip(first);
            spans.map(move |span| Border::new(span, side))
        };
        let free = self.edges.values().filter(|edge| edge.neighbour.is_none());
        let mut borders: Vec<_> = free.flat_map(borders_of).collect();
        borders.retain(|&border| !self.state(border).is_collapsed);
        borders.sort_unstable();
        borders.dedup();
        borders
    }
}
