//! A stitched scene with all that follows from it.

use super::joints::Joints;
use super::loose::Loose;
use super::seam::Seam;
use crate::arena::Arena;
use crate::continuity::Tolerance;
use crate::error::Error;
use crate::mesh::{Density, PatchMesh};
use crate::scene::{Instance, Scene, Stitched};
use crate::stitch::{Elements, Progress, Refusal, Site};
use crate::topology::{Border, Contact, ElementId, FaceId, Meeting, Patches, Sewing, Spans};
use glam::DVec3;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// What is derived for one patch or curve.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    /// The seams whose first border is here, in the order of their borders.
    pub seams: Vec<Seam>,
    /// Empty unless the model has a preview.
    pub mesh: Arc<PatchMesh>,
}

/// Two faces that pass through each other. They may be one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Crossing {
    /// Their names.
    pub faces: [String; 2],
    pub(crate) position: DVec3,
}

impl Crossing {
    /// One point that they share.
    pub fn position(&self) -> [f64; 3] {
        self.position.into()
    }
}

/// One state of a scene with its results. Copies share all that they have in common.
#[derive(Clone, Debug)]
pub struct Model {
    /// It is [`Scene::sewn`].
    pub scene: Scene,
    /// The same scene before its last stitching, and not sewn.
    pub written: Scene,
    /// The elements as the user put them, before any stitching that a seam could take back.
    pub originals: Elements,
    /// What the last stitching did besides moving points.
    pub notes: Arc<[String]>,
    pub refusals: Arc<[Refusal]>,
    /// It stays as it is through edits, so that an edit changes no verdict far from it.
    pub tolerance: Tolerance,
    /// What was found to meet, whether or not it is declared.
    pub sewing: Arc<Sewing>,
    pub loose: Arc<Loose>,
    pub joints: Arc<Joints>,
    /// A part is a new one whenever anything that is drawn for its element changes.
    pub derived: Arena<ElementId, Derived>,
    /// The density of the parts' meshes, if they have any.
    pub preview: Option<Density>,
    /// Stops the meshing of the whole model, and its writing.
    pub progress: Progress,
    /// See [`Self::crossings`].
    pub(super) crossings: Arc<OnceLock<Result<Vec<Crossing>, Error>>>,
    /// At most this much volume was swept by edits since the loose faces were sewn.
    pub(super) swept: f64,
}

/// Whether the two sides of a contact have the very same Bézier points, and so no gap to measure.
fn has_one_side(scene: &Scene, contact: &Contact) -> bool {
    let [own, mut other] = contact.borders.map(|Border { patch, side }| {
        let patch = scene.patch(patch);
        Vec::from_iter(
            patch
                .row(side, 0)
                .map(|k| (patch.points()[k], patch.weight(k))),
        )
    });
    if contact.is_reversed() {
        other.reverse();
    }
    own == other
        && !contact.is_partial()
        && scene
            .pair(contact.borders)
            .iter()
            .all(|patch| patch.is_bezier())
}

impl Model {
    /// Finds and measures every seam, and works out the bodies.
    pub fn new(mut stitched: Stitched) -> Self {
        stitched.scene = stitched.scene.sewn(None);
        let tolerance = stitched.scene.tolerance();
        Self::with_tolerance(stitched, tolerance)
    }

    /// A model that is only to be meshed. It has no seams but those that are declared.
    pub fn for_meshing(mut stitched: Stitched) -> Self {
        stitched.scene = stitched.scene.sewn(None);
        let scene = &stitched.scene;
        let tolerance = scene.tolerance();
        let loose = scene.sewable(scene.elements().ids().filter(|&id| !scene.is_in_brep(id)));
        let sewing = Sewing::new(scene, &loose, tolerance.gap);
        let sites = scene.sites(sewing.contacts.clone(), scene.joins().ids(), &tolerance);
        let meeting = |&Site { contact, .. }: &Site| Meeting {
            contact,
            is_joined: scene.beyond(contact.borders[0]).is_some()
                || has_one_side(scene, &contact)
                || scene.measure(&contact, &tolerance).is_joined(),
        };
        let (declared, found): (Vec<_>, Vec<_>) =
            sites.into_iter().partition(|site| site.declared.is_some());
        let meetings = found.par_iter().map(meeting).collect();
        Self::sewn(stitched, sewing, tolerance, &declared, meetings)
    }

    /// The model of a scene with its points as written.
    pub fn unstitched(scene: &Scene) -> Self {
        Self::new(scene.unstitched())
    }

    pub(super) fn with_tolerance(stitched: Stitched, tolerance: Tolerance) -> Self {
        let sewing = stitched.scene.sew(&tolerance);
        let joints = Joints::new(&stitched.scene, &sewing, &tolerance, None).into();
        let scene = &stitched.scene;
        let sites = scene.sites(sewing.contacts.clone(), scene.joins().ids(), &tolerance);
        Self {
            joints,
            ..Self::sewn(stitched, sewing, tolerance, &sites, Vec::new())
        }
    }

    /// Measures some sites, and makes a B-rep of the loose faces by those and by other `meetings`.
    fn sewn(
        stitched: Stitched,
        sewing: Sewing,
        tolerance: Tolerance,
        sites: &[Site],
        mut meetings: Vec<Meeting>,
    ) -> Self {
        let scene = stitched.scene;
        let ids: Vec<_> = scene.elements().ids().collect();
        let seams_of = |&id: &ElementId| -> Vec<Seam> {
            let first = |site: &Site| site.contact.borders[0].patch;
            let start = sites.partition_point(|site| first(site) < id);
            let end = sites.partition_point(|site| first(site) <= id);
            let own = sites[start..end].iter();
            own.map(|&site| Seam::new(&scene, site, &tolerance))
                .collect()
        };
        let seams: Vec<Vec<Seam>> = ids.par_iter().map(seams_of).collect();

        meetings.extend(seams.iter().flatten().map(Seam::meeting));
        let no_mesh = Arc::<PatchMesh>::default();
        let mut derived = Arena::default();
        for (id, seams) in ids.into_iter().zip(seams) {
            let mesh = no_mesh.clone();
            derived.insert(id, Derived { seams, mesh });
        }
        Self {
            loose: Loose::new(&scene, &sewing, &meetings, tolerance.gap).into(),
            scene,
            originals: stitched.written.elements().clone(),
            written: stitched.written,
            notes: stitched.notes.into(),
            refusals: stitched.refusals.into(),
            tolerance,
            sewing: sewing.into(),
            joints: Arc::default(),
            derived,
            preview: None,
            progress: Progress::default(),
            crossings: Arc::default(),
            swept: 0.0,
        }
    }

    /// Every seam, in the order of their borders.
    pub fn seams(&self) -> impl Iterator<Item = &Seam> + Clone {
        self.derived.values().flat_map(|part| &part.seams)
    }

    /// Every B-rep in its place: that of the loose faces, and then those of the scene's parts.
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        let placed = self.scene.placed().map(|(_, instance)| instance);
        [&self.loose.instance].into_iter().chain(placed)
    }

    /// The same, with the instances of each part together.
    pub fn parts(&self) -> Vec<Vec<&Instance>> {
        let parts = self.scene.parts().into_iter();
        let parts =
            parts.map(|places| Vec::from_iter(places.into_iter().map(|(_, instance)| instance)));
        let all = [vec![&self.loose.instance]].into_iter().chain(parts);
        all.filter(|places| !places[0].part.brep.is_empty())
            .collect()
    }

    /// The instance and the face that an element is a span of, unless it is a curve or is gone.
    pub fn face_of(&self, id: ElementId) -> Option<(&Instance, FaceId)> {
        self.scene.elements().get(id)?;
        let loose = || Some((&self.loose.instance, self.loose.face_of(&self.scene, id)?));
        self.scene.face_of(id).or_else(loose)
    }

    /// Whether an element's outside is against its own `Su × Sv`.
    pub fn is_flipped(&self, id: ElementId) -> bool {
        self.face_of(id)
            .is_some_and(|(instance, face)| instance.part.brep.bodies.is_flipped[face])
    }

    /// The seams between two borders, in either order. They can meet along more than one stretch.
    pub fn seams_between(&self, [a, b]: [Border; 2]) -> impl Iterator<Item = &Seam> {
        let derived = [a, b]
            .into_iter()
            .filter_map(|border| self.derived.get(border.patch));
        let seams = derived.flat_map(|part| &part.seams);
        seams.filter(move |seam| seam.contact.borders == [a, b] || seam.contact.borders == [b, a])
    }

    /// The first of those.
    pub fn seam_between(&self, borders: [Border; 2]) -> Option<&Seam> {
        self.seams_between(borders).next()
    }

    /// Whether a seam misses its level, or was refused.
    pub fn fails<C>(&self, seam: &Seam<C>) -> bool {
        let is_refused = |id| {
            self.refusals
                .iter()
                .any(|refusal| refusal.joins.contains(&id))
        };
        !seam.passes() || seam.declared.is_some_and(is_refused)
    }
}
