//! A contact with its figures.

use crate::continuity::{Continuity, Flank, Gauge, Measurement, Smoothness, Tolerance, measure};
use crate::geometry::Curve;
use crate::mesh::Weld;
use crate::scene::Scene;
use crate::stitch::{JoinId, Site};
use crate::topology::{Contact, Meeting, Patches, Topology};
use std::cmp::Reverse;

/// A contact between two spans, with its figures.
#[derive(Clone, Debug)]
pub struct Seam {
    pub contact: Contact,
    pub measured: Measurement,
    pub required: Option<Continuity>,
    pub declared: Option<JoinId>,
    /// Whether both spans belong to one B-spline.
    pub is_inner: bool,
}

impl Seam {
    /// Measures a site.
    pub(super) fn new(
        scene: &Scene,
        Site { contact, declared }: Site,
        tolerance: &Tolerance,
    ) -> Self {
        Self {
            contact,
            measured: measure(
                Flank::of_contact(scene.pair(contact.borders), &contact),
                tolerance,
            ),
            required: declared.map(|id| scene.joins()[id].continuity),
            declared,
            is_inner: scene.is_knot_line(&contact),
        }
    }

    /// Where it is.
    pub(super) fn site(&self) -> Site {
        Site {
            contact: self.contact,
            declared: self.declared,
        }
    }

    /// Whether it reaches the level required of it, if any is.
    pub fn passes(&self) -> bool {
        self.required
            .is_none_or(|level| self.measured.reaches(level))
    }

    /// Whether a user is shown it. A knot line is no seam, until it falls short.
    pub fn is_shown(&self) -> bool {
        !self.is_inner || self.measured.smoothness < Smoothness::G2 || !self.passes()
    }

    /// Sorts the worst first: failures, then by level, then by the figure that holds the seam at
    /// that level. Figures that differ only by rounding tie.
    pub fn badness(&self) -> impl Ord + use<> {
        let smoothness = self.measured.smoothness;
        let value = self.measured.value(smoothness.limiting_figure());
        let rough = value.unwrap_or(f64::INFINITY) as f32;
        (self.passes(), smoothness, Reverse(rough.to_bits()))
    }

    /// The length of its first side. Between two curves it is zero.
    pub fn length(&self, scene: &Scene) -> f64 {
        let curve = scene.curve(self.contact.borders[0]);
        curve.length(self.contact.stretches[0])
    }

    /// A gauge that reads it anywhere along its length.
    pub fn gauge<'a>(&self, scene: &'a Scene, tolerance: &Tolerance) -> Gauge<'a> {
        let pair = scene.pair(self.contact.borders);
        Gauge::new(Flank::of_contact(pair, &self.contact), tolerance)
    }

    /// What the topology needs of it.
    pub(super) fn meeting(&self) -> Meeting {
        Meeting {
            contact: self.contact,
            is_joined: self.measured.is_joined(),
        }
    }

    /// What the mesher needs of it, if its sides share their vertices.
    pub(super) fn weld(&self, topology: &Topology) -> Option<Weld> {
        topology.is_welded(&self.meeting()).then(|| Weld {
            contact: self.contact,
            gap: self.measured.gap.value,
            winds_alike: topology.winds_alike(&self.contact),
            is_tangent: self.measured.reaches(Continuity::G1),
            in_step: self.measured.in_step,
        })
    }
}
