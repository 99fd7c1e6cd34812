//! Build, stitch, inspect, mesh and write Bézier, Q-Bézier, Bézier-like and GT-Bézier surfaces.
//!
//! A [`Scene`] is read from a file, or built of [`Patch`]es, [`Curve`]s and [`Join`]s. Stitching it
//! gives a [`Model`], whose seams are found and measured. A model is checked against a
//! [`Requirement`], faired, and walked by its [`Part`]s and its [`Boundary`]. It gives a [`Mesh`], a
//! picture, a [`Cut`], or its exact surfaces in a CAD format. Measured [`Samples`] give a [`Fit`].
//!
//! ```
//! use seamline::{Continuity, Density, Scene};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("torus.obj");
//! let model = Scene::example("torus")?.stitch()?;
//! assert!(model.seams().iter().all(|seam| seam.geometric == Some(Continuity::G2)));
//! let mesh = model.mesh(Density::Tolerance(0.01))?;
//! assert!(mesh.is_closed());
//! mesh.write(&path)?;
//! # assert!(std::fs::read_to_string(&path)?.contains("\nf "));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The programs in `examples/` build scenes. Without the default feature `viewer`, no GPU or window
//! crate is built.

#![forbid(unsafe_code)]
// The editor and a few queries serve only the viewer.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, unused_imports))]

mod api;
mod arena;
mod basis;
mod cage;
mod cli;
mod colour;
mod compare;
mod continuity;
mod error;
mod fair;
mod fit;
mod formats;
mod geometry;
mod ids;
mod keyword;
mod least_squares;
mod make;
mod mesh;
mod model;
#[cfg(feature = "viewer")]
mod render;
mod report;
mod scene;
mod stitch;
mod style;
#[cfg(any(test, feature = "internals"))]
mod synthetic;
#[cfg(test)]
mod testing;
mod text;
mod topology;
mod union_find;
#[cfg(feature = "viewer")]
mod viewer;

pub use api::{
    Basis, Boundary, Comparison, Curve, CurvePoint, Cut, Derivatives, Edge, Extent, Face, Fit,
    Instance, Join, Mesh, Model, Opening, Part, Patch, Piecewise, Point, Scene, Seam, Section,
    Selection, Specimen,
};
pub use basis::Family;
pub use cli::{run_command, run_command_line};
pub use continuity::Continuity;
pub use error::{Error, ErrorKind, Place};
pub use fair::Fairing;
pub use fit::{Fitting, Samples};
pub use geometry::{Axis, Curvature, Side};
pub use mesh::{Density, MeshLimits};
pub use model::{Crossing, MovedFace, Requirement, Stitching};
pub use scene::Units;
pub use stitch::{JoinId, Method, Progress};
pub use topology::ElementId;
#[cfg(feature = "viewer")]
pub use {
    api::Picture,
    render::{Background, Mode},
};

/// What the project's benchmarks and fuzzers need. It may change in any release.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::basis::{Basis, Family};
    pub use crate::compare::{Comparison, Specimen};
    pub use crate::fair::by_points as fair_by_points;
    pub use crate::formats::{Document, Options, export, open, parse, parse_cage, parse_points};
    pub use crate::geometry::{Axis, Patch, steps};
    pub use crate::mesh::{Sampler, Samples, Tessellation};
    pub use crate::model::{Editor, Model};
    pub use crate::scene::{Edit, Item, Scene};
    pub use crate::stitch::{Method, Policy};
    pub use crate::synthetic::*;
    pub use crate::topology::Patches;
}
