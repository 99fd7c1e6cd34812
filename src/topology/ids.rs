//! The names of the entities of a boundary representation.

use crate::ids::id_type;

id_type! {
    /// Names a shell.
    ShellId
}
id_type! {
    /// Names a face.
    FaceId
}
id_type! {
    /// Names an edge.
    EdgeId
}
id_type! {
    /// Names a vertex.
    VertexId
}
