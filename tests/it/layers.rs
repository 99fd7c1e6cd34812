//! Imports run one way between modules, and in no circle inside one.

use crate::support::root;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module imports only those before it.
const LAYERS: [&str; 29] = [
    "ids",
    "arena",
    "union_find",
    "text",
    "keyword",
    "error",
    "style",
    "basis",
    "geometry",
    "least_squares",
    "topology",
    "continuity",
    "stitch",
    "cage",
    "mesh",
    "make",
    "scene",
    "model",
    "fair",
    "fit",
    "colour",
    "formats",
    "compare",
    "render",
    "report",
    "viewer",
    "cli",
    "api",
    "synthetic",
];

/// A module, as the names on the way to it.
type Module = Vec<String>;

/// The text of every module but the tests.
fn gather(folder: &Path, module: &Module, all: &mut BTreeMap<Module, String>) {
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut own = module.clone();
        own.extend((name != "mod").then(|| name.to_owned()));
        if ["tests", "testing", "lib", "main"].contains(&name) {
            continue;
        } else if path.is_dir() {
            gather(&path, &own, all);
        } else {
            all.insert(own, std::fs::read_to_string(&path).unwrap());
        }
    }
}

/// The paths in a module's code that start with `crate` or `super`, from the crate's root.
fn imports(module: &Module, text: &str) -> Vec<Module> {
    let code = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = code.collect::<Vec<_>>().join(" ");
    let is_path = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
    let mut found = Vec::new();
    for (start, base) in [
        ("crate::", &module[..0]),
        ("super::", &module[..module.len() - 1]),
    ] {
        for rest in code.split(start).skip(1) {
            let (path, after) = rest.split_at(rest.find(|c| !is_path(c)).unwrap());
            let list = after
                .strip_prefix('{')
                .and_then(|list| list.split('}').next());
            for last in list.unwrap_or("").split(',').map(str::trim) {
                let names = path
                    .split("::")
                    .chain([last])
                    .filter(|name| !name.is_empty());
                found.push(
                    base.iter()
                        .cloned()
                        .chain(names.map(String::from))
                        .collect(),
                );
            }
        }
    }
    found
}

#[test]
fn imports_run_one_way() {
    let mut modules = BTreeMap::new();
    gather(&root().join("src"), &Vec::new(), &mut modules);
    let layer = |path: &Module| {
        LAYERS
            .iter()
            .position(|&name| name == path[0])
            .expect(&path[0])
    };

    // An import is an arrow between the two siblings at which the paths part.
    let mut arrows: BTreeSet<(Module, Module)> = BTreeSet::new();
    for (module, text) in &modules {
        for path in imports(module, text)
            .into_iter()
            .filter(|path| modules.contains_key(&path[..1]))
        {
            assert!(layer(&path) <= layer(module), "{module:?} imports {path:?}");
            let shared = module.iter().zip(&path).take_while(|(a, b)| a == b).count();
            if shared < module.len() && shared < path.len() {
                let sibling = path[..=shared].to_vec();
                assert!(
                    modules.contains_key(&sibling),
                    "{module:?} imports {path:?} from its parent"
                );
                arrows.insert((module[..=shared].to_vec(), sibling));
            }
        }
    }
    assert!(arrows.len() > modules.len());

    // Arrows to modules that import nothing are on no circle. Any that are left are.
    loop {
        let importers: BTreeSet<Module> = arrows.iter().map(|(from, _)| from.clone()).collect();
        let count = arrows.len();
        arrows.retain(|(_, to)| importers.contains(to));
        if arrows.len() == count {
            break;
        }
    }
    assert!(arrows.is_empty(), "these lead to a circle: {arrows:?}");
}
