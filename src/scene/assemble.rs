//! Adds the parts of a CAD file to a scene, and keeps their B-reps true when whole faces change.

use super::contents::{Links, Owner, Scene};
use super::instance::{Instance, InstanceId, Placed};
use super::item::Item;
use super::rejection::Rejection;
use super::trimmed::Trimmed;
use crate::continuity::{Continuity, JointGauge, Tolerance};
use crate::geometry::{Patch, Side, Support};
use crate::ids::{Id, Table};
use crate::stitch::{Element, Elements};
use crate::topology::brep::{Brep, DraftFace, Face, Joint, Label, Trust};
use crate::topology::{ElementId, FaceId, Patches, SpanGrid};
use glam::DAffine3;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The spans of a face, in their place.
fn placed_spans(face: &Face, transform: &DAffine3) -> Result<Vec<Patch>, Rejection> {
    let patches = face
        .spans
        .iter()
        .map(|span| span.transformed(transform).to_patch());
    patches
        .collect::<Result<_, _>>()
        .map_err(Rejection::of_patch)
}

impl Scene {
    /// Adds a trimmed face, which [`Self::add_instance`] must then be given.
    pub fn add_trimmed(
        &mut self,
        name: String,
        face: &Face,
        transform: &DAffine3,
    ) -> Result<Item, Rejection> {
        self.check_name(&name)?;
        let id = self.trimmed.next_id();
        let mut spans = Vec::with_capacity(face.spans.len());
        for (place, patch) in placed_spans(face, transform)?.into_iter().enumerate() {
            let span = self.elements.push(Element {
                generated: true,
                ..Element::new(&name, patch)
            });
            self.links.insert(
                span,
                Links {
                    owner: Some(Owner::Trimmed(id, place)),
                    ..Links::default()
                },
            );
            spans.push(span);
        }
        Arc::make_mut(&mut self.names).insert(name.clone(), Item::Trimmed(id));
        self.trimmed.push(Trimmed {
            name,
            spans,
            counts: face.counts(),
        });
        Ok(Item::Trimmed(id))
    }

    fn enrol(&mut self, instance: InstanceId, items: &Table<FaceId, Item>) {
        for face in items.ids() {
            for span in self.elements_of(&items[face]).to_vec() {
                self.links.edit(span).member = Some((instance, face));
            }
        }
    }

    /// Makes some items a part. If they are the faces of a B-rep, they are in its order.
    pub fn add_instance(
        &mut self,
        name: String,
        items: Table<FaceId, Item>,
        brep: Option<(Arc<Brep>, DAffine3)>,
    ) {
        self.enrol(self.instances.next_id(), &items);
        let placed = brep.map(|(brep, transform)| Placed {
            brep,
            transform,
            items,
        });
        self.instances.push(Instance { name, placed });
    }

    /// A B-rep in which the faces that are not `kept` have given way to some items, as they now
    /// are. Each face's number is its place among the items that are returned.
    fn relaid(
        &self,
        placed: &Placed,
        kept: &[FaceId],
        fresh: Vec<(Item, FaceId)>,
    ) -> Option<(Brep, Vec<Item>)> {
        let mut draft = placed.brep.to_draft();
        let old = std::mem::take(&mut draft.faces);
        let mut items = Vec::new();
        let mut label = |item: Item| {
            items.push(item);
            Label {
                name: None,
                number: items.len() - 1,
            }
        };
        for &face in kept {
            draft.faces.push(DraftFace {
                label: label(placed.items[face]),
                ..old[face.index()].clone()
            });
        }
        for (item, face) in fresh {
            let support = Support::of_spline(
                self.definition(item)?
                    .transformed(&placed.transform.inverse()),
            );
            let loops = vec![draft.border_of(&support)?];
            draft.faces.push(DraftFace {
                label: label(item),
                support,
                loops,
                trust: Trust::Directions,
                ..old[face.index()]
            });
        }
        // What the file had joined is joined again, however far apart it is.
        let faces = placed.brep.faces.values();
        let coedges = faces.flat_map(Face::coedges);
        let widest = coedges
            .map(|coedge| 2.0 * coedge.gap)
            .fold(self.tolerance().gap / placed.scale(), f64::max);
        let (brep, lost) = Brep::new(draft, widest);
        let fits =
            |face: &Face| face.spans.len() == self.elements_of(&items[face.label.number]).len();
        (lost.is_empty() && brep.faces.len() == items.len() && brep.faces.values().all(fits))
            .then_some((brep, items))
    }

    /// Brings one part's B-rep into line with the whole faces that have `changed` since `old`.
    fn relay_instance(
        &mut self,
        id: InstanceId,
        old: &Self,
        changed: &BTreeSet<ElementId>,
    ) -> Result<(), Rejection> {
        let Instance {
            name,
            placed: Some(placed),
        } = self.instances[id].clone()
        else {
            return Ok(());
        };
        if placed.brep.faces.values().all(|face| face.is_whole) {
            self.instances.edit(id).placed = None;
            return Ok(());
        }
        let spans_of = |face: FaceId| old.elements_of(&placed.items[face]).iter();
        let (kept, gone): (Vec<_>, Vec<_>) = placed
            .items
            .ids()
            .partition(|&face| !spans_of(face).any(|span| changed.contains(span)));
        let remaining = |face: FaceId| {
            spans_of(face)
                .filter(|&&span| self.elements.get(span).is_some())
                .map(move |&span| (span, face))
        };
        let mut fresh: Vec<_> = gone
            .into_iter()
            .flat_map(remaining)
            .map(|(span, face)| (self.item_of(span), face))
            .collect();
        fresh.dedup();
        let (brep, items) = self.relaid(&placed, &kept, fresh).ok_or_else(|| {
            Rejection::new(
                format!("the faces of {name} would no longer fit together"),
                "make a smaller change",
            )
        })?;
        for face in brep
            .faces
            .values()
            .filter(|face| matches!(items[face.label.number], Item::Trimmed(_)))
        {
            let spans = self.elements_of(&items[face.label.number]).to_vec();
            for (span, patch) in spans
                .into_iter()
                .zip(placed_spans(face, &placed.transform)?)
            {
                self.store(span, patch);
            }
        }
        let items = items.into_iter().collect();
        self.enrol(id, &items);
        self.instances.edit(id).placed = Some(Placed {
            brep: Arc::new(brep),
            items,
            ..placed
        });
        Ok(())
    }

    /// Brings the B-reps into line with the whole faces that have changed since `old`.
    pub(super) fn relay(&mut self, old: &Self) -> Result<(), Rejection> {
        if self.placed().next().is_none() {
            return Ok(());
        }
        let mut changed = BTreeSet::from_iter(self.elements.differences(&old.elements));
        let owner = |scene: &Self, id: ElementId| scene.links.get(id).map(|links| links.owner);
        changed.extend(
            self.links
                .differences(&old.links)
                .into_iter()
                .filter(|&id| owner(self, id) != owner(old, id)),
        );
        let members = changed.iter().filter_map(|&id| old.links.get(id)?.member);
        let instances: BTreeSet<_> = members.map(|(instance, _)| instance).collect();
        instances
            .into_iter()
            .try_for_each(|id| self.relay_instance(id, old, &changed))
    }

    /// Each side of a whole face whose seam is not stitched, since a trimmed face is on it. With it
    /// comes the order of derivative that holds the seam's level, or zero if not `keeps`.
    fn sides_by_trims(
        placed: &Placed,
        tolerance: &Tolerance,
        keeps: bool,
    ) -> Vec<(Item, Side, usize)> {
        let brep = &*placed.brep;
        let tolerance = &tolerance.scaled(1.0 / placed.scale());
        let mut held = Vec::new();
        for joint in brep.shared_edges() {
            let Joint::Edges { uses, .. } = joint else {
                continue;
            };
            let sides = uses.map(|each| Some((each.face, placed.side_of(each)?)));
            match sides {
                [None, None] => continue,
                [Some(a), Some(b)] if placed.may_meet([a, b]) => continue,
                _ => {}
            }
            let level = keeps.then(|| {
                JointGauge {
                    brep,
                    joint: &joint,
                    tolerance,
                }
                .measure()
                .smoothness
                .level()
            });
            let order = level.flatten().map_or(0, Continuity::order);
            held.extend(
                sides
                    .into_iter()
                    .flatten()
                    .map(|(face, side)| (placed.items[face], side, order)),
            );
        }
        held
    }

    /// The elements, with pins in the points that make the seams to trimmed faces what they are.
    pub fn pinned_to_trims(&self, tolerance: &Tolerance, keeps: bool) -> Elements {
        let mut elements = self.elements.clone();
        for (item, side, order) in self
            .placed()
            .flat_map(|(_, placed)| Self::sides_by_trims(placed, tolerance, keeps))
        {
            let grid = SpanGrid {
                spans: self.elements_of(&item).into(),
                counts: self.span_counts(item),
            };
            for span in grid.along(side) {
                elements.edit(span).pin(self.patch(span).rows(side, order));
            }
        }
        elements
    }
}
