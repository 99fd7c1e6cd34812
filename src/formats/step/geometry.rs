//! Reads STEP's points, placements, curves and surfaces.

use super::syntax::{DAMAGED, Entity, Exchange, Value};
use crate::basis::MAX_DEGREE;
use crate::formats::fault::Fault;
use crate::geometry::{
    Analytic, Axis, BSpline, Chain, Conic, Form, Formula, Interval, Knots, Locus, Support, Surface,
    fit, frame, is_coordinate,
};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::f64::consts::TAU;
use std::iter::repeat_n;

/// Curves and surfaces are defined through no more others than this, which also ends a cycle.
const MOST_NESTED: usize = 32;
/// An offset curve takes its direction over this share of its base.
const TANGENT_STEP: f64 = 1e-6;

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

/// A surface, and whether the file has its normal the other way.
#[derive(Clone)]
pub struct Sided {
    pub surface: Surface,
    pub is_flipped: bool,
}

impl Geometry<'_> {
    /// The entity that a definition refers to, and the reader for it.
    fn within(&self, reference: Value) -> Result<(Entity<'_>, Self), Fault> {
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
    fn direction(&self, reference: Value) -> Result<Option<DVec3>, Fault> {
        let given = reference
            .given()
            .map(|reference| self.triple(reference, "DIRECTION"));
        Ok(given.transpose()?.and_then(DVec3::try_normalize))
    }

    fn vector(&self, reference: Value) -> Result<DVec3, Fault> {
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

    fn distance(&self, value: Value) -> Result<f64, Fault> {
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
                let handedness = self
                    .direction(y)?
                    .map_or(1.0, |y| y.dot(frame.y_axis).signum());
                let scale = scale.given().map_or(Ok(1.0), Value::number)?;
                Ok(frame * DAffine3::from_scale(scale * DVec3::new(1.0, handedness, 1.0)))
            }
            _ => Err(entity.unread("a placement")),
        }
    }

    /// One direction of a B-spline of `count` points. `stated` are its multiplicities and knots.
    fn knots(
        entity: &Entity,
        kind: &str,
        degree: Value,
        count: usize,
        stated: Option<[Value; 2]>,
    ) -> Result<Knots, Fault> {
        let degree = degree.whole()?;
        let order = degree.min(MAX_DEGREE) + 1;
        let mut values = Vec::with_capacity(count + order);
        if let Some([repeats, knots]) = stated {
            for (repeats, knot) in repeats.list()?.into_iter().zip(knots.list()?) {
                values.extend(repeat_n(knot.number()?, repeats.whole()?.min(2 * order)));
            }
        } else {
            let is = |form: &str| entity.is(&format!("{form}_{kind}"));
            let (is_uniform, is_bezier) = (is("UNIFORM"), is("BEZIER"));
            let knot = |k: usize| match k.saturating_sub(degree).min(count.saturating_sub(degree)) {
                _ if is_uniform => k as f64 - degree as f64,
                span if is_bezier => span.div_ceil(degree.max(1)) as f64,
                span => span as f64,
            };
            values.extend((0..count + order).map(knot));
        }
        Knots::new(degree, values, None).map_err(|error| entity.fault(error))
    }

    fn spline_curve(&self, entity: &Entity) -> Result<BSpline, Fault> {
        let own = entity.part("B_SPLINE_CURVE")?;
        let [degree, points] = if entity.kind.is_empty() {
            own.first()?
        } else {
            own.first().map(|[_, degree, points]| [degree, points])?
        };
        let points: Vec<_> = points
            .list()?
            .into_iter()
            .map(|point| self.point(point))
            .collect::<Result<_, _>>()?;
        let part = |kind: &str| entity.is(kind).then(|| entity.part(kind)).transpose();
        let stated = part("B_SPLINE_CURVE_WITH_KNOTS")?
            .map(|part| part.last().map(|[repeats, knots, _]| [repeats, knots]));
        let knots = Self::knots(entity, "CURVE", degree, points.len(), stated.transpose()?)?;
        let weights = part("RATIONAL_B_SPLINE_CURVE")?.map(|part| part.last::<1>()?[0].numbers());
        let weights = weights.unwrap_or_else(|| Ok(vec![1.0; points.len()]))?;
        BSpline::new([knots, Knots::bezier(0)], points, weights)
            .map_err(|error| entity.fault(error))
    }

    /// The entries of a list of rows, with u running fastest, and how many there are each way.
    fn net<'v, T>(
        rows: Value<'v>,
        read: impl Fn(Value<'v>) -> Result<T, Fault>,
    ) -> Result<(Vec<T>, [usize; 2]), Fault> {
        let lists: Vec<_> = rows
            .list()?
            .into_iter()
            .map(Value::list)
            .collect::<Result<_, _>>()?;
        let width = lists.first().map_or(0, |row| row.len());
        if lists.iter().any(|row| row.len() != width) {
            return Err(rows.0.fault("these rows differ in length", DAMAGED));
        }
        let entries = (0..width).flat_map(|j| lists.iter().map(move |row| row[j]));
        Ok((
            entries.map(read).collect::<Result<_, _>>()?,
            [lists.len(), width],
        ))
    }

    fn spline_surface(&self, entity: &Entity) -> Result<BSpline, Fault> {
        let own = entity.part("B_SPLINE_SURFACE")?;
        let [m, n, rows] = if entity.kind.is_empty() {
            own.first()?
        } else {
            own.first().map(|[_, m, n, rows]| [m, n, rows])?
        };
        let (points, counts) = Self::net(rows, |point| self.point(point))?;
        let part = |kind: &str| entity.is(kind).then(|| entity.part(kind)).transpose();
        let stated = part("B_SPLINE_SURFACE_WITH_KNOTS")?
            .map(|part| part.last::<5>())
            .transpose()?;
        let [u, v] = Axis::BOTH.map(|axis| {
            let own = stated.map(|lists| [lists[axis as usize], lists[2 + axis as usize]]);
            Self::knots(entity, "SURFACE", [m, n][axis], counts[axis], own)
        });
        let weights = match part("RATIONAL_B_SPLINE_SURFACE")? {
            Some(part) => Self::net(part.last::<1>()?[0], Value::number)?.0,
            None => vec![1.0; points.len()],
        };
        BSpline::new([u?, v?], points, weights).map_err(|error| entity.fault(error))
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

    /// What takes the parameters that the file gives on a surface to the surface's own.
    fn parameter_units(&self, surface: &Surface) -> DVec2 {
        match surface {
            Surface::Offset { base, .. } => self.parameter_units(base),
            Surface::Ready(Support::Analytic(own)) => Axis::BOTH
                .map(|axis| {
                    if own.is_angle(axis) {
                        self.angle
                    } else {
                        self.length
                    }
                })
                .into(),
            Surface::Extruded { profile, .. } => DVec2::new(self.unit_of(profile), 1.0),
            Surface::Revolved { profile, .. } => DVec2::new(self.angle, self.unit_of(profile)),
            _ => DVec2::ONE,
        }
    }

    fn unit_of(&self, curve: &Locus) -> f64 {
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

    /// The shape of an analytic surface, and whether its normal points inward.
    fn form(&self, entity: &Entity) -> Result<Option<(Form, bool)>, Fault> {
        let form = match entity.kind {
            "PLANE" => Form::Plane,
            "CYLINDRICAL_SURFACE" => Form::Cone {
                radius: self.distance(entity.first::<3>()?[2])?.abs(),
                slope: 0.0,
            },
            "CONICAL_SURFACE" => {
                let [_, _, radius, angle] = entity.first()?;
                Form::Cone {
                    radius: self.distance(radius)?,
                    slope: (angle.number()? * self.angle).tan(),
                }
            }
            "SPHERICAL_SURFACE" => Form::Torus {
                major: 0.0,
                minor: self.distance(entity.first::<3>()?[2])?.abs(),
            },
            "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                let [_, _, major, minor] = entity.first()?;
                let (major, minor) = (self.distance(major)?, self.distance(minor)?.abs());
                let is_lemon = entity
                    .first::<5>()
                    .is_ok_and(|[.., is_outer]| !is_outer.is_true());
                // Under a negative major radius, a ring is the same ring inside out.
                let is_inside_out = major <= -minor;
                let major = if is_lemon || is_inside_out {
                    -major
                } else {
                    major
                };
                return Ok(Some((Form::Torus { major, minor }, is_inside_out)));
            }
            _ => return Ok(None),
        };
        Ok(Some((form, false)))
    }

    /// The basis of a rectangular trimmed surface, and its part of that.
    fn rectangle(&self, entity: &Entity) -> Result<(Sided, [Interval; 2]), Fault> {
        let [basis, u1, u2, v1, v2, u_sense, v_sense] = entity.last()?;
        let Sided {
            surface,
            is_flipped,
        } = self.surface(basis)?;
        let units = self.parameter_units(&surface);
        let [us, vs] = [(u1, u2, u_sense, units.x), (v1, v2, v_sense, units.y)].map(
            |(from, to, sense, unit)| {
                let [from, to] = if sense.is_true() {
                    [from, to]
                } else {
                    [to, from]
                };
                let [from, to] = [from.number()? * unit, to.number()? * unit];
                Ok([from, if to > from { to } else { to + TAU }])
            },
        );
        Ok((
            Sided {
                surface,
                is_flipped: is_flipped ^ (u_sense.is_true() != v_sense.is_true()),
            },
            [us?, vs?],
        ))
    }

    /// A surface that stands for a face by itself, with the ends that it has.
    pub fn surface_with_ends(&self, reference: Value) -> Result<Sided, Fault> {
        let (entity, inner) = self.within(reference)?;
        let unfit = || entity.fault(format!("surface #{} has no area", entity.id));
        match entity.kind {
            "RECTANGULAR_TRIMMED_SURFACE" => {
                let (basis, window) = inner.rectangle(&entity)?;
                Ok(Sided {
                    surface: basis.surface.bounded(window).ok_or_else(unfit)?,
                    ..basis
                })
            }
            "OFFSET_SURFACE" => {
                self.offset(&entity, inner.surface_with_ends(entity.first::<2>()?[1])?)
            }
            _ => self.surface(reference),
        }
    }

    fn offset(
        &self,
        entity: &Entity,
        Sided {
            surface,
            is_flipped,
        }: Sided,
    ) -> Result<Sided, Fault> {
        let distance =
            self.distance(entity.first::<3>()?[2])? * if is_flipped { -1.0 } else { 1.0 };
        Ok(Sided {
            surface: Surface::Offset {
                base: Box::new(surface),
                distance,
            },
            is_flipped,
        })
    }

    /// Any surface, as the loops of a face may bound it.
    pub fn surface(&self, reference: Value) -> Result<Sided, Fault> {
        let (entity, inner) = self.within(reference)?;
        if let Some((form, is_flipped)) = self.form(&entity)? {
            let analytic = Analytic::new(self.placement(entity.first::<2>()?[1])?, form);
            let analytic = analytic.ok_or_else(|| {
                entity.fault(format!("the radii of #{} make no surface", entity.id))
            })?;
            return Ok(Sided {
                surface: Surface::Ready(Support::Analytic(analytic)),
                is_flipped,
            });
        }
        let surface = match entity.kind_among(&["B_SPLINE_SURFACE"]) {
            "B_SPLINE_SURFACE"
            | "B_SPLINE_SURFACE_WITH_KNOTS"
            | "UNIFORM_SURFACE"
            | "QUASI_UNIFORM_SURFACE"
            | "BEZIER_SURFACE" => Surface::Ready(Support::of_spline(self.spline_surface(&entity)?)),
            "SURFACE_OF_LINEAR_EXTRUSION" => {
                let [profile, step] = entity.last()?;
                Surface::Extruded {
                    profile: inner.curve(profile)?,
                    step: self.vector(step)?,
                    extent: None,
                }
            }
            "SURFACE_OF_REVOLUTION" => {
                let [profile, placement] = entity.last()?;
                let frame = self.placement(placement)?;
                Surface::Revolved {
                    profile: inner.curve(profile)?,
                    origin: frame.translation,
                    axis: frame.z_axis,
                    angles: [0.0, TAU],
                }
            }
            "OFFSET_SURFACE" => {
                return self.offset(&entity, inner.surface(entity.first::<2>()?[1])?);
            }
            "RECTANGULAR_TRIMMED_SURFACE" => return Ok(inner.rectangle(&entity)?.0),
            "CURVE_BOUNDED_SURFACE" => return inner.surface(entity.first::<2>()?[1]),
            _ => return Err(entity.unread("a surface")),
        };
        Ok(Sided {
            surface,
            is_flipped: false,
        })
    }
}
