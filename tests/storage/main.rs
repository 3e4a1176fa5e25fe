//! States through serde, stored partial results, and the files of every format version.

#[path = "../common/mod.rs"]
mod common;

mod errors;
mod even_edges;
mod every_aggregator;
mod files;
mod fuzz;
mod golden;
mod growth;
mod invariants;
mod round_trip;

const HEADER_LEN: usize = 28;

/// Frames a body as `docs/storage.md` says, independently of the library.
fn frame(version: u32, body: &[u8]) -> Vec<u8> {
    let (len, checksum) = (body.len() as u64, crc32fast::hash(body));
    let header = [
        &b"\x89AGG\r\n\x1a\n"[..],
        &version.to_le_bytes(),
        &len.to_le_bytes(),
        &checksum.to_le_bytes(),
    ]
    .concat();
    [&header[..], &crc32fast::hash(&header).to_le_bytes(), body].concat()
}
