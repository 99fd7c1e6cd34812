//! Gathers the entries of each part into its B-rep, and places that.

use super::part_entry::{Detail, Ends, FaceSurface, PartEntry, WrittenFace, WrittenInstance};
use super::source::Place;
use crate::continuity::{Figure, Tolerance};
use crate::geometry::{Axis, Bounds, Path, Support, lerp};
use crate::ids::{Id, Table};
use crate::scene::{Instance, Item, MOST_LEVELS, Part, Rejection, Scene, Usage};
use crate::stitch::Policy;
use crate::style::Style;
use crate::text::excerpt;
use crate::topology::brep::{Brep, Draft, DraftCoedge, DraftFace, Extent, Label, Trust};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A rejection of the entry at a place.
pub type Refused<'a> = (&'a Place, Rejection);

/// The entries of one part, in the order of the file.
struct Entries<'a> {
    name: &'a str,
    place: &'a Place,
    vertices: &'a [DVec3],
    whole: &'a [String],
    edges: Vec<(&'a Place, &'a Path, &'a Ends)>,
    faces: Vec<(&'a Place, &'a WrittenFace)>,
    instances: Vec<(&'a Place, &'a WrittenInstance)>,
}

fn missing(what: &str, index: usize, count: usize, key: &'static str) -> Rejection {
    let message = format!("the part has no {what} {}", index + 1);
    Rejection::new(
        message,
        format!("it has {count}, counted from 1 in the order of the file"),
    )
    .at_key(key)
}

/// A rejection unless a scene has the assembly that something is said to be within, and that is
/// not nested too deep.
pub fn check_usage(scene: &Scene, usage: &Usage) -> Result<(), Rejection> {
    let is_missing = |id| scene.assemblies().get(id).is_none();
    let (message, help) = if usage.within.is_some_and(is_missing) {
        (
            "there is no assembly with this number, or it comes later".into(),
            "count the [[assembly]] tables from 1, with each after the one that it is within",
        )
    } else if scene.around(usage).count() > MOST_LEVELS {
        (
            format!("this is nested past the limit of {MOST_LEVELS} levels"),
            "put it within an assembly that is nearer to the top",
        )
    } else {
        return Ok(());
    };
    Err(Rejection::new(message, help).at_key("within"))
}

/// The patch or B-spline of a name, which no other face may be.
fn whole_face(scene: &Scene, name: &str, taken: &mut HashSet<Item>) -> Result<Item, Rejection> {
    let is_face = |item: &Item| {
        let first = scene.elements_of(item)[0];
        scene.item_of(first) == *item
            && !scene.is_curve(*item)
            && !scene.elements()[first].generated
    };
    match scene.named(name).filter(is_face) {
        Some(item) if taken.insert(item) => Ok(item),
        found => {
            let fault = if found.is_some() {
                "is a face twice"
            } else {
                "is no [[patch]] or [[spline]] of patches"
            };
            let message = format!("\"{}\" {fault}", excerpt(name));
            Err(Rejection::new(message, "name each whole face once").at_key("whole"))
        }
    }
}

impl<'a> Entries<'a> {
    /// The coedge that runs with each edge.
    fn coedges(&self, draft: &mut Draft) -> Result<Vec<DraftCoedge>, Refused<'a>> {
        let mut own: Vec<Option<EdgeId>> = Vec::new();
        for &(place, path, ends) in &self.edges {
            let Ends::Vertices(vertices) = *ends else {
                own.push(None);
                continue;
            };
            if let Some(vertex) = vertices.into_iter().find(|&k| k >= self.vertices.len()) {
                return Err((
                    place,
                    missing("vertex", vertex, self.vertices.len(), "vertices"),
                ));
            }
            own.push(Some(
                draft.add_edge(path.clone(), vertices.map(VertexId::from_index)),
            ));
        }
        let coedge = |(index, &(place, path, ends)): (usize, &(&'a Place, &Path, &Ends))| {
            let (index, path) = match *ends {
                Ends::Vertices(_) => (index, None),
                Ends::SewnTo(other) => (other, Some(Arc::new(path.clone()))),
            };
            let edge = own.get(index).copied().flatten();
            let edge = edge.ok_or_else(|| {
                (
                    place,
                    missing("edge with vertices numbered", index, own.len(), "sewn_to"),
                )
            })?;
            Ok(DraftCoedge {
                own: path,
                ..DraftCoedge::new(edge, true)
            })
        };
        self.edges.iter().enumerate().map(coedge).collect()
    }

    /// Its draft, whose faces are numbered by their places, and the item of each that is whole.
    fn draft(
        &self,
        scene: &Scene,
        taken: &mut HashSet<Item>,
    ) -> Result<(Draft, Vec<Option<Item>>), Refused<'a>> {
        let mut draft = Draft::default();
        draft.vertices = self.vertices.iter().copied().collect();
        let coedges = self.coedges(&mut draft)?;
        let to_part = self.instances[0].1.transform.inverse();
        let mut items = Vec::new();
        for (number, &(place, written)) in self.faces.iter().enumerate() {
            let (item, name, support, style) = match &written.surface {
                FaceSurface::Trimmed(name, support, style) => {
                    (None, Some(name.clone()), support.clone(), style.clone())
                }
                FaceSurface::Whole(name) => {
                    let item = whole_face(scene, name, taken).map_err(|why| (place, why))?;
                    let surface = scene.definition(item).expect("a whole face has a B-spline");
                    (
                        Some(item),
                        None,
                        Support::of_spline(surface.transformed(&to_part)),
                        Style::default(),
                    )
                }
            };
            let mut near = written
                .near
                .iter()
                .filter(|_| matches!(support, Support::Spline(_)));
            let mut loops = Vec::new();
            for chain in &written.loops {
                let mut own = Vec::new();
                for &(edge, is_forward) in chain {
                    let coedge = coedges
                        .get(edge)
                        .ok_or_else(|| (place, missing("edge", edge, coedges.len(), "loops")))?;
                    let hint = near.next().map(|shares| {
                        Axis::each(|axis| lerp(support.domain(axis), shares[axis as usize])).into()
                    });
                    own.push(DraftCoedge {
                        is_forward,
                        hint,
                        ..coedge.clone()
                    });
                }
                loops.extend(Some(draft.looped(own)).filter(|own| !own.is_empty()));
            }
            draft.faces.push(DraftFace {
                loops,
                trust: Trust::Directions,
                is_flipped: written.is_flipped,
                solid: written.solid,
                extent: if item.is_some() {
                    Extent::Whole
                } else {
                    Extent::Trimmed
                },
                ..DraftFace::new(
                    Label {
                        name,
                        number,
                        style,
                    },
                    support,
                )
            });
            items.push(item);
        }
        for name in self.whole {
            items.push(Some(
                whole_face(scene, name, taken).map_err(|why| (self.place, why))?,
            ));
        }
        Ok((draft, items))
    }

    /// Adds its trimmed faces and its instances. `whole` is as [`Self::draft`] gave it.
    fn add_to(
        &self,
        scene: &mut Scene,
        mut brep: Brep,
        whole: Vec<Option<Item>>,
        untrims: bool,
    ) -> Result<(), Refused<'a>> {
        for &(place, instance) in &self.instances {
            check_usage(scene, &instance.usage).map_err(|why| (place, why))?;
        }
        let (_, first) = self.instances[0];
        let transform = first.transform;
        let mut items = Table::<FaceId, Item>::default();
        for (number, item) in whole.into_iter().enumerate() {
            let add = || {
                let face = &brep.faces[FaceId::from_index(number)];
                let name = face.label.name.clone().unwrap_or_default();
                let added = match untrims.then(|| face.net()).flatten() {
                    Some(surface) => scene
                        .add_b_spline(name, surface.transformed(&transform))
                        .inspect(|&item| scene.restyle(item, &face.label.style)),
                    None => scene.add_trimmed(name, face, &transform),
                };
                added.map_err(|why| (self.faces[number].0, why))
            };
            items.push(item.map_or_else(add, Ok)?);
        }
        if untrims {
            brep = Brep::default();
        }
        let part = Arc::new(Part {
            name: self.name.into(),
            brep,
        });
        let first = scene.add_instance(Instance {
            name: first.name.clone(),
            usage: first.usage.clone(),
            part,
            transform,
            items,
        });
        for &(place, other) in &self.instances[1..] {
            scene
                .place_again(
                    first,
                    other.name.clone(),
                    other.usage.clone(),
                    other.transform,
                )
                .map_err(|why| (place, why))?;
        }
        Ok(())
    }
}

/// The entries of each part.
fn gather(entries: &[(Place, PartEntry)]) -> Result<Vec<Entries<'_>>, Refused<'_>> {
    let mut parts = Vec::new();
    let mut places = HashMap::new();
    for (place, PartEntry { part: name, detail }) in entries {
        if let Detail::Part(vertices, whole) = detail {
            if places.insert(name, parts.len()).is_some() {
                let message = format!("two parts are named \"{}\"", excerpt(name));
                return Err((
                    place,
                    Rejection::new(message, "give each its own name").at_key("name"),
                ));
            }
            parts.push(Entries {
                name,
                place,
                vertices,
                whole,
                edges: Vec::new(),
                faces: Vec::new(),
                instances: Vec::new(),
            });
        }
    }
    for (place, PartEntry { part: name, detail }) in entries {
        let Some(&index) = places.get(name) else {
            let message = format!("no part is named \"{}\"", excerpt(name));
            return Err((
                place,
                Rejection::new(message, "name a [[part]]").at_key("part"),
            ));
        };
        let part = &mut parts[index];
        match detail {
            Detail::Part(..) => {}
            Detail::Edge(path, ends) => part.edges.push((place, path, ends)),
            Detail::Face(face) => part.faces.push((place, face)),
            Detail::Instance(instance) => part.instances.push((place, instance)),
        }
    }
    for part in &parts {
        let (fault, help) = match (
            part.instances.is_empty(),
            part.faces.is_empty(),
            part.whole.is_empty(),
        ) {
            (true, ..) => ("is not placed", "add an [[instance]] of it, or remove it"),
            (_, true, true) => ("has no faces", "add a [[face]] to it, or remove it"),
            (_, false, false) => ("lists its faces in two ways", "leave out `whole`"),
            _ => continue,
        };
        let message = format!("the part \"{}\" {fault}", excerpt(part.name));
        return Err((part.place, Rejection::new(message, help).at_key("name")));
    }
    Ok(parts)
}

/// Adds some parts and their instances to a scene that has their whole faces.
pub fn add_parts<'a>(
    scene: &mut Scene,
    entries: &'a [(Place, PartEntry)],
    policy: &Policy,
) -> Result<(), Refused<'a>> {
    let parts = gather(entries)?;
    let mut taken = HashSet::new();
    let drafts = parts.iter().map(|part| part.draft(scene, &mut taken));
    let drafts: Vec<_> = drafts.collect::<Result<_, _>>()?;
    let placed = parts.iter().zip(&drafts).flat_map(|(part, (draft, _))| {
        let bounds = draft.bounds();
        part.instances
            .iter()
            .map(move |(_, instance)| (bounds, instance.transform))
    });
    let gap = Tolerance::new(Bounds::of_placed(placed).diagonal(), scene.limits).gap;
    let gap = policy.limits[Figure::Gap].unwrap_or(gap);
    let lay = |(part, (draft, whole)): (&Entries, (Draft, _))| {
        let scale = part.instances[0].1.transform.matrix3.x_axis.length();
        (Brep::new(draft, gap / scale, None), whole)
    };
    let laid: Vec<_> = parts.par_iter().zip(drafts).map(lay).collect();
    for (part, ((brep, lost), whole)) in parts.iter().zip(laid) {
        let numbers = Vec::from_iter(brep.faces.values().map(|face| face.label.number));
        if let Some(number) = (0..part.faces.len()).find(|&k| numbers.get(k) != Some(&k)) {
            let why = lost.iter().find(|(label, _)| label.number == number);
            let why = why.map_or("it is no more than a point".into(), |(_, why)| {
                why.to_string()
            });
            let help = "a face's edges must lie on its surface; move its points in the window, which takes them along";
            return Err((
                part.faces[number].0,
                Rejection::new(format!("this face cannot be made: {why}"), help).at_key("loops"),
            ));
        }
        part.add_to(scene, brep, whole, policy.untrims)?;
    }
    Ok(())
}
