//! The open file and its history, which have a thread of their own.

pub mod origin;
pub mod proposal;
pub mod saving;
pub mod session;
pub mod state;
pub mod worker;
pub mod zoom;
