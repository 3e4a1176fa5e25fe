//! How a `Mapped` takes many rows at once.
//!
//! The definition is one lookup for each row, so each lookup waits for the cache misses of the one before. Instead, a
//! row is first tried against the entry of the previous row, which is all that sorted keys need. Where that keeps
//! failing, the keys of the rest of the block are all looked up first, and the rows are pushed afterwards. Either way a
//! row has a hint: the position at which its key is expected. A row whose hint is wrong gets an ordinary lookup, so no
//! hint changes a result.

use std::hash::{BuildHasher, Hash};
use std::mem::needs_drop;

use super::Mapped;
use super::entries::Entries;
use crate::cpu::prefetch_later_row;
use crate::lookup::KeyInput;
use crate::lookup::index_map::NEAR_KEYS;
use crate::lookup::key_sink::{self, KeyMatch, KeySink};
use crate::lookup::slot_hints::{BLOCK, ENTRIES_AHEAD, SlotHints};
use crate::traits::{Aggregate, Semigroup};

/// Takes the key and the sample of one row.
pub struct SampleSink<'a, K, V, H>(Target<'a, K, V, H>);

opaque_debug!([K, V, H] SampleSink<'_, K, V, H>);

enum Target<'a, K, V, H> {
    /// The aggregate of the row's key.
    Found(&'a mut V),
    /// The map, and where to note the key's position.
    Map(&'a mut Entries<K, V, H>, &'a mut u32),
}

impl<K: Eq + Hash, V, H: BuildHasher + Default> SampleSink<'_, K, V, H> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take<Q: KeyInput<K> + ?Sized, S: ?Sized>(self, key: &Q, sample: &S)
    where
        V: Aggregate<S>,
    {
        match self.0 {
            Target::Found(value) => value.push(sample),
            Target::Map(entries, position) => *position = entries.push(key, sample) as u32,
        }
    }
}

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> Mapped<K, V, H> {
    pub(crate) fn push_pairs<R, Q: KeyInput<K> + ?Sized, S>(
        &mut self,
        rows: &[R],
        pair: impl Fn(&R) -> (&Q, &S),
    ) where
        V: Aggregate<S>,
    {
        let mut hints = SlotHints::new();
        for block in rows.chunks(BLOCK) {
            self.push_block(
                block,
                &mut hints,
                #[inline(always)]
                |row, sink| sink.take(pair(row).0),
                #[inline(always)]
                |row, sink| {
                    let (key, sample) = pair(row);
                    sink.take(key, sample);
                },
            );
        }
    }

    /// Adds up to [`BLOCK`] rows. To skip a row, `key_of` and `push` both leave their sink unused. `key_of` may be
    /// called several times for a row, and `push` is called at most once.
    #[inline(never)] // It runs once a block, and a wide struct compiles faster with it apart.
    pub(crate) fn push_block<R>(
        &mut self,
        mut rows: &[R],
        hints: &mut SlotHints,
        key_of: impl Fn(&R, KeySink<'_, K, H::Hasher>),
        push: impl Fn(&R, SampleSink<'_, K, V, H>),
    ) {
        let mut next = 0;
        hints.expect_runs();
        loop {
            let missed =
                push_while_found(self.entries.as_mut_slice(), rows, next, hints, &key_of, &push);
            let keeps_hints = hints.bears_miss(missed - next, missed < rows.len());
            let Some(row) = rows.get(missed) else { return hints.end_block(rows.len()) };
            if let (false, Entries::Many(table)) = (keeps_hints, &mut self.entries) {
                // The hints are indexed from the start of `rows`, so the rows that are done are cut off. The row that
                // missed has a key, which `find_hints` requires of its first row.
                (rows, next) = (&rows[missed..], 0);
                table.find_hints(rows, hints, &key_of);
            } else {
                self.push_elsewhere(row, hints.position_mut(missed), &push);
                next = missed + 1;
            }
        }
    }

    #[inline(never)]
    fn push_elsewhere<R>(
        &mut self,
        row: &R,
        position: &mut u32,
        push: &impl Fn(&R, SampleSink<'_, K, V, H>),
    ) {
        push(row, SampleSink(Target::Map(&mut self.entries, position)));
    }
}

/// Pushes the rows from `first` on, and returns the index of the first row whose hint is wrong, or `rows.len()`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn push_while_found<R, K, V: Semigroup, H: BuildHasher>(
    entries: &mut [(K, V)],
    rows: &[R],
    first: usize,
    hints: &SlotHints,
    key_of: &impl Fn(&R, KeySink<'_, K, H::Hasher>),
    push: &impl Fn(&R, SampleSink<'_, K, V, H>),
) -> usize {
    let (are_verified, is_far) =
        (hints.are_verified, entries.len() > NEAR_KEYS && !hints.are_runs());
    let position = hints.reader();
    for (place, row) in rows.iter().enumerate().skip(first) {
        prefetch_later_row(row, BLOCK);
        if is_far {
            // One prefetch is issued for each row, because a CPU drops prefetches that come in a burst.
            hints.prefetch(entries, position(place, ENTRIES_AHEAD));
            // A key or a value that needs dropping probably owns heap memory. Its pointer is in the entry, so that
            // memory is prefetched at half the distance, when the entry has had time to arrive.
            if (needs_drop::<V>() || (needs_drop::<K>() && !are_verified))
                && let Some((key, value)) = entries.get(position(place, ENTRIES_AHEAD / 2))
            {
                if !are_verified {
                    key_sink::prefetch_key(key, row, key_of);
                }
                value.prefetch_for_push();
            }
        }
        let entry = entries.get_mut(position(place, 0));
        match (
            key_sink::check(entry.as_ref().map(|entry| &entry.0), are_verified, row, key_of),
            entry,
        ) {
            (KeyMatch::NoKey, _) => {}
            (KeyMatch::Same, Some((_, value))) => push(row, SampleSink(Target::Found(value))),
            _ => return place,
        }
    }
    rows.len()
}
