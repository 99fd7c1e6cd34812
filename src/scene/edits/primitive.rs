//! The shapes that a model starts from, and curves by their control points.

use super::build::revise;
use super::cage::add_cage;
use super::merge::shift_clear;
use super::points::ControlPoint;
use super::reshape::Notes;
use crate::basis::{Basis, Family};
use crate::cage::Cage;
use crate::geometry::{BSpline, Knots, Patch, PatchError, steps};
use crate::scene::contents::Scene;
use crate::scene::entities::exact::revolve;
use crate::scene::entities::item::Item;
use crate::scene::entities::recipe::Terms;
use crate::scene::entities::units::Direction;
use crate::scene::rejection::Rejection;
use crate::stitch::Element;
use crate::topology::Patches;
use glam::{DMat3, DVec2, DVec3};
use std::collections::BTreeSet;

/// The faces of a box cage along its width, depth and height. An even number across leaves a ring
/// of edges for a mirror to cut along.
const CELLS: [usize; 3] = [2, 2, 1];
/// The radius of a torus's tube, as a share of its whole.
const TUBE: f64 = 0.25;
/// The degree of a B-spline through clicks.
const CUBIC: usize = 3;

/// A shape to start from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Patch,
    /// With flat faces, to be shaped and then smoothed.
    Cage,
    Sphere,
    Cylinder,
    Torus,
}

fn flat_patch() -> Result<Vec<Patch>, PatchError> {
    let thirds = || steps(3).map(|t| 2.0 * t - 1.0);
    let points = thirds().flat_map(|x| thirds().map(move |y| DVec3::new(x, y, 0.0)));
    let basis = Basis::plain(Family::QBezier, 3)?;
    Ok(vec![Patch::new(basis.clone(), basis, points.collect())?])
}

/// It is as wide and as deep as the others, and half as high, and stands on the ground.
fn box_cage() -> Cage {
    let mut faces = Vec::new();
    for normal in 0..3 {
        for level in [0, CELLS[normal]] {
            let [u, v] = [1, 2].map(|step| (normal + step) % 3);
            for (i, j) in (0..CELLS[u]).flat_map(|i| (0..CELLS[v]).map(move |j| (i, j))) {
                faces.push(
                    [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|[i, j]| {
                        let mut point = DVec3::ZERO;
                        [point[normal], point[u], point[v]] = [level, i, j].map(|k| k as f64);
                        point - DVec3::new(1.0, 1.0, 0.0)
                    }),
                );
            }
        }
    }
    Cage::of_loose(faces)
}

/// A profile, as (radius, height), turned round z. Two points make a line, and three a quarter
/// circle.
fn turned(profile: &[Vec<DVec2>]) -> Result<Vec<Patch>, PatchError> {
    let mut patches = Vec::new();
    for piece in profile {
        let family = if piece.len() == 2 {
            Family::Bezier
        } else {
            Family::GtBezier
        };
        let points = piece.iter().map(|point| DVec3::new(point.x, 0.0, point.y));
        let curve = Patch::curve(Basis::plain(family, piece.len() - 1)?, points.collect())?;
        patches.extend(revolve(&curve, DVec3::Z)?);
    }
    Ok(patches)
}

/// Some quarters of a circle, anticlockwise from its lowest point.
fn quarters(count: usize, centre: DVec2, radius: f64) -> Vec<Vec<DVec2>> {
    let compass = [DVec2::NEG_Y, DVec2::X, DVec2::Y, DVec2::NEG_X];
    let quarter = |k: usize| {
        let [from, to] = [compass[k], compass[(k + 1) % 4]];
        Vec::from([from, from + to, to].map(|point| centre + radius * point))
    };
    (0..count).map(quarter).collect()
}

impl Primitive {
    /// What its patches are named after.
    fn name(self) -> &'static str {
        ["patch", "box", "sphere", "cylinder", "torus"][self as usize]
    }

    /// With a radius of 1, and z up. A cage makes its own.
    fn patches(self) -> Result<Vec<Patch>, PatchError> {
        match self {
            Self::Patch => flat_patch(),
            Self::Cage => Ok(Vec::new()),
            Self::Sphere => turned(&quarters(2, DVec2::ZERO, 1.0)),
            Self::Torus => turned(&quarters(4, DVec2::X * (1.0 - TUBE), TUBE)),
            Self::Cylinder => {
                let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.0, 2.0]].map(DVec2::from);
                turned(&Vec::from_iter(corners.windows(2).map(Vec::from)))
            }
        }
    }
}

/// Adds a shape of a radius, upright: round the origin, or else beside all that is there.
pub fn add_primitive(
    scene: &mut Scene,
    primitive: Primitive,
    radius: f64,
) -> Result<(), Rejection> {
    let up = scene.up.unwrap_or(Direction::Z).vector();
    let across = if up == DVec3::X { DVec3::Y } else { DVec3::X };
    let frame = DMat3::from_cols(across, up.cross(across), up) * radius;
    let patches = primitive.patches().map_err(Rejection::of_patch)?;
    let (stem, is_one) = (scene.free_name(primitive.name()), patches.len() == 1);
    let mut part = Scene::default();
    for (k, mut patch) in patches.into_iter().enumerate() {
        // Adding zero turns −0 into 0.
        patch
            .points_mut()
            .iter_mut()
            .for_each(|point| *point = frame * *point + 0.0);
        let name = if is_one {
            stem.clone()
        } else {
            format!("{stem}-{}", k + 1)
        };
        part.add(Element::new(name, patch))?;
    }
    if primitive == Primitive::Cage {
        let mut cage = box_cage();
        cage.vertices
            .iter_mut()
            .for_each(|point| *point = frame * *point + 0.0);
        add_cage(&mut part, &stem, cage, false)?;
    }
    let shift = shift_clear(scene, part.bounds(), Direction::X);
    scene
        .copy_from(&part, &Vec::from_iter(part.editable_items()), shift, "")
        .map(drop)
}

/// Adds the curve with some control points: one of a family, or with none a cubic B-spline.
pub fn add_drawn(
    scene: &mut Scene,
    points: &[DVec3],
    family: Option<Family>,
) -> Result<(), Rejection> {
    if points.iter().all(|&point| point == points[0]) {
        return Err(Rejection::new(
            "a curve needs two points or more",
            "click in several places",
        ));
    }
    let name = scene.free_name("curve");
    let degree = points.len() - 1;
    if family.is_some() || degree <= CUBIC {
        let family = family.filter(|family| degree >= family.min_degree());
        let basis = Basis::plain(family.unwrap_or(Family::Bezier), degree);
        let curve = basis
            .map_err(PatchError::from)
            .and_then(|basis| Patch::curve(basis, points.into()));
        return scene
            .add(Element::new(name, curve.map_err(Rejection::of_patch)?))
            .map(drop);
    }
    scene
        .add_b_spline(
            name,
            even_spline(CUBIC, points.into(), vec![1.0; points.len()])?,
        )
        .map(drop)
}

/// The B-spline curve of some points and weights, with even knots.
fn even_spline(degree: usize, points: Vec<DVec3>, weights: Vec<f64>) -> Result<BSpline, Rejection> {
    let unfit = |error: &dyn std::error::Error| Rejection::new(error, "draw it again");
    let last = points.len() - degree;
    let knots = (0..=points.len() + degree).map(|k| k.saturating_sub(degree).min(last) as f64);
    let knots = Knots::new(degree, knots.collect(), None).map_err(|error| unfit(&error))?;
    BSpline::new([knots, Knots::bezier(0)], points, weights).map_err(|error| unfit(&error))
}

/// Gives a curve only those of its points that have some indices.
fn keep_points(scene: &mut Scene, item: Item, kept: &[usize]) -> Result<Notes, Rejection> {
    let points = Vec::from_iter(kept.iter().map(|&k| scene.control_points(item)[k]));
    if let Some((id, _)) = scene.handles(item) {
        let mut recipe = scene.generators[id].recipe.clone();
        if let Terms::Through { points: own, .. } = &mut recipe.terms {
            *own = points;
        }
        return revise(scene, id, recipe).map(|()| Notes::new());
    }
    if let Item::Element(id) = item {
        let (old, degree) = (scene.patch(id), points.len() - 1);
        let family = Some(old.families()[0]).filter(|family| degree >= family.min_degree());
        let basis =
            Basis::plain(family.unwrap_or(Family::Bezier), degree).map_err(PatchError::from);
        let mut curve = basis.and_then(|basis| Patch::curve(basis, points));
        if let Some(weights) = old.weights() {
            curve = curve
                .and_then(|curve| curve.with_weights(kept.iter().map(|&k| weights[k]).collect()));
        }
        return scene.replace(id, curve.map_err(Rejection::of_patch)?);
    }
    let spans = scene.elements_of(&item).to_vec();
    let old = scene.definition(item).filter(|_| {
        spans
            .iter()
            .all(|&span| scene.links[span].joins.is_empty() && scene.links[span].images.is_empty())
    });
    let old = old.ok_or_else(|| {
        Rejection::new(
            format!(
                "a seam or a mirror holds the spans of {}",
                scene.name_of(item)
            ),
            "remove that first",
        )
    })?;
    let weights = kept.iter().map(|&k| old.weights()[k]).collect();
    let readers = spans
        .iter()
        .flat_map(|&span| std::mem::take(&mut scene.links.edit(span).readers))
        .collect();
    scene.redefine(
        item,
        even_spline(old.degrees()[0].min(kept.len() - 1), points, weights)?,
    )?;
    scene.remake(readers).map(|()| Notes::new())
}

/// Takes some points out of their curves. What is made from those follows.
pub fn thin(scene: &mut Scene, points: &[ControlPoint]) -> Result<Notes, Rejection> {
    let mut notes = Notes::new();
    for item in BTreeSet::from_iter(points.iter().map(|point| point.item)) {
        scene.check_item(item)?;
        let all = 0..scene.control_points(item).len();
        let kept =
            Vec::from_iter(all.filter(|&index| !points.contains(&ControlPoint { item, index })));
        let (name, whole) = (
            scene.name_of(item),
            "to delete all of it, press Escape first",
        );
        if !scene.is_curve(item) {
            return Err(Rejection::new(
                format!("{name} is a face, whose net can lose no single point"),
                whole,
            ));
        } else if kept.len() < 2 {
            return Err(Rejection::new(
                format!("{name} needs two points at least"),
                whole,
            ));
        }
        notes.extend(keep_points(scene, item, &kept)?);
    }
    Ok(notes)
}
