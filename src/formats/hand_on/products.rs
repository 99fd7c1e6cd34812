//! A model as products, each of which is written once: its parts, its subassemblies, and the whole.

use crate::model::Model;
use crate::scene::{AssemblyId, Instance, InstanceId, Node, Scene, Tree};
use crate::style::{Paint, Style};
use crate::topology::FaceId;
use crate::topology::brep::{Body, Brep};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Scales, and the axes of placements, are the same if they are within this share of each other. So
/// are their origins, within this share of the model's reach.
const SAME: f64 = 1e-12;

/// Some bodies of one B-rep.
pub struct Shape<'a> {
    pub scene: &'a Scene,
    /// What has that B-rep, and the names of its faces.
    pub instance: &'a Instance,
    pub bodies: Vec<&'a Body>,
    /// From the B-rep's coordinates to the product's. It keeps angles.
    pub transform: DAffine3,
    /// Whether it has a flat B-spline with holes, and touches itself, so that those may touch.
    pub holes_may_touch: bool,
}

/// One product in another.
pub struct Use<'a> {
    /// Its place among the products.
    pub product: usize,
    /// It is rigid.
    pub transform: DAffine3,
    label: &'a str,
    /// What stands in for a label that is empty.
    name: &'a str,
    pub colour: Option<Paint>,
}

/// A part, an assembly, or both.
pub struct Product<'a> {
    pub name: &'a str,
    pub shapes: Vec<Shape<'a>>,
    pub inner: Vec<Use<'a>>,
}

impl<'a> Use<'a> {
    /// What the product round it calls it.
    pub fn label(&self) -> &'a str {
        if self.label.is_empty() {
            self.name
        } else {
            self.label
        }
    }

    fn is_like(&self, other: &Self, reach: f64) -> bool {
        let [own, others] = [self.transform, other.transform];
        (self.product, self.label, self.colour) == (other.product, other.label, other.colour)
            && own.matrix3.abs_diff_eq(others.matrix3, SAME)
            && own
                .translation
                .abs_diff_eq(others.translation, SAME * reach)
    }
}

impl<'a> Shape<'a> {
    fn new(
        model: &'a Model,
        instance: &'a Instance,
        bodies: Vec<&'a Body>,
        transform: DAffine3,
    ) -> Self {
        let (brep, gap) = (&instance.part.brep, model.tolerance.gap / instance.scale());
        let mut faces = brep.faces.values();
        let has_holes = faces.any(|face| face.is_flattened() && face.loops.len() > 1);
        Self {
            scene: &model.scene,
            instance,
            bodies,
            transform,
            holes_may_touch: has_holes && !brep.touches(gap).is_empty(),
        }
    }

    /// The B-rep.
    pub fn brep(&self) -> &'a Brep {
        &self.instance.part.brep
    }

    /// The name of a face. A reader puts its instance's name before it again.
    pub fn name_of(&self, face: FaceId) -> &'a str {
        let item = self.instance.items[face];
        let name = self.scene.name_of(item);
        let owner = self.scene.instance_of(self.scene.elements_of(&item)[0]);
        owner.map_or(name, |id| self.scene.instances()[id].own_name(name))
    }

    /// The style of a face.
    pub fn style_of(&self, face: FaceId) -> &'a Style {
        self.scene.style_of(self.instance.items[face])
    }

    /// The style that has the name and the colour of a body: that of its first face.
    pub fn style_of_body(&self, body: &Body) -> &'a Style {
        self.style_of(self.brep().bodies.shells[body.shells[0]].faces[0])
    }

    /// The colour that a face needs, in a body that has its own.
    pub fn colour_in(&self, body: &Body, face: FaceId) -> Option<Paint> {
        let (own, common) = (self.style_of(face), self.style_of_body(body).body_colour);
        own.colour
            .or(own.body_colour.filter(|&colour| Some(colour) != common))
    }

    /// Whether a body is a solid, and no sheet.
    pub fn is_solid(&self, body: &Body) -> bool {
        self.brep().bodies.shells[body.shells[0]].is_solid
    }
}

/// The bodies of loose faces that each instance has, and under `None` the rest. A body that is in
/// an instance only in part is among the rest, and so then is all of that part.
fn loose_bodies(model: &Model) -> BTreeMap<Option<InstanceId>, Vec<&Body>> {
    let (scene, loose) = (&model.scene, &model.loose.instance);
    let all = &loose.part.brep.bodies;
    let owners = |body: &Body| -> BTreeSet<_> {
        all.faces_of(body)
            .map(|face| scene.instance_of(scene.elements_of(&loose.items[face])[0]))
            .collect()
    };
    let owners = Vec::from_iter(all.all.iter().map(owners));
    let mixed = owners.iter().filter(|own| own.len() > 1);
    let mixed = BTreeSet::from_iter(mixed.flatten().flatten());
    let mut parts = scene.parts();
    parts.retain(|places| places.iter().all(|(id, _)| !mixed.contains(id)));
    let intact = BTreeSet::from_iter(parts.into_iter().flatten().map(|(id, _)| id));
    let mut bodies: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (body, own) in all.all.iter().zip(&owners) {
        let owner = own.first().copied().flatten();
        bodies
            .entry(owner.filter(|id| intact.contains(id)))
            .or_default()
            .push(body);
    }
    bodies
}

/// An instance's transform without its scale, which is left to the geometry.
fn rigid(instance: &Instance) -> DAffine3 {
    instance.transform * DAffine3::from_scale(DVec3::splat(1.0 / instance.scale()))
}

/// Gathers the products of a model.
struct Gatherer<'a> {
    scene: &'a Scene,
    tree: Tree,
    reach: f64,
    products: Vec<Product<'a>>,
    /// The place among the products of each instance that has some body, and of the subassemblies
    /// that have each name.
    parts: HashMap<InstanceId, usize>,
    assemblies: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Gatherer<'a> {
    /// Adds a product for each part, and for each scale at which it is placed.
    fn add_parts(
        &mut self,
        model: &'a Model,
        mut loose: BTreeMap<Option<InstanceId>, Vec<&'a Body>>,
    ) {
        let scene = self.scene;
        for mut places in scene.parts() {
            places.sort_by_key(|(_, each)| (each.scale() as f32).to_bits());
            for alike in
                places.chunk_by(|(_, a), (_, b)| (a.scale() / b.scale() - 1.0).abs() < SAME)
            {
                let (id, first) = alike[0];
                // Loose faces are where their instance has them, and a B-rep is in its part's coordinates.
                let (instance, bodies, transform) = if first.part.brep.is_empty() {
                    let bodies = loose.remove(&Some(id)).unwrap_or_default();
                    (&model.loose.instance, bodies, rigid(first).inverse())
                } else {
                    let bodies = first.part.brep.bodies.all.iter().collect();
                    (
                        first,
                        bodies,
                        DAffine3::from_scale(DVec3::splat(first.scale())),
                    )
                };
                if !bodies.is_empty() {
                    self.parts
                        .extend(alike.iter().map(|&(id, _)| (id, self.products.len())));
                    self.products.push(Product {
                        name: &first.part.name,
                        shapes: vec![Shape::new(model, instance, bodies, transform)],
                        inner: Vec::new(),
                    });
                }
            }
        }
    }

    /// The place of a subassembly's product, unless it has no body. Copies that are still alike have
    /// the same.
    fn assembly(&mut self, id: AssemblyId) -> Option<usize> {
        let own = &self.scene.assemblies()[id];
        let inner =
            Some(self.uses(Some(id), own.frame.inverse())).filter(|inner| !inner.is_empty())?;
        let namesakes = self.assemblies.entry(&own.name).or_default();
        let is_alike = |&&other: &&usize| {
            let others = &self.products[other].inner;
            others.len() == inner.len()
                && inner
                    .iter()
                    .zip(others)
                    .all(|(a, b)| a.is_like(b, self.reach))
        };
        if let Some(&known) = namesakes.iter().rfind(is_alike) {
            return Some(known);
        }
        namesakes.push(self.products.len());
        self.products.push(Product {
            name: &own.name,
            shapes: Vec::new(),
            inner,
        });
        Some(self.products.len() - 1)
    }

    /// What an assembly holds, or what is at the top, in coordinates that a transform leads to.
    fn uses(&mut self, within: Option<AssemblyId>, inward: DAffine3) -> Vec<Use<'a>> {
        let scene = self.scene;
        let nodes = self.tree.remove(&within).unwrap_or_default();
        let used = |node: Node| {
            let (product, name, transform) = match node {
                Node::Assembly(id) => {
                    let own = &scene.assemblies()[id];
                    (self.assembly(id)?, &own.name, own.frame)
                }
                Node::Instance(id) => {
                    let own = &scene.instances()[id];
                    (*self.parts.get(&id)?, &own.name, rigid(own))
                }
            };
            let usage = scene.usage(node);
            Some(Use {
                product,
                transform: inward * transform,
                label: &usage.label,
                name,
                colour: usage.colour,
            })
        };
        nodes.into_iter().filter_map(used).collect()
    }
}

/// The products of a model. Each comes after those that it uses, and the last is the whole.
pub fn products(model: &Model) -> Vec<Product<'_>> {
    let scene = &model.scene;
    let mut loose = loose_bodies(model);
    let rest = loose
        .remove(&None)
        .map(|bodies| Shape::new(model, &model.loose.instance, bodies, DAffine3::IDENTITY));
    let frames = scene
        .assemblies()
        .values()
        .map(|own| own.frame.translation.length());
    let mut gatherer = Gatherer {
        scene,
        tree: scene.tree(),
        reach: frames.fold(model.tolerance.size, f64::max),
        products: Vec::new(),
        parts: HashMap::new(),
        assemblies: HashMap::new(),
    };
    gatherer.add_parts(model, loose);
    let title = scene.title.as_deref().filter(|title| !title.is_empty());
    let mut whole = Product {
        name: title.unwrap_or("scene"),
        shapes: Vec::from_iter(rest),
        inner: gatherer.uses(None, DAffine3::IDENTITY),
    };
    let mut products = gatherer.products;
    // A part that is alone, and is not placed or labelled, is the whole.
    if let ([only], [part]) = (&whole.inner[..], &mut products[..])
        && (only.label, only.colour, only.transform) == ("", None, DAffine3::IDENTITY)
    {
        whole.shapes.append(&mut part.shapes);
        whole.inner.clear();
        products.clear();
    }
    products.push(whole);
    products
}
