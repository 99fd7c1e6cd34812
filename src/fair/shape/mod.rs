//! Chooses the shape parameters that give the least bending energy.
//!
//! No written point moves. Tied parameters are one unknown (`parameters`). The rows that declared
//! seams compute follow the parameters, as they do under a slider, and every other seam is held by
//! the parameters alone (`problem`). Each connected part of the model is searched by itself, with a
//! quasi-Newton method within the parameters' ranges (`search`).

mod choose;
mod parameters;
mod problem;
mod search;

pub use choose::by_shape;
pub use parameters::has_parameters;
#[cfg(test)]
pub(super) use {parameters::Parameters, problem::Problem};
