//! What is known of one file that is read as typed rows.

use std::sync::{Arc, OnceLock};

use super::Layout;
use super::conventions::{Convention, Evidence, PERCENT, Sought, Unread};
use super::dialect::Dialect;
use super::options::Options;
use super::siblings::Siblings;
use crate::source::cell::{Number, Unit};
use crate::source::listing::PartitionFolder;
use crate::source::rows::{Fields, ReadError, ReadErrorKind};
use crate::source::store::SharedFile;
use crate::source::text::{Chunk, ChunkReader, Decoder, Decoding, Split, Splitter};

pub(super) struct Plan {
    pub(super) layout: Layout,
    pub(super) dialect: Dialect,
    pub(super) options: Options,
    pub(super) fields: Fields,
    pub(super) has_flatten: bool,
    /// The file's partition folders. Their columns come after the file's own.
    pub(super) folders: Vec<PartitionFolder>,
    pub(super) columns: Vec<ColumnPlan>,
    /// The file, and the offset in its text of the first row. `None` if the input cannot be read again.
    pub(super) rows_in: Option<(SharedFile, u64)>,
    /// The other files, if the input is a set of files.
    pub(super) siblings: Option<Arc<Siblings>>,
}

/// What is known of one column.
pub(super) struct ColumnPlan {
    /// The convention that the first rows show.
    first: Convention,
    first_unit: Option<Unit>,
    starts_with_bare_number: bool,
    /// The convention after a search of the whole file.
    searched: OnceLock<Convention>,
    /// The convention after a search of the other files too.
    among_siblings: OnceLock<Convention>,
    /// The column's first unit in the whole input, and whether any of its numbers has no unit.
    unit: OnceLock<(Unit, bool)>,
}

impl ColumnPlan {
    pub(super) fn new(first: Convention, evidence: &Evidence) -> Self {
        let (searched, among_siblings, unit) = Default::default();
        let (first_unit, starts_with_bare_number) = (evidence.unit, evidence.has_bare_number);
        Self { first, first_unit, starts_with_bare_number, searched, among_siblings, unit }
    }

    /// Whether the first rows have percentages. If so, even a number with no unit must go through `check_unit`.
    #[inline]
    pub(super) fn has_percents(&self) -> bool {
        self.first_unit == PERCENT
    }
}

impl Plan {
    /// Reads a cell under its column's convention. If the cell is ambiguous, this searches the file, and then the other
    /// files of the set.
    pub(super) fn under<T>(
        &self,
        column: usize,
        read: impl Fn(Convention) -> Result<T, Unread>,
    ) -> Result<T, ReadError> {
        let (own, sought) =
            (&self.columns[column], Sought::Spelling { delimiter: self.dialect.delimiter });
        let searched =
            || *own.searched.get_or_init(|| own.first.searched(&self.search(column, sought)));
        let among_siblings = || {
            let widen = || {
                self.search_siblings(column, sought)
                    .map_or(searched(), |found| searched().searched(&found))
            };
            *own.among_siblings.get_or_init(widen)
        };
        // Every cell starts from the first rows' convention, even after a search. Its value therefore does not depend
        // on whether another thread has searched yet.
        let mut outcome = read(own.first);
        if matches!(outcome, Err(Unread::Open(_))) {
            outcome = read(searched());
        }
        if matches!(outcome, Err(Unread::Open(_))) {
            outcome = read(among_siblings());
        }
        outcome.map_err(|unread| match unread {
            Unread::Misfit(cause) => ReadError::new(ReadErrorKind::BadRow, cause),
            Unread::Open(cause) | Unread::Ambiguous(cause) => {
                ReadError::new(ReadErrorKind::Ambiguous, cause)
            }
        })
    }

    /// The convention that `under` would use for a plain fraction, as far as that is known yet.
    pub(super) fn for_fractions(&self, column: usize) -> Convention {
        let ColumnPlan { first, searched, .. } = &self.columns[column];
        *searched.get().filter(|_| first.awaits_mark()).unwrap_or(first)
    }

    /// Refuses a number whose unit differs from the rest of its column, in any file of the input, since the two could
    /// not be added.
    pub(super) fn check_unit(&self, column: usize, number: Number) -> Result<(), ReadError> {
        let own = &self.columns[column];
        let mixed = || {
            let cause = "this is ambiguous: some numbers of the column have a % and some have none; read it as text";
            Err(ReadError::new(ReadErrorKind::Ambiguous, cause))
        };
        let Some(unit) = number.any_unit() else {
            return if own.has_percents() && number.to_f64() != 0.0 { mixed() } else { Ok(()) };
        };
        let &(usual, has_bare_number) = own.unit.get_or_init(|| {
            let found = self
                .search_siblings(column, Sought::Unit)
                .unwrap_or_else(|| self.search(column, Sought::Unit));
            (
                found.unit.or(own.first_unit).unwrap_or(unit),
                found.has_bare_number || own.starts_with_bare_number,
            )
        });
        if unit != usual {
            // A `reader` cannot be searched, so `usual` may be whichever unit some thread met first. Skipping this row
            // as a bad one would then make the result depend on timing.
            let is_known = self.rows_in.is_some() || own.first_unit.is_some();
            let kind = if is_known { ReadErrorKind::BadRow } else { ReadErrorKind::Ambiguous };
            return Err(ReadError::new(
                kind,
                format!("this has {unit}, where the column has {usual}"),
            ));
        }
        if Some(usual) == PERCENT && has_bare_number { mixed() } else { Ok(()) }
    }

    /// Reads the file again from its first row, to gather evidence about one column.
    fn search(&self, column: usize, sought: Sought) -> Evidence {
        let mut evidence = Evidence::NONE;
        if column < self.dialect.width
            && let Some(mut rows) = self.reopen()
        {
            evidence.search(&mut rows, self.dialect, column, sought, &self.options);
        }
        evidence
    }

    fn search_siblings(&self, column: usize, sought: Sought) -> Option<Evidence> {
        let siblings = self.siblings.as_ref()?;
        Some(siblings.search(siblings.key(&self.layout, &self.fields, column)?, sought))
    }

    /// The columns for which the other files have been searched.
    #[cfg(feature = "serde")]
    pub(super) fn searches_of_siblings(&self) -> impl Iterator<Item = (usize, Sought)> {
        let spelling = Sought::Spelling { delimiter: self.dialect.delimiter };
        self.columns.iter().enumerate().flat_map(move |(column, own)| {
            [
                own.among_siblings.get().map(|_| (column, spelling)),
                own.unit.get().map(|_| (column, Sought::Unit)),
            ]
            .into_iter()
            .flatten()
        })
    }

    pub(super) fn name_of(&self, column: usize) -> &str {
        match self.layout.columns().get(column) {
            Some(name) => name,
            None => self.folders[column - self.dialect.width].key(),
        }
    }

    /// Opens the file again at its first row. `None` if the input cannot be read again.
    fn reopen(&self) -> Option<ChunkReader<'static>> {
        let (file, before) = self.rows_in.as_ref()?;
        let decoding = Decoding::Labelled(self.options.encoding.as_deref());
        let mut chunks = ChunkReader::new(Decoder::new(Box::new(file.whole()), decoding).ok()?);
        while chunks.passed < *before
            && (chunks.read_more(1 << 16) || !chunks.pending.text.is_empty())
        {
            let len = (before - chunks.passed).min(chunks.pending.text.len() as u64);
            chunks.take(self, len as usize, &mut Chunk::default());
        }
        Some(chunks)
    }

    /// The layout, with the decimal marks and the orders of dates that have been found.
    pub(super) fn noted_layout(&self) -> Layout {
        let found = self
            .columns
            .iter()
            .map(|own| own.among_siblings.get().or(own.searched.get()).unwrap_or(&own.first));
        let notes = found
            .zip(self.layout.columns())
            .filter_map(|(found, name)| Some(format!("{} in {name:?}", found.note()?)));
        let is_given = self.options.decimal_mark.is_some() || self.options.date_order.is_some();
        Layout { notes: notes.filter(|_| !is_given).collect(), ..self.layout.clone() }
    }
}

impl Splitter for Plan {
    fn cut(&self, text: &[u8], at_end: bool) -> Split {
        self.dialect.cut(text, at_end)
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        self.dialect.count_lines(text)
    }

    fn guess_start(&self, text: &[u8]) -> Option<usize> {
        self.dialect.guess_start(text)
    }
}
