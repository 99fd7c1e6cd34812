//! Gives a scene the trimmed faces that its recipes have made, and takes them out again.
//!
//! A recipe's faces belong with those that they meet: in a part, or among the loose faces. Each such group that has
//! a trimmed face or a part in it is sewn to one B-rep. A whole face that is trimmed stays beneath what is left of it, as
//! construction, so that its control points can still be moved.

use super::gather::{Found, gathered, in_order};
use super::lookup::{Lookup, laid_faces};
use crate::continuity::Continuity;
use crate::ids::{Id, Table};
use crate::make::Flaw;
use crate::scene::contents::{Base, Scene, Stamp};
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::instance::{Instance, InstanceId, Part};
use crate::scene::entities::item::Item;
use crate::scene::entities::recipe::Terms;
use crate::scene::entities::trimmed::{Trimmed, TrimmedId};
use crate::topology::brep::Face;
use crate::union_find::UnionFind;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

/// Faces that are sewn together.
#[derive(Default)]
struct Group<'a> {
    instances: Vec<InstanceId>,
    generators: Vec<GeneratorId>,
    faces: Vec<Found<'a>>,
    /// The generator that each new face comes from, before any trim.
    makers: HashMap<String, GeneratorId>,
    /// The items that trims have taken the place of.
    covered: Vec<Item>,
}

/// The groups of a scene that need sewing.
fn groups(scene: &Scene) -> Vec<Group<'_>> {
    // The loose faces are home 0, and then come the instances.
    let mut together = UnionFind::new(scene.instances.next_id().index() + 1);
    let mut made_at: HashMap<GeneratorId, usize> = HashMap::new();
    let mut laid_at: HashMap<&str, usize> = HashMap::new();
    let home = |item: Item, made_at: &HashMap<GeneratorId, usize>| {
        let links = &scene.links[scene.elements_of(&item)[0]];
        let of_maker = links.maker.and_then(|maker| made_at.get(&maker).copied());
        links
            .member
            .map(|(instance, _)| instance.index() + 1)
            .or(of_maker)
            .unwrap_or(0)
    };
    for (id, generator) in scene.generators.iter() {
        let of_name = |(name, _): &(String, Continuity)| {
            laid_at
                .get(name.as_str())
                .copied()
                .or(scene.named(name).map(|item| home(item, &made_at)))
        };
        let homes = Vec::from_iter(generator.reads.neighbours.iter().filter_map(of_name));
        let own = homes.first().copied().unwrap_or(0);
        homes
            .into_iter()
            .for_each(|other| together.join(own, other));
        made_at.insert(id, own);
        laid_at.extend(
            generator
                .laid
                .iter()
                .flat_map(|laid| laid.pieces.values())
                .map(|piece| (piece.name.as_str(), own)),
        );
    }
    let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
    for (id, _) in scene
        .generators
        .iter()
        .filter(|(id, own)| own.fault.is_none() && (own.laid.is_some() || made_at[id] > 0))
    {
        groups
            .entry(together.find(made_at[&id]))
            .or_default()
            .generators
            .push(id);
    }
    for id in scene.instances.ids() {
        groups
            .entry(together.find(id.index() + 1))
            .and_modify(|group| group.instances.push(id));
    }
    for item in scene
        .items()
        .filter(|&item| !groups.is_empty() && !scene.is_curve(item))
        .collect::<Vec<_>>()
    {
        groups
            .entry(together.find(home(item, &made_at)))
            .and_modify(|group| group.faces.push(Found::of(scene, item)));
    }
    for group in groups.values_mut() {
        for (id, laid) in group
            .generators
            .iter()
            .filter_map(|&id| Some((id, scene.generators[id].laid.as_ref()?)))
        {
            let gone = group
                .faces
                .extract_if(.., |found| laid.replaced.contains(&found.name));
            group.covered.extend(gone.filter_map(|found| found.item));
            for (found, from) in laid_faces(laid) {
                let maker = from.map_or(Some(id), |from| group.makers.get(from).copied());
                group
                    .makers
                    .extend(maker.map(|maker| (found.name.clone(), maker)));
                group.faces.push(found);
            }
        }
    }
    groups.into_values().collect()
}

/// The addresses of all that some faces are made of. What is at an address never changes.
fn stamp(scene: &Scene, faces: &[Found]) -> Stamp {
    let mut stamp = Vec::new();
    for found in faces {
        match found.lying {
            Some(own) => stamp.extend([
                Arc::as_ptr(&own.brep.faces[own.face]).addr(),
                std::ptr::from_ref(own.transform).addr(),
            ]),
            None => {
                let spans = found.item.iter().flat_map(|item| scene.elements_of(item));
                stamp.extend(spans.map(|&span| std::ptr::from_ref(&scene.elements[span]).addr()));
            }
        }
    }
    stamp.sort_unstable();
    stamp
}

/// The sewing of one scene.
struct Sewer<'a> {
    base: &'a Scene,
    earlier: Option<&'a Scene>,
    scene: Scene,
    parts: Vec<(Stamp, Arc<Part>)>,
}

/// The face that an item is in a scene, if that has both.
fn face_in(scene: &Scene, item: Item) -> Option<(&Instance, &Arc<Face>)> {
    let (instance, face) = scene.face_of(*scene.elements_of(&item).first()?)?;
    Some((instance, &instance.part.brep.faces[face]))
}

impl Sewer<'_> {
    /// Takes a trimmed face out, and nothing with it.
    fn drop_trimmed(&mut self, id: TrimmedId) {
        for &span in self
            .scene
            .trimmed
            .remove(id)
            .iter()
            .flat_map(|old| &old.spans)
        {
            self.scene.elements.remove(span);
            self.scene.links.remove(span);
        }
    }

    /// The trimmed face of a name. It is the scene's own or the earlier one's, if either has one.
    fn trimmed(&mut self, name: &str, group: &Group) -> TrimmedId {
        let own = group
            .covered
            .iter()
            .find(|&&item| self.base.name_of(item) == name);
        if let Some(&Item::Trimmed(id)) = own {
            return id;
        }
        let made = self
            .earlier
            .into_iter()
            .flat_map(|earlier| earlier.made_trimmed());
        let mut same =
            made.filter(|&(id, face)| face.name == name && self.scene.trimmed.get(id).is_none());
        same.next()
            .map_or(self.scene.trimmed.next_id(), |(id, _)| id)
    }

    /// Brings the spans of an item into line with its face. What is as it was in the earlier scene counts as unchanged.
    fn settle(
        &mut self,
        item: Item,
        name: &str,
        face: &Arc<Face>,
        instance: &Instance,
    ) -> Result<(), Flaw> {
        let is_as_in = |scene: &Scene| {
            let is_same = |(own, laid): (&Instance, &Arc<Face>)| {
                Arc::ptr_eq(laid, face) && own.transform == instance.transform
            };
            face_in(scene, item).is_some_and(is_same) && scene.name_of(item) == name
        };
        let earlier = self
            .earlier
            .filter(|earlier| !earlier.elements_of(&item).is_empty());
        match (item, earlier) {
            _ if is_as_in(self.base) => {}
            (Item::Trimmed(id), _) => {
                if let Some(earlier) = earlier {
                    self.drop_trimmed(id);
                    self.scene.trimmed.restore(id, &earlier.trimmed);
                    for &span in &earlier.trimmed[id].spans {
                        self.scene.elements.restore(span, &earlier.elements);
                        self.scene.links.restore(span, &earlier.links);
                    }
                }
                if !earlier.is_some_and(is_as_in) {
                    self.scene
                        .lay_spans(id, name.into(), face, &instance.transform)
                        .map_err(|_| Flaw::numbers())?;
                }
            }
            (_, Some(earlier)) if is_as_in(earlier) => {
                for &span in self.base.elements_of(&item) {
                    if earlier
                        .links
                        .get(span)
                        .is_some_and(|old| old.is_as(&self.scene.links[span]))
                    {
                        self.scene.links.restore(span, &earlier.links);
                    }
                }
            }
            _ => self.scene.touch(self.base.elements_of(&item)),
        }
        Ok(())
    }

    /// The instance of a group, with no items yet. The faces are put in the order of its part's.
    fn instance(&mut self, group: &mut Group) -> Result<Instance, Flaw> {
        let base = self.base;
        let first = group
            .instances
            .first()
            .map_or_else(|| base.loose_part(), |&id| base.instances[id].clone());
        let stamp = stamp(base, &group.faces);
        let known = self.earlier.and_then(|earlier| {
            earlier
                .base
                .as_ref()?
                .parts
                .iter()
                .find(|(own, _)| *own == stamp)
        });
        in_order(&mut group.faces);
        let part = match known {
            Some((_, part)) => part.clone(),
            None => {
                let reads = group
                    .generators
                    .iter()
                    .flat_map(|&id| &base.generators[id].reads.neighbours);
                let met: HashSet<_> = reads.map(|(name, _)| name).collect();
                let mut lookup = Lookup::new(base, base.generators.next_id());
                lookup.meet(&group.faces, Continuity::G0);
                lookup.bounds = lookup.bounds.union(base.extent());
                let brep = gathered(
                    base,
                    &mut group.faces,
                    &first.transform,
                    lookup.tolerance().gap,
                    |found| met.contains(&found.name),
                )?;
                Arc::new(Part {
                    name: first.part.name.clone(),
                    brep,
                })
            }
        };
        self.parts.push((stamp, part.clone()));
        Ok(Instance {
            part,
            items: Table::default(),
            ..first
        })
    }

    /// Gives each thicken whose faces have not closed a fault, unless a trim has since opened them.
    fn check_solids(&mut self, group: &Group, instance: &Instance) {
        let (brep, generators) = (&instance.part.brep, &self.base.generators);
        for edge in brep.edges.values().filter(|edge| edge.uses.len() == 1) {
            let Some(&id) = group
                .makers
                .get(&group.faces[edge.uses[0].face.index()].name)
            else {
                continue;
            };
            let is_cut = || {
                self.base
                    .followers(id)
                    .into_iter()
                    .any(|other| generators[other].is_trim())
            };
            if matches!(generators[id].recipe.terms, Terms::Thicken { .. }) && !is_cut() {
                let flaw = Flaw::new(
                    "the offsets of its faces do not meet",
                    "round the corner there, or make the wall thinner",
                );
                self.scene.generators.edit(id).fault =
                    Some(flaw.at(instance.transform.transform_point3(edge.path.ends()[0])));
            }
        }
    }

    fn sew(&mut self, group: &mut Group) -> Result<(), Flaw> {
        let mut instance = self.instance(group)?;
        self.check_solids(group, &instance);
        for (found, (_, face)) in group
            .faces
            .iter()
            .zip(instance.part.clone().brep.faces.iter())
        {
            let item = found
                .item
                .unwrap_or_else(|| Item::Trimmed(self.trimmed(&found.name, group)));
            self.settle(item, &found.name, face, &instance)?;
            instance.items.push(item);
            if found.item.is_none() {
                Arc::make_mut(&mut self.scene.names)
                    .entry(found.name.clone())
                    .or_insert(item);
                let maker = group.makers.get(&found.name).copied();
                for span in self.scene.elements_of(&item).to_vec() {
                    if self.scene.links[span].maker != maker {
                        self.scene.links.edit(span).maker = maker;
                    }
                }
            }
        }
        for &item in group
            .covered
            .iter()
            .filter(|item| !instance.items.values().any(|own| own == *item))
        {
            if let Item::Trimmed(id) = item {
                Arc::make_mut(&mut self.scene.names).remove(self.base.name_of(item));
                self.drop_trimmed(id);
            }
            for span in self.scene.elements_of(&item).to_vec() {
                let links = self.scene.links.edit(span);
                (links.is_covered, links.member) = (true, None);
                let earlier = self
                    .earlier
                    .filter(|earlier| earlier.links.get(span) == Some(links));
                earlier
                    .into_iter()
                    .for_each(|earlier| self.scene.links.restore(span, &earlier.links));
            }
        }
        group
            .instances
            .iter()
            .for_each(|&id| _ = self.scene.instances.remove(id));
        // The loose faces have one instance, which keeps its ID.
        let of_loose = self.earlier.and_then(|earlier| earlier.made_instance());
        let id = group
            .instances
            .first()
            .copied()
            .or(of_loose)
            .unwrap_or(self.scene.instances.next_id());
        self.scene.enrol(id, instance);
        Ok(())
    }
}

impl Scene {
    /// The trimmed faces that sewing has added.
    fn made_trimmed(&self) -> impl Iterator<Item = (TrimmedId, &Trimmed)> {
        self.trimmed.iter().filter(|&(id, _)| {
            self.base
                .as_ref()
                .is_some_and(|base| base.scene.trimmed.get(id).is_none())
        })
    }

    /// The instance that it has added.
    fn made_instance(&self) -> Option<InstanceId> {
        self.instances.ids().find(|&id| {
            self.base
                .as_ref()
                .is_some_and(|base| base.scene.instances.get(id).is_none())
        })
    }

    /// Keeps the IDs that another scene has given from being given again.
    fn reserve(&mut self, other: &Self) {
        self.elements.reserve(&other.elements);
        self.trimmed.reserve(&other.trimmed);
        self.instances.reserve(&other.instances);
    }

    /// The scene as it is measured, drawn and handed on. It shares what it can with an `earlier` one that was sewn, if it
    /// comes from that.
    pub fn sewn(&self, earlier: Option<&Self>) -> Self {
        let is_plain =
            self.instances.is_empty() && self.generators.values().all(|own| own.laid.is_none());
        if self.base.is_some() || self.generators.is_empty() || is_plain {
            return self.clone();
        }
        let earlier = earlier.filter(|earlier| earlier.base.is_some());
        let mut sewer = Sewer {
            base: self,
            earlier,
            scene: self.clone(),
            parts: Vec::new(),
        };
        earlier
            .into_iter()
            .for_each(|earlier| sewer.scene.reserve(earlier));
        let groups = groups(self);
        if groups.is_empty() {
            return self.clone();
        }
        for mut group in groups {
            let before = sewer.scene.clone();
            if let Err(flaw) = sewer.sew(&mut group) {
                sewer.scene = before;
                sewer
                    .scene
                    .generators
                    .edit(group.generators[group.generators.len() - 1])
                    .fault = Some(flaw);
            }
        }
        let base = Base {
            scene: self.clone(),
            parts: sewer.parts,
        };
        Self {
            base: Some(base.into()),
            ..sewer.scene
        }
    }

    /// The scene as it is edited, stitched and saved. Nothing but its heading, limits and notes may have changed since it was sewn.
    pub fn unsewn(&self) -> Self {
        let Some(base) = &self.base else {
            return self.clone();
        };
        let mut scene = Self {
            title: self.title.clone(),
            units: self.units,
            up: self.up,
            limits: self.limits,
            notes: self.notes.clone(),
            ..base.scene.clone()
        };
        scene.reserve(self);
        scene
    }

    /// Whether it has a face, or would if it were sewn.
    pub fn has_faces(&self) -> bool {
        self.surfaces().next().is_some() || self.generators.values().any(|own| own.laid.is_some())
    }
}
