//! The open file and its history, which have a thread of their own.

pub mod analysis;
pub mod memo;
pub mod origin;
pub mod proposal;
pub mod review;
pub mod saving;
pub mod session;
pub mod state;
pub mod worker;
