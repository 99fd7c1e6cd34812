//! The layout of an IGES file: 80-column lines in sections, and the parameters that run across
//! them.

use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{Word, number, whole};
use std::cell::Cell;
use std::ops::Range;

/// The entities that are both read and written: B-splines, the property that names one, and colours.
pub const CURVE: usize = 126;
pub const SURFACE: usize = 128;
pub const PROPERTY: usize = 406;
pub const NAME_FORM: usize = 15;
pub const COLOUR: usize = 314;

const DAMAGED: &str = "the entity is damaged or cut short; export the file again";
/// The use that marks an entity as construction geometry.
const CONSTRUCTION: usize = 6;
/// Where pointers are wrong, a record is looked for within this many lines of the one before.
const MOST_COMMENT_LINES: usize = 64;

/// Entities may be used many times over. Reading stops once it has gone through this many times the
/// file's lines, and this many more.
const MOST_READINGS: usize = 50;
const FREE_LINES: usize = 200_000;
/// The columns of a directory field, and of a parameter line that hold data.
const FIELD: usize = 8;
const DATA_COLUMNS: usize = 64;
/// The ways in which writers count a character that is not ASCII: by its bytes in UTF-8, as the two
/// bytes of an East Asian code page, or as one.
const WIDTHS: [fn(char) -> usize; 3] = [char::len_utf8, |c| c.len_utf8().min(2), |_| 1];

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
    /// Whether it belongs to another, as a part or as a member.
    pub is_subordinate: bool,
    /// The number of a colour, or if negative the pointer of one.
    pub colour: isize,
    /// Whether it is blanked, or marked as construction geometry.
    pub is_hidden: bool,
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
    /// How many more lines may be gone through.
    budget: Cell<usize>,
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

/// The byte at which a column starts, if characters are as wide as `width` says.
fn offset(text: &str, column: usize, width: fn(char) -> usize) -> usize {
    let mut reached = 0;
    let start = text.char_indices().find(|&(_, c)| {
        reached += width(c);
        reached > column
    });
    start.map_or(text.len(), |(at, _)| at)
}

/// Some files have no line ends at all.
fn lines(text: &str) -> impl Iterator<Item = Word<'_>> {
    let unbroken = !text.trim_end().contains('\n');
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = &text[at..];
        let line = if unbroken {
            let mut lines = WIDTHS.iter().map(|&width| &rest[..offset(rest, 80, width)]);
            let is_whole =
                |line: &&str| section(line).is_some_and(|(_, body)| line.len() - body.len() == 8);
            lines
                .find(is_whole)
                .unwrap_or(&rest[..offset(rest, 80, |_| 1)])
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
        section(line.text).filter(|(_, body)| {
            WIDTHS
                .iter()
                .any(|width| (64..=90).contains(&body.chars().map(width).sum::<usize>()))
        })
    });
    head.collect::<Option<Vec<_>>>()
        .is_some_and(|head| head.len() == 3 && "SG".contains(head[0].0))
}

/// Some of the 72 columns before a line's section letter.
fn columns(line: &str, range: Range<usize>) -> &str {
    if line.is_ascii() {
        return &line[range.start.min(line.len())..range.end.min(line.len())];
    }
    let fits = |width: &fn(char) -> usize| line.chars().map(width).sum::<usize>() == 72;
    let width = WIDTHS.into_iter().find(fits).unwrap_or(|_| 1);
    &line[offset(line, range.start, width)..offset(line, range.end, width)]
}

/// How many of the characters that follow `nH` are its string. Of the ways to count, the one is
/// taken after which a delimiter comes.
fn string_length(
    rest: impl Iterator<Item = char> + Clone,
    stated: usize,
    delimiters: [char; 2],
) -> usize {
    let ends_well = |width: fn(char) -> usize| {
        let mut rest = rest.clone();
        let (mut reached, mut count) = (0, 0);
        while reached < stated {
            reached += width(rest.next()?);
            count += 1;
        }
        let next = rest.find(|c| !c.is_whitespace())?;
        (reached == stated && delimiters.contains(&next)).then_some(count)
    };
    WIDTHS.into_iter().find_map(ends_well).unwrap_or(stated)
}

/// Splits lines into parameters up to the record's end, and returns how many lines that took. `nH`
/// starts a string, which may hold delimiters and cross lines.
fn split(lines: &[Word], delimiters: [char; 2]) -> (Vec<Parameter>, usize) {
    let mut characters = lines.iter().enumerate().flat_map(|(k, line)| {
        line.text
            .char_indices()
            .map(move |(offset, c)| (k, line.at + offset, c))
    });
    let mut parameters = Vec::new();
    let mut text = String::new();
    let mut start = None;
    let mut is_string = false;
    while let Some((k, at, c)) = characters.next() {
        if delimiters.contains(&c) {
            parameters.push(Parameter {
                at: start.take().unwrap_or(at),
                text: std::mem::take(&mut text),
            });
            is_string = false;
            if c == delimiters[1] {
                return (parameters, k + 1);
            }
        } else if c == 'H'
            && !is_string
            && let Ok(stated) = text.parse()
        {
            let length = string_length(characters.clone().map(|(.., c)| c), stated, delimiters);
            text = characters.by_ref().take(length).map(|(.., c)| c).collect();
            is_string = true;
        } else if !c.is_whitespace() {
            start.get_or_insert(at);
            text.push(c);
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
    /// From its two directory lines. Its record is taken to start where those point.
    fn new(pair: &[Word; 2]) -> Self {
        // Fields are numbered from 1, ten to a line, as the standard has them.
        let field = |number: usize| {
            let start = (number - 1) % 10 * FIELD;
            columns(pair[(number - 1) / 10].text, start..start + FIELD)
        };
        let integer = |number: usize| field(number).trim().parse::<usize>().unwrap_or(0);
        // The status is four numbers of two digits.
        let status = |k: usize| {
            columns(field(9), 2 * k..2 * k + 2)
                .trim()
                .parse()
                .unwrap_or(0)
        };
        let [blank, subordinate, usage] = [0, 1, 2].map(status);
        let start = integer(2).wrapping_sub(1);
        Self {
            kind: integer(1),
            form: integer(15),
            transform: integer(7),
            independent: matches!(subordinate, 0 | 2),
            is_subordinate: subordinate != 0,
            colour: field(13).trim().parse().unwrap_or(0),
            is_hidden: blank == 1 || usage == CONSTRUCTION,
            label: field(18).trim().into(),
            span: pair[0].at..pair[0].at + FIELD,
            lines: start..start,
        }
    }

    /// A fault in it.
    pub fn fault(&self, message: impl ToString) -> Fault {
        Fault::new(self.span.clone(), message, DAMAGED)
    }

    /// Whether a record of its kind starts at a line.
    fn starts_at(&self, line: usize, data: &[Word], delimiters: [char; 2]) -> bool {
        let first = data
            .get(line)
            .and_then(|line| line.text.split(delimiters).next());
        first.is_some_and(|kind| kind.trim().parse() == Ok(self.kind))
    }
}

/// Gives each entity the lines of its record, up to the next one. Where a pointer leads astray, as
/// after editing by hand, the record is the next of its kind after that of the entity before.
fn find_records(entities: &mut [Entity], data: &[Word], delimiters: [char; 2]) {
    let mut before: Option<usize> = None;
    for entity in entities.iter_mut() {
        let is_start = |&line: &usize| entity.starts_at(line, data, delimiters);
        let start = Some(entity.lines.start).filter(is_start).or_else(|| {
            let next = before.map_or(0, |start| start + split(&data[start..], delimiters).1);
            (next..data.len()).take(MOST_COMMENT_LINES).find(is_start)
        });
        entity.lines.start = start.unwrap_or(data.len());
        before = Some(entity.lines.start);
    }
    let mut starts: Vec<_> = entities.iter().map(|entity| entity.lines.start).collect();
    starts.sort_unstable();
    for Entity { lines, .. } in entities {
        let next = starts.get(starts.partition_point(|&start| start <= lines.start));
        lines.end = *next.unwrap_or(&data.len());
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
                Some(('P', body)) => {
                    // pyGeo's last comma is in the next column, which should be blank.
                    let overruns =
                        columns(body, DATA_COLUMNS..DATA_COLUMNS + 1).starts_with([',', ';']);
                    data.push(part(columns(body, 0..DATA_COLUMNS + usize::from(overruns))))
                }
                Some(('T', _)) => break,
                Some(_) => {}
                // pyGeo leaves the last line without its number.
                None if line.text.starts_with('S') && line.text.trim_end().ends_with('T') => break,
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
        let mut entities: Vec<_> = pairs.iter().map(Entity::new).collect();
        find_records(&mut entities, &data, delimiters);
        Ok(Self {
            global: split(&global, delimiters).0,
            entities,
            budget: Cell::new(MOST_READINGS * data.len() + FREE_LINES),
            data,
            delimiters,
        })
    }

    /// The entity whose first directory line has this number.
    pub fn entity(&self, pointer: usize) -> Option<&Entity> {
        self.entities.get(pointer / 2).filter(|_| pointer % 2 == 1)
    }

    /// The entity that a pointer leads to, if one `may_nest` any deeper.
    pub fn follow(&self, pointer: usize, may_nest: bool) -> Result<&Entity, Fault> {
        let missing = || {
            Fault::new(
                0..0,
                format!("the file has no entity at directory line {pointer}"),
                DAMAGED,
            )
        };
        let entity = self.entity(pointer).ok_or_else(missing)?;
        may_nest.then_some(entity).ok_or_else(|| {
            entity.fault("this entity is defined by itself, or through too many others")
        })
    }

    /// Whether so much has been read that nothing more is.
    pub fn is_spent(&self) -> bool {
        self.budget.get() == 0
    }

    /// The parameters of an entity, after the first, which repeats its kind.
    pub fn parameters(&self, entity: &Entity) -> Result<Parameters, Fault> {
        self.budget
            .set(self.budget.get().saturating_sub(entity.lines.len() + 1));
        if self.is_spent() {
            return Err(entity.fault(format!("the entities are used over and over, past the limit of {MOST_READINGS} times the file's length")));
        }
        let list = split(&self.data[entity.lines.clone()], self.delimiters).0;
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
        Fault::new(self.span.clone(), message, DAMAGED)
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

    /// The next few, of a known count.
    pub fn array<const N: usize>(&mut self) -> Result<[f64; N], Fault> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Ok(numbers)
    }

    /// The next, as a count or a pointer.
    pub fn whole(&mut self) -> Result<usize, Fault> {
        let value = self.number()?;
        whole(value)
            .ok_or_else(|| self.fault(format!("a whole number is needed here, not {value}")))
    }
}
