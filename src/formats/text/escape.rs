//! Names as other formats can hold them. Whatever is in a name, it stays text.

use crate::text::is_unprintable;

/// What opens and closes a run of UTF-16 codes, in STEP, and in some IGES files.
const OPEN: &str = "\\X2\\";
const CLOSE: &str = "\\X0\\";

/// Text as a STEP string holds it. A quote or a backslash is doubled, and what is not printable
/// ASCII is written by its code.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\'' | '\\' => escaped.extend([c, c]),
            ' '..='~' => escaped.push(c),
            ..='\u{ffff}' => escaped += &format!("{OPEN}{:04X}{CLOSE}", u32::from(c)),
            _ => escaped += &format!("\\X4\\{:08X}{CLOSE}", u32::from(c)),
        }
    }
    escaped
}

/// Text in printable ASCII, with a stand-in for each other character: `e` for `é`, or else `_`.
pub fn ascii(text: &str) -> String {
    let plain = deunicode::deunicode_with_tofu(&text.replace(is_unprintable, "_"), "_");
    plain.replace(|c| !matches!(c, ' '..='~'), "_")
}

/// The text of UTF-16 codes, each of four hexadecimal digits.
fn decode(codes: &str) -> Option<String> {
    let unit = |at: usize| u16::from_str_radix(codes.get(at..at + 4)?, 16).ok();
    let units: Option<Vec<u16>> = (0..codes.len()).step_by(4).map(unit).collect();
    String::from_utf16(&units?).ok()
}

/// Text with its runs of codes decoded. A run that is not well formed stays as it is.
pub fn unescape(text: &str) -> String {
    let mut parts = text.split(OPEN);
    let mut plain = parts.next().unwrap_or("").to_owned();
    for part in parts {
        let decoded = part
            .split_once(CLOSE)
            .and_then(|(codes, rest)| Some(decode(codes)? + rest));
        plain += &decoded.unwrap_or_else(|| format!("{OPEN}{part}"));
    }
    plain
}

/// A name as one word, which cannot end its line, continue it or start a comment.
pub fn one_word(name: &str) -> String {
    name.chars()
        .map(|c| {
            if c.is_whitespace() || is_unprintable(c) || matches!(c, '#' | '\\') {
                '_'
            } else {
                c
            }
        })
        .collect()
}

/// The characters of one escape at the start of some text, and what follows it.
fn step_escape(text: &str) -> Option<(String, &str)> {
    let by_code = |code: &str| char::from_u32(u32::from_str_radix(code, 16).ok()?);
    if let Some(rest) = text.strip_prefix(OPEN) {
        let (codes, rest) = rest.split_once(CLOSE)?;
        Some((decode(codes)?, rest))
    } else if let Some(rest) = text.strip_prefix("\\X4\\") {
        let (codes, rest) = rest.split_once(CLOSE)?;
        let each = (0..codes.len())
            .step_by(8)
            .map(|at| by_code(codes.get(at..at + 8)?));
        Some((each.collect::<Option<_>>()?, rest))
    } else if let Some(rest) = text.strip_prefix("\\X\\") {
        Some((by_code(rest.get(..2)?)?.into(), &rest[2..]))
    } else if let Some(rest) = text.strip_prefix("\\S\\") {
        let low = rest.bytes().next().filter(u8::is_ascii)?;
        Some((char::from(low + 128).into(), &rest[1..]))
    } else if text.starts_with("\\P") && text.get(3..4) == Some("\\") {
        // It chooses a part of ISO 8859, and all are read as the first.
        Some((String::new(), &text[4..]))
    } else {
        Some(("\\".into(), text.strip_prefix("\\\\")?))
    }
}

/// The text of a STEP string, given without its quotes. An escape that is not well formed stays as
/// it is.
pub fn unescape_step(string: &str) -> String {
    let string = string.replace("''", "'");
    let mut plain = String::with_capacity(string.len());
    let mut rest = string.as_str();
    while let Some(at) = rest.find('\\') {
        plain += &rest[..at];
        let (characters, after) =
            step_escape(&rest[at..]).unwrap_or(("\\".into(), &rest[at + 1..]));
        plain += &characters;
        rest = after;
    }
    plain + rest
}
