//! The curves of a section, and the area within them.

use super::knife::Knife;
use super::legs::{Leg, Role, Stop, chains};
use super::trace::{Tracer, pin};
use crate::geometry::{
    Analytic, BezierCurve, Bounds, BoxTree, Curve, Form, Path, Plane, Support, WHOLE, encloses,
    fit, frame, gauss,
};
use crate::mesh::course::Course;
use crate::mesh::mesher::Stock;
use crate::topology::FaceId;
use foldhash::HashSet;
use glam::{DVec2, DVec3};

/// A curve keeps within this share of its own size of the true one.
const ACCURACY: f64 = 1e-6;
/// To tell what is inside it, a polygon within this share will do.
const ROUGH: f64 = 1e-4;
/// The nodes of the rule for the area under one piece.
const NODES: usize = 8;

/// One curve of a section.
#[derive(Clone, Debug)]
pub struct Contour {
    pub path: Path,
    pub role: Role,
    /// What it adds to the area of the cut, if it is closed. Round a hole that is negative.
    pub area: Option<f64>,
}

/// The area on the left of a closed curve in a plane, seen from above.
fn area_within(path: &Path, plane: &Plane) -> f64 {
    let start = path.ends()[0];
    let nodes = path.pieces().iter().flat_map(|piece| {
        gauss(NODES)
            .iter()
            .map(|&(t, weight)| (piece.sample(t), weight))
    });
    nodes
        .map(|(at, weight)| weight * (at.offset - start).cross(at.slope).dot(plane.normal) / 2.0)
        .sum()
}

/// The side that a leg runs along, unless it crosses a triangle.
fn side_of(leg: &Leg) -> Option<[u32; 2]> {
    match leg.stops {
        [Stop::Point(from), Stop::Point(to)] => Some([from, to]),
        _ => None,
    }
}

/// Whether two legs are followed as one, across one face.
fn carries_on(own: &Leg, next: &Leg) -> bool {
    [own, next].map(side_of) == [None; 2]
        && (own.face, own.is_against) == (next.face, next.is_against)
}

impl Knife<'_> {
    fn position(&self, stop: Stop) -> DVec3 {
        match stop {
            Stop::Point(point) => self.net.position(point),
            Stop::Side(side) => self.crossing(side),
        }
    }

    /// The pieces along some legs that carry each other on, whose stops are at some positions.
    fn follow(&self, legs: &[Leg], positions: &[DVec3], allowed: f64) -> Vec<BezierCurve> {
        let ends = [positions[0], positions[legs.len()]];
        let mut pieces = match side_of(&legs[0]).map(|side| self.net.course(side)) {
            Some(Course::Edge(path, stretch)) => {
                path.part(stretch).map(|part| part.pieces().to_vec())
            }
            Some(course) => Some(fit::curve_within(|share| course.at(share), &WHOLE, allowed).1),
            None => frame(self.plane.foot(ends[0]), self.plane.normal, DVec3::X).map(|frame| {
                let blade = Support::Analytic(Analytic {
                    frame,
                    form: Form::Plane,
                });
                let surface = &self.net.brep.faces[legs[0].face].support;
                let supports = if legs[0].is_against {
                    [surface, &blade]
                } else {
                    [&blade, surface]
                };
                let tracer = Tracer {
                    supports,
                    allowed,
                    size: self.size,
                };
                let near = legs.iter().chain(legs.last()).map(|leg| [leg.uv; 2]);
                tracer.trace(&Vec::from_iter(
                    positions
                        .iter()
                        .zip(near)
                        .map(|(&at, near)| tracer.station(at, near)),
                ))
            }),
        }
        .unwrap_or_else(|| vec![BezierCurve::line(ends[0], ends[1])]);
        pin(&mut pieces, ends);
        pieces
    }

    /// The curve of a chain, unless it is only a point.
    fn contour(&self, mut chain: Vec<Leg>, role: Role) -> Option<Contour> {
        let is_closed = chain[0].stops[0] == chain[chain.len() - 1].stops[1];
        if is_closed
            && let Some(last) = chain
                .array_windows()
                .position(|[own, next]| !carries_on(own, next))
        {
            chain.rotate_left(last + 1);
        }
        let stops = [chain[0].stops[0]]
            .into_iter()
            .chain(chain.iter().map(|leg| leg.stops[1]));
        let positions = Vec::from_iter(stops.map(|stop| self.position(stop)));
        let bounds = Bounds::of(positions.iter().copied());
        let allowed = ACCURACY * bounds.diagonal() + bounds.rounding();
        let (mut pieces, mut done) = (Vec::new(), 0);
        for legs in chain.chunk_by(carries_on) {
            pieces.extend(self.follow(legs, &positions[done..=done + legs.len()], allowed));
            done += legs.len();
        }
        for point in pieces.iter_mut().flat_map(|piece| &mut piece.points) {
            *point = self.plane.foot(point.truncate() / point.w).extend(1.0) * point.w;
        }
        // Round a point of contact, a little of the surface is as good as in the plane.
        let least = if role == Role::Contact {
            self.net.target.tolerance
        } else {
            self.flush
        };
        let path = Path::new(pieces).filter(|path| path.polygon_length > least)?;
        let area = match role {
            Role::Contact => Some(0.0),
            Role::Solid | Role::Sheet => is_closed.then(|| area_within(&path, &self.plane)),
        };
        Some(Contour { path, role, area })
    }
}

/// For each of some closed curves in a plane that do not cross, those that are round it.
pub fn nests(paths: &[&Path], plane: &Plane) -> Vec<Vec<usize>> {
    let boxes = Vec::from_iter(paths.iter().map(|path| path.bounds()));
    let polygon = |(path, bounds): (&&Path, &Bounds)| {
        let corners = path.flatten(ROUGH * bounds.diagonal() + bounds.rounding());
        Vec::<DVec2>::from_iter(corners.into_iter().map(|corner| plane.flat(corner)))
    };
    let polygons = Vec::from_iter(paths.iter().zip(&boxes).map(polygon));
    let tree = BoxTree::new(boxes.iter().copied());
    let round = |own: usize| {
        // Away from its start, which is where it is most likely to touch another.
        let point = paths[own].at(0.4321);
        let others = tree.meeting(boxes[own]).filter(|&other| other != own);
        others
            .filter(|&other| encloses(&polygons[other], plane.flat(point)))
            .collect()
    };
    (0..paths.len()).map(round).collect()
}

/// The section of some faces of a stock, in a model of some size.
pub fn contours(stock: &Stock, faces: &[FaceId], plane: Plane, size: f64) -> Vec<Contour> {
    let reach = 2.0 * (stock.tolerance() + stock.widest_gap());
    let is_near = |corners: [DVec3; 3]| {
        let heights = DVec3::from(corners.map(|corner| plane.height(corner)));
        heights.min_element() <= reach && heights.max_element() >= -reach
    };
    let knife = Knife::new(stock.net(faces.iter().copied(), is_near), plane, size);
    let sheets = knife
        .net
        .brep
        .bodies
        .shells
        .values()
        .filter(|shell| !shell.is_solid);
    let of_sheets = HashSet::from_iter(sheets.flat_map(|shell| &shell.faces));
    let legs = knife.legs(|face| {
        if of_sheets.contains(&face) {
            Role::Sheet
        } else {
            Role::Solid
        }
    });
    let mut all = Vec::new();
    for role in [Role::Solid, Role::Sheet, Role::Contact] {
        let own = Vec::from_iter(
            legs.iter()
                .filter(|(own, _)| *own == role)
                .map(|&(_, leg)| leg),
        );
        all.extend(
            chains(&own)
                .into_iter()
                .filter_map(|chain| knife.contour(chain, role)),
        );
    }
    // A sheet does not say which side is within, so every second loop from the outside is a hole.
    let mut loops = Vec::from_iter(
        all.iter_mut()
            .filter(|own| own.role == Role::Sheet && own.area.is_some()),
    );
    let depths = nests(&Vec::from_iter(loops.iter().map(|own| &own.path)), &plane);
    for (own, round) in loops.iter_mut().zip(depths) {
        own.area = own.area.map(|area| {
            if round.len() % 2 == 0 {
                area.abs()
            } else {
                -area.abs()
            }
        });
    }
    all
}
