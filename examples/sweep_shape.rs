//! Sweeps a shape parameter of one Q-Bézier patch, while a second is kept G2 to it.
//!
//! `cargo run --release --example sweep_shape > sweep.csv` gives a table to plot.

use seamline::{Axis, Continuity, Error, Family, Join, Patch, Scene, Side};

/// A net of 5 × 4 points over a unit square that starts at `x`, arched both ways.
fn arch(x: f64) -> Vec<Vec<[f64; 3]>> {
    let point = |i: u8, j: u8| {
        let x = x + f64::from(i) / 4.0;
        let y = f64::from(j) / 3.0;
        [x, y, 0.3 * x * (2.0 - x) + y * (1.0 - y)]
    };
    (0..5)
        .map(|i| (0..4).map(|j| point(i, j)).collect())
        .collect()
}

fn main() -> Result<(), Error> {
    let mut scene = Scene::new();
    let front = scene.add_patch("front", Patch::new(Family::QBezier, &arch(0.0))?)?;
    let back = scene.add_patch("back", Patch::new(Family::QBezier, &arch(1.0))?)?;
    scene.add_seam(Join::new(
        (front, Side::U1),
        (back, Side::U0),
        Continuity::G2,
    ))?;

    println!("lambda,height,mean_curvature,crease_degrees");
    for step in -8..=4 {
        let lambda = f64::from(step) / 4.0;
        // v runs along the seam, which ties the other patch's parameters to these.
        scene.set_shape(front, Axis::V, &[lambda, 0.0, lambda])?;
        let model = scene.stitch()?;
        let middle = model.patch(back)?.point(0.5, 0.5)?;
        let [_, _, height] = middle.position;
        let mean = middle
            .curvature
            .map_or(f64::NAN, |curvature| curvature.mean);
        let crease = model.seams()[0].angle.unwrap_or(f64::NAN);
        println!("{lambda},{height:.6},{mean:.6},{crease:.1e}");
    }
    Ok(())
}
