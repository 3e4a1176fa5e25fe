//! CSV and its kin: what [`csv`](super::csv) detects, and its cells as text, for programs that do not
//! know their columns in advance.
//!
//! ```
//! use aggregate::source;
//!
//! let mut file = source::csv(source::reader("prices", "city;price\nKöln;1,5\n".as_bytes())).open()?;
//! assert_eq!(file.layout().columns(), ["city", "price"]);
//! while let Some(chunk) = file.next_chunk()? {
//!     chunk.for_each_block(|cells| {
//!         assert_eq!((cells.rows(), cells.get(0, 1)), (1, "1,5"));
//!         Ok::<(), source::ReadError>(())
//!     })?;
//! }
//! # Ok::<(), source::ReadError>(())
//! ```

#[cfg(feature = "serde")]
mod by_file;
mod cells;
mod conventions;
mod de;
mod detect;
mod dialect;
mod file;
mod first_line;
mod first_rows;
mod format;
mod layout;
mod masks;
pub(super) mod options;
mod plan;
mod sample;
mod scanner;
mod siblings;
mod sniff;

pub use cells::Cells;
pub use file::{CsvChunk, CsvFile};
pub use layout::{Doubt, Layout};

/// The greatest length of one row, in bytes.
const MAX_ROW_LEN: usize = 16 << 20;

/// The greatest number of columns, which is as many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;
