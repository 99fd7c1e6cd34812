//! Whether a model bounds solids, and if not, why.

use super::results::Model;
use crate::error::{Error, Remedy};
use crate::geometry::{Curve, lerp, rising};
use crate::scene::Instance;
use crate::scene::Item;
use crate::text::{counted, listed};
use crate::topology::Border;
use crate::topology::brep::{Bodies, Brep, CoedgeId, Edge, Touch};
use glam::DVec3;
use std::collections::BTreeSet;
use std::collections::HashSet;

/// A list of edges is cut short after this many, and a list of seams or faces after this many.
const MOST_EDGES: usize = 24;
const MOST_NAMED: usize = 4;

/// A way in which an edge fails to join just two faces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rim {
    /// It has no partner, near or apart.
    Open,
    /// More than two faces meet there.
    Branching,
    /// It is apart from its partner.
    Torn,
    /// Its two faces cannot agree on an outside.
    Twisted,
    /// Any of these.
    Free,
}

impl Rim {
    /// Whether an edge is one.
    pub fn fits(self, brep: &Brep, edge: &Edge) -> bool {
        match self {
            Self::Open => edge.meeting().count() == 1,
            Self::Branching => edge.uses.len() > 2,
            Self::Torn => !edge.across_tears.is_empty(),
            Self::Twisted => edge.uses.len() == 2 && !brep.is_shared(edge),
            Self::Free => !brep.is_shared(edge),
        }
    }

    /// Each use of such an edge in an instance, by faces and then by sides.
    pub fn uses_in(self, instance: &Instance) -> Vec<CoedgeId> {
        let brep = &instance.part.brep;
        let edges = brep.edges.values().filter(|edge| self.fits(brep, edge));
        let mut uses = Vec::from_iter(edges.flat_map(|edge| edge.uses.iter().copied()));
        uses.sort_by_key(|&each| (each.face, instance.side_of(each), each));
        uses
    }
}

impl Model {
    /// Each use of an edge of some kind, one instance after another.
    pub fn rims(&self, kind: Rim) -> impl Iterator<Item = (&Instance, CoedgeId)> {
        self.instances().flat_map(move |instance| {
            let uses = kind.uses_in(instance);
            uses.into_iter().map(move |each| (instance, each))
        })
    }

    /// The borders of spans that a coedge runs along, if its face is loose.
    fn borders_along(&self, instance: &Instance, each: CoedgeId) -> Vec<Border> {
        let brep = &instance.part.brep;
        let (face, coedge) = (&brep.faces[each.face], brep.coedge(each));
        let is_loose = std::ptr::eq(instance, &self.loose.instance);
        let Some((side, stretch)) = coedge.side_stretch().filter(|_| is_loose) else {
            return Vec::new();
        };
        let [from, to] = rising(stretch);
        // An end within the gap tolerance of a knot is at that knot.
        let inset = (to - from) * (self.tolerance.gap / coedge.path.polygon_length).min(0.5);
        let [first, last] = [from + inset, to - inset].map(|share| {
            face.locate(side.along(), lerp(face.window(side.along()), share))
                .0 as usize
        });
        let spans = self.scene.elements_of(&instance.items[each.face]);
        let cells = side.cells(face.counts()).take(last + 1).skip(first);
        cells.map(|span| Border::new(spans[span], side)).collect()
    }

    /// Whether some of a border of a loose face has no partner.
    pub fn is_open(&self, border: Border) -> bool {
        self.face_of(border.patch).is_some_and(|(instance, face)| {
            let brep = &instance.part.brep;
            brep.coedges_of(face).any(|each| {
                instance.side_of(each) == Some(border.side)
                    && Rim::Open.fits(brep, brep.edge_of(each))
                    && self.borders_along(instance, each).contains(&border)
            })
        })
    }

    /// The names of the edges of some kind. A side of a whole face is there once.
    pub fn rim_names(&self, kind: Rim) -> Vec<String> {
        let mut names = Vec::from_iter(
            self.rims(kind)
                .map(|(instance, each)| self.scene.use_name(instance, each)),
        );
        names.dedup();
        names
    }

    /// The same as scripts know them, with a name for each span of a loose face.
    pub fn rim_span_names(&self, kind: Rim) -> Vec<String> {
        let mut seen = HashSet::new();
        let mut names = Vec::new();
        for (instance, each) in self.rims(kind) {
            let borders = self.borders_along(instance, each);
            names.extend(
                borders
                    .is_empty()
                    .then(|| self.scene.use_name(instance, each)),
            );
            let new = borders.into_iter().filter(|&border| seen.insert(border));
            names.extend(new.map(|border| self.scene.edge_name(border)));
        }
        names
    }

    /// The borders of loose faces that are single points.
    pub fn collapsed(&self) -> impl Iterator<Item = Border> {
        let poles = self.sewing.poles.iter().copied();
        poles.filter(|pole| !self.scene.is_in_brep(pole.patch))
    }

    fn bodies(&self) -> impl Iterator<Item = &Bodies> {
        self.instances().map(|instance| &*instance.part.brep.bodies)
    }

    /// How many faces there are.
    pub fn face_count(&self) -> usize {
        self.instances().map(|instance| instance.items.len()).sum()
    }

    /// How many solids and sheets there are.
    pub fn body_count(&self) -> usize {
        self.bodies().map(|bodies| bodies.all.len()).sum()
    }

    /// The faces and curves of the parts, bodies or faces of some names.
    pub fn select(&self, names: &[String]) -> Result<BTreeSet<Item>, Error> {
        let of_instance = |instance: &Instance| {
            let bodies = &instance.part.brep.bodies;
            let faces = |body| {
                bodies
                    .faces_of(body)
                    .map(|face| instance.items[face])
                    .collect()
            };
            Vec::from_iter(bodies.all.iter().map(faces))
        };
        let bodies = self.instances().flat_map(of_instance).collect();
        Ok(self.scene.select(names, bodies)?)
    }

    /// Whether there are surfaces, and all of them are closed.
    pub fn is_closed(&self) -> bool {
        self.body_count() > 0 && self.bodies().all(Bodies::are_closed)
    }

    /// `8 open edges`, and the count of each other kind that keeps the model from being closed.
    pub fn count_rims(&self) -> Vec<String> {
        let kinds = [
            (Rim::Open, "open edge"),
            (Rim::Torn, "torn edge"),
            (Rim::Branching, "branching edge"),
            (Rim::Twisted, "twisted edge"),
        ];
        let counts = kinds.map(|(kind, noun)| (self.rim_names(kind).len(), noun));
        let present = counts.into_iter().filter(|&(count, _)| count > 0);
        present.map(|(count, noun)| counted(count, noun)).collect()
    }

    /// `8 open edges: a.u0, …`, if any edge is not shared by two faces that agree.
    pub fn describe_open(&self) -> Option<String> {
        let names = self.list(Rim::Free, MOST_EDGES)?;
        Some(format!("{}: {names}", self.count_rims().join(", ")))
    }

    /// Each place where closed faces touch, with an edge that is there if it is not a point.
    pub fn touches(&self) -> Vec<(DVec3, Option<String>)> {
        let mut all = Vec::new();
        for places in self.parts() {
            let brep = &places[0].part.brep;
            let touches = brep.touches(self.tolerance.gap / places[0].scale());
            for (instance, touch) in places
                .iter()
                .flat_map(|own| touches.iter().map(move |each| (own, each)))
            {
                let (position, name) = match *touch {
                    Touch::Along(edge) => {
                        let Edge { path, uses, .. } = &brep.edges[edge];
                        (path.at(0.5), Some(self.scene.use_name(instance, uses[0])))
                    }
                    Touch::At(vertex) => (brep.vertices[vertex], None),
                };
                all.push((instance.transform.transform_point3(position), name));
            }
        }
        all
    }

    /// The same in words, if there are any.
    pub fn describe_touches(&self) -> Option<String> {
        let places = self.touches().into_iter().map(|(position, edge)| {
            edge.map_or_else(
                || format!("at {}", self.describe_point(position)),
                |edge| format!("along {edge}"),
            )
        });
        (places.len() > 0).then(|| {
            let places = listed(places, MOST_NAMED);
            format!("the solid touches itself {places}; it is closed, but has no thickness there")
        })
    }

    /// The first few edges of some kind, if there are any.
    fn list(&self, kind: Rim, most: usize) -> Option<String> {
        let names = self.rim_names(kind);
        (!names.is_empty()).then(|| listed(names.into_iter(), most))
    }

    /// The edges along which more than two faces meet, if there are any.
    pub fn describe_branching(&self) -> Option<String> {
        self.list(Rim::Branching, MOST_EDGES)
    }

    fn gaps(&self) -> Option<String> {
        let edges = self.list(Rim::Torn, MOST_NAMED)?;
        let widths = self.instances().flat_map(|instance| {
            let brep = &instance.part.brep;
            brep.tears
                .iter()
                .map(|&tear| brep.width_of(tear) * instance.scale())
        });
        Some(format!(
            "seams are apart by up to {}, over the gap tolerance of {}, at {edges}; \
             stitch them, or widen that tolerance",
            self.scene.length(widths.fold(0.0, f64::max)),
            self.scene.length(self.tolerance.gap)
        ))
    }

    fn twists(&self) -> Option<String> {
        let (instance, each) = self.rims(Rim::Twisted).next()?;
        let uses = instance.part.brep.edge_of(each).uses.iter();
        let name =
            Vec::from_iter(uses.map(|&each| self.scene.use_name(instance, each))).join(" – ");
        Some(format!(
            "the surface has only one side: its outside meets its inside at {name}"
        ))
    }

    fn flats(&self) -> Option<String> {
        let (instance, shell) = self.instances().find_map(|instance| {
            let mut shells = instance.part.brep.bodies.shells.values();
            Some((
                instance,
                shells.find(|shell| shell.is_closed && !shell.is_solid)?,
            ))
        })?;
        let names = shell
            .faces
            .iter()
            .map(|&face| self.scene.name_of(instance.items[face]).to_owned());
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
        let mut shells = self.bodies().flat_map(|bodies| bodies.shells.values());
        if self.is_closed() && shells.all(|shell| shell.is_solid) {
            return Ok(());
        }
        let message = match self.describe_open() {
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
