//! Writes a model as IGES: each part and subassembly once, as a subfigure, and its free curves.

use super::bodies::write_body;
use super::entities::{Entities, Heading, Pointer, Status, reals, string, wholes};
use crate::formats::hand_on::forms::standard;
use crate::formats::hand_on::products::{Product, Shape, products};
use crate::formats::text::numbers::real;
use crate::model::Model;
use crate::scene::Units;
use crate::topology::brep::Body;
use std::io::{self, Write};

/// The stated resolution is this share of the gap tolerance, so that readers keep short edges.
const RESOLUTION: f64 = 0.01;

/// A subfigure that was added, and how deep others are nested in it.
#[derive(Clone, Copy)]
struct Figure {
    pointer: Pointer,
    depth: usize,
}

/// Whether a body is written with its edges. Loose faces need none, unless they are a CAD file's solid.
fn has_edges(shape: &Shape, body: &Body) -> bool {
    let first = shape.brep().bodies.faces_of(body).next();
    let span = first.map(|face| shape.scene.elements_of(&shape.instance.items[face])[0]);
    span.is_some_and(|span| {
        shape.scene.is_in_brep(span)
            || (shape.is_solid(body) && shape.scene.instance_of(span).is_some())
    })
}

/// Adds each face of a shape's bodies as a surface alone, or those as solids and shells.
fn add_shape(shape: &Shape, status: Status, entities: &mut Entities) -> Vec<Pointer> {
    let brep = shape.brep();
    let (edged, plain): (Vec<&Body>, Vec<&Body>) =
        shape.bodies.iter().partition(|body| has_edges(shape, body));
    let mut faces = Vec::from_iter(
        plain
            .into_iter()
            .flat_map(|body| brep.bodies.faces_of(body)),
    );
    faces.sort_unstable();
    let mut added = Vec::new();
    for face in faces {
        let Some(surface) = shape.scene.definition(shape.instance.items[face]) else {
            continue;
        };
        let mut surface = standard(&surface).transformed(&shape.transform);
        if brep.bodies.is_flipped[face] {
            surface = surface.turned_over();
        }
        let style = shape.style_of(face);
        let heading = Heading {
            status,
            colour: style.colour.or(style.body_colour),
            name: Some(shape.name_of(face)),
            ..Heading::default()
        };
        added.push(entities.spline(heading, &surface));
    }
    added.extend(
        edged
            .into_iter()
            .map(|body| write_body(shape, body, status, entities)),
    );
    added
}

/// Adds the bodies of a product, and its instances (408) of those before it.
fn add_members(
    product: &Product,
    figures: &[Figure],
    status: Status,
    entities: &mut Entities,
) -> Vec<Pointer> {
    let mut members = Vec::from_iter(
        product
            .shapes
            .iter()
            .flat_map(|shape| add_shape(shape, status, entities)),
    );
    for used in &product.inner {
        let heading = Heading {
            status,
            transform: entities.transform(&used.transform),
            colour: used.colour,
            name: Some(used.label()),
            ..Heading::of(408, 0)
        };
        let parameters = [
            wholes([figures[used.product].pointer]),
            reals([0.0, 0.0, 0.0, 1.0]),
        ];
        members.push(entities.add(heading, parameters.concat()));
    }
    members
}

fn entities(model: &Model) -> Entities {
    let mut entities = Entities::default();
    let mut products = products(model);
    let whole = products.pop();
    let mut figures: Vec<Figure> = Vec::new();
    for product in &products {
        let members = add_members(product, &figures, Status::Dependent, &mut entities);
        let depths = product
            .inner
            .iter()
            .map(|used| figures[used.product].depth + 1);
        let depth = depths.max().unwrap_or(0);
        let heading = Heading {
            status: Status::Definition,
            ..Heading::of(308, 0)
        };
        let parameters = [
            wholes([depth]),
            vec![string(product.name)],
            wholes([members.len()]),
            wholes(members),
        ];
        let pointer = entities.add(heading, parameters.concat());
        figures.push(Figure { pointer, depth });
    }
    if let Some(whole) = whole {
        add_members(&whole, &figures, Status::Independent, &mut entities);
    }
    let scene = &model.scene;
    for item in scene.products().filter(|&item| scene.is_curve(item)) {
        let heading = Heading {
            status: Status::Independent,
            name: Some(scene.name_of(item)),
            ..Heading::default()
        };
        if let Some(curve) = scene.definition(item) {
            entities.spline(heading, &standard(&curve));
        }
    }
    entities
}

fn global_section(model: &Model) -> Vec<String> {
    let scene = &model.scene;
    let title = scene.title.as_deref().filter(|title| !title.is_empty());
    let title = string(title.unwrap_or("scene"));
    let (flag, unit) = match scene.units.unwrap_or(Units::Millimetre) {
        Units::Inch => ("1", "INCH"),
        Units::Millimetre => ("2", "MM"),
        Units::Metre => ("6", "M"),
        Units::Centimetre => ("10", "CM"),
    };
    let program = string("Seamline");
    // A fixed date keeps the bytes the same from run to run.
    let date = string("20000101.000000");
    let resolution = real(RESOLUTION * model.tolerance.gap);
    let largest = real(scene.bounds().magnitude());

    let delimiters = ["1H,", "1H;"];
    let sender = [&title, &title, &program, &program].map(String::as_str);
    let number_sizes = ["32", "38", "6", "308", "15"];
    let scale_and_units = [&title, "1.0", flag, &string(unit)];
    let line_weights = ["1", "0.01"];
    let extent = [&date, &resolution, &largest].map(String::as_str);
    let author_and_version = ["", "", "11", "0", &date];
    let groups: [&[&str]; 7] = [
        &delimiters,
        &sender,
        &number_sizes,
        &scale_and_units,
        &line_weights,
        &extent,
        &author_and_version,
    ];
    groups.concat().into_iter().map(String::from).collect()
}

/// Writes a whole file.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    entities(model).write(&global_section(model), out)
}
