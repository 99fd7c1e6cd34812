//! A trimmed face, as a scene lists it.

use crate::geometry::BSpline;
use crate::ids::id_type;
use crate::topology::ElementId;
use std::sync::OnceLock;

id_type! {
    /// Names a [`Trimmed`] face of a scene.
    TrimmedId
}

/// A face of a part's B-rep, in the place of one instance.
#[derive(Clone, Debug)]
pub struct Trimmed {
    pub name: String,
    /// They are made from the face, and are elements so that they are drawn as any other. u runs
    /// fastest.
    pub spans: Vec<ElementId>,
    /// How many there are along u and along v.
    pub counts: [usize; 2],
    /// Its surface with control points, once those have been asked for.
    pub(in crate::scene) net: OnceLock<Option<BSpline>>,
}
