//! Spreads the rows of text over threads, in one of three ways. Each keeps their order.
//!
//! - Many files: each thread takes a run of whole files.
//! - A plain file: each thread takes one of its [`ranges`].
//! - Anything else goes through a [`pipeline`].

use std::ops::ControlFlow;

use super::chunks::WHOLE;
use super::format::{Opened, Queue, TextFormat, Unopened, inputs};
use super::sequential::Sequence;
use super::share::FileShard;
use super::{pipeline, ranges};
use crate::source::rows::{Cursor, Format, PartResult, Run, Stream, Task, even_runs, in_parallel};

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
    let len = |file: &FileShard| Some(file.len()?.saturating_sub(file.bounds.start));
    if let Some(files) = inputs.iter().map(shard).collect::<Option<Vec<FileShard>>>()
        && let Some(lens) = files.iter().map(len).collect::<Option<Vec<u64>>>()
        && let Some(runs) = even_runs(&lens, threads)
    {
        let cursor = |index: usize| {
            let own = files[runs[index].clone()].iter().cloned().map(Unopened::File);
            Sequence::new(format, Ok(own.collect()))
        };
        return in_parallel(runs.len(), cursor, task, run);
    }
    // The files cannot be divided evenly, or the input is a `reader`. So all the threads share each input in turn.
    let mut total = PartResult::new(task, run);
    for input in Queue::new(inputs) {
        let opened = total.feed(task, |errors, feed| errors.check(input.open(format, feed)));
        if let ControlFlow::Continue(Some(mut opened)) = opened {
            total.append(task, read_one(format, &mut opened, task, run));
        }
        if !total.is_open(task) {
            break;
        }
    }
    total
}

/// Reads the rows of one input on all the threads.
pub(super) fn read_one<F: Format, X: TextFormat<F>, T: Task<F>>(
    format: &X,
    opened: &mut Opened<'_, X::Plan>,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State> {
    // A worker's share is defined by chunks cut from the start of the file, which ranges would cut differently.
    let in_ranges =
        (opened.chunks.bounds == WHOLE).then(|| ranges::read(format, opened, task, run));
    let mut part = in_ranges.flatten().unwrap_or_else(|| pipeline::read(format, opened, task, run));
    run.advance(opened.chunks.decoder.take_progress());
    format.close(&opened.plan, &opened.chunks.decoder);
    part.errors.name_file(&opened.origin.name);
    part
}
