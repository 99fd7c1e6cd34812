//! Writes a model as STEP: each part once, as a product, and an occurrence for each instance.

use super::bodies::Boundary;
use super::entities::{Id, Writer, list};
use crate::formats::text::escape::escape;
use crate::model::Model;
use crate::scene::{Instance, InstanceId, Placings, Units};
use crate::topology::brep::Body;
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// Instances whose scales are within this share of each other can place one product.
const SAME_SCALE: f64 = 1e-12;

/// What one product holds.
struct Product<'a> {
    name: &'a str,
    bodies: Vec<(Id, bool)>,
    wires: Option<Id>,
    /// Of the products in it.
    placements: Vec<Id>,
}

impl Product<'_> {
    /// Returns its definition, its shape, and the placement at its origin.
    fn write(self, context: Id, writer: &mut Writer) -> io::Result<[Id; 3]> {
        let origin = writer.point(DVec3::ZERO)?;
        let placement = writer.add(format!("AXIS2_PLACEMENT_3D('',{origin},$,$)"))?;
        let items = list([placement].into_iter().chain(self.placements));
        let shape = writer.add(format!(
            "SHAPE_REPRESENTATION('{}',{items},{context})",
            self.name
        ))?;
        let of_kind = |wanted: bool| {
            Vec::from_iter(
                self.bodies
                    .iter()
                    .filter(|&&(_, is_solid)| is_solid == wanted)
                    .map(|&(id, _)| id),
            )
        };
        let parts = [
            ("ADVANCED_BREP", of_kind(true)),
            ("MANIFOLD_SURFACE", of_kind(false)),
            (
                "GEOMETRICALLY_BOUNDED_WIREFRAME",
                Vec::from_iter(self.wires),
            ),
        ];
        for (kind, items) in parts.into_iter().filter(|(_, items)| !items.is_empty()) {
            let items = list(items);
            let part = writer.add(format!("{kind}_SHAPE_REPRESENTATION('',{items},{context})"))?;
            writer.add(format!(
                "SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{part})"
            ))?;
        }
        Ok([writer.product(self.name, shape)?, shape, placement])
    }
}

/// The set of the model's curves, if it has any.
fn write_curves(model: &Model, writer: &mut Writer) -> io::Result<Option<Id>> {
    let scene = &model.scene;
    let mut curves = Vec::new();
    for item in scene.products().filter(|&item| scene.is_curve(item)) {
        if let Some(definition) = scene.definition(item) {
            curves.push(writer.curve(&escape(scene.name_of(item)), &definition)?);
        }
    }
    if curves.is_empty() {
        return Ok(None);
    }
    writer
        .add(format!("GEOMETRIC_CURVE_SET('',{})", list(curves)))
        .map(Some)
}

/// The bodies of whole faces that each instance has, and under `None` the rest. A body that is in
/// an instance only in part is among the rest, and so then is all of that part.
fn whole_bodies(model: &Model) -> BTreeMap<Option<InstanceId>, Vec<&Body>> {
    let (scene, loose) = (&model.scene, &model.loose.instance);
    let all = &loose.part.brep.bodies;
    let owners = |body: &Body| -> BTreeSet<_> {
        all.faces_of(body)
            .map(|face| scene.instance_of(scene.elements_of(&loose.items[face])[0]))
            .collect()
    };
    let owners = Vec::from_iter(all.all.iter().map(owners));
    let mixed = BTreeSet::from_iter(
        owners
            .iter()
            .filter(|own| own.len() > 1)
            .flatten()
            .flatten(),
    );
    let mut parts = scene.parts();
    parts.retain(|places| places.iter().all(|(id, _)| !mixed.contains(id)));
    let intact = BTreeSet::from_iter(parts.into_iter().flatten().map(|(id, _)| id));
    let mut bodies: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (body, own) in all.all.iter().zip(&owners) {
        let owner = own
            .first()
            .copied()
            .flatten()
            .filter(|id| intact.contains(id));
        bodies.entry(owner).or_default().push(body);
    }
    bodies
}

/// An instance's transform without its scale, which STEP leaves to the geometry.
fn rigid(instance: &Instance) -> DAffine3 {
    instance.transform * DAffine3::from_scale(DVec3::splat(1.0 / instance.scale()))
}

fn write_data(model: &Model, title: &str, writer: &mut Writer) -> io::Result<()> {
    let scene = &model.scene;
    let whole = Boundary {
        scene,
        instance: &model.loose.instance,
    };
    let mut owned = whole_bodies(model);
    let write_all = |boundary: Boundary, bodies: Vec<&Body>, name: &str, writer: &mut Writer| {
        let each = bodies
            .into_iter()
            .map(|body| boundary.write(body, name, writer));
        each.collect::<io::Result<Vec<_>>>()
    };
    let mut root = Product {
        name: title,
        bodies: write_all(
            whole,
            owned.remove(&None).unwrap_or_default(),
            title,
            writer,
        )?,
        wires: write_curves(model, writer)?,
        placements: Vec::new(),
    };
    let context = writer.context(
        scene.units.unwrap_or(Units::Millimetre),
        model.tolerance.gap,
    )?;
    let mut occurrences = Vec::new();
    let mut parts: Vec<Placings> = scene.parts();
    parts
        .iter_mut()
        .for_each(|places| places.sort_by_key(|(_, each)| (each.scale() as f32).to_bits()));
    let is_alike = |(_, a): &(_, &Instance), (_, b): &(_, &Instance)| {
        (a.scale() / b.scale() - 1.0).abs() < SAME_SCALE
    };
    for places in parts.iter().flat_map(|places| places.chunk_by(is_alike)) {
        let (id, first) = places[0];
        let brep = &first.part.brep;
        let is_root =
            scene.instances().len() == 1 && rigid(first).abs_diff_eq(DAffine3::IDENTITY, 0.0);
        let name = &if is_root {
            title.into()
        } else {
            escape(&first.part.name)
        };
        // Whole faces are where their instance has them, and a B-rep is in its part's coordinates.
        let bodies = if brep.is_empty() {
            writer.transform = rigid(first).inverse();
            write_all(
                whole,
                owned.remove(&Some(id)).unwrap_or_default(),
                name,
                writer,
            )?
        } else {
            writer.transform = DAffine3::from_scale(DVec3::splat(first.scale()));
            let own = Boundary {
                scene,
                instance: first,
            };
            write_all(own, brep.bodies.all.iter().collect(), name, writer)?
        };
        writer.transform = DAffine3::IDENTITY;
        if is_root || bodies.is_empty() {
            root.bodies.extend(bodies);
            continue;
        }
        let part = Product {
            name,
            bodies,
            wires: None,
            placements: Vec::new(),
        }
        .write(context, writer)?;
        for (_, instance) in places {
            occurrences.push((escape(&instance.name), part));
            root.placements.push(writer.placement(&rigid(instance))?);
        }
    }
    let placements = root.placements.clone();
    let [definition, shape, _] = root.write(context, writer)?;
    for ((name, part), placement) in occurrences.into_iter().zip(placements) {
        writer.occurrence(&name, [part, [definition, shape, placement]])?;
    }
    Ok(())
}

/// Writes a whole file.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let title = escape(model.scene.title.as_deref().unwrap_or("scene"));
    // A fixed date keeps the bytes the same from run to run.
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact surfaces'),'2;1');\n\
         FILE_NAME('{title}','2000-01-01T00:00:00',(''),(''),'Seamline','Seamline','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;"
    )?;
    write_data(model, &title, &mut Writer::new(out))?;
    writeln!(out, "ENDSEC;\nEND-ISO-10303-21;")
}
