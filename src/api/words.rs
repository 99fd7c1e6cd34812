//! The choices that scene files and flags name by a word.

use crate::basis::Family;
use crate::continuity::Continuity;
use crate::error::Error;
use crate::keyword;
#[cfg(feature = "viewer")]
use crate::render::{Background, Mode};
use crate::scene::Units;
use crate::stitch::Method;
use crate::text::excerpt;
use std::str::FromStr;

macro_rules! named_by_word {
    ($choice:ty, $noun:literal) => {
        impl FromStr for $choice {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                keyword::choose(word, &Self::ALL, Self::keyword).map_err(|advice| {
                    Error::new(format!("`{}` is no {}", excerpt(word), $noun), advice)
                })
            }
        }

        impl $choice {
            /// The word for it, which parsing takes too.
            pub fn word(self) -> &'static str {
                self.keyword()
            }
        }
    };
}

named_by_word!(Family, "family");
named_by_word!(Continuity, "level");
named_by_word!(Method, "method");
named_by_word!(Units, "unit");
#[cfg(feature = "viewer")]
named_by_word!(Mode, "mode");
#[cfg(feature = "viewer")]
named_by_word!(Background, "background");
