//! Whether a model bounds solids, and if not, why.

use super::results::Model;
use super::seam::Seam;
use crate::error::{Error, Remedy};
use crate::scene::Placed;
use crate::text::{counted, listed};
use crate::topology::brep::CoedgeId;
use crate::topology::{Border, Shell};

/// A list of edges is cut short after this many, and a list of seams or faces after this many.
const MOST_EDGES: usize = 24;
const MOST_NAMED: usize = 4;

impl Model {
    /// Each use of an edge of a B-rep that is not shared by exactly two faces that agree.
    pub fn free_uses(&self) -> impl Iterator<Item = (&Placed, CoedgeId)> {
        self.scene
            .placed()
            .flat_map(|(_, placed)| placed.brep.free_uses().map(move |each| (placed, each)))
    }

    /// How many edges of B-reps have this many faces.
    pub fn count_edges(&self, wanted: fn(usize) -> bool) -> usize {
        let edges = self
            .scene
            .placed()
            .flat_map(|(_, placed)| placed.brep.edges.values());
        edges.filter(|edge| wanted(edge.uses.len())).count()
    }

    /// How many faces there are.
    pub fn face_count(&self) -> usize {
        self.topology.faces.len()
            + self
                .scene
                .placed()
                .map(|(_, placed)| placed.items.len())
                .sum::<usize>()
    }

    /// How many solids and sheets there are.
    pub fn body_count(&self) -> usize {
        self.topology.bodies.len()
            + self
                .joints
                .solids
                .values()
                .map(|solids| solids.bodies.len())
                .sum::<usize>()
    }

    /// Whether there are surfaces, and all of them are closed.
    pub fn is_closed(&self) -> bool {
        let of_shapes = self
            .scene
            .placed()
            .flat_map(|(_, placed)| &placed.brep.shells);
        let shells = self.topology.shells.values().map(|shell| shell.is_closed);
        let mut shells = shells
            .chain(of_shapes.map(|shell| shell.is_closed))
            .peekable();
        shells.peek().is_some() && shells.all(|is_closed| is_closed)
    }

    /// The names of the sides of faces that some borders lie on, and of the free edges of B-reps.
    pub fn open_names(&self, borders: &[Border]) -> Vec<String> {
        let lines = self.scene.lines_of(borders.iter().copied());
        let of_lines = lines.into_iter().map(|line| self.scene.line_name(line));
        of_lines
            .chain(
                self.free_uses()
                    .map(|(placed, each)| self.scene.use_name(placed, each)),
            )
            .collect()
    }

    /// `a.u0, b.v1 and 3 more`: the sides of faces that some borders lie on, and their count.
    fn edge_list(&self, borders: impl IntoIterator<Item = Border>, most: usize) -> (usize, String) {
        let lines = self.scene.lines_of(borders);
        let names = lines.iter().map(|&line| self.scene.line_name(line));
        (lines.len(), listed(names, most))
    }

    /// `8 open edges: a.u0, …`, if there are any among some borders or in a B-rep.
    pub fn describe_open(&self, borders: &[Border]) -> Option<String> {
        let names = self.open_names(borders);
        let count = counted(names.len(), "open edge");
        (!names.is_empty()).then(|| format!("{count}: {}", listed(names.into_iter(), MOST_EDGES)))
    }

    /// The edges along which more than two faces meet, if there are any.
    pub fn describe_branching(&self) -> Option<String> {
        let (count, names) = self.edge_list(
            self.topology.borders(|state| state.is_branching),
            MOST_EDGES,
        );
        (count > 0).then_some(names)
    }

    fn gaps(&self) -> Option<String> {
        let apart = || {
            self.seams_between_surfaces()
                .filter(|seam| !seam.measured.is_joined())
        };
        let widest = apart()
            .map(|seam| seam.measured.gap.value)
            .reduce(f64::max)?;
        let (_, edges) = self.edge_list(apart().flat_map(|seam| seam.contact.borders), MOST_NAMED);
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
        let is_flat = |shell: &&Shell| shell.is_closed && !shell.is_solid;
        let shell = self.topology.shells.values().find(is_flat)?;
        let names = shell.faces.iter().map(|&face| {
            let item = self.scene.item_of(self.topology.faces[face].grid.spans[0]);
            self.scene.name_of(item).to_owned()
        });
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
        let shells = &self.topology.shells;
        let mut of_shapes = self
            .joints
            .solids
            .values()
            .flat_map(|solids| &solids.is_solid);
        if self.is_closed()
            && shells.values().all(|shell| shell.is_solid)
            && of_shapes.all(|&is_solid| is_solid)
        {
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
