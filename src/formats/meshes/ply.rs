//! Binary PLY, with curvature as values and mean curvature as colour.
//!
//! PLY has one index for each corner, so a crease cannot have two normals and stay closed. It stays
//! closed, with the mean of the two.

use crate::colour::{ColourScale, Quantity};
use crate::mesh::{Tessellation, Vertex};
use crate::model::Model;
use crate::topology::{ElementId, Patches};
use glam::Vec3;
use rayon::prelude::*;
use std::io::{self, Write};

/// Vertices that one thread takes at a time, and that are held in memory at a time.
const BATCH: usize = 1024;
const ROUND: usize = 64 * BATCH;

fn header(
    mesh: &Tessellation,
    scale: &ColourScale,
    doubles: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let [low, high] = scale.range;
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment written by Seamline"
    )?;
    writeln!(
        out,
        "comment colour is mean curvature from {low:e} to {high:e}"
    )?;
    writeln!(out, "element vertex {}", mesh.positions)?;
    let properties = [
        (if doubles { "double" } else { "float" }, "x y z"),
        ("float", "nx ny nz"),
        ("uchar", "red green blue"),
        (
            "float",
            "gaussian_curvature mean_curvature max_curvature min_curvature",
        ),
    ];
    for (kind, names) in properties {
        for name in names.split(' ') {
            writeln!(out, "property {kind} {name}")?;
        }
    }
    writeln!(out, "element face {}", mesh.triangle_count())?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")
}

/// Positions are `f64` if `doubles`.
pub fn write(
    model: &Model,
    mesh: &Tessellation,
    doubles: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let scale = ColourScale::of_curvature(model, Quantity::Mean);
    header(mesh, &scale, doubles, out)?;

    let records = |batch: &[((ElementId, &Vertex), Vec3)]| {
        let mut bytes = Vec::new();
        for &((id, vertex), normal) in batch {
            for x in vertex.position.to_array() {
                if doubles {
                    bytes.extend(x.to_le_bytes());
                } else {
                    bytes.extend((x as f32).to_le_bytes());
                }
            }
            bytes.extend(normal.to_array().map(f32::to_le_bytes).as_flattened());
            let own = model
                .scene
                .patch(id)
                .curvature_near(vertex.uv.map(f64::from));
            let curvature = own.map(|own| own.flipped(model.is_flipped(id)));
            let value = |quantity: Quantity| curvature.map_or(0.0, |all| quantity.of(all));
            bytes.extend(scale.colour(value(Quantity::Mean)));
            for quantity in Quantity::ALL {
                bytes.extend((value(quantity) as f32).to_le_bytes());
            }
        }
        bytes
    };
    let firsts = mesh.distinct(|number| number.position);
    let mut vertices = firsts.zip(mesh.mean_normals()).peekable();
    while vertices.peek().is_some() {
        let round: Vec<_> = vertices.by_ref().take(ROUND).collect();
        for bytes in round.par_chunks(BATCH).map(records).collect::<Vec<_>>() {
            out.write_all(&bytes)?;
        }
    }
    mesh.triangles(|number| number.position)
        .try_for_each(|corners| {
            // The count of corners, then their indices.
            let mut record = [3; 13];
            record[1..].copy_from_slice(corners.map(u32::to_le_bytes).as_flattened());
            out.write_all(&record)
        })
}
