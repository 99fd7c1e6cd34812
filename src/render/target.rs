//! Textures to draw on.

use super::gpu::{COLOUR, DEPTH, Gpu};
use super::look::Background;
use std::ops::Range;
use wgpu::TextureUsages;

/// A picture, with its samples and depths.
pub struct Target {
    pub size: [u32; 2],
    pub texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
}

impl Target {
    /// Textures of a size in pixels.
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let texture = gpu.texture(
            size,
            COLOUR,
            1,
            TextureUsages::RENDER_ATTACHMENT
                | TextureUsages::TEXTURE_BINDING
                | TextureUsages::COPY_SRC,
        );
        let attachment = |format| {
            gpu.texture(size, format, gpu.samples, TextureUsages::RENDER_ATTACHMENT)
                .create_view(&Default::default())
        };
        let view = texture.create_view(&Default::default());
        Self {
            size,
            texture,
            view,
            multisampled: (gpu.samples > 1).then(|| attachment(COLOUR)),
            depth: attachment(DEPTH),
        }
    }

    /// Begins to draw on some rows. The first rows clear the target, and the last complete it.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        rows: Range<u32>,
        background: Background,
    ) -> wgpu::RenderPass<'a> {
        let clear = background
            .colour()
            .map_or(wgpu::Color::TRANSPARENT, |colour| {
                let [r, g, b] = colour.map(|channel| f64::from(channel) / 255.0);
                wgpu::Color { r, g, b, a: 1.0 }
            });
        let load = match rows.start {
            0 => wgpu::LoadOp::Clear(clear),
            _ => wgpu::LoadOp::Load,
        };
        let resolves = self.multisampled.is_some() && rows.end == self.size[1];
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.multisampled.as_ref().unwrap_or(&self.view),
                resolve_target: resolves.then_some(&self.view),
                ops: wgpu::Operations {
                    load,
                    store: wgpu::StoreOp::Store,
                },
                depth_slice: None,
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_scissor_rect(0, rows.start, self.size[0], rows.end - rows.start);
        pass
    }
}
