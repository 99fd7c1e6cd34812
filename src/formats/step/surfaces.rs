//! Reads STEP's surfaces.

use super::geometry::Geometry;
use super::syntax::{Entity, Value};
use crate::formats::text::fault::Fault;
use crate::geometry::{Analytic, Axis, Form, Interval, Support, Surface};
use glam::DVec2;
use std::f64::consts::TAU;

/// A surface, and whether the file has its normal the other way.
#[derive(Clone)]
pub struct Sided {
    pub surface: Surface,
    pub is_flipped: bool,
}

impl Geometry<'_> {
    /// What takes the parameters that the file gives on a surface to the surface's own.
    pub fn parameter_units(&self, surface: &Surface) -> DVec2 {
        match surface {
            Surface::Offset { base, .. } => self.parameter_units(base),
            Surface::Ready(Support::Analytic(own)) => Axis::each(|axis| {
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
