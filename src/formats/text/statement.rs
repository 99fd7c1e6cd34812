//! The statements of an OBJ text: a keyword and its words, on one line or on continued ones.

use super::fault::Fault;
use super::numbers::{Lines, Word, number};
use crate::text::excerpt;

/// Gives each statement to `take`, up to the first fault.
pub fn for_each_statement<'a>(
    text: &'a str,
    mut take: impl FnMut(Word<'a>, &[Word<'a>]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut words = Vec::new();
    // An empty last line ends a statement that was continued.
    let end = Word {
        at: text.len(),
        text: "",
    };
    for line in Lines::new(text).chain([end]) {
        let continued = line.text.trim_end().strip_suffix('\\');
        let text = continued.unwrap_or(line.text);
        words.extend(Word { text, ..line }.split(char::is_whitespace));
        if let (None, Some((&keyword, rest))) = (continued, words.split_first()) {
            take(keyword, rest)?;
            words.clear();
        }
    }
    Ok(())
}

/// Words that are all numbers.
pub fn numbers(words: &[Word]) -> Result<Vec<f64>, Fault> {
    words.iter().map(|&word| number(word)).collect()
}

/// The position's index in a corner such as `7/2/3`.
pub fn position_index(corner: &str) -> &str {
    corner.split('/').next().unwrap_or("")
}

/// Which of `count` items an index names. It counts from one, or back from the end if negative.
pub fn place_of(word: Word, count: usize) -> Result<usize, Fault> {
    let place = match position_index(word.text).parse::<isize>() {
        Ok(index @ ..0) => count.checked_add_signed(index),
        Ok(index) => index.unsigned_abs().checked_sub(1),
        Err(_) => None,
    };
    place.filter(|&place| place < count).ok_or_else(|| {
        let text = excerpt(word.text);
        word.fault(
            format!("`{text}` is not the index of anything above"),
            format!("indices run from 1 to {count}, or back from -1"),
        )
    })
}

/// A statement lacks some of the words of its `form`.
pub fn incomplete(keyword: Word, form: &str) -> Fault {
    let message = format!("this `{}` statement is incomplete", keyword.text);
    keyword.fault(message, format!("write `{form}`"))
}
