//! Writes a model as STEP: each part and subassembly once, as a product, and an occurrence for each
//! use of one.

use super::bodies::{Kind, is_tessellated, write_body};
use super::entities::{Id, Schema, Writer, list};
use crate::formats::hand_on::forms::standard;
use crate::formats::hand_on::products::{Product, products};
use crate::formats::text::escape::escape;
use crate::model::Model;
use crate::scene::{Scene, Units};
use glam::DAffine3;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// What the occurrences of a product refer to.
#[derive(Clone, Copy)]
struct Defined {
    definition: Id,
    shape: Id,
    /// The placement at its origin.
    origin: Id,
    /// What a style for the whole of it is of: its one body, or else its shape.
    item: Id,
}

/// The set of a scene's curves, if it has any.
fn write_curves(scene: &Scene, writer: &mut Writer) -> io::Result<Option<Id>> {
    let mut curves = Vec::new();
    for item in scene.products().filter(|&item| scene.is_curve(item)) {
        if let Some(definition) = scene.definition(item) {
            curves.push(writer.curve(&escape(scene.name_of(item)), &standard(&definition))?);
        }
    }
    if curves.is_empty() {
        return Ok(None);
    }
    writer
        .add(format!("GEOMETRIC_CURVE_SET('',{})", list(curves)))
        .map(Some)
}

/// Writes the products of a file.
struct Catalogue<'a> {
    writer: Writer<'a>,
    schema: Schema,
    context: Id,
    defined: Vec<Defined>,
}

impl Catalogue<'_> {
    /// A representation, whose kind ends as `kind` says.
    fn representation(&mut self, kind: &str, name: &str, items: &[Id]) -> io::Result<Id> {
        let (items, context) = (list(items), self.context);
        self.writer.add(format!(
            "{kind}SHAPE_REPRESENTATION('{name}',{items},{context})"
        ))
    }

    /// The shape of a product that has some `frames`. Items of one kind alone are in that, as most
    /// writers have them. Otherwise each kind has its own, which is related to it.
    fn shape(
        &mut self,
        name: &str,
        frames: &[Id],
        items: &BTreeMap<Kind, Vec<Id>>,
    ) -> io::Result<Id> {
        if let (Some((kind, own)), 1, 1) = (items.first_key_value(), items.len(), frames.len())
            && *kind != Kind::Triangles
        {
            return self.representation(kind.prefix(), name, &[frames, own].concat());
        }
        let shape = self.representation("", name, frames)?;
        for (kind, own) in items {
            let part = self.representation(kind.prefix(), "", own)?;
            self.writer.add(format!(
                "SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{part})"
            ))?;
        }
        Ok(shape)
    }

    /// Writes a product, after those that it uses.
    fn add(&mut self, product: &Product, curves: Option<Id>) -> io::Result<()> {
        let name = escape(product.name);
        let mut items = BTreeMap::from_iter(curves.map(|set| (Kind::Curves, vec![set])));
        for shape in &product.shapes {
            self.writer.transform = shape.transform;
            for body in &shape.bodies {
                let (kind, item) = write_body(shape, body, &name, &mut self.writer)?;
                items.entry(kind).or_default().push(item);
            }
        }
        self.writer.transform = DAffine3::IDENTITY;
        let frames = [DAffine3::IDENTITY]
            .into_iter()
            .chain(product.inner.iter().map(|used| used.transform));
        let frames: Vec<_> = frames
            .map(|frame| self.writer.placement(&frame))
            .collect::<io::Result<_>>()?;
        let shape = self.shape(&name, &frames, &items)?;
        let definition = self.writer.product(&name, shape, self.schema)?;
        for (used, &frame) in product.inner.iter().zip(&frames[1..]) {
            let inner = self.defined[used.product];
            let property = self.writer.occurrence(
                &escape(used.label()),
                [
                    [inner.definition, inner.shape, inner.origin],
                    [definition, shape, frame],
                ],
            )?;
            if let Some(colour) = used.colour {
                let own = self.representation("", "", &[frame])?;
                self.writer
                    .add(format!("SHAPE_DEFINITION_REPRESENTATION({property},{own})"))?;
                self.writer.paint(inner.item, colour, Some(own))?;
            }
        }
        self.defined.push(Defined {
            definition,
            shape,
            origin: frames[0],
            item: match items.into_values().flatten().collect::<Vec<_>>()[..] {
                [only] if product.inner.is_empty() => only,
                _ => shape,
            },
        });
        Ok(())
    }
}

/// Writes a whole file.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let scene = &model.scene;
    let products = products(model);
    let mut shapes = products.iter().flat_map(|product| &product.shapes);
    let schema =
        match shapes.any(|shape| shape.bodies.iter().any(|body| is_tessellated(shape, body))) {
            true => Schema::AP242,
            false => Schema::AP214,
        };
    let title = escape(scene.title.as_deref().unwrap_or("scene"));
    // A fixed date keeps the bytes the same from run to run.
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact surfaces'),'2;1');\n\
         FILE_NAME('{title}','2000-01-01T00:00:00',(''),(''),'Seamline','Seamline','');\n\
         FILE_SCHEMA(('{}'));\nENDSEC;\nDATA;",
        schema.name
    )?;
    let mut writer = Writer::new(out);
    let curves = write_curves(scene, &mut writer)?;
    let units = scene.units.unwrap_or(Units::Millimetre);
    let mut catalogue = Catalogue {
        context: writer.context(units, model.tolerance.gap)?,
        writer,
        schema,
        defined: Vec::new(),
    };
    for (count, product) in (1..).zip(&products) {
        catalogue.add(product, curves.filter(|_| count == products.len()))?;
    }
    catalogue.writer.present(catalogue.context)?;
    writeln!(out, "ENDSEC;\nEND-ISO-10303-21;")
}
