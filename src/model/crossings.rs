//! The surfaces of a model that pass through each other, or through themselves.

use super::results::{Crossing, Model};
use crate::error::Error;
use crate::mesh::crossings;
use crate::scene::Instance;
use crate::text::counted;
use crate::topology::FaceId;
use rayon::prelude::*;

/// An error lists this many, and counts the rest.
const MOST_LISTED: usize = 8;

impl Model {
    fn find_crossings(&self) -> Result<Vec<Crossing>, Error> {
        let scene = &self.scene;
        let of_part = |places: &Vec<&Instance>| {
            // The loose faces of several parts are in one B-rep, and parts may overlap as they like.
            let part_of =
                |face: FaceId| scene.instance_of(scene.elements_of(&places[0].items[face])[0]);
            let tolerance = self.tolerance.scaled(1.0 / places[0].scale());
            let found = crossings(&places[0].part.brep, &tolerance, |[a, b]| {
                part_of(a) == part_of(b)
            })?;
            let placed = places.iter().flat_map(|instance| {
                found.iter().map(|(faces, &position)| Crossing {
                    faces: faces.map(|face| scene.name_of(instance.items[face]).into()),
                    position: instance.transform.transform_point3(position),
                })
            });
            Ok(Vec::from_iter(placed))
        };
        let each: Result<Vec<_>, Error> = self.parts().par_iter().map(of_part).collect();
        Ok(each?.concat())
    }

    /// One for each two faces of a part that cross. They are found when they are first asked for.
    pub fn crossings(&self) -> Result<&[Crossing], Error> {
        self.crossings
            .get_or_init(|| self.find_crossings())
            .as_deref()
            .map_err(Error::clone)
    }

    /// Those between faces that did not cross in an earlier model. That is made only if there are any.
    pub fn crossings_since(&self, earlier: impl FnOnce() -> Self) -> Vec<Crossing> {
        let mut crossings = self.crossings().unwrap_or_default().to_vec();
        if !crossings.is_empty() {
            let earlier = earlier();
            let known = earlier.crossings().unwrap_or_default();
            let is_known = |[a, b]: &[String; 2]| {
                known.iter().any(|old| {
                    old.faces.contains(a)
                        && old.faces.contains(b)
                        && (a == b) == (old.faces[0] == old.faces[1])
                })
            };
            crossings.retain(|crossing| !is_known(&crossing.faces));
        }
        crossings
    }

    /// `wall crosses lid at (1, 2, 3)`.
    pub fn describe_crossing(
        &self,
        Crossing {
            faces: [a, b],
            position,
        }: &Crossing,
    ) -> String {
        let other = if a == b { "itself" } else { b };
        format!("{a} crosses {other} at {}", self.describe_point(*position))
    }

    /// An error if any surfaces cross.
    pub fn crossing_verdict(&self) -> Result<(), Error> {
        let crossings = self.crossings()?;
        if crossings.is_empty() {
            return Ok(());
        }
        let message = format!(
            "the surface passes through itself, between {} of faces",
            counted(crossings.len(), "pair")
        );
        let lines = crossings
            .iter()
            .take(MOST_LISTED)
            .map(|crossing| format!("  {}", self.describe_crossing(crossing)));
        Err(Error::continuity(&message, Vec::new())
            .with_evidence(lines)
            .with_help("move the faces apart there"))
    }

    /// A warning if any do, or if that cannot be found out.
    pub fn crossing_warning(&self) -> Option<String> {
        match self.crossings() {
            Ok([]) => None,
            Ok([only]) => Some(self.describe_crossing(only)),
            Ok([first, rest @ ..]) => Some(format!(
                "{}, and {} more of faces cross",
                self.describe_crossing(first),
                counted(rest.len(), "pair")
            )),
            Err(error) => Some(format!(
                "crossings were not looked for: {}",
                error.message()
            )),
        }
    }
}
