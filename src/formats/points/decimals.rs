//! Numbers with a decimal point or a decimal comma, and perhaps with their thousands marked.

use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{Word, number};
use crate::text::excerpt;

/// What stands before the decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

/// Whether a character marks thousands, whichever mark the decimals have.
fn is_spacer(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\'' | '’')
}

impl Mark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// The finite number that a text is under this mark, if it is one.
    pub fn read(self, text: &str) -> Option<f64> {
        let [own, other] = match self {
            Self::Point => ['.', ','],
            Self::Comma => [',', '.'],
        };
        let plain = |text: &str| number(Word { at: 0, text }).ok();
        let marks_thousands = |c: char| c == other || is_spacer(c);
        if !text.contains(marks_thousands) {
            return plain(&text.replace(own, "."));
        }
        let (whole, decimals) = text.split_once(own).unwrap_or((text, ""));
        let mut groups = whole
            .trim_start_matches(['-', '+', '−'])
            .split(marks_thousands);
        let first = groups.next()?;
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && group.bytes().all(|c| c.is_ascii_digit()));
        let whole = whole.replace(marks_thousands, "");
        is_grouped.then(|| plain(&format!("{whole}.{decimals}")))?
    }
}

/// Whether a text is a number under either mark.
pub fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && Mark::BOTH.iter().any(|mark| mark.read(text).is_some())
}

/// The values of all the numbers of a table, which have one mark. If either would do, it is a point if they
/// have only points, and a comma if `favours_comma`.
pub fn values(words: &[Word], favours_comma: bool) -> Result<Vec<f64>, Fault> {
    let read = |mark: Mark| Vec::from_iter(words.iter().map_while(|word| mark.read(word.text)));
    let by_point = read(Mark::Point);
    let with_comma = words.iter().find(|word| word.text.contains(','));
    if by_point.len() == words.len() && with_comma.is_none() {
        return Ok(by_point);
    }
    let by_comma = read(Mark::Comma);
    let has_point = || words.iter().any(|word| word.text.contains('.'));
    match (
        [&by_point, &by_comma].map(|own| own.len() == words.len()),
        with_comma,
    ) {
        ([true, true], Some(word)) if !favours_comma || has_point() => Err(word.fault(
            format!(
                "the comma in `{}` may mark decimals or thousands, and no other number tells which",
                excerpt(word.text)
            ),
            "save the numbers with a decimal point, and with no mark for thousands",
        )),
        ([_, true], _) => Ok(by_comma),
        ([true, _], _) => Ok(by_point),
        _ => {
            let word = words[by_point.len().max(by_comma.len())];
            let text = excerpt(word.text);
            Err(match is_number(word.text) {
                true => word.fault(
                    format!("`{text}` has another decimal mark than the numbers before it"),
                    "write all decimals with a point, or all with a comma",
                ),
                false => word.fault(
                    format!("`{text}` is not a finite number"),
                    "write the number alone, or take the row out",
                ),
            })
        }
    }
}
