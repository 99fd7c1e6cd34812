//! Reads polygon meshes: OBJ, STL and PLY.

mod mesh;
mod obj;
mod ply;
mod read;
mod stl;

pub use mesh::{PolygonMesh, UNSOUND};
pub use obj::parse_mesh;
pub use read::read_scan;
