//! The columns of a file's folders, as arrays.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, Int32Array, StringArray};
use arrow_schema::{DataType, Field, FieldRef};

use super::super::node::FOLDER;
use crate::source::listing::PartitionFolder;

/// The column that a partition folder gives a file. It is text, with the same value in every row.
#[derive(Debug, Clone)]
pub(super) struct FolderColumn {
    pub(super) field: FieldRef,
    pub(super) value: Arc<StringArray>,
}

impl FolderColumn {
    pub(super) fn of(file: &Path) -> Vec<Self> {
        let column = |folder: &PartitionFolder| {
            let marks = HashMap::from([(FOLDER.to_owned(), String::new())]);
            Self {
                field: Arc::new(
                    Field::new(folder.key(), DataType::Utf8, true).with_metadata(marks),
                ),
                value: Arc::new(StringArray::from(vec![folder.value()])),
            }
        };
        PartitionFolder::of(file).iter().map(column).collect()
    }

    pub(super) fn repeated(&self, rows: usize) -> ArrayRef {
        Arc::new(DictionaryArray::new(Int32Array::from_value(0, rows), self.value.clone()))
    }
}
