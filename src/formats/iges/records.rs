//! The layout of an IGES file: 80-column lines in sections, and the parameters that run across them.

use crate::formats::fault::Fault;
use crate::formats::numbers::{Word, number, whole};
use std::ops::Range;

/// One parameter, and where it starts in the file.
#[derive(Clone)]
pub struct Parameter {
    pub at: usize,
    pub text: String,
}

pub struct Entity {
    pub kind: usize,
    pub form: usize,
    /// The number of the directory line of its transform, or zero.
    pub transform: usize,
    /// Whether it stands alone, and not as a part of another entity.
    pub independent: bool,
    pub label: String,
    /// Its first directory line.
    pub span: Range<usize>,
    /// Its lines in the parameter section.
    lines: Range<usize>,
}

pub struct File<'a> {
    pub global: Vec<Parameter>,
    pub entities: Vec<Entity>,
    data: Vec<Word<'a>>,
    delimiters: [char; 2],
}

/// A line's section letter and what stands before it. The letter is found from the right, since hand-made files
/// and accents shift it off column 73.
fn section(line: &str) -> Option<(char, &str)> {
    let body = line
        .trim_end()
        .strip_suffix(|c: char| c.is_ascii_digit())?
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
    let letter = body.chars().next_back().filter(|c| "SGDPT".contains(*c))?;
    Some((letter, &body[..body.len() - 1]))
}

/// Some files have no line ends at all.
fn lines(text: &str) -> impl Iterator<Item = Word<'_>> {
    let unbroken = !text.trim_end().contains('\n');
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = &text[at..];
        let line = if unbroken {
            &rest[..rest.char_indices().nth(80).map_or(rest.len(), |c| c.0)]
        } else {
            rest.split_inclusive('\n').next()?
        };
        at += line.len();
        (!line.is_empty()).then_some((at - line.len(), line))
    })
    .filter(|(_, line)| !line.trim().is_empty())
}

pub fn is_iges(text: &str) -> bool {
    let head = lines(text).take(3).map(|(_, line)| {
        section(line).filter(|(_, body)| (64..=90).contains(&body.chars().count()))
    });
    head.collect::<Option<Vec<_>>>()
        .is_some_and(|head| head.len() == 3 && "SG".contains(head[0].0))
}

fn columns(line: &str, range: Range<usize>) -> &str {
    let at = |column: usize| line.char_indices().nth(column).map_or(line.len(), |c| c.0);
    &line[at(range.start)..at(range.end)]
}

/// Splits lines into parameters up to the record's end, and returns how many lines that took. `nH` starts a
/// string of n characters, which may hold delimiters and cross lines.
fn split(lines: &[Word], [comma, end]: [char; 2], keep: bool) -> (Vec<Parameter>, usize) {
    let mut parameters = Vec::new();
    let (mut text, mut start, mut quoted, mut is_string) = (String::new(), None, 0usize, false);
    for (k, &(at, line)) in lines.iter().enumerate() {
        for (offset, c) in line.char_indices() {
            if quoted > 0 {
                text.push(c);
                quoted -= 1;
            } else if c == comma || c == end {
                if keep {
                    parameters.push(Parameter {
                        at: start.unwrap_or(at + offset),
                        text: text.clone(),
                    });
                }
                text.clear();
                (start, is_string) = (None, false);
                if c == end {
                    return (parameters, k + 1);
                }
            } else if let Some(length) = (c == 'H' && !is_string)
                .then(|| text.parse().ok())
                .flatten()
            {
                (quoted, is_string) = (length, true);
                text.clear();
            } else if !c.is_whitespace() {
                start.get_or_insert(at + offset);
                text.push(c);
            }
        }
    }
    (parameters, lines.len())
}

impl<'a> File<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let (mut global, mut directory, mut data) = (Vec::new(), Vec::new(), Vec::new());
        for (at, line) in lines(text) {
            match section(line) {
                Some(('G', body)) => global.push((at, body)),
                Some(('D', body)) => directory.push((at, body)),
                Some(('P', body)) => data.push((at, columns(body, 0..64))),
                Some(('T', _)) => break,
                Some(_) => {}
                None => {
                    return Err(Fault::new(
                        at..at + line.len(),
                        "this line has no IGES section letter in column 73",
                        "lines have 80 columns; the file may be cut short, compressed or rewrapped",
                    ));
                }
            }
        }
        if let [.., (at, _)] = directory[..]
            && directory.len() % 2 == 1
        {
            return Err(Fault::new(
                at..at + 8,
                "the directory ends halfway through an entity",
                "each entity has two D lines; restore the missing one",
            ));
        }
        // The section opens by naming its own two delimiters.
        let opening: Vec<char> = global.first().map_or(Vec::new(), |line| {
            line.1.chars().filter(|c| *c != ' ').take(8).collect()
        });
        let delimiters = match opening[..] {
            ['1', 'H', comma, _, '1', 'H', end, ..] | [comma, '1', 'H', end, ..] => [comma, end],
            ['1', 'H', comma, ..] => [comma, ';'],
            _ => [',', ';'],
        };
        let mut starts = vec![0];
        while let Some(&start) = starts.last().filter(|&&start| start < data.len()) {
            starts.push(start + split(&data[start..], delimiters, false).1);
        }
        let entity = |(k, pair): (usize, &[Word])| {
            let field = |line: usize, k: usize| columns(pair[line].1, 8 * k..8 * k + 8);
            let integer =
                |line: usize, k: usize| field(line, k).trim().parse::<usize>().unwrap_or(0);
            // Trust the pointer if it leads to a record of this kind; else records come in the directory's order.
            let opens = |record: &usize| {
                data.get(starts[*record])
                    .is_some_and(|line| line.1.trim_start().starts_with(field(0, 0).trim()))
            };
            let record = starts
                .binary_search(&integer(0, 1).wrapping_sub(1))
                .ok()
                .filter(opens)
                .unwrap_or(k);
            Entity {
                kind: integer(0, 0),
                form: integer(1, 4),
                transform: integer(0, 6),
                independent: matches!(
                    columns(field(0, 8), 2..4).trim(),
                    "" | "0" | "00" | "02" | "2"
                ),
                label: field(1, 7).trim().into(),
                span: pair[0].0..pair[0].0 + 8,
                lines: starts
                    .get(record)
                    .zip(starts.get(record + 1))
                    .map_or(0..0, |(from, to)| *from..*to),
            }
        };
        let entities = directory.chunks_exact(2).enumerate().map(entity).collect();
        Ok(Self {
            global: split(&global, delimiters, true).0,
            entities,
            data,
            delimiters,
        })
    }

    /// The entity whose first directory line has this number.
    pub fn entity(&self, pointer: usize) -> Option<&Entity> {
        self.entities.get(pointer / 2).filter(|_| pointer % 2 == 1)
    }

    pub fn parameters(&self, entity: &Entity) -> Result<Parameters, Fault> {
        let list = split(&self.data[entity.lines.clone()], self.delimiters, true).0;
        let mut parameters = Parameters {
            list,
            next: 0,
            span: entity.span.clone(),
        };
        if parameters.whole()? != entity.kind {
            return Err(Fault::new(
                entity.span.clone(),
                "this entity's parameters are of another kind of entity",
                "check its pointer into the P section",
            ));
        }
        Ok(parameters)
    }
}

/// An entity's parameters, read in order.
pub struct Parameters {
    list: Vec<Parameter>,
    next: usize,
    span: Range<usize>,
}

impl Parameters {
    pub fn remaining(&self) -> usize {
        self.list.len() - self.next
    }

    pub fn fault(&self, message: impl ToString) -> Fault {
        Fault::new(
            self.span.clone(),
            message,
            "the entity is damaged or cut short; export the file again",
        )
    }

    pub fn text(&mut self) -> Result<&Parameter, Fault> {
        let parameter = self
            .list
            .get(self.next)
            .ok_or_else(|| self.fault("the entity has too few parameters"))?;
        self.next += 1;
        self.span = parameter.at..parameter.at + parameter.text.len();
        Ok(parameter)
    }

    /// An empty parameter is zero.
    pub fn number(&mut self) -> Result<f64, Fault> {
        let parameter = self.text()?;
        if parameter.text.is_empty() {
            Ok(0.0)
        } else {
            number((parameter.at, &parameter.text))
        }
    }

    pub fn numbers(&mut self, count: usize) -> Result<Vec<f64>, Fault> {
        (0..count).map(|_| self.number()).collect()
    }

    pub fn whole(&mut self) -> Result<usize, Fault> {
        let value = self.number()?;
        whole(value)
            .ok_or_else(|| self.fault(format!("a whole number is needed here, not {value}")))
    }
}
