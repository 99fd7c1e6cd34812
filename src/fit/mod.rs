//! Fits a curve or a surface of any family to measured points, by least squares.
//!
//! | | |
//! |---|---|
//! | `direction`, `form` | the pieces, whose control points follow from one net so that they join smoothly |
//! | `layout`, `unroll` | first parameters for points that have none: by their order, or by their neighbours |
//! | `cloud` | the points with those, or a sample of them |
//! | `guess`, `descent`, `looks` | a net, shape parameters and a foot for each point; the steps that improve them; a guard against folds |
//! | `search`, `starts`, `refine` | the best single piece from many starts, and more pieces while a limit is missed |
//! | `samples`, `task`, `fitted` | what is asked, and what comes of it |
//!
//! All the work is on points that are centred, and scaled to a size of 1.

mod cloud;
mod descent;
mod direction;
mod fitted;
mod form;
mod guess;
mod layout;
mod looks;
mod refine;
mod samples;
mod search;
mod starts;
mod task;
#[cfg(test)]
mod tests;
mod unroll;

pub use fitted::Fitted;
pub use samples::Samples;
pub use task::Fitting;
