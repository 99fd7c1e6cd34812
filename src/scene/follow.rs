//! Makes parts follow the changes to their faces.
//!
//! An edit changes the items of one instance. If it has moved them all together, that instance is
//! placed anew. Otherwise the part itself has changed: its B-rep is laid again, and its other
//! instances take the same change.

use super::contents::Scene;
use super::entities::instance::{Instance, InstanceId, Part};
use super::entities::item::Item;
use super::parts::mapped;
use super::recipes::laid;
use super::rejection::Rejection;
use crate::geometry::{Support, similarity};
use crate::ids::Table;
use crate::topology::brep::Change;
use crate::topology::{ElementId, FaceId, Patches};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Points have moved together if each is within this share of the gap tolerance of doing so. That
/// leaves room for the rounding of a drag.
const TOGETHER: f64 = 0.05;

/// The items that the spans of one in `old` now belong to.
fn heirs(scene: &Scene, old: &Scene, item: Item) -> Vec<Item> {
    let spans = old.elements_of(&item).iter();
    let remaining = spans.filter(|&&span| scene.elements.get(span).is_some());
    let mut heirs = Vec::from_iter(remaining.map(|&span| scene.item_of(span)));
    heirs.dedup();
    heirs
}

/// The part of an instance, after the faces that are `touched` have changed since `old`.
fn changed_part(
    scene: &Scene,
    old: &Scene,
    instance: &Instance,
    touched: &BTreeSet<FaceId>,
    gap: f64,
) -> Result<Arc<Part>, Rejection> {
    let Part { name, brep } = &*instance.part;
    if brep.is_empty() {
        return Ok(instance.part.clone());
    }
    let refuse = |why: String| {
        Rejection::new(
            format!("{} would no longer hold together: {why}", instance.name),
            "make a smaller change",
        )
    };
    let change = |face: FaceId| match touched.contains(&face) {
        true => scene.change_of(old, instance, face, gap),
        false => Some(Change::None),
    };
    let changes: Option<Table<FaceId, Change>> = instance.items.ids().map(change).collect();
    let gap = gap / instance.scale();
    let draft = changes.and_then(|changes| brep.edited(&changes, gap));
    let draft = draft.ok_or_else(|| refuse("a face would have no area".into()))?;
    Ok(Arc::new(Part {
        name: name.clone(),
        brep: laid(draft, gap, Some(brep)).map_err(|flaw| refuse(flaw.what))?,
    }))
}

/// Gives the `touched` whole faces of one instance the change that another's have had since
/// `old`, and deletes what was deleted there.
fn copy_change(
    scene: &mut Scene,
    old: &Scene,
    [from, to]: [&Instance; 2],
    touched: &BTreeSet<FaceId>,
) -> Result<(), Rejection> {
    let map = to.transform * from.transform.inverse();
    for &face in touched {
        let [source, copy] = [from, to].map(|instance| instance.items[face]);
        match (source, copy) {
            (Item::Trimmed(own), Item::Trimmed(id)) => {
                if scene.trimmed.get(own).is_none() {
                    scene.discard_trimmed(id);
                }
                continue;
            }
            (Item::Spline(own), Item::Spline(id)) if scene.splines.get(id).is_some() => match scene
                .splines
                .get(own)
                .map(|spline| spline.definition.transformed(&map))
            {
                Some(definition) => scene.splines.edit(id).definition = definition,
                None => scene.split(id)?,
            },
            _ => {}
        }
        for (&own, &span) in old.elements_of(&source).iter().zip(old.elements_of(&copy)) {
            match scene.elements.get(own).cloned() {
                None => scene.discard(span),
                Some(_) if scene.elements.get(span).is_none() => {}
                Some(element) => {
                    scene.store(span, mapped(&element.patch, &map));
                    if scene.patch(span).degrees() != old.patch(span).degrees() {
                        scene.elements.edit(span).pins = element.pins;
                    }
                }
            }
        }
    }
    Ok(())
}

/// Puts an instance under its ID with the heirs of its items, and lays the spans of each
/// trimmed face that is not as `old` has it.
fn settle(
    scene: &mut Scene,
    old: &Scene,
    id: InstanceId,
    part: Arc<Part>,
    transform: DAffine3,
) -> Result<(), Rejection> {
    let before = &old.instances[id];
    let heirs = before
        .items
        .values()
        .flat_map(|&item| heirs(scene, old, item));
    let items: Table<FaceId, Item> = heirs.collect();
    if !part.brep.is_empty() && items.len() != part.brep.faces.len() {
        let message = format!(
            "{} would differ from the other instances of its part",
            before.name
        );
        return Err(Rejection::new(message, "change one instance at a time"));
    }
    for face in part.brep.faces.ids() {
        let (item, laid) = (items[face], &part.brep.faces[face]);
        let earlier = old
            .elements_of(&item)
            .first()
            .and_then(|&span| old.face_of(span));
        let is_same =
            earlier.is_some_and(|(_, face)| Arc::ptr_eq(laid, &before.part.brep.faces[face]));
        match item {
            _ if is_same && transform == before.transform => {}
            Item::Trimmed(own) => {
                scene.lay_spans(own, scene.trimmed[own].name.clone(), laid, &transform)?
            }
            _ => scene.touch(&Vec::from(scene.elements_of(&item))),
        }
    }
    scene.enrol(
        id,
        Instance {
            name: before.name.clone(),
            usage: before.usage.clone(),
            part,
            transform,
            items,
        },
    );
    Ok(())
}

/// Brings the parts and instances into line with the faces that have changed since `old`.
pub fn follow_faces(scene: &mut Scene, old: &Scene) -> Result<(), Rejection> {
    if old.instances.is_empty() {
        return Ok(());
    }
    let gap = std::cell::LazyCell::new(|| old.tolerance().gap);
    let mut reshaped: BTreeMap<InstanceId, BTreeSet<FaceId>> = BTreeMap::new();
    for members in scene.touched_faces(old).chunk_by(|a, b| a.0 == b.0) {
        let (id, instance) = (members[0].0, &old.instances[members[0].0]);
        let items = instance.items.values().as_slice();
        let is_gone = items.iter().all(|&item| heirs(scene, old, item).is_empty());
        // Whole faces that stand alone have no use for a placement.
        let has_place = old.instances.len() > 1 || !instance.part.brep.is_empty();
        let is_all = members.len() == items.len();
        match (is_all && has_place)
            .then(|| scene.common_move(old, items, *gap))
            .flatten()
        {
            Some(map) => settle(
                scene,
                old,
                id,
                instance.part.clone(),
                map * instance.transform,
            )?,
            None if is_gone => drop(scene.instances.remove(id)),
            None => drop(reshaped.insert(id, members.iter().map(|&(_, face)| face).collect())),
        }
    }
    while let Some((id, touched)) = reshaped.pop_first() {
        let instance = &old.instances[id];
        let part = changed_part(scene, old, instance, &touched, *gap)?;
        for (other, sibling) in Vec::from_iter(
            scene
                .siblings(id)
                .map(|(other, sibling)| (other, sibling.clone())),
        ) {
            // Where an edit has changed several instances of a part, the first has its way.
            let all = &touched | &reshaped.remove(&other).unwrap_or_default();
            copy_change(scene, old, [instance, &sibling], &all)?;
            settle(scene, old, other, part.clone(), sibling.transform)?;
        }
        settle(scene, old, id, part, instance.transform)?;
    }
    Ok(())
}

impl Scene {
    /// The move that has taken all the control points of some items from where `old` has them.
    fn common_move(&self, old: &Self, items: &[Item], gap: f64) -> Option<DAffine3> {
        let is_alike = |item: &Item| {
            !self.elements_of(item).is_empty() && self.net(*item).counts == old.net(*item).counts
        };
        let has_moved = |item: &Item| self.control_points(*item) != old.control_points(*item);
        if !items.iter().all(is_alike) || !items.iter().any(has_moved) {
            return None;
        }
        let [from, to]: [Vec<DVec3>; 2] = [old, self].map(|scene| {
            items
                .iter()
                .flat_map(|&item| scene.control_points(item))
                .copied()
                .collect()
        });
        similarity(&from, &to, TOGETHER * gap)
    }

    /// What has become of a face of an instance since `old`, in its part's coordinates.
    fn change_of(&self, old: &Self, instance: &Instance, face: FaceId, gap: f64) -> Option<Change> {
        let item = instance.items[face];
        let inverse = instance.transform.inverse();
        let in_part =
            |scene: &Self, item: Item| Some(scene.definition(item)?.transformed(&inverse));
        let heirs = heirs(self, old, item);
        if heirs != [item] {
            return heirs
                .into_iter()
                .map(|heir| in_part(self, heir))
                .collect::<Option<_>>()
                .map(Change::Replaced);
        }
        let laid = &instance.part.brep.faces[face];
        let before = laid.net()?;
        Some(match (&laid.surface, self.common_move(old, &[item], gap)) {
            // A cylinder that is only moved stays a cylinder.
            (Support::Analytic(_), Some(map)) => Change::Placed(inverse * map * instance.transform),
            _ => Change::Reshaped([before, in_part(self, item)?].into()),
        })
    }

    /// The faces of each instance of `old` that have changed since.
    fn touched_faces(&self, old: &Self) -> Vec<(InstanceId, FaceId)> {
        let has_changed = |&id: &ElementId| {
            let [own, other] = [self, old]
                .map(|scene| Some((&scene.elements.get(id)?.patch, scene.links[id].owner)));
            own != other
        };
        let spans = self.differences(old).into_iter().filter(has_changed);
        let has_moved = |&id: &_| {
            old.trimmed.get(id).is_some()
                && self.trimmed.get(id).is_some()
                && self.net_of(id) != old.net_of(id)
        };
        let moved = self
            .trimmed
            .differences(&old.trimmed)
            .into_iter()
            .filter(has_moved);
        let spans = spans.chain(moved.map(|id| old.trimmed[id].spans[0]));
        let members = spans.filter_map(|span| old.links.get(span)?.member);
        BTreeSet::from_iter(members).into_iter().collect()
    }
}
