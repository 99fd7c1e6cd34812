//! Bodies, shells, faces, loops, edges and vertices, and what can be asked of them.
//!
//! Nothing here holds a coordinate. So a topology stays true while points move, for as long as the
//! same sides meet.

use super::contact::{Border, Contact, ElementId, Patches};
use crate::geometry::{Axis, Curve, Side};
use crate::ids::{Id, Table, id_type};
use glam::DVec3;
use smallvec::SmallVec;

id_type! {
    /// Names a [`Body`].
    BodyId
}
id_type! {
    /// Names a [`Shell`].
    ShellId
}
id_type! {
    /// Names a [`Face`].
    FaceId
}
id_type! {
    /// Names a [`Loop`].
    LoopId
}
id_type! {
    /// Names an [`Edge`].
    EdgeId
}
id_type! {
    /// Names a [`Vertex`].
    VertexId
}

/// One solid, or one sheet.
#[derive(Clone, Debug)]
pub struct Body {
    /// The outer shell, and then that of each cavity.
    pub shells: Vec<ShellId>,
}

/// Faces that are connected through shared edges.
#[derive(Clone, Debug)]
pub struct Shell {
    pub faces: Vec<FaceId>,
    /// Whether every edge has two faces.
    pub is_closed: bool,
    /// Whether it is closed round some volume, which a surface that is there twice is not.
    pub is_solid: bool,
}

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

/// A surface with the loops that bound it.
#[derive(Clone, Debug)]
pub struct Face {
    pub grid: SpanGrid,
    /// Whether its outside is against its own `Su × Sv`.
    pub is_flipped: bool,
    /// The outer loop first. A face whose sides are all collapsed has none.
    pub loops: SmallVec<[LoopId; 1]>,
}

/// A closed chain of edges, with the face to its left in the domain.
#[derive(Clone, Debug)]
pub struct Loop {
    pub half_edges: Vec<HalfEdge>,
}

/// One face's use of an edge.
#[derive(Clone, Copy, Debug)]
pub struct HalfEdge {
    pub edge: EdgeId,
    /// Whether the loop runs the way that the edge does.
    pub is_forward: bool,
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
    pub bodies: Table<BodyId, Body>,
    pub shells: Table<ShellId, Shell>,
    pub faces: Table<FaceId, Face>,
    pub loops: Table<LoopId, Loop>,
    pub edges: Table<EdgeId, Edge>,
    pub vertices: Table<VertexId, Vertex>,
    /// The least volume that decided which way some faces point. Until the surfaces have swept
    /// that much, none of them can have turned inside out, or gone inside another.
    pub least_volume: f64,
    pub(super) spans: PerElement<Span>,
}

impl Topology {
    /// Whether an element's outside is against its own `Su × Sv`.
    pub fn is_flipped(&self, id: ElementId) -> bool {
        let span = self.spans.get(id);
        span.is_some_and(|span| self.faces[span.face].is_flipped)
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
