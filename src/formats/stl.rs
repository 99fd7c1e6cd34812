//! Binary STL.

use crate::mesh::Tessellation;
use std::io::{self, Write};

pub fn write(mesh: &Tessellation, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{:80}", "Binary STL written by Seamline")?;
    out.write_all(&(mesh.triangle_count() as u32).to_le_bytes())?;
    for piece in &mesh.pieces {
        for triangle in &piece.triangles {
            let [a, b, c] = triangle.map(|k| piece.vertices[k as usize].position);
            let numbers = [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
                .map(|v| v.as_vec3().to_array().map(f32::to_le_bytes));
            let mut record = [0; 50];
            record[..48].copy_from_slice(numbers.as_flattened().as_flattened());
            out.write_all(&record)?;
        }
    }
    Ok(())
}
