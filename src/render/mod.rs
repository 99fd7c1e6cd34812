//! Draws a scene to a texture with wgpu. Nothing here knows of a window.

mod batch;
mod camera;
mod figure;
mod gpu;
pub mod legend;
mod look;
mod movement;
mod picture;
mod pipelines;
mod reference;
mod renderer;
pub mod stroke;
mod subject;
mod target;
#[cfg(test)]
mod tests;
mod variation;

pub use camera::{Bearing, Camera, StandardView};
pub use figure::{Figure, LONGEST_SIDE, is_drawing};
pub use gpu::Gpu;
pub use look::{Background, Look, Mode, Overlays};
pub use picture::paint_egui;
pub use renderer::{Renderer, Tile};
pub use subject::{Hidden, Subject};
pub use target::Target;
pub use variation::{Variation, Varying};
