//! Binary PLY, with curvature as values and mean curvature as colour.
//!
//! PLY has one index for each corner, so a crease cannot have two normals and stay closed. It stays closed, with
//! the mean of the two.

use crate::colour::{ColourScale, Quantity};
use crate::mesh::Tessellation;
use crate::scene::Model;
use glam::Vec3;
use rayon::prelude::*;
use std::io::{self, Write};

pub fn write(
    model: &Model,
    mesh: &Tessellation,
    doubles: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let properties = |kind: &str, names: &str| {
        names
            .split(' ')
            .map(|name| format!("property {kind} {name}\n"))
            .collect::<String>()
    };
    let scale = ColourScale::of_curvature(&model.scene, &model.flips, Quantity::Mean);
    write!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment written by Seamline\ncomment colour is mean curvature from {:e} to {:e}\n\
         element vertex {}\n{}{}{}{}element face {}\nproperty list uchar int vertex_indices\nend_header\n",
        scale.range[0],
        scale.range[1],
        mesh.positions,
        properties(if doubles { "double" } else { "float" }, "x y z"),
        properties("float", "nx ny nz"),
        properties("uchar", "red green blue"),
        properties(
            "float",
            "gaussian_curvature mean_curvature max_curvature min_curvature"
        ),
        mesh.triangle_count(),
    )?;
    let mut normals = vec![Vec3::ZERO; mesh.positions];
    mesh.vertices()
        .for_each(|(_, vertex, number)| normals[number.position as usize] += vertex.normal);
    let mut vertices = mesh
        .distinct(|number| number.position)
        .zip(normals)
        .peekable();
    while vertices.peek().is_some() {
        let round: Vec<_> = vertices.by_ref().take(1 << 16).collect();
        let records = round.par_chunks(1024).map(|batch| {
            let mut bytes = Vec::new();
            for &((p, vertex), normal) in batch {
                for x in vertex.position.to_array() {
                    if doubles {
                        bytes.extend(x.to_le_bytes())
                    } else {
                        bytes.extend((x as f32).to_le_bytes())
                    }
                }
                bytes.extend(
                    normal
                        .normalize_or(vertex.normal)
                        .to_array()
                        .map(f32::to_le_bytes)
                        .as_flattened(),
                );
                let curvature = model
                    .scene
                    .patch(p)
                    .curvature_near(vertex.uv.map(f64::from))
                    .map(|k| k.flipped(model.flips[p]));
                let values =
                    Quantity::ALL.map(|quantity| curvature.map_or(0.0, |k| quantity.of(k)));
                bytes.extend(scale.colour(values[Quantity::Mean as usize]));
                bytes.extend(
                    values
                        .map(|value| (value as f32).to_le_bytes())
                        .as_flattened(),
                );
            }
            bytes
        });
        records
            .collect::<Vec<_>>()
            .iter()
            .try_for_each(|bytes| out.write_all(bytes))?;
    }
    mesh.triangles(|number| number.position)
        .try_for_each(|triangle| {
            let mut record = [3; 13];
            record[1..].copy_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
            out.write_all(&record)
        })
}
