//! Decides which entities of an IGES file make its model, and reads those.

use super::curves::{spline, transform};
use super::faces::{Outlined, SolidReader, name_or_label, outlined};
use super::lengths::Lengths;
use super::records::{CURVE, Entity, File, Parameters};
use super::surfaces::is_surface;
use crate::formats::document::Document;
use crate::formats::gather::assembly::{
    Assembly, MOST_INSTANCES, MOST_LEVELS, Naming, Occurrence, Uncertainty, state_uncertainty,
    too_many_parts,
};
use crate::formats::gather::import::{Import, LIMIT_HELP};
use crate::formats::text::fault::Fault;
use crate::geometry::{BSpline, Support};
use crate::stitch::Policy;
use crate::topology::brep::Draft;
use glam::{DAffine3, DVec3};
use std::collections::{HashMap, HashSet};

const NAMING: Naming = Naming {
    prefix: "the entity at directory line ",
    numbers_all: false,
};
/// The form of entity 402 that gives a plane its holes.
const PARENT_FORM: usize = 9;

/// The entities that one stands for, which are so not part of the model by themselves.
fn members(file: &File, entity: &Entity) -> Result<Vec<usize>, Fault> {
    let is_parent = matches!(entity.kind, 140 | 143 | 144 | 186 | 308 | 510 | 514)
        || (entity.kind, entity.form) == (402, PARENT_FORM);
    if !is_parent {
        return Ok(Vec::new());
    }
    let mut p = file.parameters(entity)?;
    let listed = |p: &mut Parameters, stride: usize| -> Result<Vec<usize>, Fault> {
        (0..p.whole()?)
            .map(|_| {
                p.whole()
                    .and_then(|pointer| p.numbers(stride - 1).map(|_| pointer))
            })
            .collect()
    };
    match entity.kind {
        140 => p.array::<4>().and_then(|_| Ok(vec![p.whole()?])),
        143 => p.whole().and_then(|_| Ok(vec![p.whole()?])),
        186 => {
            let (outer, _) = (p.whole()?, p.whole()?);
            Ok([vec![outer], listed(&mut p, 2)?].concat())
        }
        308 => {
            p.whole()?;
            p.text()?;
            listed(&mut p, 1)
        }
        402 => {
            let (_, count) = (p.whole()?, p.whole()?);
            (0..=count).map(|_| p.whole()).collect()
        }
        514 => listed(&mut p, 2),
        _ => Ok(vec![p.whole()?]),
    }
}

/// Whether an entity is one or more faces.
fn has_faces(entity: &Entity) -> bool {
    match entity.kind {
        108 => entity.form == 1,
        190..=194 => false,
        402 => entity.form == PARENT_FORM,
        kind => is_surface(kind) || matches!(kind, 143 | 144 | 186 | 408 | 510 | 514),
    }
}

/// A subfigure's own faces, and the subfigures that are placed in it.
#[derive(Clone, Default)]
struct Figure {
    name: String,
    draft: usize,
    /// The pointer of each instance.
    inner: Vec<usize>,
}

struct Reader<'a> {
    file: &'a File<'a>,
    import: Import,
    assembly: Assembly,
    /// What brings the file's lengths to the scene's units.
    scale: DAffine3,
    /// Whether hidden surfaces are read, for want of any other.
    reads_hidden: bool,
    figures: HashMap<usize, Figure>,
    first_fault: Option<Fault>,
    /// How many subfigures have been placed.
    placed: usize,
}

impl<'a> Reader<'a> {
    fn lose(&mut self, pointer: usize, fault: Fault) {
        self.import
            .lose_face(format!("{}{pointer}", NAMING.prefix), &fault.message);
        let kind = self.file.entity(pointer).map_or(0, |entity| entity.kind);
        self.first_fault
            .get_or_insert(fault.within(&format!("entity {kind} at directory line {pointer}")));
    }

    /// The faces of a shell (514).
    fn shell(
        &mut self,
        solid_reader: &mut SolidReader,
        pointer: usize,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        let mut p = self.file.parameters(self.file.follow(pointer, true)?)?;
        for _ in 0..p.whole()? {
            let (face, keeps) = (p.whole()?, p.whole()? == 1);
            if let Err(fault) = solid_reader.face(face, keeps, draft) {
                self.lose(face, fault);
            }
        }
        Ok(())
    }

    /// A solid, a shell, or a face of one. `loose` reads those that are in no solid.
    fn topology(
        &mut self,
        pointer: usize,
        entity: &Entity,
        loose: &mut SolidReader<'a>,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        let mut own = SolidReader::new(
            self.file,
            (entity.kind == 186).then_some(pointer),
            self.scale * transform(self.file, entity)?,
        );
        let solid_reader = if entity.kind == 186 || entity.transform != 0 {
            &mut own
        } else {
            loose
        };
        match entity.kind {
            186 => members(self.file, entity)?
                .into_iter()
                .try_for_each(|shell| self.shell(solid_reader, shell, draft)),
            514 => self.shell(solid_reader, pointer, draft),
            _ => solid_reader.face(pointer, true, draft),
        }
    }

    fn outline(&self, pointer: usize, entity: &Entity) -> Result<Outlined, Fault> {
        let planes = if entity.kind == 402 {
            members(self.file, entity)?
        } else {
            vec![pointer]
        };
        outlined(self.file, planes[0], &planes[1..], self.scale)
    }

    /// Counts an entity that is not read.
    fn pass_over(&mut self, entity: &Entity) {
        match entity.kind {
            108 | 190..=194 if entity.independent => {
                self.import.omit("surface with no ends", "left out")
            }
            CURVE if entity.independent && entity.is_hidden => {
                self.import.omit("hidden or construction curve", "left out")
            }
            100..=116 | CURVE | 130 if entity.independent => self.import.omit(
                "curve or point",
                "left out: of free curves, only B-splines (entity 126) are read",
            ),
            150..=184 | 430 => self.import.lose("solid primitive", "left out"),
            412 | 414 => self.import.lose("array of instances", "left out"),
            416 => self.import.lose("reference to another file", "left out"),
            _ => {}
        }
    }

    /// Reads some entities. Gives the faces that have loops of their own, or may have, and leaves
    /// those of solids in the draft.
    fn gather(
        &mut self,
        pointers: &[usize],
        draft: &mut Draft,
        inner: &mut Vec<usize>,
    ) -> Vec<Outlined> {
        let file = self.file;
        let mut loose = SolidReader::new(file, None, self.scale);
        let mut faces = Vec::new();
        for (pointer, entity) in pointers
            .iter()
            .filter_map(|&pointer| Some((pointer, file.entity(pointer)?)))
        {
            if !has_faces(entity) {
                self.pass_over(entity);
                continue;
            } else if entity.is_hidden && !self.reads_hidden {
                self.import
                    .omit("hidden or construction surface", "left out");
                continue;
            } else if entity.kind == 408 {
                inner.push(pointer);
                continue;
            }
            let read = match entity.kind {
                186 | 510 | 514 => self.topology(pointer, entity, &mut loose, draft),
                _ => self.outline(pointer, entity).map(|face| faces.push(face)),
            };
            if let Err(fault) = read {
                self.lose(pointer, fault);
            }
        }
        faces.sort_by_key(|face| face.pointer);
        faces
    }

    fn add_faces(&mut self, faces: Vec<Outlined>, mut draft: Draft) -> usize {
        for face in faces {
            let pointer = face.label.number;
            if let (Err(why), Some(entity)) = (face.add_to(&mut draft), self.file.entity(pointer)) {
                self.lose(pointer, entity.fault(why));
            }
        }
        self.assembly.drafts.push(draft);
        self.assembly.drafts.len() - 1
    }

    /// The subfigure (308) that a pointer leads to.
    fn figure(&mut self, pointer: usize) -> Result<Figure, Fault> {
        if let Some(known) = self.figures.get(&pointer) {
            return Ok(known.clone());
        }
        let entity = self.file.follow(pointer, true)?;
        if entity.kind != 308 {
            return Err(entity.fault("an instance must be of a subfigure, entity 308"));
        }
        let mut p = self.file.parameters(entity)?;
        let name = p.whole().and_then(|_| p.text())?.text.trim().to_owned();
        let (mut draft, mut inner) = (Draft::default(), Vec::new());
        let listed = members(self.file, entity)?;
        let entities = listed
            .iter()
            .filter_map(|&member| self.file.entity(member))
            .filter(|member| member.kind != 308);
        let used: HashSet<_> = entities
            .flat_map(|member| members(self.file, member).unwrap_or_default())
            .collect();
        let own: Vec<_> = listed
            .into_iter()
            .filter(|member| !used.contains(member))
            .collect();
        let faces = self.gather(&own, &mut draft, &mut inner);
        let figure = Figure {
            name,
            draft: self.add_faces(faces, draft),
            inner,
        };
        self.figures.insert(pointer, figure.clone());
        Ok(figure)
    }

    /// Places an instance (408), within those that are `open`.
    fn place(
        &mut self,
        pointer: usize,
        outer: DAffine3,
        open: &mut Vec<usize>,
    ) -> Result<(), Fault> {
        let entity = self.file.follow(pointer, true)?;
        self.placed += 1;
        if open.contains(&pointer) || open.len() == MOST_LEVELS {
            return Err(entity.fault(format!(
                "this places a subfigure inside itself, or past the limit of {MOST_LEVELS} levels"
            )));
        } else if self.placed > MOST_INSTANCES {
            return Err(too_many_parts());
        }
        let mut p = self.file.parameters(entity)?;
        let figure = self.figure(p.whole()?)?;
        let shift = DVec3::from(p.array()?);
        let scale = p.number().ok().filter(|&scale| scale != 0.0).unwrap_or(1.0);
        let own = transform(self.file, entity)?
            * DAffine3::from_translation(shift)
            * DAffine3::from_scale(DVec3::splat(scale));
        let transform = outer * self.scale * own * self.scale.inverse();
        self.assembly.instances.push(Occurrence {
            name: figure.name,
            draft: figure.draft,
            transform,
        });
        open.push(pointer);
        figure
            .inner
            .into_iter()
            .try_for_each(|inner| self.place(inner, transform, open))?;
        open.pop();
        Ok(())
    }

    fn add_spline(
        &mut self,
        pointer: usize,
        name: Option<&str>,
        spline: BSpline,
    ) -> Result<(), Fault> {
        let entity = self.file.follow(pointer, true)?;
        self.import.add_spline(name, spline).map_err(|error| {
            Fault::new(entity.span.clone(), error, LIMIT_HELP).within(&format!(
                "entity {} at directory line {pointer}",
                entity.kind
            ))
        })
    }

    fn add_curve(&mut self, pointer: usize) -> Result<(), Fault> {
        let entity = self.file.follow(pointer, true)?;
        let read = || {
            let mut p = self.file.parameters(entity)?;
            let curve =
                spline(&mut p, 1)?.transformed(&(self.scale * transform(self.file, entity)?));
            Ok((curve, name_or_label(self.file, entity, &mut p)))
        };
        let (curve, name) = read().map_err(|fault: Fault| {
            fault.within(&format!("entity {CURVE} at directory line {pointer}"))
        })?;
        self.add_spline(pointer, name.as_deref(), curve)
    }

    /// Adds whole surfaces as patches, which are sewn as those of any other format. They and the
    /// curves come in the order of the file.
    fn add_plain(&mut self, faces: Vec<Outlined>, curves: &[usize]) -> Result<(), Fault> {
        let mut curves = curves.iter().copied().peekable();
        for face in faces {
            while let Some(curve) = curves.next_if(|&curve| curve < face.pointer) {
                self.add_curve(curve)?;
            }
            let (sheets, is_flipped) = face.sheets();
            if sheets.is_empty() {
                let entity = self.file.follow(face.pointer, true)?;
                self.lose(
                    face.label.number,
                    entity.fault("its surface has no area, or no ends"),
                );
            }
            for sheet in sheets {
                if let Support::Spline(chart) = sheet {
                    let spline = if is_flipped {
                        chart.spline.turned_over()
                    } else {
                        chart.spline.clone()
                    };
                    self.add_spline(face.pointer, face.label.name.as_deref(), spline)?;
                }
            }
        }
        curves.try_for_each(|curve| self.add_curve(curve))
    }
}

/// The entities that are part of the model by themselves. If no subfigure is placed, theirs are.
fn outermost(file: &File) -> Vec<usize> {
    let has_instances = file.entities.iter().any(|entity| entity.kind == 408);
    let parents = file
        .entities
        .iter()
        .filter(|entity| entity.kind != 308 || has_instances);
    let used: HashSet<_> = parents
        .flat_map(|entity| members(file, entity).unwrap_or_default())
        .collect();
    (1..2 * file.entities.len())
        .step_by(2)
        .filter(|pointer| !used.contains(pointer))
        .collect()
}

/// Reads every face and free B-spline curve that is shown, and counts the other geometry.
pub fn read(text: &str, policy: &Policy) -> Result<Document, Fault> {
    let file = File::new(text)?;
    let mut import = Import::default();
    let lengths = Lengths::of(&file, &mut import.warnings);
    let is_curve = |pointer: &usize| {
        file.entity(*pointer)
            .is_some_and(|entity| entity.kind == CURVE && entity.independent && !entity.is_hidden)
    };
    let (curves, others): (Vec<_>, Vec<_>) = outermost(&file).into_iter().partition(is_curve);
    let mut surfaces = others
        .iter()
        .filter_map(|&pointer| file.entity(pointer))
        .filter(|entity| has_faces(entity))
        .peekable();
    let reads_hidden = surfaces.peek().is_some() && surfaces.all(|entity| entity.is_hidden);
    import.warnings.extend(
        reads_hidden.then(|| "all the surfaces are hidden, and were read nonetheless".into()),
    );

    let uncertainty = lengths.resolution.map(|distance| Uncertainty {
        distance,
        is_gap_tolerance: false,
    });
    let mut reader = Reader {
        file: &file,
        import,
        assembly: Assembly {
            uncertainty,
            ..Assembly::default()
        },
        scale: DAffine3::from_scale(DVec3::splat(lengths.factor)),
        reads_hidden,
        figures: HashMap::new(),
        first_fault: None,
        placed: 0,
    };
    let (mut draft, mut instances) = (Draft::default(), Vec::new());
    let faces = reader.gather(&others, &mut draft, &mut instances);
    if draft.faces.is_empty() && instances.is_empty() && faces.iter().all(Outlined::is_plain) {
        reader.add_plain(faces, &curves)?;
    } else {
        let draft = reader.add_faces(faces, draft);
        reader.assembly.instances.push(Occurrence {
            name: String::new(),
            draft,
            transform: DAffine3::IDENTITY,
        });
        for instance in instances {
            reader.place(instance, DAffine3::IDENTITY, &mut Vec::new())?;
        }
        std::mem::take(&mut reader.assembly).add_to(&mut reader.import, NAMING, policy)?;
        curves
            .into_iter()
            .try_for_each(|curve| reader.add_curve(curve))?;
    }
    if let Some(fault) = reader
        .first_fault
        .filter(|_| reader.import.is_empty() || file.is_spent())
    {
        return Err(fault);
    }
    let mut document = reader.import.finish()?;
    document.scene.units = lengths.units;
    state_uncertainty(&mut document.scene, uncertainty);
    Ok(document)
}
