//! Curves and surfaces, with their normals and curvature, in `f64`.
//!
//! A surface keeps its definition, as a [`Patch`] of some family or a [`BSpline`], and offers exact
//! rational Bézier spans. Bounds, CAD files and the shader all work from those.

pub mod arc;
mod bezier;
mod bounds;
mod cad;
mod curve;
mod derivatives;
mod measures;
pub mod peak;
mod pieces;
mod plane;
mod polygon;
mod quadrature;
mod side;
mod spline;
#[cfg(test)]
mod tests;

pub use bezier::bezier_curve::BezierCurve;
pub use bezier::bezier_surface::{BezierSurface, weights_vary};
pub use bezier::evaluate::project;
pub use bezier::mass::Mass;
pub use bezier::patch::{MAX_COORDINATE, Patch, PatchError, is_coordinate};
pub use bounds::{Bounds, BoxTree};
pub use curve::{Curve, CurveSample, Nearest};
pub use derivatives::{Curvature, Derivatives};
pub use measures::{
    Interval, Uv, WHOLE, chebyshev, degrees_between, distance_to_segment, lerp,
    nearest_in_triangle, plane_of, rising, similarity, steps,
};
pub use pieces::Pieces;
pub use plane::Plane;
pub use polygon::{corner_normals, encloses, triangles_of};
pub use quadrature::gauss;
pub use side::{Axis, Corner, Side};
pub use spline::bspline::{BSpline, KINK};
pub use spline::chart::Chart;
pub use spline::fit;
pub use spline::functions::Partials;
pub use spline::knots::Knots;

pub use cad::analytic::{Analytic, Form, frame};
pub use cad::chain::Chain;
pub use cad::locus::{Conic, Formula, Locus};
pub use cad::meet::{Intersection, TANGENT, intersect};
pub use cad::rule::Rails;
pub use cad::support::{Foot, Support};
pub use cad::surface::{Surface, fitting};
pub use spline::path::{Path, cut, straying, widths};
