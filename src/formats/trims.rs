//! Trim loops that a file gives in the parameters of a surface.

use crate::geometry::{Axis, Chain, Path, Support, Surface, fit, lerp};

use crate::topology::trimmed::Stroke;
use glam::{DAffine3, DVec2};

/// A trim within this share of the domain's width of its border is that border, as a file with
/// five or six digits writes it.
const ON_BORDER: f64 = 1e-4;

/// Whether a loop only runs round the border of a B-spline. `to_uv` takes its points to `(u, v)`.
pub fn traces_border(surface: &Surface, curves: &[Chain], to_uv: &DAffine3) -> bool {
    let Surface::Ready(support @ Support::Spline(_)) = surface else {
        return false;
    };
    let [low, high] =
        [0, 1].map(|end| DVec2::from(Axis::BOTH.map(|axis| support.domain(axis)[end])));
    let pieces: Vec<_> = curves.iter().flat_map(Chain::pieces).collect();
    let points = pieces.iter().flat_map(|piece| piece.positions());
    let in_square: Vec<_> = points
        .map(|point| (to_uv.transform_point3(point).truncate() - low) / (high - low))
        .collect();
    let sides = in_square.iter().zip(in_square.iter().cycle().skip(1));
    let area: f64 = sides.map(|(from, to)| from.perp_dot(*to) / 2.0).sum();
    let is_on_border = |point: &DVec2| ((*point - 0.5).abs().max_element() - 0.5).abs() < ON_BORDER;
    (area.abs() - 1.0).abs() < ON_BORDER && in_square.iter().all(is_on_border)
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
        let path = Path::new(fit::curve(
            |t| placement.transform_point3(surface.at(uv(t).into())),
            &curve.breaks(),
        ));
        path.map(|path| Stroke::all_of(path, Some(uv(lerp(curve.domain(), 0.5)))))
    };
    curves.iter().filter_map(strokes).flatten().collect()
}
