//! Undoes what a chat, a web page or a word processor does to a scene's text.
//!
//! Every line keeps its number, and nothing is lost: what is not the scene becomes a comment.

use std::borrow::Cow;
use toml_parser::lexer::TokenKind;

fn is_fence(line: &str) -> bool {
    ["```", "~~~"]
        .iter()
        .any(|mark| line.trim_start().starts_with(mark))
}

/// Whether a text has a Markdown fence, and a table of a scene after it.
pub fn is_fenced(text: &str) -> bool {
    let mut inside = text.lines().skip_while(|line| !is_fence(line));
    inside.any(|line| line.trim_start().starts_with("[["))
}

/// The text with each fence, and all that is outside them, made a comment.
fn unfenced(text: &str) -> String {
    let mut is_inside = false;
    let line = |line: &str| {
        is_inside ^= is_fence(line);
        let is_kept = (is_inside && !is_fence(line)) || line.trim().is_empty();
        if is_kept {
            line.into()
        } else {
            format!("# {line}")
        }
    };
    text.split_inclusive('\n')
        .map(line)
        .collect::<Vec<String>>()
        .concat()
}

/// The plain character for a typeset space or minus sign.
fn plain(c: char) -> char {
    match c {
        '\u{2212}' => '-',
        '\u{200b}' | '\u{feff}' => ' ',
        _ if !c.is_ascii() && c.is_whitespace() => ' ',
        _ => c,
    }
}

/// The text with plain spaces and minus signs, but in its strings and comments.
fn untypeset(text: &str) -> String {
    let piece = |token: toml_parser::lexer::Token| -> Cow<str> {
        let written = &text[token.span().start()..token.span().end()];
        match token.kind() {
            TokenKind::Atom => written.chars().map(plain).collect(),
            _ => written.into(),
        }
    };
    toml_parser::Source::new(text).lex().map(piece).collect()
}

/// A text as it was before it was pasted, and a warning for each kind of change. There are none if
/// it does not look pasted.
pub fn tidied(text: &str) -> (String, Vec<String>) {
    let mut warnings = Vec::new();
    let mut text = Cow::from(text);
    if is_fenced(&text) {
        text = unfenced(&text).into();
        warnings.push("the scene is inside a Markdown fence; that, and any text round it, was read as comments".into());
    }
    let typed = untypeset(&text);
    if typed != text {
        warnings.push("non-breaking spaces or typeset minus signs were read as plain ones".into());
    }
    (typed, warnings)
}
