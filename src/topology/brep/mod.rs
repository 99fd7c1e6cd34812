//! Faces that are bounded by curves on their surfaces, and the edges that they share.
//!
//! 1. A reader makes a [`Draft`]: surfaces, curves in space, and the loops of each face.
//! 2. `extend` mends curves that stop short, and `join` makes one edge of each two free ones that coincide,
//!    where the file has not.
//! 3. `guide` follows each edge on each of its faces. A curve in the parameters is only ever a hint.
//! 4. `winding` decides which side of each loop is the face, round seams and over poles.
//! 5. `face` cuts out the spans that the face needs, and `shells` makes neighbours agree on an
//!    outside. The result is a [`Brep`], in which `tears` finds the edges that nearly meet.

mod coedge;
mod draft;
mod entities;
mod extend;
mod face;
mod join;
mod joint;
mod shells;
mod tears;
mod winding;

pub use coedge::Coedge;
pub use draft::{Draft, DraftCoedge, DraftFace, Label, Stroke, Trust, chained};
pub use entities::{Brep, CoedgeId, Edge};
pub use face::Face;
pub use joint::{Bank, Joint};
pub use winding::Loop;
