//! Reads STEP's curves.

use super::geometry::{Geometry, in_basis};
use super::syntax::{DAMAGED, Entity, Value};
use crate::formats::text::fault::Fault;
use crate::geometry::{Chain, Conic, Formula, Interval, Locus};
use glam::{DAffine3, DMat3, DVec3};
use std::f64::consts::{PI, TAU};

impl Geometry<'_> {
    /// What takes the parameters that the file gives on a curve to the curve's own.
    pub fn unit_of(&self, curve: &Locus) -> f64 {
        if matches!(
            curve,
            Locus::Endless(Conic {
                formula: Formula::Ellipse,
                ..
            })
        ) {
            self.angle
        } else {
            1.0
        }
    }

    /// A curve, with the domain of its [`Locus`] if it is trimmed. See [`in_basis`].
    pub fn profile(&self, reference: Value) -> Result<(Locus, Option<Interval>), Fault> {
        let curve = self.curve(reference)?;
        let trims = match (&curve, self.file.entity(reference)?.kind) {
            (Locus::Bounded(chain), "TRIMMED_CURVE") => Some(chain.domain()),
            _ => None,
        };
        Ok((curve, trims))
    }

    /// The part of a trimmed curve's basis between its trims. On a conic, points are preferred to
    /// parameters, whose units writers get wrong.
    fn trimmed(&self, entity: &Entity) -> Result<Option<Chain>, Fault> {
        let [_, basis, start, end, sense] = entity.first()?;
        let (basis, earlier) = self.profile(basis)?;
        let trims = [start.list()?, end.list()?];
        let pick = |is_point: bool| {
            let is_wanted = |value: &Value| value.id().is_some() == is_point;
            let [start, end] = trims
                .each_ref()
                .map(|trim| trim.iter().copied().find(is_wanted));
            start.zip(end)
        };
        let unit = self.unit_of(&basis);
        let (stretch, is_closed) = match (&basis, pick(true), pick(false)) {
            (Locus::Endless(_), Some((start, end)), _) | (_, Some((start, end)), None) => {
                let points = [self.point(start)?, self.point(end)?];
                (points.map(|point| basis.parameter_of(point)), false)
            }
            (_, _, Some((start, end))) => {
                let stretch = [start.number()? * unit, end.number()? * unit];
                let stretch = earlier.map_or(stretch, |trims| in_basis(stretch, trims));
                (stretch, (stretch[1] - stretch[0]).abs() > PI)
            }
            (_, None, None) => return Ok(None),
        };
        Ok(match basis {
            Locus::Endless(conic) => Some(
                conic
                    .between(stretch, sense.is_true(), is_closed)
                    .rescaled(1.0 / unit),
            ),
            Locus::Bounded(chain) => chain.between(stretch, sense.is_true()),
        })
    }

    /// The curves of a composite one, each in the direction of the whole.
    pub fn segments(&self, entity: &Entity) -> Result<Vec<Chain>, Fault> {
        let [list, _] = entity.part("COMPOSITE_CURVE")?.last()?;
        let segment = |segment: Entity| {
            let [_, sense, parent] = segment.part("COMPOSITE_CURVE_SEGMENT")?.first()?;
            let chain = self.bounded(parent)?;
            Ok(if sense.is_true() {
                chain
            } else {
                chain.reversed()
            })
        };
        self.file.all(list)?.into_iter().map(segment).collect()
    }

    /// A curve that has ends, or is closed.
    pub fn bounded(&self, reference: Value) -> Result<Chain, Fault> {
        match self.curve(reference)? {
            Locus::Bounded(chain) => Ok(chain),
            Locus::Endless(conic) if conic.formula == Formula::Ellipse => {
                Ok(conic.part([0.0, TAU]).rescaled(1.0 / self.angle))
            }
            Locus::Endless(_) => Err(reference.0.fault("this curve has no ends", DAMAGED)),
        }
    }

    /// The curve in space of one that is given in a surface's parameters.
    fn on_surface(&self, entity: &Entity) -> Result<Option<Chain>, Fault> {
        let [surface, definition] = entity.part("PCURVE")?.last()?;
        let surface = self.surface(surface)?;
        let [_, items] = self.file.entity(definition)?.first()?;
        let Some(&item) = items.list()?.first() else {
            return Ok(None);
        };
        let flat = Self {
            length: 1.0,
            ..*self
        }
        .bounded(item)?;
        let at = |t: f64| surface.at(flat.at(t).truncate());
        Ok(Some(Chain::fitted(at, &flat.breaks())))
    }

    /// Any curve.
    pub fn curve(&self, reference: Value) -> Result<Locus, Fault> {
        let (entity, inner) = self.within(reference)?;
        let conic = |formula: Formula, placement: Value, a: f64, b: f64| {
            let DAffine3 {
                matrix3: DMat3 { x_axis, y_axis, .. },
                translation: centre,
            } = self.placement(placement)?;
            Ok(Locus::Endless(Conic {
                formula,
                centre,
                axes: [a * x_axis, b * y_axis],
            }))
        };
        let chain = match entity.kind_among(&[
            "B_SPLINE_CURVE",
            "SURFACE_CURVE",
            "PCURVE",
            "COMPOSITE_CURVE",
        ]) {
            "LINE" => {
                let [point, vector] = entity.last()?;
                return Ok(Locus::Endless(Conic::line(
                    self.point(point)?,
                    self.vector(vector)?,
                )));
            }
            "CIRCLE" => {
                let [placement, radius] = entity.last()?;
                return conic(
                    Formula::Ellipse,
                    placement,
                    self.distance(radius)?,
                    self.distance(radius)?,
                );
            }
            "PARABOLA" => {
                let [placement, focus] = entity.last()?;
                return conic(
                    Formula::Parabola,
                    placement,
                    self.distance(focus)?,
                    2.0 * self.distance(focus)?,
                );
            }
            kind @ ("ELLIPSE" | "HYPERBOLA") => {
                let [placement, a, b] = entity.last()?;
                let formula = if kind == "ELLIPSE" {
                    Formula::Ellipse
                } else {
                    Formula::Hyperbola
                };
                return conic(formula, placement, self.distance(a)?, self.distance(b)?);
            }
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                return inner.curve(entity.part("SURFACE_CURVE")?.last::<3>()?[0]);
            }
            "B_SPLINE_CURVE"
            | "B_SPLINE_CURVE_WITH_KNOTS"
            | "UNIFORM_CURVE"
            | "QUASI_UNIFORM_CURVE"
            | "BEZIER_CURVE" => Some(Chain::of_spline(&self.spline_curve(&entity)?)),
            "POLYLINE" => {
                let points = entity.last::<1>()?[0]
                    .list()?
                    .into_iter()
                    .map(|point| self.point(point));
                Chain::polyline(&points.collect::<Result<Vec<_>, _>>()?)
            }
            "TRIMMED_CURVE" => inner.trimmed(&entity)?,
            "COMPOSITE_CURVE"
            | "COMPOSITE_CURVE_ON_SURFACE"
            | "BOUNDARY_CURVE"
            | "OUTER_BOUNDARY_CURVE" => Chain::joined(inner.segments(&entity)?),
            "PCURVE" | "BOUNDED_PCURVE" => inner.on_surface(&entity)?,
            "OFFSET_CURVE_3D" => {
                let [basis, distance, _, normal] = entity.last()?;
                let normal = self.direction(normal)?.unwrap_or(DVec3::Z);
                Some(
                    inner
                        .bounded(basis)?
                        .offset(self.distance(distance)?, normal),
                )
            }
            "CURVE_REPLICA" => {
                let [parent, transform] = entity.last()?;
                Some(
                    inner
                        .bounded(parent)?
                        .transformed(&self.placement(transform)?),
                )
            }
            _ => return Err(entity.unread("a curve")),
        };
        chain
            .map(Locus::Bounded)
            .ok_or_else(|| entity.fault(format!("curve #{} has no length", entity.id)))
    }
}
