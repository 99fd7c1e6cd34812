//! BezierView `.bv`: records of a kind and its data. v runs fastest, and rational points are
//! premultiplied.

use crate::basis::MAX_DEGREE;
use crate::formats::document::Document;
use crate::formats::gather::import::{Import, LIMIT_HELP};
use crate::formats::text::escape::one_word;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{
    CUT_SHORT, Lines, SLIPPED, Word, number, refuse_decimal_commas, shortest, whole,
};
use crate::geometry::{Patch, PatchError};
use glam::DVec3;
use std::io::{self, Write};

/// The kinds of record.
const POLYHEDRON: usize = 1;
const TRIANGLE: usize = 3;
const SQUARE_PATCH: usize = 4;
const PATCH: usize = 5;
const RATIONAL_PATCH: usize = 8;
const TRIANGLE_WITH_NORMALS: usize = 9;
const PATCH_WITH_NORMALS: usize = 10;
const RATIONAL_TRIANGLE: usize = 11;

/// A group's name has at most this many words. One that goes on with more numbers than
/// [`NUMBERS_IN_A_NAME`] is a word and then a record.
const LONGEST_NAME: usize = 40;
const NUMBERS_IN_A_NAME: usize = 4;

/// The words of a file, and the last that was taken.
struct Stream<'a, I> {
    text: &'a str,
    words: I,
    last: Word<'a>,
}

impl<'a, I: Iterator<Item = Word<'a>> + Clone> Stream<'a, I> {
    fn number(&mut self) -> Result<f64, Fault> {
        let Some(word) = self.words.next() else {
            return Err(self
                .last
                .fault("the file ends within this record", CUT_SHORT));
        };
        self.last = word;
        number(word)
    }

    fn whole(&mut self, what: &str) -> Result<usize, Fault> {
        let value = self.number()?;
        let message = || format!("{what} must be a whole number, not {value}");
        whole(value).ok_or_else(|| self.last.fault(message(), SLIPPED))
    }

    fn degree(&mut self) -> Result<usize, Fault> {
        let degree = self.whole("a degree")?;
        if degree > MAX_DEGREE {
            let message = format!("degree {degree} is past the limit of {MAX_DEGREE}");
            return Err(self.last.fault(message, SLIPPED));
        }
        Ok(degree)
    }

    fn skip(&mut self, count: usize) -> Result<(), Fault> {
        (0..count).try_for_each(|_| self.number().map(drop))
    }

    /// The name after `Group NUMBER`: the rest of the line, unless a record follows on it.
    fn group(&mut self, keyword: Word<'a>) -> &'a str {
        let line = Lines::new(&self.text[keyword.at..]).next();
        let line_end = keyword.at + line.map_or(0, |line| line.text.len());
        let on_line = self.words.clone().take_while(|word| word.at < line_end);
        let rest: Vec<Word> = on_line.take(LONGEST_NAME).collect();
        let is_number = |word: &&Word| number(**word).is_ok();
        let first = usize::from(rest.first().filter(is_number).is_some());
        let numbers = rest.iter().skip(first + 1).take_while(is_number).count();
        let end = if numbers > NUMBERS_IN_A_NAME {
            first + 1
        } else {
            rest.len()
        };
        self.words.by_ref().take(end).for_each(drop);
        match &rest[first..end] {
            [] => "",
            name => &self.text[name[0].at..name[name.len() - 1].span().end],
        }
    }

    /// The outer result is of reading the numbers, and the inner of what they make.
    fn patch(&mut self, kind: usize) -> Result<Result<Patch, PatchError>, Fault> {
        let m = self.degree()?;
        let n = if kind == SQUARE_PATCH {
            m
        } else {
            self.degree()?
        };
        let normals = match kind {
            PATCH_WITH_NORMALS => (self.degree()? + 1) * (self.degree()? + 1),
            _ => 0,
        };
        let mut points = Vec::new();
        let mut weights = Vec::new();
        for _ in 0..(m + 1) * (n + 1) {
            let point = DVec3::new(self.number()?, self.number()?, self.number()?);
            let weight = if kind == RATIONAL_PATCH {
                self.number()?
            } else {
                1.0
            };
            if weight <= 0.0 {
                let message = format!("weight {weight} is not positive");
                return Err(self
                    .last
                    .fault(message, "give every point a positive weight"));
            }
            points.push(point / weight);
            weights.push(weight);
        }
        self.skip(3 * normals)?;
        Ok(Patch::bezier([m, n], points).and_then(|patch| patch.with_weights(weights)))
    }

    fn skip_polyhedron(&mut self) -> Result<(), Fault> {
        let vertices = self.whole("a vertex count")?;
        let faces = self.whole("a face count")?;
        self.skip(3 * vertices)?;
        for _ in 0..faces {
            let corners = self.whole("a face's size")?;
            self.skip(corners)?;
        }
        Ok(())
    }

    fn skip_triangle(&mut self, kind: usize) -> Result<(), Fault> {
        let count = |degree: usize| (degree + 1) * (degree + 2) / 2;
        let points = count(self.degree()?);
        let numbers = match kind {
            TRIANGLE_WITH_NORMALS => 3 * (points + count(self.degree()?)),
            RATIONAL_TRIANGLE => 4 * points,
            _ => 3 * points,
        };
        self.skip(numbers)
    }
}

/// Reads the four-sided patches, and counts the rest.
pub fn read(text: &str) -> Result<Document, Fault> {
    let is_group = |line: &Word| line.text.trim_start().starts_with(['G', 'g']);
    Lines::new(text)
        .filter(|line| !is_group(line))
        .try_for_each(refuse_decimal_commas)?;
    let mut stream = Stream {
        text,
        words: Lines::new(text).flat_map(Word::values),
        last: Word { at: 0, text: "" },
    };
    let mut import = Import::default();
    let mut group = "";
    while let Some(opening) = stream.words.clone().next() {
        if opening.text.eq_ignore_ascii_case("group") {
            stream.words.next();
            group = stream.group(opening);
            continue;
        }
        match stream.whole("a record's kind")? {
            kind @ (SQUARE_PATCH | PATCH | RATIONAL_PATCH | PATCH_WITH_NORMALS) => {
                let subject = format!("patch {}", import.count() + 1);
                let patch = stream.patch(kind).map_err(|fault| fault.within(&subject))?;
                let added = import.add(Some(group), patch);
                added.map_err(|error| opening.fault(error, LIMIT_HELP).within(&subject))?;
                if kind == PATCH_WITH_NORMALS {
                    import.omit("patch", "had separate normals, which were left out");
                }
            }
            POLYHEDRON => {
                stream.skip_polyhedron()?;
                import.lose("polyhedron", "left out");
            }
            kind @ (TRIANGLE | TRIANGLE_WITH_NORMALS | RATIONAL_TRIANGLE) => {
                stream.skip_triangle(kind)?;
                import.lose("triangular patch", "left out");
            }
            kind => {
                let message = format!(
                    "{kind} is not a kind of record: those are 1, 3, 4, 5, 8, 9, 10 and 11"
                );
                return Err(opening.fault(message, SLIPPED));
            }
        }
    }
    import.finish()
}

/// The patches must be Bézier patches. Each is a group of its own, which keeps its name.
pub fn write(patches: &[(&str, Patch)], out: &mut dyn Write) -> io::Result<()> {
    for (k, (name, patch)) in patches.iter().enumerate() {
        let [m, n] = patch.degrees();
        let rational = patch.weights().is_some();
        writeln!(
            out,
            "Group {} {}\n{}\n{m} {n}",
            k + 1,
            one_word(name),
            if rational { RATIONAL_PATCH } else { PATCH }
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
