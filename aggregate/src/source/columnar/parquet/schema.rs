//! The columns of Parquet files, for programs that do not know them in advance.
//!
//! ```no_run
//! for file in aggregate::source::parquet("sales").schemas()? {
//!     for column in file.columns() {
//!         println!("{}: {} is {:?}", file.path().display(), column.name(), column.kind());
//!     }
//! }
//! # Ok::<(), aggregate::source::ReadError>(())
//! ```

use std::path::{Path, PathBuf};

use arrow_schema::{DataType, Field};

use super::super::node::{INT96, UUID};
use super::file::ParquetFile;
use super::selection::Selection;
use crate::source::rows::ReadError;
use crate::source::store::Store;

/// What the footer and the folders of one file say. Made by [`Source::schemas`](crate::source::Source::schemas).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileSchema {
    path: PathBuf,
    rows: u64,
    columns: Vec<ColumnSchema>,
}

/// A column, or a member of a struct.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ColumnSchema {
    name: String,
    kind: ColumnKind,
    has_time_zone: bool,
    members: Vec<ColumnSchema>,
}

/// What the values of a column are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnKind {
    /// Only nulls.
    Null,
    /// True or false.
    Boolean,
    /// Integers of any width.
    Integer,
    /// Floats of any width.
    Float,
    /// Decimals of any scale.
    Decimal,
    /// Text, UUIDs, and the values of folders such as `year=2024`.
    Text,
    /// Bytes, which may be text that is not marked as such.
    Bytes,
    /// Days.
    Date,
    /// Days with a time.
    Timestamp,
    /// Times of day.
    Time,
    /// Lengths of time.
    Duration,
    /// Lists.
    List,
    /// Keys and values.
    Map,
    /// Named [`members`](ColumnSchema::members).
    Struct,
    /// A type that cannot be read, such as an interval.
    Unsupported,
}

impl FileSchema {
    pub(super) fn read(store: &dyn Store, path: &Path) -> Result<Self, ReadError> {
        let file = ParquetFile::open(store, path)?;
        let names = file.columns();
        // Projecting all the columns fails if one has a type that Arrow lacks. Only then is each projected alone.
        let all = file.try_project(&Vec::from_iter(0..names.len())).ok();
        let column = |(place, name): (usize, String)| {
            let alone = || Some(file.try_project(&[place]).ok()?.fields[0].clone());
            match all.as_ref().map(|all| all.fields[place].clone()).or_else(alone) {
                Some(field) => ColumnSchema::of(&field),
                None => ColumnSchema {
                    name,
                    kind: ColumnKind::Unsupported,
                    has_time_zone: false,
                    members: Vec::new(),
                },
            }
        };
        let mut columns: Vec<ColumnSchema> = names.into_iter().enumerate().map(column).collect();
        let partitions = Selection::new(path, &file, &[])?.partitions;
        columns.extend(partitions.iter().map(|partition| ColumnSchema::of(&partition.field)));
        Ok(Self { path: path.to_owned(), rows: file.version.rows, columns })
    }

    /// Where the file is.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The number of its rows.
    #[must_use]
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The file's own columns in their order, followed by the columns of its folders.
    #[must_use]
    pub fn columns(&self) -> &[ColumnSchema] {
        &self.columns
    }
}

impl ColumnSchema {
    fn of(field: &Field) -> Self {
        let members = match field.data_type() {
            DataType::Struct(members) => members.iter().map(|member| Self::of(member)).collect(),
            _ => Vec::new(),
        };
        let has_time_zone =
            matches!(field.data_type(), DataType::Timestamp(_, Some(zone)) if !zone.is_empty());
        Self { name: field.name().clone(), kind: kind_of(field), has_time_zone, members }
    }

    /// The name as it is written in the file. Two columns may have the same name.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its values are.
    #[must_use]
    pub fn kind(&self) -> ColumnKind {
        self.kind
    }

    /// Whether the column holds timestamps that are instants. Other timestamps are local times, or do not say which
    /// they are.
    #[must_use]
    pub fn has_time_zone(&self) -> bool {
        self.has_time_zone
    }

    /// The members of a struct, in their order. A column of any other kind has none.
    #[must_use]
    pub fn members(&self) -> &[Self] {
        &self.members
    }
}

/// The kind of a field. It covers only the types that a [`Projection`](super::projection::Projection) decodes into.
fn kind_of(field: &Field) -> ColumnKind {
    match field.data_type() {
        _ if field.metadata().contains_key(INT96) => ColumnKind::Timestamp,
        _ if field.metadata().contains_key(UUID) => ColumnKind::Text,
        own if own.is_integer() => ColumnKind::Integer,
        own if own.is_floating() => ColumnKind::Float,
        own if own.is_numeric() => ColumnKind::Decimal,
        DataType::Null => ColumnKind::Null,
        DataType::Boolean => ColumnKind::Boolean,
        DataType::Utf8 | DataType::Utf8View => ColumnKind::Text,
        DataType::BinaryView | DataType::FixedSizeBinary(_) => ColumnKind::Bytes,
        DataType::Date32 | DataType::Date64 => ColumnKind::Date,
        DataType::Timestamp(..) => ColumnKind::Timestamp,
        DataType::Time32(_) | DataType::Time64(_) => ColumnKind::Time,
        DataType::Duration(_) => ColumnKind::Duration,
        DataType::List(_) => ColumnKind::List,
        DataType::Map(..) => ColumnKind::Map,
        DataType::Struct(_) => ColumnKind::Struct,
        _ => ColumnKind::Unsupported,
    }
}
