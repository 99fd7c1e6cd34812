//! Reads one section of a scene file alone. Names in it are not looked up yet.

use super::derived::Derived;
use super::element;
use super::entry::{self, Entry, Field};
use super::names::name;
use super::note;
use super::part_entry::{PartEntry, assembly};
use super::source::{InlineArray, Kind, Place, VERSION};
use crate::continuity::{Continuity, Figure, Figures};
use crate::formats::text::fault::Fault;
use crate::geometry::Side;
use crate::keyword;
use crate::scene::{Assembly, Direction, Note, Units};
use crate::stitch::{Element, Join, Method};
use crate::text::excerpt;
use crate::topology::Border;
use std::ops::Range;

const HEADING_KEYS: [&str; 5] = ["version", "title", "units", "up", "tolerance"];
const SEAM_KEYS: [&str; 10] = [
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
];
/// The papers' three ways to join two patches, with the sides of a and b.
const DIRECTIONS: [(&str, [Side; 2]); 3] = [
    ("u", [Side::V1, Side::V0]),
    ("v", [Side::U1, Side::U0]),
    ("uv", [Side::V1, Side::U0]),
];

/// What stands above the first table.
pub struct Heading {
    pub title: Option<String>,
    pub units: Option<Units>,
    pub up: Option<Direction>,
}

/// A `[[spline]]`.
pub struct WrittenSpline {
    pub name: String,
    pub spans: Vec<String>,
    /// In u, and unless it is a curve in v.
    pub knots: Vec<Vec<f64>>,
}

/// A `[[seam]]`.
pub struct WrittenSeam {
    /// The values of a and b.
    pub names: [String; 2],
    /// The sides that a `direction` gives.
    pub sides: Option<[Side; 2]>,
    /// All but its borders.
    pub terms: Join<()>,
}

/// One thing that a section holds.
pub enum Written {
    Heading(Heading),
    /// With where its table is.
    Limits(Figures<Option<f64>>, Range<usize>),
    InlineArray(InlineArray),
    /// Its name is empty if the file gives none.
    Element(Place, Box<Element>),
    Derived(Place, Box<Derived>),
    Spline(Place, WrittenSpline),
    Seam(Place, WrittenSeam),
    Assembly(Place, Assembly),
    Note(Place, Note),
    OfPart(Place, Box<PartEntry>),
}

/// Units by their symbol or their name, in either spelling, one or many.
fn units(field: Field) -> Result<Units, Fault> {
    let word = keyword::fold(field.text()?).replace("meter", "metre");
    let stems = ["millimetr", "centimetr", "metr", "inch"];
    match stems
        .iter()
        .position(|&stem| stem == word.trim_end_matches(['e', 's']))
    {
        Some(k) => Ok(Units::ALL[k]),
        None => field.choice(&Units::ALL, Units::keyword),
    }
}

fn heading(root: &Entry) -> Result<Heading, Fault> {
    let up = |field: Field| field.choice(&[Direction::Z, Direction::Y], Direction::keyword);
    Ok(Heading {
        title: root.read("title", Field::text)?.map(String::from),
        units: root.read("units", units)?,
        up: root.read("up", up)?,
    })
}

fn check_version(field: Field) -> Result<(), Fault> {
    match field.number()? {
        version if (1..=VERSION).any(|known| version == known as f64) => Ok(()),
        version if version > VERSION as f64 => Err(field.fault(
            format!(
                "this scene is of version {version}, and this Seamline reads up to version {VERSION}"
            ),
            "update Seamline to open it",
        )),
        version => Err(field.fault(
            format!("there is no scene version {version}"),
            format!("write `version = {VERSION}`"),
        )),
    }
}

fn limits(entry: &Entry) -> Result<Figures<Option<f64>>, Fault> {
    entry.allow(&Figure::ALL.map(Figure::keyword))?;
    let positive = |field: Field| match field.number()? {
        limit if limit > 0.0 => Ok(limit),
        _ => Err(field.fault(
            "a tolerance must be above zero",
            "give a small positive number",
        )),
    };
    let [gap, angle, curvature] = Figure::ALL.map(|figure| entry.read(figure.keyword(), positive));
    Ok([gap?, angle?, curvature?])
}

fn spline(entry: &Entry) -> Result<WrittenSpline, Fault> {
    let is_curve = entry.table.contains_key("knots");
    let knot_keys: &[&str] = if is_curve {
        &["knots"]
    } else {
        &["knots_u", "knots_v"]
    };
    entry.allow(&[&["name", "spans"], knot_keys].concat())?;
    let spans = entry.need("spans", "[\"hull-1\", \"hull-2\"]")?.list()?;
    let mut knots = Vec::new();
    for key in knot_keys {
        let values = entry.need(key, "[0, 0, 0, 1, 2, 2, 2]")?.list()?;
        knots.push(
            values
                .into_iter()
                .map(Field::number)
                .collect::<Result<_, _>>()?,
        );
    }
    Ok(WrittenSpline {
        name: name(entry.need("name", "\"hull\"")?)?,
        spans: spans.into_iter().map(name).collect::<Result<_, _>>()?,
        knots,
    })
}

fn skew(field: Field) -> Result<[f64; 2], Fault> {
    match field.list().as_deref() {
        Ok(&[start, end]) => Ok([start.number()?, end.number()?]),
        Ok(_) => Err(field.fault(
            "skew has one number for each end of edge a",
            "write, say, skew = [1, -1]",
        )),
        Err(_) => Ok([field.number()?; 2]),
    }
}

fn seam(entry: &Entry) -> Result<WrittenSeam, Fault> {
    entry.allow(&SEAM_KEYS)?;
    let direction = entry.read("direction", |field| {
        field.choice(&DIRECTIONS, |(word, _)| word)
    })?;
    let names = [
        name(entry.need("a", "\"hood.v1\"")?)?,
        name(entry.need("b", "\"wing.v0\"")?)?,
    ];
    let continuity = entry.need("continuity", "\"G1\"")?;
    let method = |field: Field| field.choice(&Method::ALL, Method::keyword);
    let terms = Join {
        borders: [Border::new((), Side::U0); 2],
        continuity: continuity.choice(&Continuity::ALL, Continuity::keyword)?,
        method: entry.read("method", method)?.unwrap_or(Method::Follow),
        scale: entry.read("scale", Field::number)?,
        bend: entry.read("bend", Field::number)?,
        skew: entry.read("skew", skew)?,
        reversed: entry.read("reversed", Field::flag)?,
        elevate: entry.read("elevate", Field::flag)?.unwrap_or(false),
    };
    Ok(WrittenSeam {
        names,
        sides: direction.map(|(_, sides)| sides),
        terms,
    })
}

fn contents(entry: &Entry, place: Place) -> Result<Written, Fault> {
    Ok(match place.kind {
        Kind::Curve if entry.table.contains_key("through") => {
            Written::Derived(place, Box::new(Derived::read(entry, Kind::Curve)?))
        }
        Kind::Patch | Kind::Curve => {
            let name = entry.read("name", name)?.unwrap_or_default();
            let element = element::read(entry, place.kind == Kind::Curve)?;
            Written::Element(place, Box::new(Element { name, ..element }))
        }
        kind @ (Kind::Revolve
        | Kind::Sweep
        | Kind::Blend
        | Kind::Extrude
        | Kind::Loft
        | Kind::Boundary
        | Kind::Fill
        | Kind::Trim
        | Kind::Thicken
        | Kind::Cage
        | Kind::Mirror) => Written::Derived(place, Box::new(Derived::read(entry, kind)?)),
        Kind::Spline => Written::Spline(place, spline(entry)?),
        Kind::Seam => Written::Seam(place, seam(entry)?),
        Kind::Note => Written::Note(place, note::read(entry)?),
        Kind::Assembly => Written::Assembly(place, assembly(entry)?),
        kind @ (Kind::Part | Kind::Edge | Kind::Face | Kind::Instance) => {
            Written::OfPart(place, Box::new(PartEntry::read(entry, kind)?))
        }
    })
}

/// Adds the entries of one kind.
fn read_list(
    root: &Entry,
    kind: Kind,
    section: &Range<usize>,
    all: &mut Vec<Written>,
) -> Result<(), Fault> {
    let key = kind.key();
    let Some(list) = root.table.get(key) else {
        return Ok(());
    };
    let Some(entries) = Entry::all(list) else {
        let help = format!("write [[{key}]], with double brackets, above each");
        return Err(Fault::new(
            root.key_span(key),
            format!("`{key}` is a list of tables"),
            help,
        ));
    };
    if let Some(span) = list.as_array().and_then(toml_edit::Array::span) {
        let start = section.start + span.start;
        all.push(Written::InlineArray(InlineArray { kind, start }));
    }
    for (index, entry) in entries.iter().enumerate() {
        let name = entry.table.get("name").and_then(toml_edit::Item::as_str);
        let place = Place {
            section: section.clone(),
            kind,
            index,
            is_named: name.is_some(),
        };
        let placed = |fault: Fault| match name {
            Some(name) => Fault {
                element: Some(name.into()),
                ..fault.within(&format!("{key} \"{}\"", excerpt(name)))
            },
            None => fault.within(key),
        };
        all.push(contents(entry, place).map_err(placed)?);
    }
    Ok(())
}

/// What one section of a text holds. A fault's span counts from the section's start.
pub fn read(text: &str, section: Range<usize>, is_first: bool) -> Result<Vec<Written>, Fault> {
    let document = entry::parse(&text[section.clone()])?;
    let root = Entry {
        table: document.as_table(),
        span: 0..0,
        is_inline: false,
    };
    root.read("version", check_version)?;
    root.allow(&[&HEADING_KEYS[..], &Kind::ALL.map(Kind::key)].concat())?;
    let heading = heading(&root)?;
    let mut all = Vec::from_iter(is_first.then_some(Written::Heading(heading)));

    if let Some(found) = root.table.get("tolerance") {
        let span = root.key_span("tolerance");
        let Some(table) = found.as_table_like() else {
            let help = "write [tolerance], and gap, angle or curvature under it";
            return Err(Fault::new(span, "`tolerance` is a table", help));
        };
        let in_text = section.start + span.start..section.start + span.end;
        all.push(Written::Limits(
            limits(&Entry {
                table,
                span,
                ..root
            })?,
            in_text,
        ));
    }
    for kind in Kind::ALL {
        read_list(&root, kind, &section, &mut all)?;
    }
    Ok(all)
}
