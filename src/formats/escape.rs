//! Names as other formats can hold them. Whatever is in a name, it stays text.

use crate::text::is_unprintable;

/// What opens and closes a run of UTF-16 codes, in STEP and here in IGES too.
const OPEN: &str = "\\X2\\";
const CLOSE: &str = "\\X0\\";

/// Text in printable ASCII. Everything else, quotes and backslashes too, is written by its code.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if matches!(c, ' '..='~') && !matches!(c, '\'' | '\\') {
            escaped.push(c);
            continue;
        }
        escaped += OPEN;
        escaped.extend(
            c.encode_utf16(&mut [0; 2])
                .iter()
                .map(|unit| format!("{unit:04X}")),
        );
        escaped += CLOSE;
    }
    escaped
}

/// The text of UTF-16 codes, each of four hexadecimal digits.
fn decode(codes: &str) -> Option<String> {
    let unit = |at: usize| u16::from_str_radix(codes.get(at..at + 4)?, 16).ok();
    let units: Option<Vec<u16>> = (0..codes.len()).step_by(4).map(unit).collect();
    String::from_utf16(&units?).ok()
}

/// The inverse of [`escape`]. A run that is not well formed stays as it is.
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
