//! Geometry on the GPU. It becomes `f32` here, relative to the model's centre and in units of its
//! size.

use super::gpu::Gpu;
use super::stroke::{Stroke, Strokes};
use crate::geometry::{Axis, Patch, Side};
use crate::ids::Id;
use crate::mesh::{PatchMesh, Vertex};
use crate::model::Model;
use crate::topology::{ElementId, Patches};
use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use wgpu::BufferUsages;

/// Texels in a row of the texture of nets, as `shaders/patch.wgsl` expects.
const NET_WIDTH: usize = 1024;
/// How far past an edge a pixel may be evaluated, since a triangle's side cuts across the true
/// edge.
const OVERREACH: f32 = 0.15;
/// How near to a pole a pixel may be evaluated in `f32`.
const POLE_MARGIN: f32 = 1e-3;

/// The frame of coordinates on the GPU.
#[derive(Clone, Copy, PartialEq)]
pub struct Space {
    pub centre: DVec3,
    pub unit: f64,
}

impl Space {
    /// A point as the GPU takes it.
    pub fn point(self, point: DVec3) -> [f32; 3] {
        ((point - self.centre) / self.unit).as_vec3().into()
    }
}

/// A vertex as the shaders read it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct GpuVertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    owner: [i32; 3],
}

impl GpuVertex {
    pub const ATTRIBUTES: [wgpu::VertexAttribute; 4] =
        wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Sint32x3];

    fn new(vertex: &Vertex, owner: [i32; 3], space: Space) -> Self {
        Self {
            position: space.point(vertex.position),
            normal: vertex.normal.into(),
            uv: vertex.uv,
            owner,
        }
    }
}

/// A stroke as the shaders read it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Instance {
    ends: [[f32; 3]; 2],
    colour: [u8; 4],
    width: f32,
    style: u32,
}

impl Instance {
    pub const ATTRIBUTES: [wgpu::VertexAttribute; 5] = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 3 => Float32, 4 => Uint32];
}

/// What some polygons are, which decides their colour. In the order of the constants in `shaders/surface.wgsl`.
#[derive(Clone, Copy)]
pub enum Polygons {
    Alone,
    BesideSurfaces,
    Cap,
}

/// One draw's worth of triangles.
pub struct Run {
    pub corners: wgpu::Buffer,
    pub triangles: wgpu::Buffer,
    pub edges: Option<wgpu::Buffer>,
}

impl Run {
    fn new(gpu: &Gpu, corners: &[GpuVertex], indices: &[u32], wireframe: bool) -> Self {
        let edges = || {
            indices
                .chunks_exact(3)
                .flat_map(|t| [t[0], t[1], t[1], t[2], t[2], t[0]])
                .collect::<Vec<_>>()
        };
        Self {
            corners: gpu.buffer(corners, BufferUsages::VERTEX),
            triangles: gpu.buffer(indices, BufferUsages::INDEX),
            edges: wireframe.then(|| gpu.buffer(&edges(), BufferUsages::INDEX)),
        }
    }

    /// The runs of some triangles, which have three corners each.
    pub fn of_polygons(
        gpu: &Gpu,
        corners: &[Vertex],
        kind: Polygons,
        space: Space,
        wireframe: bool,
    ) -> Vec<Self> {
        let run = |vertices: &[Vertex]| {
            let corners: Vec<_> = vertices
                .iter()
                .map(|vertex| GpuVertex::new(vertex, [kind as i32, -1, 0], space))
                .collect();
            Self::new(
                gpu,
                &corners,
                &(0..corners.len() as u32).collect::<Vec<_>>(),
                wireframe,
            )
        };
        corners
            .chunks(gpu.capacity::<GpuVertex>() / 3 * 3)
            .map(run)
            .collect()
    }
}

/// A patch as `shaders/patch.wgsl` reads it.
fn record(patch: &Patch, flip: bool, gap: f64, space: Space) -> Vec<[f32; 4]> {
    let net = Axis::BOTH
        .into_iter()
        .fold(patch.bezier_form(), |net, axis| {
            if net.degrees[axis as usize] < 2 {
                net.elevated(axis, 2)
            } else {
                net
            }
        });
    let [x, y, z] = space.point(net.origin);
    let [m, n] = net.degrees.map(|degree| degree as f32);
    let [warp_u, warp_v] = Axis::each(|axis| f32::from(!patch.basis(axis, 0).is_polynomial()));
    // A polynomial of high degree runs wild sooner outside its domain.
    let overreach = OVERREACH * (4.0 / m.max(n)).min(1.0);
    let [u0, u1, v0, v1] = Side::ALL.map(|edge| {
        if patch.is_collapsed(edge, gap) {
            -POLE_MARGIN
        } else {
            overreach
        }
    });
    let head = [
        [x, y, z, if flip { -1.0 } else { 1.0 }],
        [m, n, warp_u, warp_v],
        [-u0, -v0, 1.0 + u1, 1.0 + v1],
    ];
    let points = net.offsets().zip(&net.points).map(|(p, h)| {
        (p / space.unit)
            .extend(h.w / net.points[0].w)
            .as_vec4()
            .into()
    });
    head.into_iter().chain(points).collect()
}

/// The triangles and nets of a range of elements.
pub struct GpuPatches {
    pub runs: Vec<Run>,
    pub nets: wgpu::BindGroup,
    /// The most texels that one exact pixel reads.
    pub largest_net: usize,
}

/// How to upload surfaces.
#[derive(Clone, Copy)]
pub struct Upload<'a> {
    pub gpu: &'a Gpu,
    pub layout: &'a wgpu::BindGroupLayout,
    pub space: Space,
    pub wireframe: bool,
}

/// The surfaces that share one texture of nets, on their way to the GPU.
#[derive(Default)]
struct Load {
    runs: Vec<Run>,
    texels: Vec<[f32; 4]>,
    largest_net: usize,
    /// Those of the run that is being filled.
    corners: Vec<GpuVertex>,
    indices: Vec<u32>,
}

/// A colour as the shaders read it. It is never zero.
fn packed([red, green, blue]: [u8; 3]) -> i32 {
    i32::from_le_bytes([red, green, blue, 255])
}

impl Load {
    fn end_run(&mut self, upload: Upload) {
        if !self.indices.is_empty() {
            self.runs.push(Run::new(
                upload.gpu,
                &self.corners,
                &self.indices,
                upload.wireframe,
            ));
        }
        self.corners.clear();
        self.indices.clear();
    }

    /// Adds a patch, with the two numbers that give its colour.
    fn add(
        &mut self,
        net: &[[f32; 4]],
        mesh: &PatchMesh,
        [number, paint]: [i32; 2],
        upload: Upload,
    ) {
        let owner = [self.texels.len() as i32, number, paint];
        self.texels.extend(net);
        self.largest_net = self.largest_net.max(net.len());
        let most = upload.gpu.capacity::<GpuVertex>() - 3;
        let mut numbers = vec![u32::MAX; mesh.vertices.len()];
        for triangle in &mesh.triangles {
            if self.corners.len() > most || self.indices.len() > 4 * most {
                self.end_run(upload);
                numbers.fill(u32::MAX);
            }
            for vertex in triangle.map(|vertex| vertex as usize) {
                if numbers[vertex] == u32::MAX {
                    numbers[vertex] = self.corners.len() as u32;
                    self.corners
                        .push(GpuVertex::new(&mesh.vertices[vertex], owner, upload.space));
                }
                self.indices.push(numbers[vertex]);
            }
        }
    }

    fn finish(mut self, upload: Upload) -> GpuPatches {
        self.end_run(upload);
        let Upload { gpu, layout, .. } = upload;
        let length = self.texels.len().max(1).next_multiple_of(NET_WIDTH);
        self.texels.resize(length, [0.0; 4]);
        let table = gpu.table(&self.texels, NET_WIDTH, wgpu::TextureFormat::Rgba32Float);
        let entries = &[wgpu::BindGroupEntry {
            binding: 0,
            resource: wgpu::BindingResource::TextureView(&table),
        }];
        GpuPatches {
            runs: self.runs,
            largest_net: self.largest_net,
            nets: gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries,
            }),
        }
    }
}

impl Upload<'_> {
    /// Uploads the surfaces among some elements, with as many textures as their nets need. A `tint`
    /// takes the place of their own colours.
    pub fn surfaces(
        self,
        model: &Model,
        members: impl Iterator<Item = ElementId>,
        tint: Option<[u8; 3]>,
    ) -> Vec<GpuPatches> {
        let scene = &model.scene;
        let most_texels = NET_WIDTH * self.gpu.largest_side() as usize;
        let (mut all, mut load) = (Vec::new(), Load::default());
        for id in members.filter(|&id| !model.derived[id].mesh.triangles.is_empty()) {
            let net = record(
                scene.patch(id),
                model.is_flipped(id),
                model.tolerance.gap,
                self.space,
            );
            if load.texels.len() + net.len() > most_texels {
                all.push(std::mem::take(&mut load).finish(self));
            }
            // The spans of one face have one colour.
            let first_span = scene.elements_of(&scene.item_of(id))[0];
            let number = tint.map_or(first_span.index() as i32, packed);
            let paint = scene.colour_of(id).map_or(0, |paint| packed(paint.bytes()));
            load.add(&net, &model.derived[id].mesh, [number, paint], self);
        }
        all.push(load.finish(self));
        all
    }
}

/// The strokes that surfaces hide, and those that they do not.
#[derive(Default)]
pub struct Lines(pub [Vec<wgpu::Buffer>; 2]);

impl Lines {
    /// Uploads some strokes.
    pub fn new(gpu: &Gpu, strokes: &Strokes, space: Space) -> Self {
        let instance = |&Stroke { ends, pen }: &Stroke| Instance {
            ends: ends.map(|end| space.point(end)),
            colour: pen.colour,
            width: pen.width,
            style: pen.style as u32,
        };
        Self([false, true].map(|on_top| {
            let instances: Vec<_> = strokes
                .all
                .iter()
                .filter(|stroke| stroke.pen.on_top == on_top)
                .map(instance)
                .collect();
            instances
                .chunks(gpu.capacity::<Instance>())
                .map(|run| gpu.buffer(run, BufferUsages::VERTEX))
                .collect()
        }))
    }
}
