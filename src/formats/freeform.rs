//! Wavefront OBJ's free-form surfaces and curves: Bézier and B-spline, rational or not.

use super::document::Document;
use super::fault::Fault;
use super::import::{Import, LIMIT_HELP, traces_border};
use super::numbers::{Lines, Word, number, span, split, whole};
use super::polygons;
use crate::geometry::{BSpline, Knots};
use crate::text::excerpt;
use glam::{DVec2, DVec3};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bezier,
    BSpline,
    Other,
}

/// A `surf` or `curv` statement, with what follows it up to `end`.
struct Body<'a> {
    keyword: Word<'a>,
    ranges: [[f64; 2]; 2],
    points: Vec<(DVec3, f64)>,
    parameters: [Vec<f64>; 2],
    loops: Vec<Vec<DVec2>>,
    has_hole: bool,
}

#[derive(Default)]
struct Reader<'a> {
    import: Import,
    vertices: Vec<(DVec3, f64)>,
    /// The points and curves of trim loops.
    flat_points: Vec<DVec2>,
    flat_curves: Vec<Vec<DVec2>>,
    kind: Option<(Kind, bool)>,
    degrees: [usize; 2],
    /// The latest `g` or `o`.
    name: Option<String>,
    body: Option<Body<'a>>,
    faces: usize,
}

fn numbers(words: &[Word]) -> Result<Vec<f64>, Fault> {
    words.iter().map(|&word| number(word)).collect()
}

/// An item by its one-based index, which counts back from the end if negative.
fn indexed<'a, T>(items: &'a [T], word: Word) -> Result<&'a T, Fault> {
    let index = word
        .1
        .split('/')
        .next()
        .and_then(|index| index.parse::<isize>().ok());
    let place = index.and_then(|k| {
        if k < 0 {
            items.len().checked_add_signed(k)
        } else {
            (k as usize).checked_sub(1)
        }
    });
    place.and_then(|k| items.get(k)).ok_or_else(|| {
        Fault::new(
            span(word),
            format!("`{}` is not the index of anything above", excerpt(word.1)),
            format!("indices run from 1 to {}, or back from -1", items.len()),
        )
    })
}

impl<'a> Reader<'a> {
    fn statement(&mut self, keyword: Word<'a>, rest: &[Word<'a>]) -> Result<(), Fault> {
        let usage = |form: &str| {
            Fault::new(
                span(keyword),
                format!("this `{}` statement is incomplete", keyword.1),
                format!("write `{form}`"),
            )
        };
        match keyword.1.to_ascii_lowercase().as_str() {
            "v" => match numbers(rest)?[..] {
                [x, y, z, w] => self.vertices.push((DVec3::new(x, y, z), w)),
                [x, y, z, ..] => self.vertices.push((DVec3::new(x, y, z), 1.0)),
                _ => return Err(usage("v x y z")),
            },
            "vp" => {
                let values = numbers(rest)?;
                self.flat_points.push(DVec2::new(
                    *values.first().ok_or_else(|| usage("vp u v"))?,
                    values.get(1).copied().unwrap_or(0.0),
                ));
            }
            "cstype" => {
                let kind = match crate::keyword::fold(
                    rest.last().ok_or_else(|| usage("cstype [rat] bspline"))?.1,
                )
                .as_str()
                {
                    "bezier" => Kind::Bezier,
                    "bspline" => Kind::BSpline,
                    _ => Kind::Other,
                };
                self.kind = Some((kind, rest[0].1.eq_ignore_ascii_case("rat")));
            }
            "deg" => {
                let degrees: Option<Vec<_>> = numbers(rest)?.into_iter().map(whole).collect();
                let degrees = degrees
                    .filter(|degrees| !degrees.is_empty())
                    .ok_or_else(|| usage("deg du dv"))?;
                self.degrees = [degrees[0], degrees.get(1).copied().unwrap_or(0)];
            }
            word @ ("surf" | "curv") => {
                self.end()?;
                let count = if word == "surf" { 4 } else { 2 };
                let range = numbers(
                    rest.get(..count)
                        .ok_or_else(|| usage("surf s0 s1 t0 t1 index ..."))?,
                )?;
                let points = rest[count..]
                    .iter()
                    .map(|&word| indexed(&self.vertices, word).copied())
                    .collect::<Result<_, _>>()?;
                let ranges = [[range[0], range[1]], [range[count - 2], range[count - 1]]];
                self.body = Some(Body {
                    keyword,
                    ranges,
                    points,
                    parameters: Default::default(),
                    loops: Vec::new(),
                    has_hole: false,
                });
            }
            "curv2" => {
                self.end()?;
                self.flat_curves.push(
                    rest.iter()
                        .map(|&word| indexed(&self.flat_points, word).copied())
                        .collect::<Result<_, _>>()?,
                );
            }
            "parm" => {
                let axis = rest.first().and_then(|word| {
                    ["u", "v"]
                        .iter()
                        .position(|axis| word.1.eq_ignore_ascii_case(axis))
                });
                let (axis, values) = (
                    axis.ok_or_else(|| usage("parm u knot ..."))?,
                    numbers(&rest[1..])?,
                );
                self.body
                    .iter_mut()
                    .for_each(|body| body.parameters[axis] = values.clone());
            }
            "trim" => {
                let mut points = Vec::new();
                for piece in rest.chunks_exact(3) {
                    let curve = indexed(&self.flat_curves, piece[2])?
                        .iter()
                        .take(256usize.saturating_sub(points.len()));
                    if number(piece[0])? <= number(piece[1])? {
                        points.extend(curve)
                    } else {
                        points.extend(curve.rev())
                    }
                }
                self.body
                    .iter_mut()
                    .for_each(|body| body.loops.push(points.clone()));
            }
            "hole" => self.body.iter_mut().for_each(|body| body.has_hole = true),
            "end" => self.end()?,
            "g" | "o" => {
                let name = rest.iter().map(|word| word.1).collect::<Vec<_>>().join(" ");
                self.name = Some(name).filter(|name| name != "default");
            }
            "f" => self.faces += 1,
            "l" | "p" => self.import.omit("line or point element", "left out"),
            "call" | "csh" => self.import.omit(
                "`call` or `csh` statement",
                "ignored: Seamline opens no other file and runs no command",
            ),
            "vt" | "vn" | "s" | "mg" | "usemtl" | "mtllib" | "usemap" | "maplib" | "ctech"
            | "stech" | "lod" | "bevel" | "c_interp" | "d_interp" | "shadow_obj" | "trace_obj"
            | "bmat" | "step" | "sp" | "scrv" | "con" => {}
            _ => self.import.omit("unknown statement", "ignored"),
        }
        Ok(())
    }

    fn end(&mut self) -> Result<(), Fault> {
        let Some(mut body) = self.body.take() else {
            return Ok(());
        };
        let fault = |message: &dyn ToString, help: &str| {
            Fault::new(span(body.keyword), message.to_string(), help)
        };
        let (kind, rational) = self.kind.ok_or_else(|| {
            fault(
                &"no `cstype` comes before this",
                "add `cstype bspline` or `cstype bezier`",
            )
        })?;
        if kind == Kind::Other {
            self.import.omit(
                "surface or curve",
                "left out: only `bezier` and `bspline` are read",
            );
            return Ok(());
        }
        let knots = |axis: usize| {
            let (degree, values) = (self.degrees[axis], &body.parameters[axis]);
            let breaks = if values.is_empty() {
                &[0.0, 1.0]
            } else {
                &values[..]
            };
            let repeated = || {
                let count =
                    |k: usize| degree.min(64) + usize::from(k == 0 || k + 1 == breaks.len());
                breaks
                    .iter()
                    .take(body.points.len().max(2))
                    .enumerate()
                    .flat_map(|(k, &t)| std::iter::repeat_n(t, count(k)))
                    .collect()
            };
            let knots = if kind == Kind::Bezier {
                repeated()
            } else {
                values.clone()
            };
            Knots::new(degree, knots, Some(body.ranges[axis]))
                .map_err(|error| fault(&error, "check `deg` and the `parm` lines of this surface"))
        };
        let is_surface = body.keyword.1.eq_ignore_ascii_case("surf");
        let (u, v) = (
            knots(0)?,
            if is_surface {
                knots(1)?
            } else {
                Knots::bezier(0)
            },
        );
        body.points
            .iter_mut()
            .filter(|_| !rational)
            .for_each(|point| point.1 = 1.0);
        let domain = [u.domain(), v.domain()];
        let (points, weights) = body.points.iter().copied().unzip();
        let spline =
            BSpline::new([u, v], points, weights).map_err(|error| fault(&error, LIMIT_HELP))?;
        self.import
            .add_spline(self.name.as_deref(), spline)
            .map_err(|error| fault(&error, LIMIT_HELP))?;
        if body.has_hole
            || body
                .loops
                .iter()
                .any(|points| !traces_border(points, domain))
        {
            self.import
                .omit("trimmed surface", "read whole, without the trim");
        }
        Ok(())
    }
}

pub fn read(text: &str) -> Result<Document, Fault> {
    let (mut reader, mut words) = (Reader::default(), Vec::new());
    for (at, line) in Lines::new(text).chain([(text.len(), "")]) {
        let continued = line.trim_end().strip_suffix('\\');
        words.extend(split(continued.unwrap_or(line), at, char::is_whitespace));
        if let (None, Some((&keyword, rest))) = (continued, words.split_first()) {
            reader.statement(keyword, rest)?;
            words.clear();
        }
    }
    reader.end()?;
    if reader.faces > 0 && reader.import.count() == 0 {
        return Ok(Document {
            mesh: Some(polygons::parse_mesh(text)?.into()),
            ..Document::default()
        });
    }
    (0..reader.faces).for_each(|_| {
        reader.import.omit(
            "polygon face",
            "left out; they are shown when the file is given as a reference mesh",
        )
    });
    reader.import.finish()
}
