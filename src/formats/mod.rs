//! A file for each format read or written, and the choice between them.

mod atomic;
mod document;
mod exact;
mod example;
mod export;
mod format;
mod gather;
mod hand_on;
mod iges;
mod lists;
mod meshes;
mod obj;
mod points;
mod polygons;
mod read;
mod sniff;
mod step;
pub mod svg;
#[cfg(test)]
mod tests;
mod text;
mod toml;

#[cfg(unix)]
pub use atomic::abandon_drafts;
pub use atomic::{is_same_file, replace};
pub use document::Document;
pub use example::scene_text;
pub use export::{Exported, export, export_sections, need_curve_format};
pub use format::{Format, MeshFormat};
pub use meshes::precision::leaving_room;
pub use meshes::{Options, write_mesh};
pub use obj::cage::{parse_cage, read_cage};
#[cfg(feature = "internals")]
pub use points::parse_points;
pub use points::{PointFile, read_points};
pub use polygons::{PolygonMesh, UNSOUND};
#[cfg(any(test, feature = "internals"))]
pub use read::open;
pub use read::{need_contents, open_under, parse, parse_to_edit, with_tables};
pub use text::input::read_bytes;
