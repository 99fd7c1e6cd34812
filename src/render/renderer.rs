//! Keeps a subject on the GPU, uploading only what changed, and draws it.

use super::batch::{GpuPatches, Instance, Lines, Run, Space, Upload};
use super::camera::Camera;
use super::gpu::{COLOUR, Gpu};
use super::look::{Background, Look, Mode, Overlays};
use super::pipelines::{Frame, Pass, Pipelines};
use super::reference::Reference;
use super::stroke::{Stroke, Strokes};
use super::subject::{Hidden, Subject};
use super::target::Target;
use super::variation::Layer;
use crate::arena::Chunk;
use crate::colour::ColourScale;
use crate::geometry::{Bounds, lerp, steps};
use crate::mesh::Density;
use crate::model::{Derived, Joints};
use crate::scene::{Direction, Item, Scene};
use crate::stitch::JoinId;
use crate::topology::ElementId;
use glam::{DMat4, DVec2, DVec3};
use std::sync::Arc;

/// Lines are lifted towards the eye by twice the mesh's tolerance, so that triangles do not hide
/// them. Past this share of the model's size they would show through thin walls.
const MOST_LIFT: f64 = 0.005;

/// A system resets a GPU that takes about two seconds over one submission. An exact pixel reads its
/// patch's whole net, so a picture is drawn in bands of at most this many reads. A slow GPU does
/// those in a small part of that time.
const MOST_READS: usize = 1 << 28;
/// Pixels are shaded in blocks, which a band must not cut.
const BLOCK: usize = 4;

/// The part of a picture that a target holds.
#[derive(Clone, Copy)]
pub struct Tile {
    pub picture: [u32; 2],
    pub corner: [u32; 2],
    /// Pixels to a point.
    pub density: f32,
}

/// One chunk of the scene's elements.
struct Batch {
    parts: Chunk<ElementId, Derived>,
    surfaces: Vec<GpuPatches>,
    lines: Lines,
}

/// What all uploads depend on.
#[derive(PartialEq)]
struct Conditions {
    overlays: Overlays,
    refused: Vec<JoinId>,
    hidden: Hidden,
    background: Background,
    is_varied: bool,
}

/// Draws subjects on one device.
pub struct Renderer {
    pub gpu: Gpu,
    pipelines: Pipelines,
    space: Option<Space>,
    conditions: Option<Conditions>,
    batches: Vec<Batch>,
    polygons: Option<(Arc<Reference>, Vec<Run>)>,
    floor: Lines,
    /// The surfaces of each layer of a variation, and the lines of all.
    variation: (Vec<GpuPatches>, Lines),
    /// The control nets of these B-splines.
    spline_nets: Option<(Scene, Lines)>,
    /// The seams and free edges of these B-reps.
    brep_lines: Option<(Arc<Joints>, Lines)>,
    /// See [`MOST_READS`].
    pub(super) most_reads: usize,
}

impl Renderer {
    /// With nothing uploaded yet.
    pub fn new(gpu: Gpu) -> Self {
        Self {
            pipelines: Pipelines::new(&gpu),
            gpu,
            space: None,
            conditions: None,
            batches: Vec::new(),
            polygons: None,
            floor: Lines::default(),
            variation: Default::default(),
            spline_nets: None,
            brep_lines: None,
            most_reads: MOST_READS,
        }
    }

    /// To be called before an unrelated subject is drawn, which needs a centre of its own.
    pub fn forget(&mut self) {
        self.space = None;
        self.conditions = None;
    }

    /// Uploads some strokes, in the pens that suit the background.
    fn lines(&self, strokes: &Strokes, space: Space) -> Lines {
        let background = self
            .conditions
            .as_ref()
            .map_or(Background::Dark, |own| own.background);
        let inked = |stroke: &Stroke| Stroke {
            pen: stroke.pen.on(background),
            ..*stroke
        };
        Lines::new(
            &self.gpu,
            &Strokes(strokes.0.iter().map(inked).collect()),
            space,
        )
    }

    /// Drops all that is uploaded if the conditions have changed, and lays the floor again.
    fn meet_conditions(
        &mut self,
        subject: &Subject,
        look: &Look,
        overlays: Overlays,
        space: Space,
    ) {
        let refusals = subject.model.refusals.iter();
        let conditions = Some(Conditions {
            overlays,
            hidden: subject.hidden.clone(),
            background: look.background,
            is_varied: subject.variation.is_some(),
            refused: refusals
                .flat_map(|refusal| &refusal.joins)
                .copied()
                .collect(),
        });
        if self.conditions == conditions && subject.variation.is_none() {
            return;
        }
        let mut floor = Strokes::default();
        if overlays.floor {
            let up = subject.model.scene.up.unwrap_or(Direction::Z);
            floor.floor(Bounds::of(subject.outline(look)), up);
        }
        self.conditions = conditions;
        self.floor = self.lines(&floor, space);
        self.variation = subject
            .variation
            .as_ref()
            .map_or_else(Default::default, |variation| {
                let surfaces = |Layer { pen, model, .. }: &Layer| {
                    let ([r, g, b, _], members) = (pen.colour, variation.changed.iter().copied());
                    self.uploader(space, overlays)
                        .surfaces(model, members, Some([r, g, b]))
                };
                (
                    variation.layers.iter().flat_map(surfaces).collect(),
                    self.lines(&variation.strokes(overlays), space),
                )
            });
        self.batches.clear();
        self.polygons = None;
        self.spline_nets = None;
        self.brep_lines = None;
    }

    fn uploader(&self, space: Space, overlays: Overlays) -> Upload<'_> {
        Upload {
            gpu: &self.gpu,
            layout: &self.pipelines.nets,
            space,
            wireframe: overlays.wireframe,
        }
    }

    fn batch(
        &self,
        subject: &Subject,
        parts: &Chunk<ElementId, Derived>,
        overlays: Overlays,
        space: Space,
    ) -> Batch {
        let model = &subject.model;
        let members = parts
            .iter()
            .map(|(id, _)| id)
            .filter(|&id| subject.shows(id));
        let mut strokes = Strokes::default();
        for id in members.clone() {
            strokes.element(model, id, overlays);
        }
        Batch {
            parts: parts.clone(),
            surfaces: self
                .uploader(space, overlays)
                .surfaces(model, members, None),
            lines: self.lines(&strokes, space),
        }
    }

    fn upload(&mut self, subject: &Subject, look: &Look) -> Space {
        let model = &subject.model;
        let space = *self.space.get_or_insert_with(|| Space {
            centre: subject.bounds().centre(),
            unit: subject.bounds().diagonal(),
        });
        let has_patches = model.scene.surfaces().next().is_some();
        let overlays = Overlays {
            curves: look.overlays.curves || !has_patches,
            ..look.overlays
        };
        self.meet_conditions(subject, look, overlays, space);

        let mut old = std::mem::take(&mut self.batches).into_iter();
        for parts in model.derived.chunks() {
            let kept = old.next().filter(|batch| batch.parts.is_same(parts));
            let batch = kept.unwrap_or_else(|| self.batch(subject, parts, overlays, space));
            self.batches.push(batch);
        }

        self.brep_lines
            .take_if(|(drawn, _)| !Arc::ptr_eq(drawn, &model.joints));
        if overlays.seams && self.brep_lines.is_none() {
            let mut strokes = Strokes::default();
            strokes.breps(model, &subject.hidden);
            self.brep_lines = Some((model.joints.clone(), self.lines(&strokes, space)));
        }
        let scene = &model.scene;
        self.spline_nets.take_if(|(drawn, _)| {
            !drawn.splines().is_same(scene.splines()) || !drawn.trimmed().is_same(scene.trimmed())
        });
        if overlays.net && self.spline_nets.is_none() {
            let mut strokes = Strokes::default();
            let splines = scene.splines().ids().map(Item::Spline);
            let faces = splines.chain(scene.trimmed().ids().map(Item::Trimmed));
            for item in
                faces.filter(|item| !subject.hidden.contains(item) && scene.shows_net(*item))
            {
                strokes.net_overlay(scene, item);
            }
            self.spline_nets = Some((scene.clone(), self.lines(&strokes, space)));
        }

        let kept = self.polygons.take();
        self.polygons = subject.reference.as_ref().map(|mesh| {
            kept.filter(|(old, _)| Arc::ptr_eq(old, mesh))
                .unwrap_or_else(|| {
                    let runs =
                        Run::of_polygons(&self.gpu, mesh, has_patches, space, overlays.wireframe);
                    (mesh.clone(), runs)
                })
        });
        space
    }

    fn frame(
        subject: &Subject,
        look: &Look,
        camera: &Camera,
        space: Space,
        size: [u32; 2],
        tile: Tile,
    ) -> Frame {
        let [picture, corner, size] =
            [tile.picture, tile.corner, size].map(|pair| DVec2::from_array(pair.map(f64::from)));
        let shift = (picture - 2.0 * corner - size) / size * DVec2::new(1.0, -1.0);
        let tile_from_picture = DMat4::from_translation(shift.extend(0.0))
            * DMat4::from_scale((picture / size).extend(1.0));
        let axes = camera.axes();
        let direction = |v: DVec3| v.extend(0.0).as_vec4();
        let (sin, cos) = look.stripe_angle.to_radians().sin_cos();
        let power = match look.mode {
            Mode::Gaussian => 2,
            Mode::Draft | Mode::Deviation => 0,
            _ => 1,
        };
        let lift = subject
            .model
            .preview
            .unwrap_or(Density::Default)
            .distance(space.unit)
            / space.unit;
        Frame {
            clip_from_world: (tile_from_picture
                * camera.clip_from_world(space.centre, space.unit, picture.x / picture.y))
            .as_mat4(),
            eye: if camera.ortho {
                direction(axes.z_axis)
            } else {
                glam::Vec3::from(space.point(camera.eye())).extend(1.0)
            },
            right: direction(axes.x_axis),
            above: direction(axes.y_axis),
            back: direction(axes.z_axis),
            vertical: direction(camera.up.vector()),
            stripe_axis: direction(axes.y_axis * cos - axes.x_axis * sin),
            viewport: size.as_vec2().into(),
            range: subject.scale_for(look).map_or([-1.0, 1.0], |scale| {
                scale.range.map(|end| (end * space.unit.powi(power)) as f32)
            }),
            pixel: (2.0 * camera.spread(space.unit) / picture.y) as f32,
            density: tile.density,
            stripes: look.stripes as f32,
            mode: look.mode as u32,
            lift: 2.0 * lift.min(MOST_LIFT) as f32,
            padding: [0.0; 3],
        }
    }

    fn bind(&self, frame: Frame, scale: Option<ColourScale>) -> wgpu::BindGroup {
        let colour = |t: f64| scale.map_or([200; 3], |scale| scale.colour(lerp(scale.range, t)));
        let ramp: Vec<[u8; 4]> = steps(255)
            .map(colour)
            .map(|[r, g, b]| [r, g, b, 255])
            .collect();
        let ramp = self.gpu.table(&ramp, 256, COLOUR);
        let frame = self.gpu.buffer(&[frame], wgpu::BufferUsages::UNIFORM);
        let entries = &[
            wgpu::BindGroupEntry {
                binding: 0,
                resource: frame.as_entire_binding(),
            },
            wgpu::BindGroupEntry {
                binding: 1,
                resource: wgpu::BindingResource::TextureView(&ramp),
            },
        ];
        self.gpu
            .device
            .create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.pipelines.frame,
                entries,
            })
    }

    /// `marks` are drawn over the subject.
    pub fn draw(
        &mut self,
        subject: &Subject,
        look: &Look,
        camera: &Camera,
        marks: &Strokes,
        target: &Target,
        tile: Tile,
    ) {
        let space = self.upload(subject, look);
        let frame = self.bind(
            Self::frame(subject, look, camera, space, target.size, tile),
            subject.scale_for(look),
        );
        let marks = self.lines(marks, space);
        let nets = self.surfaces().map(|surfaces| surfaces.largest_net);
        let reads = nets.max().filter(|_| look.exact).unwrap_or(0).max(1);
        let [width, height] = target.size;
        let band = (self.most_reads / reads / width as usize)
            .clamp(1, height as usize)
            .next_multiple_of(BLOCK);
        for top in (0..height).step_by(band) {
            let rows = top..height.min(top + band as u32);
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            let mut pass = target.begin(&mut encoder, rows, look.background);
            pass.set_bind_group(0, &frame, &[]);
            self.record(&mut pass, look, &marks);
            // On GL the scissor would also cut the resolving of samples.
            pass.set_scissor_rect(0, 0, width, height);
            drop(pass);
            self.gpu.queue.submit([encoder.finish()]);
        }
    }

    fn surfaces(&self) -> impl Iterator<Item = &GpuPatches> + Clone {
        self.batches
            .iter()
            .flat_map(|batch| &batch.surfaces)
            .chain(&self.variation.0)
    }

    /// Records the drawing of all that is uploaded.
    fn record(&self, pass: &mut wgpu::RenderPass, look: &Look, marks: &Lines) {
        let indexed =
            |pass: &mut wgpu::RenderPass, kind: Pass, run: &Run, indices: &wgpu::Buffer| {
                pass.set_pipeline(self.pipelines.get(&self.gpu, kind));
                pass.set_vertex_buffer(0, run.corners.slice(..));
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..(indices.size() / 4) as u32, 0, 0..1);
            };
        // The mesh lies on the surfaces, which would hide half of its colours.
        let all = self.surfaces().filter(|_| look.mode != Mode::Deviation);
        for surfaces in all.clone() {
            pass.set_bind_group(1, &surfaces.nets, &[]);
            surfaces.runs.iter().for_each(|run| {
                indexed(
                    pass,
                    if look.exact {
                        Pass::Exact
                    } else {
                        Pass::Interpolated
                    },
                    run,
                    &run.triangles,
                )
            });
        }
        let polygons = self.polygons.iter().flat_map(|(_, runs)| runs);
        polygons
            .clone()
            .for_each(|run| indexed(pass, Pass::Polygons, run, &run.triangles));
        for run in all.flat_map(|surfaces| &surfaces.runs).chain(polygons) {
            run.edges
                .iter()
                .for_each(|edges| indexed(pass, Pass::Wires, run, edges));
        }
        for (layer, kind) in [Pass::Strokes, Pass::StrokesOnTop].into_iter().enumerate() {
            let all = [&self.floor]
                .into_iter()
                .chain(self.batches.iter().map(|batch| &batch.lines))
                .chain(self.spline_nets.iter().map(|(_, lines)| lines))
                .chain(self.brep_lines.iter().map(|(_, lines)| lines))
                .chain([&self.variation.1, marks]);
            for buffer in all.flat_map(|lines| &lines.0[layer]) {
                pass.set_pipeline(self.pipelines.get(&self.gpu, kind));
                pass.set_vertex_buffer(0, buffer.slice(..));
                pass.draw(
                    0..4,
                    0..(buffer.size() / size_of::<Instance>() as u64) as u32,
                );
            }
        }
    }
}
