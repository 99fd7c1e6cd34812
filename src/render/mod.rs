//! Draws a scene to a texture with wgpu. Nothing here knows of a window.

mod batch;
mod camera;
pub mod combs;
mod cut;
mod figure;
mod frame;
mod gpu;
pub mod legend;
mod look;
mod marks;
mod picture;
mod pipelines;
mod ray;
mod reference;
mod renderer;
pub mod sight;
pub mod stroke;
mod subject;
mod target;
#[cfg(test)]
mod tests;
mod variation;
pub mod zoom;

pub use camera::{Bearing, Camera, StandardView};
pub use cut::{Clip, Cut};
pub use figure::{Figure, LONGEST_SIDE, is_drawing};
pub use frame::Tile;
pub use gpu::Gpu;
pub use look::{Background, Look, Mode, Overlays};
pub use marks::{Marks, WORST};
pub use picture::paint_egui;
pub use ray::{Ray, Scenery};
pub use reference::Reference;
pub use renderer::Renderer;
pub use subject::{Hidden, Subject};
pub use target::Target;
pub use variation::{Variation, Varying};
