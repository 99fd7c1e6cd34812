//! Reads the words of scenes and flags as people type them.

use crate::text::excerpt;

/// Words less alike than this, by Jaro and Winkler's measure, are not slips for each other.
const ALIKE: f64 = 0.7;

/// Without case, accents or separators: `Q-Bézier` and `q_bezier` are both `qbezier`.
pub fn fold(word: &str) -> String {
    let letters = word
        .chars()
        .flat_map(char::to_lowercase)
        .map(|c| if "éèêë".contains(c) { 'e' } else { c });
    letters.filter(|c| c.is_alphanumeric()).collect()
}

/// The known word most like `word`, if any is.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = fold(&excerpt(word));
    let likeness = |other: &str| strsim::jaro_winkler(&word, &fold(&excerpt(other)));
    let scored = known.into_iter().map(|other| (likeness(other), other));
    let (score, best) = scored.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
    (score > ALIKE).then_some(best)
}

/// What to say of a word that is not among `known`.
pub fn advice(word: &str, known: &[&str]) -> String {
    let guess = nearest(word, known.iter().copied())
        .map_or(String::new(), |k| format!("did you mean `{k}`? "));
    format!("{guess}The choices are {}", known.join(", "))
}

/// The choice that `word` names, or advice.
pub fn choose<T: Copy>(
    word: &str,
    choices: &[T],
    keyword: impl Fn(T) -> &'static str,
) -> Result<T, String> {
    // A sign would change the meaning, as in `-z`.
    let folded = if word.trim_start().starts_with('-') {
        String::new()
    } else {
        fold(word)
    };
    let found = choices
        .iter()
        .copied()
        .find(|&choice| fold(keyword(choice)) == folded);
    found.ok_or_else(|| {
        let known: Vec<_> = choices.iter().copied().map(&keyword).collect();
        advice(word, &known)
    })
}
