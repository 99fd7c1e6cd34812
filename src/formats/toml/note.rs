//! A `[[note]]`, read and written.

use super::entry::{Entry, Field};
use super::record::{Record, Value, numbers, text};
use super::source::Kind;
use crate::formats::text::fault::Fault;
use crate::geometry::is_coordinate;
use crate::scene::{Note, Viewpoint};
use glam::DVec3;

const KEYS: [&str; 5] = ["text", "position", "camera", "target", "reach"];

fn coordinates<const N: usize>(field: Field) -> Result<[f64; N], Fault> {
    let values: Vec<f64> = field
        .list()?
        .into_iter()
        .map(Field::number)
        .collect::<Result<_, _>>()?;
    let values = <[f64; N]>::try_from(values)
        .ok()
        .filter(|values| values.iter().copied().all(is_coordinate));
    values.ok_or_else(|| {
        field.fault(
            format!("`{}` needs {N} numbers, within ±1e30", field.key),
            "check for a missing or extra number",
        )
    })
}

fn view(entry: &Entry, position: DVec3, camera: Field) -> Result<Viewpoint, Fault> {
    let reach = entry.need("reach", "20")?;
    let view = Viewpoint {
        target: entry
            .read("target", coordinates)?
            .map_or(position, DVec3::from),
        reach: reach.number()?,
        camera: coordinates(camera)?,
    };
    if view.camera[1].abs() > 90.0 {
        return Err(camera.fault(
            "this elevation is past the vertical",
            "give one from -90 to 90",
        ));
    }
    match view.reach > 0.0 && is_coordinate(view.reach) && is_coordinate(view.reach.recip()) {
        true => Ok(view),
        false => Err(reach.fault(
            "no picture has this reach",
            "give half its height, from 1e-30 to 1e30",
        )),
    }
}

/// A view has a `camera` and a `reach`.
pub fn read(entry: &Entry) -> Result<Note, Fault> {
    entry.allow(&KEYS)?;
    let position = coordinates(entry.need("position", "[0, 0, 0]")?)?.into();
    let has_view = KEYS[2..].iter().any(|key| entry.table.contains_key(key));
    Ok(Note {
        text: entry.need("text", "\"Check this crease\"")?.text()?.into(),
        position,
        view: has_view
            .then(|| view(entry, position, entry.need("camera", "[30, 20]")?))
            .transpose()?,
    })
}

/// What [`read`] reads.
pub fn record(note: &Note) -> Record {
    let values = [
        Some(text(&note.text)),
        Some(numbers(note.position.to_array())),
        note.view.map(|view| numbers(view.camera)),
        note.view.map(|view| numbers(view.target.to_array())),
        note.view.map(|view| Value::Number(view.reach)),
    ];
    Record {
        kind: Kind::Note,
        fields: KEYS.into_iter().zip(values).collect(),
    }
}
