//! Reads a plain file in one range for each thread.
//!
//! The start of a row in the middle of a file can only be guessed. A guess is right if the previous range's last row
//! ends exactly there. If it does not, the range is read again from the true start.

use std::io::Read;
use std::ops::{ControlFlow, Range};
use std::panic::{self, AssertUnwindSafe};

use super::chunks::{Chunk, ChunkReader, Splitter};
use super::decode::Decoder;
use super::format::{Opened, TextFormat};
use crate::drivers::threads::run_parts;
use crate::source::rows::{Format, PartResult, Run, Task};
use crate::source::store::SharedFile;

/// The number of bytes in which the start of a row is looked for.
const GUESS_LEN: u64 = 64 << 10;

/// The result of reading the whole rows in one range.
struct RangeRead<S> {
    /// Its errors count lines from the start of the range.
    part: PartResult<S>,
    lines: u64,
    /// Where its last whole row ends.
    end: u64,
    /// Whether the read was given up, because an earlier range seemed to end the run.
    is_abandoned: bool,
}

/// Returns `None` if the input is not a file of plain UTF-8 on a disk. The caller must then read it another way.
pub(super) fn read<F: Format, X: TextFormat<F>, T: Task<F>>(
    format: &X,
    Opened { origin, chunks: head, plan }: &Opened<'_, X::Plan>,
    task: &T,
    run: &Run<'_>,
) -> Option<PartResult<T::State>> {
    // In a bucket, ranges would fetch the start of the object a second time.
    let file = origin.file.as_ref().filter(|file| !file.contents.is_remote())?;
    let (start, chunk_len) = (head.decoder.offset_in_input()? + head.passed, head.chunk_len);
    let edges = guess_edges(file, plan, start, chunk_len);
    let read_range = |index: usize, start: u64, is_needed: &dyn Fn() -> bool| {
        let end = edges[index + 1];
        let mut chunks = ChunkReader::new(Decoder::of_part(Box::new(file.range(start..end))));
        // Only the last range may end a row without a line end. Any other leaves an unfinished row unread, which is how
        // a wrong guess at the next range's start shows.
        (chunks.ends_file, chunks.chunk_len) = (end == u64::MAX, chunk_len);
        let (mut part, mut chunk, mut scratch) =
            (PartResult::new(task, run), Chunk::default(), X::Scratch::default());
        let is_abandoned = part.feed(task, |errors, feed| {
            while is_needed() {
                let next = errors.check(chunks.next(plan, &mut chunk));
                run.advance(chunks.decoder.take_progress());
                if next.continue_value() != Some(true)
                    || format.read(plan, &mut scratch, &chunk, errors, feed).is_break()
                {
                    return false;
                }
            }
            true
        });
        let lines = chunks.pending.lines_before;
        RangeRead { part, lines, end: start + chunks.passed, is_abandoned }
    };
    // A range that starts at a wrong guess holds nonsense, on which an aggregate may even panic. So a panic is caught
    // here, and is resumed below only if the guess was right.
    let guessed = run_parts(edges.len() - 1, |index, is_needed| {
        let read =
            panic::catch_unwind(AssertUnwindSafe(|| read_range(index, edges[index], is_needed)));
        let has_stopped = read.as_ref().is_ok_and(|read| !read.part.is_open(task));
        if has_stopped { ControlFlow::Break(read) } else { ControlFlow::Continue(read) }
    });

    let mut total = PartResult::new(task, run);
    let (mut lines, mut position) = (head.pending.lines_before, start);
    for (index, guessed) in guessed.enumerate() {
        if !total.is_open(task) {
            break;
        }
        // An abandoned range is read again too. The run is still open here, so what stopped the range was an earlier
        // one that has been thrown away.
        let mut read = (position == edges[index])
            .then(|| guessed.unwrap_or_else(|panic| panic::resume_unwind(panic)))
            .filter(|read| !read.is_abandoned)
            .unwrap_or_else(|| read_range(index, position, &|| true));
        read.part.errors.shift(lines);
        total.append(task, read.part);
        (lines, position) = (lines + read.lines, read.end);
    }
    // If the head was ASCII and later bytes are not UTF-8, the file may have another encoding. Only a read from the
    // start can detect that, so this result is thrown away.
    (!(total.errors.saw_other_bytes && head.decoder.is_undecided())).then_some(total)
}

/// The guessed start of each thread's range, followed by `u64::MAX`. A read error is ignored here, and is left for the
/// ranges to report.
fn guess_edges(
    file: &SharedFile,
    splitter: &impl Splitter,
    start: u64,
    chunk_len: usize,
) -> Vec<u64> {
    let len = file.version.len.saturating_sub(start);
    let count = (rayon::current_num_threads() as u64).min(len / chunk_len as u64);
    let guess = |bytes: Range<u64>| {
        let mut text: Vec<u8> = Vec::new();
        file.range(bytes.clone()).read_to_end(&mut text).ok()?;
        splitter.guess_start(&text).map(|offset| bytes.start + offset as u64)
    };
    let mut edges = vec![start];
    for from in (1..count).map(|index| start + len / count * index) {
        edges.extend(guess(from..from + GUESS_LEN).filter(|edge| Some(edge) > edges.last()));
    }
    edges.push(u64::MAX);
    edges
}
