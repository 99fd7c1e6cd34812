//! The window's surface, and all else that belongs to one graphics device.

use super::app::Shot;
use crate::error::Error;
use crate::render::{Gpu, Renderer, Target, Tile};
use crate::viewer::view::View;
use std::sync::Arc;
use std::time::Instant;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

/// Everything that is lost with the device.
pub struct Graphics {
    surface: wgpu::Surface<'static>,
    /// Its size is zero while the surface needs configuring.
    configuration: wgpu::SurfaceConfiguration,
    pub renderer: Renderer,
    pub painter: egui_wgpu::Renderer,
    pub target: Target,
    pub picture: egui::TextureId,
    /// What the target holds, and of which reading of a file.
    drawn: Option<(Shot, u64)>,
    pub made: Instant,
}

impl Graphics {
    /// Finds a device that can draw on the window.
    pub fn new(window: &Arc<Window>, event_loop: &ActiveEventLoop) -> Result<Self, Error> {
        let describe = || {
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(
                event_loop.owned_display_handle(),
            ))
        };
        let (gpu, surface) = Gpu::find(describe, |instance| {
            Some(instance.create_surface(window.clone()))
        })?;
        let configured = surface
            .and_then(|surface| Some((surface.get_default_config(&gpu.adapter, 0, 0)?, surface)));
        let (mut configuration, surface) =
            configured.ok_or_else(|| Gpu::failure("it cannot draw on this window"))?;
        configuration.format = egui_wgpu::preferred_framebuffer_format(
            &surface.get_capabilities(&gpu.adapter).formats,
        )
        .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let mut painter = egui_wgpu::Renderer::new(
            &gpu.device,
            configuration.format,
            egui_wgpu::RendererOptions {
                dithering: false,
                ..Default::default()
            },
        );
        let target = Target::new(&gpu, [1, 1]);
        let picture =
            painter.register_native_texture(&gpu.device, &target.view, wgpu::FilterMode::Nearest);
        Ok(Self {
            surface,
            configuration,
            renderer: Renderer::new(gpu),
            painter,
            target,
            picture,
            drawn: None,
            made: Instant::now(),
        })
    }

    /// Draws the scene again, unless only the panels changed.
    pub fn update_picture(&mut self, view: &View, shot: Shot, density: f32) {
        let gpu = &self.renderer.gpu;
        let size = [shot.size.x, shot.size.y]
            .map(|side| ((side * density).round() as u32).clamp(1, gpu.largest_side()));
        let is_resized = size != self.target.size;
        if is_resized {
            self.target = Target::new(gpu, size);
            self.painter.update_egui_texture_from_wgpu_texture(
                &gpu.device,
                &self.target.view,
                wgpu::FilterMode::Nearest,
                self.picture,
            );
        }
        if self
            .drawn
            .as_ref()
            .is_some_and(|drawn| drawn.1 != view.state.readings)
        {
            self.renderer.forget();
        }
        if is_resized || self.drawn.as_ref().is_none_or(|drawn| drawn.0 != shot) {
            self.renderer.draw(
                view.subject(),
                &shot.look,
                &shot.camera,
                &shot.marks,
                &self.target,
                Tile {
                    picture: size,
                    corner: [0, 0],
                    density,
                },
            );
            self.drawn = Some((shot, view.state.readings));
        }
    }

    /// `None` if there is nothing to draw on just now.
    pub fn acquire(
        &mut self,
        window: &Window,
        size: [u32; 2],
    ) -> Result<Option<wgpu::SurfaceTexture>, Error> {
        use wgpu::CurrentSurfaceTexture::*;
        for _ in 0..2 {
            if [self.configuration.width, self.configuration.height] != size {
                [self.configuration.width, self.configuration.height] = size;
                self.surface
                    .configure(&self.renderer.gpu.device, &self.configuration);
            }
            self.renderer.gpu.health()?;
            match self.surface.get_current_texture() {
                Success(texture) | Suboptimal(texture) => return Ok(Some(texture)),
                Occluded => return Ok(None),
                Outdated | Timeout => self.configuration.width = 0,
                Lost | Validation => return Err(Gpu::failure("the window's surface was lost")),
            }
        }
        window.request_redraw();
        Ok(None)
    }
}
