//! What the text formats share: decompressing, decoding, cutting into chunks of whole rows, and
//! spreading those over threads.

mod chunks;
mod decode;
#[cfg(any(feature = "csv", feature = "json"))]
mod encodings;
mod parallel;
mod share;
mod unpack;

pub(super) use chunks::{Chunk, Chunks, Cutter, Lines};
#[cfg(feature = "csv")]
pub(super) use chunks::{Cut, not_utf_8};
pub(super) use decode::{Decoder, Decoding};
pub(super) use parallel::{Reading, TextFormat};
pub(super) use share::regular_len;
