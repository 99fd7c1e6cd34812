//! A file for each format read or written, and the choice between them.

mod assembly;
mod atomic;
mod bez;
mod bpt;
mod bv;
mod cage;
mod decode;
mod document;
mod escape;
mod exact;
mod example;
mod export;
mod fault;
mod format;
mod freeform;
mod glb;
mod iges;
mod import;
mod input;
mod meshes;
mod newell;
mod numbers;
mod obj;
mod ply;
mod polygons;
mod precision;
mod read;
mod sniff;
mod statement;
mod step;
mod stl;
pub mod svg;
#[cfg(test)]
mod tests;
mod toml;
mod trims;

pub use atomic::{is_same_file, replace};
pub use cage::{parse_cage, read_cage};
pub use document::Document;
pub use example::scene_text;
pub use export::{Exported, export};
pub use format::Format;
pub use input::read_bytes;
pub use meshes::{Options, write_mesh};
pub use polygons::{PolygonMesh, read_mesh};
pub use precision::leaving_room;
#[cfg(any(test, feature = "internals"))]
pub use read::open;
pub use read::{need_contents, open_under, parse, parse_to_edit};
