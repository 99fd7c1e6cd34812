//! Wavefront OBJ's free-form surfaces and curves: Bézier and B-spline, rational or not, with their
//! trims and holes.

use crate::basis::MAX_DEGREE;
use crate::formats::document::Document;
use crate::formats::gather::import::{Import, LIMIT_HELP};
use crate::formats::gather::parts::{Naming, Parts};
use crate::formats::gather::products::past_limit;
use crate::formats::gather::trims::{traced, traces_border};
use crate::formats::polygons;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{Word, number, whole};
use crate::formats::text::statement::{for_each_statement, incomplete, numbers, place_of};
use crate::geometry::{Axis, BSpline, Chain, Interval, Knots, Support, Surface, WHOLE};
use crate::keyword;
use crate::stitch::Policy;
use crate::topology::brep::{Draft, DraftFace, Label};
use glam::{DAffine3, DVec3};

/// Loops may use a curve many times over, but have no more pieces than this in all.
const MOST_TRIM_PIECES: usize = 1_000_000;
const NAMING: Naming = Naming {
    prefix: "surface ",
    numbers_all: false,
};
/// Statements that change no surface.
const HARMLESS: &str = "vt vn s mg usemtl mtllib usemap maplib ctech stech lod bevel c_interp \
    d_interp shadow_obj trace_obj bmat step sp scrv con";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bezier,
    BSpline,
    Other,
}

/// What `cstype` says.
#[derive(Clone, Copy)]
struct Form {
    kind: Kind,
    is_rational: bool,
}

#[derive(Clone, Copy)]
struct ControlPoint {
    position: DVec3,
    weight: f64,
}

/// A `surf`, `curv` or `curv2` statement, with what follows it up to `end`.
struct Body<'a> {
    keyword: Word<'a>,
    ranges: [Interval; 2],
    points: Vec<ControlPoint>,
    parameters: [Vec<f64>; 2],
    regions: Vec<Region>,
}

/// An outer loop, unless that is the border of the surface, and the holes in it.
#[derive(Default)]
struct Region {
    outer: Option<Vec<Chain>>,
    holes: Vec<Vec<Chain>>,
}

/// A surface or a curve that has been read.
struct Element<'a> {
    keyword: Word<'a>,
    name: Option<String>,
    spline: BSpline,
    /// None if it is whole.
    regions: Vec<Region>,
}

impl Body<'_> {
    fn is_surface(&self) -> bool {
        self.keyword.text.eq_ignore_ascii_case("surf")
    }

    /// For a Bézier, `parm` lists where its spans meet. Those are knots that repeat as often as the
    /// degree.
    fn knots(&self, axis: Axis, kind: Kind, degree: usize) -> Result<Knots, Fault> {
        let mut values = self.parameters[axis].clone();
        if kind == Kind::Bezier {
            let breaks = if values.is_empty() {
                WHOLE.into()
            } else {
                values
            };
            // The degree and the count are not checked yet, and must not take memory without end.
            let repeats =
                |k: usize| degree.min(MAX_DEGREE) + usize::from(k == 0 || k + 1 == breaks.len());
            let used = breaks.iter().take(self.points.len().max(2)).enumerate();
            values = used
                .flat_map(|(k, &t)| std::iter::repeat_n(t, repeats(k)))
                .collect();
        }
        let help = "check `deg` and the `parm` lines of this surface";
        Knots::new(degree, values, Some(self.ranges[axis]))
            .map_err(|error| self.keyword.fault(error, help))
    }

    fn spline(&self, form: Form, degrees: [usize; 2]) -> Result<BSpline, Fault> {
        let u = self.knots(Axis::U, form.kind, degrees[Axis::U])?;
        let v = if self.is_surface() {
            self.knots(Axis::V, form.kind, degrees[Axis::V])?
        } else {
            Knots::bezier(0)
        };
        let weight = |point: &ControlPoint| if form.is_rational { point.weight } else { 1.0 };
        let positions = self.points.iter().map(|point| point.position).collect();
        BSpline::new([u, v], positions, self.points.iter().map(weight).collect())
            .map_err(|error| self.keyword.fault(error, LIMIT_HELP))
    }
}

#[derive(Default)]
struct Reader<'a> {
    import: Import,
    vertices: Vec<ControlPoint>,
    /// The points and curves of trim loops.
    flat_points: Vec<ControlPoint>,
    /// `None` for one of a type that is not read.
    flat_curves: Vec<Option<Chain>>,
    trim_pieces: usize,
    elements: Vec<Element<'a>>,
    form: Option<Form>,
    degrees: [usize; 2],
    /// The latest `g` or `o`.
    name: Option<String>,
    body: Option<Body<'a>>,
    faces: usize,
}

/// An item by its index.
fn indexed<'a, T>(items: &'a [T], word: Word) -> Result<&'a T, Fault> {
    Ok(&items[place_of(word, items.len())?])
}

fn all_indexed<T: Copy>(items: &[T], words: &[Word]) -> Result<Vec<T>, Fault> {
    words
        .iter()
        .map(|&word| indexed(items, word).copied())
        .collect()
}

fn form(words: &[Word]) -> Option<Form> {
    let kind = match keyword::fold(words.last()?.text).as_str() {
        "bezier" => Kind::Bezier,
        "bspline" => Kind::BSpline,
        _ => Kind::Other,
    };
    let is_rational = words[0].text.eq_ignore_ascii_case("rat");
    Some(Form { kind, is_rational })
}

impl<'a> Reader<'a> {
    fn vertex(&mut self, keyword: Word, rest: &[Word]) -> Result<(), Fault> {
        let (position, weight) = match numbers(rest)?[..] {
            [x, y, z, weight] => (DVec3::new(x, y, z), weight),
            // More numbers are a colour.
            [x, y, z, ..] => (DVec3::new(x, y, z), 1.0),
            _ => return Err(incomplete(keyword, "v x y z")),
        };
        self.vertices.push(ControlPoint { position, weight });
        Ok(())
    }

    /// Starts a body whose first `count` numbers are its ranges.
    fn begin(&mut self, keyword: Word<'a>, rest: &[Word], count: usize) -> Result<(), Fault> {
        self.end()?;
        let Some((range, indices)) = rest.split_at_checked(count) else {
            return Err(incomplete(keyword, "surf s0 s1 t0 t1 index ..."));
        };
        let range = numbers(range)?;
        self.body = Some(Body {
            keyword,
            ranges: [0, count.saturating_sub(2)].map(|k| {
                range
                    .get(k..k + 2)
                    .map_or([0.0; 2], |ends| [ends[0], ends[1]])
            }),
            points: all_indexed(
                if count == 0 {
                    &self.flat_points
                } else {
                    &self.vertices
                },
                indices,
            )?,
            parameters: Default::default(),
            regions: Vec::new(),
        });
        Ok(())
    }

    fn parameters(&mut self, keyword: Word, rest: &[Word]) -> Result<(), Fault> {
        let direction = rest.first().map_or("", |word| word.text);
        let is_named = |axis: &Axis| direction.eq_ignore_ascii_case(axis.keyword());
        let Some(axis) = Axis::BOTH.into_iter().find(is_named) else {
            return Err(incomplete(keyword, "parm u knot ..."));
        };
        let values = numbers(&rest[1..])?;
        if let Some(body) = &mut self.body {
            body.parameters[axis] = values;
        }
        Ok(())
    }

    /// The curves of a `trim` or a `hole`, unless one is of a type that is not read.
    fn trim_loop(&mut self, keyword: Word, rest: &[Word]) -> Result<Option<Vec<Chain>>, Fault> {
        let (triples @ [_, ..], []) = rest.as_chunks() else {
            return Err(incomplete(
                keyword,
                &format!("{} u0 u1 curve ...", keyword.text),
            ));
        };
        let mut curves = Vec::new();
        for &[from, to, index] in triples {
            let Some(curve) = indexed(&self.flat_curves, index)? else {
                return Ok(None);
            };
            self.trim_pieces += curve.piece_count();
            if self.trim_pieces > MOST_TRIM_PIECES {
                return Err(past_limit(
                    "the trims have more than the limit of a million pieces",
                ));
            }
            curves.extend(curve.part([number(from)?, number(to)?]));
        }
        Ok(Some(curves))
    }

    /// Each `trim` starts a region, and each `hole` is in the last.
    fn trim(&mut self, keyword: Word, rest: &[Word], is_hole: bool) -> Result<(), Fault> {
        let curves = self.trim_loop(keyword, rest)?;
        match (curves, &mut self.body) {
            (_, None) => {}
            (None, _) => self.import.lose(
                "trim loop",
                "left out: only `bezier` and `bspline` are read",
            ),
            (Some(curves), Some(Body { regions, .. })) => match (is_hole, regions.last_mut()) {
                (true, Some(region)) => region.holes.push(curves),
                (true, None) => regions.push(Region {
                    outer: None,
                    holes: vec![curves],
                }),
                (false, _) => regions.push(Region {
                    outer: Some(curves),
                    holes: Vec::new(),
                }),
            },
        }
        Ok(())
    }

    fn statement(&mut self, keyword: Word<'a>, rest: &[Word<'a>]) -> Result<(), Fault> {
        match keyword.text.to_ascii_lowercase().as_str() {
            "v" => self.vertex(keyword, rest)?,
            "vp" => {
                let numbers = numbers(rest)?;
                let &u = numbers
                    .first()
                    .ok_or_else(|| incomplete(keyword, "vp u v"))?;
                let position = DVec3::new(u, numbers.get(1).copied().unwrap_or(0.0), 0.0);
                self.flat_points.push(ControlPoint {
                    position,
                    weight: numbers.get(2).copied().unwrap_or(1.0),
                });
            }
            "cstype" => {
                let usage = || incomplete(keyword, "cstype [rat] bspline");
                self.form = Some(form(rest).ok_or_else(usage)?);
            }
            "deg" => {
                let degrees: Option<Vec<_>> = numbers(rest)?.into_iter().map(whole).collect();
                self.degrees = match degrees.as_deref() {
                    Some(&[u]) => [u, 0],
                    Some(&[u, v, ..]) => [u, v],
                    _ => return Err(incomplete(keyword, "deg du dv")),
                };
            }
            "surf" => self.begin(keyword, rest, 4)?,
            "curv" => self.begin(keyword, rest, 2)?,
            "curv2" => self.begin(keyword, rest, 0)?,
            "parm" => self.parameters(keyword, rest)?,
            "trim" => self.trim(keyword, rest, false)?,
            "hole" => self.trim(keyword, rest, true)?,
            "end" => self.end()?,
            "g" | "o" => {
                let words: Vec<_> = rest.iter().map(|word| word.text).collect();
                self.name = Some(words.join(" ")).filter(|name| name != "default");
            }
            "f" => self.faces += 1,
            "l" | "p" => self.import.omit("line or point element", "left out"),
            "call" | "csh" => self.import.lose(
                "`call` or `csh` statement",
                "ignored: Seamline opens no other file and runs no command",
            ),
            other if HARMLESS.split(' ').any(|known| known == other) => {}
            _ => self.import.omit("unknown statement", "ignored"),
        }
        Ok(())
    }

    /// Adds the body that is being read, if there is one.
    fn end(&mut self) -> Result<(), Fault> {
        let Some(body) = self.body.take() else {
            return Ok(());
        };
        let Some(form) = self.form else {
            let help = "add `cstype bspline` or `cstype bezier`";
            return Err(body.keyword.fault("no `cstype` comes before this", help));
        };
        if body.keyword.text.eq_ignore_ascii_case("curv2") {
            let spline = (form.kind != Kind::Other)
                .then(|| body.spline(form, self.degrees))
                .transpose()?;
            self.flat_curves.push(spline.as_ref().map(Chain::of_spline));
            return Ok(());
        }
        if form.kind == Kind::Other {
            let why = "left out: only `bezier` and `bspline` are read";
            if body.is_surface() {
                self.import.lose("surface", why);
            } else {
                self.import.omit("curve", why);
            }
            return Ok(());
        }
        let spline = body.spline(form, self.degrees)?;
        let mut regions = if body.is_surface() {
            body.regions
        } else {
            Vec::new()
        };
        if let [
            Region {
                outer: Some(outer),
                holes,
            },
        ] = &regions[..]
            && holes.is_empty()
            && traces_border(
                &Surface::Ready(Support::of_spline(spline.clone())),
                outer,
                &DAffine3::IDENTITY,
            )
        {
            regions.clear();
        }
        self.elements.push(Element {
            keyword: body.keyword,
            name: self.name.clone(),
            spline,
            regions,
        });
        Ok(())
    }

    /// Adds what was read. If any surface is trimmed, all are faces of one part.
    fn add_elements(&mut self, policy: &Policy) -> Result<(), Fault> {
        let has_trims = !policy.untrims
            && self
                .elements
                .iter()
                .any(|element| !element.regions.is_empty());
        let mut draft = Draft::default();
        for (number, element) in (1..).zip(std::mem::take(&mut self.elements)) {
            if has_trims && !element.spline.is_curve() {
                element.add_to(&mut draft, number);
            } else {
                let added = self
                    .import
                    .add_spline(element.name.as_deref(), element.spline);
                added.map_err(|error| element.keyword.fault(error, LIMIT_HELP))?;
            }
        }
        Parts::add_one(draft, &mut self.import, NAMING, policy)
    }
}

impl Element<'_> {
    /// Adds a face for each region of a surface.
    fn add_to(mut self, draft: &mut Draft, number: usize) {
        let support = Support::of_spline(self.spline);
        let surface = Surface::Ready(support.clone());
        if self.regions.is_empty() {
            self.regions.push(Region::default());
        }
        for Region { outer, holes } in self.regions {
            let mut face = DraftFace::new(
                Label {
                    name: self.name.clone(),
                    number,
                    ..Label::default()
                },
                support.clone(),
            );
            face.loops
                .extend(outer.is_none().then(|| draft.border_of(&support)).flatten());
            for curves in outer.into_iter().chain(holes) {
                face.loops.push(draft.loop_of(traced(
                    &surface,
                    &curves,
                    &DAffine3::IDENTITY,
                    &DAffine3::IDENTITY,
                )));
            }
            draft.faces.push(face);
        }
    }
}

/// Reads the surfaces and curves. A file with only polygons is read as a mesh.
pub fn read(text: &str, policy: &Policy) -> Result<Document, Fault> {
    let mut reader = Reader::default();
    for_each_statement(text, |keyword, rest| reader.statement(keyword, rest))?;
    reader.end()?;
    reader.add_elements(policy)?;
    if reader.faces > 0 && reader.import.is_empty() {
        return Ok(Document {
            mesh: Some(polygons::parse_mesh(text)?.into()),
            ..Document::default()
        });
    }
    for _ in 0..reader.faces {
        let why = "left out; they are shown when the file is given as a reference mesh";
        reader.import.lose("polygon face", why);
    }
    reader.import.finish()
}
