//! How time and memory grow with the model. Arguments pick benchmarks by name.
//!
//! Each measurement runs in a process of its own, so that its peak memory is its own.

mod timing;

use seamline::internals::*;
use seamline::{Continuity, Density};
use std::path::Path;
use std::process::Command;
use timing::{fastest, on_threads};

/// This share of the cells of an irregular network are cut into two triangles.
const CUT_SHARE: f64 = 0.25;

/// The samples that are mended, if there are samples.
const MENDED: [&str; 10] = [
    "car-panel-alias.igs",
    "hull-kcs-occt.igs",
    "mouse-cover-onshape.step",
    "pen-grip-solidworks.step",
    "blade-nx.igs",
    "hull-dtmb-occt.igs",
    "stub-axle-rhino.step",
    "bearing-euclid.igs",
    "keycap-saddle-fusion.step",
    "u-joint-ashlar-inch.step",
];

/// About `count` patches, as square as can be.
fn counts(count: usize) -> [usize; 2] {
    let rows = (1..=count.isqrt())
        .rfind(|rows| count.is_multiple_of(*rows))
        .unwrap_or(1);
    [rows, count / rows]
}

fn torus() -> (Document, Model) {
    let document = open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes/torus.toml")).unwrap();
    // Large enough for OBJ's six decimals at ten million triangles.
    let model = Model::unstitched(&document.scene.stitched().scene.scaled(100.0));
    (document, model)
}

/// The tolerance at which the torus has about this many triangles.
fn density_for(model: &Model, triangles: usize) -> Density {
    Density::Tolerance(
        0.01 * model
            .tessellate(Density::Tolerance(0.01))
            .unwrap()
            .triangle_count() as f64
            / triangles as f64
            / 1.18,
    )
}

/// About `count` bicubics with corners of three to eight, every seam declared G2 with `elevate`.
fn irregular(count: usize) -> Scene {
    // A cell gives four patches, or six if it is cut.
    let side = (count as f64 / (4.0 + 2.0 * CUT_SHARE)).sqrt();
    let cells = [side.round(), side * side / side.round()].map(|cells| cells.round() as usize);
    let scene = scene_of(Cage::ground(1, cells, CUT_SHARE).bicubics(), []);
    all_at(scene, Continuity::G2, true)
}

fn sample(file: &str) -> Scene {
    let samples = std::env::var_os("SEAMLINE_SAMPLES").unwrap();
    open(&Path::new(&samples).join("cad").join(file))
        .unwrap()
        .scene
}

/// The seconds that one case takes, and its true size.
fn measure(name: &str, size: usize, folder: &Path) -> (f64, usize) {
    let grid = |degree, noise| {
        scene_of(
            terrain(counts(size), degree, noise),
            grid_joins(counts(size), false, Continuity::C2, Method::Nearest),
        )
    };
    match name.split_once(' ').unwrap_or((name, "")) {
        ("stitch", _) => {
            let scene = grid(3, 0.01);
            let (seconds, stitched) = fastest(3, || scene.stitched());
            Model::new(stitched).verdict().unwrap();
            (seconds, size)
        }
        ("irregular", _) => {
            let scene = irregular(size);
            let (seconds, stitched) = fastest(1, || scene.stitched());
            let count = stitched.scene.patch_count();
            Model::new(stitched).verdict().unwrap();
            (seconds, count)
        }
        ("mend", "creases") => {
            let scene = creased_part(counts(size));
            let (seconds, model) = fastest(1, || mended(&scene, Some(0.02)));
            model.verdict().unwrap();
            (seconds, 2 * size - counts(size).iter().sum::<usize>())
        }
        ("mend", file) => {
            let scene = sample(file);
            let (seconds, model) = fastest(1, || mended(&scene, None));
            model.verdict().unwrap();
            (seconds, model.face_count())
        }
        ("mass", file) => {
            let model = Model::for_meshing(sample(file).stitched());
            (
                on_threads(1, || fastest(3, || model.mass())).0,
                model.face_count(),
            )
        }
        ("section", words) => {
            let (file, plane) = words.split_once(' ').unwrap();
            let model = Model::for_meshing(sample(file).stitched());
            let cut = || model.section(plane.parse().unwrap()).unwrap().length();
            (on_threads(1, || fastest(3, cut)).0, model.face_count())
        }
        ("compare", kind) => {
            let (document, model) = torus();
            let larger = Model::unstitched(&model.scene.scaled(1.002));
            let mesh = |model: &Model| {
                let (path, density) = (folder.join("mesh.stl"), density_for(model, size));
                export(&document, model, &path, Options { density, uv: false }).unwrap();
                open(&path).unwrap().mesh.unwrap()
            };
            let scan = mesh(&larger);
            let own = match kind {
                "meshes" => Specimen::Polygons(mesh(&model)),
                _ => Specimen::Surfaces(model.into()),
            };
            let specimens = [own, Specimen::Polygons(scan.clone())];
            (
                fastest(2, || Comparison::new(specimens.clone(), false).unwrap()).0,
                scan.triangles.len(),
            )
        }
        ("smooth", kind) => {
            let share = if kind == "regular" { 0.0 } else { CUT_SHARE };
            let cage = Cage::ground(1, counts(size), share);
            let smooth = || Model::new(cage.smooth(&Policy::default()).unwrap());
            let (seconds, model) = fastest(3, smooth);
            model.verdict().unwrap();
            (seconds, cage.faces.len())
        }
        ("cage", kind) => {
            let share = if kind == "regular" {
                0.0
            } else {
                CUT_SHARE / 5.0
            };
            let cage = Edit::AddCage(Cage::ground(1, counts(size), share));
            let (scene, _) = Scene::default().after(&cage, 0.0).unwrap();
            let item = scene.editable_items().next().unwrap();
            let model = Model::unstitched(&scene)
                .with_preview(Density::Tolerance(0.01))
                .unwrap();
            let mut editor = Editor::new(model, Policy::default());
            // This part of the ground is the same at any size.
            let vertices = [3, 4, 5, 6].map(|k| k * (counts(size)[1] + 1) + k);
            let move_each = || {
                for vertex in vertices {
                    let to = scene.control_points(item)[vertex] + 0.1 * glam::DVec3::Z;
                    editor.apply(&Edit::moving(item, vertex, to), None).unwrap();
                    assert!(editor.model().notes.is_empty());
                    editor.undo();
                }
            };
            (fastest(5, move_each).0 / vertices.len() as f64, size)
        }
        ("fair", kind) => {
            let model = match kind {
                "cubics" => Model::unstitched(
                    &Cage::ground(1, counts(size), 0.0)
                        .smooth(&Policy::default())
                        .unwrap()
                        .scene,
                ),
                _ => Model::new(grid(5, 0.01).stitched()),
            };
            let (seconds, faired) = fastest(1, || {
                fair_by_points(&model, 0.02, &Policy::default()).unwrap()
            });
            assert!(faired.after < faired.before && faired.variation[1] < faired.variation[0]);
            (seconds, size)
        }
        ("drag", _) => {
            let scene = irregular(size).stitched().scene;
            // This part of the ground is the same at any size.
            let is_inside = |patch: &Patch| {
                patch
                    .bounds()
                    .centre()
                    .truncate()
                    .to_array()
                    .iter()
                    .all(|x| (1.0..3.0).contains(x))
            };
            let elements: Vec<_> = scene
                .surfaces()
                .filter(|(_, patch)| is_inside(patch))
                .map(|(id, _)| id)
                .collect();
            let model = Model::unstitched(&scene)
                .with_preview(Density::Tolerance(0.01))
                .unwrap();
            let mut editor = Editor::new(model, Policy::default());
            let drag_each = || {
                for &element in &elements {
                    let point = scene.patch(element).columns() + 1;
                    let mut to = scene.patch(element).points()[point];
                    to.z += 0.01;
                    let item = Item::Element(element);
                    editor.apply(&Edit::moving(item, point, to), None).unwrap();
                    assert!(editor.model().refusals.is_empty());
                    editor.undo();
                }
            };
            (
                fastest(3, drag_each).0 / elements.len() as f64,
                scene.patch_count(),
            )
        }
        ("follow", example) => {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scenes/{example}.toml"));
            let scene = open(&path).unwrap().scene;
            let afresh = || {
                Model::new(open(&path).unwrap().scene.stitched())
                    .with_preview(Density::Default)
                    .unwrap()
            };
            let (whole, model) = fastest(3, afresh);
            let step = 0.005 * model.tolerance.size;
            let mut editor = Editor::new(model, Policy::default());
            let drag = |item: Item| {
                let edit = Edit::moving(
                    item,
                    1,
                    scene.control_points(item)[1] + step * glam::DVec3::X,
                );
                fastest(5, || editor.apply(&edit, Some(0)).unwrap()).0
            };
            let slowest = scene.editable_items().map(drag).fold(0.0, f64::max);
            (slowest, (100.0 * slowest / whole) as usize)
        }
        ("seams", _) => {
            let scene = scene_of(terrain(counts(size), 3, 0.0), []);
            let (seconds, model) = fastest(3, || Model::unstitched(&scene));
            assert_eq!(
                model.seams().count(),
                2 * size - counts(size).iter().sum::<usize>()
            );
            (seconds, size)
        }
        ("edit", _) => {
            let mut editor = Editor::new(
                Model::new(grid(5, 0.0).stitched())
                    .with_preview(Density::Tolerance(0.01))
                    .unwrap(),
                Policy::default(),
            );
            let element = nth(4 * counts(size)[1] + 4);
            let mut to = editor.model().scene.patch(element).points()[7];
            let edit = || {
                to.z += 0.001;
                editor
                    .apply(&Edit::moving(Item::Element(element), 7, to), None)
                    .unwrap();
                assert!(editor.model().refusals.is_empty());
            };
            (fastest(20, edit).0, size)
        }
        ("load", extension) => {
            let (seconds, document) = fastest(3, || {
                open(&folder.join(format!("{size}.{extension}"))).unwrap()
            });
            (seconds, document.scene.patch_count())
        }
        ("mesh", _) => {
            let model = torus().1;
            let density = density_for(&model, size);
            let (seconds, mesh) =
                on_threads(1, || fastest(5, || model.tessellate(density).unwrap()));
            (seconds, mesh.triangle_count())
        }
        (_, extension) => {
            let (document, model) = torus();
            let options = Options {
                density: density_for(&model, size),
                uv: false,
            };
            let (seconds, done) = fastest(1, || {
                export(
                    &document,
                    &model,
                    &folder.join(format!("out.{extension}")),
                    options,
                )
                .unwrap()
            });
            (seconds, done.triangles)
        }
    }
}

/// In MiB, where the system tells it.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status
            .split("VmHWM:")
            .nth(1)?
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}

fn main() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    if let [flag, name, size, folder] = &arguments[..]
        && flag == "--one"
    {
        let (seconds, size) = measure(name, size.parse().unwrap(), Path::new(folder));
        return println!("{seconds} {size} {}", peak_memory().unwrap_or(f64::NAN));
    }
    let (decade, huge): (&[usize], &[usize]) = (&[10_000, 100_000], &[10_000_000]);
    let cases = [
        ("stitch", &[1000, 10_000][..]),
        ("irregular", &[500, 5000]),
        ("smooth regular", &[1000, 10_000]),
        ("smooth irregular", &[100, 1000]),
        ("cage regular", &[100, 10_000]),
        ("cage irregular", &[100, 10_000]),
        ("fair cubics", &[600, 6000]),
        ("fair quintics", &[600, 6000]),
        ("mend creases", &[100, 960]),
        ("drag", &[100, 2000]),
        // The size that these print is the slowest step of a drag, as a percentage of opening the scene.
        ("follow mug", &[0]),
        ("follow boat", &[0]),
        ("follow bonnet", &[0]),
        ("follow panel", &[0]),
        ("seams", decade),
        ("edit", &[100, 10_000]),
        ("load toml", decade),
        ("load bpt", decade),
        ("compare surfaces", &[85_000, 1_000_000]),
        ("compare meshes", &[85_000, 1_000_000]),
        ("mesh", &[1_000_000, 10_000_000]),
    ];
    let samples = MENDED
        .iter()
        .filter(|_| std::env::var_os("SEAMLINE_SAMPLES").is_some());
    let samples = Vec::from_iter(samples.map(|file| format!("mend {file}")));
    let cases = cases
        .into_iter()
        .chain(["export obj", "export stl", "export ply", "export glb"].map(|name| (name, huge)))
        .chain(samples.iter().map(|name| (name.as_str(), &[0][..])));
    for (name, sizes) in cases.filter(|(name, _)| {
        arguments.is_empty() || arguments.iter().any(|word| name.contains(word))
    }) {
        let folder = tempfile::tempdir().unwrap();
        let mut rows = Vec::new();
        for &size in sizes {
            if let Some(extension) = name.strip_prefix("load ") {
                let model = Model::unstitched(&scene_of(terrain(counts(size), 3, 0.0), []));
                let options = Options {
                    density: Density::Default,
                    uv: false,
                };
                export(
                    &Document::default(),
                    &model,
                    &folder.path().join(format!("{size}.{extension}")),
                    options,
                )
                .unwrap();
            }
            let output = Command::new(std::env::current_exe().unwrap())
                .args(["--one", name, &size.to_string()])
                .arg(folder.path())
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}",
                String::from_utf8_lossy(&output.stderr)
            );
            let row: Vec<f64> = String::from_utf8_lossy(&output.stdout)
                .split_whitespace()
                .map(|word| word.parse().unwrap())
                .collect();
            println!(
                "{name:12}{:>10}  {:9.4} s  {:6.0} MiB",
                row[1], row[0], row[2]
            );
            rows.push(row);
        }
        if let [small, large] = &rows[..] {
            println!(
                "{name:12}{:>9.1}×  {:9.1}×   {:6.1}×",
                large[1] / small[1],
                large[0] / small[0],
                large[2] / small[2]
            );
        }
    }
}
