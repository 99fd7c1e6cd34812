//! The text of a STEP file (ISO 10303-21). One pass finds the entities, and each is taken apart only
//! when it is asked for. Line breaks mean nothing, even inside a word, so they are dropped first.

use crate::formats::text::escape::unescape_step;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{Word, number, whole};
use crate::text::excerpt;
use smallvec::SmallVec;
use std::cell::Cell;

/// The first word of every file, and its last.
const OPENING: &str = "ISO-10303-21";
const ENDING: &str = "END-ISO-10303-21";
/// Entities may be used many times over. Reading stops once it has gone through this many times the
/// file's text, and this many bytes more.
const MOST_READINGS: usize = 200;
const FREE_BYTES: usize = 50 << 20;
pub const DAMAGED: &str = "the entity is damaged; export the file again";

/// A parameter, as it is written.
#[derive(Clone, Copy)]
pub struct Value<'a>(pub Word<'a>);

/// The parameters of an entity, or of one part of a complex entity.
pub struct Arguments<'a> {
    values: SmallVec<[Value<'a>; 8]>,
    whole: Word<'a>,
}

/// One numbered entity.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    pub id: usize,
    /// Empty if it is complex.
    pub kind: &'a str,
    /// `#12`.
    label: Word<'a>,
    /// From its opening bracket.
    body: Word<'a>,
}

/// A file, cut into its entities.
pub struct Exchange<'a> {
    /// In the order of their numbers.
    pub entities: Vec<Entity<'a>>,
    /// Whether the file's last line is missing.
    pub is_cut_short: bool,
    /// How many more bytes may be gone through.
    budget: Cell<usize>,
}

/// The text from its first word on, past any spaces and comments.
#[inline]
fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        match text.strip_prefix("/*") {
            Some(rest) => text = rest.split_once("*/").map_or("", |(_, after)| after),
            None => return text,
        }
    }
}

/// Whether a text opens as STEP does.
pub fn is_step(text: &str) -> bool {
    let kept = skip_blanks(text)
        .bytes()
        .filter(|byte| !b"\r\n".contains(byte));
    kept.take(OPENING.len()).eq(OPENING.bytes())
}

/// A text without its line breaks. [`Fault::in_lines`] finds a place in it again.
pub fn unbroken(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    let mut start = 0;
    for end in memchr::memchr2_iter(b'\r', b'\n', text.as_bytes()).chain([text.len()]) {
        joined += &text[start..end];
        start = end + 1;
    }
    joined
}

/// How many bytes follow a string's opening quote, up to the one that closes it. A doubled quote
/// counts as the end of one string and the start of another.
#[inline]
fn string_length(rest: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr::memchr(b'\'', &rest[at..])?;
        if !rest[..at].ends_with(b"\\S\\") {
            return Some(at);
        }
        // This quote is the letter of an escape. The standard has it once, and some writers twice.
        at += match &rest[at + 1..] {
            [b'\'', after @ ..] if !matches!(after.trim_ascii_start(), [b',' | b')', ..]) => 2,
            _ => 1,
        };
    }
}

/// The place of the next `wanted` byte from `at` on that is in no string or comment.
#[inline]
fn find(bytes: &[u8], mut at: usize, wanted: impl Fn(&[u8]) -> Option<usize>) -> Option<usize> {
    loop {
        at += wanted(bytes.get(at..)?)?;
        match &bytes[at..] {
            [b'\'', rest @ ..] => at += 2 + string_length(rest)?,
            [b'/', b'*', rest @ ..] => at += 4 + memchr::memmem::find(rest, b"*/")?,
            [b'/', ..] => at += 1,
            _ => return Some(at),
        }
    }
}

/// The end of a word that starts a text.
fn word_end(text: &str) -> usize {
    text.bytes()
        .position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_')
        .unwrap_or(text.len())
}

impl<'a> Word<'a> {
    /// The rest of it, which is given.
    fn rest(self, text: &'a str) -> Self {
        Self {
            at: self.at + self.text.len() - text.len(),
            text,
        }
    }

    /// The items in the brackets that it starts with, and what follows those.
    #[inline]
    fn bracketed(self, mut item: impl FnMut(Value<'a>)) -> Result<Self, Fault> {
        let bytes = self.text.as_bytes();
        if bytes.first() != Some(&b'(') {
            return Err(Value(self).unexpected("a list"));
        }
        let is_mark = |byte: &u8| matches!(byte, b'(' | b')' | b',' | b'\'' | b'/');
        let (mut start, mut at, mut depth) = (1, 1, 0usize);
        while let Some(mark) = find(bytes, at, |rest| rest.iter().position(is_mark)) {
            at = mark + 1;
            match (bytes[mark], depth) {
                (b'(', _) => depth += 1,
                (b')', 1..) => depth -= 1,
                (_, 1..) => {}
                (last, 0) => {
                    let text = skip_blanks(&self.text[start..mark]);
                    if !text.is_empty() || last == b',' || start > 1 {
                        item(Value(Self {
                            at: self.at + mark - text.len(),
                            text: text.trim_ascii_end(),
                        }));
                    }
                    if last == b')' {
                        return Ok(self.rest(&self.text[at..]));
                    }
                    start = at;
                }
            }
        }
        Err(Fault::new(
            self.at..self.at + 1,
            "this bracket is never closed",
            DAMAGED,
        ))
    }
}

impl<'a> Value<'a> {
    fn unexpected(self, wanted: &str) -> Fault {
        self.0.fault(
            format!("{wanted} is needed here, not `{}`", excerpt(self.0.text)),
            DAMAGED,
        )
    }

    /// Its text, without any comment after it.
    fn bare(self) -> &'a str {
        self.0
            .text
            .split_once("/*")
            .map_or(self.0.text, |(before, _)| before.trim_ascii_end())
    }

    /// `None` if it is left out, as `$` or `*`.
    pub fn given(self) -> Option<Self> {
        (!self.0.text.is_empty() && !self.0.text.starts_with(['$', '*'])).then_some(self)
    }

    /// The number of the entity that it refers to, if it does.
    #[inline]
    pub fn id(self) -> Option<usize> {
        let digits = self.0.text.strip_prefix('#')?;
        digits
            .parse()
            .ok()
            .or_else(|| self.bare()[1..].parse().ok())
    }

    /// A number, which may be wrapped in the name of its type.
    #[inline]
    pub fn number(self) -> Result<f64, Fault> {
        if let Some(plain) = self.0.text.parse().ok().filter(|x: &f64| x.is_finite()) {
            return Ok(plain);
        }
        let inner = self
            .bare()
            .split_once('(')
            .map_or(self.bare(), |(_, rest)| rest.trim_end_matches(')'));
        number(Word {
            at: self.0.at,
            text: &inner.replace(' ', ""),
        })
    }

    /// A count.
    pub fn whole(self) -> Result<usize, Fault> {
        whole(self.number()?).ok_or_else(|| self.unexpected("a whole number"))
    }

    /// A logical value, of which the unknown counts as true.
    pub fn is_true(self) -> bool {
        !self.0.text.starts_with(".F")
    }

    /// The word of an enumeration, or nothing.
    pub fn word(self) -> &'a str {
        self.bare()
            .strip_prefix('.')
            .map_or("", |rest| rest.trim_end_matches('.'))
    }

    /// The text of a string, or nothing.
    pub fn string(self) -> String {
        let inner = self
            .0
            .text
            .split_once('\'')
            .and_then(|(_, rest)| rest.rsplit_once('\''));
        inner
            .filter(|(text, _)| !text.is_empty())
            .map_or(String::new(), |(text, _)| unescape_step(text))
    }

    /// The items of a list.
    pub fn list(self) -> Result<SmallVec<[Self; 8]>, Fault> {
        let mut items = SmallVec::new();
        self.0.bracketed(|item| items.push(item))?;
        Ok(items)
    }

    /// The numbers of a list.
    pub fn numbers(self) -> Result<Vec<f64>, Fault> {
        self.list()?.into_iter().map(Self::number).collect()
    }
}

impl<'a> Arguments<'a> {
    /// The first few.
    pub fn first<const N: usize>(&self) -> Result<[Value<'a>; N], Fault> {
        self.values
            .first_chunk()
            .copied()
            .ok_or_else(|| self.too_few(N))
    }

    /// The last few.
    pub fn last<const N: usize>(&self) -> Result<[Value<'a>; N], Fault> {
        self.values
            .last_chunk()
            .copied()
            .ok_or_else(|| self.too_few(N))
    }

    fn too_few(&self, needed: usize) -> Fault {
        self.whole.fault(
            format!(
                "the entity needs {needed} parameters, and has {}",
                self.values.len()
            ),
            DAMAGED,
        )
    }
}

impl<'a> Entity<'a> {
    fn new(statement: Word<'a>) -> Result<Self, Fault> {
        let equals = statement
            .text
            .bytes()
            .position(|byte| byte == b'=')
            .unwrap_or(1);
        let rest = statement.text.get(equals + 1..).unwrap_or_default();
        let label = Word {
            text: statement.text[..equals].trim_ascii_end(),
            ..statement
        };
        let id = Value(label).id().ok_or_else(|| {
            statement.fault(
                "this entity does not start with its number and `=`",
                DAMAGED,
            )
        })?;
        let rest = skip_blanks(rest);
        let (kind, body) = rest.split_at(word_end(rest));
        Ok(Self {
            id,
            kind,
            label,
            body: statement.rest(skip_blanks(body)),
        })
    }

    /// A parameter that refers to it.
    pub fn reference(&self) -> Value<'a> {
        Value(self.label)
    }

    /// A fault in it.
    pub fn fault(&self, message: impl ToString) -> Fault {
        self.label.fault(message, DAMAGED)
    }

    /// The fault of a kind that is not read where this one is used, as `what`.
    pub fn unread(&self, what: &str) -> Fault {
        let kinds = self
            .parts()
            .map(|(kind, _)| kind)
            .collect::<Vec<_>>()
            .join(" ");
        self.fault(format!(
            "#{} is of the kind {}, which is not read as {what}",
            self.id,
            excerpt(&kinds)
        ))
    }

    /// The kind and the brackets of each part. A simple entity has one.
    fn parts(&self) -> impl Iterator<Item = (&'a str, Word<'a>)> + use<'a> {
        let mut simple = (!self.kind.is_empty()).then_some((self.kind, self.body));
        let mut rest = self
            .body
            .text
            .get(1..)
            .filter(|_| simple.is_none())
            .map(|text| self.body.rest(text));
        std::iter::from_fn(move || {
            simple.take().or_else(|| {
                let text = skip_blanks(rest?.text);
                let (kind, body) = text.split_at(word_end(text));
                let body = rest?.rest(skip_blanks(body));
                rest = body.bracketed(|_| {}).ok();
                rest.map(|_| (kind, body))
            })
        })
    }

    /// Whether it, or a part of it, is of a kind.
    pub fn is(&self, kind: &str) -> bool {
        self.kind == kind
            || (self.kind.is_empty()
                && self.body.text.contains(kind)
                && self.parts().any(|(own, _)| own == kind))
    }

    /// Its kind, or if it is complex the first of some kinds that it has.
    pub fn kind_among(&self, kinds: &[&'a str]) -> &'a str {
        let mut among = kinds.iter().copied().filter(|_| self.kind.is_empty());
        among.find(|kind| self.is(kind)).unwrap_or(self.kind)
    }

    /// The parameters of a simple entity, or those of one part of a complex one.
    pub fn part(&self, kind: &str) -> Result<Arguments<'a>, Fault> {
        let found = self
            .parts()
            .find(|&(own, _)| own == kind || !self.kind.is_empty());
        let (_, whole) = found.ok_or_else(|| self.unread(kind))?;
        Ok(Arguments {
            values: Value(whole).list()?,
            whole,
        })
    }

    /// The three numbers that it ends with, if it is written as plainly as most points are. They are
    /// most of a file, and this is several times as quick as taking it apart.
    #[inline]
    pub fn plain_triple(&self) -> Option<[f64; 3]> {
        let inner = self
            .body
            .text
            .trim_ascii_end()
            .strip_suffix(')')?
            .trim_ascii_end()
            .strip_suffix(')')?;
        let mut rest = &inner[memchr::memrchr(b'(', inner.as_bytes())? + 1..];
        let mut triple = [0.0f64; 3];
        for x in &mut triple[..2] {
            let comma = rest.bytes().position(|byte| byte == b',')?;
            *x = rest[..comma].trim_ascii().parse().ok()?;
            rest = &rest[comma + 1..];
        }
        triple[2] = rest.trim_ascii().parse().ok()?;
        triple.iter().all(|x| x.is_finite()).then_some(triple)
    }

    /// The first few parameters of a simple entity.
    pub fn first<const N: usize>(&self) -> Result<[Value<'a>; N], Fault> {
        self.part(self.kind)?.first()
    }

    /// The last few parameters of a simple entity.
    pub fn last<const N: usize>(&self) -> Result<[Value<'a>; N], Fault> {
        self.part(self.kind)?.last()
    }
}

impl<'a> Exchange<'a> {
    /// Finds the entities of an [`unbroken`] text.
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        if !is_step(text) {
            return Err(Fault::new(
                0..1,
                "this file does not open as STEP does",
                format!("its first line must be `{OPENING};`"),
            ));
        }
        let mut entities = Vec::with_capacity(text.len() / 64);
        let mut is_cut_short = true;
        let mut at = 0;
        while let Some(end) = find(text.as_bytes(), at, |rest| {
            memchr::memchr3(b';', b'\'', b'/', rest)
        }) {
            let statement = skip_blanks(&text[at..end]);
            at = end + 1;
            if statement.starts_with('#') {
                entities.push(Entity::new(Word {
                    at: end - statement.len(),
                    text: statement,
                })?);
            } else if statement.starts_with(ENDING) {
                is_cut_short = false;
                break;
            }
        }
        entities.sort_by_key(|entity| entity.id);
        if let Some([_, again]) = entities.array_windows().find(|[a, b]| a.id == b.id) {
            return Err(again.fault(format!("two entities have the number #{}", again.id)));
        }
        Ok(Self {
            entities,
            is_cut_short,
            budget: Cell::new(MOST_READINGS * text.len() + FREE_BYTES),
        })
    }

    /// Whether so much has been read that nothing more is.
    pub fn is_spent(&self) -> bool {
        self.budget.get() == 0
    }

    /// The entity that a parameter refers to.
    pub fn entity(&self, reference: Value) -> Result<Entity<'a>, Fault> {
        let id = reference
            .id()
            .ok_or_else(|| reference.unexpected("the number of an entity"))?;
        // Most files number their entities without a gap.
        let guess = self
            .entities
            .first()
            .and_then(|first| self.entities.get(id.checked_sub(first.id)?));
        let found = guess.filter(|entity| entity.id == id).or_else(|| {
            self.entities
                .binary_search_by_key(&id, |entity| entity.id)
                .ok()
                .map(|place| &self.entities[place])
        });
        let entity = found.ok_or_else(|| {
            reference
                .0
                .fault(format!("the file has no entity #{id}"), DAMAGED)
        })?;
        self.budget.set(
            self.budget
                .get()
                .saturating_sub(entity.body.text.len() + 16),
        );
        if self.is_spent() {
            let message = format!(
                "the entities are used over and over, past the limit of {MOST_READINGS} times the file's length"
            );
            return Err(reference.0.fault(message, "export the file again"));
        }
        Ok(*entity)
    }

    /// The entities that a list refers to.
    pub fn all(&self, list: Value) -> Result<Vec<Entity<'a>>, Fault> {
        list.list()?
            .into_iter()
            .map(|reference| self.entity(reference))
            .collect()
    }

    /// Every simple entity of a kind.
    pub fn of_kind<'s>(&'s self, kind: &'s str) -> impl Iterator<Item = &'s Entity<'a>> {
        self.entities
            .iter()
            .filter(move |entity| entity.kind == kind)
    }
}
