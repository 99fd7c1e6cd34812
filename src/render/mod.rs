//! Draws a scene to a texture with wgpu. Nothing here knows of a window.

mod batch;
mod camera;
mod gpu;
pub mod legend;
mod look;
mod picture;
mod pipelines;
mod reference;
mod renderer;
pub mod stroke;
mod subject;
mod target;
#[cfg(test)]
mod tests;

pub use camera::{Camera, StandardView};
pub use gpu::Gpu;
pub use look::{Look, Mode, Overlays};
pub use picture::paint_egui;
pub use renderer::{Renderer, Tile};
pub use subject::{Hidden, Subject};
pub use target::Target;
