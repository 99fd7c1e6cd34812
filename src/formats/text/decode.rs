//! Bytes to text, in the one place that reads input.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use std::borrow::Cow;

/// A code page is guessed from this many of the lines that are not ASCII.
const TELLING_LINES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Utf8,
    Utf16 {
        big: bool,
    },
    Utf32 {
        big: bool,
    },
    /// A code page, which was guessed.
    Legacy(&'static encoding_rs::Encoding),
}

/// How a text was stored, so that it can be stored so again.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    charset: Charset,
    marked: bool,
    /// Lines end in a carriage return alone.
    returns: bool,
}

pub struct Decoded<'a> {
    /// Lines end in `\n` or `\r\n`.
    pub text: Cow<'a, str>,
    pub encoding: Encoding,
    pub warning: Option<String>,
}

/// The code page of text that is not Unicode. Those of Japan, China and Korea can be told by their
/// pairs of bytes. Any other is taken for Windows-1252, since a few accents tell too little.
fn code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    for line in lines.filter(|line| !line.is_ascii()).take(TELLING_LINES) {
        detector.feed(line, false);
    }
    let guess = detector.guess(None, Utf8Detection::Deny);
    let fits = || {
        guess
            .decode_without_bom_handling_and_without_replacement(bytes)
            .is_some()
    };
    if !guess.is_single_byte() && fits() {
        guess
    } else {
        encoding_rs::WINDOWS_1252
    }
}

/// The charset, and the length of its byte-order mark. Text without a mark starts in ASCII, whose
/// zeros tell.
fn detect(bytes: &[u8]) -> (Charset, usize) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Charset::Utf32 { big: false }, 4),
        [0, 0, 0xFE, 0xFF, ..] => (Charset::Utf32 { big: true }, 4),
        [0xFF, 0xFE, ..] => (Charset::Utf16 { big: false }, 2),
        [0xFE, 0xFF, ..] => (Charset::Utf16 { big: true }, 2),
        [1..=255, 0, 1..=255, 0, ..] => (Charset::Utf16 { big: false }, 0),
        [0, 1..=255, 0, 1..=255, ..] => (Charset::Utf16 { big: true }, 0),
        _ if std::str::from_utf8(bytes).is_ok() => (Charset::Utf8, 0),
        _ => (Charset::Legacy(code_page(bytes)), 0),
    }
}

/// `None` if the bytes are not text.
pub fn decode(bytes: &[u8]) -> Option<Decoded<'_>> {
    let (charset, mark) = detect(bytes);
    let body = &bytes[mark..];
    let text: Cow<str> = match charset {
        Charset::Utf8 => encoding_rs::UTF_8.decode_without_bom_handling(body).0,
        Charset::Utf16 { big } => {
            (if big {
                encoding_rs::UTF_16BE
            } else {
                encoding_rs::UTF_16LE
            })
            .decode_without_bom_handling(body)
            .0
        }
        Charset::Utf32 { big } => {
            let units = body.as_chunks().0.iter().map(|&unit| {
                if big {
                    u32::from_be_bytes(unit)
                } else {
                    u32::from_le_bytes(unit)
                }
            });
            units
                .map(char::from_u32)
                .collect::<Option<String>>()?
                .into()
        }
        Charset::Legacy(page) => page.decode_without_bom_handling(body).0,
    };
    // Old editors end a file with Ctrl-Z or zeros, and some tools mark it twice.
    let trimmed = text
        .trim_end_matches(['\u{1a}', '\0'])
        .trim_start_matches('\u{feff}');
    if memchr::memchr(0, trimmed.as_bytes()).is_some() {
        return None;
    }
    let lone_returns = memchr::memchr_iter(b'\r', trimmed.as_bytes())
        .any(|at| trimmed.as_bytes().get(at + 1) != Some(&b'\n'));
    let returns = lone_returns && !trimmed.contains('\n');
    let text = match (lone_returns, trimmed.len() == text.len()) {
        (true, _) => trimmed
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .into(),
        (false, false) => trimmed.to_owned().into(),
        (false, true) => text,
    };
    let warning = match charset {
        Charset::Legacy(page) => Some(format!(
            "the file is not UTF-8, so its names were read as {}",
            page.name().replace("windows", "Windows")
        )),
        _ => None,
    };
    Some(Decoded {
        text,
        encoding: Encoding {
            charset,
            marked: mark > 0,
            returns,
        },
        warning,
    })
}

/// The bytes of little-endian code units, turned round if the file is `big`-endian.
fn in_order<const N: usize>(units: impl Iterator<Item = [u8; N]>, big: bool) -> Vec<u8> {
    let turned = |mut unit: [u8; N]| {
        if big {
            unit.reverse();
        }
        unit
    };
    units.flat_map(turned).collect()
}

impl Encoding {
    /// That of a Rust string.
    pub const UTF_8: Self = Self {
        charset: Charset::Utf8,
        marked: false,
        returns: false,
    };

    /// Text that a code page cannot hold is stored as UTF-8.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.marked { "\u{feff}" } else { "" };
        let text = if self.returns {
            format!("{mark}{}", text.replace('\n', "\r"))
        } else {
            format!("{mark}{text}")
        };
        match self.charset {
            Charset::Utf16 { big } => in_order(text.encode_utf16().map(u16::to_le_bytes), big),
            Charset::Utf32 { big } => {
                in_order(text.chars().map(|c| u32::from(c).to_le_bytes()), big)
            }
            Charset::Legacy(page) => match page.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                _ => text.into_bytes(),
            },
            Charset::Utf8 => text.into_bytes(),
        }
    }
}
