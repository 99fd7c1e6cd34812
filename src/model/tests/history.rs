//! Random sequences of every edit, saved, reopened and undone.

use super::edits::{assert_is_as_fresh, edit_somehow, editor, random_border, random_edit};
use crate::basis::{Basis, Family};
use crate::cage::{Cage, CageEdit};
use crate::continuity::Continuity;
use crate::formats::{self, Document};
use crate::geometry::Axis;
use crate::mesh::Density;
use crate::model::{Mending, Model};
use crate::scene::{ControlPoint, Direction, Edit, Primitive, Recipe, Scene, Terms, makers_from};
use crate::stitch::{Join, Method, Policy, farthest};
use crate::synthetic::Dice;
use crate::testing::{b_spline_torus, document, example};
use std::collections::HashSet;
use std::mem::discriminant;

const SEEDS: u64 = 64;
/// How many variants [`Edit`] has.
const KINDS: usize = 27;

/// A scene file with no names, in an inline array with comments.
fn nameless() -> Document {
    let text = "curve = [\n\
        { points = [[0, 0], [1, 0], [2, 1]] } # one\n,\
        { points = [[2, 1], [3, 2], [4, 0]] }, # two\n\
        { points = [[4, 0], [5, -2], [6, 0]] }]\n\
        [[seam]]\na = 'curve-2.end'\nb = 'curve-3.start'\ncontinuity = 'G1'";
    document(text, "nameless.toml")
}

fn random_addition(dice: &mut Dice, size: f64) -> Edit {
    use Primitive::*;
    if dice.below(2) == 0 {
        return Edit::Add(
            dice.pick(&[Patch, Cage, Cage, Sphere, Cylinder, Torus]),
            size / 2.0,
        );
    }
    let points = (0..2 + dice.below(6)).map(|k| dice.jitter(size / 9.0) + size * k as f64 / 4.0);
    let points = points.collect();
    Edit::Draw(
        points,
        dice.pick(&[None, None, Some(Family::QBezier), Some(Family::GtBezier)]),
    )
}

fn random_recipe(dice: &mut Dice, scene: &Scene) -> Recipe {
    let borders = [(); 2].map(|()| random_border(dice, scene));
    let curves =
        Vec::from_iter(borders.map(|border| scene.name_of(scene.item_of(border.patch)).to_owned()));
    let edges = Vec::from_iter(borders.map(|border| scene.edge_name(border)));
    let (sources, terms) = match dice.below(7) {
        0 => (
            curves[..1].into(),
            Terms::Revolve {
                axis: dice.pick(&Direction::ALL),
            },
        ),
        1 => (
            curves,
            Terms::Sweep {
                turns: false,
                is_on_path: false,
            },
        ),
        2 => (
            edges[..1].into(),
            Terms::Extrude {
                by: dice.jitter(1.0),
            },
        ),
        3 => (
            edges,
            Terms::Loft {
                is_closed: false,
                basis: None,
            },
        ),
        _ => (
            edges,
            Terms::Blend {
                basis: Basis::constant(),
                scale: [1.0; 2],
                reversed: None,
            },
        ),
    };
    let mut recipe = Recipe {
        sources,
        levels: vec![dice.pick(&[Continuity::G0, Continuity::G1])],
        terms,
    };
    recipe.fit_basis(Family::Bezier);
    recipe
}

/// A change to the terms of something that makes elements, if the scene has one.
fn random_revision(dice: &mut Dice, scene: &Scene) -> Option<Edit> {
    if let Some(id) = scene.mirrors().ids().last().filter(|_| dice.below(2) == 0) {
        return Some(Edit::MirrorLevel(
            id,
            dice.pick(&[Continuity::G0, Continuity::G1]),
        ));
    }
    let (id, generator) = scene.generators().iter().last()?;
    let mut recipe = generator.recipe.clone();
    match &mut recipe.terms {
        Terms::Revolve { axis } => *axis = dice.pick(&Direction::ALL),
        Terms::Blend { scale, .. } => *scale = [dice.between(0.5, 2.0); 2],
        _ => {}
    }
    Some(Edit::Revise(vec![(id, recipe)]))
}

/// A change to the first cage, if the scene has one.
fn random_edit_of_cage(dice: &mut Dice, scene: &Scene) -> Option<Edit> {
    let (item, (id, body)) = scene
        .items()
        .find_map(|item| Some((item, scene.cage_at(item)?)))?;
    let corners = body.vertices_at(dice.below(body.count()), None);
    let points = corners
        .into_iter()
        .map(|index| ControlPoint { item, index })
        .collect();
    Some(match dice.below(6) {
        0 => Edit::Bake(id),
        1 | 3 => Edit::SetSmooth(id, !body.design.is_smooth),
        2 => Edit::AddCage(Cage::tower(dice, 4)),
        _ => Edit::Cage(
            dice.pick(&[
                CageEdit::Extrude,
                CageEdit::Loop,
                CageEdit::Crease,
                CageEdit::Delete,
            ]),
            points,
        ),
    })
}

fn any_edit(dice: &mut Dice, model: &Model) -> Edit {
    let scene = &model.scene;
    if scene.elements().is_empty() {
        return if dice.below(2) == 0 {
            Edit::Add(Primitive::Cage, 5.0)
        } else {
            random_addition(dice, 10.0)
        };
    }
    let element = scene.written_source_of(random_border(dice, scene).patch);
    let item = scene.item_of(element);
    let shift = dice.jitter(0.02 * model.tolerance.size);
    let edit = match dice.below(24) {
        0 => Some(random_addition(dice, model.tolerance.size)),
        1 => Some(Edit::Duplicate(vec![item])),
        2 => Some(Edit::Rename(
            item,
            format!("a \"new\" name.{}", dice.below(3)),
        )),
        3 => Some(Edit::Raise(vec![item])),
        4 => Some(Edit::Cut([(element, dice.pick(&Axis::BOTH))].into())),
        5 => Some(Edit::Flip(vec![element])),
        6 | 7 => Some(Edit::Generate(vec![random_recipe(dice, scene)])),
        8 | 9 | 18 => random_revision(dice, scene),
        10 | 11 => Some(Edit::Mirror(vec![item], dice.pick(&Direction::ALL))),
        12 => Some(Edit::Unmake(
            makers_from(scene, &[item]).into_iter().take(1).collect(),
            Vec::new(),
        )),
        13 => scene.splines().ids().next().map(Edit::Split),
        14 => Some(Edit::Move(
            scene
                .points_of(item)
                .map(|(point, at)| (point, at + shift))
                .collect(),
        )),
        15 | 17 => Some(Edit::Smooth(Vec::new(), None)),
        19..=21 => random_edit_of_cage(dice, scene),
        16 => {
            let terms = Mending {
                level: Continuity::G1,
                method: Method::Nearest,
                within: Some(30.0),
                elevate: false,
                limit: None,
            };
            let seams = model.derived[element]
                .seams
                .iter()
                .map(|seam| seam.contact.borders);
            Some(Vec::from_iter(seams))
                .filter(|seams| !seams.is_empty())
                .map(|seams| model.mending(Some(&seams), terms))
        }
        _ => None,
    };
    edit.unwrap_or_else(|| random_edit(dice, model))
}

#[track_caller]
fn assert_reopens(model: &Model, text: &str, label: &str) {
    let scene = &model.scene;
    let reopened =
        formats::parse_to_edit(text.as_bytes(), "saved.toml".as_ref(), &Policy::default());
    let reopened = reopened
        .unwrap_or_else(|error| panic!("{label}: {error}"))
        .scene;
    assert_eq!(reopened.elements().len(), scene.elements().len(), "{label}");
    // The smooth body of a cage, and what is made from that, depend a little on the way there.
    let has_body = scene
        .generators()
        .values()
        .filter_map(|own| own.body.as_ref())
        .any(|body| body.design.is_smooth);
    for element in scene.elements().values() {
        let again = &reopened.elements()[reopened.find(&element.name).unwrap()];
        if element.generated {
            let [a, b] = [again, element].map(|each| each.patch.position([0.5; 2]));
            assert!(
                a.distance(b) < if has_body { 5e-3 } else { 1e-12 } * model.tolerance.size,
                "{label}: {}",
                element.name
            );
        } else {
            assert_eq!(again, element, "{label}");
        }
    }
    let seams = |scene: &Scene| {
        let terms = |(_, join): (_, &Join)| {
            format!("{} {:?}", scene.seam_name(join.borders), join.renamed(drop))
        };
        let mut seams: Vec<_> = scene.written_joins().map(terms).collect();
        seams.sort();
        seams
    };
    assert_eq!(seams(&reopened), seams(scene), "{label}");
    assert_eq!(reopened.splines().len(), scene.splines().len(), "{label}");
    if model.verdict().is_err() {
        return;
    }
    // Opening stitches, which must find nothing more to do.
    let opened = Model::new(reopened.stitched());
    let moved = farthest(reopened.elements(), opened.scene.elements());
    assert!(moved <= 1e-4 * model.tolerance.size, "{label}: {moved}");
    opened.verdict().expect(label);
}

fn starting_file(seed: u64) -> Document {
    let text = match seed % 8 {
        4 => return nameless(),
        5 => b_spline_torus([4, 4]).save(&b_spline_torus([4, 4]).scene, "saved.toml".as_ref()),
        6 | 7 => b"# Nothing yet.\nversion = 1\n".into(),
        k => return example(["pair", "vase", "canopy", "levels"][k as usize]),
    };
    formats::parse_to_edit(&text, "start.toml".as_ref(), &Policy::default()).unwrap()
}

#[test]
fn any_edits_save_and_reopen_with_their_comments_and_undone_restore_the_file() {
    let mut kinds = HashSet::new();
    for seed in 0..SEEDS {
        let mut dice = Dice::new(seed);
        let opened = starting_file(seed);
        let first = opened.source.as_ref().unwrap().text();
        let saved =
            |scene: &Scene| String::from_utf8(opened.save(scene, "saved.toml".as_ref())).unwrap();
        let mut editor = editor(&opened.scene, Density::Grid(2));
        let mut history = vec![saved(&editor.model().scene)];
        for step in 1..8 {
            let edit = edit_somehow(&mut editor, &mut dice, any_edit);
            let label = format!("seed {seed}, step {step}, {:.200}", format!("{edit:?}"));
            kinds.insert(discriminant(&edit));
            history.push(saved(&editor.model().scene));
            assert_reopens(editor.model(), &history[step], &label);
            assert_is_as_fresh(editor.model(), &label);
            for comment in first.lines().filter(|line| line.starts_with('#')) {
                assert!(history[step].contains(comment), "{label}: {comment}");
            }
        }
        for wanted in history.iter().rev().skip(1) {
            editor.undo();
            assert_eq!(&saved(&editor.model().scene), wanted, "seed {seed}");
        }
        assert!(!editor.can_undo());
        assert_eq!(saved(&editor.model().written), first, "seed {seed}");
        (1..history.len()).for_each(|_| editor.redo());
        assert_eq!(Some(&saved(&editor.model().scene)), history.last());
    }
    assert_eq!(kinds.len(), KINDS, "{kinds:?}");
}
