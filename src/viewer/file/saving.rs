//! Writes a session's scene to its own file, or to another.

use super::origin::Origin;
use super::session::{Exporting, Session};
use crate::error::Error;
use crate::formats::Document;
use crate::formats::{self, Format, Options};
use crate::model::Model;
use crate::scene::Scene;
use crate::text::counted;
use std::path::Path;

/// Two stitchings are the same if their points are within this share of the gap tolerance.
const SAME: f64 = 1e-4;

impl Session {
    /// The scene with the points that its file has, if the user has moved none and they stitch to
    /// the present shape. Saving that leaves every level free to be tried again.
    fn as_in_file(&self) -> Option<Scene> {
        let (model, file) = (self.editor.model(), &self.state.document.scene);
        let scene = model.scene.unsewn();
        let ids = || scene.elements().ids();
        let is_as_read = |id| {
            let (own, read) = (&model.originals[id], file.elements().get(id));
            read.is_some_and(|read| read.generated || read.patch.points() == own.patch.points())
        };
        let has_more_seams = model.scene.written_joins().count() > file.written_joins().count();
        if has_more_seams || model.scene.is_same(&self.state.baseline) || !ids().all(is_as_read) {
            return None;
        }
        let written = model.as_put(ids()).ok()?;
        let again = written.stitched_under(self.editor.policy()).scene;
        let is_same = |id| {
            let [now, then] =
                [&scene, &again].map(|scene| scene.elements().get(id).map(|own| &own.patch));
            let Some((now, then)) = now.zip(then) else {
                return false;
            };
            let mut pairs = now.points().iter().zip(then.points());
            now.degrees() == then.degrees()
                && pairs.all(|(a, b)| a.distance(*b) <= SAME * model.tolerance.gap)
        };
        ids().all(is_same).then_some(written)
    }

    /// An error while the file is a polygon mesh, and no more.
    fn need_surfaces(&self) -> Result<(), Error> {
        let need = |_| self.state.document.need_surfaces(self.state.origin.path());
        self.state.mesh().map_or(Ok(()), need)
    }

    fn is_own_file(&self, path: &Path) -> bool {
        self.state
            .origin
            .file()
            .is_some_and(|own| formats::is_same_file(own, path))
    }

    /// An error if saving to a path would lose something.
    fn check_save(&mut self, path: &Path) -> Result<(), Error> {
        self.need_surfaces()?;
        self.state.document.protect_parts(path)?;
        let file = path.display();
        if !self.is_own_file(path) {
            if Format::is_scene(path) {
                return Ok(());
            }
            let help = "end the name in .toml, or use Export";
            return Err(Error::new(format!("{file} is not a .toml file"), help));
        }
        if self.state.save_path().is_none() {
            let message = format!("{file} was imported, and is not replaced by a scene");
            return Err(Error::new(message, "choose another name"));
        }
        if matches!(self.foreign_change(), Ok(Some(_))) {
            self.state.conflict = true;
            let help = "choose which version to keep, or use Save As";
            return Err(Error::new("not saved: the file has changed on disk", help));
        }
        Ok(())
    }

    /// Writes the scene, and says so.
    pub(in crate::viewer) fn save(&mut self, path: &Path) -> Result<String, Error> {
        self.check_save(path)?;
        let bytes = match self.as_in_file() {
            Some(scene) => self.state.document.save(&scene, path),
            None => self.state.bytes(path),
        };
        formats::replace(path, |out| out.write_all(&bytes))?;
        self.disk = bytes;
        self.saved = self.editor.model().scene.clone();
        self.state.is_scene_file = true;
        self.state.origin = Origin::File(path.into());
        self.state.conflict = false;
        self.state.broken = None;
        Ok(format!("Saved {}", path.display()))
    }

    /// An error if there is nothing to write, or writing anything but the scene to a path would lose something.
    pub(super) fn check_export(&self, path: &Path) -> Result<(), Error> {
        self.need_surfaces()?;
        self.editor.model().scene.need_extent("the scene")?;
        if self.is_own_file(path) {
            let message = format!("{} is the open file", path.display());
            return Err(Error::new(message, "choose another name"));
        }
        self.state.document.protect_parts(path)
    }

    /// Writes the model in the format of a path, and says what was written.
    pub(in crate::viewer) fn export(
        &self,
        path: &Path,
        choices: &Exporting,
    ) -> Result<String, Error> {
        let document = &self.state.document;
        self.check_export(path)?;
        // Measured afresh, under the tolerance of its present size, as the command would.
        let whole = &self.editor.model().scene;
        let chosen = (!choices.only.is_empty())
            .then(|| whole.only(&choices.only))
            .transpose()?;
        let resized = chosen
            .as_ref()
            .unwrap_or(whole)
            .unstitched()
            .resized(1.0, choices.units)?;
        let model = Model::new(resized.stitched);
        let options = Options {
            density: choices.density.scaled(resized.factor),
            uv: false,
        };
        let document = &Document {
            source: document.source.clone().filter(|_| chosen.is_none()),
            ..document.clone()
        };
        let done = formats::export(document, &model, path, options)?;

        let mut facts =
            Vec::from_iter((done.triangles > 0).then(|| counted(done.triangles, "triangle")));
        let open = model.count_rims().join(", ");
        facts.push(match Format::of(path)? {
            Format::Svg => "its curves".into(),
            _ if done.closed => "closed".into(),
            _ => open,
        });
        let failing = model
            .worst_of_each()
            .iter()
            .filter(|seam| !seam.passes())
            .count();
        facts.extend((failing > 0).then(|| counted(failing, "failing seam")));
        facts.extend(resized.warning.into_iter().chain(done.warnings));
        Ok(format!("Wrote {}: {}", path.display(), facts.join("; ")))
    }
}
