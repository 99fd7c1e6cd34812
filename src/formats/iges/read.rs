//! Reads the model of an IGES file: its faces and free curves, and its subfigures.

use super::curves::{spline, transform};
use super::faces::{Outlined, SolidReader, colour, name_or_label, outlined};
use super::lengths::Lengths;
use super::records::{CURVE, Entity, File};
use super::structure::{Member, PARENT_FORM, Structure, body, is_figure, is_instance, parts_of};
use super::surfaces::is_surface;
use crate::formats::document::Document;
use crate::formats::gather::import::{Import, LIMIT_HELP, shown_or_all};
use crate::formats::gather::parts::{Naming, Parts, Uncertainty, state_uncertainty};
use crate::formats::gather::products::{Layout, Placed, Product};
use crate::formats::text::escape::unescape;
use crate::formats::text::fault::Fault;
use crate::geometry::{BSpline, Support};
use crate::stitch::Policy;
use crate::style::Style;
use crate::topology::brep::Draft;
use glam::{DAffine3, DVec3};
use std::collections::HashMap;

const NAMING: Naming = Naming {
    prefix: "the entity at directory line ",
    numbers_all: false,
};

/// Whether an entity is one or more faces.
fn has_faces(entity: &Entity) -> bool {
    match entity.kind {
        108 => entity.form == 1,
        190..=194 => false,
        402 => entity.form == PARENT_FORM,
        kind => {
            is_surface(kind) || matches!(kind, 143 | 144 | 186 | 510 | 514) || is_instance(entity)
        }
    }
}

/// What the model itself holds, or a subfigure.
#[derive(Default)]
struct Contents {
    /// The faces of solids and shells.
    draft: Draft,
    /// The faces that have loops of their own, or may have.
    faces: Vec<Outlined>,
    inner: Vec<Placed>,
    /// The free B-spline curves.
    curves: Vec<Member>,
}

struct Reader<'a> {
    file: &'a File<'a>,
    import: Import,
    parts: Parts,
    /// What brings the file's lengths to the scene's units.
    scale: DAffine3,
    reads_hidden: bool,
    /// The subfigures that are placed, in the order in which they came, and the place of each among
    /// them by its pointer.
    figures: Vec<&'a Entity>,
    places: HashMap<usize, usize>,
    first_fault: Option<Fault>,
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
        outer: &Style,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        let shell = self.file.follow(pointer, true)?;
        let mut p = self.file.parameters(shell)?;
        let faces = (0..p.whole()?).map(|_| Ok((p.whole()?, p.whole()? == 1)));
        let faces: Vec<_> = faces.collect::<Result<_, Fault>>()?;
        let mut style = body(self.file, shell, &mut p, outer.clone());
        if solid_reader.solid.is_some() {
            style.body.clone_from(&outer.body);
        }
        for (face, keeps) in faces {
            if let Err(fault) = solid_reader.face(face, keeps, &style, draft) {
                self.lose(face, fault);
            }
        }
        Ok(())
    }

    /// A solid, a shell, or a face of one. `loose` reads those that are in no solid.
    fn topology(
        &mut self,
        member: &Member,
        entity: &Entity,
        loose: &mut SolidReader<'a>,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        let placement = self.scale * member.placement * transform(self.file, entity)?;
        let solid = (entity.kind == 186).then_some(member.pointer);
        let mut own = SolidReader::new(self.file, solid, placement);
        let is_loose = solid.is_none() && placement == loose.placement;
        let solid_reader = if is_loose { loose } else { &mut own };
        match entity.kind {
            186 => {
                let (shells, mut rest) = parts_of(self.file, entity)?;
                let style = body(self.file, entity, &mut rest, member.style.clone());
                let mut shells = shells.into_iter();
                shells.try_for_each(|shell| self.shell(solid_reader, shell, &style, draft))
            }
            514 => self.shell(solid_reader, member.pointer, &member.style, draft),
            _ => solid_reader.face(member.pointer, true, &member.style, draft),
        }
    }

    fn outline(&self, member: &Member, entity: &Entity) -> Result<Outlined, Fault> {
        let planes = match entity.kind {
            402 => parts_of(self.file, entity)?.0,
            _ => vec![member.pointer],
        };
        let placement = self.scale * member.placement;
        outlined(self.file, planes[0], &planes[1..], placement, &member.style)
    }

    /// An instance of a subfigure (408), or of one of a network (420), which has three scales.
    fn instance(&mut self, member: &Member, entity: &Entity) -> Result<Placed, Fault> {
        let mut p = self.file.parameters(entity)?;
        let pointer = p.whole()?;
        let figure = self.file.follow(pointer, true)?;
        if !is_figure(figure) {
            return Err(figure.fault("an instance must be of a subfigure, entity 308 or 320"));
        }
        let shift = DVec3::from(p.array()?);
        let mut scale = |default: f64| {
            p.number()
                .ok()
                .filter(|&scale| scale != 0.0)
                .unwrap_or(default)
        };
        let x = scale(1.0);
        let (scales, label) = match entity.kind {
            408 => (DVec3::splat(x), name_or_label(self.file, entity, &mut p)),
            _ => (
                DVec3::new(x, scale(x), scale(x)),
                Some(entity.label.clone()),
            ),
        };
        let own = member.placement
            * transform(self.file, entity)?
            * DAffine3::from_translation(shift)
            * DAffine3::from_scale(scales);
        let product = *self.places.entry(pointer).or_insert_with(|| {
            self.figures.push(figure);
            self.figures.len() - 1
        });
        Ok(Placed {
            product,
            transform: self.scale * own * self.scale.inverse(),
            label: label.unwrap_or_default(),
            colour: colour(self.file, entity).or(member.style.body_colour),
            span: entity.span.clone(),
        })
    }

    /// Counts an entity that is not read.
    fn pass_over(&mut self, entity: &Entity) {
        match entity.kind {
            108 | 190..=194 if entity.independent => {
                self.import.omit("surface with no ends", "left out")
            }
            100..=116 | 130 | 141 | 142 if entity.independent => self.import.omit(
                "curve or point",
                "left out: of free curves, only B-splines (entity 126) are read",
            ),
            150..=184 | 430 => self.import.lose("solid primitive", "left out"),
            412 | 414 => self.import.lose("array of instances", "left out"),
            416 => self.import.lose("reference to another file", "left out"),
            _ => {}
        }
    }

    /// Reads the members of the model itself, or of a subfigure.
    fn gather(&mut self, members: Vec<Member>, is_outermost: bool) -> Contents {
        let file = self.file;
        let mut loose = SolidReader::new(file, None, self.scale);
        let mut contents = Contents::default();
        for member in members {
            let Some(entity) = file.entity(member.pointer) else {
                continue;
            };
            let is_hidden = member.is_hidden && !self.reads_hidden;
            let read = match entity.kind {
                CURVE if is_outermost && !entity.independent => continue,
                CURVE if is_hidden => {
                    self.import.omit("hidden or construction curve", "left out");
                    continue;
                }
                CURVE => {
                    contents.curves.push(member.clone());
                    continue;
                }
                _ if !has_faces(entity) => {
                    self.pass_over(entity);
                    continue;
                }
                _ if is_hidden => {
                    self.import.hide();
                    continue;
                }
                408 | 420 => self
                    .instance(&member, entity)
                    .map(|placed| contents.inner.push(placed)),
                186 | 510 | 514 => self.topology(&member, entity, &mut loose, &mut contents.draft),
                _ => self
                    .outline(&member, entity)
                    .map(|face| contents.faces.push(face)),
            };
            if let Err(fault) = read {
                self.lose(member.pointer, fault);
            }
        }
        contents.faces.sort_by_key(|face| face.pointer);
        contents
    }

    /// Makes a product of some contents, and adds its curves to others.
    fn product(
        &mut self,
        name: String,
        mut contents: Contents,
        curves: &mut Vec<Member>,
    ) -> Product {
        for face in contents.faces {
            let pointer = face.label.number;
            if let (Err(why), Some(entity)) =
                (face.add_to(&mut contents.draft), self.file.entity(pointer))
            {
                self.lose(pointer, entity.fault(why));
            }
        }
        let has_faces = !contents.draft.faces.is_empty();
        let product = Product {
            name,
            draft: has_faces.then_some(self.parts.drafts.len()),
            curves: curves.len()..curves.len() + contents.curves.len(),
            inner: contents.inner,
        };
        self.parts
            .drafts
            .extend(has_faces.then_some(contents.draft));
        curves.extend(contents.curves);
        product
    }

    /// Adds the model as parts: its own faces, and each subfigure that it places, at any remove.
    fn add_parts(
        &mut self,
        own: Contents,
        structure: &Structure,
        policy: &Policy,
    ) -> Result<(), Fault> {
        let (mut products, mut curves) = (Vec::new(), Vec::new());
        let root = self.product(String::new(), own, &mut curves);
        while let Some(&figure) = self.figures.get(products.len()) {
            let mut p = self.file.parameters(figure)?;
            let name = unescape(p.whole().and_then(|_| p.text())?.text.trim());
            let members = structure.of_figure(figure)?;
            // It cannot have its members anywhere else, so nothing is lost. Fusion writes such ones.
            if members.is_empty() {
                self.import.omit("empty subfigure", "left out");
            }
            let mut contents = self.gather(members, false);
            // Some writers list the curves that trim a subfigure's faces among its members.
            if !contents.faces.is_empty() || !contents.draft.faces.is_empty() {
                contents.curves.retain(|curve| {
                    self.file
                        .entity(curve.pointer)
                        .is_some_and(|own| own.independent)
                });
            }
            products.push(self.product(name, contents, &mut curves));
        }
        products.push(root);
        let mut layout = Layout::of(&products, products.len() - 1)?;
        let placed = std::mem::take(&mut layout.curves);
        std::mem::take(&mut self.parts).add_to(layout, &mut self.import, NAMING, policy)?;
        placed
            .into_iter()
            .try_for_each(|(curve, outer)| self.add_curve(&curves[curve], outer))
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

    /// `outer` places the subfigure that it is in.
    fn add_curve(&mut self, member: &Member, outer: DAffine3) -> Result<(), Fault> {
        let pointer = member.pointer;
        let entity = self.file.follow(pointer, true)?;
        let read = || {
            let mut p = self.file.parameters(entity)?;
            let curve = spline(&mut p, 1)?.transformed(
                &(outer * self.scale * member.placement * transform(self.file, entity)?),
            );
            Ok((curve, name_or_label(self.file, entity, &mut p)))
        };
        let (curve, name) = read().map_err(|fault: Fault| {
            fault.within(&format!("entity {CURVE} at directory line {pointer}"))
        })?;
        self.add_spline(pointer, name.as_deref(), curve)
    }

    /// Adds whole surfaces as patches, which are sewn as those of any other format. They and the
    /// curves come in the order of the file.
    fn add_plain(&mut self, faces: Vec<Outlined>, curves: &[Member]) -> Result<(), Fault> {
        let mut curves = curves.iter().peekable();
        for face in faces {
            while let Some(curve) = curves.next_if(|curve| curve.pointer < face.pointer) {
                self.add_curve(curve, DAffine3::IDENTITY)?;
            }
            let (sheets, is_flipped) = face.sheets();
            if sheets.is_empty() {
                let entity = self.file.follow(face.pointer, true)?;
                self.lose(
                    face.label.number,
                    entity.fault("its surface has no area, or no ends"),
                );
            }
            let first = self.import.count();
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
            self.import.restyle_from(first, &face.label.style);
        }
        curves.try_for_each(|curve| self.add_curve(curve, DAffine3::IDENTITY))
    }
}

fn read_model(file: &File, policy: &Policy, reads_hidden: bool) -> Result<Document, Fault> {
    let mut import = Import::default();
    let lengths = Lengths::of(file, &mut import.warnings);
    let uncertainty = lengths.resolution.map(|distance| Uncertainty {
        distance,
        is_gap_tolerance: false,
    });
    let mut reader = Reader {
        file,
        import,
        parts: Parts {
            uncertainty,
            ..Parts::default()
        },
        scale: DAffine3::from_scale(DVec3::splat(lengths.factor)),
        reads_hidden,
        figures: Vec::new(),
        places: HashMap::new(),
        first_fault: None,
    };
    let structure = Structure::new(file);
    let own = reader.gather(structure.outermost()?, true);
    if own.draft.faces.is_empty()
        && own.inner.is_empty()
        && own.faces.iter().all(Outlined::is_plain)
    {
        reader.add_plain(own.faces, &own.curves)?;
    } else {
        reader.add_parts(own, &structure, policy)?;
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

/// Reads every face and free B-spline curve that is shown, and counts the other geometry.
pub fn read(text: &str, policy: &Policy) -> Result<Document, Fault> {
    let file = File::new(text)?;
    shown_or_all(policy, |reads_hidden| {
        read_model(&file, policy, reads_hidden)
    })
}
