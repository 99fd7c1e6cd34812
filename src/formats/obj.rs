//! Polygon meshes in OBJ: written through `obj-exporter`, read through `tobj`.

use super::bv::one_word;
use super::fault::Fault;
use super::numbers::{Lines, number, span, split};
use crate::error::{Error, Remedy};
use crate::mesh::Tessellation;
use crate::scene::Scene;
use glam::DVec3;
use obj_exporter::{Geometry, ObjSet, Object, Primitive, Shape, TVertex, Vertex};
use rayon::prelude::*;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Debug, Default)]
pub struct PolygonMesh {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

/// `tobj` does not say where a fault is, so this looks for it.
fn find_fault(text: &str) -> Option<Fault> {
    let total = Lines::new(text)
        .filter(|(_, line)| line.trim_start().starts_with("v "))
        .count();
    Lines::new(text).find_map(|(at, line)| {
        let mut words = split(line, at, char::is_whitespace);
        match words.next()? {
            keyword @ (_, "v") if words.clone().count() < 3 => Some(Fault::new(
                span(keyword),
                "this vertex has too few numbers",
                "write `v x y z`",
            )),
            (_, "v") => words.find_map(|word| number(word).err()),
            (_, "f") => {
                let is_index = |word: &str| {
                    word.split('/')
                        .next()
                        .and_then(|k| k.parse::<isize>().ok())
                        .is_some_and(|k| (1..=total).contains(&k.unsigned_abs()))
                };
                let word = words.find(|word| !is_index(word.1))?;
                Some(Fault::new(
                    span(word),
                    "this is not the index of a vertex",
                    format!("indices run from 1 to {total}"),
                ))
            }
            _ => None,
        }
    })
}

pub fn parse_mesh(text: &str) -> Result<PolygonMesh, Fault> {
    let fault = |message: String| {
        find_fault(text)
            .unwrap_or_else(|| Fault::new(0..0, message, "export the mesh again as a plain OBJ"))
    };
    let options = tobj::LoadOptions {
        triangulate: true,
        ignore_points: true,
        ignore_lines: true,
        single_index: false,
    };
    // Only positions and faces are passed on: no material file is opened, and faults elsewhere do no harm.
    let mut plain = String::new();
    for (at, line) in Lines::new(&text.replace("\\\r\n", " ").replace("\\\n", " ")) {
        let mut words = split(line, at, char::is_whitespace)
            .map(|word| word.1)
            .peekable();
        if let Some(&("v" | "f")) = words.peek() {
            words.for_each(|word| plain.extend([word.split('/').next().unwrap_or(""), " "]));
            plain.push('\n');
        }
    }
    let loaded = tobj::load_obj_buf(&mut plain.replace('−', "-").as_bytes(), &options, |_| {
        Err(tobj::LoadError::OpenFileFailed)
    });
    let mut mesh = PolygonMesh::default();
    for model in loaded
        .map_err(|error| fault(format!("the mesh cannot be read: {error}")))?
        .0
    {
        let first = mesh.positions.len() as u32;
        mesh.positions
            .extend(model.mesh.positions.chunks_exact(3).map(DVec3::from_slice));
        mesh.triangles.extend(
            model
                .mesh
                .indices
                .as_chunks()
                .0
                .iter()
                .map(|triangle: &[u32; 3]| triangle.map(|k| first + k)),
        );
    }
    let size = crate::geometry::Bounds::of(mesh.positions.iter().copied()).diagonal();
    if mesh.triangles.is_empty()
        || !(1e-30..1e30).contains(&size)
        || !mesh.positions.iter().all(|p| p.is_finite())
    {
        return Err(fault(
            "the mesh has no faces of a size between 1e-30 and 1e30".into(),
        ));
    }
    Ok(mesh)
}

pub fn read_mesh(path: &Path) -> Result<PolygonMesh, Error> {
    let (bytes, file) = (super::read_bytes(path)?, path.display().to_string());
    let not_text = || {
        Error::new(
            format!("{file} is not an OBJ mesh"),
            "save the polygons as OBJ",
        )
        .with_remedy(Remedy::GiveObjMesh)
        .in_file(path)
    };
    let text = super::decode::decode(&bytes).ok_or_else(not_text)?.text;
    parse_mesh(&text).map_err(|fault| fault.locate(path, &text))
}

/// `obj-exporter` wants a whole object in memory, at over 100 bytes a triangle. So it is given batches, on all
/// threads, and the `o` line that opens each is dropped: the file is one object, whose indices run through it.
fn emit<T: Send + Sync>(
    out: &mut dyn Write,
    items: impl Iterator<Item = T>,
    fill: impl Fn(&[T], &mut Object) + Sync,
) -> io::Result<()> {
    const BATCH: usize = 4096;
    let mut items = items.peekable();
    while items.peek().is_some() {
        let round: Vec<T> = items.by_ref().take(16 * BATCH).collect();
        let texts = round.par_chunks(BATCH).map(|batch| {
            let mut object = Object {
                name: String::new(),
                vertices: Vec::new(),
                tex_vertices: Vec::new(),
                normals: Vec::new(),
                geometry: Vec::new(),
            };
            fill(batch, &mut object);
            let mut text = Vec::new();
            obj_exporter::export(
                &ObjSet {
                    material_library: None,
                    objects: vec![object],
                },
                &mut text,
            )
            .map(|()| text)
        });
        texts
            .collect::<io::Result<Vec<_>>>()?
            .iter()
            .try_for_each(|text| out.write_all(&text["o \n".len()..]))?;
    }
    Ok(())
}

fn vertices(points: &[DVec3]) -> Vec<Vertex> {
    points
        .iter()
        .map(|p| Vertex {
            x: p.x,
            y: p.y,
            z: p.z,
        })
        .collect()
}

pub fn write(
    scene: &Scene,
    mesh: &Tessellation,
    with_uv: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let exported = |k: usize| !scene.is_construction(k);
    let lines = || {
        mesh.pieces
            .iter()
            .enumerate()
            .filter(|(k, _)| exported(*k))
            .flat_map(|(_, piece)| &piece.line)
    };
    writeln!(
        out,
        "o {}",
        one_word(
            scene
                .title
                .as_deref()
                .filter(|title| !title.is_empty())
                .unwrap_or("scene")
        )
    )?;
    let positions = mesh
        .distinct(|number| number.position)
        .map(|(_, vertex)| vertex.position);
    emit(out, positions.chain(lines().copied()), |batch, object| {
        object.vertices = vertices(batch)
    })?;
    let uvs = mesh
        .vertices()
        .take_while(|_| with_uv)
        .map(|(_, vertex, _)| vertex.uv.map(f64::from));
    emit(out, uvs, |batch, object| {
        object.tex_vertices = batch
            .iter()
            .map(|&[u, v]| TVertex { u, v, w: 0.0 })
            .collect()
    })?;
    let normals = mesh
        .distinct(|number| number.normal)
        .map(|(_, vertex)| vertex.normal.as_dvec3());
    emit(out, normals, |batch, object| {
        object.normals = vertices(batch)
    })?;

    let (mut first_uv, mut first_point) = (0, mesh.positions);
    for (k, (piece, numbers)) in mesh
        .pieces
        .iter()
        .zip(&mesh.numbers)
        .enumerate()
        .filter(|(k, _)| exported(*k))
    {
        writeln!(out, "g {}", one_word(&scene.elements[k].name))?;
        let corner = |local: u32| {
            let number = numbers[local as usize];
            (
                number.position as usize,
                with_uv.then_some(first_uv + local as usize),
                Some(number.normal as usize),
            )
        };
        let faces = piece
            .triangles
            .iter()
            .map(|&[a, b, c]| Primitive::Triangle(corner(a), corner(b), corner(c)));
        let segments = (first_point + 1..first_point + piece.line.len())
            .map(|k| Primitive::Line((k - 1, None, None), (k, None, None)));
        emit(out, faces.chain(segments), |batch, object| {
            let shapes = batch.iter().map(|&primitive| Shape {
                primitive,
                groups: Vec::new(),
                smoothing_groups: Vec::new(),
            });
            object.geometry = vec![Geometry {
                material_name: None,
                shapes: shapes.collect(),
            }];
        })?;
        first_uv += piece.vertices.len();
        first_point += piece.line.len();
    }
    Ok(())
}
