//! Spreads the rows of text over threads, in one of three ways. Each keeps their order.
//!
//! - Many files: each thread takes a run of whole files.
//! - A plain file: each thread takes one of its [`ranges`].
//! - Anything else goes through a [`pipeline`].

use std::ops::{ControlFlow, Range};

use super::chunks::WHOLE;
use super::format::{TextFormat, Unopened, inputs};
use super::sequential::Sequence;
use super::share::FileShard;
use super::{pipeline, ranges};
use crate::source::rows::{Cursor, Format, PartResult, Run, Stream, Task, in_parallel};

pub(crate) fn read_in_parallel<F: Format, X: TextFormat<F>, T: Task<F>>(
    format: &X,
    input: Stream<'_>,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State> {
    let (inputs, threads) = (inputs(input, run), rayon::current_num_threads());
    let inputs = match inputs {
        Ok(inputs) if threads > 1 => inputs,
        inputs => {
            let (mut cursor, mut all) = (Sequence::new(format, inputs), PartResult::new(task, run));
            all.feed(task, |errors, feed| while cursor.advance(run, errors, feed).is_continue() {});
            return all;
        }
    };
    let shard = |input: &Unopened<'_>| match input {
        Unopened::File(file) => Some(file.clone()),
        Unopened::Reader(..) => None,
    };
    if let Some(files) = inputs.iter().map(shard).collect::<Option<Vec<FileShard>>>()
        && let Some(runs) = even_runs(&files, threads)
    {
        let cursor = |index: usize| {
            let own = files[runs[index].clone()].iter().cloned().map(Unopened::File);
            Sequence::new(format, Ok(own.collect()))
        };
        return in_parallel(runs.len(), cursor, task, run);
    }
    let mut total = PartResult::new(task, run);
    for input in inputs {
        if total.is_open(task) {
            total.append(task, read_one(format, input, task, run));
        }
    }
    total
}

/// Reads the rows of one input on all the threads.
fn read_one<F: Format, X: TextFormat<F>, T: Task<F>>(
    format: &X,
    input: Unopened<'_>,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State> {
    let mut part = PartResult::new(task, run);
    let opened = part.feed(task, |errors, feed| errors.check(input.open(format, feed)));
    if let ControlFlow::Continue(Some(mut opened)) = opened {
        let in_ranges =
            (opened.chunks.bounds == WHOLE).then(|| ranges::read(format, &opened, task, run));
        part =
            in_ranges.flatten().unwrap_or_else(|| pipeline::read(format, &mut opened, task, run));
        run.advance(opened.chunks.decoder.take_progress());
        format.close(&opened.plan, &opened.chunks.decoder);
        part.errors.name_file(&opened.origin.name);
    }
    part
}

/// One run of files for each thread, unless some run would be well over its share of the bytes.
fn even_runs(files: &[FileShard], threads: usize) -> Option<Vec<Range<usize>>> {
    let len = |file: &FileShard| Some(file.len()?.saturating_sub(file.bounds.start));
    let lens: Vec<u64> = files.iter().map(len).collect::<Option<_>>()?;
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
