//! Reads the faces of an IGES file into a draft: surfaces, trimmed surfaces, and solids.

use super::curves::{curves, transform, whole_curve};
use super::records::{COLOUR, Entity, File, NAME_FORM, PROPERTY, Parameters};
use super::surfaces::{Placed, surface};
use crate::formats::gather::trims::{directed, origin_of, traced, traces_border, with_holes};
use crate::formats::text::escape::unescape;
use crate::formats::text::fault::Fault;
use crate::geometry::{Bounds, Chain, Curve, Locus, Path, Support, Surface, fitting, lerp};
use crate::style::{Paint, Style};
use crate::topology::brep::{Draft, DraftCoedge, DraftFace, Label, Stroke, Trust};
use crate::topology::{EdgeId, VertexId};
use glam::{DAffine3, DVec2, DVec3};
use std::collections::HashMap;

/// A loop's curves in space are taken unless they are further than this share of its size from the
/// surface, and it has curves in the parameters too.
const ASTRAY: f64 = 5e-3;

/// The name property among the pointers that follow an entity's own parameters.
fn name(file: &File, rest: &mut Parameters) -> Option<String> {
    let associations = rest.whole().ok()?;
    rest.numbers(associations).ok()?;
    let properties = rest.whole().ok()?.min(rest.remaining());
    let property = (0..properties).find_map(|_| {
        file.entity(rest.whole().ok()?)
            .filter(|e| (e.kind, e.form) == (PROPERTY, NAME_FORM))
    })?;
    let mut parameters = file.parameters(property).ok()?;
    parameters.whole().ok()?;
    Some(unescape(&parameters.text().ok()?.text))
}

/// The name of an entity whose own parameters have been read.
pub fn name_or_label(file: &File, entity: &Entity, rest: &mut Parameters) -> Option<String> {
    name(file, rest)
        .or_else(|| Some(entity.label.clone()))
        .filter(|name| !name.trim().is_empty())
}

/// The colour of an entity, if it has one.
pub fn colour(file: &File, entity: &Entity) -> Option<Paint> {
    let number = entity.colour.unsigned_abs();
    if entity.colour >= 0 {
        return Some(Paint::opaque(Paint::NAMED.get(number.checked_sub(1)?)?.1));
    }
    let definition = file.entity(number).filter(|own| own.kind == COLOUR)?;
    let percentages = file.parameters(definition).ok()?.array().ok()?;
    Some(Paint::opaque(percentages.map(|share| share / 100.0)))
}

/// The style of a face within a body, by its entity and that of its surface.
fn style(file: &File, entities: [&Entity; 2], surface: &Surface, body: &Style) -> Style {
    Style {
        colour: entities.into_iter().find_map(|entity| colour(file, entity)),
        origin: origin_of(surface),
        ..body.clone()
    }
}

/// The curves of one loop, in the two forms that a file may give.
#[derive(Default)]
struct Boundary {
    in_space: Vec<Chain>,
    in_parameters: Vec<Chain>,
}

/// A face whose loops are not yet edges.
pub struct Outlined {
    pub label: Label,
    /// The pointer of its surface.
    pub pointer: usize,
    surface: Placed,
    /// `None` for the border of the surface.
    boundaries: Vec<Option<Boundary>>,
    /// From the face's coordinates to the part's.
    placement: DAffine3,
}

impl Placed {
    /// The sheet that some edges lie on, moved by a placement as they are.
    fn support(&self, placement: &DAffine3, edges: &[&Path]) -> Option<Support> {
        let placement = *placement * self.placement;
        if placement == DAffine3::IDENTITY {
            return self.surface.support(edges);
        }
        let back = edges
            .iter()
            .filter_map(|edge| edge.transformed(&placement.inverse()));
        let back = Vec::from_iter(back);
        self.surface
            .support(&Vec::from_iter(&back))?
            .transformed(&placement)
    }

    /// Every sheet, moved by a placement.
    fn sheets(&self, placement: &DAffine3) -> Vec<Support> {
        let placement = *placement * self.placement;
        let sheets = self.surface.sheets(&[]);
        if placement == DAffine3::IDENTITY {
            return sheets;
        }
        sheets
            .iter()
            .filter_map(|sheet| sheet.transformed(&placement))
            .collect()
    }
}

impl Outlined {
    /// The sheets of its surface, and whether their outside is against their normal.
    pub fn sheets(&self) -> (Vec<Support>, bool) {
        (
            self.surface.sheets(&self.placement),
            self.surface.is_flipped,
        )
    }

    /// Whether it is all of a surface that has four sides.
    pub fn is_plain(&self) -> bool {
        self.is_untrimmed() && !matches!(self.surface.surface, Surface::Ready(Support::Analytic(_)))
    }

    /// Whether it has no loop but the border of its surface.
    fn is_untrimmed(&self) -> bool {
        self.boundaries.iter().all(Option::is_none)
    }

    fn strokes(&self, boundary: Boundary, sheets: &[Support]) -> Option<Vec<Stroke>> {
        let Boundary {
            in_space,
            in_parameters,
        } = boundary;
        let surface = &self.surface.surface;
        let placement = self.placement * self.surface.placement;
        let moved = in_space
            .into_iter()
            .map(|chain| chain.transformed(&self.placement).into_path());
        let paths: Vec<_> = moved.collect();
        let Some(to_uv) = self.surface.to_uv.filter(|_| !in_parameters.is_empty()) else {
            let strokes = paths
                .into_iter()
                .flatten()
                .flat_map(|path| Stroke::all_of(path, None));
            return Some(Vec::from_iter(strokes)).filter(|strokes| !strokes.is_empty());
        };
        let (count, is_paired) = (
            paths.iter().flatten().count(),
            paths.len() == in_parameters.len(),
        );
        let size = Bounds::of(paths.iter().flatten().flat_map(Path::control_points)).diagonal();
        let is_astray = |path: &Path| {
            sheets
                .iter()
                .all(|sheet| sheet.search(path.at(0.5)).distance > ASTRAY * size)
        };
        if count == 0 || paths.iter().flatten().any(is_astray) {
            return Some(traced(surface, &in_parameters, &to_uv, &placement));
        }
        // A curve along a pole has no length in space.
        let flat_curves: Vec<_> = in_parameters
            .iter()
            .zip(&paths)
            .filter(|(_, path)| path.is_some())
            .map(|(curve, _)| curve)
            .collect();
        let paths: Vec<_> = paths.into_iter().flatten().collect();
        let flat = |k: usize, share: f64| {
            to_uv
                .transform_point3(flat_curves[k].at(lerp(flat_curves[k].domain(), share)))
                .truncate()
        };
        let at = |uv: DVec2| placement.transform_point3(surface.at(uv.into()));
        let agrees =
            |(k, path): (usize, &Path)| path.closest(at(flat(k, 0.5))).distance <= ASTRAY * size;
        Some(if is_paired && paths.iter().enumerate().all(agrees) {
            directed(paths, flat, at)
        } else {
            paths
                .into_iter()
                .flat_map(|path| Stroke::all_of(path, None))
                .collect()
        })
    }

    /// Adds it to a draft, unless its surface or a loop is nothing.
    pub fn add_to(mut self, draft: &mut Draft) -> Result<(), &'static str> {
        let (mut sheets, is_flipped) = self.sheets();
        let has_border = matches!(self.boundaries.first(), Some(None));
        let mut loops = Vec::new();
        for boundary in std::mem::take(&mut self.boundaries).into_iter().flatten() {
            let strokes = self.strokes(boundary, &sheets);
            loops.push(
                draft.loop_of(strokes.ok_or("one of its loops has no curve that can be used")?),
            );
        }
        let sheet = fitting(&sheets, &draft.paths_of(loops.iter().flatten()));
        let sheet = sheet.ok_or("its surface has no area")?;
        let faces = match has_border {
            true => with_holes(draft, sheets, loops),
            false => vec![(sheets.swap_remove(sheet), loops, Trust::None)],
        };
        draft
            .faces
            .extend(faces.into_iter().map(|(support, loops, trust)| DraftFace {
                loops,
                trust,
                is_flipped,
                ..DraftFace::new(self.label.clone(), support)
            }));
        Ok(())
    }
}

/// The loop of entity 142 or 141, or of a plain curve.
fn boundary(file: &File, pointer: usize) -> Result<Boundary, Fault> {
    let entity = file.follow(pointer, true)?;
    let mut p = file.parameters(entity)?;
    let given = |pointer: usize, is_closed: bool| {
        if pointer == 0 {
            Ok(Vec::new())
        } else {
            curves(file, pointer, 0, is_closed)
        }
    };
    let mut boundary = Boundary::default();
    match entity.kind {
        142 => {
            p.array::<2>()?;
            boundary = match [given(p.whole()?, true), given(p.whole()?, true)] {
                [Err(fault), Err(_)] => return Err(fault),
                [in_parameters, in_space] => Boundary {
                    in_parameters: in_parameters.unwrap_or_default(),
                    in_space: in_space.unwrap_or_default(),
                },
            };
        }
        141 => {
            p.array::<3>()?;
            let count = p.whole()?;
            for _ in 0..count {
                let own = given(p.whole()?, count == 1)?;
                if p.whole()? == 2 {
                    boundary
                        .in_space
                        .extend(own.into_iter().rev().map(Chain::reversed));
                } else {
                    boundary.in_space.extend(own);
                }
                for _ in 0..p.whole()? {
                    boundary
                        .in_parameters
                        .extend(given(p.whole()?, count == 1).unwrap_or_default());
                }
            }
        }
        _ => {
            return Ok(Boundary {
                in_space: given(pointer, true)?,
                ..boundary
            });
        }
    }
    let placement = transform(file, entity)?;
    boundary.in_space = boundary
        .in_space
        .into_iter()
        .map(|chain| chain.transformed(&placement))
        .collect();
    Ok(boundary)
}

/// Whether a loop is an entity 142 with neither of its curves. Open CASCADE writes one for a line
/// along which something touches the face, and it cuts nothing away.
fn names_no_curve(file: &File, pointer: usize) -> bool {
    let entity = file.entity(pointer).filter(|entity| entity.kind == 142);
    let numbers = entity.and_then(|entity| file.parameters(entity).ok()?.array().ok());
    matches!(numbers, Some([_, _, 0.0, 0.0]))
}

/// The curve that bounds a plane (108), in the coordinates of what uses the plane.
fn plane_boundary(file: &File, pointer: usize) -> Result<Option<Boundary>, Fault> {
    let entity = file.follow(pointer, true)?;
    let mut p = file.parameters(entity)?;
    let curve = p
        .array::<4>()
        .and_then(|_| p.whole())
        .ok()
        .filter(|&curve| entity.kind == 108 && curve > 0);
    let Some(curve) = curve else { return Ok(None) };
    let placement = transform(file, entity)?;
    let in_space = curves(file, curve, 0, true)?
        .into_iter()
        .map(|chain| chain.transformed(&placement));
    Ok(Some(Boundary {
        in_space: in_space.collect(),
        in_parameters: Vec::new(),
    }))
}

/// A trimmed surface (144, 143), or a surface alone. `holes` are planes that cut a plane.
pub fn outlined(
    file: &File,
    pointer: usize,
    holes: &[usize],
    placement: DAffine3,
    body: &Style,
) -> Result<Outlined, Fault> {
    let entity = file.follow(pointer, true)?;
    let (own, mut loops, name, placement) = if matches!(entity.kind, 143 | 144) {
        let mut p = file.parameters(entity)?;
        let [first, second, count] = [p.whole()?, p.whole()?, p.whole()?];
        let mut loops = Vec::new();
        if entity.kind == 144 {
            let outer = if p.remaining() > 0 { p.whole()? } else { 0 };
            loops.push(if second == 0 || outer == 0 {
                plane_boundary(file, first)?
            } else {
                Some(boundary(file, outer)?)
            });
        }
        for _ in 0..count {
            let pointer = p.whole()?;
            if loops.is_empty() || !names_no_curve(file, pointer) {
                loops.push(Some(boundary(file, pointer)?));
            }
        }
        (
            if entity.kind == 144 { first } else { second },
            loops,
            name(file, &mut p),
            placement * transform(file, entity)?,
        )
    } else {
        let planes = [pointer].into_iter().chain(holes.iter().copied());
        (
            pointer,
            planes
                .map(|plane| plane_boundary(file, plane))
                .collect::<Result<_, _>>()?,
            None,
            placement,
        )
    };
    let (surface, mut rest) = surface(file, own, 0)?;
    let is_border = |boundary: &mut Boundary| {
        surface
            .to_uv
            .is_some_and(|to_uv| traces_border(&surface.surface, &boundary.in_parameters, &to_uv))
    };
    match loops.first_mut() {
        Some(outer) => drop(outer.take_if(is_border)),
        None => loops.push(None),
    }
    let name = name
        .or(name_or_label(file, file.follow(own, true)?, &mut rest))
        .or(Some(entity.label.clone()).filter(|label| !label.is_empty()));
    Ok(Outlined {
        label: Label {
            name,
            number: pointer,
            style: style(
                file,
                [entity, file.follow(own, true)?],
                &surface.surface,
                body,
            ),
        },
        pointer: own,
        surface,
        boundaries: loops,
        placement,
    })
}

/// Reads the faces of one solid, or those that are in none.
pub struct SolidReader<'a> {
    pub file: &'a File<'a>,
    pub solid: Option<usize>,
    pub placement: DAffine3,
    /// The entries of each list of vertices (502) or of edges (504).
    lists: HashMap<usize, Vec<f64>>,
    vertices: HashMap<[usize; 2], VertexId>,
    edges: HashMap<[usize; 2], Option<EdgeId>>,
}

impl<'a> SolidReader<'a> {
    /// With nothing read yet.
    pub fn new(file: &'a File<'a>, solid: Option<usize>, placement: DAffine3) -> Self {
        Self {
            file,
            solid,
            placement,
            lists: HashMap::new(),
            vertices: HashMap::new(),
            edges: HashMap::new(),
        }
    }

    /// One entry of a list, which counts from 1.
    fn entry<const N: usize>(&mut self, [pointer, index]: [usize; 2]) -> Result<[f64; N], Fault> {
        let entity = self.file.follow(pointer, true)?;
        if !self.lists.contains_key(&pointer) {
            let mut p = self.file.parameters(entity)?;
            let count = p.whole()?;
            self.lists
                .insert(pointer, p.numbers(count.saturating_mul(N))?);
        }
        let entry = index
            .checked_sub(1)
            .and_then(|index| self.lists[&pointer].as_chunks().0.get(index));
        entry
            .copied()
            .ok_or_else(|| entity.fault(format!("this list has no entry {index}")))
    }

    fn vertex(&mut self, key: [usize; 2], draft: &mut Draft) -> Result<VertexId, Fault> {
        let point = DVec3::from(self.entry(key)?);
        let point = self.placement.transform_point3(point);
        Ok(*self
            .vertices
            .entry(key)
            .or_insert_with(|| draft.vertices.push(point)))
    }

    fn edge(&mut self, key: [usize; 2], draft: &mut Draft) -> Result<Option<EdgeId>, Fault> {
        if let Some(&known) = self.edges.get(&key) {
            return Ok(known);
        }
        let [curve, start_list, start, end_list, end] =
            self.entry(key)?.map(|pointer| pointer as usize);
        let vertices = [
            self.vertex([start_list, start], draft)?,
            self.vertex([end_list, end], draft)?,
        ];
        let ends = vertices.map(|vertex| draft.vertices[vertex]);
        let is_closed = vertices[0] == vertices[1];
        let chain = whole_curve(self.file, curve, 0, is_closed)?.transformed(&self.placement);
        let miss = |order: [usize; 2]| {
            chain.ends()[order[0]].distance(ends[0]) + chain.ends()[order[1]].distance(ends[1])
        };
        let is_forward = miss([0, 1]) <= 2.0 * miss([1, 0]) || is_closed;
        let edge = Locus::Bounded(chain)
            .between(ends, is_forward, is_closed)
            .map(|path| draft.add_edge(path, vertices));
        self.edges.insert(key, edge);
        Ok(edge)
    }

    /// Entity 508.
    fn chain(&mut self, pointer: usize, draft: &mut Draft) -> Result<Vec<DraftCoedge>, Fault> {
        let mut p = self.file.parameters(self.file.follow(pointer, true)?)?;
        let mut halves = Vec::new();
        for _ in 0..p.whole()? {
            let [is_vertex, list, index, is_forward, count] =
                [p.whole()?, p.whole()?, p.whole()?, p.whole()?, p.whole()?];
            p.numbers(2 * count)?;
            if is_vertex == 0 {
                halves.extend(
                    self.edge([list, index], draft)?
                        .map(|edge| DraftCoedge::new(edge, is_forward == 1)),
                );
            }
        }
        Ok(draft.looped(halves))
    }

    /// Adds entity 510. `keeps` says that its outside is that of its surface.
    pub fn face(
        &mut self,
        pointer: usize,
        keeps: bool,
        body: &Style,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        let file = self.file;
        let entity = file.follow(pointer, true)?;
        let mut p = file.parameters(entity)?;
        let [own, count, has_outer] = [p.whole()?, p.whole()?, p.whole()?];
        let mut loops = Vec::new();
        for _ in 0..count {
            loops.extend(Some(self.chain(p.whole()?, draft)?).filter(|halves| !halves.is_empty()));
        }
        let (placed, mut rest) = surface(file, own, 0)?;
        let support = placed.support(&self.placement, &draft.paths_of(loops.iter().flatten()));
        let support = support.ok_or_else(|| entity.fault("its surface has no area"))?;
        let is_flipped = placed.is_flipped;
        if loops.is_empty() {
            loops.extend(draft.border_of(&support));
        } else if is_flipped {
            loops
                .iter_mut()
                .for_each(|halves| DraftCoedge::reverse_all(halves));
        }
        let name = name(file, &mut p).or(name_or_label(file, file.follow(own, true)?, &mut rest));
        let trust = if has_outer == 1 {
            Trust::OuterLoop
        } else {
            Trust::Directions
        };
        let label = Label {
            name,
            number: pointer,
            style: style(
                file,
                [entity, file.follow(own, true)?],
                &placed.surface,
                body,
            ),
        };
        draft.faces.push(DraftFace {
            loops,
            trust,
            is_flipped: is_flipped == keeps,
            solid: self.solid,
            ..DraftFace::new(label, support)
        });
        Ok(())
    }
}
