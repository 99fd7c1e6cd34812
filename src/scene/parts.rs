//! Adds parts to a scene, places them, and keeps each face's spans where its instance has it.

use super::contents::{Links, Owner, Scene};
use super::entities::assembly::Usage;
use super::entities::instance::{Instance, InstanceId, Part};
use super::entities::item::Item;
use super::entities::spline::Spline;
use super::entities::trimmed::{Trimmed, TrimmedId};
use super::rejection::Rejection;
use crate::geometry::{Axis, BSpline, Patch, Support};
use crate::ids::Table;
use crate::stitch::Element;
use crate::topology::brep::Face;
use crate::topology::{ElementId, FaceId};
use glam::DAffine3;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

/// The instances of one part. The first is the one whose whole faces a scene file holds.
pub type Placings<'a> = Vec<(InstanceId, &'a Instance)>;

/// The B-spline of a trimmed face, and for each of its spans the element that it is, if that
/// can change shape and leave every seam as it is. Such a span lies well inside the face, and
/// the knots round it hold it C2 to the next.
pub fn free_spans(scene: &Scene, id: TrimmedId) -> Option<(&BSpline, Vec<Option<ElementId>>)> {
    let spans = &scene.trimmed[id].spans;
    let (instance, face) = scene.face_of(spans[0])?;
    let face = &instance.part.brep.faces[face];
    let net = matches!(face.support, Support::Spline(_))
        .then(|| scene.net_of(id))
        .flatten()?;
    let [along_u, along_v] = net.span_counts();
    let mut free = vec![None; along_u * along_v];
    for (place, _) in face
        .inner_spans()
        .into_iter()
        .enumerate()
        .filter(|&(_, is_inner)| is_inner)
    {
        let cell = Axis::each(|axis| {
            let knots = net.knots(axis);
            let index = knots
                .spans()
                .iter()
                .position(|span| span.interval == face.window_of(place)[axis])?;
            let is_smooth = |k: usize| {
                k + 1 < knots.spans().len() && knots.multiplicity(k) + 2 <= knots.degree()
            };
            (index > 0 && is_smooth(index - 1) && is_smooth(index)).then_some(index)
        });
        if let [Some(i), Some(j)] = cell {
            free[j * along_u + i] = Some(spans[place]);
        }
    }
    Some((net, free))
}

impl Scene {
    /// The instances of each part, in the order in which the parts first come.
    pub fn parts(&self) -> Vec<Placings<'_>> {
        let mut all: Vec<Placings> = Vec::new();
        let mut known: HashMap<*const Part, usize> = HashMap::new();
        for (id, instance) in self.instances.iter() {
            let place = *known
                .entry(Arc::as_ptr(&instance.part))
                .or_insert(all.len());
            all.resize_with(all.len().max(place + 1), Vec::new);
            all[place].push((id, instance));
        }
        all
    }

    /// The other instances of the same part.
    pub(super) fn siblings(&self, id: InstanceId) -> impl Iterator<Item = (InstanceId, &Instance)> {
        let own = &self.instances[id];
        self.instances
            .iter()
            .filter(move |&(other, instance)| other != id && instance.is_like(own))
    }

    /// The surface of a trimmed face, in its place.
    pub(super) fn net_of(&self, id: TrimmedId) -> Option<&BSpline> {
        let Trimmed { net, spans, .. } = &self.trimmed[id];
        let place = || {
            let (instance, face) = self.face_of(spans[0])?;
            Some(
                instance.part.brep.faces[face]
                    .net()?
                    .transformed(&instance.transform),
            )
        };
        net.get_or_init(place).as_ref()
    }

    /// Gives a trimmed face the spans of a face in its place. They keep their IDs while they last.
    pub(super) fn lay_spans(
        &mut self,
        id: TrimmedId,
        name: String,
        face: &Face,
        transform: &DAffine3,
    ) -> Result<(), Rejection> {
        let mut spans = self
            .trimmed
            .get(id)
            .map_or(Vec::new(), |old| old.spans.clone());
        for span in spans.split_off(spans.len().min(face.spans.len())) {
            self.elements.remove(span);
            self.links.remove(span);
        }
        for (place, span) in face.spans.iter().enumerate() {
            let patch = span
                .transformed(transform)
                .to_patch()
                .map_err(Rejection::of_patch)?;
            if place == spans.len() {
                spans.push(self.elements.next_id());
                let owner = Some(Owner::Trimmed(id, place));
                self.links.insert(
                    spans[place],
                    Links {
                        owner,
                        ..Links::default()
                    },
                );
            }
            self.elements.insert(
                spans[place],
                Element {
                    generated: true,
                    style: face.label.style.clone(),
                    ..Element::new(&name, patch)
                },
            );
        }
        self.trimmed.insert(
            id,
            Trimmed {
                name,
                spans,
                counts: face.counts(),
                net: OnceLock::new(),
            },
        );
        Ok(())
    }

    /// Adds a trimmed face, which [`Self::add_instance`] must then be given.
    pub fn add_trimmed(
        &mut self,
        name: String,
        face: &Face,
        transform: &DAffine3,
    ) -> Result<Item, Rejection> {
        self.check_name(&name)?;
        let id = self.trimmed.next_id();
        self.lay_spans(id, name.clone(), face, transform)?;
        Arc::make_mut(&mut self.names).insert(name, Item::Trimmed(id));
        Ok(Item::Trimmed(id))
    }

    /// Puts an instance under an ID, and tells its spans so.
    pub(super) fn enrol(&mut self, id: InstanceId, instance: Instance) {
        for face in instance.items.ids() {
            for span in self.elements_of(&instance.items[face]).to_vec() {
                if self.links[span].member != Some((id, face)) {
                    self.links.edit(span).member = Some((id, face));
                }
            }
        }
        self.instances.insert(id, instance);
    }

    /// Makes some items an instance. If its part has a B-rep, they are that one's faces in order.
    pub fn add_instance(&mut self, instance: Instance) -> InstanceId {
        let id = self.instances.next_id();
        self.enrol(id, instance);
        id
    }

    /// Places the part of an instance once more. Its faces have the new name before their own.
    pub fn place_again(
        &mut self,
        like: InstanceId,
        name: String,
        usage: Usage,
        transform: DAffine3,
    ) -> Result<InstanceId, Rejection> {
        let first = self.instances[like].clone();
        let map = transform * first.transform.inverse();
        let renamed =
            |scene: &Self, own: &str| scene.name_like(format!("{name}/{}", first.own_name(own)));
        let mut items = Table::<FaceId, Item>::default();
        for face in first.items.ids() {
            let item = first.items[face];
            let own_name = renamed(self, self.name_of(item));
            if let Item::Trimmed(_) = item {
                items.push(self.add_trimmed(own_name, &first.part.brep.faces[face], &transform)?);
                continue;
            }
            let mut spans = Vec::new();
            for span in self.elements_of(&item).to_vec() {
                let original = &self.elements[span];
                let copy = Element {
                    name: renamed(self, &original.name),
                    patch: mapped(&original.patch, &map),
                    ..original.clone()
                };
                spans.push(self.add(copy)?);
            }
            items.push(match item {
                Item::Spline(id) => {
                    let definition = self.splines[id].definition.transformed(&map);
                    Item::Spline(self.add_spline(Spline {
                        name: own_name,
                        definition,
                        spans,
                    })?)
                }
                _ => Item::Element(spans[0]),
            });
        }
        Ok(self.add_instance(Instance {
            name,
            usage,
            part: first.part,
            transform,
            items,
        }))
    }

    /// The spans of all the faces of an instance.
    pub fn spans_of<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = ElementId> {
        instance
            .items
            .values()
            .flat_map(|item| self.elements_of(item))
            .copied()
    }
}

/// A patch with its control points moved.
pub(super) fn mapped(patch: &Patch, map: &DAffine3) -> Patch {
    let mut patch = patch.clone();
    patch
        .points_mut()
        .iter_mut()
        .for_each(|point| *point = map.transform_point3(*point));
    patch
}
