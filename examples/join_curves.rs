//! Continues an exact quarter circle with a Bézier-like curve, at G2, and reads back the answer.

use seamline::{Continuity, Curve, Error, Family, Join, Scene, Side};

fn main() -> Result<(), Error> {
    let corner = [[2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]];
    let rough = [
        [0.0, 2.0, 0.0],
        [-1.0, 2.3, 0.0],
        [-2.0, 1.0, 0.0],
        [-4.0, 1.0, 0.0],
    ];

    let mut scene = Scene::new();
    let arc = scene.add_curve("arc", Curve::new(Family::GtBezier, &corner)?)?;
    let tail = Curve::new(Family::BezierLike, &rough)?.with_shape(&[0.5])?;
    let tail = scene.add_curve("tail", tail)?;
    scene.add_seam(Join::new(
        (arc, Side::END),
        (tail, Side::START),
        Continuity::G2,
    ))?;

    let model = scene.stitch()?;
    let stitched = model.curve(tail)?;
    for (before, after) in rough.iter().zip(stitched.points()) {
        println!("{before:.3?} -> {after:.3?}");
    }
    println!(
        "curvature of the arc:  {:.6?}",
        model.curve(arc)?.point(1.0)?.curvature
    );
    println!(
        "curvature of the tail: {:.6?}",
        stitched.point(0.0)?.curvature
    );
    Ok(())
}
