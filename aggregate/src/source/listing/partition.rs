//! The columns that folders such as `year=2024` give the files in them.

use std::ffi::OsStr;
use std::path::{Component, Path};

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// A folder named `key=value`, which gives the files in it a column.
///
/// ```
/// use aggregate::source::PartitionFolder;
///
/// let folders = PartitionFolder::of("sales/city=S%C3%A3o Paulo/part-0.csv");
/// assert_eq!((folders[0].key(), folders[0].value()), ("city", Some("São Paulo")));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PartitionFolder {
    key: String,
    value: Option<String>,
}

impl PartitionFolder {
    /// Those on the path of a file, from the outermost on. Of two with one key, the inner counts.
    pub fn of(file: impl AsRef<Path>) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (key, value) in
            folders(file.as_ref()).iter().filter_map(|name| name.to_str()?.split_once('='))
        {
            let (key, value) = (unescaped(key), (value != NULL).then(|| unescaped(value)));
            all.retain(|outer| outer.key != key);
            all.extend((!key.is_empty()).then_some(Self { key, value }));
        }
        all
    }

    /// The name of the column.
    #[must_use]
    pub fn key(&self) -> &str {
        &self.key
    }

    /// With escapes such as `%2F` undone. `__HIVE_DEFAULT_PARTITION__` is none.
    #[must_use]
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

fn folders(file: &Path) -> Vec<&OsStr> {
    let mut names: Vec<&OsStr> = Vec::new();
    for folder in file.parent().into_iter().flat_map(Path::components) {
        match folder {
            Component::Normal(name) => names.push(name),
            Component::ParentDir => drop(names.pop()),
            _ => {}
        }
    }
    names
}

/// A `%` that starts no escape, or bytes that are no text, stay as they are written.
fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().unwrap_or(text.into()).into_owned()
}
