//! Curves and surfaces, with their normals and curvature, in `f64`.
//!
//! A surface keeps its definition, as a [`Patch`] of some family or a [`BSpline`], and offers exact
//! rational Bézier spans. Bounds, CAD files and the shader all work from those.

mod analytic;
mod arc;
mod bezier_curve;
mod bezier_surface;
mod bounds;
mod bspline;
mod chart;
mod curve;
mod derivatives;
mod evaluate;
pub mod fit;
mod knots;
mod limit;
mod locus;
mod mass;
mod measures;
mod patch;
mod path;
mod polygon;
mod refine;
mod rejoin;
mod side;
mod support;
mod surface;
#[cfg(test)]
mod tests;

pub use bezier_curve::BezierCurve;
pub use bezier_surface::{BezierSurface, weights_vary};
pub use bounds::{Bounds, BoxTree};
pub use bspline::BSpline;
pub use chart::Chart;
pub use curve::{Curve, CurveSample, Nearest};
pub use derivatives::{Curvature, Derivatives};
pub use knots::Knots;
pub use mass::Mass;
pub use measures::{
    GAUSS, Interval, Uv, WHOLE, chebyshev, degrees_between, distance_to_segment, lerp, plane_of,
    rising, similarity, solid_angle, steps,
};
pub use patch::{MAX_COORDINATE, Patch, PatchError, is_coordinate};
pub use polygon::triangles_of;
pub use side::{Axis, Corner, Side};

pub use analytic::{Analytic, Form, frame};
pub use locus::{Chain, Conic, Formula, Locus};
pub use path::{Path, cut, straying};
pub use support::{Foot, Support};
pub use surface::Surface;
