//! Shells and bodies.

use crate::ids::Table;
use crate::topology::ids::{FaceId, ShellId};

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
