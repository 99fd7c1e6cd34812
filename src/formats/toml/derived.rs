//! Reads the entries that make patches from others: recipes and mirrors.

use super::entry::{Entry, Field};
use super::names::name;
use super::recipe::{self, direction, level};
use super::source::Kind;
use crate::continuity::Continuity;
use crate::formats::text::fault::Fault;
use crate::scene::{Item, Mirror, MirrorId, Recipe, Rejection, Scene};
use crate::text::{excerpt, listed};
use crate::topology::{ElementId, Patches};
use std::collections::HashSet;

/// A warning names this many patches.
const MOST_NAMES: usize = 4;

/// What an entry asks, with its names not yet looked up.
enum Terms {
    Recipe(Recipe),
    Mirror {
        patches: Option<Vec<String>>,
        terms: Mirror,
    },
}

/// One such entry.
pub struct Derived {
    pub name: String,
    terms: Terms,
}

fn mirror(entry: &Entry) -> Result<Terms, Fault> {
    entry.allow(&["name", "plane", "patches", "continuity"])?;
    let names = |field: Field| match field.list() {
        Ok(fields) if fields.is_empty() => Err(field.fault(
            "this list names no patch",
            "name some, or leave it out for all",
        )),
        fields => fields
            .unwrap_or(vec![field])
            .into_iter()
            .map(name)
            .collect(),
    };
    let terms = Mirror {
        name: String::new(),
        plane: direction(entry.need("plane", "\"x\"")?)?,
        continuity: entry.read("continuity", level)?.unwrap_or(Continuity::G0),
        sources: None,
    };
    let patches = entry.read("patches", names)?;
    Ok(Terms::Mirror { patches, terms })
}

/// What is odd about a mirror that has just been added.
fn warnings(scene: &Scene, id: MirrorId) -> Vec<String> {
    let mirror = &scene.mirrors()[id];
    let pairs = scene.elements().ids().filter_map(|image| {
        let (own, source) = scene.mirror_of(image)?;
        (own == id).then_some([source, image])
    });
    let pairs: Vec<_> = pairs.collect();
    let subject = format!("the mirror \"{}\"", excerpt(&mirror.name));
    let plane = format!("the plane {} = 0", mirror.plane.keyword());
    let meets_image = |&[_, image]: &[_; 2]| {
        scene
            .joins_of(image)
            .any(|(_, join)| scene.plane_between(join.borders).is_some())
    };

    let mut warnings = Vec::new();
    if pairs.is_empty() {
        warnings.push(format!(
            "{subject} has no written patch to mirror; name others in `patches`"
        ));
    } else if mirror.continuity.order() > 0 && !pairs.iter().any(meets_image) {
        let level = mirror.continuity;
        warnings.push(format!(
            "{subject} asks for {level}, and no edge lies in {plane}, or nearly"
        ));
    }
    let sources = pairs.iter().map(|&[source, _]| source);
    let crossing = sources.filter(|&source| mirror.is_crossed_by(scene.patch(source)));
    let names: Vec<_> = crossing
        .map(|source| excerpt(&scene.elements()[source].name))
        .collect();
    if !names.is_empty() {
        warnings.push(format!(
            "{subject} makes images that overlap their sources, which cross {plane}: {}. Leave those out of `patches`",
            listed(names.into_iter(), MOST_NAMES)
        ));
    }
    warnings
}

/// The elements that a mirror's list means by a name: a patch's or a curve's, a B-spline's, or a recipe's. A cage is taken whole.
fn mirrored(scene: &Scene, name: &str) -> Result<Vec<ElementId>, Rejection> {
    let cage = scene.named(name).map_or(Some(name), |item| {
        scene.cage_name(scene.elements_of(&item)[0])
    });
    let all = scene.elements().ids().take_while(|_| cage.is_some());
    let of_cage = Vec::from_iter(all.filter(|&id| scene.cage_name(id) == cage));
    if !of_cage.is_empty() {
        return Ok(of_cage);
    }
    let made = scene
        .generators()
        .iter()
        .find(|(_, own)| own.name == name && !own.members.is_empty());
    match (scene.named(name), made) {
        (Some(item @ Item::Spline(_)), _) => Ok(scene.elements_of(&item).to_vec()),
        (None, Some((id, _))) => Ok(scene.spans_made(id)),
        _ => Ok(vec![
            scene
                .find(name)
                .map_err(|rejection| rejection.at_key("patches"))?,
        ]),
    }
}

impl Derived {
    /// Reads a mirror, or a recipe of any kind.
    pub fn read(entry: &Entry, kind: Kind) -> Result<Self, Fault> {
        let terms = match kind {
            Kind::Mirror => mirror(entry)?,
            _ => Terms::Recipe(recipe::read(entry, kind)?),
        };
        let name = name(entry.need("name", &format!("\"my-{}\"", kind.key()))?)?;
        Ok(Self { name, terms })
    }

    /// Its recipe, unless it is a mirror.
    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.terms {
            Terms::Recipe(recipe) => Some(recipe),
            Terms::Mirror { .. } => None,
        }
    }

    /// The same, to be changed.
    pub fn recipe_mut(&mut self) -> Option<&mut Recipe> {
        match &mut self.terms {
            Terms::Recipe(recipe) => Some(recipe),
            Terms::Mirror { .. } => None,
        }
    }

    /// Whether it may be what makes an element or an edge of this name.
    pub fn may_make(&self, name: &str) -> bool {
        name.starts_with(&self.name)
    }

    /// The names in it.
    pub fn names(&self) -> Vec<&String> {
        match &self.terms {
            Terms::Recipe(recipe) => recipe.names().collect(),
            Terms::Mirror { patches, .. } => patches.iter().flatten().collect(),
        }
    }

    /// Adds what it makes to a scene, and returns a mirror's warnings. After an error the scene is as it was.
    pub fn add_to(&self, scene: &mut Scene) -> Result<Vec<String>, Rejection> {
        let (patches, terms) = match &self.terms {
            Terms::Recipe(recipe) => {
                return scene
                    .add_generator(&self.name, recipe.clone())
                    .map(|_| Vec::new());
            }
            Terms::Mirror { patches, terms } => (patches, terms),
        };
        let built = |names: &Vec<String>| {
            let names = names.iter().filter(|name| !scene.is_unbuilt(name));
            names
                .map(|name| mirrored(scene, name))
                .collect::<Result<Vec<_>, _>>()
                .map(|all| {
                    let mut seen = HashSet::new();
                    let is_new = |&id: &ElementId| scene.body_of(id).is_none() || seen.insert(id);
                    all.into_iter().flatten().filter(is_new).collect()
                })
        };
        let mirror = Mirror {
            name: self.name.clone(),
            sources: patches.as_ref().map(built).transpose()?,
            ..*terms
        };
        let id = scene.add_mirror(mirror)?;
        Ok(if scene.recipe_verdict().is_ok() {
            warnings(scene, id)
        } else {
            Vec::new()
        })
    }
}
