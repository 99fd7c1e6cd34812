//! What the user wrote, and the one validated way to change it.
//!
//! A [`Scene`]'s contents are private. Readers, the viewer and the library all go through the
//! methods in `change`, `derive`, `reshape` and `points`, which check a change whole before they
//! make any of it. An [`Edit`] is made on a copy, so the steps that only it takes need not.

mod blend;
mod build;
mod change;
mod contents;
mod derive;
mod edit;
mod effects;
mod follow;
pub mod gallery;
mod generate;
mod grow;
mod held;
mod implied;
mod instance;
mod item;
mod merge;
mod mirror;
mod naming;
mod parts;
mod points;
mod primitive;
mod refine;
mod rejection;
mod rename;
mod reshape;
mod shapes;
mod sites;
mod spline;
mod stage;
mod stitched;
#[cfg(test)]
mod tests;
mod trimmed;
mod units;
mod wording;

pub use blend::Blend;
pub use build::{Maker, is_cage_face, makers_from, planes_of, source_of};
pub use change::MAX_PATCHES;
pub use contents::Scene;
pub use edit::Edit;
pub use effects::{Movement, Stitched, points_at_degrees, refusal_verdict, worsenings};
pub use generate::{Generator, GeneratorId, Recipe};
pub use held::pinned_to_trims;
pub use instance::{Instance, InstanceId, Part};
pub use item::Item;
pub use merge::round_down;
pub use mirror::{Mirror, MirrorId};
pub use naming::{Line, check_parameter};
pub use parts::{Placings, free_spans};
pub use points::{ControlPoint, Moves};
pub use primitive::Primitive;
pub use refine::Cuts;
pub use rejection::Rejection;
pub use shapes::ShapeOf;
pub use sites::Sewn;
pub use spline::{Spline, SplineId};
pub use stage::{is_blend_end, pin_blended, pin_family, pin_rows, pin_whole};
pub use trimmed::Trimmed;
pub use units::{Direction, Units};
