//! One HTML file to send to someone: a verdict, and the figures and pictures that bear it out.
//!
//! It holds its own pictures, style and script, and asks for nothing else. All words get into it through `html`,
//! which escapes them.

mod html;
mod page;
mod plot;
mod seams;
#[cfg_attr(not(feature = "viewer"), path = "no_studio.rs")]
mod studio;

pub use page::{Report, Verdict};
