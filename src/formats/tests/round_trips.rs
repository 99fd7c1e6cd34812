use super::*;
use crate::basis::Family;
use crate::synthetic::{Dice, scene_of};
use crate::testing::{case, mapped};

#[test]
fn what_is_written_reads_back_as_the_same_surfaces() {
    for (seed, extension) in
        (0..25).flat_map(|seed| ["toml", "igs", "bv", "bpt"].map(|extension| (seed, extension)))
    {
        let mut dice = Dice::new(seed);
        let scale = 10f64.powf(dice.between(-6.0, 6.0));
        let choices = if extension == "bpt" {
            &Family::ALL[1..3]
        } else {
            &Family::ALL
        };
        let patch = |k: usize| {
            let (families, degrees) = (
                [(); 2].map(|()| dice.pick(choices)),
                [(); 2].map(|()| 2 + dice.below(5)),
            );
            mapped(&dice.hill(families, degrees), |point| {
                (point + 3.0 * k as f64) * scale
            })
        };
        let scene = scene_of((0..3).map(patch), []);
        let read = parse(
            &exported(&scene, extension),
            Path::new(&format!("x.{extension}")),
        )
        .unwrap();
        assert_eq!((read.scene.elements().len(), read.warnings.len()), (3, 0));
        for (before, after) in scene
            .elements()
            .values()
            .zip(read.scene.elements().values())
        {
            let uv = [(); 2].map(|()| dice.between(0.0, 1.0));
            let there = after.patch.position(if extension == "toml" {
                uv
            } else {
                before.patch.bezier_parameters(uv)
            });
            assert!(
                there.distance(before.patch.position(uv)) < 1e-13 * scale,
                "seed {seed}, {extension}"
            );
            assert!(
                (extension == "bpt" || before.name == after.name)
                    && (extension != "toml" || before == after)
            );
        }
    }
}

#[test]
fn tobj_reads_groups_normals_and_lines() {
    let options = tobj::LoadOptions {
        single_index: true,
        ..Default::default()
    };
    let read = |scene: &Scene| {
        tobj::load_obj_buf(&mut &exported(scene, "obj")[..], &options, |_| {
            Err(tobj::LoadError::OpenFileFailed)
        })
        .unwrap()
        .0
    };
    let scene = case("traps/already-c2.toml");
    let models = read(&scene);
    assert_eq!(
        models
            .iter()
            .map(|model| (model.name.as_str(), model.mesh.indices.len()))
            .collect::<Vec<_>>(),
        [("left", 24), ("right", 24)]
    );
    for (k, mesh) in models.iter().map(|model| &model.mesh).enumerate() {
        for ((position, normal), uv) in mesh
            .positions
            .chunks(3)
            .zip(mesh.normals.chunks(3))
            .zip(mesh.texcoords.chunks(2))
        {
            let at = scene.patch(nth(k)).surface_point([uv[0], uv[1]]);
            assert!(
                at.position.distance(glam::DVec3::from_slice(position)) < 1e-6
                    && at.normal.unwrap().distance(glam::DVec3::from_slice(normal)) < 2e-6
            );
        }
    }
    assert_eq!(
        read(&case("papers/gt-c2-curves.toml"))
            .iter()
            .map(|model| model.mesh.indices.len())
            .collect::<Vec<_>>(),
        [4, 4]
    );
}

#[test]
fn names_stay_text_in_every_output() {
    let plain = case("formats/patch.bez");
    let name = "a\"'\\\nv 9 9 9\r\u{1b}[2J');\n#9=X;,é名\u{2028}\\";
    let mut scene = Scene::default();
    scene.title = Some(name.into());
    scene
        .add(crate::stitch::Element::new(
            name,
            plain.patch(nth(0)).clone(),
        ))
        .unwrap();
    for extension in ["obj", "step", "bv", "toml", "igs"] {
        let [before, after] =
            [&plain, &scene].map(|scene| String::from_utf8(exported(scene, extension)).unwrap());
        assert!(
            !after.contains(|c| c != '\n' && crate::text::is_unprintable(c)),
            "{extension}"
        );
        match extension {
            "igs" => assert_eq!(
                crate::testing::document(&after, extension).scene.elements()[nth(0)].name,
                "a\"'\\_v 9 9 9__[2J');_#9=X;,eMing _\\"
            ),
            "toml" => assert_eq!(
                crate::testing::document(&after, extension).scene.elements()[nth(0)].name,
                name
            ),
            _ => assert_eq!(after.lines().count(), before.lines().count(), "{extension}"),
        }
        let quotes = |text: &str| text.replace("''", "").matches('\'').count();
        assert!(extension != "step" || quotes(&after) == quotes(&before));
    }
}
