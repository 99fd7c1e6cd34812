//! Samples and meshes a file of polynomial Bézier patches with Seamline, truck and curvo, in one
//! run.

#[path = "../timing.rs"]
mod timing;

use curvo::prelude::{
    AdaptiveTessellationOptions, NurbsSurface3D, SurfaceTessellation3D, Tessellation as _,
};
use seamline::Density;
use seamline::internals::*;
use std::hint::black_box;
use timing::{fastest, on_threads};
use truck_geometry::prelude::*;
use truck_polymesh::StructuredMesh;

const SIDE: usize = 64;
/// A peer that passes this many triangles is not asked for more.
const GIVE_UP: usize = 400_000;

type Truck = BSplineSurface<Point3>;
/// A patch's triangles: each corner's position and (u, v).
type Triangles = Vec<[([f64; 3], [f64; 2]); 3]>;

fn rows<T>(patch: &Patch, point: fn([f64; 3]) -> T) -> Vec<Vec<T>> {
    patch
        .points()
        .chunks(patch.columns())
        .map(|row| row.iter().map(|p| point(p.to_array())).collect())
        .collect()
}

fn to_truck(patch: &Patch) -> Truck {
    Truck::new(
        patch.degrees().map(KnotVec::bezier_knot).into(),
        rows(patch, Point3::from),
    )
}

fn to_curvo(patch: &Patch) -> NurbsSurface3D<f64> {
    let ([m, n], knots) = (patch.degrees(), |degree: usize| {
        [vec![0.0; degree + 1], vec![1.0; degree + 1]].concat()
    });
    NurbsSurface3D::new(
        m,
        n,
        knots(m),
        knots(n),
        rows(patch, |[x, y, z]| nalgebra::Point4::new(x, y, z, 1.0)),
    )
}

/// Nanoseconds for a position and a unit normal. The tables are built within the time.
fn sample_ours(patches: &[Patch]) -> f64 {
    let mut samples = Samples::default();
    let all = || {
        let mut sampler = Sampler::new([(); 2].map(|()| steps(SIDE - 1).collect()));
        for patch in patches {
            sampler.sample(patch, 0..SIDE, &mut samples);
            black_box(&samples);
        }
    };
    1e9 * fastest(300, all).0 / (patches.len() * SIDE * SIDE) as f64
}

fn sampling(patches: &[Patch], trucks: &[Truck], curvos: &[NurbsSurface3D<f64>]) {
    let per_point = 1e9 / (patches.len() * SIDE * SIDE) as f64;
    let grid = || steps(SIDE - 1).flat_map(|u| steps(SIDE - 1).map(move |v| (u, v)));
    let by_truck = |s: &Truck| {
        grid()
            .map(|(u, v)| (s.subs(u, v), s.normal(u, v)))
            .collect::<Vec<_>>()
    };
    let truck = per_point
        * fastest(7, || {
            trucks.iter().for_each(|s| drop(black_box(by_truck(s))))
        })
        .0;
    let on_grid = fastest(7, || {
        curvos
            .iter()
            .for_each(|s| drop(black_box(s.regular_tessellate(SIDE - 1, SIDE - 1))))
    })
    .0;
    let by_point = |s: &NurbsSurface3D<f64>| {
        let mut evaluator = s.evaluator();
        grid()
            .map(|(u, v)| evaluator.rational_derivatives(u, v, 1))
            .map(|d| (d[0][0], d[1][0].cross(&d[0][1]).normalize()))
            .collect::<Vec<_>>()
    };
    let curvo = per_point
        * on_grid.min(
            fastest(7, || {
                curvos.iter().for_each(|s| drop(black_box(by_point(s))))
            })
            .0,
        );
    let ours = sample_ours(patches);
    println!(
        "Sampling, ns a point: Seamline {ours:.2}, truck {truck:.0}, curvo {curvo:.0}: {:.0}× the faster",
        truck.min(curvo) / ours
    );
    for family in [Family::QBezier, Family::BezierLike, Family::GtBezier] {
        let mut dice = Dice::new(1);
        let shaped = |patch: &Patch| {
            let [u, v] = patch
                .degrees()
                .map(|degree| dice.basis(family, degree, 0.5));
            Patch::new(u, v, patch.points().to_vec()).unwrap()
        };
        let cost = sample_ours(&patches.iter().map(shaped).collect::<Vec<_>>());
        println!(
            "  {family}, each patch with parameters of its own: {cost:.2}, {:.2}× Bézier",
            cost / ours
        );
    }
}

/// The largest distance from ten probes on each triangle to its patch, by truck's evaluation.
fn error(trucks: &[Truck], meshes: &[Triangles]) -> f64 {
    let probes = [
        [3, 3, 0],
        [0, 3, 3],
        [3, 0, 3],
        [2, 2, 2],
        [4, 1, 1],
        [1, 4, 1],
        [1, 1, 4],
        [1, 2, 3],
        [3, 1, 2],
        [2, 3, 1],
    ];
    let distance = |surface: &Truck, triangle: &[([f64; 3], [f64; 2]); 3], shares: [u8; 3]| {
        let blend = |part: &dyn Fn(usize) -> f64| {
            (0..3)
                .map(|k| part(k) * f64::from(shares[k]) / 6.0)
                .sum::<f64>()
        };
        let target = Point3::from([0, 1, 2].map(|axis| blend(&|k| triangle[k].0[axis])));
        let [mut u, mut v] = [0, 1].map(|axis| blend(&|k| triangle[k].1[axis]).clamp(1e-4, 0.9999));
        let mut least = f64::INFINITY;
        for _ in 0..8 {
            let offset = target - surface.subs(u, v);
            let su = surface.uder(u, v);
            let sv = surface.vder(u, v);
            if offset.magnitude() > 0.999 * least {
                break;
            }
            least = offset.magnitude();
            let e = su.dot(su) + 1e-12;
            let f = su.dot(sv);
            let g = sv.dot(sv) + 1e-12;
            let a = offset.dot(su);
            let b = offset.dot(sv);
            [u, v] = [
                u + (a * g - b * f) / (e * g - f * f),
                v + (b * e - a * f) / (e * g - f * f),
            ]
            .map(|t| t.clamp(0.0, 1.0));
        }
        least
    };
    let of_patch = |(surface, mesh): (&Truck, &Triangles)| {
        mesh.iter()
            .flat_map(|t| probes.map(|shares| distance(surface, t, shares)))
            .fold(0.0, f64::max)
    };
    trucks.iter().zip(meshes).map(of_patch).fold(0.0, f64::max)
}

/// Tightens a peer's setting until its measured error is within `allowed`, and reports it at the
/// loosest such setting.
fn at_equal_error(
    name: &str,
    mut loose: f64,
    allowed: f64,
    trucks: &[Truck],
    mesh: impl Fn(f64) -> (f64, Vec<Triangles>),
) {
    let run = |setting: f64| {
        let (seconds, meshes) = mesh(setting);
        (
            meshes.iter().map(Vec::len).sum::<usize>(),
            seconds,
            error(trucks, &meshes),
        )
    };
    let mut tight = loose;
    let mut best = run(loose);
    for _ in 0..8 {
        if best.2 > allowed && best.0 < GIVE_UP {
            (loose, tight) = (tight, tight / 2.0);
            best = run(tight);
        }
    }
    for _ in 0..if best.2 <= allowed { 5 } else { 0 } {
        let middle = (tight * loose).sqrt();
        match run(middle) {
            tried if tried.2 <= allowed => (tight, best) = (middle, tried),
            _ => loose = middle,
        }
    }
    let (triangles, seconds, error) = best;
    let remark = if error > allowed {
        ", where the search gave up"
    } else {
        ""
    };
    println!(
        "  {name}: {triangles} triangles in {:.1} ms, error {error:.2e}{remark}",
        1e3 * seconds
    );
}

fn meshing(model: &Model, trucks: &[Truck], curvos: &[NurbsSurface3D<f64>]) {
    let tolerance = 1e-4 * model.tolerance.size;
    let [(one, mesh), (two, _)] = [1, 2].map(|threads| {
        on_threads(threads, || {
            fastest(50, || {
                model.tessellate(Density::Tolerance(tolerance)).unwrap()
            })
        })
    });
    let ours: Vec<Triangles> = (mesh.pieces.iter())
        .map(|piece| {
            piece
                .triangles
                .iter()
                .map(|t| {
                    t.map(|k| piece.vertices[k as usize])
                        .map(|v| (v.position.into(), v.uv.map(f64::from)))
                })
                .collect()
        })
        .collect();
    let allowed = error(trucks, &ours);
    println!("Meshing at a tolerance of {tolerance:.2e}:");
    println!(
        "  Seamline: {} triangles in {:.2} ms, error {allowed:.2e}; two threads are {:.2}× as fast",
        mesh.triangle_count(),
        1e3 * one,
        one / two
    );
    at_equal_error("truck", 4.0 * tolerance, allowed, trucks, |setting| {
        let (seconds, grids) = fastest(3, || {
            trucks
                .iter()
                .map(|s| StructuredMesh::from_surface(s, ((0.0, 1.0), (0.0, 1.0)), setting))
                .collect::<Vec<_>>()
        });
        let triangles = |grid: &StructuredMesh| {
            let (us, vs) = grid.uv_division().unwrap();
            let cells = (1..us.len()).flat_map(|i| {
                (1..vs.len()).map(move |j| [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j)])
            });
            cells
                .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
                .map(|t| t.map(|(i, j)| (grid.positions()[i][j].into(), [us[i], vs[j]])))
                .collect()
        };
        (seconds, grids.iter().map(triangles).collect())
    });
    let by_curvo = |mesher: &dyn Fn(&NurbsSurface3D<f64>) -> SurfaceTessellation3D<f64>| {
        let (seconds, meshes) = fastest(2, || curvos.iter().map(mesher).collect::<Vec<_>>());
        let triangles = meshes.iter().map(|m| {
            m.faces()
                .iter()
                .map(|t| t.map(|k| (m.points()[k].into(), m.uvs()[k].into())))
                .collect()
        });
        (seconds, triangles.collect())
    };
    at_equal_error("curvo, regular", 1.0 / 16.0, allowed, trucks, |step| {
        by_curvo(&|s| s.regular_tessellate(step.recip() as usize, step.recip() as usize))
    });
    at_equal_error("curvo, adaptive", 0.4, allowed, trucks, |setting| {
        let options = || {
            AdaptiveTessellationOptions::<f64>::default()
                .with_norm_tolerance(setting)
                .with_max_depth(13)
        };
        by_curvo(&|s| s.tessellate(Some(options())))
    });
}

fn main() {
    let file = std::env::args()
        .skip(1)
        .find(|word| word != "--bench")
        .expect("name a file of Bézier patches, by its absolute path");
    let model = Model::unstitched(
        &open(file.as_ref())
            .unwrap_or_else(|error| panic!("{error}"))
            .scene,
    );
    let patches: Vec<Patch> = model
        .scene
        .elements()
        .values()
        .map(|element| element.patch.clone())
        .collect();
    assert!(
        patches
            .iter()
            .all(|patch| patch.is_bezier() && patch.weights().is_none() && !patch.is_curve())
    );
    let (trucks, curvos): (Vec<_>, Vec<_>) = patches
        .iter()
        .map(|patch| (to_truck(patch), to_curvo(patch)))
        .unzip();
    on_threads(1, || sampling(&patches, &trucks, &curvos));
    on_threads(1, || meshing(&model, &trucks, &curvos));
}
