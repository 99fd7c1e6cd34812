//! The shaders, and the pipelines made of them. Each is compiled when it is first used.

use super::batch::{GpuVertex, Instance};
use super::gpu::{COLOUR, DEPTH, Gpu};
use std::cell::OnceCell;
use wgpu::PrimitiveTopology::{LineList, TriangleList, TriangleStrip};

pub const SOURCE: &str = concat!(
    include_str!("../../shaders/frame.wgsl"),
    include_str!("../../shaders/patch.wgsl"),
    include_str!("../../shaders/shade.wgsl"),
    include_str!("../../shaders/surface.wgsl"),
    include_str!("../../shaders/stroke.wgsl"),
);

/// One kind of drawing.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Exact,
    Interpolated,
    Polygons,
    Faded,
    Wires,
    Strokes,
    StrokesOnTop,
}

/// The layouts of the bind groups, and a pipeline for each pass.
pub struct Pipelines {
    pub frame: wgpu::BindGroupLayout,
    pub nets: wgpu::BindGroupLayout,
    module: wgpu::ShaderModule,
    /// Each without the clip plane, and with it.
    compiled: [[OnceCell<wgpu::RenderPipeline>; 2]; 7],
}

impl Pipelines {
    /// Compiles the shaders, and no pipeline yet.
    pub fn new(gpu: &Gpu) -> Self {
        let entry = |binding, ty| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty,
            count: None,
        };
        let layout = |entries: &[_]| {
            gpu.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                    label: None,
                    entries,
                })
        };
        let uniform = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let sample_type = wgpu::TextureSampleType::Float { filterable: false };
        let table = wgpu::BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        Self {
            frame: layout(&[entry(0, uniform), entry(1, table)]),
            nets: layout(&[entry(0, table)]),
            module: gpu
                .device
                .create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: None,
                    source: wgpu::ShaderSource::Wgsl(SOURCE.into()),
                }),
            compiled: Default::default(),
        }
    }

    /// The pipeline of a pass, which heeds the clip plane if it `cuts`.
    pub fn get(&self, gpu: &Gpu, pass: Pass, cuts: bool) -> &wgpu::RenderPipeline {
        self.compiled[pass as usize][usize::from(cuts)]
            .get_or_init(|| self.compile(gpu, pass, cuts))
    }

    fn compile(&self, gpu: &Gpu, pass: Pass, cuts: bool) -> wgpu::RenderPipeline {
        let options = wgpu::PipelineCompilationOptions {
            constants: &[("CUTS", f64::from(cuts))],
            ..Default::default()
        };
        let (vertex, fragment, topology) = match pass {
            Pass::Exact => ("plain_vertex", "exact_fragment", TriangleList),
            Pass::Interpolated => ("interpolated_vertex", "interpolated_fragment", TriangleList),
            Pass::Polygons => ("plain_vertex", "polygon_fragment", TriangleList),
            Pass::Faded => ("faded_vertex", "faded_fragment", TriangleList),
            Pass::Wires => ("wire_vertex", "wire_fragment", LineList),
            Pass::Strokes | Pass::StrokesOnTop => {
                ("stroke_vertex", "stroke_fragment", TriangleStrip)
            }
        };
        let (stride, step_mode, attributes) = match topology {
            TriangleStrip => (
                size_of::<Instance>(),
                wgpu::VertexStepMode::Instance,
                &Instance::ATTRIBUTES[..],
            ),
            _ => (
                size_of::<GpuVertex>(),
                wgpu::VertexStepMode::Vertex,
                &GpuVertex::ATTRIBUTES[..],
            ),
        };
        let groups = [Some(&self.frame), Some(&self.nets)];
        let bind_group_layouts = &groups[..if matches!(pass, Pass::Exact | Pass::Interpolated) {
            2
        } else {
            1
        }];
        let layout = gpu
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts,
                immediate_size: 0,
            });
        let is_solid = topology == TriangleList && pass != Pass::Faded;
        let target = wgpu::ColorTargetState {
            blend: (!is_solid).then_some(wgpu::BlendState::ALPHA_BLENDING),
            ..COLOUR.into()
        };
        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(fragment),
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module: &self.module,
                    entry_point: Some(vertex),
                    compilation_options: options.clone(),
                    buffers: &[Some(wgpu::VertexBufferLayout {
                        array_stride: stride as u64,
                        step_mode,
                        attributes,
                    })],
                },
                fragment: Some(wgpu::FragmentState {
                    module: &self.module,
                    entry_point: Some(fragment),
                    compilation_options: options.clone(),
                    targets: &[Some(target)],
                }),
                primitive: wgpu::PrimitiveState {
                    topology,
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(is_solid),
                    depth_compare: Some(if pass == Pass::StrokesOnTop {
                        wgpu::CompareFunction::Always
                    } else {
                        wgpu::CompareFunction::Greater
                    }),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: gpu.samples,
                    ..Default::default()
                },
                multiview_mask: None,
                cache: None,
            })
    }
}
