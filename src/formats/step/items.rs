//! Reads the items of one part of a STEP file: solids, shells, sets and triangles. Each is read, or
//! is counted.

use super::faces::{FaceReader, OwnCurves, own_name};
use super::geometry::Geometry;
use super::styles::Styles;
use super::syntax::{Entity, Value};
use super::tessellated::{Triangles, is_tessellated};
use crate::formats::text::fault::Fault;
use crate::geometry::{Chain, Locus};
use crate::style::{Paint, Style};
use crate::topology::brep::Draft;
use foldhash::HashSet;

/// Items whose kinds have one of these in them tell of the shape, or place it, and are none of it.
const ABOUT_SHAPES: [&str; 9] = [
    "PLACEMENT",
    "REPRESENTATION_ITEM",
    "MAPPED_ITEM",
    "OPERATOR",
    "STYLED_ITEM",
    "ANNOTATION",
    "CALLOUT",
    "CAMERA",
    "TEXT",
];
/// Items whose kinds have one of these in them have no area.
const WIRES: [&str; 13] = [
    "POINT",
    "VERTEX",
    "DIRECTION",
    "VECTOR",
    "CURVE",
    "LINE",
    "CIRCLE",
    "ELLIPSE",
    "BOLA",
    "EDGE",
    "WIRE",
    "PATH",
    "LOOP",
];

/// Why an item gave no face.
#[derive(Clone, Copy, PartialEq)]
pub enum Omitted {
    /// A point, an endless curve or an endless surface.
    Construction,
    /// A solid that is defined by how it is made.
    Primitive,
    Hidden,
    /// Triangles that repeat exact faces.
    Copy,
}

/// All that a part has.
#[derive(Default)]
pub struct Contents {
    pub draft: Draft,
    /// Each face or item that could not be read, by its entity, and why.
    pub unread: Vec<(usize, Fault)>,
    /// The free curves, with their names.
    pub curves: Vec<(String, Chain)>,
    pub omitted: Vec<Omitted>,
}

/// Reads the items of one part.
pub struct ItemReader<'a> {
    pub faces: FaceReader<'a>,
    styles: &'a Styles,
    contents: Contents,
    /// They wait for the exact faces, which they may repeat.
    triangles: Vec<Triangles>,
    /// The items, shells and faces so far.
    seen: HashSet<usize>,
}

impl<'a> ItemReader<'a> {
    /// With no item yet.
    pub fn new(geometry: Geometry<'a>, own_curves: &'a OwnCurves<'a>, styles: &'a Styles) -> Self {
        Self {
            faces: FaceReader::new(geometry, own_curves),
            styles,
            contents: Contents::default(),
            triangles: Vec::new(),
            seen: HashSet::default(),
        }
    }

    /// Notes a face or other item that could not be read.
    fn attempt(&mut self, reference: Value<'a>, read: impl FnOnce(&mut Self) -> Result<(), Fault>) {
        if let Err(fault) = read(self) {
            self.contents
                .unread
                .push((reference.id().unwrap_or(0), fault));
        }
    }

    /// Whether the file hides any of some entities, which is then counted.
    fn is_hidden(&mut self, ids: &[usize]) -> bool {
        let is_hidden = ids.iter().any(|&id| self.styles.hides(id));
        self.contents
            .omitted
            .extend(is_hidden.then_some(Omitted::Hidden));
        is_hidden
    }

    /// The style of a body that an entity is, or is a part of, within what has the style `outer`.
    fn body(&self, entity: &Entity, outer: &Style) -> Style {
        Style {
            body: outer
                .body
                .clone()
                .or_else(|| own_name(entity).map(Into::into)),
            body_colour: self.styles.colour(entity.id).or(outer.body_colour),
            ..Style::default()
        }
    }

    /// A face that is hidden still counts in a solid, which would otherwise have a hole.
    fn face(&mut self, reference: Value, keeps: bool, body: &Style) -> Result<(), Fault> {
        let (face, same) = self.faces.oriented(reference)?;
        let ids = [reference.id().unwrap_or(face.id), face.id];
        if self.faces.solid().is_none() && self.is_hidden(&ids) {
            return Ok(());
        }
        self.faces.style = Style {
            colour: ids.into_iter().find_map(|id| self.styles.colour(id)),
            ..body.clone()
        };
        self.faces.face(face, same == keeps)
    }

    fn shell(&mut self, reference: Value, outer: &Style) -> Result<(), Fault> {
        let (shell, keeps) = self.faces.oriented(reference)?;
        if !["CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET"].contains(&shell.kind) {
            return Err(shell.unread("a shell"));
        }
        let is_of_solid = self.faces.solid().is_some();
        let is_hidden = !is_of_solid && self.is_hidden(&[shell.id]);
        let body = self.body(&shell, outer);
        let mut own = HashSet::default();
        for face in shell.last::<1>()?[0].list()? {
            let id = face.id().unwrap_or(0);
            let is_new = self.seen.insert(id) || (is_of_solid && !own.contains(&id));
            own.insert(id);
            if is_new && !is_hidden {
                self.attempt(face, |reader| reader.face(face, keeps, &body));
            }
        }
        Ok(())
    }

    fn solid(&mut self, entity: Entity<'a>, body: &Style) -> Result<(), Fault> {
        self.faces.enter_solid(Some(entity.id));
        let own = entity.part("MANIFOLD_SOLID_BREP")?;
        let mut shells = vec![if entity.kind.is_empty() {
            own.first::<1>()?[0]
        } else {
            own.first::<2>()?[1]
        }];
        if entity.is("BREP_WITH_VOIDS") {
            shells.extend(entity.part("BREP_WITH_VOIDS")?.last::<1>()?[0].list()?);
        }
        for shell in shells {
            self.attempt(shell, |reader| reader.shell(shell, body));
        }
        Ok(())
    }

    /// A curve or a point that bounds nothing.
    fn wire(&mut self, reference: Value, entity: Entity) {
        match self.faces.geometry.curve(reference) {
            Ok(Locus::Bounded(chain)) => {
                let name = own_name(&entity).unwrap_or_default();
                self.contents.curves.push((name, chain));
            }
            _ => self.contents.omitted.push(Omitted::Construction),
        }
    }

    /// One item, within what has the style `outer`. `in_set` says that it is an element of a set.
    fn read_item(
        &mut self,
        reference: Value<'a>,
        outer: &Style,
        in_set: bool,
    ) -> Result<(), Fault> {
        let entity = self.faces.geometry.file.entity(reference)?;
        let kind = entity.kind_among(&[
            "MANIFOLD_SOLID_BREP",
            "B_SPLINE_SURFACE",
            "B_SPLINE_CURVE",
            "CURVE",
            "TESSELLATED_GEOMETRIC_SET",
            "STYLED_ITEM",
            "MAPPED_ITEM",
            "DRAUGHTING_CALLOUT",
            "PLACEMENT",
            "POINT",
        ]);
        let has = |words: &[&str]| words.iter().any(|word| kind.contains(word));
        let is_about_shape =
            has(&ABOUT_SHAPES) || (kind.is_empty() && !entity.is("GEOMETRIC_REPRESENTATION_ITEM"));
        if !self.seen.insert(entity.id) || is_about_shape {
            return Ok(());
        }
        if self.styles.hides(entity.id) {
            let is_wire =
                has(&WIRES) && !kind.ends_with("SURFACE") && !kind.starts_with("SURFACE_OF");
            self.contents.omitted.push(if is_wire {
                Omitted::Construction
            } else {
                Omitted::Hidden
            });
            return Ok(());
        }
        self.faces.enter_solid(None);
        let body = self.body(&entity, outer);
        match kind {
            "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP" => {
                self.solid(entity, &body)?
            }
            "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" => {
                for shell in entity.last::<1>()?[0].list()? {
                    self.attempt(shell, |reader| reader.shell(shell, &body));
                }
            }
            "CLOSED_SHELL"
            | "OPEN_SHELL"
            | "CONNECTED_FACE_SET"
            | "ORIENTED_CLOSED_SHELL"
            | "ORIENTED_OPEN_SHELL" => self.shell(reference, outer)?,
            "ADVANCED_FACE" | "FACE_SURFACE" | "FACE" | "ORIENTED_FACE" => {
                self.face(reference, true, outer)?
            }
            "GEOMETRIC_SET" | "GEOMETRIC_CURVE_SET" | "TESSELLATED_GEOMETRIC_SET" if !in_set => {
                let set = Style { body: None, ..body };
                for element in entity.part(kind)?.last::<1>()?[0].list()? {
                    self.attempt(element, |reader| reader.read_item(element, &set, true));
                }
            }
            // With no ends, these can only be for construction.
            "PLANE" | "CYLINDRICAL_SURFACE" | "CONICAL_SURFACE" | "SURFACE_OF_LINEAR_EXTRUSION" => {
                self.contents.omitted.push(Omitted::Construction)
            }
            _ if is_tessellated(kind) => {
                let triangles = Triangles::read(self.faces.geometry, entity, self.styles, &body)?;
                self.triangles.push(triangles);
            }
            _ if kind.ends_with("_SOLID") || kind.starts_with("SOLID_") => {
                self.contents.omitted.push(Omitted::Primitive)
            }
            _ if kind.contains("SURFACE") && !has(&["CURVE_ON", "SURFACE_CURVE", "POINT"]) => {
                self.faces.style = Style {
                    colour: self.styles.colour(entity.id),
                    ..outer.clone()
                };
                self.faces.loose_surface(reference, entity)?
            }
            _ if has(&WIRES) => self.wire(reference, entity),
            _ => return Err(entity.unread("an item of a shape")),
        }
        Ok(())
    }

    /// Reads one item, of any kind, of a representation that may have a colour.
    pub fn item(&mut self, reference: Value<'a>, colour: Option<Paint>) {
        let outer = Style {
            body_colour: colour,
            ..Style::default()
        };
        self.attempt(reference, |reader| {
            reader.read_item(reference, &outer, false)
        });
    }

    /// All that the items hold.
    pub fn finish(self) -> Contents {
        let mut contents = Contents {
            draft: self.faces.draft,
            ..self.contents
        };
        let exact = contents.draft.faces.len();
        let hides_some = contents.omitted.contains(&Omitted::Hidden);
        for triangles in self.triangles {
            if (triangles.is_linked && (exact > 0 || hides_some))
                || triangles.is_copy_of(&contents.draft, exact)
            {
                contents.omitted.push(Omitted::Copy);
            } else {
                triangles.add_to(&mut contents.draft);
            }
        }
        contents
    }
}
