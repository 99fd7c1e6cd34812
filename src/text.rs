//! Words and numbers, as a user reads them.

/// A quotation is cut short after this many characters.
const LONGEST_EXCERPT: usize = 60;
/// Numbers of these sizes are short enough without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-3..1e5;

/// Text that cannot drive a terminal or start a new line.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            out.extend(c.escape_default())
        } else {
            out.push(c)
        }
    }
    out
}

/// The same, which cannot be taken for markup in XML or HTML either.
pub fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('"', "&quot;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}

/// Control characters, line separators, the marks that reorder text, and the codes that XML forbids.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The start of a user's text, for quoting.
pub fn excerpt(text: &str) -> String {
    let short: String = text.chars().take(LONGEST_EXCERPT).collect();
    if short.len() < text.len() {
        short + "…"
    } else {
        short
    }
}

/// `1 seam`, `2 seams`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "polyhedron") => format!("{count} polyhedra"),
        _ if noun.ends_with("ch") || noun.ends_with("sh") => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}

/// A number to three significant digits, with an exponent only if it would be long without.
pub fn figure(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !PLAIN.contains(&value.abs()) {
        return format!("{value:.1e}").replace(".0e", "e");
    }
    let decimals = (2.0 - value.abs().log10().floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}

/// The same to seven digits, for what is integrated on the surfaces.
pub fn precise(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    match rounded == 0.0 || (PLAIN.start..1e7).contains(&rounded.abs()) {
        true => format!("{}", rounded + 0.0),
        false => format!("{rounded:e}"),
    }
}

/// `a, b and 3 more`: the first `most` names, and a count of the rest.
pub fn listed(names: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = names.len().saturating_sub(most);
    let list = names.take(most).collect::<Vec<_>>().join(", ");
    if more > 0 {
        format!("{list} and {more} more")
    } else {
        list
    }
}
