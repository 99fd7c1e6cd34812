//! What the readers and writers of text share: bytes, encodings, numbers, names and faults.

pub mod decode;
pub mod escape;
pub mod fault;
pub mod input;
pub mod numbers;
pub mod statement;
pub mod unpack;
