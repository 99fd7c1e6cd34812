//! Where a section runs, from the signs of the corners of triangles.
//!
//! It passes through each triangle that has corners on both sides of the plane. Whether it runs along a side
//! that lies in the plane depends on the triangles there. A solid is cut as if just below the plane, and its
//! faces that lie in the plane and look down are added: that is all of it that the plane holds.

use super::knife::{Knife, Sign};
use crate::mesh::net::{Link, Triangle, sorted};
use crate::topology::FaceId;
use glam::{DVec2, DVec3, Vec3};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// A triangle with every corner on the plane lies in it if the cosine between their normals is over this.
/// Otherwise it is a needle along the section.
const LEVEL: f64 = 0.5;

/// What a curve of a section is to its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has the inside of a solid on its left, seen from above.
    Solid,
    /// It is a cut through faces that hold no volume.
    Sheet,
    /// The model only touches the plane there, or has an edge within the cut.
    Contact,
}

/// Where legs meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    Point(u32),
    /// Where a side, from its lower point, passes the plane.
    Side(Link),
}

/// A stretch of a section: along a side if both its stops are points, and otherwise across a triangle.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub stops: [Stop; 2],
    pub face: FaceId,
    /// Parameters near it.
    pub uv: DVec2,
    /// Whether it runs against the plane's normal crossed with the surface's own.
    pub is_against: bool,
}

impl Leg {
    fn reversed(self) -> Self {
        Self {
            stops: [self.stops[1], self.stops[0]],
            is_against: !self.is_against,
            ..self
        }
    }
}

/// Where a triangle goes from a side that lies in the plane.
#[derive(Clone, Copy, PartialEq)]
enum Wing {
    Up,
    Down,
    /// In the plane, with its outside up or down.
    Level {
        looks_up: bool,
    },
    Needle,
}

/// The triangles at a side that lies in the plane, each with +1 if it passes that from its lower point when seen
/// from outside, and otherwise −1.
type Wings = SmallVec<[(Wing, i32); 2]>;

/// Which way a side bounds the cut, from its lower point, or zero if it does not.
fn bounding(wings: &Wings, is_solid: bool) -> i32 {
    let sum = |wanted: Wing| -> i32 {
        wings
            .iter()
            .filter(|(wing, _)| *wing == wanted)
            .map(|(_, way)| way)
            .sum()
    };
    match wings[..] {
        _ if is_solid => -sum(Wing::Down) - sum(Wing::Level { looks_up: false }),
        // A sheet has no inside, and is cut from whichever side it is on.
        [(Wing::Level { .. } | Wing::Up, way)]
        | [(Wing::Up, way), (Wing::Level { .. }, _)]
        | [(Wing::Level { .. }, _), (Wing::Up, way)] => way,
        _ => -sum(Wing::Down),
    }
}

impl Knife<'_> {
    /// The leg of a triangle between two stops, which has what is above on its left when seen against the
    /// surface's own normal.
    fn leg(&self, triangle: &Triangle, stops: [Stop; 2]) -> Leg {
        Leg {
            stops,
            face: triangle.face,
            uv: triangle.place(self.net.brep, DVec3::splat(1.0 / 3.0)),
            is_against: false,
        }
    }

    /// The leg across a triangle, if it has corners on both sides.
    fn leg_across(&self, triangle: &Triangle) -> Option<Leg> {
        let links = triangle.links();
        links
            .iter()
            .find(|link| self.sign(link[0]) == Sign::Above)?;
        let is_below = |point: u32| self.sign(point) == Sign::Below;
        let [start, end] = [[false, true], [true, false]].map(|signs| {
            let side = *links.iter().find(|link| link.map(is_below) == signs)?;
            let flush = side.into_iter().find(|&point| self.sign(point) == Sign::On);
            Some(flush.map_or(Stop::Side(sorted(side)), Stop::Point))
        });
        let leg = self.leg(triangle, [start?, end?]);
        Some(if self.net.brep.bodies.is_flipped[triangle.face] {
            leg.reversed()
        } else {
            leg
        })
    }

    fn wing(&self, triangle: &Triangle, side: Link) -> (Wing, i32) {
        let [from, _, tip] = triangle.starting_with(side);
        let is_flipped = self.net.brep.bodies.is_flipped[triangle.face];
        let normal: Vec3 = triangle.corners.iter().map(|corner| corner.normal).sum();
        let rise = normal.normalize_or_zero().as_dvec3().dot(self.plane.normal);
        let wing = match self.sign(tip.point) {
            Sign::Above => Wing::Up,
            Sign::Below => Wing::Down,
            Sign::On if rise.abs() > LEVEL => Wing::Level {
                looks_up: (rise > 0.0) != is_flipped,
            },
            Sign::On => Wing::Needle,
        };
        (
            wing,
            if (from.point < side[0].max(side[1])) != is_flipped {
                1
            } else {
                -1
            },
        )
    }

    /// The leg along a side that lies in the plane, unless that is inside a flat region.
    fn leg_along(&self, side: Link, role: Role) -> Option<(Role, Leg)> {
        let triangles = self
            .net
            .at(side)
            .iter()
            .map(|&place| &self.net.triangles[place as usize]);
        let wings = Wings::from_iter(triangles.clone().map(|triangle| self.wing(triangle, side)));
        let leg = self.leg(triangles.clone().next()?, side.map(Stop::Point));
        let has = |wanted: Wing| wings.iter().any(|&(wing, _)| wing == wanted);
        match bounding(&wings, role == Role::Solid) {
            0 => ((has(Wing::Up) || has(Wing::Down)) && !has(Wing::Needle))
                .then_some((Role::Contact, leg)),
            way => Some((role, if way > 0 { leg } else { leg.reversed() })),
        }
    }

    /// Every leg. `role_of` tells a face of a solid from one of a sheet.
    pub fn legs(&self, role_of: impl Fn(FaceId) -> Role) -> Vec<(Role, Leg)> {
        let mut legs = Vec::new();
        for (triangle, place) in self.net.triangles.iter().zip(0..) {
            let role = role_of(triangle.face);
            legs.extend(self.leg_across(triangle).map(|leg| (role, leg)));
            for side in triangle.links().map(sorted) {
                if side.map(|point| self.sign(point)) == [Sign::On; 2]
                    && self.net.at(side)[0] == place
                {
                    legs.extend(self.leg_along(side, role));
                }
            }
        }
        legs
    }
}

/// Puts legs end to end. One is turned round only if no other leads on, which never happens round a solid.
pub fn chains(legs: &[Leg]) -> Vec<Vec<Leg>> {
    // At each stop, the legs that start there and those that end there.
    let mut meeting = BTreeMap::<Stop, [SmallVec<[usize; 2]>; 2]>::new();
    for (place, leg) in legs.iter().enumerate() {
        for (end, stop) in leg.stops.into_iter().enumerate() {
            meeting.entry(stop).or_default()[end].push(place);
        }
    }
    let mut unused = Vec::from_iter(legs.iter().copied().map(Some));
    let mut next = |stop: Stop| {
        let [leaving, arriving] = &meeting[&stop];
        let forward = leaving.iter().find_map(|&place| unused[place].take());
        forward.or_else(|| {
            arriving
                .iter()
                .find_map(|&place| unused[place].take().map(Leg::reversed))
        })
    };
    // The open ones go first, or they would be begun in the middle.
    let ends = meeting
        .iter()
        .filter(|(_, [leaving, arriving])| (leaving.len() + arriving.len()) % 2 == 1);
    let starts = ends
        .map(|(&stop, _)| stop)
        .chain(legs.iter().map(|leg| leg.stops[0]));
    let chain = |start: Stop| {
        Vec::from_iter(std::iter::successors(next(start), |last| {
            next(last.stops[1])
        }))
    };
    starts
        .map(chain)
        .filter(|chain| !chain.is_empty())
        .collect()
}
