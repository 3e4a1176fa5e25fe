//! Checks that the files of a set have each column in the same position, when the row type goes by position.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::fields::{Fields, loose};
use crate::source::rows::{ReadError, ReadErrorKind};

/// The header of a file whose row takes its first columns by position.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct PassedHeader {
    names: Vec<String>,
    columns_taken: usize,
}

impl Fields {
    pub(crate) fn passed_header(&self) -> Option<PassedHeader> {
        Some(PassedHeader {
            names: self.header_passed_over.clone()?,
            columns_taken: self.all.len(),
        })
    }
}

/// The position at which each name was first seen. It is `None` until a file has been checked.
#[derive(Default)]
pub(crate) struct ColumnPositions(Mutex<Option<HashMap<String, usize>>>);

/// The loose name and the position of each column, without the names that are empty or repeated.
fn positions(header: &[String]) -> Vec<(String, usize)> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    header.iter().for_each(|name| *counts.entry(loose(name)).or_default() += 1);
    let all = header.iter().map(|name| loose(name)).zip(0..);
    all.filter(|(name, _)| !name.is_empty() && counts[name] == 1).collect()
}

impl ColumnPositions {
    /// Refuses a header that has a column in another position than an earlier file had. `first` gives the header of the
    /// set's first file, which this worker or thread might otherwise never open.
    pub(crate) fn check(
        &self,
        passed: Option<&PassedHeader>,
        first: impl FnOnce() -> Option<Vec<String>>,
    ) -> Result<(), ReadError> {
        let Some(PassedHeader { names: header, columns_taken }) = passed else { return Ok(()) };
        let mut seen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let seen = seen
            .get_or_insert_with(|| positions(&first().unwrap_or_default()).into_iter().collect());
        for (name, own) in positions(header) {
            let other = *seen.entry(name).or_insert(own);
            // A column may move freely among the positions that the row does not read.
            if other != own && other.min(own) < *columns_taken {
                let cause = format!(
                    "this is column {} here and column {} in another file, and the row goes by position; name its columns with `.columns(..)`, or use a struct",
                    own + 1,
                    other + 1
                );
                return Err(ReadError::new(ReadErrorKind::Ambiguous, cause).in_column(&header[own]));
            }
        }
        Ok(())
    }
}
