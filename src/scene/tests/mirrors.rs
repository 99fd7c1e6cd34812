use crate::basis::Family;
use crate::continuity::Continuity::{self, G0, G1, G2};
use crate::continuity::Smoothness;
use crate::formats::{Document, parse};
use crate::geometry::{Axis, Patch, Side, lerp};
use crate::model::{Editor, Model};
use crate::scene::{Direction, Edit, Item, Mirror, Scene};
use crate::stitch::{BasisSlot, Join, Method, Policy};
use crate::synthetic::{Cage, Dice, all_at, nth, scene_of};
use crate::testing::{document, example, mapped, model};
use crate::topology::{Border, Patches};
use glam::DVec3;
use std::path::Path;

fn mirrored(mut scene: Scene, plane: Direction, continuity: Continuity) -> Scene {
    let mirror = Mirror {
        name: "left".into(),
        plane,
        continuity,
        sources: None,
    };
    scene.add_mirror(mirror).unwrap();
    scene
}

/// Every seam holds, and every image is its source with one coordinate negated.
#[track_caller]
fn assert_symmetric(model: &Model, label: &str) {
    model
        .verdict()
        .unwrap_or_else(|error| panic!("{label}: {error}"));
    let scene = &model.scene;
    for (id, patch) in scene.surfaces() {
        if let Some((mirror, source)) = scene.mirror_of(id) {
            let normal = scene.mirrors()[mirror].plane.vector();
            assert_eq!(
                *patch,
                mapped(scene.patch(source), |point| point.reflect(normal)),
                "{label}"
            );
        }
    }
}

/// A hill with one side nearly in a plane.
fn beside(dice: &mut Dice, family: Family, side: Side, plane: Direction) -> Patch {
    let degrees = [2 + dice.below(3), 2 + dice.below(3)];
    let mut hill = mapped(&dice.hill([family; 2], degrees), |point| {
        let across = (point[side.across() as usize] - side.level()) * side.inward();
        DVec3::new(across, point[side.along() as usize], point.z)
    });
    for point in hill.row(side, 0) {
        hill.points_mut()[point].x = dice.between(-0.01, 0.02);
    }
    mapped(&hill, |point| {
        let mut coordinates = point.to_array();
        coordinates.rotate_right(plane as usize);
        coordinates.into()
    })
}

#[test]
fn mirrors_hold_for_every_family_edge_and_level_and_after_edits() {
    let cases = Family::ALL
        .into_iter()
        .flat_map(|family| Side::ALL.map(|side| (family, side)));
    let cases = cases.flat_map(|case| [G0, G1, G2, G2].map(|level| (case, level)));
    for (seed, ((family, side), level)) in (0..).zip(cases) {
        let mut dice = Dice::new(seed);
        let label = format!("{seed}: {family} {side:?} {level}");
        let plane = dice.pick(&Direction::ALL);
        let scene = mirrored(
            scene_of([beside(&mut dice, family, side, plane)], []),
            plane,
            level,
        );
        let mut editor = Editor::new(Model::new(scene.stitched()), Policy::default());
        let edits = |patch: &Patch, dice: &mut Dice| {
            let point = patch.row(side, dice.below(3)).nth(1).unwrap();
            let to = patch.points()[point] + dice.jitter(0.05);
            let slots = Axis::each(|axis| BasisSlot {
                patch: nth(0),
                axis,
                row: 0,
            })
            .into();
            [
                Edit::moving(Item::Element(nth(0)), point, to),
                Edit::Shape {
                    slots,
                    index: 0,
                    value: dice.between(-0.5, 0.5),
                },
            ]
        };
        assert_symmetric(editor.model(), &label);
        assert_eq!(editor.model().scene.stitched().moved().points, 0, "{label}");
        for edit in edits(editor.model().scene.patch(nth(0)), &mut dice) {
            editor.apply(&edit, None).unwrap();
            assert_symmetric(editor.model(), &format!("{label} after {edit:?}"));
            let seams: Vec<_> = editor.model().seams().map(|seam| seam.required).collect();
            assert_eq!(seams, [Some(level)], "{label}");
        }
    }
}

/// Rough ground whose border lies in the plane x = 0, with corners of two to eight.
fn half_ground(seed: u64, cells: [usize; 2]) -> Scene {
    let mut cage = Cage::ground(seed, cells, 0.4);
    cage.vertices[..=cells[1]]
        .iter_mut()
        .for_each(|vertex| vertex.x = 0.0);
    let scene = mirrored(scene_of(cage.bicubics(), []), Direction::X, G2);
    all_at(scene, G2, true)
}

#[test]
fn irregular_networks_are_g2_across_the_plane() {
    for (seed, cells) in [(0, [2, 2]), (1, [2, 3]), (2, [2, 12])] {
        let scene = half_ground(seed, cells);
        let is_across = |join: &&Join| scene.plane_between(join.borders).is_some();
        assert_eq!(
            scene.joins().values().filter(is_across).count(),
            2 * cells[1]
        );
        let stitched = scene.stitched();
        assert!(stitched.surface_moved() < 0.02 * scene.tolerance().size);
        let model = Model::new(stitched);
        assert_symmetric(&model, &format!("ground {seed}"));
        assert!(
            model
                .seams()
                .all(|seam| seam.measured.smoothness == Smoothness::G2)
        );
    }
}

#[test]
fn the_mouse_stays_closed_and_g2_wherever_it_is_dragged() {
    let mut editor = Editor::new(model(&example("mouse").scene), Policy::default());
    let mut dice = Dice::new(1);
    for name in ["top-front", "flank-back", "skirt-middle", "nose"] {
        let scene = editor.model().scene.clone();
        let id = scene.find(name).unwrap();
        let point = dice.below(scene.patch(id).points().len());
        let to = scene.patch(id).points()[point] + dice.jitter(0.5);
        let item = Item::Element(id);
        editor.apply(&Edit::moving(item, point, to), None).unwrap();
        assert_symmetric(editor.model(), name);
        assert_ne!(editor.model().scene.patch(id), scene.patch(id));
        assert!(editor.model().is_closed());
        assert_eq!(editor.model().tally(), "64 seams (64 G2)");
    }
}

const HOOD: &str = "# Half a hood.
[[blend]]
name = 'bridge'
a = 'left-hood.v1'
b = 'tail.v0'
continuity = ['G2', 'G1']
family = 'q-bezier'
shape = 0.5
scale = [1, 0.8]

[[mirror]]
name = 'left'
plane = 'x'
patches = ['hood', 'wing'] # not the tail
continuity = 'G2'

[[patch]]
name = 'hood'
points = [[[0, 0, 1], [0, 1, 1.2], [0, 2, 1]], [[1, 0, 0.9], [1, 1, 1.1], [1, 2, 1]], [[2, 0, 0.6], [2, 1, 0.8], [2, 2, 0.6]]]

[[patch]]
name = 'wing'
points = [[[2, 0, 0.6], [2, 1, 0.8], [2, 2, 0.6]], [[3, 0, 0.3], [3, 1, 0.4], [3, 2, 0.3]], [[3, 0, 0], [3, 1, 0], [3, 2, 0]]]

[[patch]]
name = 'tail'
points = [[[0, 4, 0], [0, 5, 0]], [[-2, 4, 0], [-2, 5, 0]]]

[[seam]]
a = 'hood.u1'
b = 'wing.u0'
continuity = 'G1'
";

/// The name and the level of each declared seam.
fn declared(scene: &Scene) -> Vec<String> {
    let line = |(id, join): (_, &Join)| {
        format!("{} {}", scene.seam_name(join.borders), scene.level_of(id))
    };
    let mut lines: Vec<_> = scene.joins().iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn a_file_states_only_the_half_and_opens_as_it_was_saved() {
    let file = document(HOOD, "hood.toml");
    assert_eq!(
        declared(&file.scene),
        [
            "hood.u0 – left-hood.u0 G2",
            "hood.u1 – wing.u0 G1",
            "left-hood.u1 – left-wing.u0 G1",
            "left-hood.v1 – bridge.u0 G2",
            "tail.v0 – bridge.u1 G1",
        ]
    );
    let stitched = model(&file.scene).scene;
    let edge = |name: &str, side| Border::new(stitched.find(name).unwrap(), side);
    let edits = [
        Edit::Grow {
            border: edge("wing", Side::U1),
            continuity: G1,
        },
        Edit::Unjoin([edge("left-hood", Side::U1), edge("left-wing", Side::U0)]),
        Edit::Join(Join::new(
            [edge("hood", Side::U0), edge("left-hood", Side::U0)],
            G0,
            Method::Follow,
        )),
        Edit::Remove(vec![Item::Element(nth(1))]),
        Edit::Remove(vec![Item::Element(nth(0)), Item::Element(nth(1))]),
    ];
    for edit in edits {
        let edited = stitched.after(&edit, 0.0).unwrap().0;
        let fresh = Document::default();
        for bytes in [
            file.save(&edited, "saved.toml".as_ref()),
            fresh.save(&edited, "saved.toml".as_ref()),
        ] {
            let reopened = document(std::str::from_utf8(&bytes).unwrap(), "hood.toml").scene;
            assert_eq!(declared(&reopened), declared(&edited), "{edit:?}");
            assert_eq!(reopened.elements().len(), edited.elements().len());
            for element in edited.elements().values() {
                assert_eq!(
                    *reopened.patch(reopened.find(&element.name).unwrap()),
                    element.patch
                );
            }
        }
    }
    let saved = String::from_utf8(file.save(&stitched, "saved.toml".as_ref())).unwrap();
    assert_eq!(
        saved.split("[[patch]]").next(),
        HOOD.split("[[patch]]").next()
    );
}

#[test]
fn a_mirror_of_every_patch_takes_those_that_are_added() {
    let text = HOOD
        .replace("patches = ", "# ")
        .replace("[[[0, 4, 0], [0, 5, 0]]", "[[[-1, 4, 0], [-1, 5, 0]]");
    let mut editor = Editor::new(
        model(&document(&text, "hood.toml").scene),
        Policy::default(),
    );
    let border = Border::new(nth(1), Side::U1);
    editor
        .apply(
            &Edit::Grow {
                border,
                continuity: G2,
            },
            None,
        )
        .unwrap();
    assert_symmetric(editor.model(), "grown");
    assert!(declared(&editor.model().scene).contains(&"left-wing.u1 – left-wing-2.u0 G2".into()));
}

#[test]
fn two_mirrors_make_a_whole_of_a_quarter() {
    let text = "mirror = [
          { name = 'back', plane = 'y', patches = ['dome', 'left-dome'], continuity = 'G2' },
          { name = 'left', plane = 'x', continuity = 'G2' },
        ]
        [[patch]]
        name = 'dome'
        points = [[[0, 0, 2], [0, 1, 1.9], [0, 2, 1]], [[1, 0, 1.8], [1, 1, 1.7], [1, 2, 1]], [[2, 0, 1], [2, 1, 1], [2, 2, 0]]]";
    let model = model(&document(text, "dome.toml").scene);
    assert_symmetric(&model, "dome");
    assert_eq!(model.tally(), "4 seams (4 G2)");
}

#[test]
fn a_patch_between_the_halves_and_one_beside_a_blend_are_stitched() {
    let sheet = |name: &str, [x, y]: [[f64; 2]; 2], lift: f64| {
        let point = |i: usize, j: usize| {
            let [x, y] = [(x, i), (y, j)].map(|(range, k)| lerp(range, k as f64 / 5.0));
            [
                x,
                y,
                lift * (i * j % 3) as f64 - 0.05 * x * x - 0.03 * y * y,
            ]
        };
        let rows: Vec<Vec<_>> = (0..6)
            .map(|i| (0..6).map(|j| point(i, j)).collect())
            .collect();
        format!("[[patch]]\nname = '{name}'\npoints = {rows:?}\n")
    };
    let seam = |a: &str, b: &str| {
        format!("[[seam]]\na = '{a}'\nb = '{b}'\ncontinuity = 'G2'\nmethod = 'nearest'\n")
    };
    let halves = [
        sheet("side", [[1.0, 3.0], [0.0, 2.0]], 0.01),
        sheet("middle", [[-1.0, 1.0], [0.0, 2.0]], 0.0),
        "[[mirror]]\nname = 'left'\nplane = 'x'\npatches = ['side']\n".into(),
        seam("side.u0", "middle.u1"),
        seam("left-side.u0", "middle.u0"),
    ];
    let flanked = [
        sheet("front", [[0.0, 2.0], [0.0, 2.0]], 0.005),
        sheet("back", [[0.0, 2.0], [4.0, 6.0]], 0.0),
        sheet("flank", [[2.0, 4.0], [2.0, 4.0]], 0.0),
        "[[blend]]\nname = 'bridge'\na = 'front.v1'\nb = 'back.v0'\ncontinuity = 'G2'\n".into(),
        seam("bridge.v1", "flank.u0"),
    ];
    for (parts, count) in [(halves, 2), (flanked, 3)] {
        let mut editor = Editor::new(
            model(&document(&parts.concat(), "x.toml").scene),
            Policy::default(),
        );
        let to = editor.model().scene.patch(nth(0)).points()[28] + 0.05;
        editor
            .apply(&Edit::moving(Item::Element(nth(0)), 28, to), None)
            .unwrap();
        assert_symmetric(editor.model(), &parts[0]);
        assert_eq!(
            editor.model().tally(),
            format!("{count} seams ({count} G2)")
        );
    }
}

#[test]
fn faults_of_mirrors_and_blends_have_their_line() {
    let cases = [
        ("plane = 'x'", "plane = 'w'", "hood.toml:13", "x, y, z"),
        (
            "'wing']",
            "'wong']",
            "hood.toml:14",
            "did you mean \"wing\"",
        ),
        ("'wing']", "'hood']", "hood.toml:12", "used twice"),
        (
            "'left-hood.v1'",
            "'left-hod.v1'",
            "hood.toml:4",
            "did you mean \"left-hood\"",
        ),
        ("'left-hood.v1'", "'tail.v0'", "hood.toml:5", "already meet"),
        ("['G2', 'G1']", "'C1'", "hood.toml:6", "G0, G1 or G2"),
        ("shape = 0.5", "shape = [1, 2]", "hood.toml:8", "takes 4"),
        ("[1, 0.8]", "[1, 0]", "hood.toml:9", "outside its range"),
    ];
    for (old, new, place, words) in cases {
        let error = parse(HOOD.replace(old, new).as_bytes(), Path::new("hood.toml"))
            .unwrap_err()
            .to_string();
        assert!(error.contains(place) && error.contains(words), "{error}");
    }
    let warnings = |old, new| {
        document(&HOOD.replace(old, new), "hood.toml")
            .warnings
            .concat()
    };
    assert!(warnings("plane = 'x'", "plane = 'z'").is_empty());
    assert!(
        warnings("[[[0, 0, 1], [0, 1, 1.2]", "[[[-1, 0, 1], [0, 1, 1.2]")
            .contains("no edge lies in")
    );
}
