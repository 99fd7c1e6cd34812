//! Reads the entries that make patches from others: `[[revolve]]`, `[[sweep]]`, `[[blend]]` and
//! `[[mirror]]`.

use super::element::{basis_of_degree, family};
use super::entry::{Entry, Field};
use super::names::{name, named_border};
use super::source::Kind;
use crate::basis::Family;
use crate::continuity::Continuity;
use crate::formats::text::fault::Fault;
use crate::geometry::Side;
use crate::scene::{Blend, Direction, Mirror, MirrorId, Recipe, Rejection, Scene};
use crate::text::{excerpt, listed};
use crate::topology::{Border, Patches};

/// A warning names this many patches.
const MOST_NAMES: usize = 4;

/// What an entry asks, with its names not yet looked up.
enum Terms {
    Revolve {
        curve: String,
        axis: Direction,
    },
    Sweep {
        curve: String,
        path: String,
    },
    Blend {
        edges: [String; 2],
        terms: Blend<()>,
    },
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

/// One value for both sides of a blend, or a list of two.
fn for_each_side<T: Copy>(
    field: Field,
    read: impl Fn(Field) -> Result<T, Fault>,
) -> Result<[T; 2], Fault> {
    match field.list().as_deref() {
        Ok(&[a, b]) => Ok([read(a)?, read(b)?]),
        Ok(_) => Err(field.fault(
            format!(
                "a list for `{}` has two: one for a and one for b",
                field.key
            ),
            "give two, or one without brackets for both",
        )),
        Err(_) => Ok([read(field)?; 2]),
    }
}

fn level(field: Field) -> Result<Continuity, Fault> {
    field.choice(&Continuity::ALL, Continuity::keyword)
}

fn direction(field: Field) -> Result<Direction, Fault> {
    field.choice(&Direction::ALL, Direction::keyword)
}

fn blend(entry: &Entry) -> Result<Terms, Fault> {
    entry.allow(&[
        "name",
        "a",
        "b",
        "continuity",
        "family",
        "shape",
        "scale",
        "reversed",
    ])?;
    let edges = [
        name(entry.need("a", "\"hood.v1\"")?)?,
        name(entry.need("b", "\"tail.v0\"")?)?,
    ];
    let levels = for_each_side(entry.need("continuity", "\"G2\"")?, level)?;
    let family = entry.read("family", family)?.unwrap_or(Family::Bezier);
    let scale = entry.read("scale", |field| for_each_side(field, |each| each.number()))?;
    let terms = Blend {
        borders: [Border::new((), Side::U0); 2],
        levels,
        basis: basis_of_degree(entry, family, Blend::<()>::degree(family, levels))?,
        scale: scale.unwrap_or([1.0; 2]),
        reversed: entry.read("reversed", Field::flag)?,
    };
    Ok(Terms::Blend { edges, terms })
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

impl Derived {
    /// Reads an entry of one of the four kinds.
    pub fn read(entry: &Entry, kind: Kind) -> Result<Self, Fault> {
        let curve = || name(entry.need("curve", "\"profile\"")?);
        let (terms, example) = match kind {
            Kind::Revolve => {
                entry.allow(&["name", "curve", "axis"])?;
                let curve = curve()?;
                let axis = direction(entry.need("axis", "\"y\"")?)?;
                (Terms::Revolve { curve, axis }, "\"vase\"")
            }
            Kind::Sweep => {
                entry.allow(&["name", "curve", "path"])?;
                let curve = curve()?;
                let path = name(entry.need("path", "\"rail\"")?)?;
                (Terms::Sweep { curve, path }, "\"roof\"")
            }
            Kind::Blend => (blend(entry)?, "\"bridge\""),
            _ => (mirror(entry)?, "\"left\""),
        };
        let name = name(entry.need("name", example)?)?;
        Ok(Self { name, terms })
    }

    /// Whether the scene has all that it names.
    pub fn is_ready(&self, scene: &Scene) -> bool {
        let is_known = |name: &str| scene.named(name).is_some();
        match &self.terms {
            Terms::Revolve { curve, .. } => is_known(curve),
            Terms::Sweep { curve, path } => is_known(curve) && is_known(path),
            Terms::Blend { edges, .. } => {
                edges.iter().all(|edge| named_border(scene, edge).is_ok())
            }
            Terms::Mirror { patches, .. } => patches.iter().flatten().all(|name| is_known(name)),
        }
    }

    /// Whether it may be what makes an element or an edge of this name.
    pub fn may_make(&self, name: &str) -> bool {
        name.starts_with(&self.name)
    }

    /// The names in it.
    pub fn names(&self) -> Vec<&String> {
        match &self.terms {
            Terms::Revolve { curve, .. } => vec![curve],
            Terms::Sweep { curve, path } => vec![curve, path],
            Terms::Blend { edges, .. } => edges.iter().collect(),
            Terms::Mirror { patches, .. } => patches.iter().flatten().collect(),
        }
    }

    /// Adds what it makes to a scene, and returns any warnings.
    pub fn add_to(&self, scene: &mut Scene) -> Result<Vec<String>, Rejection> {
        let find = |name: &str, key| scene.find(name).map_err(|rejection| rejection.at_key(key));
        let border =
            |edge: &str, key| named_border(scene, edge).map_err(|rejection| rejection.at_key(key));
        let recipe = match &self.terms {
            Terms::Revolve { curve, axis } => Recipe::Revolve {
                curve: find(curve, "curve")?,
                axis: *axis,
            },
            Terms::Sweep { curve, path } => Recipe::Sweep {
                curve: find(curve, "curve")?,
                path: find(path, "path")?,
            },
            Terms::Blend {
                edges: [a, b],
                terms,
            } => Recipe::Blend(Blend {
                borders: [border(a, "a")?, border(b, "b")?],
                levels: terms.levels,
                basis: terms.basis.clone(),
                scale: terms.scale,
                reversed: terms.reversed,
            }),
            Terms::Mirror { patches, terms } => {
                let found =
                    |names: &Vec<String>| names.iter().map(|name| find(name, "patches")).collect();
                let mirror = Mirror {
                    name: self.name.clone(),
                    sources: patches.as_ref().map(found).transpose()?,
                    ..*terms
                };
                let id = scene.add_mirror(mirror)?;
                return Ok(warnings(scene, id));
            }
        };
        scene.add_generator(&self.name, recipe)?;
        Ok(Vec::new())
    }
}
