//! The columns that folders such as `year=2024` give the files in them.

use std::ffi::OsStr;
use std::path::{Component, Path};
use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, Int32Array, StringArray};
use arrow_schema::{DataType, Field, FieldRef};

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// A column of text that has one value.
#[derive(Debug, Clone)]
pub(super) struct Partition {
    pub(super) field: FieldRef,
    pub(super) value: Arc<StringArray>,
}

fn folders(file: &Path) -> Vec<&OsStr> {
    let mut names = Vec::new();
    for folder in file.parent().into_iter().flat_map(Path::components) {
        match folder {
            Component::Normal(name) => names.push(name),
            Component::ParentDir => drop(names.pop()),
            _ => {}
        }
    }
    names
}

/// Those of a file, from the outermost folder on. Of two with one name, the inner counts.
pub(super) fn of(file: &Path) -> Vec<Partition> {
    let mut all: Vec<Partition> = Vec::new();
    for name in folders(file) {
        let Some((key, value)) = name.to_str().and_then(|name| name.split_once('=')) else {
            continue;
        };
        let (key, value) = (unescaped(key), (value != NULL).then(|| unescaped(value)));
        all.retain(|outer| *outer.field.name() != key);
        all.extend((!key.is_empty()).then(|| Partition {
            field: Arc::new(Field::new(key, DataType::Utf8, true)),
            value: Arc::new(StringArray::from(vec![value])),
        }));
    }
    all
}

/// A `%` that starts no escape, or bytes that are no text, stay as they are written.
fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().unwrap_or(text.into()).into_owned()
}

impl Partition {
    pub(super) fn repeated(&self, rows: usize) -> ArrayRef {
        Arc::new(DictionaryArray::new(Int32Array::from_value(0, rows), self.value.clone()))
    }
}
