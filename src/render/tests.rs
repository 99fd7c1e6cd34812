use super::frame::Frame;
use super::pipelines::SOURCE;
use super::*;
use crate::basis::Family;
use crate::geometry::Patch;
use crate::mesh::Density;
use crate::model::{FaceSeam, Model};
use crate::scene::Scene;
use crate::synthetic::{Dice, nth, scene_of};
use crate::testing::{brick, case, document, lacks, mapped, sheet, sphere};
use glam::{DVec2, DVec3};
use std::sync::Arc;
use wgpu::naga;

const SIDE: u32 = 160;

fn renderer() -> Option<Renderer> {
    Gpu::headless()
        .map(Renderer::new)
        .inspect_err(|_| lacks("a graphics adapter"))
        .ok()
}

fn look(mode: Mode) -> Look {
    Look {
        mode,
        range: None,
        stripes: 14.0,
        stripe_angle: 0.0,
        exact: true,
        overlays: Overlays::default(),
        background: Background::Dark,
    }
}

fn subject(scene: &Scene, density: Density, mode: Mode) -> Subject {
    Subject::new(
        Model::new(scene.stitched()).with_preview(density).unwrap(),
        None,
        mode,
    )
}

fn figure(subject: &Subject, look: &Look, camera: Camera, size: [u32; 2]) -> Figure {
    Figure {
        subject: subject.clone(),
        look: *look,
        camera,
        marks: Marks::default(),
        size,
    }
}

/// The picture from the top, orthographic, and its camera.
fn from_top(renderer: &mut Renderer, subject: &Subject, look: &Look) -> (Vec<[u8; 3]>, Camera) {
    let camera = subject.framing(Some(StandardView::Top.bearing()), true, 1.0, look);
    let mut bytes = Vec::new();
    renderer.forget();
    renderer
        .picture(&figure(subject, look, camera, [SIDE; 2]), |band| {
            bytes.extend(band)
        })
        .unwrap();
    (bytes.as_chunks().0.to_vec(), camera)
}

fn is_near(a: [u8; 3], b: [u8; 3], levels: u8) -> bool {
    (0..3).all(|k| a[k].abs_diff(b[k]) <= levels)
}

fn share_alike(a: &[[u8; 3]], b: &[[u8; 3]]) -> f64 {
    a.iter()
        .zip(b)
        .filter(|(a, b)| is_near(**a, **b, 4))
        .count() as f64
        / a.len() as f64
}

/// A height field over the unit square, whose parameters run as unevenly as its family makes them.
fn height_field(family: Family, seed: u64) -> Patch {
    let mut patch = Dice::new(seed).hill([family; 2], [3, 4]);
    patch
        .points_mut()
        .iter_mut()
        .enumerate()
        .for_each(|(k, point)| (point.x, point.y) = ((k / 5) as f64 / 3.0, (k % 5) as f64 / 4.0));
    patch
}

#[test]
fn the_shaders_are_valid_and_agree_with_the_rust_side() {
    let module = naga::front::wgsl::parse_str(SOURCE)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(SOURCE)));
    naga::valid::Validator::new(
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::empty(),
    )
    .validate(&module)
    .unwrap();
    let (_, frame) = module
        .types
        .iter()
        .find(|(_, ty)| ty.name.as_deref() == Some("Frame"))
        .unwrap();
    let naga::TypeInner::Struct { members, span } = &frame.inner else {
        panic!("Frame is not a struct")
    };
    macro_rules! offsets {
        ($($field:ident),*) => { [$((stringify!($field), std::mem::offset_of!(Frame, $field))),*] };
    }
    let ours = offsets![
        clip_from_world,
        eye,
        right,
        above,
        back,
        vertical,
        stripe_axis,
        cut,
        faded,
        viewport,
        range,
        pixel,
        density,
        stripes,
        mode,
        lift,
        faded_count
    ];
    assert_eq!(
        members
            .iter()
            .map(|member| (member.name.as_deref().unwrap(), member.offset as usize))
            .collect::<Vec<_>>(),
        ours
    );
    assert_eq!(*span as usize, size_of::<Frame>());
    assert!(Mode::ALL.iter().all(|&mode| SOURCE.contains(&format!(
        "const {} = {}u;",
        mode.keyword().to_uppercase(),
        mode as u32
    ))));
}

#[test]
fn the_shader_agrees_with_the_cpu_for_every_family() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    let patches = Family::ALL
        .into_iter()
        .flat_map(|family| (1..4).map(move |seed| height_field(family, seed)));
    let patches: Vec<_> = patches
        .chain([Dice::new(5).hill([Family::GtBezier, Family::QBezier], [9, 7])])
        .collect();
    assert!(patches.iter().any(|patch| patch.weights().is_some()));
    for (patch, mode) in patches.iter().flat_map(|patch| {
        [
            Mode::Normals,
            Mode::Gaussian,
            Mode::Mean,
            Mode::Max,
            Mode::Min,
        ]
        .map(|mode| (patch, mode))
    }) {
        let subject = subject(&scene_of([patch.clone()], []), Density::Grid(5), mode);
        let (pixels, camera) = from_top(&mut renderer, &subject, &look(mode));
        for (x, y) in (30..130)
            .step_by(9)
            .flat_map(|x| (30..130).step_by(9).map(move |y| (x, y)))
        {
            let (origin, _) =
                camera.ray((DVec2::new(x.into(), y.into()) + 0.5 - 80.0) / DVec2::new(80.0, -80.0));
            let at = patch.surface_point(
                mapped(patch, |point| point.with_z(0.0)).project(origin.with_z(0.0), [0.5; 2]),
            );
            let normal = at.normal.unwrap();
            let wanted = match subject.scale.zip(mode.quantity()) {
                Some(((_, scale), quantity)) => {
                    // `relief` in the shader.
                    let t = ((normal.z + 0.25) / 1.1).min(1.0);
                    DVec3::from_array(
                        scale
                            .colour(quantity.of(at.curvature.unwrap()))
                            .map(f64::from),
                    ) * (0.62 + 0.38 * t * t * (3.0 - 2.0 * t))
                }
                None => 127.5 * (normal + 1.0),
            };
            let drawn = pixels[(y * SIDE + x) as usize];
            let wanted = wanted.round().to_array().map(|channel| channel as u8);
            assert!(
                is_near(drawn, wanted, if mode == Mode::Normals { 1 } else { 4 }),
                "{:?} {mode:?} at {x}, {y}: {drawn:?} for {wanted:?}",
                patch.families()
            );
        }
    }
}

#[test]
fn a_trimmed_fillet_has_its_true_normal_in_each_pixel_of_a_coarse_mesh() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    let scene = document(include_str!("../../examples/knob.step"), "knob.step").scene;
    let mut subject = subject(&scene, Density::Tolerance(0.1), Mode::Normals);
    let above = ["top", "shoulder"].map(|name| scene.named(name).unwrap());
    subject.hidden = Arc::new(above.into());
    let (pixels, camera) = from_top(&mut renderer, &subject, &look(Mode::Normals));
    let mut count = 0;
    for (k, &drawn) in (0..).zip(&pixels) {
        let place = DVec2::new((k % SIDE).into(), (k / SIDE).into()) + 0.5 - 80.0;
        let point = camera.ray(place / DVec2::new(80.0, -80.0)).0.truncate();
        // The fillet's section is a circle of radius 2 about a radius of 8.
        let sine = (point.length() - 8.0) / 2.0;
        if (0.1..0.6).contains(&sine) {
            let normal = (point.normalize() * sine).extend(-(1.0 - sine * sine).sqrt());
            let wanted = (127.5 * (normal + 1.0)).round().to_array().map(|x| x as u8);
            assert!(
                is_near(drawn, wanted, 5),
                "at {point}: {drawn:?} for {wanted:?}"
            );
            count += 1;
        }
    }
    assert!(count > 500);
}

#[test]
fn exact_pixels_do_not_depend_on_the_mesh_and_interpolated_ones_do() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    for (family, mode) in Family::ALL
        .into_iter()
        .flat_map(|family| [(family, Mode::Zebra), (family, Mode::Mean)])
    {
        let scene = scene_of([height_field(family, 2)], []);
        let mut draw = |cells, exact| {
            from_top(
                &mut renderer,
                &subject(&scene, Density::Grid(cells), mode),
                &Look {
                    exact,
                    ..look(mode)
                },
            )
            .0
        };
        let fine = draw(128, true);
        let [exact, coarse, dense] = [draw(2, true), draw(2, false), draw(128, false)]
            .map(|picture| share_alike(&picture, &fine));
        assert!(
            exact >= 0.98 && coarse < 0.8 && dense > 0.9,
            "{family} {mode:?}: {exact}, {coarse}, {dense}"
        );
    }
}

#[test]
fn stripes_cross_a_c2_seam_unbroken_on_a_coarse_mesh() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    let [coarse, fine] = [4, 64].map(|cells| {
        from_top(
            &mut renderer,
            &subject(
                &case("traps/already-c2.toml"),
                Density::Grid(cells),
                Mode::Zebra,
            ),
            &look(Mode::Zebra),
        )
        .0
    });
    assert!(
        share_alike(&coarse, &fine) > 0.99
            && fine.iter().filter(|pixel| pixel[0] > 200).count() > 1000
    );
}

#[test]
fn a_sphere_is_one_colour_at_its_pole_at_any_size_and_place() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    for (radius, shift) in [(1.0, 0.0), (1e-4, 0.0), (1e4, 0.0), (1.0, 1e6)] {
        let scene = scene_of(
            crate::testing::patches(&sphere(radius))
                .map(|patch| mapped(patch, |point| point + shift)),
            [],
        );
        let look = Look {
            range: Some([-2.0 / radius, 2.0 / radius]),
            ..look(Mode::Mean)
        };
        let subject = subject(&scene, Density::Default, Mode::Mean);
        let pixels = from_top(&mut renderer, &subject, &look).0;
        let wanted = subject.scale_for(&look).unwrap().colour(1.0 / radius);
        assert!(
            (60..100).all(|y| pixels[y * 160 + 60..][..40]
                .iter()
                .all(|&pixel| is_near(pixel, wanted, 2))),
            "{radius} at {shift}"
        );
    }
}

#[test]
fn tiles_small_buffers_and_no_multisampling_give_the_same_picture() {
    let Some(mut plain) = renderer() else { return };
    let mut weak = Renderer::new(
        Gpu::open(
            plain.gpu.adapter.clone(),
            gpu::Caps {
                texture_side: 1024,
                buffer_bytes: 0,
                samples: 1,
            },
        )
        .unwrap(),
    );
    let subject = subject(
        &scene_of([height_field(Family::QBezier, 1)], []),
        Density::Grid(330),
        Mode::Mean,
    );
    assert!(
        subject.model.derived[nth(0)].mesh.vertices.len() > weak.gpu.capacity::<batch::GpuVertex>()
            && weak.gpu.samples == 1
    );
    let look = Look {
        overlays: Overlays {
            legend: true,
            seams: true,
            ..Overlays::default()
        },
        ..look(Mode::Mean)
    };
    let camera = subject.framing(None, false, 2.0, &look);
    let [a, b] = [&mut plain, &mut weak].map(|renderer| {
        let mut bytes: Vec<u8> = Vec::new();
        renderer
            .picture(&figure(&subject, &look, camera, [1100, 1030]), |band| {
                bytes.extend(band)
            })
            .unwrap();
        bytes.as_chunks().0.to_vec()
    });
    assert!(
        a.len() == 1100 * 1030
            && share_alike(&a, &b) > 0.99
            && a.iter()
                .filter(|&&pixel| Some(pixel) != Background::Dark.colour())
                .count()
                > 100_000
    );
}

#[test]
fn a_lost_device_is_an_error() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    let subject = subject(&sphere(1.0), Density::Default, Mode::Shaded);
    let look = look(Mode::Shaded);
    renderer.gpu.device.destroy();
    assert!(
        renderer
            .picture(
                &figure(
                    &subject,
                    &look,
                    subject.framing(None, false, 1.0, &look),
                    [8, 8]
                ),
                |_| {}
            )
            .is_err()
    );
}

#[test]
fn zoom_keeps_the_point_under_the_pointer() {
    for ortho in [false, true] {
        let mut camera = subject(&sphere(1.0), Density::Grid(1), Mode::Shaded).framing(
            None,
            ortho,
            1.5,
            &look(Mode::Shaded),
        );
        let point = DVec3::X;
        let before = camera.project(DVec3::X).unwrap();
        camera.zoom(0.3, point);
        let (origin, direction) = camera.ray(before);
        let clip = camera
            .clip_from_world(DVec3::ZERO, 1.0, 1.0)
            .project_point3(point);
        assert!(
            (point - origin).cross(direction).length() < 1e-12
                && clip.truncate().distance(before) < 1e-12
        );
    }
}

#[test]
fn a_picture_drawn_in_bands_is_the_same() {
    let Some(mut renderer) = renderer() else {
        return;
    };
    let subject = subject(&sphere(1.0), Density::Default, Mode::Zebra);

    let look = look(Mode::Zebra);
    let whole = from_top(&mut renderer, &subject, &look).0;
    renderer.most_reads = 1;
    let banded = from_top(&mut renderer, &subject, &look).0;
    // A software adapter shades a few pixels in the last row of a band a little differently.
    assert!(share_alike(&whole, &banded) > 0.999);
}

#[test]
fn a_seam_is_seen_from_its_uncovered_side_or_through_what_covers_it() {
    let floor = |from: f64| sheet([1, 1], |u, v| [from + u, v, 0.0]);
    let lid = sheet([1, 1], |u, v| [20.0 * u - 10.0, 20.0 * v - 10.0, 0.05]);
    let look_at_floor = |others: Vec<Patch>| {
        let scene = scene_of([floor(-1.0), floor(0.0)].into_iter().chain(others), []);
        let subject = subject(&scene, Density::Default, Mode::Shaded);
        let seams = subject.model.face_seams();
        let is_floor = |seam: &&FaceSeam| seam.worst.measured.worst().position.x == 0.0;
        let lookout = sight::Lookout::new(&subject, seams.iter().find(is_floor).unwrap());
        let camera = lookout.camera(subject.framing(None, false, 1.0, &look(Mode::Shaded)));
        (camera.eye().z, lookout.covers(&camera).len())
    };
    let (height, covers) = look_at_floor(vec![]);
    assert!(height > 0.0 && covers == 0);
    let (height, covers) = look_at_floor(vec![lid]);
    assert!(height < 0.0 && covers == 0);
    let (_, covers) = look_at_floor(brick([-1.1, -0.1, -0.1], [1.1, 1.1, 0.1]));
    assert!(covers > 0);
}
