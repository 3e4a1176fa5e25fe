//! A one-pass report on every column of a CSV, TSV, JSON Lines or Parquet file.
//!
//! Reading gives a [`Profile`], which can be saved, and merged with those of other files. The types
//! of the columns are decided only when a profile is turned into a [`Report`], so the last cell of
//! a file has as much say as the first.
//!
//! ```
//! use aggregate_report::{ColumnType, Options, Profile, Value};
//!
//! let options = Options::default();
//! let mut profile = Profile::read("monday.csv", "city;price\nKöln;1,5\n".as_bytes(), &options)?;
//! profile.merge(Profile::read("tuesday.csv", "city;price\nBonn;2,5\n".as_bytes(), &options)?)?;
//!
//! let report = profile.report(&options)?;
//! let price = &report.columns[1];
//! assert_eq!((price.column_type, &price.mean), (ColumnType::Float, &Some(Value::Float(2.0))));
//! println!("{}", report.to_text(80));
//! # Ok::<(), aggregate_report::Error>(())
//! ```

mod aggregates;
mod budget;
mod cell;
mod error;
mod inputs;
mod limits;
mod options;
mod profile;
mod quoting;
mod read;
mod render;
mod report;
mod saved;
mod schema;

pub use error::Error;
#[doc(hidden)]
pub use inputs::Inputs;
pub use options::{ColumnType, DateOrder, DecimalMark, Header, Options};
pub use profile::Profile;
pub use read::Source;
pub use render::{Document, Format};
pub use report::{
    Buckets, Category, ColumnReport, FrequentValue, GroupReport, Lengths, Quartiles, Report, Value,
};
