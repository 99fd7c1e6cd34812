//! Turns a polygon cage into a G2 network of patches, close to its Catmull–Clark surface.
//!
//! | | |
//! |---|---|
//! | `weld` | joins the edges that a file split, as for a texture seam |
//! | `flaw` | finds what keeps a cage from having such a surface |
//! | `edit` | extrudes faces, inserts loops and marks creases |
//! | `mirror` | makes the whole of a half, so that both are smoothed as one |
//! | `subdivide` | one step of Catmull–Clark, which leaves only quads |
//! | `bicubics` | a patch for each quad, exact where its corners are regular |
//! | `limit` | quintics for the others, which lie nearer to the limit surface |
//! | `quads` | those patches, and the seams between them |
//! | `network` | stitches them to G2, and calms their curvature |
//! | `body` | does that again, only round an edit |
//!
//! Borders and creases follow DeRose, Kass and Truong, "Subdivision surfaces in character
//! animation" (1998): each is the cubic B-spline of its own vertices.

mod bicubics;
mod body;
mod edit;
mod flaw;
mod incidence;
mod limit;
mod mirror;
mod network;
mod polygons;
mod quads;
mod subdivide;
#[cfg(test)]
mod tests;
mod weld;

pub use body::{Body, Changes};
pub use edit::CageEdit;
pub use flaw::FOLDED;
pub use mirror::Reflection;
pub use network::{Design, Network};
pub use polygons::{Cage, Edge, Polygon, UNNAMED};
