//! Reads the words of scenes and flags as people type them.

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
    let word = fold(&crate::text::excerpt(word));
    let scored = known.into_iter().map(|k| {
        (
            strsim::jaro_winkler(&word, &fold(&crate::text::excerpt(k))),
            k,
        )
    });
    scored
        .filter(|(score, _)| *score > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, k)| k)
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
        advice(
            word,
            &choices
                .iter()
                .map(|&choice| keyword(choice))
                .collect::<Vec<_>>(),
        )
    })
}
