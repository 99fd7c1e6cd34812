//! Binary STL.

use crate::mesh::Tessellation;
use crate::scene::Units;
use std::io::{self, Write};

/// Each triangle has its own normal and corners.
pub fn write(mesh: &Tessellation, units: Option<Units>, out: &mut dyn Write) -> io::Result<()> {
    let units = units.map_or(String::new(), |units| format!(", in {}", units.plural()));
    write!(
        out,
        "{:80}",
        format!("Binary STL written by Seamline{units}")
    )?;
    out.write_all(&(mesh.triangle_count() as u32).to_le_bytes())?;
    mesh.corners().try_for_each(|corners| {
        let [a, b, c] = corners.map(|vertex| vertex.position);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let numbers =
            [normal, a, b, c].map(|vector| vector.as_vec3().to_array().map(f32::to_le_bytes));
        // The last two bytes are unused.
        let mut record = [0; 50];
        record[..48].copy_from_slice(numbers.as_flattened().as_flattened());
        out.write_all(&record)
    })
}
