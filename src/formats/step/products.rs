//! Which parts a STEP file has, and where each is placed in another.
//!
//! A *part* is a set of representations: those of one product, and those that are related to them
//! with no transform. It is placed by a relationship that has one, or by a mapped item.

use super::faces::name_of;
use super::geometry::Geometry;
use super::syntax::{Entity, Exchange, Value};
use super::units::Context;
use crate::formats::text::fault::Fault;
use crate::scene::Units;
use crate::union_find::UnionFind;
use glam::DAffine3;
use std::collections::{BTreeMap, HashMap};

const WITH_TRANSFORM: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";

/// Some items in one set of units.
pub struct Representation<'a> {
    pub items: Vec<Value<'a>>,
    pub context: Context,
}

/// One part in another.
pub struct Placement<'a> {
    /// The place of the inner one among the parts.
    pub part: usize,
    pub transform: DAffine3,
    /// What says so.
    pub entity: Entity<'a>,
}

/// One part.
#[derive(Default)]
pub struct Part<'a> {
    pub name: String,
    pub representations: Vec<Representation<'a>>,
    pub inner: Vec<Placement<'a>>,
    /// The file that it says has its shape.
    pub external: Option<String>,
    /// Whether it stands by itself in the model.
    pub is_root: bool,
}

/// A placement whose transform is not yet read, between representations.
struct Link<'a> {
    entity: Entity<'a>,
    /// The inner and the outer.
    representations: [usize; 2],
    /// What is at the origin in the inner one, and where that goes in the outer.
    items: [Option<Value<'a>>; 2],
    /// Whether the transform is given from the outer to the inner.
    is_inverse: bool,
}

/// Finds the parts of a file.
pub struct Products<'a> {
    file: &'a Exchange<'a>,
    /// With the place of each by its entity's number.
    representations: Vec<Representation<'a>>,
    places: HashMap<usize, usize>,
    same: UnionFind,
    links: Vec<Link<'a>>,
    /// The first representation of each product definition, by that one's number.
    of_definition: BTreeMap<usize, (usize, Entity<'a>)>,
}

impl<'a> Products<'a> {
    /// The place of a representation, which is read if it is new.
    fn representation(&mut self, reference: Value) -> Result<usize, Fault> {
        let entity = self.file.entity(reference)?;
        if let Some(&known) = self.places.get(&entity.id) {
            return Ok(known);
        }
        let [_, items, context] = entity.part("REPRESENTATION")?.first()?;
        let items = items
            .given()
            .map(Value::list)
            .transpose()?
            .unwrap_or_default()
            .into_vec();
        self.representations.push(Representation {
            items,
            context: self.file.context(context)?,
        });
        self.places.insert(entity.id, self.same.add());
        Ok(self.representations.len() - 1)
    }

    /// What a product definition shape is the shape of.
    fn subject(&self, shape: Value) -> Option<Entity<'a>> {
        let shape = self
            .file
            .entity(shape)
            .ok()
            .filter(|shape| shape.kind == "PRODUCT_DEFINITION_SHAPE")?;
        self.file.entity(shape.last::<1>().ok()?[0]).ok()
    }

    fn find_definitions(&mut self) -> Result<(), Fault> {
        for entity in self.file.of_kind("SHAPE_DEFINITION_REPRESENTATION") {
            let [shape, representation] = entity.first()?;
            let is_definition = |subject: &Entity| {
                matches!(
                    subject.kind,
                    "PRODUCT_DEFINITION" | "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"
                )
            };
            if let Some(definition) = self.subject(shape).filter(is_definition) {
                let own = self.representation(representation)?;
                let (first, _) = *self
                    .of_definition
                    .entry(definition.id)
                    .or_insert((own, definition));
                self.same.join(first, own);
            }
        }
        Ok(())
    }

    /// Joins the representations that are plainly related, and links the others.
    fn find_relationships(&mut self) -> Result<(), Fault> {
        let file = self.file;
        let mut occurrences = HashMap::new();
        for entity in file.of_kind("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
            let [relationship, shape] = entity.first()?;
            occurrences.extend(relationship.id().zip(self.subject(shape)));
        }
        let is_relationship = |entity: &&Entity| {
            entity.kind == "SHAPE_REPRESENTATION_RELATIONSHIP" || entity.is(WITH_TRANSFORM)
        };
        for &entity in file.entities.iter().filter(is_relationship) {
            let [_, _, first, second] = entity.part("REPRESENTATION_RELATIONSHIP")?.first()?;
            if first.given().and(second.given()).is_none() {
                continue;
            }
            let representations = [self.representation(first)?, self.representation(second)?];
            let mut items = [None; 2];
            if entity.is(WITH_TRANSFORM) {
                let [reference] = entity.part(WITH_TRANSFORM)?.last()?;
                let transform = file.entity(reference)?;
                items = if transform.kind == "ITEM_DEFINED_TRANSFORMATION" {
                    transform.last()?.map(Some)
                } else {
                    [None, Some(reference)]
                };
            } else if !occurrences.contains_key(&entity.id) {
                self.same.join(representations[0], representations[1]);
                continue;
            }
            self.links.push(Link {
                entity,
                representations,
                items,
                is_inverse: false,
            });
        }

        // Some writers have the two representations the wrong way round, or the two items.
        for link in &mut self.links {
            let has = |which: usize, item: Option<Value>| {
                let items = &self.representations[link.representations[which]].items;
                items
                    .iter()
                    .any(|own| item.is_some_and(|item| item.id() == own.id()))
            };
            if !has(0, link.items[0])
                && !has(1, link.items[1])
                && has(0, link.items[1])
                && has(1, link.items[0])
            {
                link.items.reverse();
            }
            let outer = occurrences
                .get(&link.entity.id)
                .and_then(|occurrence| occurrence.first::<4>().ok()?[3].id());
            let outer = outer
                .and_then(|id| self.of_definition.get(&id))
                .map(|&(first, _)| self.same.find(first));
            link.is_inverse = outer == Some(self.same.find(link.representations[0]))
                && outer != Some(self.same.find(link.representations[1]));
        }
        Ok(())
    }

    /// Links the representations that are mapped into others, as they are found.
    fn find_mapped_items(&mut self) -> Result<(), Fault> {
        let mut outer = 0;
        while let Some(items) = self.representations.get(outer).map(|own| own.items.clone()) {
            let entities = items
                .into_iter()
                .filter_map(|item| self.file.entity(item).ok());
            for entity in Vec::from_iter(entities.filter(|entity| entity.kind == "MAPPED_ITEM")) {
                let [map, target] = entity.last()?;
                let [origin, inner] = self.file.entity(map)?.last()?;
                let representations = [self.representation(inner)?, outer];
                self.links.push(Link {
                    entity,
                    representations,
                    items: [Some(origin), Some(target)],
                    is_inverse: false,
                });
            }
            outer += 1;
        }
        Ok(())
    }

    /// Finds the representations and how they are related.
    pub fn new(file: &'a Exchange<'a>) -> Result<Self, Fault> {
        let mut products = Self {
            file,
            representations: Vec::new(),
            places: HashMap::new(),
            same: UnionFind::new(0),
            links: Vec::new(),
            of_definition: BTreeMap::new(),
        };
        products.find_definitions()?;
        if products.of_definition.is_empty() {
            for entity in file.entities.iter().filter(|entity| {
                entity.kind.ends_with("SHAPE_REPRESENTATION")
                    && !entity.kind.starts_with("CONTEXT_")
            }) {
                products.representation(entity.reference())?;
            }
        }
        products.find_relationships()?;
        products.find_mapped_items()?;
        Ok(products)
    }

    /// The unit of length, in metres, of the outermost representation that states one.
    pub fn metres(&mut self) -> Option<f64> {
        let inner: Vec<_> = self
            .links
            .iter()
            .map(|link| {
                self.same
                    .find(link.representations[usize::from(link.is_inverse)])
            })
            .collect();
        let mut order: Vec<_> = (0..self.representations.len()).collect();
        order.sort_by_cached_key(|&place| {
            (
                inner.contains(&self.same.find(place)),
                self.representations[place].items.len() < 2,
            )
        });
        order
            .into_iter()
            .find_map(|place| self.representations[place].context.metres)
    }

    fn product_name(&self, definition: &Entity) -> Option<String> {
        let formation = self.file.entity(definition.first::<3>().ok()?[2]).ok()?;
        let [id, name] = self
            .file
            .entity(formation.first::<3>().ok()?[2])
            .ok()?
            .first()
            .ok()?;
        name_of(name).or_else(|| name_of(id))
    }

    /// The file that each product definition refers to, by that one's number.
    fn external_files(&self) -> HashMap<usize, String> {
        let file = self.file;
        let first_of = |list: Value| list.list().ok()?.first()?.id();
        let assignments = file
            .of_kind("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT")
            .filter_map(|entity| entity.first::<4>().ok());
        let located: HashMap<_, _> = assignments
            .filter_map(|[name, _, _, items]| Some((first_of(items)?, name_of(name)?)))
            .collect();
        let name = |document: Entity| {
            located
                .get(&document.id)
                .cloned()
                .or_else(|| name_of(document.first::<1>().ok()?[0]))
        };
        let referred = file
            .of_kind("APPLIED_DOCUMENT_REFERENCE")
            .filter_map(|entity| {
                let [document, _, items] = entity.first().ok()?;
                Some((
                    first_of(items)?,
                    name(
                        file.entity(document)
                            .ok()
                            .filter(|document| document.kind == "DOCUMENT_FILE")?,
                    )?,
                ))
            });
        let associated = file
            .of_kind("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
            .filter_map(|entity| {
                Some((
                    entity.id,
                    name(*file.all(entity.last::<1>().ok()?[0]).ok()?.first()?)?,
                ))
            });
        associated.chain(referred).collect()
    }

    /// The parts, with their placements in some units.
    pub fn parts(mut self, units: Option<Units>) -> Result<Vec<Part<'a>>, Fault> {
        let sets = self.same.sets();
        let mut part_of = vec![0; self.representations.len()];
        for (part, members) in sets.iter().enumerate() {
            members.iter().for_each(|&member| part_of[member] = part);
        }
        let mut parts: Vec<Part> = sets
            .iter()
            .map(|_| Part {
                is_root: self.of_definition.is_empty(),
                ..Part::default()
            })
            .collect();
        let mut files = self.external_files();
        for (id, (first, definition)) in &self.of_definition {
            let part = &mut parts[part_of[*first]];
            (part.name, part.external, part.is_root) = (
                self.product_name(definition).unwrap_or_default(),
                files.remove(id),
                true,
            );
        }
        for Link {
            entity,
            representations,
            items,
            is_inverse,
        } in self.links
        {
            let [from, to] = [0, 1].map(|which| {
                let geometry =
                    self.representations[representations[which]].geometry(self.file, units);
                items[which].map_or(Ok(DAffine3::IDENTITY), |item| geometry.placement(item))
            });
            let transform = to? * from?.inverse();
            let [inner, outer] =
                [is_inverse, !is_inverse].map(|which| part_of[representations[usize::from(which)]]);
            parts[inner].is_root = false;
            parts[outer].inner.push(Placement {
                part: inner,
                transform: if is_inverse {
                    transform.inverse()
                } else {
                    transform
                },
                entity,
            });
        }
        for (representation, part) in self.representations.into_iter().zip(part_of) {
            parts[part].representations.push(representation);
        }
        Ok(parts)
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
