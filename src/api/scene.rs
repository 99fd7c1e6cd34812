//! A scene as the library's users see it.

use super::curve::Curve;
use super::join::Join;
use super::opening::Opening;
use super::patch::Patch;
use super::piecewise::Piecewise;
use super::shape;
use crate::error::Error;
use crate::formats::{self, Document, Format};
use crate::geometry::{self, Axis};
use crate::scene::gallery::{Example, GALLERY};
use crate::scene::{self, Edit, Item, Maker, Rejection, Units};
use crate::stitch::{BasisSlot, Element, JoinId, Policy, Progress};
use crate::topology::ElementId;
use std::path::Path;

/// Patches, curves, parts and the seams asked of them. Copies are cheap, and share their IDs.
///
/// A change is checked whole before any of it is made, so after an error the scene is as it was.
/// Each span of a B-spline is a patch or curve here.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The file that it came from, if any.
    pub(super) document: Document,
    /// That file's scene, after any changes.
    pub(super) contents: scene::Scene,
    pub(super) progress: Progress,
}

impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file of any input format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(formats::read_bytes(path.as_ref())?, path)
    }

    /// Reads any input format from memory. `name` is used in messages, and its extension is a hint.
    pub fn parse(content: impl AsRef<[u8]>, name: impl AsRef<Path>) -> Result<Self, Error> {
        let document = formats::parse(content.as_ref(), name.as_ref())?;
        document.need_surfaces(name.as_ref())?;
        Ok(Self::of(document))
    }

    pub(super) fn of(document: Document) -> Self {
        Self {
            contents: document.scene.clone(),
            document,
            progress: Progress::default(),
        }
    }

    /// Reads a file as the commands do under some flags. As there, only a scene is ever written over its own file.
    pub fn open_with(path: impl AsRef<Path>, opening: &Opening) -> Result<Self, Error> {
        let (path, policy) = (path.as_ref(), opening.policy()?);
        let read = formats::open_under(path, &policy);
        policy.progress.verdict()?;
        let mut document = read?;
        document.need_surfaces(path)?;
        if document.source.is_none() {
            document.part_files.extend(std::path::absolute(path));
        }
        Ok(Self {
            contents: document.scene.with_limits(policy.limits),
            ..Self::of(document)
        })
    }

    /// The same scene, whose stitching and recipes can be watched and stopped.
    pub fn with_progress(&self, progress: &Progress) -> Self {
        Self {
            progress: progress.clone(),
            ..self.clone()
        }
    }

    /// The names of the built-in scenes.
    pub fn examples() -> impl Iterator<Item = &'static str> {
        GALLERY.iter().map(|example| example.name)
    }

    /// A built-in scene, by the name that `seamline new` takes.
    pub fn example(name: &str) -> Result<Self, Error> {
        Self::parse(&*formats::scene_text(Example::named(name)?)?, name)
    }

    /// What was left out or changed in reading, and what else a change has had to do since.
    pub fn warnings(&self) -> &[String] {
        &self.document.warnings
    }

    /// False if a surface of the file was left out, or is known to have the wrong shape. The
    /// warnings say which.
    pub fn is_complete(&self) -> bool {
        self.document.losses.is_empty()
    }

    /// Writes a scene file with the points as they are here, unstitched. If the scene was read from
    /// one, its comments and layout are kept.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if !Format::is_scene(path) {
            let message = format!("{} is not a .toml file", path.display());
            let help = "end the name in .toml; a model exports the other formats";
            return Err(Error::new(message, help).in_file(path));
        }
        self.contents.need_extent("the scene")?;
        self.document.protect_parts(path)?;
        let bytes = self.document.save(&self.contents, path);
        formats::replace(path, |out| out.write_all(&bytes))
    }

    /// Every patch and curve with its name, in the order in which they were added.
    pub fn elements(&self) -> impl Iterator<Item = (ElementId, &str)> {
        let elements = self
            .contents
            .elements()
            .iter()
            .filter(|&(id, _)| !self.contents.is_trimmed(id));
        elements.map(|(id, element)| (id, element.name.as_str()))
    }

    /// The names of its faces and curves, each whole. Faces that only trimming makes are a model's.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let items = self.contents.items();
        items.map(|item| self.contents.name_of(item))
    }

    /// Whether it holds parts of a CAD file.
    pub fn has_parts(&self) -> bool {
        !self.contents.instances().is_empty()
    }

    /// Whether a face, a curve or a span has a name.
    pub fn contains(&self, name: &str) -> bool {
        self.contents.named(name).is_some()
    }

    /// What a length of one means, if that is known.
    pub fn units(&self) -> Option<Units> {
        self.contents.units
    }

    /// Says what a length of one means. No number changes.
    pub fn set_units(&mut self, units: Option<Units>) {
        self.contents.units = units;
    }

    /// The curve of a name, or all the surface of a face whatever its trims, as it is written.
    pub fn pieces(&self, name: &str) -> Result<Piecewise, Error> {
        Ok(Piecewise(self.contents.pieces(name)?))
    }

    /// Adds a curve or a surface. Several pieces are numbered after the name, and if they make a B-spline that has it.
    pub fn add_pieces(&mut self, name: &str, pieces: &Piecewise) -> Result<(), Error> {
        Ok(self.contents.add_pieces(name, &pieces.0)?)
    }

    /// Adds what some tables of a scene file make: recipes, mirrors, cages and seams. They may name all that it has.
    ///
    /// ```
    /// let mut scene = seamline::Scene::new();
    /// scene.add_tables(
    ///     r#"
    ///     curve = [{ name = "profile", through = [[1, 0, 0], [2, 0, 1], [1, 0, 3]] }]
    ///     revolve = [{ name = "vase", curve = "profile", axis = "z" }]
    ///     "#,
    /// )?;
    /// assert_eq!(scene.stitch()?.open_edges().len(), 8);
    /// # Ok::<(), seamline::Error>(())
    /// ```
    pub fn add_tables(&mut self, tables: &str) -> Result<(), Error> {
        let policy = Policy::watched_by(&self.progress);
        let added = formats::with_tables(&self.contents, tables, Path::new("tables"), &policy);
        self.progress.verdict()?;
        let (mut contents, warnings) = added?;
        contents.progress = Progress::default();
        let warnings = warnings
            .into_iter()
            .filter(|own| !self.warnings().contains(own));
        self.document.warnings.extend(Vec::from_iter(warnings));
        self.contents = contents;
        Ok(())
    }

    /// Takes out the recipe, mirror, face or curve of a name, with whatever is made from it.
    pub fn remove_named(&mut self, name: &str) -> Result<(), Error> {
        let scene = &self.contents;
        let recipes = scene
            .generators()
            .iter()
            .filter(|(_, own)| own.name == name);
        let mirrors = scene.mirrors().iter().filter(|(_, own)| own.name == name);
        let makers = recipes.map(|(id, _)| Maker::Generator(id));
        let makers = Vec::from_iter(makers.chain(mirrors.map(|(id, _)| Maker::Mirror(id))));
        let edit = match scene.named(name) {
            _ if !makers.is_empty() => Edit::Unmake(makers, Vec::new()),
            Some(item) => Edit::Remove(vec![item]),
            None => Edit::Remove(vec![Item::Element(self.id(name)?)]),
        };
        self.contents = scene.after(&edit, scene.tolerance().gap)?.0;
        Ok(())
    }

    /// The patch or curve with a name.
    pub fn id(&self, name: &str) -> Result<ElementId, Error> {
        Ok(self.contents.find(name)?)
    }

    /// A patch as it is written.
    pub fn patch(&self, id: ElementId) -> Result<Patch, Error> {
        Patch::of(&self.contents, id)
    }

    /// A curve as it is written.
    pub fn curve(&self, id: ElementId) -> Result<Curve, Error> {
        Curve::of(&self.contents, id)
    }

    /// Adds a patch under a name that nothing else has.
    pub fn add_patch(&mut self, name: &str, patch: Patch) -> Result<ElementId, Error> {
        Ok(self.contents.add(Element::new(name, patch.0))?)
    }

    /// Adds a curve under a name that nothing else has.
    pub fn add_curve(&mut self, name: &str, curve: Curve) -> Result<ElementId, Error> {
        Ok(self.contents.add(Element::new(name, curve.0))?)
    }

    fn replace(&mut self, id: ElementId, patch: geometry::Patch) -> Result<(), Error> {
        self.document
            .warnings
            .extend(self.contents.replace(id, patch)?);
        Ok(())
    }

    /// Puts a patch in the place of another. Its ID, name and seams stay.
    pub fn replace_patch(&mut self, id: ElementId, patch: Patch) -> Result<(), Error> {
        self.replace(id, patch.0)
    }

    /// Puts a curve in the place of another. What is generated from it follows.
    pub fn replace_curve(&mut self, id: ElementId, curve: Curve) -> Result<(), Error> {
        self.replace(id, curve.0)
    }

    /// Takes out a patch or curve, with its seams and whatever is generated from it.
    pub fn remove(&mut self, id: ElementId) -> Result<(), Error> {
        Ok(self.contents.remove(&[Item::Element(id)])?)
    }

    /// Sets the shape parameters of one direction, as [`Patch::with_shape`] does, and those that
    /// seams tie to them. A curve's direction is [`Axis::U`].
    pub fn set_shape(&mut self, id: ElementId, axis: Axis, values: &[f64]) -> Result<(), Error> {
        let element = self.contents.element(id)?;
        let bases = shape::bases(&element.patch, axis, values)
            .map_err(|error| error.in_element(Some(&element.name)))?;
        let slot = |row: usize| BasisSlot {
            patch: id,
            axis,
            row,
        };
        let slots: Vec<_> = (0..bases.len()).map(slot).collect();
        let notes = self
            .contents
            .set_shape(&slots, |slot, _| bases[slot.row].clone())?;
        self.document.warnings.extend(notes);
        Ok(())
    }

    /// Holds point `j` of row `i` still while seams are stitched, or lets it go. On a curve, `i`
    /// counts the points and `j` is 0.
    pub fn pin(&mut self, id: ElementId, [i, j]: [usize; 2], pinned: bool) -> Result<(), Error> {
        let element = self.contents.element(id)?;
        let [m, n] = element.patch.degrees();
        if i > m || j > n {
            let message = format!("{} has no point [{i}, {j}]", element.name);
            let error = Error::new(message, format!("give a pair from [0, 0] to [{m}, {n}]"));
            return Err(error.in_element(Some(&element.name)));
        }
        Ok(self.contents.pin(id, i * (n + 1) + j, pinned)?)
    }

    /// The rejection of a seam, placed at it if the scene has both its edges.
    fn at_seam(&self, rejection: Rejection, join: &Join) -> Error {
        let [a, b] = join.0.borders.map(|border| {
            let element = self.contents.elements().get(border.patch)?;
            Some(element.edge_name(border.side))
        });
        match a.zip(b) {
            Some(edges) => Error::from(rejection).at_seam(edges.into()),
            None => rejection.into(),
        }
    }

    /// Declares a seam between two edges that have none.
    pub fn add_seam(&mut self, join: Join) -> Result<JoinId, Error> {
        let added = self.contents.add_join(join.0);
        added.map_err(|rejection| self.at_seam(rejection, &join))
    }

    /// Puts a seam in the place of another, under the same ID.
    pub fn replace_seam(&mut self, id: JoinId, join: Join) -> Result<(), Error> {
        let replaced = self.contents.replace_join(id, join.0);
        replaced.map_err(|rejection| self.at_seam(rejection, &join))
    }

    /// Takes back a declared seam. [`Seam::id`](crate::Seam::id) has the IDs of a file's seams.
    pub fn remove_seam(&mut self, id: JoinId) -> Result<(), Error> {
        Ok(self.contents.remove_join(id)?)
    }
}
