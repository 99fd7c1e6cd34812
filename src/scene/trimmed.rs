//! A trimmed face, as a scene lists it.

use crate::ids::id_type;
use crate::topology::ElementId;

id_type! {
    /// Names a [`Trimmed`] face of a scene.
    TrimmedId
}

/// The spans that cover a trimmed face. They are elements, so that they are drawn as any other, and
/// nothing can change them. The loops are in the shape of the face's part.
#[derive(Clone, Debug)]
pub struct Trimmed {
    pub name: String,
    /// With u running fastest.
    pub spans: Vec<ElementId>,
    /// How many there are along u and along v.
    pub counts: [usize; 2],
}
