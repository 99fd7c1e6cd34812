//! Trim loops that a file gives in the parameters of a surface.

use crate::geometry::{Axis, Bounds, Chain, Path, Side, Support, Surface, fitting, lerp};

use crate::style::Origin;
use crate::topology::brep::{Draft, DraftCoedge, Stroke, Trust, chained};
use glam::{DAffine3, DVec2, DVec3};

/// A trim within this share of the domain's width of its border is that border, as a file with
/// five or six digits writes it.
const ON_BORDER: f64 = 1e-4;
/// Ends that are this share of a loop's size apart in space are as far as any two in the parameters.
const TIE: f64 = 1e-3;

/// Whether a loop only runs round the border of a B-spline. `to_uv` takes its points to `(u, v)`.
pub fn traces_border(surface: &Surface, curves: &[Chain], to_uv: &DAffine3) -> bool {
    let Surface::Ready(support @ Support::Spline(_)) = surface else {
        return false;
    };
    let [low, high] = [0, 1].map(|end| DVec2::from(Axis::each(|axis| support.domain(axis)[end])));
    let in_square = |point| (to_uv.transform_point3(point).truncate() - low) / (high - low);
    let pieces: Vec<Vec<DVec2>> = curves
        .iter()
        .flat_map(Chain::pieces)
        .map(|piece| piece.positions().map(in_square).collect())
        .collect();
    // A circle's control points are all on the border too, but no piece's are on one side.
    let is_on_side = |piece: &Vec<DVec2>| {
        let is_on = |side: Side| {
            piece
                .iter()
                .all(|point| (point[side.across() as usize] - side.level()).abs() < ON_BORDER)
        };
        Side::ALL.into_iter().any(is_on)
    };
    let corners = pieces.concat();
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let area: f64 = sides.map(|(from, to)| from.perp_dot(*to) / 2.0).sum();
    (area.abs() - 1.0).abs() < ON_BORDER && pieces.iter().all(is_on_side)
}

/// The curves of a loop in space, in the order and directions that its curves in the parameters
/// tell. Space cannot tell those where the loop passes a point twice, as at a seam. `flat` gives
/// the parameters at a share of each, and `at` the point at some parameters.
pub fn directed(
    paths: Vec<Path>,
    flat: impl Fn(usize, f64) -> DVec2,
    at: impl Fn(DVec2) -> DVec3,
) -> Vec<Stroke> {
    let along = |k: usize, path: Path| {
        let [early, late] = [0.3, 0.7].map(|share| path.closest(at(flat(k, share))).t);
        if early > late { path.reversed() } else { path }
    };
    let paths: Vec<_> = paths
        .into_iter()
        .enumerate()
        .map(|(k, path)| along(k, path))
        .collect();
    let ends: Vec<_> = (0..paths.len())
        .map(|k| [0, 1].map(|end| (paths[k].ends()[end], flat(k, end as f64).extend(0.0))))
        .collect();
    let size = Bounds::of(paths.iter().flat_map(Path::control_points)).diagonal();
    let width = Bounds::of(ends.iter().flatten().map(|&(_, uv)| uv))
        .diagonal()
        .max(f64::MIN_POSITIVE);
    let order = chained(&ends, 0.0, |(a, a_uv), (b, b_uv)| {
        a.distance(b) + TIE * size * a_uv.distance(b_uv) / width
    });
    let stroke = |(k, keeps): (usize, bool)| {
        Stroke::all_of(
            if keeps {
                paths[k].clone()
            } else {
                paths[k].clone().reversed()
            },
            Some(flat(k, 0.5)),
        )
    };
    order.into_iter().flat_map(stroke).collect()
}

/// The curves in space that a loop draws on a surface, which is then moved by `placement`.
pub fn traced(
    surface: &Surface,
    curves: &[Chain],
    to_uv: &DAffine3,
    placement: &DAffine3,
) -> Vec<Stroke> {
    let strokes = |curve: &Chain| {
        let uv = |t: f64| to_uv.transform_point3(curve.at(t)).truncate();
        let at = |t| placement.transform_point3(surface.at(uv(t).into()));
        let path = Chain::fitted(at, &curve.breaks()).into_path();
        path.map(|path| Stroke::all_of(path, Some(uv(lerp(curve.domain(), 0.5)))))
    };
    curves.iter().filter_map(strokes).flatten().collect()
}

/// Each sheet of a surface that is whole but for some holes, with its border and the holes in it.
pub fn with_holes(
    draft: &mut Draft,
    sheets: Vec<Support>,
    holes: Vec<Vec<DraftCoedge>>,
) -> Vec<(Support, Vec<Vec<DraftCoedge>>, Trust)> {
    let mut own = vec![Vec::new(); sheets.len()];
    for hole in holes {
        if let Some(sheet) = fitting(&sheets, &draft.paths_of(&hole)) {
            own[sheet].push(hole);
        }
    }
    let face = |(support, holes): (Support, Vec<_>)| {
        let border = draft.border_of(&support);
        let trust = match (&border, &holes[..]) {
            (_, []) => Trust::Directions,
            (None, _) => Trust::Holes,
            (Some(_), _) => Trust::None,
        };
        (support, border.into_iter().chain(holes).collect(), trust)
    };
    sheets.into_iter().zip(own).map(face).collect()
}

/// How a file defines a surface, if that is kept for the next program.
pub fn origin_of(surface: &Surface) -> Option<Origin> {
    match surface {
        Surface::Extruded { .. } => Some(Origin::Extruded),
        Surface::Revolved { .. } => Some(Origin::Revolved),
        _ => None,
    }
}
