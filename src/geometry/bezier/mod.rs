//! Patches of any family, and their exact rational Bézier forms.

mod batch;
pub mod bezier_curve;
pub mod bezier_surface;
pub mod evaluate;
pub mod limit;
pub mod mass;
pub mod patch;
pub mod refine;
