//! Makes one B-rep of faces from anywhere in a scene.

use crate::geometry::{Bounds, Support};
use crate::ids::Id;
use crate::make::Flaw;
use crate::scene::contents::Scene;
use crate::scene::entities::item::Item;
use crate::topology::brep::{Brep, Draft, DraftFace, Extent, Label};
use crate::topology::{FaceId, Patches};
use glam::DAffine3;
use std::collections::BTreeSet;

/// A face of some B-rep, in a place.
#[derive(Clone, Copy)]
pub struct Lying<'a> {
    pub brep: &'a Brep,
    pub face: FaceId,
    pub transform: &'a DAffine3,
}

/// A face of a scene, as some recipes leave it.
#[derive(Clone)]
pub struct Found<'a> {
    pub name: String,
    /// The item that it is, unless a recipe has made it or trimmed it.
    pub item: Option<Item>,
    /// If it has none, it is all of its item.
    pub lying: Option<Lying<'a>>,
}

impl<'a> Found<'a> {
    /// An item as it is.
    pub fn of(scene: &'a Scene, item: Item) -> Self {
        let lying = scene
            .face_of(scene.elements_of(&item)[0])
            .map(|(instance, face)| Lying {
                brep: &instance.part.brep,
                face,
                transform: &instance.transform,
            });
        Self {
            name: scene.name_of(item).into(),
            item: Some(item),
            lying,
        }
    }

    /// The box round it, or round all of the B-rep that it is in.
    pub fn bounds(&self, scene: &Scene) -> Bounds {
        match self.lying {
            Some(Lying {
                brep, transform, ..
            }) => {
                let corners = Bounds::of(brep.outline.iter().copied()).corners();
                Bounds::of(corners.map(|corner| transform.transform_point3(corner)))
            }
            None => {
                let spans = self.item.iter().flat_map(|item| scene.elements_of(item));
                Bounds::of(spans.flat_map(|&span| scene.patch(span).points()).copied())
            }
        }
    }

    fn home(&self) -> Option<(*const Brep, *const DAffine3)> {
        self.lying.map(|own| {
            (
                std::ptr::from_ref(own.brep),
                std::ptr::from_ref(own.transform),
            )
        })
    }
}

/// Adds a face that is all of a B-spline.
pub fn add_whole(draft: &mut Draft, label: Label, support: Support) -> &mut DraftFace {
    let loops = Vec::from_iter(draft.border_of(&support));
    draft.faces.push_mut(DraftFace {
        loops,
        extent: Extent::Whole,
        ..DraftFace::new(label, support)
    })
}

/// The B-rep of a draft, if all its faces can be laid.
pub fn laid(draft: Draft, gap: f64, earlier: Option<&Brep>) -> Result<Brep, Flaw> {
    let count = draft.faces.len();
    let (brep, lost) = Brep::new(draft, gap, earlier);
    let help = "move its sources a little, so that nothing only just touches";
    match lost.first() {
        Some((_, why)) => Err(Flaw::new(format!("of one face, {why}"), help)),
        None if brep.faces.len() < count => Err(Flaw::new("a face would shrink to a point", help)),
        None => Ok(brep),
    }
}

/// Puts the faces of each B-rep together, and the whole ones last.
pub fn in_order(faces: &mut [Found]) {
    let mut homes = Vec::new();
    for home in faces.iter().filter_map(Found::home) {
        homes.extend((!homes.contains(&home)).then_some(home));
    }
    faces.sort_by_key(|found| {
        homes
            .iter()
            .position(|&home| Some(home) == found.home())
            .unwrap_or(usize::MAX)
    });
}

/// Sews some faces, in the coordinates that a `frame` places. They are first put [`in_order`]. The
/// solids that `is_opened` picks a face of become one, with all faces that are of none.
pub fn gathered(
    scene: &Scene,
    faces: &mut [Found],
    frame: &DAffine3,
    gap: f64,
    is_opened: impl Fn(&Found) -> bool,
) -> Result<Brep, Flaw> {
    in_order(faces);
    let (mut draft, mut earlier, inverse) = (Draft::default(), None, frame.inverse());
    let solid = |found: &Found| found.lying.and_then(|own| own.brep.faces[own.face].solid);
    let opened = BTreeSet::from_iter(
        faces
            .iter()
            .filter(|found| is_opened(found))
            .filter_map(solid),
    );
    for run in faces.chunk_by(|a, b| a.home() == b.home()) {
        let Some(Lying {
            brep, transform, ..
        }) = run[0].lying
        else {
            for item in run.iter().filter_map(|found| found.item) {
                let surface = scene
                    .definition(item)
                    .ok_or_else(Flaw::numbers)?
                    .transformed(&inverse);
                let label = Label {
                    style: scene.style_of(item).clone(),
                    ..Label::default()
                };
                add_whole(&mut draft, label, Support::of_spline(surface)).turns_sheet =
                    scene.flips(scene.elements_of(&item)[0]);
            }
            continue;
        };
        let mut own = brep.to_draft();
        let is_first = draft.faces.is_empty() && transform == frame;
        let chosen = run
            .iter()
            .filter_map(|found| found.lying)
            .map(|Lying { face, .. }| {
                let drafted = own.faces[face.index()].clone();
                DraftFace {
                    earlier: drafted.earlier.filter(|_| is_first),
                    ..drafted
                }
            });
        own.faces = chosen.collect();
        own.release_edges();
        if is_first {
            (draft, earlier) = (own, Some(brep));
        } else {
            draft
                .append(&own, &(inverse * *transform))
                .ok_or_else(Flaw::numbers)?;
        }
    }
    let common = opened.first().copied();
    for face in draft
        .faces
        .iter_mut()
        .filter(|face| face.solid != common && face.solid.is_none_or(|own| opened.contains(&own)))
    {
        (face.solid, face.earlier) = (common, None);
    }
    laid(draft, gap / frame.matrix3.x_axis.length(), earlier)
}
