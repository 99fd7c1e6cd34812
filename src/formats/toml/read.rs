//! Reads a scene file: each section alone, then the names that tie them together.

use super::entry::{self, Entry, Field};
use super::{Place, Source, VERSION, element};
use crate::formats::Document;
use crate::formats::decode::Encoding;
use crate::formats::fault::Fault;
use crate::geometry::Side;
use crate::keyword;
use crate::scene::{Direction, Generator, MAX_PATCHES, Recipe, Scene, Units};
use crate::seam::{Border, Continuity};
use crate::stitch::{Element, Join, Method};
use crate::text::excerpt;
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

const TABLES: [&str; 5] = ["patch", "curve", "revolve", "sweep", "seam"];
const KEYS: [&str; 10] = [
    "version",
    "title",
    "units",
    "up",
    "tolerance",
    "patch",
    "curve",
    "revolve",
    "sweep",
    "seam",
];

/// A name, and where it is written.
#[derive(Clone)]
struct Name(String, Range<usize>);

enum Item {
    Heading(Box<Scene>),
    Limits([Option<f64>; 3], Range<usize>),
    InlineArray(&'static str, usize),
    Element(Place, Box<Element>, Name),
    Generator {
        name: Name,
        curve: Name,
        path: Option<Name>,
        axis: Direction,
    },
    /// The join's patches are not known yet, nor its edges unless a direction gave them.
    Seam {
        place: Place,
        join: Join,
        names: [Name; 2],
        has_edges: bool,
    },
}

fn heading(root: &Entry) -> Result<Scene, Fault> {
    let units = |field: Field| {
        let word = keyword::fold(field.text()?).replace("meter", "metre");
        let spelled = ["millimetre", "centimetre", "metre", "inch"]
            .iter()
            .position(|name| word.trim_end_matches(['e', 's']) == name.trim_end_matches('e'));
        spelled.map_or_else(
            || field.choice(&Units::ALL, Units::keyword),
            |k| Ok(Units::ALL[k]),
        )
    };
    Ok(Scene {
        title: root.read("title", Field::text)?.map(String::from),
        units: root.read("units", units)?,
        up: root.read("up", |field| {
            field.choice(&[Direction::Z, Direction::Y], Direction::keyword)
        })?,
        ..Scene::default()
    })
}

fn check_version(field: Field) -> Result<(), Fault> {
    match field.number()? {
        version if version == VERSION as f64 => Ok(()),
        version if version > VERSION as f64 => Err(field.fault(
            format!(
                "this scene is of version {version}, and this Seamline reads version {VERSION}"
            ),
            "update Seamline to open it",
        )),
        version => Err(field.fault(
            format!("there is no scene version {version}"),
            format!("write `version = {VERSION}`"),
        )),
    }
}

fn limits(entry: &Entry) -> Result<[Option<f64>; 3], Fault> {
    entry.allow(&["gap", "angle", "curvature"])?;
    let positive = |field: Field| {
        field.number().and_then(|x| {
            if x > 0.0 {
                Ok(x)
            } else {
                Err(field.fault(
                    "a tolerance must be above zero",
                    "give a small positive number",
                ))
            }
        })
    };
    Ok([
        entry.read("gap", positive)?,
        entry.read("angle", positive)?,
        entry.read("curvature", positive)?,
    ])
}

fn item(entry: &Entry, place: Place) -> Result<Item, Fault> {
    let shifted =
        |span: Range<usize>| span.start + place.section.start..span.end + place.section.start;
    let name = |field: Field| match field.text()? {
        "" => Err(field.fault("a name cannot be empty", "give it a name")),
        text => Ok(Name(text.into(), shifted(field.span()))),
    };
    match place.key {
        "patch" | "curve" => {
            let name = entry
                .read("name", name)?
                .unwrap_or(Name(String::new(), shifted(entry.span.clone())));
            let element = element::read(entry, place.key == "curve")?;
            Ok(Item::Element(place, Box::new(element), name))
        }
        "revolve" | "sweep" => {
            let revolves = place.key == "revolve";
            entry.allow(&["name", "curve", if revolves { "axis" } else { "path" }])?;
            let axis = || {
                entry
                    .need("axis", "\"y\"")?
                    .choice(&Direction::ALL, Direction::keyword)
            };
            Ok(Item::Generator {
                name: name(entry.need("name", "\"vase\"")?)?,
                curve: name(entry.need("curve", "\"profile\"")?)?,
                path: if revolves {
                    None
                } else {
                    Some(name(entry.need("path", "\"rail\"")?)?)
                },
                axis: if revolves { axis()? } else { Direction::Z },
            })
        }
        _ => {
            entry.allow(&[
                "a",
                "b",
                "direction",
                "continuity",
                "method",
                "scale",
                "bend",
                "skew",
                "reversed",
                "elevate",
            ])?;
            let directions = [
                ("u", [Side::V1, Side::V0]),
                ("v", [Side::U1, Side::U0]),
                ("uv", [Side::V1, Side::U0]),
            ];
            let edges = entry
                .read("direction", |field| field.choice(&directions, |d| d.0))?
                .map(|d| d.1);
            let skew = |field: Field| match field.list().as_deref() {
                Ok(&[start, end]) => Ok([start.number()?, end.number()?]),
                Ok(_) => Err(field.fault(
                    "skew has one number for each end of edge a",
                    "write, say, skew = [1, -1]",
                )),
                Err(_) => Ok([field.number()?; 2]),
            };
            let names = [
                name(entry.need("a", "\"hood.v1\"")?)?,
                name(entry.need("b", "\"wing.v0\"")?)?,
            ];
            let join = Join {
                borders: edges.unwrap_or([Side::U0; 2]).map(|edge| Border {
                    patch: 0,
                    side: edge,
                }),
                continuity: entry
                    .need("continuity", "\"G1\"")?
                    .choice(&Continuity::ALL, Continuity::keyword)?,
                method: entry
                    .read("method", |field| {
                        field.choice(&Method::ALL, Method::keyword)
                    })?
                    .unwrap_or(Method::Follow),
                scale: entry.read("scale", Field::number)?,
                bend: entry.read("bend", Field::number)?,
                skew: entry.read("skew", skew)?,
                reversed: entry.read("reversed", Field::flag)?,
                elevate: entry.read("elevate", Field::flag)?.unwrap_or(false),
            };
            Ok(Item::Seam {
                place,
                join,
                names,
                has_edges: edges.is_some(),
            })
        }
    }
}

fn section(text: &str, range: Range<usize>, is_first: bool) -> Result<Vec<Item>, Fault> {
    let document = entry::parse(&text[range.clone()])?;
    let root = Entry {
        table: document.as_table(),
        span: 0..0,
        is_inline: false,
    };
    root.read("version", check_version)?;
    root.allow(&KEYS)?;
    let heading = heading(&root)?;
    let mut items = Vec::from_iter(is_first.then(|| Item::Heading(Box::new(heading))));
    if let Some(found) = root.table.get("tolerance") {
        let span = root.key_span("tolerance");
        let table = found.as_table_like().ok_or_else(|| {
            Fault::new(
                span.clone(),
                "`tolerance` is a table",
                "write [tolerance], and gap, angle or curvature under it",
            )
        })?;
        items.push(Item::Limits(
            limits(&Entry {
                table,
                span: span.clone(),
                is_inline: false,
            })?,
            span.start + range.start..span.end + range.start,
        ));
    }
    for (key, found) in TABLES
        .into_iter()
        .filter_map(|key| Some((key, root.table.get(key)?)))
    {
        let malformed = || {
            Fault::new(
                root.key_span(key),
                format!("`{key}` is a list of tables"),
                format!("write [[{key}]], with double brackets, above each"),
            )
        };
        items.extend(
            found
                .as_array()
                .and_then(|array| array.span())
                .map(|span| Item::InlineArray(key, range.start + span.start)),
        );
        for (index, entry) in Entry::all(found).ok_or_else(malformed)?.iter().enumerate() {
            let name = entry
                .table
                .get("name")
                .and_then(|name| name.as_str())
                .map(|name| format!("{key} \"{}\"", excerpt(name)));
            items.push(
                item(
                    entry,
                    Place {
                        section: range.clone(),
                        key,
                        index,
                    },
                )
                .map_err(|fault| fault.within(name.as_deref().unwrap_or(key)))?,
            );
        }
    }
    Ok(items)
}

#[derive(Default)]
struct Builder {
    scene: Scene,
    numbers: HashMap<String, usize>,
}

impl Builder {
    fn add(&mut self, element: Element, span: &Range<usize>) -> Result<(), Fault> {
        if self.scene.elements.len() == MAX_PATCHES {
            return Err(Fault::new(
                span.clone(),
                "the scene is past the limit of 200,000 patches",
                "split the model into several files",
            ));
        }
        if self
            .numbers
            .insert(element.name.clone(), self.scene.elements.len())
            .is_some()
        {
            return Err(Fault::new(
                span.clone(),
                format!("the name \"{}\" is used twice", excerpt(&element.name)),
                "give each patch and curve its own name",
            ));
        }
        self.scene.elements.push(element);
        Ok(())
    }

    fn find(&self, name: &str, span: &Range<usize>) -> Result<usize, Fault> {
        self.numbers.get(name).copied().ok_or_else(|| {
            let nearest = keyword::nearest(
                name,
                self.scene
                    .elements
                    .iter()
                    .map(|element| element.name.as_str()),
            );
            let help = nearest.map_or("name a patch or curve of this scene".into(), |near| {
                format!("did you mean \"{}\"?", excerpt(near))
            });
            Fault::new(
                span.clone(),
                format!("nothing is named \"{}\"", excerpt(name)),
                help,
            )
        })
    }

    fn curve(&self, Name(name, span): &Name) -> Result<usize, Fault> {
        let not_a_curve = || {
            Fault::new(
                span.clone(),
                format!("\"{}\" is a patch", excerpt(name)),
                "name a [[curve]]",
            )
        };
        Some(self.find(name, span)?)
            .filter(|&k| self.scene.patch(k).is_curve())
            .ok_or_else(not_a_curve)
    }

    /// `hood.v1`, or with a direction's edge, `hood`.
    fn side(&self, Name(text, span): &Name, edge: Option<Side>) -> Result<Border, Fault> {
        let fault = |message: &str, help: String| Fault::new(span.clone(), message, help);
        let split = text.rsplit_once('.').filter(|(name, _)| {
            self.numbers.contains_key(*name) || !self.numbers.contains_key(text)
        });
        match (edge, split) {
            (Some(_), Some((name, _)))
                if self.numbers.contains_key(name) && !self.numbers.contains_key(text) =>
            {
                Err(fault(
                    "this names an edge, and so does `direction`",
                    "leave out one of the two".into(),
                ))
            }
            (Some(edge), _) => match self.find(text, span)? {
                patch if self.scene.patch(patch).is_curve() => Err(fault(
                    "curves have no `direction`",
                    format!("name an end, as in \"{}.end\"", excerpt(text)),
                )),
                patch => Ok(Border { patch, side: edge }),
            },
            (None, Some((name, word))) => {
                let patch = self.find(name, span)?;
                let edge = match self.scene.patch(patch).is_curve() {
                    true => keyword::choose(word, &Side::ALL[..2], |edge| {
                        if edge.is_far() { "end" } else { "start" }
                    }),
                    false => keyword::choose(word, &Side::ALL, Side::keyword),
                };
                Ok(Border {
                    patch,
                    side: edge.map_err(|advice| {
                        fault(
                            &format!("\"{}\" has no edge `{}`", excerpt(name), excerpt(word)),
                            advice,
                        )
                    })?,
                })
            }
            (None, None) => {
                let example = self.scene.edge_name(Border {
                    patch: self.find(text, span)?,
                    side: Side::U1,
                });
                Err(fault(
                    "this names no edge",
                    format!(
                        "write, say, \"{}\", or give patches a `direction`",
                        excerpt(&example)
                    ),
                ))
            }
        }
    }
}

pub fn read(text: &str, encoding: Encoding) -> Result<Document, Fault> {
    let sections = entry::sections(text)?.into_par_iter().enumerate();
    let parsed: Vec<_> = sections
        .map(|(k, range)| {
            section(text, range.clone(), k == 0).map_err(|fault| fault.shifted(range.start))
        })
        .collect();
    let mut source = Source {
        text: text.into(),
        encoding,
        elements: Vec::new(),
        joins: Vec::new(),
        inline: Vec::new(),
    };
    let (mut builder, mut later, mut has_limits, mut counts) =
        (Builder::default(), Vec::new(), false, [0; 2]);
    for item in parsed
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .flatten()
    {
        match item {
            Item::Heading(scene) => builder.scene = *scene,
            Item::Limits(_, span) if has_limits => {
                return Err(Fault::new(
                    span,
                    "the scene has two [tolerance] tables",
                    "merge them",
                ));
            }
            Item::Limits(limits, _) => (builder.scene.limits, has_limits) = (limits, true),
            Item::InlineArray(key, at) => source.inline.push((key, at)),
            Item::Element(place, element, Name(name, span)) => {
                let count = &mut counts[usize::from(element.patch.is_curve())];
                *count += 1;
                let name = if name.is_empty() {
                    format!("{}-{count}", place.key)
                } else {
                    name
                };
                builder.add(Element { name, ..*element }, &span)?;
                source.elements.push(place);
            }
            Item::Generator { .. } | Item::Seam { .. } => later.push(item),
        }
    }
    let mut generators = Vec::new();
    for item in &later {
        let Item::Generator {
            name,
            curve,
            path,
            axis,
        } = item
        else {
            continue;
        };
        let curve = builder.curve(curve)?;
        let recipe = match path {
            Some(path) => Recipe::Sweep {
                curve,
                path: builder.curve(path)?,
            },
            None => Recipe::Revolve { curve, axis: *axis },
        };
        let generator = Generator {
            name: name.0.clone(),
            recipe,
            first: builder.scene.elements.len(),
        };
        let elements = generator
            .elements(&builder.scene.elements)
            .map_err(|error| Fault::new(name.1.clone(), error, "use simpler curves"))?;
        elements
            .into_iter()
            .try_for_each(|element| builder.add(element, &name.1))?;
        generators.push(generator);
    }
    builder.scene.generators = Arc::new(generators);
    let mut joined = HashSet::new();
    for item in later {
        let Item::Seam {
            place,
            mut join,
            names,
            has_edges,
        } = item
        else {
            continue;
        };
        for (side, name) in join.borders.iter_mut().zip(&names) {
            *side = builder
                .side(name, has_edges.then_some(side.side))
                .map_err(|fault| fault.within("seam"))?;
        }
        let subject = || format!("seam {}", excerpt(&builder.scene.seam_name(join.borders)));
        if let Err((key, fault, help)) = join.validate(builder.scene.pair(join.borders)) {
            let span = place
                .with_entry(text, |entry| entry.key_span(key))
                .unwrap_or(0..0);
            return Err(Fault::new(span, fault, help)
                .shifted(place.section.start)
                .within(&subject()));
        }
        if !joined.insert((
            join.borders[0].min(join.borders[1]),
            join.borders[0].max(join.borders[1]),
        )) {
            return Err(Fault::new(
                names[0].1.clone(),
                "these two edges already have a seam",
                "remove one of the two",
            )
            .within(&subject()));
        }
        builder.scene.joins.push(Some(join));
        source.joins.push(place);
    }
    Ok(Document {
        scene: builder.scene,
        source: Some(Arc::new(source)),
        ..Document::default()
    })
}

impl Place {
    /// Parses the section again, and looks at this entry of it. Spans count from the section's start.
    pub(super) fn with_entry<T>(&self, text: &str, look: impl FnOnce(&Entry) -> T) -> Option<T> {
        let document = entry::parse(&text[self.section.clone()]).ok()?;
        Some(look(Entry::all(document.get(self.key)?)?.get(self.index)?))
    }
}
