//! One run with a cache. Each thread takes some files in order, loads or reads each, and merges it at once.

use std::ops::{ControlFlow, Range};
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::shelf::{FileResult, Shelf};
use crate::drivers::even_run;
use crate::drivers::threads::run_parts;
use crate::source::rows::{FileSet, Format, PartResult, Run, Spread, Task, even_runs};
use crate::source::store::{FileStamp, ReadAhead};

pub(super) struct CachedRun<'j, 'r, S, T> {
    files: S,
    shelf: Option<Shelf>,
    task: &'j T,
    run: &'j Run<'r>,
    started: SystemTime,
    /// For each file that can have a stored result: the file's stamp from before it was first opened, and the result's
    /// key.
    keys: Vec<Option<(FileStamp, u128)>>,
}

impl<'j, 'r, S: Sync, T> CachedRun<'j, 'r, S, T> {
    pub(super) fn run<F: Format>(
        files: S,
        shelf: Option<Shelf>,
        task: &'j T,
        run: &'j Run<'r>,
    ) -> PartResult<T::State>
    where
        S: FileSet<F>,
        T: Task<F, State: Serialize + DeserializeOwned>,
    {
        let (started, list) = (SystemTime::now(), files.list());
        let key = |path: &std::path::PathBuf| {
            let stamp = list.store.stamp(path)?;
            shelf.as_ref()?.key(path, &stamp).map(|key| (stamp, key))
        };
        let keys = list.paths.iter().map(key).collect();
        let mut job = Self { files, shelf, task, run, started, keys };

        let missing =
            Vec::from_iter((0..job.keys.len()).filter(|&place| job.stored(place).is_none()));
        let (places, ending) = job.files.prepare(&missing);
        let size =
            |&place: &usize| job.stored(place).map_or_else(|| job.files.size(place), |_| Some(0));
        let sizes: Option<Vec<u64>> = places.iter().map(size).collect();
        run.expect_bytes(sizes.as_ref().map(|sizes| sizes.iter().sum()));

        // Where there is enough to read, each thread reads whole files. Otherwise the threads share
        // the stored results evenly, and all help with a file that must be read.
        let threads = rayon::current_num_threads();
        let by_size = sizes
            .filter(|sizes| sizes.iter().any(|&size| size > 0))
            .and_then(|sizes| even_runs(&sizes, threads));
        let spread = if by_size.is_some() { Spread::OneThread } else { Spread::AllThreads };
        let by_count = |index: usize| {
            let Range { start, end } = even_run(places.len() as u64, index, threads);
            start as usize..end as usize
        };
        let runs: Vec<Range<usize>> =
            by_size.unwrap_or_else(|| (0..threads).map(by_count).collect());
        let parts = run_parts(runs.len(), |index, is_needed| {
            job.take_all(&places[runs[index].clone()], spread, is_needed)
        });
        let mut total = PartResult::merged(parts, task, run);
        // A search of the other files skips any that it cannot fetch, so a result may have been reused on too little
        // evidence. A failed request must therefore fail the run.
        total.errors.stop =
            total.errors.stop.or(ending).or_else(|| job.files.list().store.failure());

        if let Some(shelf) = job.shelf {
            // Old results are removed only after a run that succeeded, since one that failed may not have seen every
            // file.
            let used = places.iter().filter_map(|&place| Some(job.keys[place].as_ref()?.1));
            shelf.close(total.errors.stop.is_none().then(|| used.collect()));
        }
        total
    }

    /// The shelf and the key of a file's stored result, if it has one.
    fn stored(&self, place: usize) -> Option<(&Shelf, u128)> {
        Some((self.shelf.as_ref()?, self.keys[place].as_ref()?.1))
            .filter(|&(shelf, key)| shelf.has(key))
    }

    fn take_all<F: Format>(
        &self,
        places: &[usize],
        spread: Spread,
        is_needed: &dyn Fn() -> bool,
    ) -> ControlFlow<PartResult<T::State>, PartResult<T::State>>
    where
        S: FileSet<F>,
        T: Task<F, State: Serialize + DeserializeOwned>,
    {
        let (mut total, mut ahead) = (PartResult::new(self.task, self.run), ReadAhead::default());
        for (index, &place) in places.iter().enumerate().take_while(|_| is_needed()) {
            ahead.advance(index..places.len(), |later| match self.stored(places[later]) {
                Some((shelf, key)) => Some(shelf.prefetch(key)),
                None => self.files.prefetch(places[later]),
            });
            total.append(self.task, self.reuse(place).unwrap_or_else(|| self.read(place, spread)));
            if !total.is_open(self.task) {
                return ControlFlow::Break(total);
            }
        }
        ControlFlow::Continue(total)
    }

    fn reuse<F: Format>(&self, place: usize) -> Option<PartResult<T::State>>
    where
        S: FileSet<F>,
        T: Task<F, State: DeserializeOwned>,
    {
        let ((shelf, key), mut part) = (self.stored(place)?, PartResult::new(self.task, self.run));
        let is_borne_out = |result: &FileResult<T::State, S::Reliances>| {
            part.feed(self.task, |_, feed| self.files.bears_out(&result.reliances, feed))
        };
        let Some(result) = shelf.load(key).filter(is_borne_out) else {
            // The total for the progress left this file out, since it had a stored result. Now it must be read after
            // all.
            self.run.expect_more_bytes(self.files.size(place));
            return None;
        };
        (part.state, part.errors.skipped) = (result.state, result.bad_rows.into());
        self.run.count_reused_file();
        Some(part)
    }

    fn read<F: Format>(&self, place: usize, spread: Spread) -> PartResult<T::State>
    where
        S: FileSet<F>,
        T: Task<F, State: Serialize + DeserializeOwned>,
    {
        let (mut part, reliances) = self.files.read(place, spread, self.task, self.run);
        let list = self.files.list();
        // A result is stored only if the file did not change during the read. Its stamp must also have settled before
        // the run started, since until then a further write could leave the stamp the same.
        if let (Some(shelf), Some((stamp, key)), None) =
            (&self.shelf, &self.keys[place], &part.errors.stop)
            && let Some(after) = list.store.stamp(&list.paths[place])
            && after.text == stamp.text
            && after.settles <= self.started
        {
            let result = FileResult {
                key: *key,
                reliances,
                bad_rows: (&part.errors.skipped).into(),
                state: part.state,
            };
            shelf.save(&result);
            part.state = result.state;
        }
        part
    }
}
