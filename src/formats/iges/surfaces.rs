//! Reads the surfaces of an IGES file.

use super::curves::{MOST_NESTED, breaks, from_powers, spline, transform, whole_curve};
use super::records::{Entity, File, Parameters, SURFACE};
use crate::formats::text::fault::Fault;
use crate::geometry::{
    Analytic, Axis, BSpline, BezierSurface, Form, Locus, Rails, Support, Surface, WHOLE, frame,
};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::f64::consts::TAU;

/// A surface as its entity gives it.
#[derive(Clone)]
pub struct Placed {
    pub surface: Surface,
    /// From the surface's coordinates to those of what uses it.
    pub placement: DAffine3,
    /// From the parameters that the file gives on it to its own, if those are known.
    pub to_uv: Option<DAffine3>,
    /// Whether the file has its normal the other way.
    pub is_flipped: bool,
}

/// Whether entities of a kind are surfaces.
pub fn is_surface(kind: usize) -> bool {
    matches!(
        kind,
        108 | 114 | 118 | 120 | 122 | SURFACE | 140 | 190..=198
    )
}

/// Entity 114.
fn bicubics(p: &mut Parameters) -> Result<BSpline, Fault> {
    p.array::<2>()?;
    let [m, n] = [p.whole()?, p.whole()?];
    let breaks = [breaks(p, m)?, breaks(p, n)?];
    let mut columns = Vec::new();
    for &[u_from, u_to] in breaks[0].array_windows() {
        // Each column ends with a patch of numbers that mean nothing.
        if !columns.is_empty() {
            p.array::<48>()?;
        }
        let span = |&[v_from, v_to]: &[f64; 2]| {
            let terms = p.array::<48>()?;
            let term = |k: usize| DVec3::new(terms[k], terms[16 + k], terms[32 + k]);
            let rows = [0, 1, 2, 3]
                .map(|j| from_powers([0, 1, 2, 3].map(|i| term(4 * j + i)), u_to - u_from));
            let points = (0..4).flat_map(|i| from_powers(rows.map(|row| row[i]), v_to - v_from));
            Ok(BezierSurface {
                degrees: [3, 3],
                origin: DVec3::ZERO,
                points: points.map(|point| point.extend(1.0)).collect(),
            })
        };
        columns.push(
            breaks[1]
                .array_windows()
                .map(span)
                .collect::<Result<Vec<_>, Fault>>()?,
        );
    }
    let spans: Vec<_> = (0..n)
        .flat_map(|j| columns.iter().map(move |column| column[j].clone()))
        .collect();
    BSpline::of_spans(&breaks, &spans).map_err(|error| p.fault(error))
}

/// The point (116) or the direction (123) that the next parameter leads to.
fn vector(file: &File, p: &mut Parameters) -> Result<DVec3, Fault> {
    vector_of(file, file.follow(p.whole()?, true)?)
}

fn vector_of(file: &File, entity: &Entity) -> Result<DVec3, Fault> {
    let own = DVec3::from(file.parameters(entity)?.array()?);
    let placement = transform(file, entity)?;
    Ok(if entity.kind == 123 {
        placement.transform_vector3(own)
    } else {
        placement.transform_point3(own)
    })
}

/// Entity 118, of which one rail may be a point. Form 0 pairs the rails' points by length.
fn rails(file: &File, entity: &Entity, p: &mut Parameters, depth: usize) -> Result<Rails, Fault> {
    let pointers = [p.whole()?, p.whole()?];
    let [is_crossed, _] = p.array()?;
    let rail = |own: usize| {
        let point = file.entity(pointers[own]).filter(|point| point.kind == 116);
        let Some(point) = point else {
            return whole_curve(file, pointers[own], depth + 1, true);
        };
        let collapse = DAffine3::from_mat3_translation(DMat3::ZERO, vector_of(file, point)?);
        Ok(whole_curve(file, pointers[1 - own], depth + 1, true)?.transformed(&collapse))
    };
    let second = if is_crossed == 1.0 {
        rail(1)?.reversed()
    } else {
        rail(1)?
    };
    Ok(Rails::new([rail(0)?, second], entity.form == 0))
}

/// Entities 108 and 190 to 198.
fn analytic(file: &File, entity: &Entity, p: &mut Parameters) -> Result<Option<Analytic>, Fault> {
    if entity.kind == 108 {
        let [a, b, c, d] = p.array()?;
        let normal = DVec3::new(a, b, c);
        let frame = frame(normal * d / normal.length_squared(), normal, DVec3::X);
        return Ok(frame.and_then(|frame| Analytic::new(frame, Form::Plane)));
    }
    let has_directions = entity.form == 1;
    let origin = vector(file, p)?;
    let (axis, form) = match entity.kind {
        190 => (vector(file, p)?, Form::Plane),
        192 => (
            vector(file, p)?,
            Form::Cone {
                radius: p.number()?,
                slope: 0.0,
            },
        ),
        194 => (
            vector(file, p)?,
            Form::Cone {
                radius: p.number()?,
                slope: p.number()?.to_radians().tan(),
            },
        ),
        196 => {
            let form = Form::Torus {
                major: 0.0,
                minor: p.number()?,
            };
            (
                if has_directions {
                    vector(file, p)?
                } else {
                    DVec3::Z
                },
                form,
            )
        }
        _ => (
            vector(file, p)?,
            Form::Torus {
                major: p.number()?,
                minor: p.number()?,
            },
        ),
    };
    let towards = if has_directions {
        vector(file, p)?
    } else {
        DVec3::X
    };
    Ok(frame(origin, axis, towards).and_then(|frame| Analytic::new(frame, form)))
}

/// The surface that a pointer leads to. Its parameters are left at whatever follows its own.
pub fn surface(file: &File, pointer: usize, depth: usize) -> Result<(Placed, Parameters), Fault> {
    let entity = file.follow(pointer, depth < MOST_NESTED)?;
    let mut p = file.parameters(entity)?;
    let mut placement = transform(file, entity)?;
    let mut to_uv = Some(DAffine3::IDENTITY);
    let mut is_flipped = false;
    let curve = |p: &mut Parameters| whole_curve(file, p.whole()?, depth + 1, true);
    let surface = match entity.kind {
        SURFACE => Surface::Ready(Support::of_spline(spline(&mut p, 2)?)),
        114 => Surface::Ready(Support::of_spline(bicubics(&mut p)?)),
        118 => Surface::Ruled(rails(file, entity, &mut p, depth)?),
        120 => {
            let [origin, tip] = curve(&mut p)?.ends();
            let profile = Locus::Bounded(curve(&mut p)?);
            let [from, to] = p.array()?;
            // The file has the angle second.
            (to_uv, is_flipped) = (
                Some(DAffine3::from_mat3(DMat3::from_cols(
                    DVec3::Y,
                    DVec3::X,
                    DVec3::Z,
                ))),
                true,
            );
            // An end that is not past the start is a turn further on.
            let sweep = if to > from {
                (to - from).min(TAU)
            } else {
                TAU - (from - to) % TAU
            };
            Surface::Revolved {
                profile,
                origin,
                axis: (tip - origin).normalize(),
                angles: [from, from + sweep],
            }
        }
        122 => {
            let profile = curve(&mut p)?;
            let [low, high] = profile.domain();
            to_uv = Some(
                DAffine3::from_translation(low * DVec3::X)
                    * DAffine3::from_scale(DVec3::new(high - low, 1.0, 1.0)),
            );
            let step = DVec3::from(p.array()?) - profile.ends()[0];
            Surface::Extruded {
                profile: Locus::Bounded(profile),
                step,
                extent: Some(WHOLE),
            }
        }
        140 => {
            let [x, y, z, distance] = p.array()?;
            let (base, _) = surface(file, p.whole()?, depth + 1)?;
            let side = side_of(&base, DVec3::new(x, y, z));
            (placement, to_uv, is_flipped) =
                (placement * base.placement, base.to_uv, base.is_flipped);
            Surface::Offset {
                base: Box::new(base.surface),
                distance: side * distance,
            }
        }
        108 | 190..=198 => {
            let analytic = analytic(file, entity, &mut p)?
                .ok_or_else(|| entity.fault("these numbers make no surface"))?;
            let degree = 1f64.to_radians();
            to_uv = match entity.kind {
                190 => to_uv,
                192 | 194 => Some(DAffine3::from_scale(DVec3::new(degree, 1.0, 1.0))),
                196 => Some(DAffine3::from_scale(DVec3::splat(degree))),
                // The file has the angle round the tube first, and the other clockwise.
                198 => Some(DAffine3::from_mat3(DMat3::from_cols(
                    degree * DVec3::Y,
                    -degree * DVec3::X,
                    DVec3::Z,
                ))),
                _ => None,
            };
            Surface::Ready(Support::Analytic(analytic))
        }
        kind => return Err(entity.fault(format!("entity {kind} is not read as a surface"))),
    };
    Ok((
        Placed {
            surface,
            placement,
            to_uv,
            is_flipped,
        },
        p,
    ))
}

/// +1 if a direction is on the side of a surface's own normal in the middle of its domain, or −1.
fn side_of(base: &Placed, direction: DVec3) -> f64 {
    let normal = base.surface.support(&[]).map(|support| {
        let middle = Axis::each(|axis| support.domain(axis)).map(|[low, high]| (low + high) / 2.0);
        let at = support.derivatives(
            middle.map(|t| if t.is_finite() { t } else { 0.0 }).into(),
            DVec2::ZERO,
        );
        base.placement.transform_vector3(at.u.cross(at.v))
    });
    match normal.map_or(0.0, |normal| normal.dot(direction)) {
        agreement if agreement < 0.0 || (agreement == 0.0 && base.is_flipped) => -1.0,
        _ => 1.0,
    }
}
