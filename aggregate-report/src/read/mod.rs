//! From an input to the aggregates, through the library's sources.

mod collector;
pub(crate) mod delimited;
pub(crate) mod format;
pub(crate) mod json;
mod object;
#[cfg_attr(not(feature = "parquet"), path = "no_parquet.rs")]
pub(crate) mod parquet;
mod source;
mod tally;

use aggregate::source::cell::MissingWords;
pub use source::Source;

use crate::Options;
use crate::aggregates::{Groups, Spelling};
use crate::schema::Schema;

/// What some inputs of one format hold.
pub(crate) struct Contents {
    pub(crate) sources: Vec<Source>,
    pub(crate) schema: Schema,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
}

impl Spelling {
    fn new(options: &Options) -> Self {
        Self { missing: MissingWords::new(&options.missing), short_years: options.short_years() }
    }
}
