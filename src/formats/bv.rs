//! BezierView `.bv`: records of a kind and its data. v runs fastest, and rational points are premultiplied.

use super::document::Document;
use super::escape::one_word;
use super::fault::Fault;
use super::import::{Import, LIMIT_HELP};
use super::numbers::{
    CUT_SHORT, Lines, SLIPPED, Word, number, refuse_decimal_commas, shortest, span, whole, words,
};
use crate::basis::MAX_DEGREE;
use crate::geometry::Patch;
use glam::DVec3;
use std::io::{self, Write};

struct Stream<'a, I> {
    text: &'a str,
    words: I,
    last: Word<'a>,
}

impl<'a, I: Iterator<Item = Word<'a>> + Clone> Stream<'a, I> {
    fn number(&mut self) -> Result<f64, Fault> {
        self.last = self.words.next().ok_or_else(|| {
            Fault::new(
                span(self.last),
                "the file ends within this record",
                CUT_SHORT,
            )
        })?;
        number(self.last)
    }

    fn whole(&mut self, what: &str) -> Result<usize, Fault> {
        let value = self.number()?;
        whole(value).ok_or_else(|| {
            Fault::new(
                span(self.last),
                format!("{what} must be a whole number, not {value}"),
                SLIPPED,
            )
        })
    }

    fn degree(&mut self) -> Result<usize, Fault> {
        match self.whole("a degree")? {
            degree @ 0..=MAX_DEGREE => Ok(degree),
            degree => Err(Fault::new(
                span(self.last),
                format!("degree {degree} is past the limit of {MAX_DEGREE}"),
                SLIPPED,
            )),
        }
    }

    fn skip(&mut self, count: usize) -> Result<(), Fault> {
        (0..count).try_for_each(|_| self.number().map(drop))
    }

    /// The name after `Group NUMBER`: the rest of the line, unless a record follows on it.
    fn group(&mut self, keyword: Word<'a>) -> &'a str {
        let line = Lines::new(&self.text[keyword.0..])
            .next()
            .map_or(0, |(_, line)| line.len());
        let rest: Vec<Word> = self
            .words
            .clone()
            .take_while(|word| word.0 < keyword.0 + line)
            .take(40)
            .collect();
        let numeric = |word: &&Word| number(**word).is_ok();
        let first = usize::from(rest.first().is_some_and(|word| numeric(&word)));
        let is_record = rest.iter().skip(first + 1).take_while(numeric).count() > 4;
        let name = &rest[first..if is_record { first + 1 } else { rest.len() }];
        self.words.by_ref().take(first + name.len()).for_each(drop);
        match name.first().zip(name.last()) {
            Some((from, to)) => &self.text[from.0..span(*to).end],
            None => "",
        }
    }

    fn patch(&mut self, kind: usize) -> Result<Result<Patch, crate::geometry::PatchError>, Fault> {
        let m = self.degree()?;
        let n = if kind == 4 { m } else { self.degree()? };
        let normals = if kind == 10 {
            (self.degree()? + 1) * (self.degree()? + 1)
        } else {
            0
        };
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for _ in 0..(m + 1) * (n + 1) {
            let point = DVec3::new(self.number()?, self.number()?, self.number()?);
            let weight = if kind == 8 { self.number()? } else { 1.0 };
            if weight <= 0.0 {
                return Err(Fault::new(
                    span(self.last),
                    format!("weight {weight} is not positive"),
                    "give every point a positive weight",
                ));
            }
            points.push(point / weight);
            weights.push(weight);
        }
        self.skip(3 * normals)?;
        Ok(Patch::bezier([m, n], points).and_then(|patch| patch.with_weights(weights)))
    }
}

pub fn read(text: &str) -> Result<Document, Fault> {
    Lines::new(text)
        .filter(|(_, line)| !line.trim_start().starts_with(['G', 'g']))
        .try_for_each(refuse_decimal_commas)?;
    let mut stream = Stream {
        text,
        words: Lines::new(text).flat_map(|(at, line)| words(line, at)),
        last: (0, ""),
    };
    let (mut import, mut group) = (Import::default(), "");
    let triangle = |degree: usize| (degree + 1) * (degree + 2) / 2;
    while let Some(opening) = stream.words.clone().next() {
        if opening.1.eq_ignore_ascii_case("group") {
            stream.words.next();
            group = stream.group(opening);
            continue;
        }
        match stream.whole("a record's kind")? {
            kind @ (4 | 5 | 8 | 10) => {
                let subject = format!("patch {}", import.count() + 1);
                let patch = stream.patch(kind).map_err(|fault| fault.within(&subject))?;
                import.add(Some(group), patch).map_err(|error| {
                    Fault::new(span(opening), error, LIMIT_HELP).within(&subject)
                })?;
                if kind == 10 {
                    import.omit("patch", "had separate normals, which were left out");
                }
            }
            1 => {
                let (vertices, faces) = (
                    stream.whole("a vertex count")?,
                    stream.whole("a face count")?,
                );
                stream.skip(3 * vertices)?;
                (0..faces).try_for_each(|_| {
                    stream
                        .whole("a face's size")
                        .and_then(|size| stream.skip(size))
                })?;
                import.omit("polyhedron", "left out");
            }
            kind @ (3 | 9 | 11) => {
                let points = triangle(stream.degree()?);
                let normals = if kind == 9 {
                    triangle(stream.degree()?)
                } else {
                    0
                };
                stream.skip(points * if kind == 11 { 4 } else { 3 } + 3 * normals)?;
                import.omit("triangular patch", "left out");
            }
            kind => {
                return Err(Fault::new(
                    span(opening),
                    format!(
                        "{kind} is not a kind of record: those are 1, 3, 4, 5, 8, 9, 10 and 11"
                    ),
                    SLIPPED,
                ));
            }
        }
    }
    import.finish()
}

/// The patches must be Bézier patches. Each is a group of its own, which keeps its name.
pub fn write(patches: &[(&str, Patch)], out: &mut dyn Write) -> io::Result<()> {
    for (k, (name, patch)) in patches.iter().enumerate() {
        let ([m, n], rational) = (patch.degrees(), patch.weights().is_some());
        writeln!(
            out,
            "Group {} {}\n{}\n{m} {n}",
            k + 1,
            one_word(name),
            if rational { 8 } else { 5 }
        )?;
        for point in 0..patch.points().len() {
            let numbers = patch
                .homogeneous(point, DVec3::ZERO)
                .to_array()
                .map(shortest);
            writeln!(out, "{}", numbers[..if rational { 4 } else { 3 }].join(" "))?;
        }
    }
    Ok(())
}
