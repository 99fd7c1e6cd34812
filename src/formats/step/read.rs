//! Reads a STEP file: its parts, their places, and any other files that it names.

use super::faces::{FaceReader, Leftovers, OwnCurves, own_curves};
use super::products::{Part, Products};
use super::syntax::{Exchange, unbroken};
use super::units::units_for;
use crate::formats::document::Document;
use crate::formats::gather::assembly::{
    Assembly, MOST_INSTANCES, MOST_LEVELS, Naming, Occurrence, Uncertainty, state_uncertainty,
    too_many_parts,
};
use crate::formats::gather::import::{Import, LIMIT_HELP};
use crate::formats::text::decode::decode;
use crate::formats::text::fault::Fault;
use crate::formats::text::input::{beside, read_bytes};
use crate::formats::text::unpack::unpacked;
use crate::geometry::Chain;
use crate::scene::Units;
use crate::stitch::Policy;
use glam::DAffine3;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

const NAMING: Naming = Naming {
    prefix: "#",
    numbers_all: true,
};
/// Files name each other no deeper than this.
const MOST_FILE_LEVELS: usize = 16;

/// What one part holds, in its own coordinates, with all that is placed in it.
#[derive(Clone, Default)]
struct Contents {
    instances: Vec<Occurrence>,
    /// Each by its place among the curves.
    curves: Vec<(usize, DAffine3)>,
    /// How deep the assemblies in it are nested.
    levels: usize,
}

impl Contents {
    fn include(&mut self, inner: &Self, transform: DAffine3) -> Result<(), Fault> {
        if self.instances.len() + inner.instances.len() > MOST_INSTANCES {
            return Err(too_many_parts());
        }
        let moved = |instance: &Occurrence| Occurrence {
            transform: transform * instance.transform,
            ..instance.clone()
        };
        self.instances.extend(inner.instances.iter().map(moved));
        let room = MOST_INSTANCES - self.curves.len();
        self.curves.extend(
            inner
                .curves
                .iter()
                .take(room)
                .map(|&(curve, own)| (curve, transform * own)),
        );
        Ok(())
    }
}

/// What a file and those that it names add up to.
#[derive(Default)]
struct Reader {
    import: Import,
    assembly: Assembly,
    curves: Vec<(String, Chain)>,
    units: Option<Units>,
    title: Option<String>,
    first_fault: Option<Fault>,
    /// The files that are being read, and what those that are done hold.
    open: Vec<PathBuf>,
    known: HashMap<PathBuf, Contents>,
    /// Every file that was named and found, whether or not it could be read.
    part_files: Vec<PathBuf>,
}

/// How far the walk through one file's parts has come with each.
#[derive(Clone)]
enum Visit {
    Waiting,
    Open,
    Done(Contents),
}

/// The walk through one file's parts.
struct Walk<'a> {
    file: &'a Exchange<'a>,
    own_curves: OwnCurves<'a>,
    path: &'a Path,
    parts: &'a [Part<'a>],
    visits: Vec<Visit>,
}

impl Reader {
    /// Counts what a part has besides its faces, and keeps its curves.
    fn note(&mut self, leftovers: Leftovers, has_faces: bool, contents: &mut Contents) {
        for (id, fault) in leftovers.unread {
            let file = self
                .open
                .get(1..)
                .and_then(<[_]>::last)
                .and_then(|path| path.file_name());
            let file = file.map_or(String::new(), |name| format!(" of {}", name.display()));
            self.import
                .lose_face(format!("#{id}{file}"), &fault.message);
            if self.open.len() == 1 {
                self.first_fault.get_or_insert(fault);
            }
        }
        (0..leftovers.wires).for_each(|_| {
            self.import
                .omit("point or construction element", "left out")
        });
        (0..leftovers.primitives)
            .for_each(|_| self.import.lose("swept or constructed solid", "left out"));
        for _ in 0..leftovers.meshes {
            let note = if has_faces {
                Import::omit
            } else {
                Import::lose
            };
            note(
                &mut self.import,
                "tessellated item",
                "left out: only exact surfaces are read",
            );
        }
        for curve in leftovers.curves {
            contents
                .curves
                .push((self.curves.len(), DAffine3::IDENTITY));
            self.curves.push(curve);
        }
    }

    /// The part's own faces and curves.
    fn own_contents(&mut self, walk: &Walk, part: &Part) -> Result<Contents, Fault> {
        let file = walk.file;
        let geometry = part.representations[0].geometry(file, self.units);
        let mut reader = FaceReader::new(geometry, &walk.own_curves);
        for representation in &part.representations {
            reader.geometry = representation.geometry(file, self.units);
            let before = reader.draft.faces.len();
            representation
                .items
                .iter()
                .for_each(|&item| reader.item(item));
            let uncertainty = representation
                .context
                .uncertainty
                .filter(|_| reader.draft.faces.len() > before);
            let uncertainty = uncertainty
                .zip(self.units)
                .map(|(metres, units)| Uncertainty {
                    distance: metres / units.metres(),
                    is_gap_tolerance: representation.context.is_gap_tolerance,
                });
            let both = uncertainty.into_iter().chain(self.assembly.uncertainty);
            self.assembly.uncertainty = both.max_by(|a, b| a.distance.total_cmp(&b.distance));
        }
        if let Some((_, fault)) = reader.leftovers.unread.pop_if(|_| file.is_spent()) {
            return Err(fault);
        }
        let mut contents = Contents::default();
        let has_faces = !reader.draft.faces.is_empty();
        self.note(reader.leftovers, has_faces, &mut contents);
        if has_faces {
            contents.instances.push(Occurrence {
                name: part.name.clone(),
                draft: self.assembly.drafts.len(),
                transform: DAffine3::IDENTITY,
            });
            self.assembly.drafts.push(reader.draft);
        }
        Ok(contents)
    }

    /// What another file holds, or why it is not read.
    fn external(&mut self, name: &str, from: &Path) -> Result<Contents, String> {
        let path = beside(&self.open[0], from, name)
            .ok_or("it is not a file in the folder of the assembly")?;
        if let Some(known) = self.known.get(&path) {
            return Ok(known.clone());
        }
        if self.open.contains(&path) || self.open.len() == MOST_FILE_LEVELS {
            return Err(format!(
                "the files name each other in a circle, or more than {MOST_FILE_LEVELS} deep"
            ));
        }
        self.part_files.push(path.clone());
        let bytes = read_bytes(&path).map_err(|error| error.message().to_owned())?;
        let bytes = unpacked(&bytes, &path).map_err(|error| error.message().to_owned())?;
        let text = decode(&bytes).ok_or("it is not text")?.text;
        let contents = self.file(&text, &path).map_err(|fault| fault.message)?;
        self.known.insert(path, contents.clone());
        Ok(contents)
    }

    fn visit(&mut self, walk: &mut Walk, place: usize, depth: usize) -> Result<(), Fault> {
        let parts = walk.parts;
        let part = &parts[place];
        walk.visits[place] = Visit::Open;
        let mut contents = self.own_contents(walk, part)?;
        for placement in &part.inner {
            let too_deep = || {
                placement.entity.fault(format!(
                    "the assembly is nested past the limit of {MOST_LEVELS} levels"
                ))
            };
            match walk.visits[placement.part] {
                Visit::Open => {
                    return Err(placement
                        .entity
                        .fault("this places an assembly inside itself"));
                }
                Visit::Waiting if depth == MOST_LEVELS => return Err(too_deep()),
                Visit::Waiting => self.visit(walk, placement.part, depth + 1)?,
                Visit::Done(_) => {}
            }
            if let Visit::Done(inner) = &walk.visits[placement.part] {
                if inner.levels == MOST_LEVELS {
                    return Err(too_deep());
                }
                contents.levels = contents.levels.max(inner.levels + 1);
                contents.include(inner, placement.transform)?;
            }
        }
        if let Some(name) = part
            .external
            .as_ref()
            .filter(|_| contents.instances.is_empty())
        {
            match self.external(name, walk.path) {
                Ok(inner) => contents.include(&inner, DAffine3::IDENTITY)?,
                Err(why) => self.import.lose_file(name, &why),
            }
        }
        for instance in contents
            .instances
            .iter_mut()
            .filter(|instance| instance.name.is_empty())
        {
            instance.name.clone_from(&part.name);
        }
        walk.visits[place] = Visit::Done(contents);
        Ok(())
    }

    fn roots(&mut self, text: &str, path: &Path) -> Result<Contents, Fault> {
        let file = Exchange::new(text)?;
        let products = Products::new(&file);
        if file.is_cut_short {
            self.import.lose("file", "cut short, with no last line");
            let cut = || {
                Fault::new(
                    text.len()..text.len(),
                    "the file is cut short",
                    "copy or export it again",
                )
            };
            products.as_ref().map_err(|_| cut())?;
            self.first_fault.get_or_insert_with(cut);
        }
        let mut products = products?;
        self.units = self.units.or(products.metres().map(units_for));
        let parts = products.parts(self.units)?;
        let mut walk = Walk {
            file: &file,
            own_curves: own_curves(&file),
            path,
            parts: &parts,
            visits: vec![Visit::Waiting; parts.len()],
        };
        let mut contents = Contents::default();
        // A circle has no root, so it is looked for from every assembly.
        for place in
            (0..parts.len()).filter(|&place| parts[place].is_root || !parts[place].inner.is_empty())
        {
            if matches!(walk.visits[place], Visit::Waiting) {
                self.visit(&mut walk, place, 0)?;
            }
            if let (Visit::Done(root), true) = (&walk.visits[place], parts[place].is_root) {
                contents.include(root, DAffine3::IDENTITY)?;
                self.title.get_or_insert_with(|| parts[place].name.clone());
            }
        }
        Ok(contents)
    }

    /// What one file holds.
    fn file(&mut self, text: &str, path: &Path) -> Result<Contents, Fault> {
        self.open
            .push(path.canonicalize().unwrap_or_else(|_| path.into()));
        let contents = self.roots(&unbroken(text), path);
        self.open.pop();
        contents
    }

    /// Adds the free curves, if the file has nothing else.
    fn add_curves(&mut self, placed: Vec<(usize, DAffine3)>) -> Result<(), Fault> {
        let has_faces = !self.import.is_empty();
        for (curve, transform) in placed {
            let (name, chain) = &self.curves[curve];
            match chain
                .clone()
                .transformed(&transform)
                .into_path()
                .filter(|_| !has_faces)
            {
                Some(path) => self
                    .import
                    .add_spline(Some(name), path.to_spline())
                    .map_err(|error| Fault::new(0..0, error, LIMIT_HELP))?,
                None => self.import.omit("free curve", "left out, beside the faces"),
            }
        }
        Ok(())
    }
}

/// Reads every placed face. `path` is where the file is, so that those it names can be found.
pub fn read(text: &str, path: &Path, policy: &Policy) -> Result<Document, Fault> {
    let mut reader = Reader::default();
    let Contents {
        instances, curves, ..
    } = reader
        .file(text, path)
        .map_err(|fault| fault.in_lines(text))?;
    let assembly = Assembly {
        instances,
        ..std::mem::take(&mut reader.assembly)
    };
    let uncertainty = assembly.uncertainty;
    assembly.add_to(&mut reader.import, NAMING, policy)?;
    if let Some(fault) = reader
        .first_fault
        .take()
        .filter(|_| reader.import.is_empty())
    {
        return Err(fault.in_lines(text));
    }
    reader.add_curves(curves)?;
    let mut document = reader.import.finish()?;
    document.part_files = reader.part_files;
    document.scene.units = reader.units;
    document.scene.title = reader.title.filter(|title| !title.is_empty());
    state_uncertainty(&mut document.scene, uncertainty);
    Ok(document)
}
