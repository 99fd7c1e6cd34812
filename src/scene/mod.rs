//! What the user wrote, and the one validated way to change it.
//!
//! A [`Scene`]'s contents are private. Readers, the viewer and the library all go through the
//! methods in `change`, `derive`, `reshape` and `points`, which check a change whole before they
//! make any of it. An [`Edit`] is made on a copy, so the steps that only it takes need not.

mod blend;
mod contents;
mod edits;
mod entities;
mod follow;
pub mod gallery;
mod mended;
mod naming;
mod parts;
mod recipes;
mod rejection;
mod resize;
mod seams;
#[cfg(test)]
mod tests;
mod tree;
mod wording;

pub use contents::Scene;
pub use edits::build::{Maker, maker_at, makers_from, planes_of, source_of, sources_of};
pub use edits::edit::Edit;
pub use edits::merge::round_down;
pub use edits::points::{ControlPoint, Moves};
pub use edits::primitive::Primitive;
pub use edits::shapes::ShapeOf;
pub use entities::assembly::{Assembly, AssemblyId, MOST_LEVELS, Usage};
pub use entities::generate::{Generator, GeneratorId};
pub use entities::instance::{Instance, InstanceId, Part};
pub use entities::item::Item;
pub use entities::mirror::{Mirror, MirrorId};
pub use entities::note::{Note, NoteId, Viewpoint};
pub use entities::recipe::{CageLink, Cutter, Recipe, Terms};
pub use entities::spline::{Spline, SplineId};
pub use entities::trimmed::Trimmed;
pub use entities::units::{Direction, Units};
pub use naming::{Line, check_parameter};
pub use parts::{Placings, free_spans};
pub use rejection::Rejection;
pub use resize::Resized;
pub use seams::effects::{Movement, Stitched, points_at_degrees, refusal_verdict, worsenings};
pub use seams::held::pinned_to_trims;
pub use seams::sites::Sewn;
pub use seams::stage::{is_blend_end, pin_blended, pin_family, pin_rows, pin_whole};
pub use tree::{Node, Tree};
