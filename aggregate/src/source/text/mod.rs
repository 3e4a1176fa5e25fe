//! What the text formats share: decompressing, decoding, cutting into chunks of whole rows, and
//! spreading those over threads.

#[cfg(feature = "serde")]
mod by_file;
mod chunks;
mod decode;
#[cfg(feature = "compression")]
mod decompress;
#[cfg(any(feature = "csv", feature = "json"))]
mod encodings;
mod format;
#[cfg(any(feature = "csv", feature = "json"))]
pub(super) mod json;
mod lines;
mod parallel;
mod pipeline;
mod ranges;
mod sequential;
mod share;
mod unpack;

#[cfg(feature = "serde")]
pub(super) use by_file::{TextFiles, TextSet};
#[cfg(feature = "csv")]
pub(super) use chunks::not_utf_8;
pub(super) use chunks::{Chunk, ChunkReader};
#[cfg(any(feature = "csv", feature = "json"))]
pub(super) use chunks::{Split, Splitter};
#[cfg(feature = "csv")]
pub(super) use decode::Decoder;
pub(super) use decode::Decoding;
pub(super) use format::{Origin, TextFormat};
pub(super) use lines::LineSplitter;
pub(super) use parallel::read_in_parallel;
pub(super) use sequential::cursor;
pub(super) use unpack::unpack;
