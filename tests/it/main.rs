//! Tests of the program as its users run it.

mod alike;
mod cad;
mod commands;
mod faults;
mod first_release;
mod fitting;
mod layers;
mod library;
mod mending;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod modelling;
#[cfg(feature = "viewer")]
mod pictures;
mod real_files;
mod review;
mod shaping;
mod solids;
mod stitching;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod xvfb;
