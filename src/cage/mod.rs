//! Turns a polygon cage into a G2 network of patches, close to its Catmull–Clark surface.
//!
//! | | |
//! |---|---|
//! | `facets` | takes a cage from the flat faces of a scene, and puts its patches in their place |
//! | `weld` | joins the edges that a file split, as for a texture seam |
//! | `flaw` | finds what keeps a cage from having such a surface |
//! | `subdivide` | one step of Catmull–Clark, which leaves only quads |
//! | `bicubics` | a patch for each quad, exact where its corners are regular |
//! | `limit` | quintics for the others, which lie nearer to the limit surface |
//! | `smooth` | stitches those to G2 |
//!
//! Borders and creases follow DeRose, Kass and Truong, "Subdivision surfaces in character
//! animation" (1998): each is the cubic B-spline of its own vertices.

mod bicubics;
mod facets;
mod flaw;
mod incidence;
mod limit;
mod polygons;
mod smooth;
mod subdivide;
#[cfg(test)]
mod tests;
mod verdict;
mod weld;

pub use facets::smoothing;
pub use polygons::{Cage, Polygon};
pub use verdict::placed;
