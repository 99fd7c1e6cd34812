//! Keeps a subject on the GPU, uploading only what changed, and draws it.

use super::batch::{GpuPatches, Instance, Lines, Polygons, Run, Space, Upload};
use super::camera::Camera;
use super::cut::Cut;
use super::frame::{Frame, Tile};
use super::gpu::{COLOUR, Gpu};
use super::look::{Background, Look, Mode, Overlays};
use super::marks::Marks;
use super::pipelines::{Pass, Pipelines};
use super::reference::Reference;
use super::stroke::{Detail, SECTION, Stroke, Strokes};
use super::subject::{Hidden, Subject};
use super::target::Target;
use super::variation::Layer;
use crate::arena::Chunk;
use crate::colour::ColourScale;
use crate::geometry::{Bounds, lerp, steps};
use crate::model::{Derived, Joints};
use crate::scene::{Direction, Item, Scene};
use crate::stitch::JoinId;
use crate::topology::ElementId;
use std::sync::Arc;

/// A system resets a GPU that takes about two seconds over one submission. An exact pixel reads its
/// patch's whole net, so a picture is drawn in bands of at most this many reads. A slow GPU does
/// those in a small part of that time.
const MOST_READS: usize = 1 << 28;
/// Pixels are shaded in blocks, which a band must not cut.
const BLOCK: usize = 4;

/// One chunk of the scene's elements.
struct Batch {
    parts: Chunk<ElementId, Derived>,
    surfaces: Vec<GpuPatches>,
    lines: Lines,
    detail: Detail,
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
    /// The caps and the outline of this cut.
    cut: Option<(Arc<Cut>, Vec<Run>, Lines)>,
    /// That of the lines along edges.
    detail: Detail,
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
            cut: None,
            detail: Detail::default(),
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
            &Strokes {
                all: strokes.all.iter().map(inked).collect(),
                ..*strokes
            },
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
        self.cut = None;
    }

    fn uploader(&self, space: Space, overlays: Overlays) -> Upload<'_> {
        Upload {
            gpu: &self.gpu,
            layout: &self.pipelines.nets,
            space,
            wireframe: overlays.wireframe,
        }
    }

    /// The batch of a chunk, with the surfaces of an `old` one if it is of the same, and its lines if those will do.
    fn batch(
        &self,
        subject: &Subject,
        parts: &Chunk<ElementId, Derived>,
        old: Option<Batch>,
        overlays: Overlays,
        space: Space,
    ) -> Batch {
        let model = &subject.model;
        let members = parts
            .iter()
            .map(|(id, _)| id)
            .filter(|&id| subject.shows(id));
        let surfaces = match old.filter(|batch| batch.parts.is_same(parts)) {
            Some(batch) if batch.detail == self.detail => return batch,
            Some(batch) => batch.surfaces,
            None => self
                .uploader(space, overlays)
                .surfaces(model, members.clone(), None),
        };
        let mut strokes = Strokes::new(self.detail);
        members.for_each(|id| strokes.element(model, id, overlays));
        Batch {
            parts: parts.clone(),
            surfaces,
            lines: self.lines(&strokes, space),
            detail: self.detail,
        }
    }

    fn upload_cut(&mut self, subject: &Subject, space: Space) {
        let kept = self.cut.take();
        self.cut = subject.cut.as_ref().map(|cut| {
            kept.filter(|(old, ..)| Arc::ptr_eq(old, cut))
                .unwrap_or_else(|| {
                    let mut strokes = Strokes::default();
                    cut.outlines
                        .iter()
                        .for_each(|outline| strokes.line(outline, SECTION));
                    (
                        cut.clone(),
                        Run::of_polygons(&self.gpu, &cut.caps, Polygons::Cap, space, false),
                        self.lines(&strokes, space),
                    )
                })
        });
    }

    fn upload(&mut self, subject: &Subject, look: &Look, detail: Detail) -> Space {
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

        if !self.detail.serves(detail) {
            (self.detail, self.brep_lines) = (detail, None);
        }
        self.upload_cut(subject, space);
        let mut old = std::mem::take(&mut self.batches).into_iter();
        for parts in model.derived.chunks() {
            self.batches
                .push(self.batch(subject, parts, old.next(), overlays, space));
        }
        self.brep_lines
            .take_if(|(drawn, _)| !Arc::ptr_eq(drawn, &model.joints));
        if overlays.seams && self.brep_lines.is_none() {
            let mut strokes = Strokes::new(self.detail);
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

        let (kept, kind) = (
            self.polygons.take(),
            if has_patches {
                Polygons::BesideSurfaces
            } else {
                Polygons::Alone
            },
        );
        self.polygons = subject.reference.as_ref().map(|mesh| {
            kept.filter(|(old, _)| Arc::ptr_eq(old, mesh))
                .unwrap_or_else(|| {
                    let runs =
                        Run::of_polygons(&self.gpu, &mesh.corners, kind, space, overlays.wireframe);
                    (mesh.clone(), runs)
                })
        });
        space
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
        marks: &Marks,
        target: &Target,
        tile: Tile,
    ) {
        let space = self.upload(
            subject,
            look,
            Detail::new(camera, subject.model.tolerance.size),
        );
        let frame = self.bind(
            Frame::new(
                subject,
                look,
                camera,
                &marks.faded,
                space,
                target.size,
                tile,
            ),
            subject.scale_for(look),
        );
        let lines = self.lines(&marks.strokes, space);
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
            self.record(&mut pass, look, &lines, !marks.faded.is_empty());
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
    fn record(&self, pass: &mut wgpu::RenderPass, look: &Look, marks: &Lines, fades: bool) {
        let cuts = self.cut.is_some();
        let indexed = |pass: &mut wgpu::RenderPass,
                       kind: Pass,
                       cuts: bool,
                       run: &Run,
                       indices: &wgpu::Buffer| {
            pass.set_pipeline(self.pipelines.get(&self.gpu, kind, cuts));
            pass.set_vertex_buffer(0, run.corners.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..(indices.size() / 4) as u32, 0, 0..1);
        };
        // A colour map lies on the surfaces, which would hide half of it.
        let all = self.surfaces().filter(|_| look.mode != Mode::Deviation);
        let kind = if look.exact {
            Pass::Exact
        } else {
            Pass::Interpolated
        };
        for surfaces in all.clone() {
            pass.set_bind_group(1, &surfaces.nets, &[]);
            surfaces
                .runs
                .iter()
                .for_each(|run| indexed(pass, kind, cuts, run, &run.triangles));
        }
        let (runs, polygons) = (
            all.flat_map(|surfaces| &surfaces.runs),
            self.polygons.iter().flat_map(|(_, runs)| runs),
        );
        polygons
            .clone()
            .for_each(|run| indexed(pass, Pass::Polygons, cuts, run, &run.triangles));
        for run in self.cut.iter().flat_map(|(_, caps, _)| caps) {
            indexed(pass, Pass::Polygons, false, run, &run.triangles);
        }
        for run in runs.clone().chain(polygons) {
            run.edges
                .iter()
                .for_each(|edges| indexed(pass, Pass::Wires, cuts, run, edges));
        }
        runs.filter(|_| fades)
            .for_each(|run| indexed(pass, Pass::Faded, cuts, run, &run.triangles));
        for (layer, kind) in [Pass::Strokes, Pass::StrokesOnTop].into_iter().enumerate() {
            let of_model = self
                .batches
                .iter()
                .map(|batch| &batch.lines)
                .chain(self.spline_nets.iter().map(|(_, lines)| lines))
                .chain(self.brep_lines.iter().map(|(_, lines)| lines))
                .chain([&self.variation.1]);
            let over = self.cut.iter().map(|(.., outline)| outline).chain([marks]);
            let all = [(&self.floor, false)]
                .into_iter()
                .chain(of_model.map(|lines| (lines, cuts)))
                .chain(over.map(|lines| (lines, false)));
            for (lines, cuts) in all {
                for buffer in &lines.0[layer] {
                    pass.set_pipeline(self.pipelines.get(&self.gpu, kind, cuts));
                    pass.set_vertex_buffer(0, buffer.slice(..));
                    pass.draw(
                        0..4,
                        0..(buffer.size() / size_of::<Instance>() as u64) as u32,
                    );
                }
            }
        }
    }
}
