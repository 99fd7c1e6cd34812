//! Which parts a STEP file has, and where each is placed in another.
//!
//! A *part* is a product definition, or a representation that none has. Its shape is its own
//! representations, and all that are related to those with no transform. An occurrence says that one
//! part is in another, and a relationship or a mapped item says where. Either may stand alone.

use super::external::external_files;
use super::faces::name_of;
use super::geometry::Geometry;
use super::syntax::{Entity, Exchange, Value};
use super::units::Context;
use crate::formats::text::fault::Fault;
use crate::scene::Units;
use foldhash::{HashMap, HashSet};
use glam::DAffine3;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

const WITH_TRANSFORM: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";
const OCCURRENCES: [&str; 2] = [
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
    "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE",
];
/// The parts have no more representations in all than this many for each entity. A file that shares
/// them among its parts could otherwise ask for the square of its length.
const MOST_SHARED: usize = 4;

/// Some items in one set of units.
pub struct Representation<'a> {
    pub id: usize,
    pub items: Vec<Value<'a>>,
    pub context: Context,
}

/// An item that is a frame, with the representation whose units it is in. With none, the origin.
type Frame<'a> = Option<(Value<'a>, Rc<Representation<'a>>)>;

/// One part in another.
pub struct Placement<'a> {
    /// The place of the inner one among the parts.
    pub part: usize,
    /// A frame of the inner one, and the frame of the outer that it lies on.
    frames: [Frame<'a>; 2],
    pub label: String,
    /// What says so.
    pub entity: Entity<'a>,
    /// The numbers of all the entities through which a style may be for it.
    pub handles: Vec<usize>,
}

/// One part.
#[derive(Default)]
pub struct Part<'a> {
    pub name: String,
    pub representations: Vec<Rc<Representation<'a>>>,
    pub inner: Vec<Placement<'a>>,
    /// The file that it says has its shape.
    pub external: Option<String>,
    /// Whether it is a product definition.
    pub is_product: bool,
}

/// That one product definition is in another.
struct Occurrence<'a> {
    entity: Entity<'a>,
    /// The places of the inner and the outer among the parts.
    parts: [usize; 2],
    label: String,
    handles: Vec<usize>,
}

/// Finds the parts of a file. Entities are known by their numbers.
struct Finder<'a> {
    file: &'a Exchange<'a>,
    parts: Vec<Part<'a>>,
    representations: HashMap<usize, Rc<Representation<'a>>>,
    /// For each representation, those that are related to it with no transform.
    related: HashMap<usize, Vec<Value<'a>>>,
    /// The place among the parts of each product definition, and of the first that has each
    /// representation.
    places: HashMap<usize, usize>,
    /// The representations that product definitions name themselves.
    defining: HashSet<usize>,
    /// The occurrences that have no placement yet.
    unplaced: BTreeMap<usize, Occurrence<'a>>,
    /// The occurrence that each relationship or mapped item is said to place.
    placing: HashMap<usize, usize>,
    /// How many more representations the parts may be given.
    budget: usize,
}

/// The parts of a file.
pub struct Products<'a> {
    pub parts: Vec<Part<'a>>,
    /// The places of those that stand by themselves in the model.
    pub roots: Vec<usize>,
    /// The representations that stand for one occurrence each.
    pub of_instances: HashSet<usize>,
}

fn is_definition(entity: &Entity) -> bool {
    matches!(
        entity.kind,
        "PRODUCT_DEFINITION" | "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"
    )
}

/// What a property definition, or the shape of a product definition, is about.
fn subject<'a>(file: &Exchange<'a>, property: Value) -> Option<Entity<'a>> {
    file.entity(file.entity(property).ok()?.first::<3>().ok()?[2])
        .ok()
}

fn product_name(file: &Exchange, definition: &Entity) -> Option<String> {
    let formation = file.entity(definition.first::<3>().ok()?[2]).ok()?;
    let product = file.entity(formation.first::<3>().ok()?[2]).ok()?;
    let [id, name] = product.first().ok()?;
    name_of(name).or_else(|| name_of(id))
}

impl<'a> Finder<'a> {
    fn representation(&mut self, reference: Value) -> Result<Rc<Representation<'a>>, Fault> {
        let entity = self.file.entity(reference)?;
        if let Some(known) = self.representations.get(&entity.id) {
            return Ok(known.clone());
        }
        let [_, items, context] = entity.part("REPRESENTATION")?.first()?;
        let items = items.given().map(Value::list).transpose()?;
        let read = Rc::new(Representation {
            id: entity.id,
            items: items.unwrap_or_default().into_vec(),
            context: self.file.context(context)?,
        });
        self.representations.insert(entity.id, read.clone());
        Ok(read)
    }

    /// The place of a product definition's part, which is added if it is new.
    fn definition(&mut self, definition: &Entity) -> usize {
        *self.places.entry(definition.id).or_insert_with(|| {
            self.parts.push(Part {
                name: product_name(self.file, definition).unwrap_or_default(),
                is_product: true,
                ..Part::default()
            });
            self.parts.len() - 1
        })
    }

    /// Gives a part some representations, and all that are related to them, short of those that
    /// define other products.
    fn give(&mut self, part: usize, own: Vec<Value<'a>>) -> Result<(), Fault> {
        let given = self.parts[part].representations.iter();
        let mut seen = HashSet::from_iter(given.map(|known| known.id));
        let mut waiting = VecDeque::from(own);
        while let Some(reference) = waiting.pop_front() {
            let representation = self.representation(reference)?;
            let id = representation.id;
            if seen.insert(id) {
                let related = self.related.get(&id).map_or(&[][..], Vec::as_slice);
                self.budget = self.budget.checked_sub(1 + related.len()).ok_or_else(|| {
                    reference.0.fault(
                        "the parts share their shapes over and over",
                        "export the assembly again",
                    )
                })?;
                let is_free =
                    |other: &&Value| other.id().is_some_and(|id| !self.defining.contains(&id));
                waiting.extend(related.iter().filter(is_free));
                self.places.entry(id).or_insert(part);
                self.parts[part].representations.push(representation);
            }
        }
        Ok(())
    }

    /// The place of the part that has a representation. If none has, it is a part by itself.
    fn owner(&mut self, reference: Value<'a>) -> Result<usize, Fault> {
        if let Some(&known) = reference.id().and_then(|id| self.places.get(&id)) {
            return Ok(known);
        }
        let place = self.parts.len();
        self.parts.push(Part::default());
        self.give(place, vec![reference])?;
        Ok(place)
    }

    /// Finds the products that have shapes, and returns the representations of each by its place.
    /// Those of its aspects come last, as they mostly repeat its faces.
    fn find_shapes(&mut self) -> Result<BTreeMap<usize, Vec<Value<'a>>>, Fault> {
        let mut found = Vec::new();
        for entity in self.file.of_kind("SHAPE_DEFINITION_REPRESENTATION") {
            let [property, representation] = entity.first()?;
            let about = subject(self.file, property);
            let aspect = about.filter(|about| about.kind == "SHAPE_ASPECT");
            let about = match aspect {
                Some(aspect) => subject(self.file, aspect.first::<3>()?[2]),
                None => about,
            };
            if let Some(definition) = about.filter(is_definition) {
                self.defining
                    .extend(representation.id().filter(|_| aspect.is_none()));
                found.push((aspect.is_some(), definition, representation));
            }
        }
        found.sort_by_key(|(is_aspect, definition, _)| (*is_aspect, definition.id));
        let mut shapes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (_, definition, representation) in found {
            shapes
                .entry(self.definition(&definition))
                .or_default()
                .push(representation);
        }
        Ok(shapes)
    }

    fn find_occurrences(&mut self) -> Result<(), Fault> {
        let file = self.file;
        let is_occurrence =
            |entity: &&Entity| OCCURRENCES.contains(&entity.kind_among(&OCCURRENCES));
        for &entity in file.entities.iter().filter(is_occurrence) {
            let [id, name, description, outer, inner] =
                entity.part("PRODUCT_DEFINITION_RELATIONSHIP")?.first()?;
            let (Ok(inner), Ok(outer)) = (file.entity(inner), file.entity(outer)) else {
                continue;
            };
            let occurrence = Occurrence {
                entity,
                parts: [self.definition(&inner), self.definition(&outer)],
                // Where a writer fills in several, this is the order in which they say most.
                label: [description, name, id]
                    .into_iter()
                    .find_map(name_of)
                    .unwrap_or_default(),
                handles: vec![entity.id],
            };
            self.unplaced.insert(entity.id, occurrence);
        }
        for entity in file.of_kind("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
            let [relationship, property] = entity.first()?;
            let about = subject(file, property);
            if let Some(occurrence) = about.and_then(|about| self.unplaced.get_mut(&about.id)) {
                occurrence.handles.push(entity.id);
                self.placing
                    .extend(relationship.id().map(|id| (id, occurrence.entity.id)));
            }
        }
        Ok(())
    }

    /// The representations that stand for one occurrence each.
    fn find_instance_shapes(&mut self) -> Result<Vec<(usize, Rc<Representation<'a>>)>, Fault> {
        let mut found = Vec::new();
        for entity in self.file.of_kind("SHAPE_DEFINITION_REPRESENTATION") {
            let [property, reference] = entity.first()?;
            let about = subject(self.file, property);
            if let Some(occurrence) = about.and_then(|about| self.unplaced.get_mut(&about.id)) {
                occurrence.handles.extend(reference.id());
                found.push((occurrence.entity.id, self.representation(reference)?));
            }
        }
        Ok(found)
    }

    /// Notes the plain relationships, and returns those that place, with their representations.
    fn find_relationships(&mut self) -> Result<Vec<(Entity<'a>, [Value<'a>; 2])>, Fault> {
        let mut links = Vec::new();
        let is_relationship = |entity: &&Entity| {
            entity.kind == "SHAPE_REPRESENTATION_RELATIONSHIP" || entity.is(WITH_TRANSFORM)
        };
        for &entity in self.file.entities.iter().filter(is_relationship) {
            let [_, _, first, second] = entity.part("REPRESENTATION_RELATIONSHIP")?.first()?;
            let (Some(a), Some(b)) = (first.id(), second.id()) else {
                continue;
            };
            if entity.is(WITH_TRANSFORM) || self.placing.contains_key(&entity.id) {
                links.push((entity, [first, second]));
            } else {
                self.related.entry(a).or_default().push(second);
                self.related.entry(b).or_default().push(first);
            }
        }
        Ok(links)
    }

    /// Places an inner part in an outer one, as an `occurrence` if there is one.
    fn place(
        &mut self,
        entity: Entity<'a>,
        [part, outer]: [usize; 2],
        frames: [Frame<'a>; 2],
        occurrence: Option<Occurrence>,
    ) {
        let (label, mut handles) =
            occurrence.map_or(Default::default(), |own| (own.label, own.handles));
        handles.push(entity.id);
        self.parts[outer].inner.push(Placement {
            part,
            frames,
            label,
            entity,
            handles,
        });
    }

    /// The occurrence that an entity is said to place, unless another has placed it.
    fn claim(&mut self, entity: &Entity) -> Option<Occurrence<'a>> {
        self.unplaced.remove(self.placing.get(&entity.id)?)
    }

    fn place_related(
        &mut self,
        entity: Entity<'a>,
        mut references: [Value<'a>; 2],
    ) -> Result<(), Fault> {
        let mut items = [None; 2];
        if entity.is(WITH_TRANSFORM) {
            let [reference] = entity.part(WITH_TRANSFORM)?.last()?;
            let transform = self.file.entity(reference)?;
            items = match transform.kind {
                "ITEM_DEFINED_TRANSFORMATION" => transform.last()?.map(Some),
                _ => [None, Some(reference)],
            };
        }
        let both = [
            self.representation(references[0])?,
            self.representation(references[1])?,
        ];
        // Some writers have the two items the wrong way round, or the two representations.
        let has = |which: usize, item: Option<Value>| {
            item.is_some_and(|item| both[which].items.iter().any(|own| own.id() == item.id()))
        };
        if !has(0, items[0]) && !has(1, items[1]) && has(0, items[1]) && has(1, items[0]) {
            items.reverse();
        }
        let mut frames = [0, 1].map(|which| Some((items[which]?, both[which].clone())));
        let Some(occurrence) = self.claim(&entity) else {
            let parts = [self.owner(references[0])?, self.owner(references[1])?];
            self.place(entity, parts, frames, None);
            return Ok(());
        };
        let is_outer = |which: usize| {
            let mut outer = self.parts[occurrence.parts[1]].representations.iter();
            outer.any(|own| own.id == both[which].id)
        };
        if is_outer(0) && !is_outer(1) {
            references.reverse();
            frames.reverse();
        }
        for (part, reference) in occurrence.parts.into_iter().zip(references) {
            if reference
                .id()
                .is_some_and(|id| !self.places.contains_key(&id))
            {
                self.give(part, vec![reference])?;
            }
        }
        self.place(entity, occurrence.parts, frames, Some(occurrence));
        Ok(())
    }

    /// The mapped items of a representation, each with the representation that it maps and its frames.
    fn mapped_items(
        &mut self,
        outer: &Rc<Representation<'a>>,
    ) -> Result<Vec<(Entity<'a>, Value<'a>, [Frame<'a>; 2])>, Fault> {
        let file = self.file;
        let mut found = Vec::new();
        let entities = outer
            .items
            .iter()
            .filter_map(|&item| file.entity(item).ok());
        for entity in entities.filter(|entity| entity.kind == "MAPPED_ITEM") {
            let [map, target] = entity.last()?;
            let [origin, inner] = file.entity(map)?.last()?;
            let frames = [
                (origin, self.representation(inner)?),
                (target, outer.clone()),
            ];
            found.push((entity, inner, frames.map(Some)));
        }
        Ok(found)
    }

    /// Places what each part maps into itself. That may add parts, which have their turn too.
    fn place_mapped(&mut self) -> Result<(), Fault> {
        let mut waiting: HashMap<[usize; 2], VecDeque<usize>> = HashMap::default();
        for (&id, occurrence) in &self.unplaced {
            waiting.entry(occurrence.parts).or_default().push_back(id);
        }
        let mut outer = 0;
        while let Some(part) = self.parts.get(outer) {
            for representation in part.representations.clone() {
                for (entity, inner, frames) in self.mapped_items(&representation)? {
                    if !self.placing.contains_key(&entity.id) {
                        let parts = [self.owner(inner)?, outer];
                        let next = waiting.get_mut(&parts).and_then(VecDeque::pop_front);
                        let occurrence = next.and_then(|id| self.unplaced.remove(&id));
                        self.place(entity, parts, frames, occurrence);
                    }
                }
            }
            outer += 1;
        }
        Ok(())
    }

    /// Finds every part and every placement. Returns [`Products::of_instances`].
    fn find(&mut self) -> Result<HashSet<usize>, Fault> {
        let shapes = self.find_shapes()?;
        self.find_occurrences()?;
        let instance_shapes = self.find_instance_shapes()?;
        let links = self.find_relationships()?;
        let has_products = !shapes.is_empty();
        for (part, own) in shapes {
            self.give(part, own)?;
        }
        for (entity, references) in links {
            self.place_related(entity, references)?;
        }
        for (id, representation) in &instance_shapes {
            for (entity, _, frames) in self.mapped_items(representation)? {
                self.placing.insert(entity.id, *id);
                if let Some(occurrence) = self.claim(&entity) {
                    self.place(entity, occurrence.parts, frames, Some(occurrence));
                }
            }
        }
        let is_shape = |entity: &&Entity| {
            entity.kind.ends_with("SHAPE_REPRESENTATION") && !entity.kind.starts_with("CONTEXT_")
        };
        for entity in self
            .file
            .entities
            .iter()
            .filter(|_| !has_products)
            .filter(is_shape)
        {
            let part = self.owner(entity.reference())?;
            self.parts[part].is_product = true;
        }
        self.place_mapped()?;
        for occurrence in std::mem::take(&mut self.unplaced).into_values() {
            self.place(
                occurrence.entity,
                occurrence.parts,
                [None, None],
                Some(occurrence),
            );
        }
        Ok(instance_shapes.iter().map(|(_, own)| own.id).collect())
    }
}

/// The parts that no other places. A circle has none, so one of its members is taken, from which it
/// will be found.
fn roots(parts: &[Part]) -> Vec<usize> {
    let mut is_placed = vec![false; parts.len()];
    for placement in parts.iter().flat_map(|part| &part.inner) {
        is_placed[placement.part] = true;
    }
    let mut order = Vec::from_iter(
        (0..parts.len()).filter(|&k| parts[k].is_product || !parts[k].inner.is_empty()),
    );
    order.sort_by_key(|&k| (is_placed[k], is_placed[k] && parts[k].inner.is_empty()));
    let mut is_reached = vec![false; parts.len()];
    order.retain(|&root| {
        let is_new = !is_reached[root];
        let mut waiting = vec![root];
        while let Some(part) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[part], true) {
                waiting.extend(parts[part].inner.iter().map(|inner| inner.part));
            }
        }
        is_new
    });
    order
}

impl<'a> Products<'a> {
    /// Finds them.
    pub fn new(file: &'a Exchange<'a>) -> Result<Self, Fault> {
        let mut finder = Finder {
            file,
            parts: Vec::new(),
            representations: HashMap::default(),
            related: HashMap::default(),
            places: HashMap::default(),
            defining: HashSet::default(),
            unplaced: BTreeMap::new(),
            placing: HashMap::default(),
            budget: MOST_SHARED * file.entities.len(),
        };
        let of_instances = finder.find()?;
        for (definition, name) in external_files(file) {
            if let Some(&place) = finder.places.get(&definition) {
                finder.parts[place].external = Some(name);
            }
        }
        Ok(Self {
            roots: roots(&finder.parts),
            parts: finder.parts,
            of_instances,
        })
    }

    /// The unit of length, in metres, of the outermost representation that states one.
    pub fn metres(&self) -> Option<f64> {
        let roots = self.roots.iter().map(|&root| &self.parts[root]);
        let stated = |parts: Vec<&Part>| {
            let mut all = Vec::from_iter(parts.iter().flat_map(|part| &part.representations));
            all.sort_by_key(|own| own.items.len() < 2);
            all.iter().find_map(|own| own.context.metres)
        };
        stated(roots.collect()).or_else(|| stated(self.parts.iter().collect()))
    }
}

impl Placement<'_> {
    /// From the inner part to the outer, in some units.
    pub fn transform(&self, file: &Exchange, units: Option<Units>) -> Result<DAffine3, Fault> {
        let [from, to] = self.frames.each_ref().map(|frame| match frame {
            Some((item, representation)) => representation.geometry(file, units).placement(*item),
            None => Ok(DAffine3::IDENTITY),
        });
        Ok(to? * from?.inverse())
    }
}

impl Representation<'_> {
    /// The reader of its geometry, in some units.
    pub fn geometry<'f>(&self, file: &'f Exchange<'f>, units: Option<Units>) -> Geometry<'f> {
        Geometry {
            file,
            length: self.context.factor(units),
            angle: self.context.radians,
            depth: 0,
        }
    }
}
