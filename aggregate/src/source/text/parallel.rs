//! Spreads the rows of text over threads, in one of three ways. Each keeps their order.
//!
//! - Many files: each thread takes a run of whole files.
//! - A plain file: each thread takes one range of it. Where a row starts in the middle of a file is
//!   only a guess, which is right if the range before ends exactly there. If it does not, the range
//!   is read again from the true start.
//! - Anything else: this thread reads it, and the others each aggregate a few megabytes at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use super::share::{Portioned, WHOLE, cannot_be_shared, regular_len, share_of};
use super::{Chunk, Chunks, Cutter, Decoder, Decoding};
use crate::fold::parallel::FirstStop;
use crate::source::rows::{Faults, Feed, Files, Format, Part, ReadError, Run, Stream, Task};

/// The chunks that all the threads together take of a stream at once, and the limits for each.
const CHUNKS_IN_A_ROUND: usize = 128;
const CHUNKS_IN_A_PIECE: Range<usize> = 8..32;

/// The text in which the start of a row is looked for.
const GUESS_LEN: u64 = 64 << 10;

/// How the text of the format `F` becomes blocks of rows.
pub(crate) trait TextFormat<F: Format>: Sync {
    /// What is known of one input.
    type Plan: Cutter;
    /// What a thread keeps from one chunk of an input to the next.
    type Scratch: Default;

    fn decoding(&self) -> Decoding<'_>;

    /// Reads what comes before the rows. With a `path`, the input can be read again.
    fn open(
        &self,
        name: &str,
        path: Option<&Path>,
        chunks: &mut Chunks<'_>,
    ) -> Result<Self::Plan, ReadError>;

    fn read(
        &self,
        plan: &Self::Plan,
        scratch: &mut Self::Scratch,
        chunk: &Chunk,
        faults: &mut Faults,
        feed: &mut impl Feed<F>,
    );

    /// Comes after the last chunk that is read of an input.
    fn close(&self, _: &Self::Plan, _: &Decoder<'_>) {}
}

/// One run over a text format.
pub(crate) struct Reading<'a, 'w, X>(pub(crate) &'a X, pub(crate) &'a Run<'w>);

/// An input whose first row is next.
struct Opened<'r, P> {
    chunks: Chunks<'r>,
    plan: P,
}

struct Counted<'a, 'w, R>(R, &'a Run<'w>);

impl<R: Read> Read for Counted<'_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| self.1.advance(len as u64))
    }
}

impl<'a, X> Reading<'a, '_, X> {
    fn open<'r, F: Format>(
        &self,
        name: &str,
        path: Option<&Path>,
        input: impl Read + 'r,
    ) -> Result<Opened<'r, X::Plan>, ReadError>
    where
        X: TextFormat<F>,
        'a: 'r,
    {
        let mut chunks =
            Chunks::new(Decoder::new(Box::new(Counted(input, self.1)), self.0.decoding())?);
        Ok(Opened { plan: self.0.open(name, path, &mut chunks)?, chunks })
    }

    fn open_file<F: Format>(&self, file: &Portioned) -> Result<Opened<'a, X::Plan>, ReadError>
    where
        X: TextFormat<F>,
    {
        let path = file.path.as_path();
        let mut opened =
            self.open(&file.name(), regular_len(path).map(|_| path), File::open(path)?)?;
        // The first share starts with the first row, however long the text before that is.
        let shift =
            |edge: u64| if edge == 0 { 0 } else { edge.saturating_add(opened.chunks.passed) };
        opened.chunks.bounds = shift(file.bounds.start)..shift(file.bounds.end);
        Ok(opened)
    }

    fn open_reader<'r, F: Format>(
        &self,
        name: &str,
        input: impl Read + 'r,
    ) -> Result<Opened<'r, X::Plan>, ReadError>
    where
        X: TextFormat<F>,
        'a: 'r,
    {
        if self.1.share.count > 1 {
            Err(cannot_be_shared(name))
        } else {
            self.open(name, None, input)
        }
    }

    /// This run's share of the files. Without one it is empty, and `faults` says why.
    fn share(&self, files: Files, faults: &mut Faults) -> Vec<Portioned> {
        let files = share_of(files, self.1.share)
            .map_err(|error| faults.stop = Some(error))
            .unwrap_or_default();
        self.1.expect_bytes(files.iter().map(Portioned::len).sum());
        files
    }

    /// Feeds chunks, until they end, one has a fault that ends the run, or `feed` has had enough.
    fn drain<F: Format>(
        &self,
        plan: &X::Plan,
        mut next: impl FnMut(&mut Chunk) -> Result<bool, ReadError>,
        faults: &mut Faults,
        feed: &mut impl Feed<F>,
    ) -> bool
    where
        X: TextFormat<F>,
    {
        let (mut chunk, mut scratch, mut is_open) = (Chunk::default(), X::Scratch::default(), true);
        while is_open && faults.stop.is_none() {
            match next(&mut chunk) {
                Ok(true) => {
                    self.0.read(plan, &mut scratch, &chunk, faults, &mut |block: F::Block<'_>| {
                        is_open = feed(block);
                        is_open
                    })
                }
                Ok(false) => return true,
                Err(error) => faults.stop = Some(error),
            }
        }
        false
    }

    /// Reads one input on this thread, and says whether to go on.
    fn read_whole<F: Format>(
        &self,
        name: &str,
        opened: Result<Opened<'_, X::Plan>, ReadError>,
        faults: &mut Faults,
        feed: &mut impl Feed<F>,
    ) -> bool
    where
        X: TextFormat<F>,
    {
        let ended = opened.map(|Opened { mut chunks, plan }| {
            let ended = self.drain(&plan, |chunk| chunks.next(&plan, chunk), faults, feed);
            self.0.close(&plan, &chunks.decoder);
            ended
        });
        let ended = ended.map_err(|error| faults.stop = Some(error)) == Ok(true);
        faults.name_file(name);
        ended
    }

    fn read_files<F: Format>(
        &self,
        files: &[Portioned],
        faults: &mut Faults,
        feed: &mut impl Feed<F>,
    ) -> bool
    where
        X: TextFormat<F>,
    {
        files.iter().all(|file| self.read_whole(&file.name(), self.open_file(file), faults, feed))
    }

    pub(crate) fn in_turn<F: Format>(&self, input: Stream<'_>, feed: &mut impl Feed<F>) -> Faults
    where
        X: TextFormat<F>,
    {
        let mut faults = self.1.faults();
        match input {
            Stream::Reader(name, input) => {
                self.read_whole(&name, self.open_reader(&name, input), &mut faults, feed)
            }
            Stream::Files(files) => {
                self.read_files(&self.share(files, &mut faults), &mut faults, feed)
            }
        };
        faults
    }

    pub(crate) fn in_parts<F: Format, T: Task<F>>(
        &self,
        input: Stream<'_>,
        task: &T,
    ) -> Part<T::State>
    where
        X: TextFormat<F>,
    {
        let (threads, mut total) = (rayon::current_num_threads(), self.1.part(task.start()));
        let files = match input {
            _ if threads == 1 => {
                total.faults = self
                    .in_turn(input, &mut |block: F::Block<'_>| task.feed(&mut total.state, block));
                return total;
            }
            Stream::Reader(name, input) => {
                return self.finish(&name, self.open_reader(&name, input), None, task);
            }
            Stream::Files(files) => self.share(files, &mut total.faults),
        };
        let lens: Option<Vec<u64>> =
            files.iter().map(|file| Some(file.len()?.saturating_sub(file.bounds.start))).collect();
        if let Some(runs) = lens.and_then(|lens| even_runs(&lens, threads)) {
            let first_stop = FirstStop::new();
            let read_run = |(index, run): (usize, Range<usize>)| {
                let mut part = self.1.part(task.start());
                let mut feed = |block: F::Block<'_>| {
                    task.feed(&mut part.state, block) && !first_stop.is_before(index)
                };
                if !self.read_files(&files[run], &mut part.faults, &mut feed) {
                    first_stop.record(index);
                }
                part
            };
            let parts: Vec<Part<T::State>> =
                runs.into_par_iter().enumerate().map(read_run).collect();
            parts.into_iter().for_each(|part| total.append(task, part));
            return total;
        }
        for file in &files {
            if total.is_open(task) {
                let whole = (file.bounds == WHOLE).then_some(file.path.as_path());
                total.append(task, self.finish(&file.name(), self.open_file(file), whole, task));
            }
        }
        total
    }

    /// Reads the rows of one input on all the threads.
    fn finish<F: Format, T: Task<F>>(
        &self,
        name: &str,
        opened: Result<Opened<'_, X::Plan>, ReadError>,
        path: Option<&Path>,
        task: &T,
    ) -> Part<T::State>
    where
        X: TextFormat<F>,
    {
        let read = opened.and_then(|mut opened| {
            let in_ranges =
                path.map(|path| self.in_ranges(path, &opened, task)).transpose()?.flatten();
            let part = in_ranges.unwrap_or_else(|| self.in_rounds(&mut opened, task));
            self.0.close(&opened.plan, &opened.chunks.decoder);
            Ok(part)
        });
        let mut part = read.unwrap_or_else(|error| {
            let mut part = self.1.part(task.start());
            part.faults.stop = Some(error);
            part
        });
        part.faults.name_file(name);
        part
    }

    /// `None` if the file is not plain UTF-8.
    fn in_ranges<F: Format, T: Task<F>>(
        &self,
        path: &Path,
        opened: &Opened<'_, X::Plan>,
        task: &T,
    ) -> Result<Option<Part<T::State>>, ReadError>
    where
        X: TextFormat<F>,
    {
        let Opened { chunks, plan } = opened;
        let Some((offset, len)) = chunks.decoder.offset_in_input().zip(regular_len(path)) else {
            return Ok(None);
        };
        let (start, chunk_len) = (offset + chunks.passed, chunks.chunk_len);
        let edges = guess_edges(path, plan, start..len.max(start), chunk_len)?;
        let first_stop = FirstStop::new();
        let read_range = |index: usize,
                          bytes: Range<u64>,
                          go_on: &dyn Fn() -> bool|
         -> io::Result<_> {
            let mut file = File::open(path)?;
            file.seek(SeekFrom::Start(bytes.start))?;
            let input = Counted(file.take(bytes.end - bytes.start), self.1);
            let mut chunks = Chunks::new(Decoder::of_part(Box::new(input)));
            (chunks.ends_file, chunks.chunk_len) = (bytes.end == u64::MAX, chunk_len);
            let mut part = self.1.part(task.start());
            let mut feed = |block: F::Block<'_>| task.feed(&mut part.state, block) && go_on();
            let ended =
                self.drain(plan, |chunk| chunks.next(plan, chunk), &mut part.faults, &mut feed);
            if !part.is_open(task) {
                first_stop.record(index);
            }
            let is_whole = ended || !part.is_open(task);
            Ok(is_whole.then_some((part, chunks.pending.lines_before, bytes.start + chunks.passed)))
        };
        // A range that starts at a wrong guess holds nonsense, on which an aggregate may even panic.
        let guessed: Vec<_> = (0..edges.len() - 1)
            .into_par_iter()
            .map(|index| {
                let read = || {
                    read_range(index, edges[index]..edges[index + 1], &|| {
                        !first_stop.is_before(index)
                    })
                };
                panic::catch_unwind(AssertUnwindSafe(read))
            })
            .collect();

        let (mut total, mut lines, mut position) =
            (self.1.part(task.start()), chunks.pending.lines_before, start);
        for (index, guessed) in guessed.into_iter().enumerate() {
            if !total.is_open(task) {
                break;
            }
            let mut read = None;
            if position == edges[index] {
                read = guessed.unwrap_or_else(|panic| panic::resume_unwind(panic))?;
            }
            if read.is_none() {
                read = read_range(index, position..edges[index + 1], &|| true)?;
            }
            let (mut part, own_lines, end) = read.expect("nothing interrupts a second reading");
            part.faults.shift(lines);
            total.append(task, part);
            (lines, position) = (lines + own_lines, end);
        }
        Ok((!(total.faults.saw_other_bytes && chunks.decoder.is_undecided())).then_some(total))
    }

    fn in_rounds<F: Format, T: Task<F>>(
        &self,
        opened: &mut Opened<'_, X::Plan>,
        task: &T,
    ) -> Part<T::State>
    where
        X: TextFormat<F>,
    {
        let (Opened { chunks, plan }, threads) = (opened, rayon::current_num_threads());
        let plan = &*plan;
        let piece_len =
            (CHUNKS_IN_A_ROUND / threads).clamp(CHUNKS_IN_A_PIECE.start, CHUNKS_IN_A_PIECE.end);
        let read_piece = |piece: Vec<Result<Chunk, ReadError>>| {
            let (mut part, mut piece) = (self.1.part(task.start()), piece.into_iter());
            let next = |chunk: &mut Chunk| {
                Ok(piece.next().transpose()?.map(|next| *chunk = next).is_some())
            };
            self.drain(plan, next, &mut part.faults, &mut |block: F::Block<'_>| {
                task.feed(&mut part.state, block)
            });
            part
        };
        let mut has_failed = false;
        let mut all = std::iter::from_fn(|| {
            let mut chunk = Chunk::default();
            let next = (!has_failed).then(|| chunks.next(plan, &mut chunk))?;
            has_failed = next.is_err();
            next.map(|any| any.then_some(chunk)).transpose()
        });
        let mut next_round = || -> Vec<Vec<Result<Chunk, ReadError>>> {
            let pieces = (0..threads).map(|_| all.by_ref().take(piece_len).collect::<Vec<_>>());
            pieces.take_while(|piece| !piece.is_empty()).collect()
        };

        let (mut total, mut round, mut parts) =
            (self.1.part(task.start()), next_round(), Vec::new());
        // Three rounds are under way at once: one is read, one aggregated and one merged.
        while total.is_open(task) && !(round.is_empty() && parts.is_empty()) {
            let (pieces, earlier) = (std::mem::take(&mut round), std::mem::take(&mut parts));
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| earlier.into_iter().for_each(|part| total.append(task, part)));
                scope.spawn(|_| parts = pieces.into_par_iter().map(read_piece).collect());
                round = next_round();
            });
        }
        total
    }
}

/// One run of files for each thread, unless some run would be well over its share of the bytes.
fn even_runs(lens: &[u64], threads: usize) -> Option<Vec<Range<usize>>> {
    let share = lens.iter().sum::<u64>() / threads as u64;
    let (mut runs, mut start, mut before) = (Vec::<Range<usize>>::new(), 0, 0);
    for (index, len) in lens.iter().enumerate() {
        if before + len / 2 > share * (runs.len() as u64 + 1) && runs.len() + 1 < threads {
            runs.push(std::mem::replace(&mut start, index)..index);
        }
        before += len;
    }
    runs.push(start..lens.len());
    let is_even = |run: &Range<usize>| lens[run.clone()].iter().sum::<u64>() <= share + share / 4;
    runs.iter().all(is_even).then_some(runs)
}

/// Where each thread's range of `bytes` starts, and then `u64::MAX`.
fn guess_edges(
    path: &Path,
    cutter: &impl Cutter,
    bytes: Range<u64>,
    chunk_len: usize,
) -> io::Result<Vec<u64>> {
    let len = bytes.end - bytes.start;
    let count = (rayon::current_num_threads() as u64).min(len / chunk_len as u64);
    let (mut file, mut edges) = (File::open(path)?, vec![bytes.start]);
    for index in 1..count {
        let (from, mut text) = (bytes.start + len / count * index, Vec::<u8>::new());
        file.seek(SeekFrom::Start(from))?;
        file.by_ref().take(GUESS_LEN).read_to_end(&mut text)?;
        let edge = cutter.guess_start(&text).map(|offset| from + offset as u64);
        edges.extend(edge.filter(|edge| Some(edge) > edges.last()));
    }
    edges.push(u64::MAX);
    Ok(edges)
}
