//! A scene as the library's users see it.

use super::curve::Curve;
use super::join::Join;
use super::model::Model;
use super::patch::Patch;
use super::shape;
use crate::error::Error;
use crate::formats::{self, Document, Format};
use crate::geometry::{self, Axis};
use crate::model::{Mended, Scope, Stitching};
use crate::scene::gallery::Example;
use crate::scene::{self, Item, Rejection};
use crate::stitch::{BasisSlot, Element, JoinId, Policy};
use crate::topology::ElementId;
use std::path::Path;

/// Patches, curves, parts and the seams asked of them. Copies are cheap, and share their IDs.
///
/// A change is checked whole before any of it is made, so after an error the scene is as it was.
/// Each span of a B-spline is a patch or curve here.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The file that it came from, if any.
    document: Document,
    /// That file's scene, after any changes.
    contents: scene::Scene,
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
        Ok(Self {
            contents: document.scene.clone(),
            document,
        })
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

    /// Moves control points until every declared seam holds, with no other seam made worse if that
    /// can be. Fails, naming the seams, if a declared one cannot hold.
    pub fn stitch(&self) -> Result<Model, Error> {
        self.stitch_with(&Stitching::default())
    }

    /// The same, and with [`Stitching::all`] every other seam too, as `seamline stitch` does.
    ///
    /// ```
    /// use seamline::{Continuity, Scene, Stitching};
    ///
    /// let mut stitching = Stitching::default();
    /// stitching.all = Some(Continuity::G1);
    /// let model = Scene::example("pair")?.stitch_with(&stitching)?;
    /// assert!(model.seams().iter().all(|seam| seam.angle < Some(0.1)));
    /// # Ok::<(), seamline::Error>(())
    /// ```
    pub fn stitch_with(&self, stitching: &Stitching) -> Result<Model, Error> {
        self.contents.need_extent("the scene")?;
        let Mended {
            model,
            notes,
            warnings,
            ..
        } = stitching.apply(&self.contents, &Scope::default(), &Policy::default())?;
        model.verdict()?;
        Ok(Model {
            document: self.document.clone(),
            results: model,
            notes: [notes, warnings].concat(),
        })
    }

    /// Measures the scene with its points as written.
    pub fn measure(&self) -> Model {
        Model {
            document: self.document.clone(),
            results: crate::model::Model::unstitched(&self.contents),
            notes: Vec::new(),
        }
    }
}
