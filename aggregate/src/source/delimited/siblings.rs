//! What the other files of a set show of a column, so that the set reads as one file would.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::conventions::{Evidence, Sought};
use super::detect::detect;
use super::dialect::Dialect;
use super::layout::Layout;
use super::options::Options;
use crate::source::listing::{FileList, PartitionFolder};
use crate::source::rows::{ColumnPositions, Fields, Header, PassedHeader, ReadError, RowType};
use crate::source::text::{ChunkReader, Decoder, Decoding};

/// Identifies one column across all the files of a set, in which it may have different positions.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum ColumnKey {
    Field(usize),
    /// The column's name, for a row type that is a map.
    Name(String),
}

/// The files of a set. Each search of them is made once, and only when a cell needs it. Errors are ignored here, since
/// the main read reports them.
pub(super) struct Siblings {
    list: Arc<FileList>,
    options: Options,
    row_type: RowType,
    found: Mutex<HashMap<(ColumnKey, Sought), Evidence>>,
    positions: ColumnPositions,
}

/// An open file, positioned at its first row.
struct Sibling {
    chunks: ChunkReader<'static>,
    layout: Layout,
    dialect: Dialect,
    fields: Fields,
}

impl Siblings {
    pub(super) fn new(list: Arc<FileList>, options: Options, row_type: RowType) -> Self {
        Self {
            list,
            options,
            row_type,
            found: Mutex::default(),
            positions: ColumnPositions::default(),
        }
    }

    /// Opens a file and detects its layout. A pipe is not opened, since it can be read only once.
    fn open(&self, path: &Path) -> Option<Sibling> {
        self.list.store.regular_len(path)?;
        let decoding = Decoding::Labelled(self.options.encoding.as_deref());
        let mut chunks =
            ChunkReader::new(Decoder::new(Box::new(self.list.open(path).ok()?), decoding).ok()?);
        let folders: &Vec<String> =
            &PartitionFolder::of(path).iter().map(|folder| folder.key().to_owned()).collect();
        let (layout, dialect) =
            detect("", &self.options, Some(&self.row_type.without(folders)), &mut chunks).ok()?;
        let written = layout.header_line().map(|_| layout.header());
        let header =
            Header { written, names: layout.columns(), folders, is_strict: self.options.is_strict };
        let fields = Fields::find(&self.row_type, header).ok()?;
        Some(Sibling { chunks, layout, dialect, fields })
    }

    pub(super) fn check_positions(&self, header: Option<&PassedHeader>) -> Result<(), ReadError> {
        let first = || self.list.paths.iter().find_map(|path| self.open(path));
        self.positions.check(header, || Some(first()?.layout.header))
    }

    /// The key of a column of one file.
    pub(super) fn key(&self, layout: &Layout, fields: &Fields, column: usize) -> Option<ColumnKey> {
        if self.row_type.is_map() {
            return layout.columns().get(column).cloned().map(ColumnKey::Name);
        }
        fields.columns().position(|own| own == Some(column)).map(ColumnKey::Field)
    }

    pub(super) fn search(&self, key: ColumnKey, sought: Sought) -> Evidence {
        // The lock is held during the search, so that other threads wait for its result and do not repeat it.
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        *found.entry((key, sought)).or_insert_with_key(|(key, _)| {
            let mut all = Evidence::NONE;
            for mut file in self.list.paths.iter().filter_map(|path| self.open(path)) {
                let column = match key {
                    ColumnKey::Field(field) => file.fields.columns().nth(*field).flatten(),
                    ColumnKey::Name(name) => {
                        file.layout.columns().iter().position(|own| own == name)
                    }
                };
                let Some(column) = column.filter(|&column| column < file.dialect.width) else {
                    continue;
                };
                match sought {
                    Sought::Unit => {
                        all.search(&mut file.chunks, file.dialect, column, sought, &self.options)
                    }
                    // Every file is searched, and they must agree. A file with another delimiter comes from another
                    // writer, and so is no evidence.
                    Sought::Spelling { delimiter } if delimiter == file.dialect.delimiter => {
                        let mut own = all.for_next_file();
                        own.search(&mut file.chunks, file.dialect, column, sought, &self.options);
                        all = all.agreed_with(own);
                    }
                    Sought::Spelling { .. } => {}
                }
                if sought == Sought::Unit && all.settles(sought) {
                    break;
                }
            }
            all
        })
    }
}
