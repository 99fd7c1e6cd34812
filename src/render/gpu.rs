//! Finds an adapter, and knows what it can do.

use crate::error::Error;
use std::sync::{Arc, OnceLock};

pub const COLOUR: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// No cap goes below what the table of nets and one tile of a picture need.
const LEAST_SIDE: u64 = 1024;
const LEAST_BUFFER: u64 = 4 << 20;
/// Larger data is cut into buffers of this many bytes, which every driver can find room for.
const LARGEST_BUFFER: u64 = 64 << 20;

const INSTALL: &str = "install your graphics driver, or a software one: \
    `sudo apt install mesa-vulkan-drivers` on Debian and Ubuntu, \
    `sudo dnf install mesa-vulkan-drivers` on Fedora. \
    Every command but `view` and `render` works without";

/// The kinds of adapter, best first. GL calls most hardware `Other`.
const RANKS: [wgpu::DeviceType; 5] = [
    wgpu::DeviceType::DiscreteGpu,
    wgpu::DeviceType::IntegratedGpu,
    wgpu::DeviceType::Other,
    wgpu::DeviceType::VirtualGpu,
    wgpu::DeviceType::Cpu,
];

fn rank(adapter: &wgpu::Adapter) -> usize {
    let kind = adapter.get_info().device_type;
    RANKS.iter().take_while(|&&better| better != kind).count()
}

/// A graphics device. Copies are the same device.
#[derive(Clone)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// 4, or 1 without multisampling.
    pub samples: u32,
    fault: Arc<OnceLock<String>>,
}

/// A user's caps on what a driver claims and cannot do.
pub(super) struct Caps {
    pub texture_side: u64,
    pub buffer_bytes: u64,
    pub samples: u64,
}

impl Caps {
    fn from_environment() -> Self {
        let cap = |variable| {
            let text = std::env::var(variable).unwrap_or_default();
            text.parse().unwrap_or(u64::MAX)
        };
        Self {
            texture_side: cap("SEAMLINE_MAX_TEXTURE"),
            buffer_bytes: cap("SEAMLINE_MAX_BUFFER"),
            samples: cap("SEAMLINE_MAX_SAMPLES"),
        }
    }
}

impl Gpu {
    /// A device that needs no window.
    pub fn headless() -> Result<Self, Error> {
        Self::find(
            wgpu::InstanceDescriptor::new_without_display_handle_from_env,
            |_| None,
        )
        .map(|(gpu, _)| gpu)
    }

    /// Takes the best adapter that opens. `surface` makes what it must draw on, if anything.
    pub fn find(
        describe: impl Fn() -> wgpu::InstanceDescriptor,
        surface: impl Fn(
            &wgpu::Instance,
        ) -> Option<Result<wgpu::Surface<'static>, wgpu::CreateSurfaceError>>,
    ) -> Result<(Self, Option<wgpu::Surface<'static>>), Error> {
        let best_of = |backends: wgpu::Backends, to_beat: usize| {
            let mut descriptor = describe();
            descriptor.backends &= backends;
            let instance = wgpu::Instance::new(descriptor);
            let surface = surface(&instance).transpose().ok()?;
            let mut adapters = pollster::block_on(instance.enumerate_adapters(backends));
            adapters.retain(|adapter| {
                rank(adapter) < to_beat
                    && surface
                        .as_ref()
                        .is_none_or(|surface| adapter.is_surface_supported(surface))
            });
            adapters.sort_by_key(rank);
            let open = |adapter| Self::open(adapter, Caps::from_environment());
            Some((adapters.into_iter().find_map(open)?, surface))
        };
        // GL takes time to start, and is asked only if it might be the one way to the hardware.
        let found = match best_of(wgpu::Backends::PRIMARY, RANKS.len()) {
            Some(found) if !found.0.is_software() => Some(found),
            Some(found) => best_of(wgpu::Backends::GL, rank(&found.0.adapter)).or(Some(found)),
            None => best_of(wgpu::Backends::GL, RANKS.len()),
        };
        found.ok_or_else(|| {
            Error::new(
                "there is no graphics adapter to draw with, for Vulkan or for GL",
                INSTALL,
            )
        })
    }

    pub(super) fn open(adapter: wgpu::Adapter, caps: Caps) -> Option<Self> {
        let mut limits = adapter.limits();
        limits.max_texture_dimension_2d =
            caps.texture_side
                .max(LEAST_SIDE)
                .min(limits.max_texture_dimension_2d.into()) as u32;
        limits.max_buffer_size = caps
            .buffer_bytes
            .max(LEAST_BUFFER)
            .min(limits.max_buffer_size);
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            required_limits: limits,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request).ok()?;
        let fault = Arc::new(OnceLock::new());
        let on_error = fault.clone();
        let on_loss = fault.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            drop(on_error.set(error.to_string()))
        }));
        device.set_device_lost_callback(move |_, message| {
            drop(on_loss.set(format!("the device was lost. {message}")))
        });
        let multisamples = [COLOUR, DEPTH].iter().all(|&format| {
            adapter
                .get_texture_format_features(format)
                .flags
                .sample_count_supported(4)
        });
        Some(Self {
            adapter,
            device,
            queue,
            samples: if multisamples && caps.samples >= 4 {
                4
            } else {
                1
            },
            fault,
        })
    }

    /// An error if the device was lost, or refused a command. It is of no further use then.
    pub fn health(&self) -> Result<(), Error> {
        self.fault
            .get()
            .map_or(Ok(()), |fault| Err(Self::failure(fault)))
    }

    /// The error of a device that has failed.
    pub fn failure(why: &str) -> Error {
        Error::new(
            format!("the graphics adapter failed: {}", why.trim()),
            "try a coarser mesh or a smaller picture, or set WGPU_BACKEND=gl",
        )
    }

    /// Whether it draws on the CPU.
    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    /// The most pixels along a side of a texture.
    pub fn largest_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// How many items to put in one buffer.
    pub fn capacity<T>(&self) -> usize {
        self.device.limits().max_buffer_size.min(LARGEST_BUFFER) as usize / size_of::<T>()
    }

    /// Filled through the queue, because mapping a buffer of a lost device would panic.
    pub fn buffer<T: bytemuck::Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let size = size_of_val(items) as u64;
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        });
        self.queue
            .write_buffer(&buffer, 0, bytemuck::cast_slice(items));
        buffer
    }

    /// An empty texture.
    pub fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        sample_count: u32,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        })
    }

    /// A texture that a shader reads as a table. `texels` fills whole rows.
    pub fn table<T: bytemuck::Pod>(
        &self,
        texels: &[T],
        width: usize,
        format: wgpu::TextureFormat,
    ) -> wgpu::TextureView {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = self.texture(
            [width as u32, (texels.len() / width) as u32],
            format,
            1,
            usage,
        );
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some((width * size_of::<T>()) as u32),
            rows_per_image: None,
        };
        self.queue.write_texture(
            texture.as_image_copy(),
            bytemuck::cast_slice(texels),
            layout,
            texture.size(),
        );
        texture.create_view(&Default::default())
    }
}
