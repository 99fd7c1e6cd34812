//! Reads STEP's faces, loops and edges into a draft.

use super::entities::OWN_CURVE;
use super::geometry::Geometry;
use super::surfaces::Sided;
use super::syntax::{Entity, Exchange, Value};
use crate::formats::gather::trims::{origin_of, with_holes};
use crate::formats::text::fault::Fault;
use crate::geometry::{Analytic, Chain, Form, Path, Support, Surface, frame};
use crate::style::Style;
use crate::topology::brep::{Draft, DraftCoedge, DraftFace, Label, Stroke, Trust};
use crate::topology::{EdgeId, VertexId};
use foldhash::{HashMap, HashMapExt};
use glam::DVec3;

use std::sync::Arc;

/// An oriented face, shell or edge leads to its own through no more others than this.
const MOST_NESTED: usize = 8;
const NO_SURFACE: &str = "its surface has no area, or no ends";

/// For an oriented edge, the curve that its own face has along it. See [`OWN_CURVE`].
pub type OwnCurves<'a> = HashMap<usize, Value<'a>>;

/// All of those that a file has.
pub fn own_curves<'a>(file: &Exchange<'a>) -> OwnCurves<'a> {
    let own = |entity: &Entity<'a>| {
        let [name, _, edge, curve] = entity.first().ok()?;
        Some((edge.id()?, curve)).filter(|_| name.string() == OWN_CURVE)
    };
    file.of_kind("REPRESENTATION_ITEM_RELATIONSHIP")
        .filter_map(own)
        .collect()
}

/// Reads the faces of one part.
pub struct FaceReader<'a> {
    pub geometry: Geometry<'a>,
    own_curves: &'a OwnCurves<'a>,
    pub draft: Draft,
    /// Of the faces that are read next.
    pub style: Style,
    /// The solid that is being read. Solids share no vertex or edge, whatever their entities do.
    solid: Option<usize>,
    vertices: HashMap<usize, VertexId>,
    /// `None` for an edge of no length.
    edges: HashMap<[usize; 2], Option<EdgeId>>,
    surfaces: HashMap<usize, Sided>,
}

/// The name of an entity, unless it is only a stand-in for none.
pub fn name_of(value: Value) -> Option<String> {
    Some(value.string().trim().to_owned())
        .filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("none"))
}

/// The name of an item, if it has one.
pub fn own_name(entity: &Entity) -> Option<String> {
    name_of(entity.part("REPRESENTATION_ITEM").ok()?.first::<1>().ok()?[0])
}

impl<'a> FaceReader<'a> {
    /// With no face yet.
    pub fn new(geometry: Geometry<'a>, own_curves: &'a OwnCurves<'a>) -> Self {
        Self {
            geometry,
            own_curves,
            draft: Draft::default(),
            style: Style::default(),
            solid: None,
            vertices: HashMap::new(),
            edges: HashMap::new(),
            surfaces: HashMap::new(),
        }
    }

    /// The entity behind any that only orient it, and whether those keep its direction.
    pub fn oriented(&self, reference: Value) -> Result<(Entity<'a>, bool), Fault> {
        let mut entity = self.geometry.file.entity(reference)?;
        let mut keeps = true;
        for _ in 0..MOST_NESTED {
            let [inner, sense] = match entity.kind {
                "SEAM_EDGE" => entity.last().map(|[inner, sense, _]| [inner, sense])?,
                kind if kind.starts_with("ORIENTED_") => entity.last()?,
                _ => return Ok((entity, keeps)),
            };
            keeps ^= !sense.is_true();
            entity = self.geometry.file.entity(inner)?;
        }
        Err(entity.fault(format!("#{} is defined by itself", entity.id)))
    }

    /// The vertex of a vertex entity, or of a point of a polygon.
    fn vertex(&mut self, reference: Value) -> Result<VertexId, Fault> {
        if let Some(&known) = reference.id().and_then(|id| self.vertices.get(&id)) {
            return Ok(known);
        }
        let entity = self.geometry.file.entity(reference)?;
        let point = if entity.is("VERTEX_POINT") {
            entity.part("VERTEX_POINT")?.last::<1>()?[0]
        } else {
            reference
        };
        let vertex = self.draft.vertices.push(self.geometry.point(point)?);
        self.vertices.insert(entity.id, vertex);
        Ok(vertex)
    }

    /// The curve of an edge between two points. They say where it ends, so any trims are passed by.
    fn path(
        &self,
        mut curve: Value<'a>,
        ends: [DVec3; 2],
        mut is_forward: bool,
        is_alone: bool,
    ) -> Result<Option<Path>, Fault> {
        if curve.given().is_none() {
            return Ok(Path::line(ends[0], ends[1]));
        }
        let entity = self.geometry.file.entity(curve)?;
        if entity.kind == "TRIMMED_CURVE" {
            let [_, basis, _, _, sense] = entity.first()?;
            (curve, is_forward) = (basis, is_forward == sense.is_true());
        }
        Ok(self
            .geometry
            .curve(curve)?
            .between(ends, is_forward, is_alone))
    }

    /// One that `is_alone` in its loop is closed.
    fn edge(&mut self, entity: Entity<'a>, is_alone: bool) -> Result<Option<EdgeId>, Fault> {
        if let Some(&known) = self.edges.get(&[entity.id; 2]) {
            return Ok(known);
        }
        if entity.kind != "EDGE_CURVE" {
            return Err(entity.unread("an edge"));
        }
        let [start, end, curve, sense] = entity.last()?;
        let vertices = [self.vertex(start)?, self.vertex(end)?];
        let path = self.path(
            curve,
            vertices.map(|vertex| self.draft.vertices[vertex]),
            sense.is_true(),
            is_alone,
        )?;
        let edge = path.map(|path| self.draft.add_edge(path, vertices));
        self.edges.insert([entity.id; 2], edge);
        Ok(edge)
    }

    /// The coedge of an oriented edge, unless that has no length.
    fn coedge(&mut self, reference: Value, is_alone: bool) -> Result<Option<DraftCoedge>, Fault> {
        let (edge, is_forward) = self.oriented(reference)?;
        let own = match reference.id().and_then(|id| self.own_curves.get(&id)) {
            Some(&curve) => self.geometry.bounded(curve)?.into_path().map(Arc::new),
            None => None,
        };
        Ok(self.edge(edge, is_alone)?.map(|edge| DraftCoedge {
            own,
            ..DraftCoedge::new(edge, is_forward)
        }))
    }

    /// The sides of a polygon. Those between the same two points are one edge.
    fn polygon(&mut self, points: Value) -> Result<Vec<DraftCoedge>, Fault> {
        let points = points.list()?;
        let mut halves = Vec::with_capacity(points.len());
        for (&from, &to) in points.iter().zip(points.iter().cycle().skip(1)) {
            let is_forward = from.id() < to.id();
            let ends = if is_forward { [from, to] } else { [to, from] };
            let vertices = [self.vertex(ends[0])?, self.vertex(ends[1])?];
            let [start, end] = vertices.map(|vertex| self.draft.vertices[vertex]);
            let known = self.edges.entry(ends.map(|end| end.id().unwrap_or(0)));
            let edge = known.or_insert_with(|| {
                Path::line(start, end).map(|path| self.draft.add_edge(path, vertices))
            });
            halves.extend(edge.map(|edge| DraftCoedge::new(edge, is_forward)));
        }
        Ok(halves)
    }

    /// The coedges of a bound. A vertex alone has none: it marks a pole, which is found anyway.
    fn bound(&mut self, bound: Entity<'a>) -> Result<Vec<DraftCoedge>, Fault> {
        let [chain, sense] = bound.part("FACE_BOUND")?.last()?;
        let chain = self.geometry.file.entity(chain)?;
        let mut halves = match chain.kind_among(&["POLY_LOOP"]) {
            "VERTEX_LOOP" => Vec::new(),
            "POLY_LOOP" => self.polygon(chain.part("POLY_LOOP")?.last::<1>()?[0])?,
            "EDGE_LOOP" => {
                let mut halves = Vec::new();
                let references = chain.last::<1>()?[0].list()?;
                for &reference in &references {
                    halves.extend(self.coedge(reference, references.len() == 1)?);
                }
                halves
            }
            _ => return Err(chain.unread("a loop")),
        };
        if !sense.is_true() {
            DraftCoedge::reverse_all(&mut halves);
        }
        Ok(self.draft.looped(halves))
    }

    fn surface(&mut self, reference: Value) -> Result<Sided, Fault> {
        if let Some(known) = reference.id().and_then(|id| self.surfaces.get(&id)) {
            return Ok(known.clone());
        }
        let sided = self.geometry.surface(reference)?;
        self.surfaces
            .extend(reference.id().map(|id| (id, sided.clone())));
        Ok(sided)
    }

    /// The plane of a polygon, with the normal that it runs anticlockwise about.
    fn plane_of(&self, halves: &[DraftCoedge]) -> Option<Sided> {
        let sides = halves.iter().map(|half| {
            let [from, to] = self.draft.edges[half.edge].path.ends();
            if half.is_forward {
                [from, to]
            } else {
                [to, from]
            }
        });
        let [origin, next] = sides.clone().next()?;
        let normal = sides
            .map(|[from, to]| (from - origin).cross(to - origin))
            .sum();
        let plane = Analytic::new(frame(origin, normal, next - origin)?, Form::Plane)?;
        Some(Sided::new(Surface::Ready(Support::Analytic(plane))))
    }

    fn push(
        &mut self,
        entity: &Entity,
        surface: &Surface,
        support: Support,
        loops: Vec<Vec<DraftCoedge>>,
        trust: Trust,
        is_flipped: bool,
    ) {
        let label = Label {
            name: own_name(entity),
            number: entity.id,
            style: Style {
                origin: origin_of(surface),
                ..self.style.clone()
            },
        };
        self.draft.faces.push(DraftFace {
            loops,
            trust,
            is_flipped,
            solid: self.solid,
            ..DraftFace::new(label, support)
        });
    }

    /// Adds all of a surface but for some holes: a face for each sheet.
    fn add_whole(
        &mut self,
        entity: &Entity,
        sided: &Sided,
        holes: Vec<Vec<DraftCoedge>>,
    ) -> Result<(), Fault> {
        let sheets = with_holes(&mut self.draft, sided.sheets(), holes);
        if sheets.is_empty() {
            return Err(entity.fault(NO_SURFACE));
        }
        for (support, loops, trust) in sheets {
            self.push(
                entity,
                &sided.surface,
                support,
                loops,
                trust,
                sided.is_flipped,
            );
        }
        Ok(())
    }

    /// Adds the face within some loops. With none it is all of its surface.
    fn add(
        &mut self,
        entity: &Entity,
        sided: &Sided,
        mut loops: Vec<Vec<DraftCoedge>>,
        trust: Trust,
    ) -> Result<(), Fault> {
        if loops.is_empty() {
            return self.add_whole(entity, sided, loops);
        }
        let paths = self.draft.paths_of(loops.iter().flatten());
        let support = sided
            .surface
            .support(&paths)
            .ok_or_else(|| entity.fault(NO_SURFACE))?;
        // Past its axis, the formula of a torus has its normal towards the middle of the tube.
        let is_past_axis = matches!(
            (&sided.surface, &support),
            (Surface::Ready(Support::Analytic(given)), Support::Analytic(taken))
                if support.is_torus() && given.form != taken.form
        );
        let is_flipped = sided.is_flipped != is_past_axis;
        if is_flipped {
            loops
                .iter_mut()
                .for_each(|halves| DraftCoedge::reverse_all(halves));
        }
        self.push(entity, &sided.surface, support, loops, trust, is_flipped);
        Ok(())
    }

    /// A face, whose outside is as it says if what lists it `keeps` that.
    pub fn face(&mut self, entity: Entity<'a>, keeps: bool) -> Result<(), Fault> {
        if !["ADVANCED_FACE", "FACE_SURFACE", "FACE"].contains(&entity.kind) {
            return Err(entity.unread("a face"));
        }
        let bounds = self.geometry.file.all(entity.first::<2>()?[1])?;
        let mut loops = Vec::with_capacity(bounds.len());
        for &bound in &bounds {
            loops.extend(Some(self.bound(bound)?).filter(|halves| !halves.is_empty()));
        }
        let sided = if entity.kind == "FACE" {
            loops
                .first()
                .and_then(|halves| self.plane_of(halves))
                .ok_or_else(|| entity.fault("it has no area"))?
        } else {
            let [surface, sense] = entity.last()?;
            let mut sided = self.surface(surface)?;
            sided.is_flipped = sided.is_flipped == sense.is_true();
            sided
        };
        let has_outer = bounds.iter().any(|bound| bound.is("FACE_OUTER_BOUND"));
        let trust = if has_outer {
            Trust::OuterLoop
        } else {
            Trust::Directions
        };
        let first = self.draft.faces.len();
        self.add(&entity, &sided, loops, trust)?;
        self.draft.faces[first..]
            .iter_mut()
            .for_each(|face| face.is_flipped ^= !keeps);
        Ok(())
    }

    /// A surface that is bounded by curves, or by its own ends.
    pub fn loose_surface(&mut self, reference: Value, entity: Entity<'a>) -> Result<(), Fault> {
        let sided = self.surface(reference)?;
        if entity.kind != "CURVE_BOUNDED_SURFACE" {
            return self.add_whole(&entity, &sided, Vec::new());
        }
        let [boundaries, has_own_border] = entity.last()?;
        let mut loops = Vec::new();
        for boundary in self.geometry.file.all(boundaries)? {
            let segments = self.geometry.segments(&boundary)?.into_iter();
            let paths = segments.filter_map(Chain::into_path);
            let strokes = paths.flat_map(|path| Stroke::all_of(path, None));
            loops.push(self.draft.loop_of(strokes.collect()));
        }
        match has_own_border.is_true() {
            true => self.add_whole(&entity, &sided, loops),
            false => self.add(&entity, &sided, loops, Trust::OuterLoop),
        }
    }

    /// The number of the solid that is being read, if one is.
    pub fn solid(&self) -> Option<usize> {
        self.solid
    }

    /// Makes the next faces those of a solid, or of none.
    pub fn enter_solid(&mut self, solid: Option<usize>) {
        if std::mem::replace(&mut self.solid, solid) != solid {
            self.vertices = HashMap::new();
            self.edges = HashMap::new();
        }
    }
}
