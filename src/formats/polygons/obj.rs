//! Reads a polygon mesh in OBJ, through `tobj`.

use super::mesh::{PolygonMesh, UNSOUND};
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{Lines, Word, number};
use crate::formats::text::statement::position_index;
use glam::DVec3;
use std::path::Path;

/// `tobj` does not say where a fault is, so this looks for it.
fn find_fault(text: &str) -> Option<Fault> {
    let is_vertex = |line: &Word| line.text.trim_start().starts_with("v ");
    let total = Lines::new(text).filter(is_vertex).count();
    let is_index = |corner: &Word| {
        let index = position_index(corner.text).parse::<isize>();
        index.is_ok_and(|index| (1..=total).contains(&index.unsigned_abs()))
    };
    Lines::new(text).find_map(|line| {
        let mut words = line.split(char::is_whitespace);
        let keyword = words.next()?;
        match keyword.text {
            "v" if words.clone().count() < 3 => {
                Some(keyword.fault("this vertex has too few numbers", "write `v x y z`"))
            }
            "v" => words.find_map(|word| number(word).err()),
            "f" => {
                let corner = words.find(|corner| !is_index(corner))?;
                let help = format!("indices run from 1 to {total}");
                Some(corner.fault("this is not the index of a vertex", help))
            }
            _ => None,
        }
    })
}

/// Only the positions and faces: no material file is opened, and faults elsewhere do no harm.
fn bare(text: &str) -> String {
    let joined = text.replace("\\\r\n", " ").replace("\\\n", " ");
    let mut bare = String::new();
    for line in Lines::new(&joined) {
        let mut words = line.text.split_whitespace().peekable();
        if let Some(&("v" | "f")) = words.peek() {
            for word in words {
                bare.extend([position_index(word), " "]);
            }
            bare.push('\n');
        }
    }
    bare.replace('−', "-")
}

/// The polygons of an OBJ text, as triangles.
pub fn parse_mesh(text: &str) -> Result<PolygonMesh, Fault> {
    let fault = |message: &str| {
        let help = "export the mesh again as a plain OBJ";
        find_fault(text).unwrap_or_else(|| Fault::new(0..0, message, help))
    };
    let options = tobj::LoadOptions {
        triangulate: false,
        ignore_points: true,
        ignore_lines: true,
        single_index: false,
    };
    let no_materials = |_: &Path| Err(tobj::LoadError::OpenFileFailed);
    let (objects, _) = tobj::load_obj_buf(&mut bare(text).as_bytes(), &options, no_materials)
        .map_err(|error| fault(&format!("the mesh cannot be read: {error}")))?;

    let mut mesh = PolygonMesh::default();
    for tobj::Model { mesh: object, .. } in objects {
        let first = mesh.positions.len() as u32;
        mesh.positions
            .extend(object.positions.chunks_exact(3).map(DVec3::from_slice));
        let mut indices = object.indices.iter().map(|k| first + k);
        // With only triangles, there are no counts.
        let counts = object
            .face_arities
            .iter()
            .copied()
            .chain(std::iter::repeat(3));
        let faces = counts.map(|count| Vec::from_iter(indices.by_ref().take(count as usize)));
        faces
            .take_while(|face| !face.is_empty())
            .for_each(|face| mesh.add_face(&face));
    }
    Some(mesh)
        .filter(PolygonMesh::is_sound)
        .ok_or_else(|| fault(UNSOUND))
}
