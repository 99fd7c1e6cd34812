//! A seam while it is mended: what is asked of each figure, and the places at which that is held.

use super::displacement::{Displaced, Spot};
use super::request::{Finding, Obstacle, Request, View};
use super::residual::{Freedom, Station};
use super::sample::{Sample, Term, WEIGHT};
use super::tangent::TangentPlane;
use crate::continuity::{END_MARGIN, Figure, Figures, Measurement, NEARLY_SMOOTH, Tolerance};
use crate::geometry::{Side, WHOLE, lerp};
use crate::ids::id_type;
use crate::topology::brep::{Brep, CoedgeId, Joint, JointPoint};
use crate::topology::{FaceId, VertexId};
use glam::{DVec2, DVec3};

/// A figure is held this share of its tolerance under its bound, since it may peak between samples.
const CUSHION: f64 = 0.15;
/// A figure that fails, and is not to be mended, may grow by this share of its tolerance.
const LEEWAY: f64 = 0.3;
/// The ends of the edges at a vertex are held within this share of the gap tolerance.
const AT_VERTEX: f64 = 0.5;
/// See [`Station::tightness`]. Towards a pole the curvature has no bound.
const TIGHTEST: f64 = 30.0;
/// Faces meet at odd angles where a seam ends, so it is also read at these shares from each end.
const NEAR_ENDS: [f64; 5] = [0.0, END_MARGIN, 0.003, 0.008, 0.02];
/// It is read at its very end only if the tangents there span this share of their usual area.
const REGULAR: f64 = 1e-3;
/// No two samples are nearer than this share of the seam.
const CLOSEST: f64 = 1e-6;

id_type! {
    /// Names a [`Seam`] of one mending.
    SeamId
}

/// Where two faces must meet.
#[derive(Clone, Copy, Debug)]
pub enum Course {
    Joint {
        /// With the carrier first.
        joint: Joint,
        /// The side of its domain that each face ends on there, if it does.
        borders: [Option<Side>; 2],
        /// Whether the edge may go anywhere on the second face.
        slides: bool,
    },
    /// A tear that is to shrink to a point. The vertices at it see to that.
    Wedge([CoedgeId; 2]),
    /// The ends of two edges at a vertex, each on its carrier.
    Vertex([DVec2; 2]),
}

/// What one figure is held to, in units of its tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    Free,
    /// It is to be brought to zero.
    Mend,
    /// It stays as it was, or at any rate under this.
    Keep(f64),
    /// The crease is meant, and stays so at its peak.
    StaySharp {
        room: f64,
    },
}

/// What has been tried for a seam.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tries {
    /// The solves that it has failed.
    pub failures: usize,
    /// How many of the last have brought it little nearer.
    pub stalls: usize,
    pub least_excess: Option<f64>,
}

/// A seam, or a vertex.
#[derive(Clone, Debug)]
pub struct Seam {
    pub course: Course,
    pub faces: [FaceId; 2],
    /// The corners at its ends, unless it is a knot line.
    pub corners: Option<[VertexId; 2]>,
    /// The peak of each figure before anything moved, in units of its tolerance.
    pub peaks: Figures<f64>,
    /// Whether it was a crease in the [`View::Foreign`].
    is_creased_abroad: bool,
    /// Where the crease peaked.
    sharpest: Option<DVec3>,
    /// See [`View::Sides`].
    is_between_sides: bool,
    /// Whether it is a crease that was meant, and is asked for the full level since it is hardly that now.
    pub has_softened: bool,
    /// The last figure that it is to pass, if it is to be mended.
    pub wanted: Option<Figure>,
    pub bounds: Figures<Bound>,
    /// Empty until a face of it moves. A knot line has none until it is seen to need them.
    pub samples: Vec<Sample>,
    pub tries: Tries,
    /// How often the mended part has shown it to fail where its samples passed.
    pub misses: usize,
    pub obstacle: Option<Obstacle>,
}

/// Each figure of a measurement, in units of its tolerance. One that does not exist is infinite.
pub fn peaks_of(measured: &Measurement, tolerance: &Tolerance) -> Figures<f64> {
    Figure::ALL.map(|figure| {
        measured
            .value(figure)
            .map_or(f64::INFINITY, |value| value / tolerance.limit(figure))
    })
}

impl Seam {
    /// One that is asked for nothing yet.
    pub fn new(course: Course, faces: [FaceId; 2], corners: Option<[VertexId; 2]>) -> Self {
        Self {
            course,
            faces,
            corners,
            peaks: [0.0; 3],
            has_softened: false,
            is_creased_abroad: false,
            sharpest: None,
            is_between_sides: false,
            wanted: None,
            bounds: [Bound::Free; 3],
            samples: Vec::new(),
            tries: Tries::default(),
            misses: 0,
            obstacle: None,
        }
    }

    /// Takes in how it, or a piece of it, was measured before anything moved.
    pub fn include(&mut self, finding: &Finding, tolerance: &Tolerance) {
        let peaks = peaks_of(&finding.measured, tolerance);
        if finding.view == View::Foreign {
            self.is_creased_abroad |= peaks[Figure::Angle] > 1.0;
            return;
        }
        if peaks[Figure::Angle] > self.peaks[Figure::Angle] {
            self.sharpest = finding.measured.angle.map(|peak| peak.position);
        }
        self.peaks = Figure::ALL.map(|figure| self.peaks[figure].max(peaks[figure]));
        self.is_between_sides |= finding.view == View::Sides && finding.knot.is_none();
    }

    /// Its joint, unless it is a vertex.
    pub fn joint(&self) -> Option<Joint> {
        match self.course {
            Course::Joint { joint, .. } => Some(joint),
            Course::Wedge(tear) => Some(Joint::Edges(tear)),
            Course::Vertex(_) => None,
        }
    }

    /// Whether it is a crease that the request takes to be meant.
    pub fn is_meant(&self, request: &Request) -> bool {
        let degrees = self.peaks[Figure::Angle] * request.tolerance.angle;
        !self.has_softened
            && degrees.is_finite()
            && request.within.is_some_and(|within| degrees > within)
    }

    /// The last figure that it is being mended in.
    pub fn mended_figure(&self) -> Option<Figure> {
        Figure::ALL
            .into_iter()
            .rfind(|&figure| self.bounds[figure] == Bound::Mend)
    }

    fn bound(&self, figure: Figure, request: &Request) -> Bound {
        let peak = self.peaks[figure];
        let is_wanted = self
            .wanted
            .is_some_and(|last| figure as usize <= last as usize);
        let is_knot = matches!(self.joint(), Some(Joint::Knot { .. }));
        let sharp = request.within.unwrap_or(NEARLY_SMOOTH) / request.tolerance.angle;
        match figure {
            Figure::Gap if is_knot => Bound::Free,
            _ if is_wanted
                && (peak > 1.0 || (self.is_creased_abroad && figure == Figure::Angle)) =>
            {
                Bound::Mend
            }
            Figure::Gap if self.joint().is_none() => Bound::Keep((peak + LEEWAY).max(AT_VERTEX)),
            _ if !is_wanted && !request.keeps && figure != Figure::Gap => Bound::Free,
            Figure::Curvature if !is_wanted && self.peaks.iter().any(|&peak| peak > 1.0) => {
                Bound::Free
            }
            _ if peak <= 1.0 => Bound::Keep(1.0),
            // No mending turns a face by more than the creases that it mends.
            Figure::Angle if peak > sharp => match self.is_meant(request) && peak < 3.0 * sharp {
                true => Bound::StaySharp { room: peak - sharp },
                false => Bound::Free,
            },
            _ => Bound::Keep(peak + LEEWAY),
        }
    }

    fn terms(&self, before: &Figures<DVec3>) -> Figures<Option<Term>> {
        let cushion = CUSHION * (1 + self.misses) as f64;
        Figure::ALL.map(|figure| {
            let (value, mut mask) = (before[figure], DVec3::ONE);
            let (aim, centre, radius) = match self.bounds[figure] {
                _ if matches!(self.course, Course::Wedge(_)) => return None,
                Bound::Free => return None,
                Bound::Mend => (DVec3::ZERO, DVec3::ZERO, (1.0 - cushion).max(CUSHION)),
                Bound::Keep(most) => {
                    // What was already in the cushion may stay there, until that is seen to fail.
                    let as_it_was = value.length() + CUSHION * (most - value.length()).max(CUSHION);
                    let least = if self.misses == 0 { as_it_was } else { CUSHION };
                    (value, DVec3::ZERO, (most - cushion).max(least))
                }
                Bound::StaySharp { room } if value.y.abs() > self.peaks[figure] - room / 2.0 => {
                    // The rest of the angle is the slope of a gap, and goes as that closes.
                    mask = DVec3::Y;
                    (value, value, room / 4.0)
                }
                Bound::StaySharp { .. } => return None,
            };
            Some(Term {
                aim,
                mask,
                centre,
                radius,
                weight: WEIGHT / radius.max(1.0).powi(2),
            })
        })
    }

    /// Asks it to pass every figure up to one, and starts it afresh.
    pub fn ask(&mut self, wanted: Option<Figure>, request: &Request) {
        self.wanted = wanted;
        self.bounds = Figure::ALL.map(|figure| self.bound(figure, request));
        self.tries = Tries::default();
        for place in 0..self.samples.len() {
            self.samples[place].terms = self.terms(&self.samples[place].before);
        }
    }

    /// Asks the full level of a crease that is no longer sharp enough to be meant.
    pub fn soften(&mut self, request: &Request) {
        self.has_softened = true;
        self.samples.clear();
        self.ask(Some(Figure::ALL[request.level.order()]), request);
    }

    /// Whether the peak of a figure is what that is held to.
    pub fn accepts(&self, figure: Figure, peak: f64, view: View) -> bool {
        match self.bounds[figure] {
            _ if view == View::Foreign && figure != Figure::Angle => true,
            Bound::Mend => peak <= 1.0,
            Bound::Keep(most) => peak <= most || (view == View::Foreign && self.is_creased_abroad),
            Bound::Free | Bound::StaySharp { .. } => true,
        }
    }

    /// The sample that is furthest over its bounds.
    pub fn worst(&self) -> Option<&Sample> {
        self.samples
            .iter()
            .max_by(|a, b| a.excess().total_cmp(&b.excess()))
    }

    /// Whether a sample is over its bounds.
    pub fn fails(&self) -> bool {
        self.samples.iter().any(|sample| sample.excess() > 1.0)
    }

    fn station(&self, brep: &Brep, share: f64) -> Option<Station> {
        let (joint, borders, slides) = match self.course {
            Course::Joint {
                joint,
                borders,
                slides,
            } => (joint, borders, slides),
            Course::Wedge(tear) => (Joint::Edges(tear), [None; 2], false),
            Course::Vertex(places) => {
                let (spots, headings) = (places.map(Spot::from), [DVec2::ZERO; 2]);
                return Some(Station {
                    spots,
                    headings,
                    freedom: Freedom::Point,
                    sense: 1.0,
                    is_inflection: false,
                    tightness: 1.0,
                });
            }
        };
        let points = brep.points_at(&joint, share);
        let faces = self.faces.map(|face| &brep.faces[face]);
        let [first, second] = [0, 1].map(|k| {
            let (side, JointPoint { uv, at, along }) = (
                Displaced {
                    face: faces[k],
                    displacement: None,
                },
                points[k],
            );
            let (mut uv, is_by_pole) = (side.clamped(uv), side.clamped(uv).distance(uv) > 0.0);
            let usual_area = faces[k].speeds.element_product();
            let plane = if is_by_pole {
                side.plane(uv.into())?
            } else {
                TangentPlane::new(at, usual_area)?
            };
            if WHOLE.contains(&share) && !is_by_pole && plane.area < REGULAR * usual_area {
                return None;
            }
            let leaning = plane.step(plane.normal.cross(along)).into();
            let mut heading = DVec2::from(plane.step(points[0].along));
            if let Some(side) = borders[k] {
                let across = side.across() as usize;
                heading[across] = 0.0;
                if k == 0 || faces[k].is_whole {
                    uv[across] = faces[k].support.level(side);
                }
            }
            Some((Spot { uv, leaning }, heading))
        });
        let (first, second) = (first?, second?);
        Some(Station {
            spots: [first.0, second.0],
            headings: [first.1, second.1],
            freedom: match joint {
                Joint::Knot { .. } => Freedom::Point,
                Joint::Edges(_) if self.is_between_sides => Freedom::Side,
                Joint::Edges(_) if slides => Freedom::Surface,
                Joint::Edges(_) => Freedom::Edge,
            },
            sense: -points[0].along.dot(points[1].along).signum(),
            is_inflection: false,
            tightness: 1.0,
        })
    }

    /// Holds it at one more place, unless a side has no tangent plane there. Says whether it did.
    pub fn add_sample(&mut self, brep: &Brep, share: f64, tolerance: &Tolerance) -> bool {
        let place = self
            .samples
            .partition_point(|sample| sample.share < share - CLOSEST);
        if self
            .samples
            .get(place)
            .is_some_and(|next| next.share < share + CLOSEST)
        {
            return false;
        }
        let Some(mut station) = self.station(brep, share) else {
            return false;
        };
        let sides = self.faces.map(|face| Displaced {
            face: &brep.faces[face],
            displacement: None,
        });
        if [Bound::Mend, Bound::Keep(1.0)].contains(&self.bounds[Figure::Angle]) {
            let [_, bend] = station.meet(&sides, tolerance.gap).bends();
            station.tightness = (bend.abs() * tolerance.gap
                / (CUSHION * tolerance.angle.to_radians()))
            .clamp(1.0, TIGHTEST);
        }
        let meeting = station.meet(&sides, tolerance.gap);
        let before = meeting.figures(tolerance);
        let sample = Sample {
            share,
            position: sides[0].position(station.spots[0].uv),
            station: Station {
                spots: meeting.station.spots,
                ..station
            },
            before,
            now: before,
            terms: self.terms(&before),
            damping: 0.0,
        };
        self.samples.insert(place, sample);
        true
    }

    /// Gives it the samples that the faces as they were call for, unless it has them.
    pub fn wake(&mut self, brep: &Brep, tolerance: &Tolerance) {
        if !self.samples.is_empty() {
            return;
        }
        let mut shares = vec![0.5];
        if let Some(joint) = self.joint() {
            let near_ends = NEAR_ENDS.into_iter().flat_map(|share| [share, 1.0 - share]);
            shares.extend(near_ends.chain(brep.stations(&joint)));
            shares.extend(self.sharpest.map(|point| brep.share_near(&joint, point)));
        }
        for share in shares {
            self.add_sample(brep, share, tolerance);
        }
    }

    /// Adds samples until each span of a displacement has more than it has functions.
    pub fn densify(&mut self, brep: &Brep, sides: &[Displaced; 2], tolerance: &Tolerance) {
        let mut place = 0;
        while let [from, to, ..] = &self.samples[place..] {
            let is_sparse = |k: usize| {
                sides[k].displacement.is_some_and(|own| {
                    let spans =
                        own.spans_between([from, to].map(|sample| sample.station.spots[k].uv));
                    spans.max_element() * (own.degree() + 2) as f64 > 1.0
                })
            };
            let middle = from.share.midpoint(to.share);
            if !((is_sparse(0) || is_sparse(1)) && self.add_sample(brep, middle, tolerance)) {
                place += 1;
            }
        }
        if self.bounds[Figure::Curvature] != Bound::Free {
            self.mark_inflections(brep, sides, tolerance);
        }
    }

    /// A jump in curvature counts as a share of the curvature, so it counts most where that passes
    /// through zero. That place is hard to hit, and the sample nearest to it stands for it.
    fn mark_inflections(&mut self, brep: &Brep, sides: &[Displaced; 2], tolerance: &Tolerance) {
        let bend = |sample: &Sample| {
            (
                sample.share,
                sample.station.meet(sides, tolerance.gap).bends()[0],
            )
        };
        for &[(from, before), (to, after)] in
            Vec::from_iter(self.samples.iter().map(bend)).array_windows()
        {
            if before * after < 0.0 && (before - after).abs() > tolerance.flat() {
                let share = lerp([from, to], before / (before - after));
                self.add_sample(brep, share, tolerance);
                let place = self
                    .samples
                    .partition_point(|sample| sample.share < share - CLOSEST);
                if let Some(sample) = self.samples.get_mut(place) {
                    sample.station.is_inflection = true;
                }
            }
        }
    }
}
