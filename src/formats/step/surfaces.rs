//! Reads STEP's surfaces.

use super::geometry::{Geometry, in_basis};
use super::syntax::{Entity, Value};
use crate::formats::text::fault::Fault;
use crate::geometry::{Analytic, Axis, Form, Interval, Support, Surface, rising};
use glam::{DAffine2, DVec2, DVec3};
use std::f64::consts::{PI, TAU};

/// A surface as its entity gives it.
#[derive(Clone)]
pub struct Sided {
    pub surface: Surface,
    /// Whether the file has its normal the other way.
    pub is_flipped: bool,
    /// From the file's parameters, before any trims, to the surface's own.
    to_uv: DAffine2,
    /// What the file has trimmed each of those to. See [`in_basis`].
    trims: [Option<Interval>; 2],
}

impl Sided {
    /// Under its own parameters and normal.
    pub fn new(surface: Surface) -> Self {
        Self {
            surface,
            is_flipped: false,
            to_uv: DAffine2::IDENTITY,
            trims: [None; 2],
        }
    }

    fn in_basis(&self, axis: Axis, stretch: Interval) -> Interval {
        self.trims[axis].map_or(stretch, |trims| in_basis(stretch, trims))
    }

    /// The point at parameters that the file gives.
    pub fn at(&self, uv: DVec2) -> DVec3 {
        let counted = |axis: Axis| self.in_basis(axis, [0.0, uv[axis as usize]])[1];
        self.surface.at(self
            .to_uv
            .transform_point2(Axis::each(counted).into())
            .into())
    }

    /// Its sheets where it stands for a face by itself, with the ends that it has.
    pub fn sheets(&self) -> Vec<Support> {
        let [Some(us), Some(vs)] = self.trims else {
            return self.surface.sheets(&[]);
        };
        let [a, b] = [0, 1].map(|end| self.to_uv.transform_point2(DVec2::new(us[end], vs[end])));
        self.surface
            .bounded([rising([a.x, b.x]), rising([a.y, b.y])])
    }
}

impl Geometry<'_> {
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

    fn analytic(&self, entity: &Entity, form: Form, is_flipped: bool) -> Result<Sided, Fault> {
        let analytic = Analytic::new(self.placement(entity.first::<2>()?[1])?, form)
            .ok_or_else(|| entity.fault(format!("the radii of #{} make no surface", entity.id)))?;
        let unit = |axis| {
            if analytic.is_angle(axis) {
                self.angle
            } else {
                self.length
            }
        };
        let mut to_uv = DAffine2::from_scale(Axis::each(unit).into());
        if entity
            .first::<5>()
            .is_ok_and(|[.., is_outer]| !is_outer.is_true())
        {
            // The file's lemon is the part of its tube that lies across the axis.
            let across = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::splat(PI));
            to_uv = across * to_uv;
        }
        let surface = Surface::Ready(Support::Analytic(analytic));
        Ok(Sided {
            is_flipped,
            to_uv,
            ..Sided::new(surface)
        })
    }

    /// A rectangular trimmed surface.
    fn rectangle(&self, entity: &Entity) -> Result<Sided, Fault> {
        let [basis, u1, u2, v1, v2, u_sense, v_sense] = entity.last()?;
        let mut sided = self.surface(basis)?;
        for (axis, from, to, sense) in [(Axis::U, u1, u2, u_sense), (Axis::V, v1, v2, v_sense)] {
            let [from, to] = sided.in_basis(axis, [from.number()?, to.number()?]);
            let sign = if sense.is_true() { 1.0 } else { -1.0 };
            // Against its sense, it passes the start of a closed surface.
            let period = match &sided.surface {
                Surface::Ready(support) => support.period(axis),
                _ => None,
            };
            let unit = sided.to_uv.matrix2.col(axis as usize).length();
            let turn = sign * period.unwrap_or(TAU) / unit;
            let is_plain = sign * (to - from) > 0.0 || sided.trims[axis].is_some();
            sided.trims[axis] = Some([from, if is_plain { to } else { to + turn }]);
            sided.is_flipped ^= !sense.is_true();
        }
        Ok(sided)
    }

    fn offset(&self, entity: &Entity) -> Result<Sided, Fault> {
        let [_, base, distance] = entity.first()?;
        let base = self.surface(base)?;
        let distance = self.distance(distance)? * if base.is_flipped { -1.0 } else { 1.0 };
        Ok(Sided {
            surface: Surface::Offset {
                base: Box::new(base.surface),
                distance,
            },
            ..base
        })
    }

    fn extrusion(&self, entity: &Entity) -> Result<Sided, Fault> {
        let [profile, step] = entity.last()?;
        let ((profile, trims), step) = (self.profile(profile)?, self.vector(step)?);
        Ok(Sided {
            to_uv: DAffine2::from_scale(DVec2::new(self.unit_of(&profile), 1.0)),
            trims: [trims, None],
            ..Sided::new(Surface::Extruded {
                profile,
                step,
                extent: None,
            })
        })
    }

    fn revolution(&self, entity: &Entity) -> Result<Sided, Fault> {
        let [profile, placement] = entity.last()?;
        let ((profile, trims), frame) = (self.profile(profile)?, self.placement(placement)?);
        Ok(Sided {
            to_uv: DAffine2::from_scale(DVec2::new(self.angle, self.unit_of(&profile))),
            trims: [None, trims],
            ..Sided::new(Surface::Revolved {
                profile,
                origin: frame.translation,
                axis: frame.z_axis,
                angles: [0.0, TAU],
            })
        })
    }

    /// Any surface.
    pub fn surface(&self, reference: Value) -> Result<Sided, Fault> {
        let (entity, inner) = self.within(reference)?;
        if let Some((form, is_flipped)) = self.form(&entity)? {
            return self.analytic(&entity, form, is_flipped);
        }
        match entity.kind_among(&["B_SPLINE_SURFACE"]) {
            "B_SPLINE_SURFACE"
            | "B_SPLINE_SURFACE_WITH_KNOTS"
            | "UNIFORM_SURFACE"
            | "QUASI_UNIFORM_SURFACE"
            | "BEZIER_SURFACE" => {
                let support = Support::of_spline(self.spline_surface(&entity)?);
                Ok(Sided::new(Surface::Ready(support)))
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => inner.extrusion(&entity),
            "SURFACE_OF_REVOLUTION" => inner.revolution(&entity),
            "OFFSET_SURFACE" => inner.offset(&entity),
            "RECTANGULAR_TRIMMED_SURFACE" => inner.rectangle(&entity),
            "CURVE_BOUNDED_SURFACE" => inner.surface(entity.first::<2>()?[1]),
            _ => Err(entity.unread("a surface")),
        }
    }
}
