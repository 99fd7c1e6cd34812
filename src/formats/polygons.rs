//! Reads a polygon mesh in OBJ, through `tobj`.

use super::text::decode::decode;
use super::text::fault::Fault;
use super::text::input::read_bytes;
use super::text::numbers::{Lines, Word, number};
use super::text::statement::position_index;
use crate::error::{Error, Remedy};
use crate::geometry::{Bounds, MAX_COORDINATE, triangles_of};
use glam::DVec3;
use std::path::Path;

/// Triangles with no surface behind them.
#[derive(Clone, Debug, Default)]
pub struct PolygonMesh {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl PolygonMesh {
    /// Adds the triangles of a polygon, which may be concave.
    fn add_face(&mut self, corners: &[u32]) {
        let positions: Vec<_> = corners
            .iter()
            .map(|&k| self.positions[k as usize])
            .collect();
        let triangles = triangles_of(&positions).into_iter();
        self.triangles
            .extend(triangles.map(|triangle| triangle.map(|k| corners[k])));
    }
}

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
    let size = Bounds::of(mesh.positions.iter().copied()).diagonal();
    let is_sound = (1.0 / MAX_COORDINATE..MAX_COORDINATE).contains(&size)
        && mesh.positions.iter().all(|position| position.is_finite());
    if mesh.triangles.is_empty() || !is_sound {
        return Err(fault(
            "the mesh has no faces of a size between 1e-30 and 1e30",
        ));
    }
    Ok(mesh)
}

/// The polygons of an OBJ file, whatever else it holds.
pub fn read_mesh(path: &Path) -> Result<PolygonMesh, Error> {
    let bytes = read_bytes(path)?;
    let Some(decoded) = decode(&bytes) else {
        let message = format!("{} is not an OBJ mesh", path.display());
        let error = Error::new(message, "save the polygons as OBJ");
        return Err(error.with_remedy(Remedy::GiveObjMesh).in_file(path));
    };
    parse_mesh(&decoded.text).map_err(|fault| fault.locate(path, &decoded.text))
}
