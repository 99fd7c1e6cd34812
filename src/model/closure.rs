//! Whether a model bounds solids, and if not, why.

use super::results::Model;
use super::seam::Seam;
use crate::error::{Error, Remedy};
use crate::scene::{Instance, Item};
use crate::text::{counted, listed};
use crate::topology::brep::{CoedgeId, Edge, Joint};
use crate::topology::{Bodies, Border, FaceId};

/// A list of edges is cut short after this many, and a list of seams or faces after this many.
const MOST_EDGES: usize = 24;
const MOST_NAMED: usize = 4;

impl Model {
    /// Each use of an edge of a B-rep that is not shared by exactly two faces that agree.
    pub fn free_coedges(&self) -> impl Iterator<Item = (&Instance, CoedgeId)> {
        self.scene.placed().flat_map(|(_, placed)| {
            placed
                .part
                .brep
                .free_coedges()
                .map(move |each| (placed, each))
        })
    }

    /// The coedges of B-reps whose edges are `wanted`.
    fn coedges_where(
        &self,
        wanted: fn(&Edge) -> bool,
    ) -> impl Iterator<Item = (&Instance, CoedgeId)> {
        self.scene.placed().flat_map(move |(_, instance)| {
            let edges = instance
                .part
                .brep
                .edges
                .values()
                .filter(move |edge| wanted(edge));
            edges.flat_map(move |edge| edge.uses.iter().map(move |&each| (instance, each)))
        })
    }

    /// The coedges of B-reps that have no partner, near or apart.
    pub fn open_coedges(&self) -> impl Iterator<Item = (&Instance, CoedgeId)> {
        self.coedges_where(|edge| edge.meeting().count() == 1)
    }

    /// Those that have more than one.
    pub fn branching_coedges(&self) -> impl Iterator<Item = (&Instance, CoedgeId)> {
        self.coedges_where(|edge| edge.uses.len() > 2)
    }

    /// What the faces in no B-rep make, and then what those of each instance with one do.
    pub fn bodies(&self) -> impl Iterator<Item = (Option<&Instance>, &Bodies)> {
        let placed = self
            .scene
            .placed()
            .map(|(_, instance)| (Some(instance), &instance.part.brep.bodies));
        [(None, &self.topology.bodies)].into_iter().chain(placed)
    }

    /// The item of a face of some of those.
    pub fn item_of_face(&self, instance: Option<&Instance>, face: FaceId) -> Item {
        match instance {
            Some(instance) => instance.items[face],
            None => self.scene.item_of(self.topology.faces[face].grid.spans[0]),
        }
    }

    /// How many faces there are.
    pub fn face_count(&self) -> usize {
        self.bodies()
            .map(|(_, bodies)| bodies.is_flipped.len())
            .sum()
    }

    /// How many solids and sheets there are.
    pub fn body_count(&self) -> usize {
        self.bodies().map(|(_, bodies)| bodies.all.len()).sum()
    }

    /// Whether there are surfaces, and all of them are closed.
    pub fn is_closed(&self) -> bool {
        self.body_count() > 0 && self.bodies().all(|(_, bodies)| bodies.are_closed())
    }

    /// The names of the sides of faces that some borders lie on, and of the free edges of B-reps.
    pub fn open_names(&self, borders: &[Border]) -> Vec<String> {
        self.edge_names(borders.iter().copied(), self.free_coedges())
    }

    /// The names of the sides of faces that some borders lie on, and of some coedges.
    fn edge_names<'a>(
        &self,
        borders: impl Iterator<Item = Border>,
        coedges: impl Iterator<Item = (&'a Instance, CoedgeId)>,
    ) -> Vec<String> {
        let lines = self.scene.lines_of(borders).into_iter();
        let of_coedges = coedges.map(|(instance, each)| self.scene.use_name(instance, each));
        lines
            .map(|line| self.scene.line_name(line))
            .chain(of_coedges)
            .collect()
    }

    /// `8 open edges: a.u0, …`, if there are any among some borders or in a B-rep.
    pub fn describe_open(&self, borders: &[Border]) -> Option<String> {
        let names = self.open_names(borders);
        let count = counted(names.len(), "open edge");
        (!names.is_empty()).then(|| format!("{count}: {}", listed(names.into_iter(), MOST_EDGES)))
    }

    /// The edges along which more than two faces meet, if there are any.
    pub fn describe_branching(&self) -> Option<String> {
        let names = self.edge_names(
            self.topology.borders(|state| state.is_branching),
            self.branching_coedges(),
        );
        (!names.is_empty()).then(|| listed(names.into_iter(), MOST_EDGES))
    }

    fn gaps(&self) -> Option<String> {
        let apart = || {
            self.seams_between_surfaces()
                .filter(|seam| !seam.measured.is_joined())
        };
        let tears = self.joints.seams.iter().filter_map(|seam| {
            let (instance, Joint::Edges(uses)) =
                (seam.contact.placed(&self.scene), seam.contact.joint)
            else {
                return None;
            };
            let [a, b] = uses.map(|each| instance.part.brep.coedge(each).edge);
            (a != b).then_some((seam.measured.gap.value, uses.map(|each| (instance, each))))
        });
        let gaps = apart().map(|seam| seam.measured.gap.value);
        let widest = gaps
            .chain(tears.clone().map(|(gap, _)| gap))
            .reduce(f64::max)?;
        let names = self.edge_names(
            apart().flat_map(|seam| seam.contact.borders),
            tears.flat_map(|(_, uses)| uses),
        );
        let edges = listed(names.into_iter(), MOST_NAMED);
        Some(format!(
            "seams are apart by up to {}, over the gap tolerance of {}, at {edges}; \
             stitch them, or widen that tolerance",
            self.scene.length(widest),
            self.scene.length(self.tolerance.gap)
        ))
    }

    fn twists(&self) -> Option<String> {
        let is_twisted = |seam: &&Seam| {
            let branches = seam
                .contact
                .borders
                .iter()
                .any(|&border| self.topology.state(border).is_branching);
            !branches && !self.topology.winds_alike(&seam.contact)
        };
        let seam = self.seams_between_surfaces().find(is_twisted)?;
        let name = self.scene.seam_name(seam.contact.borders);
        Some(format!(
            "the surface has only one side: its outside meets its inside at {name}"
        ))
    }

    fn flats(&self) -> Option<String> {
        let (instance, shell) = self.bodies().find_map(|(instance, bodies)| {
            let mut shells = bodies.shells.values();
            Some((
                instance,
                shells.find(|shell| shell.is_closed && !shell.is_solid)?,
            ))
        })?;
        let items = shell
            .faces
            .iter()
            .map(|&face| self.item_of_face(instance, face));
        let names = items.map(|item| self.scene.name_of(item).to_owned());
        Some(format!(
            "{} hold no volume; remove any face that is there twice",
            listed(names, MOST_NAMED)
        ))
    }

    /// What keeps bodies from being solids, besides edges that meet nothing.
    pub fn flaws(&self) -> Vec<String> {
        let branches = self
            .describe_branching()
            .map(|edges| format!("three or more faces meet at {edges}"));
        let reasons = [self.gaps(), branches, self.twists(), self.flats()];
        reasons
            .into_iter()
            .flatten()
            .map(|reason| format!("not a solid: {reason}"))
            .collect()
    }

    /// An error unless there are faces, and all of them bound solids.
    pub fn closure_verdict(&self) -> Result<(), Error> {
        let mut shells = self.bodies().flat_map(|(_, bodies)| bodies.shells.values());
        if self.is_closed() && shells.all(|shell| shell.is_solid) {
            return Ok(());
        }
        let message = match self.describe_open(&self.topology.free_borders()) {
            Some(open) => format!("the model is not closed, with {open}"),
            None => "the model has no faces that hold a volume".into(),
        };
        let error = Error::continuity(&message, Vec::new())
            .with_evidence(self.flaws().iter().map(|flaw| format!("  {flaw}")))
            .with_help("add the faces that are missing, and close any seams that are apart");
        Err(if self.gaps().is_some() {
            error.with_remedy(Remedy::CloseGaps)
        } else {
            error
        })
    }
}
