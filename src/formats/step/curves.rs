//! Reads STEP's curves.

use super::geometry::Geometry;
use super::syntax::{DAMAGED, Entity, Value};
use crate::formats::text::fault::Fault;
use crate::geometry::{Chain, Conic, Formula, Locus, fit};
use glam::{DAffine3, DMat3, DVec3};
use std::f64::consts::TAU;

/// An offset curve takes its direction over this share of its base.
const TANGENT_STEP: f64 = 1e-6;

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

    /// The part of a trimmed curve's basis between its trims. Points are preferred to parameters,
    /// whose units writers get wrong.
    fn trimmed(&self, entity: &Entity) -> Result<Option<Chain>, Fault> {
        let [_, basis, start, end, sense] = entity.first()?;
        let basis = self.curve(basis)?;
        let trims = [start.list()?, end.list()?];
        let pick = |is_point: bool| {
            let [start, end] = trims.each_ref().map(|trim| {
                trim.iter()
                    .copied()
                    .find(|value| value.id().is_some() == is_point)
            });
            start.zip(end)
        };
        let is_forward = sense.is_true();
        Ok(match (basis, pick(true), pick(false)) {
            (Locus::Endless(conic), Some((start, end)), _) => Some(conic.between(
                [self.point(start)?, self.point(end)?].map(|point| conic.parameter_of(point)),
                is_forward,
            )),
            (Locus::Endless(conic), None, Some((start, end))) => {
                let unit = self.unit_of(&Locus::Endless(conic));
                Some(conic.between([start.number()? * unit, end.number()? * unit], is_forward))
            }
            (Locus::Bounded(chain), _, Some((start, end))) => {
                let [start, end] = [start.number()?, end.number()?];
                let [low, high] = chain.domain();
                let [first, last] = if is_forward { [low, high] } else { [high, low] };
                if start != end && (start < end) == is_forward {
                    chain.part([start, end])
                } else {
                    Chain::joined(
                        [[start, last], [first, end]]
                            .into_iter()
                            .filter_map(|stretch| chain.part(stretch)),
                    )
                }
            }
            (basis, Some((start, end)), None) => {
                let path = basis.between([self.point(start)?, self.point(end)?], is_forward);
                path.and_then(|path| Chain::of_even_pieces(path.pieces().to_vec()))
            }
            (_, None, None) => None,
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
                Ok(conic.part([0.0, TAU]))
            }
            Locus::Endless(_) => Err(reference.0.fault("this curve has no ends", DAMAGED)),
        }
    }

    /// The curve in space of one that is given in a surface's parameters.
    fn on_surface(&self, entity: &Entity) -> Result<Option<Chain>, Fault> {
        let [surface, definition] = entity.part("PCURVE")?.last()?;
        let surface = self.surface(surface)?.surface;
        let [_, items] = self.file.entity(definition)?.first()?;
        let Some(&item) = items.list()?.first() else {
            return Ok(None);
        };
        let flat = Self {
            length: 1.0,
            ..*self
        }
        .bounded(item)?;
        let units = self.parameter_units(&surface);
        let at = |t: f64| surface.at((flat.at(t).truncate() * units).into());
        Ok(Chain::of_even_pieces(fit::curve(at, &flat.breaks())))
    }

    fn offset_curve(&self, entity: &Entity) -> Result<Option<Chain>, Fault> {
        let [basis, distance, _, normal] = entity.last()?;
        let (basis, distance) = (self.bounded(basis)?, self.distance(distance)?);
        let normal = self.direction(normal)?.unwrap_or(DVec3::Z);
        let [low, high] = basis.domain();
        let step = TANGENT_STEP * (high - low);
        let at = |t: f64| {
            basis.at(t)
                + distance
                    * normal
                        .cross(basis.at(t + step) - basis.at(t - step))
                        .normalize()
        };
        Ok(Chain::of_even_pieces(fit::curve(at, &basis.breaks())))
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
            "OFFSET_CURVE_3D" => inner.offset_curve(&entity)?,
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
