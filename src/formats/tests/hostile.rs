use super::*;
use crate::mesh::Density;
use crate::scene::Model;
use crate::synthetic::Dice;

fn mutate(dice: &mut Dice, bytes: &mut Vec<u8>) {
    let words = [
        "0",
        "-1",
        "1e308",
        "1e29",
        "1e-29",
        "4000000000",
        "33",
        "nan",
        "\n",
        ",",
        "[",
        "]",
        "\"",
        "é",
        "9H",
        "\\",
        " ",
    ];
    let at = dice.below(bytes.len() + 1);
    let span = at..(at + dice.pick(&[0, 1, 1, 2, 30])).min(bytes.len());
    let other = dice.below(bytes.len() + 1);
    let new = match dice.below(4) {
        0 => bytes[other..(other + 40).min(bytes.len())].to_vec(),
        1 => Vec::from_iter((span.len() == 1).then(|| dice.below(256) as u8)),
        _ => dice.pick(&words).into(),
    };
    bytes.splice(span, new);
}

#[test]
fn mutated_files_are_refused_with_a_mend_or_go_the_whole_way() {
    let mut opened = 0;
    for (name, original) in samples() {
        for seed in 0..600 {
            let (mut dice, mut bytes) = (Dice::new(seed), original.clone());
            (0..=seed % 3).for_each(|_| mutate(&mut dice, &mut bytes));
            match parse(&bytes, Path::new(&name)) {
                Err(error) => {
                    assert!(
                        error.to_string().contains(&name) && error.to_string().contains("help: "),
                        "{error}"
                    )
                }
                Ok(document) => {
                    opened += 1;
                    let stitched = document.scene.stitched();
                    assert!(
                        parse(&document.save(&stitched.scene), Path::new("x.toml")).is_ok()
                            || document.mesh.is_some(),
                        "{name}, seed {seed}"
                    );
                    if let Ok(mesh) = Model::new(stitched.scene).tessellate(Density::Default) {
                        assert!(
                            mesh.vertices()
                                .all(|(_, vertex, _)| vertex.position.is_finite()
                                    && vertex.normal.is_finite()),
                            "{name}, seed {seed}"
                        );
                    }
                }
            }
        }
    }
    assert!(opened > 200, "only {opened} opened");
}

#[test]
fn counts_past_the_limits_are_refused_by_name() {
    assert!(refusal("4000000000\n3 3\n0 0 0", "x.bpt").contains("200,000"));
    assert!(refusal("1\n33 3\n0 0 0", "x.bpt").contains("limit of 32"));
    assert!(refusal("5 1 99999999999", "x.bv").contains("limit of 32"));
    assert!(refusal("1 4000000000 4000000000 0 0", "x.bv").contains("ends within"));
    assert!(refusal(&format!("title = {}", "[".repeat(100_000)), "x.toml").contains("x.toml:1"));
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(
        open(file.path())
            .unwrap_err()
            .to_string()
            .contains("256 MiB")
    );
}
