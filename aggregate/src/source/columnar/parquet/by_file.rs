//! The Parquet files of a set, one at a time.

use std::sync::{Arc, OnceLock};

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::super::block::ArrowBlock;
use super::super::segments::{self, Segments};
use super::filter::Filter;
use super::listed::ParquetSet;
use super::row_groups::RowGroupList;
use crate::source::listing::{FileList, Files, Wanted};
use crate::source::rows::{
    BlockFeed, FileSet, Format, PartResult, PassedHeader, ReadError, Run, Spread, Task,
};
use crate::source::store::Prefetch;

pub(super) struct ParquetFiles {
    set: Arc<ParquetSet>,
    /// The row groups of each file, once its footer has been read.
    groups: Vec<OnceLock<RowGroupList>>,
}

impl ParquetFiles {
    pub(super) fn new(files: &Files, filters: Vec<Filter>) -> Result<Self, ReadError> {
        let set = Arc::new(ParquetSet::new(files.list(Wanted::Parquet)?, filters));
        Ok(Self { groups: set.list.paths.iter().map(|_| OnceLock::new()).collect(), set })
    }

    fn groups(&self, place: usize) -> &RowGroupList {
        self.groups[place].get_or_init(|| {
            RowGroupList::of(&self.set, vec![self.set.listed(place, self.groups.len())])
        })
    }
}

impl<F: for<'b> Format<Block<'b> = ArrowBlock<'b>>> FileSet<F> for ParquetFiles {
    type Reliances = Option<PassedHeader>;

    fn list(&self) -> &FileList {
        &self.set.list
    }

    fn options(&self) -> String {
        format!("Parquet {:?}", self.set.filters)
    }

    fn prepare(&mut self, missing: &[usize]) -> (Vec<usize>, Option<ReadError>) {
        if self.set.filters.is_empty() {
            self.set
                .list
                .overlapped(|| missing.par_iter().for_each(|&place| _ = self.groups(place)));
            return ((0..self.groups.len()).collect(), None);
        }
        // With filters, every footer is needed, even of a file with a stored result. Only all of them together show
        // whether a filter is an error, and which files it rules out.
        let mut places: Vec<usize> = Vec::new();
        for listed in self.set.list_all() {
            let listed = match listed {
                Ok(listed) => listed,
                Err(error) => return (places, Some(error)),
            };
            let place = listed.place;
            places.push(place);
            self.groups[place] = RowGroupList::of(&self.set, vec![Ok(listed)]).into();
        }
        (places, None)
    }

    fn size(&self, place: usize) -> Option<u64> {
        Some(segments::size(self.groups(place), 0..u64::MAX))
    }

    fn prefetch(&self, place: usize) -> Option<Prefetch> {
        let groups = self.groups(place);
        if groups.edges().is_empty() { Some(Prefetch::default()) } else { groups.prefetch(0, None) }
    }

    fn read<T: Task<F>>(
        &self,
        place: usize,
        spread: Spread,
        task: &T,
        run: &Run<'_>,
    ) -> (PartResult<T::State>, Option<PassedHeader>) {
        let threads = if spread == Spread::AllThreads { rayon::current_num_threads() } else { 1 };
        let groups = self.groups(place);
        (
            segments::read_rows(groups, 0..u64::MAX, threads, task, run),
            groups.passed_header.get().cloned(),
        )
    }

    fn bears_out(&self, header: &Option<PassedHeader>, _: BlockFeed<'_, F>) -> bool {
        self.set.check_positions(header.as_ref()).is_ok()
    }
}
