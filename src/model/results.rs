//! A stitched scene with all that follows from it.

use super::joints::{self, Joints};
use super::seam::Seam;
use crate::arena::Arena;
use crate::continuity::Tolerance;
use crate::geometry::{Bounds, Mass};
use crate::mesh::{Density, Layout, MeshError, PatchMesh, Tessellation};
use crate::scene::{Scene, Stitched};
use crate::stitch::{Elements, Refusal, Site};
use crate::topology::brep::Draft;
use crate::topology::{Bodies, Border, ElementId, Patches, Sewing, Topology};
use rayon::prelude::*;
use std::sync::Arc;

/// How finely the area and volume of a B-rep are integrated, for an error of about a millionth.
const FINENESS: usize = 6;

/// What is derived for one patch or curve.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    /// The seams whose first border is here, in the order of their borders.
    pub seams: Vec<Seam>,
    /// Empty unless the model has a preview.
    pub mesh: Arc<PatchMesh>,
}

/// One state of a scene with its results. Copies share all that they have in common.
#[derive(Clone, Debug)]
pub struct Model {
    pub scene: Scene,
    /// The same scene before its last stitching.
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
    /// Of the faces that are in no B-rep.
    pub topology: Arc<Topology>,
    pub joints: Arc<Joints>,
    /// A part is a new one whenever anything that is drawn for its element changes.
    pub derived: Arena<ElementId, Derived>,
    /// The density of the parts' meshes, if they have any.
    pub preview: Option<Density>,
    /// At most this much volume was swept by edits since the topology was worked out.
    pub(super) swept: f64,
}

impl Model {
    /// Finds and measures every seam, and works out the topology.
    pub fn new(stitched: Stitched) -> Self {
        let tolerance = stitched.scene.tolerance();
        Self::with_tolerance(stitched, tolerance)
    }

    /// A model that is only to be meshed. Its B-reps get no seams, and its other seams no more
    /// figures than that needs.
    pub fn for_meshing(stitched: Stitched) -> Self {
        let scene = &stitched.scene;
        let tolerance = scene.tolerance();
        let loose = scene.sewable(scene.elements().ids().filter(|&id| !scene.is_in_brep(id)));
        let sewing = Sewing::new(scene, &loose, tolerance.gap);
        Self::sewn(stitched, sewing, tolerance, Seam::for_meshing)
    }

    /// The model of a scene with its points as written.
    pub fn unstitched(scene: &Scene) -> Self {
        Self::new(scene.unstitched())
    }

    pub(super) fn with_tolerance(stitched: Stitched, tolerance: Tolerance) -> Self {
        let sewing = stitched.scene.sew(&tolerance);
        let joints = Joints::new(&stitched.scene, &sewing, &tolerance, None).into();
        Self {
            joints,
            ..Self::sewn(stitched, sewing, tolerance, Seam::new)
        }
    }

    fn sewn(
        stitched: Stitched,
        sewing: Sewing,
        tolerance: Tolerance,
        seam: fn(&Scene, Site, &Tolerance) -> Seam,
    ) -> Self {
        let scene = stitched.scene;
        let ids: Vec<_> = scene.elements().ids().collect();
        let sites = scene.sites(sewing.contacts.clone(), scene.joins().ids(), &tolerance);
        let seams_of = |&id: &ElementId| -> Vec<Seam> {
            let first = |site: &Site| site.contact.borders[0].patch;
            let start = sites.partition_point(|site| first(site) < id);
            let end = sites.partition_point(|site| first(site) <= id);
            let own = sites[start..end].iter();
            own.map(|&site| seam(&scene, site, &tolerance)).collect()
        };
        let seams: Vec<Vec<Seam>> = ids.par_iter().map(seams_of).collect();

        let no_mesh = Arc::<PatchMesh>::default();
        let mut derived = Arena::default();
        for (id, seams) in ids.into_iter().zip(seams) {
            let mesh = no_mesh.clone();
            derived.insert(id, Derived { seams, mesh });
        }
        let mut model = Self {
            scene,
            originals: stitched.written.elements().clone(),
            written: stitched.written,
            notes: stitched.notes.into(),
            refusals: stitched.refusals.into(),
            tolerance,
            sewing: sewing.into(),
            topology: Arc::default(),
            joints: Arc::default(),
            derived,
            preview: None,
            swept: 0.0,
        };
        model.work_out_topology();
        model
    }

    pub(super) fn work_out_topology(&mut self) {
        let scene = &self.scene;
        let meetings: Vec<_> = self.seams_between_surfaces().map(Seam::meeting).collect();
        let topology = Topology::new(
            scene,
            scene.faces(),
            &meetings,
            &self.sewing.poles,
            self.tolerance.gap,
        );
        self.topology = Arc::new(topology);
        self.swept = 0.0;
    }

    /// The model with a mesh in every part, which edits keep up to date.
    pub fn with_preview(mut self, density: Density) -> Result<Self, MeshError> {
        let mesh = self.tessellate(density)?;
        for (id, piece) in mesh.elements.into_iter().zip(mesh.pieces) {
            self.derived.edit(id).mesh = Arc::new(piece);
        }
        self.preview = Some(density);
        Ok(self)
    }

    /// Every seam, in the order of their borders.
    pub fn seams(&self) -> impl Iterator<Item = &Seam> + Clone {
        self.derived.values().flat_map(|part| &part.seams)
    }

    /// Those between faces that are in no B-rep.
    pub(super) fn seams_between_surfaces(&self) -> impl Iterator<Item = &Seam> {
        let is_loose =
            |id: ElementId| !self.scene.patch(id).is_curve() && !self.scene.is_in_brep(id);
        self.seams()
            .filter(move |seam| seam.contact.patches().into_iter().all(is_loose))
    }

    /// Whether an element's outside is against its own `Su × Sv`.
    pub fn is_flipped(&self, id: ElementId) -> bool {
        match self.scene.face_of(id) {
            Some((instance, face)) => instance.part.brep.bodies.is_flipped[face],
            None => self.topology.is_flipped(id),
        }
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

    /// The area of the faces, and the volume that they hold if they are closed.
    pub fn mass(&self) -> Mass {
        let apex = self.scene.extent().centre();
        let outsides = |bodies: &Bodies| {
            Vec::from_iter(
                bodies
                    .is_flipped
                    .ids()
                    .map(|face| (face, bodies.is_flipped[face])),
            )
        };
        let mut masses =
            vec![
                self.topology
                    .mass(&self.scene, &outsides(&self.topology.bodies), apex),
            ];
        for places in self.scene.parts() {
            let brep = &places[0].1.part.brep;
            let centre = Bounds::of(brep.outline.iter().copied()).centre();
            let Mass { area, volume } = brep.mass_of(&outsides(&brep.bodies), centre, FINENESS);
            let scales = places.iter().map(|(_, instance)| instance.scale());
            masses.extend(scales.map(|scale| Mass {
                area: area * scale.powi(2),
                volume: volume * scale.powi(3),
            }));
        }
        masses.into_iter().sum()
    }

    /// The faces that are in no B-rep, with their edges and vertices, as a B-rep would have them.
    pub fn whole_faces(&self) -> Draft {
        let scene = &self.scene;
        let items = self
            .topology
            .faces
            .values()
            .map(|face| scene.item_of(face.grid.spans[0]));
        let surfaces = items.filter_map(|item| scene.definition(item));
        self.topology.to_draft(scene, surfaces.collect())
    }

    /// What the mesher needs of some elements, given in rising order.
    pub(super) fn layout(&self, members: &[ElementId]) -> Layout<'_> {
        let seams = members.iter().flat_map(|&id| &self.derived[id].seams);
        let welds = seams.filter_map(|seam| seam.weld(&self.topology));
        Layout::new(&self.scene, members, &self.topology, welds, self.tolerance)
    }

    /// One mesh of every patch and curve.
    pub fn tessellate(&self, density: Density) -> Result<Tessellation, MeshError> {
        let members: Vec<_> = self
            .derived
            .ids()
            .filter(|&id| !self.scene.is_in_brep(id))
            .collect();
        let mut mesh = self.layout(&members).tessellate(density, &[])?;
        joints::tessellate(&self.scene, &self.tolerance, density, &mut mesh)?;
        Ok(mesh)
    }
}
