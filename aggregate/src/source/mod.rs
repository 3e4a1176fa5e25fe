//! From files, readers and child processes to aggregates, in bounded memory.
//!
//! # Rows
//!
//! These give a `Source`, which builds a derived struct on all cores, in the order of the input.
//! The struct's `sample` is the row type, and may borrow from the input.
//!
//! | Format | Function | Feature |
//! |---|---|---|
//! | CSV and its kin | `csv` | `csv` |
//! | JSON Lines | `json_lines` | `json` |
//! | lines of your own format | `file_lines(..).parse(..)` | `rayon` |
//! | Parquet | `parquet` | `parquet` |
//! | Arrow batches in memory | `arrow` | `arrow-60` |
//!
//! The functions that read files take a file, a folder, several `files` or a `glob`. `csv` and `json_lines` also take a
//! `reader`. To parse the lines of a reader, use `lines(..).parse(..)`. With the feature `compression`, which `csv` and
//! `json` turn on, gzip and Zstandard are recognised by their first bytes.
//!
//! With the feature `object-store-0-14`, `objects` reads files from a bucket. With `serde`, `Source::cached` stores
//! a result for each file, and reads only the files that have none.
//!
//! # Lines and bytes
//!
//! [`lines`] and [`chunks`] run a fold on this thread.
//!
//! ```
//! use aggregate::{fold, prelude::*, source};
//!
//! let longest = fold::max().map_input(str::len);
//! assert_eq!(source::lines(&b"one\r\nthree\n"[..]).run(&longest)?, Some(5));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! They take anything `BufRead`: wrap a `File` or a `TcpStream` in a `BufReader`. Pass it as
//! `&mut reader` to read on after a fold that stops early.

#[cfg(all(feature = "rayon", feature = "serde"))]
mod cache;
#[cfg(feature = "csv")]
pub mod cell;
mod child;
mod chunks;
#[cfg(any(feature = "parquet", feature = "arrow-60"))]
mod columnar;
#[cfg(feature = "csv")]
pub mod delimited;
mod error;
#[cfg(feature = "rayon")]
mod file;
#[cfg(feature = "json")]
mod json;
mod lines;
#[cfg(feature = "rayon")]
mod listing;
#[cfg(feature = "rayon")]
mod parse;
#[cfg(feature = "rayon")]
mod rows;
#[cfg(feature = "rayon")]
mod store;
#[cfg(feature = "rayon")]
mod text;

#[cfg(all(feature = "rayon", feature = "serde"))]
pub use cache::Cached;
pub use child::{ChildOutput, spawn};
pub use chunks::{Chunks, chunks};
#[cfg(feature = "arrow-60")]
pub use columnar::{Arrow, arrow};
#[cfg(feature = "parquet")]
pub use columnar::{Parquet, parquet, schema};
#[cfg(feature = "csv")]
pub use delimited::options::{Csv, csv};
pub use error::{SourceError, SourceResult};
#[cfg(feature = "rayon")]
pub use file::{FileLines, file_lines};
#[cfg(feature = "json")]
pub use json::{JsonLines, json_lines};
pub use lines::{DEFAULT_MAX_LINE_LEN, Lines, lines};
#[cfg(any(feature = "csv", feature = "json", feature = "parquet"))]
pub use listing::PartitionFolder;
#[cfg(feature = "object-store-0-14")]
pub use listing::objects;
#[cfg(feature = "rayon")]
pub use listing::{Files, files, glob};
#[cfg(feature = "rayon")]
pub use parse::Parsed;
#[cfg(feature = "rayon")]
pub use rows::{
    BadRows, Progress, ReadError, ReadErrorKind, Reader, RowIter, RowsOf, Source, reader,
};
#[cfg(feature = "rayon")]
pub use store::{OpenFile, open};
#[cfg(all(feature = "arrow-60", feature = "serde"))]
pub(crate) use {columnar::ArrowBlock, rows::RowType};
