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
    /// The partition folders on a file's path, outermost first. If two have the same key, the inner one counts.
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

    /// The column's value, with escapes such as `%2F` undone. It is `None` for `__HIVE_DEFAULT_PARTITION__`.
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

/// Undoes percent escapes. A `%` that starts no escape is kept, and so is the whole text if the result is not UTF-8.
fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().unwrap_or(text.into()).into_owned()
}
