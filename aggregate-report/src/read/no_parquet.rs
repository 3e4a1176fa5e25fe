//! Stands in for `parquet` where that feature is off.

use std::io::Read;
use std::path::PathBuf;

use super::Contents;
use crate::budget::Budget;
use crate::{Error, Options};

const CAUSE: &str = "this needs the feature `parquet`, and the report was built without it";

pub(crate) fn read(_: &str, _: &[PathBuf], _: &Options, _: &Budget) -> Result<Contents, Error> {
    Err(Error::new(CAUSE))
}

pub(crate) fn read_copy(_: &str, _: impl Read, _: &Options, _: &Budget) -> Result<Contents, Error> {
    Err(Error::new(CAUSE))
}
