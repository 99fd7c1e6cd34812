//! A contact with its figures.

use crate::continuity::{
    Continuity, Figure, Flank, Measurement, NEARLY_SMOOTH, SideGauge, Smoothness, Tolerance,
    measure,
};

use crate::scene::Scene;
use crate::stitch::{JoinId, Site};
use crate::topology::{Contact, Meeting, Patches};
use std::cmp::Reverse;

/// Where two things meet, with its figures. Unless it says otherwise, those are two spans.
#[derive(Clone, Debug)]
pub struct Seam<C = Contact> {
    pub contact: C,
    pub measured: Measurement,
    pub required: Option<Continuity>,
    pub declared: Option<JoinId>,
    /// Whether both sides belong to one face.
    pub is_inner: bool,
}

impl<C> Seam<C> {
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
    pub fn badness(&self) -> impl Ord + use<C> {
        let smoothness = self.measured.smoothness;
        let value = self.measured.value(smoothness.limiting_figure());
        let rough = value.unwrap_or(f64::INFINITY) as f32;
        (self.passes(), smoothness, Reverse(rough.to_bits()))
    }

    /// The same figures, with what meets said another way.
    pub(super) fn with<D>(&self, contact: D) -> Seam<D> {
        Seam {
            contact,
            measured: self.measured.clone(),
            required: self.required,
            declared: self.declared,
            is_inner: self.is_inner,
        }
    }

    /// Whether it is a crease so sharp that it must be meant.
    pub fn is_sharp(&self) -> bool {
        self.is_sharper_than(NEARLY_SMOOTH)
    }

    /// Whether it creases by more than some degrees.
    pub fn is_sharper_than(&self, degrees: f64) -> bool {
        self.measured
            .angle
            .is_some_and(|angle| angle.value > degrees)
    }

    /// Sorts the seams of a mechanical part: failures first, and in each of the two what is nearly
    /// smooth, then what is apart, then the smooth, and last the sharp edges.
    pub fn concern(&self) -> impl Ord + use<C> {
        let measured = &self.measured;
        let rank = match measured.smoothness {
            Smoothness::G0 if self.is_sharp() => 4,
            Smoothness::G0 => 0,
            Smoothness::Apart => 1,
            Smoothness::G1 => 2,
            Smoothness::G2 => 3,
        };
        let angle = measured.value(Figure::Angle).filter(|_| rank == 4);
        (
            self.passes(),
            rank,
            angle.map(|angle| (angle as f32).to_bits()),
            self.badness(),
        )
    }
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
            measured: measure(&SideGauge::new(
                Flank::of_contact(scene.pair(contact.borders), &contact),
                tolerance,
            )),
            required: declared
                .map(|id| scene.level_of(id))
                .or_else(|| scene.asked_at(&contact)),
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

    /// A gauge that reads it anywhere along its length.
    pub fn gauge<'a>(&self, scene: &'a Scene, tolerance: &Tolerance) -> SideGauge<'a> {
        let pair = scene.pair(self.contact.borders);
        SideGauge::new(Flank::of_contact(pair, &self.contact), tolerance)
    }

    /// What a B-rep needs of it.
    pub(super) fn meeting(&self) -> Meeting {
        Meeting {
            contact: self.contact,
            is_joined: self.measured.is_joined(),
        }
    }
}
