//! Reads a stream on this thread, while the others each aggregate a few megabytes of it at a time.

use std::ops::{ControlFlow, Range};

use rayon::iter::{IntoParallelIterator, ParallelIterator};

use super::chunks::Chunk;
use super::format::{Opened, TextFormat};
use crate::source::rows::{Format, Part, ReadError, Run, Task};

/// The chunks that all the threads together take of a stream at once, and the limits for each.
const CHUNKS_IN_A_ROUND: usize = 128;
const CHUNKS_IN_A_PIECE: Range<usize> = 8..32;

type Piece = Vec<Result<Chunk, ReadError>>;

pub(super) fn read<F: Format, X: TextFormat<F>, T: Task<F>>(
    format: &X,
    Opened { chunks, plan, .. }: &mut Opened<'_, X::Plan>,
    task: &T,
    run: &Run<'_>,
) -> Part<T::State> {
    let (plan, threads) = (&*plan, rayon::current_num_threads());
    let piece_len =
        (CHUNKS_IN_A_ROUND / threads).clamp(CHUNKS_IN_A_PIECE.start, CHUNKS_IN_A_PIECE.end);
    let read_piece = |piece: Piece| {
        let (mut part, mut scratch) = (Part::new(task, run), X::Scratch::default());
        let _: ControlFlow<()> = part.feed(task, |faults, feed| {
            piece.into_iter().try_for_each(|chunk| {
                let chunk = faults.check(chunk)?;
                format.read(plan, &mut scratch, &chunk, faults, feed)
            })
        });
        part
    };
    let mut has_failed = false;
    let mut all = std::iter::from_fn(|| {
        let mut chunk = Chunk::default();
        let next = (!has_failed).then(|| chunks.next(plan, &mut chunk))?;
        run.advance(chunks.decoder.take_progress());
        has_failed = next.is_err();
        next.map(|any| any.then_some(chunk)).transpose()
    });
    let mut next_round = || -> Vec<Piece> {
        let pieces = (0..threads).map(|_| all.by_ref().take(piece_len).collect::<Piece>());
        pieces.take_while(|piece| !piece.is_empty()).collect()
    };

    let (mut total, mut round, mut parts) = (Part::new(task, run), next_round(), Vec::new());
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
