//! Finds the column that each field of a row type reads. A column feeds one field at most.

use std::collections::HashSet;

use crate::source::rows::row_error::{Cause, RowError};
use crate::source::rows::row_type::{RowShape, RowType};
use crate::source::rows::{ReadError, ReadErrorKind};

/// The most names that an error lists.
const MOST_NAMES: usize = 40;

/// The columns of an input.
#[derive(Clone, Copy)]
pub(crate) struct Header<'a> {
    /// The names as they are written, or `None` if columns are taken by position.
    pub(crate) written: Option<&'a [String]>,
    /// A unique name for each column.
    pub(crate) names: &'a [String],
    /// The keys of a text file's partition folders. Their columns come after the file's own, and are read only by a
    /// field of the same name.
    pub(crate) folders: &'a [String],
    /// Whether names must match exactly, and `deny_unknown_fields` is honoured.
    pub(crate) is_strict: bool,
}

/// Which column each field of a row type reads.
#[derive(Debug, Clone)]
pub(crate) struct Fields {
    pub(super) all: Vec<BoundField>,
    pub(super) takes_list: bool,
    pub(super) passes_errors_on: bool,
    pub(super) has_flatten: bool,
    /// The names of all the input's columns.
    columns: Vec<String>,
    is_by_name: bool,
    /// The header, if the input has one but the row type takes its columns by position.
    #[cfg_attr(not(any(feature = "csv", feature = "parquet")), allow(dead_code))]
    pub(super) header_passed_over: Option<Vec<String>>,
    /// The advice that ends the error for a missing column.
    remedy: &'static str,
}

#[derive(Debug, Clone)]
pub(super) struct BoundField {
    /// The field's name and aliases. Empty if the field goes by position.
    names: Vec<String>,
    pub(super) column: Option<usize>,
    /// The key under which the value is given, when the row is deserialized as a map.
    pub(super) key: String,
    /// Under `flatten`, the key in `snake_case`, which a field may have as its name instead.
    pub(super) loose_key: Option<String>,
}

impl BoundField {
    fn has_name(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    /// Binds the field to a folder's column, if the field has found no column in the file.
    fn take_folder(&mut self, header: Header<'_>) {
        let own = header.written.unwrap_or(header.names);
        let find = |fits: fn(&str, &str) -> bool| {
            let mut free = header
                .folders
                .iter()
                .zip(header.names.len()..)
                .filter(|(key, _)| !own.contains(key));
            free.find_map(|(key, column)| {
                Some((self.names.iter().find(|name| fits(name, key))?.clone(), Some(column)))
            })
        };
        let loosely = || find(is_loosely).filter(|_| !header.is_strict);
        if self.column.is_none()
            && let Some(found) = find(|name, key| name == key).or_else(loosely)
        {
            (self.key, self.column) = found;
        }
    }
}

/// A name as a field would spell it: in lower case, with `_` for each space, hyphen and dot.
pub(super) fn loose(name: &str) -> String {
    loose_letters(name).collect()
}

fn loose_letters(name: &str) -> impl Iterator<Item = char> {
    // `ς` and `σ` have the same capital, so they must match for letter case to be ignored.
    let plain = |letter: char| match letter {
        ' ' | '-' | '.' => '_',
        'ς' => 'σ',
        other => other,
    };
    name.chars().flat_map(char::to_lowercase).map(plain)
}

pub(crate) fn is_loosely(a: &str, b: &str) -> bool {
    loose_letters(a).eq(loose_letters(b))
}

/// Finds a column by name as a field would: by an exact match, or else by a loose one.
#[cfg(feature = "parquet")]
pub(crate) fn find_column(name: &str, columns: &[String]) -> Result<usize, ReadError> {
    let places = |is_match: fn(&str, &str) -> bool| {
        (0..columns.len()).filter(move |&at| is_match(&columns[at], name))
    };
    let exact: Vec<usize> = places(|a, b| a == b).collect();
    match (if exact.is_empty() { places(is_loosely).collect() } else { exact })[..] {
        [only] => Ok(only),
        [] => Err(no_column(&[name], columns, "")),
        _ => Err(ReadError::new(
            ReadErrorKind::Ambiguous,
            format_args!("two columns fit the name {name:?}"),
        )),
    }
}

fn no_column(names: &[impl AsRef<str>], columns: &[String], remedy: &str) -> ReadError {
    let more = columns.len().saturating_sub(MOST_NAMES);
    let cause = format!(
        "there is no column {}, only {}{}{remedy}",
        quoted(names).join(" or "),
        quoted(columns).join(", "),
        if more > 0 { format!(" and {more} more") } else { String::new() }
    );
    ReadError::new(ReadErrorKind::MissingColumn, cause)
}

fn quoted<T: AsRef<str>>(names: &[T]) -> Vec<String> {
    names.iter().take(MOST_NAMES).map(|name| format!("{:?}", name.as_ref())).collect()
}

impl Fields {
    /// Binds the fields to columns. A struct goes by name if the input has a header, and anything else by position.
    pub(crate) fn new(row_type: &RowType, header: Header<'_>) -> Result<Self, ReadError> {
        let fields = Self::find(row_type, header)?;
        let is_required = |field: &BoundField| {
            row_type.columns.is_some() || row_type.required.is_some_and(|name| field.has_name(name))
        };
        let lacks = |field: &BoundField| field.column.is_none() && is_required(field);
        if let Some(index) = fields.all.iter().position(lacks) {
            return Err(fields.lacks(index));
        }
        if header.is_strict && fields.is_by_name && row_type.columns.is_none() {
            let read = fields.columns_read();
            let mut others = header.names.iter().enumerate().filter(|(at, _)| !read.contains(at));
            if let Some((_, name)) = others.find(|(_, name)| (row_type.refuses)(name)) {
                let cause = "no field has this name, and the row type denies unknown fields";
                return Err(ReadError::new(ReadErrorKind::Malformed, cause).in_column(name));
            }
        }
        Ok(fields)
    }

    /// Like `new`, but it is not an error if a required field finds no column.
    pub(crate) fn find(row_type: &RowType, header: Header<'_>) -> Result<Self, ReadError> {
        let at = |index: usize| {
            let names: Vec<String> = row_type
                .fields
                .get(index)
                .into_iter()
                .flatten()
                .map(|&name| name.to_owned())
                .collect();
            let own = header.names.get(index);
            let key = names.first().or(own).cloned().unwrap_or_default();
            let loose_key = (row_type.has_flatten && !header.is_strict)
                .then(|| loose(&key))
                .filter(|loose| !header.names.contains(loose));
            BoundField { names, column: own.map(|_| index), key, loose_key }
        };
        let len = row_type.width().unwrap_or(header.names.len());
        let written = header.written.filter(|_| matches!(row_type.shape, RowShape::Struct(_)));
        let mut fields = Self {
            all: (0..len).map(at).collect(),
            takes_list: row_type.takes_list,
            passes_errors_on: row_type.passes_errors_on,
            has_flatten: row_type.has_flatten,
            columns: header.names.to_vec(),
            is_by_name: written.is_some(),
            header_passed_over: header
                .written
                .filter(|_| !row_type.uses_names())
                .map(<[String]>::to_vec),
            remedy: "; a field that may be absent needs `#[serde(default)]`",
        };
        if let Some(names) = &row_type.columns {
            (fields.is_by_name, fields.remedy) = (true, "");
            // Each name is matched on its own, since `columns` may name one column twice.
            for (field, name) in fields.all.iter_mut().zip(names.iter()) {
                let mut named = [BoundField { names: vec![name.clone()], ..field.clone() }];
                Self::match_names(&mut named, header)?;
                let [BoundField { names, column, .. }] = named;
                (field.names, field.column) = (names, column);
            }
        } else if fields.is_by_name {
            Self::match_names(&mut fields.all, header)?;
        }
        let width = header.names.len();
        if fields.is_by_name {
            fields.all.iter_mut().for_each(|field| field.take_folder(header));
        } else if width < len && !header.folders.is_empty() {
            // With no header, a file that is too narrow for the row has left out the columns of its folders.
            let mut own = 0..width;
            for field in &mut fields.all {
                field.column = None;
                field.take_folder(Header { written: Some(&[]), ..header });
                field.column = field.column.or_else(|| own.next());
            }
        }
        Ok(fields)
    }

    /// Matches fields to columns in passes, from the exact name to the loosest, so that a loose match never takes a
    /// column that another field names exactly.
    fn match_names(fields: &mut [BoundField], header: Header<'_>) -> Result<(), ReadError> {
        let (names, written) = (header.names, header.written.unwrap_or(header.names));
        let loosely: &Vec<String> = &written.iter().map(|name| loose(name)).collect();
        let is_repeated =
            |column: usize| loosely.iter().filter(|&name| *name == loosely[column]).count() > 1;
        let numbered = |column: usize| format!("{}_{}", written[column], column + 1);
        type Test<'t> = &'t dyn Fn(&str, usize) -> bool;
        let tests: [Test<'_>; 3] = [
            &|name, column| written[column] == name,
            &|name, column| {
                names[column] == name || (numbered(column) == name && is_repeated(column))
            },
            &|name, column| loosely[column] == loose(name),
        ];
        fields.iter_mut().for_each(|field| field.column = None);
        for is_match in &tests[..if header.is_strict { 2 } else { 3 }] {
            let taken: Vec<usize> = fields.iter().filter_map(|field| field.column).collect();
            // A column claimed in this pass stays a candidate for the other fields. Two fields that fit it equally well
            // are then an error, and their order does not decide.
            let mut claimed: Vec<(usize, &str)> = Vec::new();
            for field in fields.iter_mut().filter(|field| field.column.is_none()) {
                let mut found =
                    (0..names.len()).filter(|at| !taken.contains(at)).filter_map(|at| {
                        Some((field.names.iter().find(|name| is_match(name, at))?.as_str(), at))
                    });
                let Some((name, column)) = found.next() else { continue };
                let rival = claimed.iter().find(|(other, _)| *other == column);
                let cause = match (found.next(), rival) {
                    (Some((_, second)), _) => format!(
                        "two columns fit the field {name:?}; choose one by renaming it to {:?} or {:?}",
                        numbered(column),
                        numbered(second)
                    ),
                    (_, Some((_, rival))) => format!(
                        "the column {:?} fits both the fields {rival:?} and {name:?}; rename one of them to it",
                        written[column]
                    ),
                    (None, None) => {
                        (field.column, field.key) = (Some(column), name.to_owned());
                        claimed.push((column, name));
                        continue;
                    }
                };
                return Err(ReadError::new(ReadErrorKind::Ambiguous, cause));
            }
        }
        Ok(())
    }

    /// The column of each field.
    pub(crate) fn columns(&self) -> impl Iterator<Item = Option<usize>> {
        self.all.iter().map(|field| field.column)
    }

    /// The columns that some field reads, sorted and without repeats.
    pub(crate) fn columns_read(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = self.columns().flatten().collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    fn lacks(&self, index: usize) -> ReadError {
        match self.all.get(index).filter(|_| self.is_by_name) {
            Some(field) => self.lacks_any_of(&field.names),
            None => ReadError::new(
                ReadErrorKind::MissingColumn,
                format_args!(
                    "the row type reads column {}, and there are only {}",
                    index + 1,
                    self.columns.len()
                ),
            ),
        }
    }

    fn lacks_any_of(&self, names: &[impl AsRef<str>]) -> ReadError {
        no_column(names, &self.columns, self.remedy)
    }

    /// Converts the error of a whole row. A field that serde found missing is reported as a missing column.
    #[cold]
    pub(super) fn explain(&self, error: RowError) -> ReadError {
        match *error.0 {
            Cause::NoMember(index) if self.columns().nth(index) == Some(None) => self.lacks(index),
            Cause::NoField(name) => {
                let index = self.all.iter().position(|field| field.has_name(name));
                index.map_or_else(|| self.lacks_any_of(&[name]), |index| self.lacks(index))
            }
            _ => error.of_cell(),
        }
    }
}

/// A unique name for each column. An empty or repeated name gets the column's position added.
pub(crate) fn column_names(header: &[String]) -> Vec<String> {
    let given: HashSet<&str> = header.iter().map(String::as_str).collect();
    let mut used: HashSet<String> = HashSet::new();
    let mut name = |(index, cell): (usize, &String)| {
        let mut name = if cell.is_empty() { format!("column_{}", index + 1) } else { cell.clone() };
        // A generated name must also avoid the names that later columns have in the header.
        while used.contains(&name) || (name != *cell && given.contains(name.as_str())) {
            name = format!("{name}_{}", index + 1);
        }
        used.insert(name.clone());
        name
    };
    header.iter().enumerate().map(&mut name).collect()
}
