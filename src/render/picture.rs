//! Draws a picture of any size, tile by tile, and writes it as PNG.

use super::figure::{Figure, is_drawing};
use super::frame::Tile;
use super::gpu::{COLOUR, Gpu};
use super::legend;
use super::look::Look;
use super::renderer::Renderer;
use super::target::Target;
use crate::error::Error;
use crate::formats;
use std::borrow::BorrowMut;
use std::io::{self, Write};
use std::path::Path;

/// The side of a tile in pixels, which keeps its multisampled targets near 100 MiB.
const TILE: u32 = 2048;
/// egui needs a texture of this side for its letters.
const LETTER_ATLAS: u32 = 1024;

/// Draws what egui made of a frame over what `view` holds, or over `clear`.
pub fn paint_egui(
    gpu: &Gpu,
    painter: &mut egui_wgpu::Renderer,
    (context, mut output): (&egui::Context, egui::FullOutput),
    (view, size): (&wgpu::TextureView, [u32; 2]),
    clear: Option<wgpu::Color>,
) {
    let screen = egui_wgpu::ScreenDescriptor {
        size_in_pixels: size,
        pixels_per_point: output.pixels_per_point,
    };
    for (id, deltas) in output.textures_delta.set.drain() {
        deltas
            .iter()
            .for_each(|delta| painter.update_texture(&gpu.device, &gpu.queue, id, delta));
    }
    let shapes = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    painter.update_buffers(&gpu.device, &gpu.queue, &mut encoder, &shapes, &screen);
    let ops = wgpu::Operations {
        load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear),
        store: wgpu::StoreOp::Store,
    };
    let color_attachments = &[Some(wgpu::RenderPassColorAttachment {
        view,
        resolve_target: None,
        ops,
        depth_slice: None,
    })];
    let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments,
        ..Default::default()
    });
    painter.render(&mut pass.forget_lifetime(), &shapes, &screen);
    gpu.queue.submit([encoder.finish()]);
    output
        .textures_delta
        .free
        .drain()
        .for_each(|id| painter.free_texture(&id));
}

/// A target's rows as RGBA, and the bytes from one row to the next.
fn read_back(gpu: &Gpu, target: &Target) -> Result<(Vec<u8>, usize), Error> {
    let stride = (4 * target.size[0]).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let size = u64::from(stride * target.size[1]);
    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
    let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    });
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(stride),
        rows_per_image: None,
    };
    encoder.copy_texture_to_buffer(
        target.texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout,
        },
        target.texture.size(),
    );
    gpu.queue.submit([encoder.finish()]);
    gpu.health()?;
    buffer.map_async(wgpu::MapMode::Read, .., |_| {});
    gpu.device
        .poll(wgpu::PollType::wait_indefinitely())
        .map_err(|error| Gpu::failure(&error.to_string()))?;
    gpu.health()?;
    let bytes = buffer
        .get_mapped_range(..)
        .map_err(|error| Gpu::failure(&error.to_string()))?
        .to_vec();
    Ok((bytes, stride as usize))
}

fn colour_type(look: &Look) -> png::ColorType {
    look.background
        .colour()
        .map_or(png::ColorType::Rgba, |_| png::ColorType::Rgb)
}

/// A pixel as PNG holds it. Blending leaves its colour multiplied by its opacity.
fn straight(rgba: &[u8]) -> [u8; 4] {
    let own = |channel: u8| match rgba[3] {
        0 | 255 => channel,
        alpha => (255 * u32::from(channel) / u32::from(alpha)).min(255) as u8,
    };
    [own(rgba[0]), own(rgba[1]), own(rgba[2]), rgba[3]]
}

/// Paints the legend with no window.
struct Lettering {
    context: egui::Context,
    painter: egui_wgpu::Renderer,
}

impl Lettering {
    fn new(gpu: &Gpu) -> Self {
        Self {
            context: egui::Context::default(),
            painter: egui_wgpu::Renderer::new(&gpu.device, COLOUR, Default::default()),
        }
    }

    /// Paints the part of the legend that falls on one tile.
    fn paint(
        &mut self,
        gpu: &Gpu,
        figure: &Figure,
        target: &Target,
        tile: Tile,
    ) -> Result<(), Error> {
        let Figure {
            subject,
            look,
            camera,
            marks,
            ..
        } = figure;
        let points = |[x, y]: [u32; 2]| egui::vec2(x as f32, y as f32) / tile.density;
        let atlas = TILE.min(gpu.largest_side()).max(LETTER_ATLAS);
        let mut input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(
                egui::Pos2::ZERO,
                points(target.size),
            )),
            max_texture_side: Some(atlas as usize),
            ..Default::default()
        };
        let viewport = input.viewports.entry(input.viewport_id).or_default();
        viewport.native_pixels_per_point = Some(tile.density);
        let whole =
            egui::Rect::from_min_size((-points(tile.corner)).to_pos2(), points(tile.picture));
        let output = self.context.run_ui(input, |ui| {
            if look.overlays.legend {
                legend::paint(ui.painter(), whole, subject, look);
            }
            legend::paint_labels(
                ui.painter(),
                whole,
                camera,
                legend::labels(subject, look, marks),
            );
            legend::paint_variation(ui.painter(), whole, subject, look);
            legend::paint_caveat(ui.painter(), whole, subject);
        });
        gpu.health()?;
        paint_egui(
            gpu,
            &mut self.painter,
            (&self.context, output),
            (&target.view, target.size),
            None,
        );
        Ok(())
    }
}

impl Renderer {
    /// Gives `take` the picture, some rows at a time, from the top. It is RGB, or with no
    /// background RGBA.
    pub fn picture(&mut self, figure: &Figure, mut take: impl FnMut(&[u8])) -> Result<(), Error> {
        let &Figure {
            ref subject,
            ref look,
            ref camera,
            ref marks,
            size,
        } = figure;
        // A tile is read back through one buffer, whose rows are a multiple of 64 pixels.
        let in_one_buffer = self.gpu.capacity::<u32>().isqrt() as u32 / 64 * 64;
        let side = TILE.min(self.gpu.largest_side()).min(in_one_buffer);
        let target = Target::new(&self.gpu, size.map(|length| length.min(side)));
        let has_letters = look.overlays.legend
            || subject.caveat.is_some()
            || subject.variation.is_some()
            || !marks.labels.is_empty();
        let mut lettering = has_letters.then(|| Lettering::new(&self.gpu));
        let [width, height] = size;
        let channels = colour_type(look).samples();
        let row_bytes = channels * width as usize;
        for top in (0..height).step_by(side as usize) {
            let mut band = vec![0; row_bytes * side.min(height - top) as usize];
            for left in (0..width).step_by(side as usize) {
                let tile = Tile {
                    picture: size,
                    corner: [left, top],
                    density: legend::density(size),
                };
                self.draw(subject, look, camera, marks, &target, tile);
                if let Some(lettering) = &mut lettering {
                    lettering.paint(&self.gpu, figure, &target, tile)?;
                }
                let (pixels, stride) = read_back(&self.gpu, &target)?;
                for (row, rgba) in band
                    .chunks_exact_mut(row_bytes)
                    .zip(pixels.chunks_exact(stride))
                {
                    let in_tile = row[channels * left as usize..]
                        .chunks_exact_mut(channels)
                        .take(side as usize);
                    for (to, from) in in_tile.zip(rgba.chunks_exact(4)) {
                        to.copy_from_slice(&straight(from)[..channels]);
                    }
                }
            }
            take(&band);
        }
        Ok(())
    }

    /// Writes the picture as PNG while it is drawn, so that a large one is never whole in memory. A failure to draw is
    /// the source of the error.
    pub fn encode(&mut self, figure: &Figure, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, figure.size[0], figure.size[1]);
        encoder.set_color(colour_type(&figure.look));
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        let mut streamed = Ok(());
        let drawn = self.picture(figure, |band| {
            if streamed.is_ok() {
                streamed = stream.write_all(band);
            }
        });
        drawn.map_err(io::Error::other).and(streamed)?;
        stream.finish()?;
        Ok(writer.finish()?)
    }
}

impl Figure {
    /// Writes it in the format of a path, with no window.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.write(path, || Gpu::headless().map(Renderer::new))
    }

    /// Writes it in the format of a path. Only PNG asks for a renderer.
    pub fn write<R: BorrowMut<Renderer>>(
        &self,
        path: &Path,
        renderer: impl FnOnce() -> Result<R, Error>,
    ) -> Result<(), Error> {
        if is_drawing(path)? {
            return self.drawing()?.save(path);
        }
        let (mut renderer, mut failure) = (renderer()?, None);
        let written = formats::replace(path, |out| {
            let encoded = renderer.borrow_mut().encode(self, out);
            encoded.inspect_err(|error| {
                failure = error
                    .get_ref()
                    .and_then(|source| source.downcast_ref::<Error>())
                    .cloned()
            })
        });
        failure.map_or(written, Err)
    }
}
