//! Reads STEP's points, directions and placements. `curves`, `splines` and `surfaces` build on them.

use super::syntax::{Entity, Exchange, Value};
use crate::formats::text::fault::Fault;
use crate::geometry::{Interval, frame, is_coordinate, rising};
use glam::{DAffine3, DVec3};

/// Curves and surfaces are defined through no more others than this, which also ends a cycle.
const MOST_NESTED: usize = 32;
/// Directions whose cosine is under this are square to each other.
const SQUARE: f64 = 1e-9;
/// A parameter is within its trims if it passes them by less than this share of their distance.
const WITHIN_TRIMS: f64 = 1e-4;

/// A stretch of the parameter of something that is trimmed, in that of its basis. The standard
/// counts it from the first trim. Open CASCADE does not, which shows where only that fits.
pub fn in_basis(stretch: Interval, trims: Interval) -> Interval {
    let [low, high] = rising(trims);
    let slack = WITHIN_TRIMS * (high - low);
    let fits = |stretch: Interval| {
        stretch
            .iter()
            .all(|t| (low - slack..=high + slack).contains(t))
    };
    let counted = stretch.map(|t| trims[0] + t * (trims[1] - trims[0]).signum());
    if fits(stretch) && !fits(counted) {
        stretch
    } else {
        counted
    }
}

/// Reads the geometry of one representation.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub file: &'a Exchange<'a>,
    /// What takes its lengths to the scene's, and its angles to radians.
    pub length: f64,
    pub angle: f64,
    /// How many definitions led here.
    pub depth: usize,
}

impl Geometry<'_> {
    /// The entity that a definition refers to, and the reader for it.
    pub fn within(&self, reference: Value) -> Result<(Entity<'_>, Self), Fault> {
        let entity = self.file.entity(reference)?;
        if self.depth == MOST_NESTED {
            return Err(entity.fault(format!(
                "#{} is defined by itself, or through more than {MOST_NESTED} others",
                entity.id
            )));
        }
        Ok((
            entity,
            Self {
                depth: self.depth + 1,
                ..*self
            },
        ))
    }

    fn triple(&self, reference: Value, kind: &str) -> Result<DVec3, Fault> {
        let entity = self.file.entity(reference)?;
        if !entity.is(kind) {
            return Err(entity.unread(kind));
        }
        if let Some(plain) = entity.plain_triple().filter(|_| entity.kind == kind) {
            return Ok(plain.into());
        }
        let [list] = entity.part(kind)?.last()?;
        let mut triple = [0.0; 3];
        for (x, value) in triple.iter_mut().zip(list.list()?) {
            *x = value.number()?;
        }
        Ok(triple.into())
    }

    /// A point. One in a plane has a z of zero.
    pub fn point(&self, reference: Value) -> Result<DVec3, Fault> {
        let point = self.triple(reference, "CARTESIAN_POINT")? * self.length;
        is_coordinate(point.abs().max_element())
            .then_some(point)
            .ok_or_else(|| {
                reference.0.fault(
                    "this point is past the limit of 1e30",
                    "move the model nearer to the origin",
                )
            })
    }

    /// A unit direction, unless it is left out or has no length.
    pub fn direction(&self, reference: Value) -> Result<Option<DVec3>, Fault> {
        let given = reference
            .given()
            .map(|reference| self.triple(reference, "DIRECTION"));
        Ok(given.transpose()?.and_then(DVec3::try_normalize))
    }

    /// A direction with its length. One of no length counts as of length 1.
    pub fn vector(&self, reference: Value) -> Result<DVec3, Fault> {
        let entity = self.file.entity(reference)?;
        let [direction, magnitude] = entity.last()?;
        let vector = self
            .direction(direction)?
            .ok_or_else(|| entity.fault("this vector has no direction"))?;
        Ok(vector
            * self
                .distance(magnitude)
                .map(|length| if length == 0.0 { 1.0 } else { length })?)
    }

    /// A length, in the scene's units.
    pub fn distance(&self, value: Value) -> Result<f64, Fault> {
        Ok(value.number()? * self.length)
    }

    /// A placement or a transformation operator. Only the latter can mirror or stretch.
    pub fn placement(&self, reference: Value) -> Result<DAffine3, Fault> {
        let entity = self.file.entity(reference)?;
        let framed = |origin: Value, axis: Option<DVec3>, towards: Option<DVec3>| {
            let axis = axis.unwrap_or(DVec3::Z);
            let towards = towards.unwrap_or(if axis.x.abs() == 1.0 {
                DVec3::Y
            } else {
                DVec3::X
            });
            frame(self.point(origin)?, axis, towards)
                .ok_or_else(|| entity.fault("this placement has no axis"))
        };
        match entity.kind {
            "AXIS2_PLACEMENT_3D" => {
                let [origin, axis, towards] = entity.last()?;
                framed(origin, self.direction(axis)?, self.direction(towards)?)
            }
            "AXIS2_PLACEMENT_2D" => entity
                .last()
                .and_then(|[origin, towards]| framed(origin, None, self.direction(towards)?)),
            "AXIS1_PLACEMENT" => entity
                .last()
                .and_then(|[origin, axis]| framed(origin, self.direction(axis)?, None)),
            "CARTESIAN_TRANSFORMATION_OPERATOR_3D" => {
                let [x, y, origin, scale, z] = entity.last()?;
                let frame = framed(origin, self.direction(z)?, self.direction(x)?)?;
                // With no second axis the standard takes (0, 1, 0), which may mirror.
                let side = self.direction(y)?.unwrap_or(DVec3::Y).dot(frame.y_axis);
                let handedness = if side < -SQUARE { -1.0 } else { 1.0 };
                let scale = scale.given().map_or(Ok(1.0), Value::number)?;
                Ok(frame * DAffine3::from_scale(scale * DVec3::new(1.0, handedness, 1.0)))
            }
            _ => Err(entity.unread("a placement")),
        }
    }
}
