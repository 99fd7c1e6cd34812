//! Shells and bodies, and what they are worked out from.

use crate::geometry::{BezierSurface, Bounds, Mass, Uv};
use crate::ids::Table;
use crate::topology::ids::{FaceId, ShellId};
use glam::DVec3;

/// Some faces, as far as their bodies depend on them.
pub trait Skin: Sync {
    /// Every face.
    fn faces(&self) -> impl Iterator<Item = FaceId>;

    /// Whether each edge of a face has one partner, near or apart.
    fn is_sealed(&self, face: FaceId) -> bool;

    /// Whether a face is more than a point.
    fn has_area(&self, face: FaceId) -> bool;

    /// Whether a file has a face's outside against its surface's own normal.
    fn is_stated_flipped(&self, face: FaceId) -> bool;

    /// Whether an open sheet with this face in it is to face the other way than it would.
    fn turns_sheet(&self, face: FaceId) -> bool;

    /// The solid that a file has a face in.
    fn stated_solid(&self, face: FaceId) -> Option<usize>;

    /// That of some faces that close round a volume, each with whether it is turned over.
    fn mass(&self, faces: &[(FaceId, bool)]) -> Mass;

    /// How many spans cover a face.
    fn span_count(&self, face: FaceId) -> usize;

    /// One of those.
    fn span(&self, face: FaceId, span: usize) -> BezierSurface;

    /// Whether a place on a span is in the face.
    fn covers(&self, face: FaceId, span: usize, at: Uv) -> bool;

    /// A box round a face.
    fn bounds(&self, face: FaceId) -> Bounds;

    /// Points that are spread over a face.
    fn samples(&self, face: FaceId) -> Vec<DVec3>;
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
    /// In rising order.
    pub faces: Vec<FaceId>,
    /// Whether every edge has two faces, which agree on their outside.
    pub is_closed: bool,
    /// Whether it is closed round some volume, which a surface that is there twice is not.
    pub is_solid: bool,
}

/// What some faces make.
#[derive(Clone, Debug, Default)]
pub struct Bodies {
    pub all: Vec<Body>,
    pub shells: Table<ShellId, Shell>,
    /// Whether each face's outside is against its surface's own normal.
    pub is_flipped: Table<FaceId, bool>,
    /// The least volume that decided which way some faces point. Until the surfaces have swept
    /// that much, none of them can have turned inside out, or gone inside another.
    pub least_volume: f64,
    /// Whether each face is in a closed group that holds nothing.
    pub(super) is_flat: Table<FaceId, bool>,
}

impl Bodies {
    /// Whether every shell is closed.
    pub fn are_closed(&self) -> bool {
        self.shells.values().all(|shell| shell.is_closed)
    }

    /// The faces of a body.
    pub fn faces_of(&self, body: &Body) -> impl Iterator<Item = FaceId> {
        body.shells
            .iter()
            .flat_map(|&shell| &self.shells[shell].faces)
            .copied()
    }
}
