//! The boundary representation of a part: faces that are bounded by loops on their surfaces, and
//! the edges that they share.
//!
//! 1. A reader makes a [`Draft`]: surfaces, curves in space, and the loops of each face. So does
//!    `edit`, of a B-rep whose faces have moved, and `patches`, of a scene's whole faces.
//! 2. `extend` mends curves that stop short. `merge` sews the edges that the file leaves free, which
//!    `free` shows to the rules of `sewing`.
//! 3. `coedge` follows each edge on each of its faces. A curve in the parameters is only ever a hint.
//! 4. `loops` lines those up round seams and over poles, and `winding` decides which side is the face.
//! 5. `face` cuts out the spans that the face needs, and `lay` gathers the faces into a [`Brep`].
//! 6. `touch` parts the edges at which solids touch, `orient` finds the outsides and the shells, and
//!    `nest` the cavities.

mod bodies;
mod coedge;
mod cuts;
mod draft;
mod edit;
mod entities;
mod extend;
mod face;
mod free;
mod inside;
mod joint;
mod lay;
mod loops;
mod mass;
mod merge;
mod nest;
mod orient;
mod patches;
mod pierce;
mod reach;
mod spans;
mod touch;
mod winding;

pub use bodies::{Bodies, Body};
pub use coedge::Coedge;
pub use draft::{Draft, DraftCoedge, DraftFace, Extent, Label, Stroke, Trust, chained};
pub use edit::Change;
pub use entities::{Brep, CoedgeId, Edge};
pub use face::Face;
pub use joint::{Joint, JointPoint};
pub use loops::Loop;
pub use patches::Patchwork;
pub use touch::Touch;
