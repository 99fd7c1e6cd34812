//! The other files in which a STEP file says that its products have their shapes.

use super::faces::name_of;
use super::syntax::{Entity, Exchange, Value};
use foldhash::HashMap;
use std::path::Path;

const STEP: [&str; 4] = ["step", "stp", "stpz", "p21"];
/// Documents with these extensions tell of a part, and are not its shape.
const PAPERS: [&str; 14] = [
    "pdf", "txt", "doc", "docx", "xls", "xlsx", "htm", "html", "xml", "jpg", "jpeg", "png", "tif",
    "tiff",
];

/// The numbers of the entities in a list.
fn ids(list: Value) -> impl Iterator<Item = usize> {
    let items = list.list().unwrap_or_default();
    items.into_iter().filter_map(Value::id)
}

/// A source is a folder if the assignment names the file, and may otherwise be the file itself.
fn located(file: &Exchange, assignment: &Entity) -> Option<[Option<String>; 2]> {
    let [name, _, source] = assignment.first().ok()?;
    let source = file.entity(source).ok();
    let source = source.and_then(|source| name_of(source.last::<1>().ok()?[0]));
    Some([source, name_of(name)])
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = Path::new(name).extension().unwrap_or_default();
    extensions
        .iter()
        .any(|own| extension.eq_ignore_ascii_case(own))
}

/// Where a document file is, by what an assignment says of that, and by its own identifier.
fn path_of(document: &Entity, [source, assigned]: [Option<String>; 2]) -> Option<String> {
    let own = name_of(document.part("DOCUMENT").ok()?.first::<1>().ok()?[0]);
    let is_file = |name: &String| Path::new(name).extension().is_some();
    match (source, assigned) {
        (Some(source), None) if is_file(&source) => Some(source),
        (Some(folder), name) => Some(format!("{folder}/{}", name.or(own)?)),
        (None, name) => name.or(own),
    }
}

/// The file of each product definition, by its number. Of several, a STEP file is taken.
pub fn external_files(file: &Exchange) -> HashMap<usize, String> {
    let mut places = HashMap::default();
    for assignment in file.of_kind("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT") {
        if let (Some(place), Ok([items])) = (located(file, assignment), assignment.last()) {
            places.extend(ids(items).map(|item| (item, place.clone())));
        }
    }
    // Each entity that is a file, or leads to some, gets a name. The kinds come in the order in
    // which they refer to each other.
    let mut files: HashMap<usize, String> = HashMap::default();
    for document in file.of_kind("DOCUMENT_FILE") {
        let path = path_of(document, places.remove(&document.id).unwrap_or_default());
        files.extend(
            path.filter(|path| !has_extension(path, &PAPERS))
                .map(|path| (document.id, path)),
        );
    }
    let mut pass_on = |from: Option<usize>, to: Option<usize>| {
        if let (Some(name), Some(to)) = (from.and_then(|from| files.get(&from)).cloned(), to)
            && files.get(&to).is_none_or(|own| !has_extension(own, &STEP))
        {
            files.insert(to, name);
        }
    };
    for definition in file.of_kind("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS") {
        if let Ok([_, _, formation, _, documents]) = definition.first() {
            for document in ids(documents) {
                pass_on(Some(document), Some(definition.id));
                pass_on(Some(document), formation.id());
            }
        }
    }
    for equivalence in file.of_kind("DOCUMENT_PRODUCT_EQUIVALENCE") {
        if let Ok([document, product]) = equivalence.last() {
            pass_on(product.id(), document.id());
        }
    }
    for kind in [
        "APPLIED_DOCUMENT_REFERENCE",
        "CC_DESIGN_SPECIFICATION_REFERENCE",
    ] {
        for reference in file.of_kind(kind) {
            if let Ok([document, _, items]) = reference.first() {
                ids(items).for_each(|item| pass_on(document.id(), Some(item)));
            }
        }
    }
    files
}
