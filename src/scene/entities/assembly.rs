//! Subassemblies, and the place of a part or a subassembly in the tree of them.

use crate::ids::id_type;
use crate::style::Paint;
use glam::DAffine3;

/// Assemblies nest no deeper than this.
pub const MOST_LEVELS: usize = 64;

id_type! {
    /// Names an [`Assembly`] of a scene.
    AssemblyId
}

/// How an assembly uses a part, or another assembly.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Usage {
    /// `None` at the top of the tree.
    pub within: Option<AssemblyId>,
    /// What that calls it, which may be nothing. Each copy of an assembly has the same labels.
    pub label: String,
    pub colour: Option<Paint>,
}

/// A subassembly in one place. It holds whatever says that it is within it.
#[derive(Clone, Debug)]
pub struct Assembly {
    /// Its copies have the same.
    pub name: String,
    pub usage: Usage,
    /// Where its origin and axes are in the scene. It is rigid, and moves nothing: each instance has
    /// its own whole transform.
    pub frame: DAffine3,
}
