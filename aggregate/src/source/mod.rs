//! Running folds over readers, files and child processes, in constant memory.
//!
//! ```
//! use aggregate::{fold, prelude::*, source};
//!
//! let longest = fold::max().map_input(str::len);
//! assert_eq!(source::lines(&b"one\r\nthree\n"[..]).run(&longest)?, Some(5));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A reader is anything `BufRead`: wrap a `File` or a `TcpStream` in a `BufReader`. Pass it as
//! `&mut reader` to read on after a fold that stops early.

mod child;
mod chunks;
mod error;
#[cfg(feature = "rayon")]
mod file;
mod lines;

pub use child::{ChildOutput, spawn};
pub use chunks::{Chunks, chunks};
pub use error::{SourceError, SourceResult};
#[cfg(feature = "rayon")]
pub use file::{FileLines, file_lines};
pub use lines::{DEFAULT_MAX_LINE_LEN, Lines, lines};
