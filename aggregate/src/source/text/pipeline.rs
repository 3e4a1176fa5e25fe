//! Reads a stream on this thread, while the others each aggregate a few megabytes of it at a time.
//!
//! Each piece has its own state, and those are merged in order. With very many groups, nearly every row of a piece
//! starts a key, which must then be merged too. It is then quicker to add the pieces straight to the total, on one
//! thread. That choice depends on the states and never on the time, so that floats round alike on every run.
//!
//! Only the state can tell that it has many keys, by `Semigroup::__keys`. Without that hook, 100,000 groups from a
//! compressed file take 1.9 to 2.4 times as long on two cores. It can go if merging a map ever becomes cheap.

use std::ops::{ControlFlow, Range};

use super::chunks::Chunk;
use super::format::{Opened, TextFormat};
use crate::drivers::threads::{self, par_map};
use crate::source::rows::{Format, PartResult, ReadError, Run, Task};

/// The bytes that all the threads together take of a stream at once, and the least and the most for one thread.
const ROUND_LEN: usize = 16 << 20;
const PIECE_LEN: Range<usize> = 1 << 20..4 << 20;

/// Tests have tiny chunks, and must still have many pieces.
const MOST_CHUNKS_IN_A_PIECE: usize = 32;

/// To start a key and merge it costs about as much as to parse this many bytes.
const BYTES_PER_KEY: usize = 128;

type Piece = Vec<Result<Chunk, ReadError>>;

pub(super) fn read<F: Format, X: TextFormat<F>, T: Task<F>>(
    format: &X,
    Opened { chunks, plan, .. }: &mut Opened<'_, X::Plan>,
    task: &T,
    run: &Run<'_>,
) -> PartResult<T::State> {
    let (plan, threads) = (&*plan, rayon::current_num_threads());
    let piece_bytes = (ROUND_LEN / threads).clamp(PIECE_LEN.start, PIECE_LEN.end);
    let piece_len = (piece_bytes / chunks.chunk_len).clamp(1, MOST_CHUNKS_IN_A_PIECE);
    let add_piece = |part: &mut PartResult<T::State>, piece: &Piece| {
        let mut scratch = X::Scratch::default();
        let _: ControlFlow<()> = part.feed(task, |errors, feed| {
            piece.iter().try_for_each(|chunk| {
                let chunk = errors.check(chunk.as_ref().map_err(ReadError::clone))?;
                format.read(plan, &mut scratch, chunk, errors, feed)
            })
        });
    };
    let read_piece = |piece: &Piece| {
        let mut part = PartResult::new(task, run);
        add_piece(&mut part, piece);
        part
    };
    // Separate states pay while the parsing that the further threads take over outweighs the cost of the keys.
    let most_keys = (threads - 1) * piece_len * chunks.chunk_len / BYTES_PER_KEY;
    let is_slow_to_merge = |part: &PartResult<T::State>| task.keys(&part.state) > most_keys;
    // An error is the last item of its piece, so that it is reported after the rows before it.
    let mut has_failed = false;
    // The chunks of an earlier round are filled again, so that this thread, often the slowest, clears no new memory.
    let mut next_piece = |spent: &mut Vec<Chunk>| -> Option<Piece> {
        let all = std::iter::from_fn(|| {
            let mut chunk = spent.pop().unwrap_or_default();
            let next = (!has_failed).then(|| chunks.next(plan, &mut chunk))?;
            run.advance(chunks.decoder.take_progress());
            has_failed = next.is_err();
            next.map(|any| any.then_some(chunk)).transpose()
        });
        Some(all.take(piece_len).collect::<Piece>()).filter(|piece| !piece.is_empty())
    };

    let (mut total, mut parts) = (PartResult::new(task, run), Vec::new());
    let mut spent: Vec<Chunk> = Vec::new();
    let mut round: Vec<Piece> = (0..threads).map_while(|_| next_piece(&mut spent)).collect();
    let mut has_one_state = false;
    // Three rounds are under way at once: one is read, one aggregated and one merged.
    while total.is_open(task) && !(round.is_empty() && parts.is_empty()) {
        let (pieces, earlier) = (std::mem::take(&mut round), std::mem::take(&mut parts));
        has_one_state |= earlier.iter().any(is_slow_to_merge);
        let (direct, apart) = pieces.split_at(if has_one_state { pieces.len() } else { 0 });
        let (at_once, mut last_part) = (&apart[..apart.len().saturating_sub(1)], None);
        threads::scope(Box::new(|spawn| {
            spawn(Box::new(|| {
                earlier.into_iter().for_each(|part| total.append(task, part));
                for piece in direct {
                    if total.is_open(task) {
                        add_piece(&mut total, piece);
                    }
                }
            }));
            spawn(Box::new(|| parts = par_map(at_once.len(), |index| read_piece(&at_once[index]))));
            // The last piece starts late, so that this thread keeps a core to itself if the others are quick.
            round.extend(next_piece(&mut spent));
            spawn(Box::new(|| last_part = apart.last().map(read_piece)));
            round.extend((1..threads).map_while(|_| next_piece(&mut spent)));
        }));
        parts.extend(last_part);
        spent.extend(pieces.into_iter().flatten().flatten());
    }
    total
}
