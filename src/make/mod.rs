//! Makes curves and surfaces from others, where no formula in their control points will do.
//!
//! A `rail` is a curve or an edge under a parameter of length, with the surface beside it. What is
//! made along rails is sampled, `interpolate`d, and given more `knotting` wherever it misses the
//! tolerance: a `skin` through several, a profile that one is to `carry`, the `coons` patch of four.
//! `fill` spans a `ring` of any number by least squares. `trim` and `thicken` work on B-reps.

mod across;
mod carry;
mod coons;
mod fill;
mod flaw;
mod fold;
mod interpolate;
mod knotting;
mod offset;
mod pairing;
mod rail;
mod ring;
mod skin;
mod spot;
mod thicken;
mod trim;

pub use across::{hold, sound_basis};
pub use carry::{carried, onto_path};
pub use coons::coons;
pub use fill::{filled, filled_square};
pub use flaw::Flaw;
pub use fold::fold_in;
pub use interpolate::{shares, through};
pub use rail::Rail;
pub use ring::Ring;
pub use skin::{Shape, Skin};
pub use thicken::thickened;
pub use trim::{Blade, trimmed};
