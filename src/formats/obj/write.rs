//! Writes a mesh as OBJ, through `obj-exporter`.

use super::materials::material;
use crate::formats::text::escape::one_word;
use crate::mesh::Tessellation;
use crate::scene::Scene;
use glam::DVec3;
use obj_exporter::{Geometry, ObjSet, Object, Primitive, Shape, TVertex, Vertex};
use rayon::prelude::*;
use std::io::{self, Write};

/// Items in one object, and objects made at a time: enough for every thread, in a few MiB.
const BATCH: usize = 4096;
const BATCHES: usize = 16;

/// The text of one batch, which `fill` puts into an object.
fn batch_text(fill: impl FnOnce(&mut Object)) -> io::Result<Vec<u8>> {
    let mut object = Object {
        name: String::new(),
        vertices: Vec::new(),
        tex_vertices: Vec::new(),
        normals: Vec::new(),
        geometry: Vec::new(),
    };
    fill(&mut object);
    let set = ObjSet {
        material_library: None,
        objects: vec![object],
    };
    let mut text = Vec::new();
    obj_exporter::export(&set, &mut text)?;
    Ok(text)
}

/// `obj-exporter` wants a whole object in memory, at over 100 bytes a triangle. So it is given
/// batches, on all threads, and the `o` line that opens each is dropped: the file is one object,
/// whose indices run through it.
fn emit<T: Send + Sync>(
    out: &mut dyn Write,
    items: impl Iterator<Item = T>,
    fill: impl Fn(&[T], &mut Object) + Sync,
) -> io::Result<()> {
    let mut items = items.peekable();
    while items.peek().is_some() {
        let round: Vec<T> = items.by_ref().take(BATCHES * BATCH).collect();
        let texts = round
            .par_chunks(BATCH)
            .map(|batch| batch_text(|object| fill(batch, object)));
        for text in texts.collect::<io::Result<Vec<_>>>()? {
            out.write_all(&text["o \n".len()..])?;
        }
    }
    Ok(())
}

fn vertices(points: &[DVec3]) -> Vec<Vertex> {
    points
        .iter()
        .map(|&DVec3 { x, y, z }| Vertex { x, y, z })
        .collect()
}

fn put_shapes(primitives: &[Primitive], object: &mut Object) {
    let shape = |&primitive: &Primitive| Shape {
        primitive,
        groups: Vec::new(),
        smoothing_groups: Vec::new(),
    };
    object.geometry = vec![Geometry {
        material_name: None,
        shapes: primitives.iter().map(shape).collect(),
    }];
}

/// The points of the curves that an OBJ holds.
pub fn curve_points<'a>(scene: &'a Scene, mesh: &'a Tessellation) -> impl Iterator<Item = DVec3> {
    let pieces = mesh.elements.iter().zip(&mesh.pieces);
    let drawn = pieces.filter(|(id, _)| !scene.is_construction(**id));
    drawn.flat_map(|(_, piece)| piece.line.iter().copied())
}

/// Each patch, trimmed face and curve is a group. With a `library` of materials, each has its own.
pub fn write(
    scene: &Scene,
    mesh: &Tessellation,
    with_uv: bool,
    library: Option<&str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let title = scene.title.as_deref().filter(|title| !title.is_empty());
    if let Some(library) = library {
        writeln!(out, "mtllib {library}")?;
    }
    writeln!(out, "o {}", one_word(title.unwrap_or("scene")))?;

    let positions = mesh
        .distinct(|number| number.position)
        .map(|(_, vertex)| vertex.position);
    emit(
        out,
        positions.chain(curve_points(scene, mesh)),
        |batch, object| {
            object.vertices = vertices(batch);
        },
    )?;
    if with_uv {
        let uvs = mesh
            .vertices()
            .map(|(_, vertex, _)| vertex.uv.map(f64::from));
        emit(out, uvs, |batch, object| {
            object.tex_vertices = batch
                .iter()
                .map(|&[u, v]| TVertex { u, v, w: 0.0 })
                .collect();
        })?;
    }
    let normals = mesh
        .distinct(|number| number.normal)
        .map(|(_, vertex)| vertex.normal.as_dvec3());
    emit(out, normals, |batch, object| {
        object.normals = vertices(batch)
    })?;

    let mut group = None;
    let mut first_uv = 0;
    let mut first_point = mesh.positions;
    for ((&id, piece), numbers) in mesh.elements.iter().zip(&mesh.pieces).zip(&mesh.numbers) {
        if scene.is_construction(id) {
            continue;
        }
        // The spans of a trimmed face have its name.
        let name = &scene.elements()[id].name;
        if group.replace(name) != Some(name) {
            writeln!(out, "g {}", one_word(name))?;
            if library.is_some() && piece.line.is_empty() {
                writeln!(out, "usemtl {}", material(scene.colour_of(id)))?;
            }
        }
        let corner = |vertex: u32| {
            let number = numbers[vertex as usize];
            let uv = with_uv.then_some(first_uv + vertex as usize);
            (number.position as usize, uv, Some(number.normal as usize))
        };
        let triangle = |&[a, b, c]: &[u32; 3]| Primitive::Triangle(corner(a), corner(b), corner(c));
        let segment = |end: usize| Primitive::Line((end - 1, None, None), (end, None, None));
        let segments = (first_point + 1..first_point + piece.line.len()).map(segment);
        emit(
            out,
            piece.triangles.iter().map(triangle).chain(segments),
            put_shapes,
        )?;
        first_uv += piece.vertices.len();
        first_point += piece.line.len();
    }
    Ok(())
}
