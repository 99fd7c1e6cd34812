//! The layout of an IGES file: 80-column lines in sections, and the parameters that run across
//! them.

use crate::formats::fault::Fault;
use crate::formats::numbers::{Word, number, whole};
use std::ops::Range;

/// The entities that are both read and written: B-splines, and the property that names one.
pub const CURVE: usize = 126;
pub const SURFACE: usize = 128;
pub const PROPERTY: usize = 406;
pub const NAME_FORM: usize = 15;

/// The columns of a directory field, and of a parameter line that hold data.
const FIELD: usize = 8;
const DATA_COLUMNS: usize = 64;

/// One parameter, and where it starts in the file.
#[derive(Clone)]
pub struct Parameter {
    pub at: usize,
    pub text: String,
}

/// What the directory says of one entity.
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

/// A file, cut into its records.
pub struct File<'a> {
    pub global: Vec<Parameter>,
    pub entities: Vec<Entity>,
    data: Vec<Word<'a>>,
    delimiters: [char; 2],
}

/// A line's section letter and what stands before it. The letter is found from the right, since
/// hand-made files and accents shift it off column 73.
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
        (!line.is_empty()).then_some(Word {
            at: at - line.len(),
            text: line,
        })
    })
    .filter(|line| !line.text.trim().is_empty())
}

/// Whether the first lines are laid out as IGES has them.
pub fn is_iges(text: &str) -> bool {
    let head = lines(text).take(3).map(|line| {
        section(line.text).filter(|(_, body)| (64..=90).contains(&body.chars().count()))
    });
    head.collect::<Option<Vec<_>>>()
        .is_some_and(|head| head.len() == 3 && "SG".contains(head[0].0))
}

fn columns(line: &str, range: Range<usize>) -> &str {
    let at = |column: usize| line.char_indices().nth(column).map_or(line.len(), |c| c.0);
    &line[at(range.start)..at(range.end)]
}

/// Splits lines into parameters up to the record's end, and returns how many lines that took. `nH`
/// starts a string of n characters, which may hold delimiters and cross lines.
fn split(lines: &[Word], [comma, end]: [char; 2], keep: bool) -> (Vec<Parameter>, usize) {
    let mut parameters = Vec::new();
    let mut text = String::new();
    let mut start = None;
    // How many characters of a string are still to come.
    let mut quoted = 0usize;
    let mut is_string = false;
    for (k, &Word { at, text: line }) in lines.iter().enumerate() {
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
                start = None;
                is_string = false;
                if c == end {
                    return (parameters, k + 1);
                }
            } else if let Some(length) = (c == 'H' && !is_string)
                .then(|| text.parse().ok())
                .flatten()
            {
                quoted = length;
                is_string = true;
                text.clear();
            } else if !c.is_whitespace() {
                start.get_or_insert(at + offset);
                text.push(c);
            }
        }
    }
    (parameters, lines.len())
}

/// The global section opens by naming its own two delimiters.
fn delimiters(global: &[Word]) -> [char; 2] {
    let first = global.first().map_or("", |line| line.text);
    let opening: Vec<char> = first.chars().filter(|&c| c != ' ').collect();
    match opening[..] {
        ['1', 'H', comma, _, '1', 'H', end, ..] | [comma, '1', 'H', end, ..] => [comma, end],
        ['1', 'H', comma, ..] => [comma, ';'],
        _ => [',', ';'],
    }
}

impl Entity {
    /// From its two directory lines, which are at `place` in the directory. `starts` are the first
    /// lines of the records in `data`.
    fn new(pair: &[Word; 2], place: usize, data: &[Word], starts: &[usize]) -> Self {
        // Fields are numbered from 1, ten to a line, as the standard has them.
        let field = |number: usize| {
            let start = (number - 1) % 10 * FIELD;
            columns(pair[(number - 1) / 10].text, start..start + FIELD)
        };
        let integer = |number: usize| field(number).trim().parse::<usize>().unwrap_or(0);
        // The pointer is trusted if it leads to a record of this kind. Otherwise records come in
        // the directory's order.
        let is_of_kind = |record: &usize| {
            let first = data.get(starts[*record]);
            first.is_some_and(|line| line.text.trim_start().starts_with(field(1).trim()))
        };
        let pointed_to = starts.binary_search(&integer(2).wrapping_sub(1)).ok();
        let record = pointed_to.filter(is_of_kind).unwrap_or(place);
        let subordinate = columns(field(9), 2..4).trim();
        Self {
            kind: integer(1),
            form: integer(15),
            transform: integer(7),
            independent: matches!(subordinate, "" | "0" | "00" | "02" | "2"),
            label: field(18).trim().into(),
            span: pair[0].at..pair[0].at + FIELD,
            lines: match starts.get(record..record + 2) {
                Some(&[from, to]) => from..to,
                _ => 0..0,
            },
        }
    }
}

impl<'a> File<'a> {
    /// Finds the sections and the entities. Parameters are read only when asked for.
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let mut global = Vec::new();
        let mut directory = Vec::new();
        let mut data = Vec::new();
        for line in lines(text) {
            let part = |text: &'a str| Word { text, ..line };
            match section(line.text) {
                Some(('G', body)) => global.push(part(body)),
                Some(('D', body)) => directory.push(part(body)),
                Some(('P', body)) => data.push(part(columns(body, 0..DATA_COLUMNS))),
                Some(('T', _)) => break,
                Some(_) => {}
                None => {
                    return Err(line.fault(
                        "this line has no IGES section letter in column 73",
                        "lines have 80 columns; the file may be cut short, compressed or rewrapped",
                    ));
                }
            }
        }
        let (pairs, unpaired) = directory.as_chunks();
        if let [line] = unpaired {
            return Err(Fault::new(
                line.at..line.at + FIELD,
                "the directory ends halfway through an entity",
                "each entity has two D lines; restore the missing one",
            ));
        }
        let delimiters = delimiters(&global);
        let mut starts = vec![0];
        while let Some(&start) = starts.last().filter(|&&start| start < data.len()) {
            let (_, length) = split(&data[start..], delimiters, false);
            starts.push(start + length);
        }
        let entity = |(place, pair)| Entity::new(pair, place, &data, &starts);
        Ok(Self {
            global: split(&global, delimiters, true).0,
            entities: pairs.iter().enumerate().map(entity).collect(),
            data,
            delimiters,
        })
    }

    /// The entity whose first directory line has this number.
    pub fn entity(&self, pointer: usize) -> Option<&Entity> {
        self.entities.get(pointer / 2).filter(|_| pointer % 2 == 1)
    }

    /// The parameters of an entity, after the first, which repeats its kind.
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
    /// How many are still to be read.
    pub fn remaining(&self) -> usize {
        self.list.len() - self.next
    }

    /// A fault at the one that was read last.
    pub fn fault(&self, message: impl ToString) -> Fault {
        Fault::new(
            self.span.clone(),
            message,
            "the entity is damaged or cut short; export the file again",
        )
    }

    /// The next, as it is written.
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
            number(Word {
                at: parameter.at,
                text: &parameter.text,
            })
        }
    }

    /// The next few, as numbers.
    pub fn numbers(&mut self, count: usize) -> Result<Vec<f64>, Fault> {
        (0..count).map(|_| self.number()).collect()
    }

    /// The next, as a count or a pointer.
    pub fn whole(&mut self) -> Result<usize, Fault> {
        let value = self.number()?;
        whole(value)
            .ok_or_else(|| self.fault(format!("a whole number is needed here, not {value}")))
    }
}
