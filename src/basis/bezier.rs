//! Bézier: the Bernstein polynomials, with no shape parameter.

use super::definition::{Definition, Functions};

/// The Bézier family.
pub const DEFINITION: Definition = Definition {
    keyword: "bezier",
    title: "Bézier",
    min_degree: 1,
    parameters: |_| 0,
    range: |_, _| 0.0..=0.0,
    symbol: |_| String::new(),
    reversed: |_, _| Some(Vec::new()),
    functions: Functions::Bernstein,
};
