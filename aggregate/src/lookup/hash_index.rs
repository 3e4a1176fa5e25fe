//! From a key's hash to the position of its entry. Positions count up from 0, with no gaps.

use hashbrown::HashTable;

use super::slot_hints::NOWHERE;
use crate::cpu::{prefer_huge_pages, prefetch};

/// Above this many keys, the index is unlikely to be in the cache.
pub(super) const CACHED_KEYS: usize = 8192;

/// Lookups between the one being made and the one whose memory is being loaded.
pub(super) const AHEAD: usize = 16;

#[derive(Clone, Copy)]
struct IndexEntry {
    hash: u32,
    position: u32,
}

#[derive(Clone)]
pub(super) struct HashIndex {
    slots: HashTable<IndexEntry>,
    /// The address from which the library has its tags upwards and its slots downwards. It is used
    /// only for hints, so it does no harm if it is stale. A test notices if the layout changes.
    origin: usize,
}

/// The library takes a place from the low bits of a hash, and a tag from the high ones.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl HashIndex {
    #[inline]
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self { slots: HashTable::with_capacity(capacity), origin: 0 }
    }

    /// Each hash and its position.
    #[inline]
    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.slots.iter().map(|slot| (slot.hash, slot.position))
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u32, has_key: impl Fn(usize) -> bool) -> Option<usize> {
        let slot = self
            .slots
            .find(spread(hash), |slot| slot.hash == hash && has_key(slot.position as usize));
        slot.map(|slot| slot.position as usize)
    }

    /// For each hash, the position of an entry that has it.
    pub(super) fn find_hints(&self, hashes: &[u32], positions: &mut [u32]) {
        // A new key will be appended, so the rest of its run, as in sorted input, has a hint too.
        let (mut newest_hash, mut newest) = (None, (self.slots.len() as u32).wrapping_sub(1));
        hashes.iter().take(AHEAD).for_each(|&hash| self.prefetch(hash));
        for (row, (position, &hash)) in positions.iter_mut().zip(hashes).enumerate() {
            hashes.get(row + AHEAD).inspect(|&&later| self.prefetch(later));
            *position = match self.find(hash, |_| true) {
                Some(position) => position as u32,
                None => {
                    newest = newest.wrapping_add((newest_hash.replace(hash) != Some(hash)).into());
                    newest
                }
            };
        }
    }

    /// Starts loading the places where a key with this hash is likely to be, or to be put.
    #[inline(always)]
    fn prefetch(&self, hash: u32) {
        if self.slots.len() > CACHED_KEYS {
            let first = hash as usize & (self.slots.num_buckets() - 1);
            for tag in [first, first + 31] {
                prefetch(self.origin.wrapping_add(tag) as *const u8);
            }
            for slot in [first, first + 7] {
                prefetch(
                    self.origin.wrapping_sub((slot + 1) * size_of::<IndexEntry>()) as *const u8
                );
            }
        }
    }

    /// Adds the next position.
    #[inline]
    pub(super) fn append(&mut self, hash: u32) {
        let position = u32::try_from(self.slots.len()).ok().filter(|&position| position != NOWHERE);
        let slot = IndexEntry {
            hash,
            position: position.expect("a `Mapped` holds at most 4,294,967,295 keys"),
        };
        if self.slots.len() == self.slots.capacity() && self.slots.len() > CACHED_KEYS {
            self.grow_with(slot, 2 * self.slots.len());
        } else {
            self.insert(slot);
        }
    }

    #[inline]
    fn insert(&mut self, slot: IndexEntry) {
        let added = self.slots.insert_unique(spread(slot.hash), slot, |slot| spread(slot.hash));
        self.origin = std::ptr::from_ref(added.get()).wrapping_add(added.bucket_index() + 1).addr();
    }

    /// Makes room for so many more.
    pub(super) fn reserve(&mut self, more: usize) {
        let capacity = self.slots.len() + more;
        if capacity > self.slots.capacity()
            && let Some(slot) = { self.slots.extract_if(|_| true).next() }
        {
            self.grow_with(slot, capacity);
        }
    }

    /// As the library would grow, but with a hint before the new memory is touched.
    #[cold]
    fn grow_with(&mut self, slot: IndexEntry, capacity: usize) {
        let known = std::mem::replace(self, Self::with_capacity(capacity)).slots;
        self.insert(slot);
        let len = self.slots.num_buckets() * size_of::<IndexEntry>();
        prefer_huge_pages(self.origin.wrapping_sub(len), len);
        known.into_iter().for_each(|slot| self.insert(slot));
    }

    /// Takes a position out, and gives it to the last.
    pub(super) fn swap_remove(&mut self, position: usize, hash: u32, last_hash: u32) {
        let (position, last) = (position as u32, self.slots.len() as u32 - 1);
        if let Ok(slot) = self.slots.find_entry(spread(hash), |slot| slot.position == position) {
            slot.remove();
        }
        if let Some(slot) = self.slots.find_mut(spread(last_hash), |slot| slot.position == last) {
            slot.position = position;
        }
    }

    /// Keeps the positions whose places in `kept` are true, and closes the gaps.
    pub(super) fn retain(&mut self, kept: &[bool]) {
        let kept_before = |count: &mut u32, &is_kept: &bool| {
            Some(std::mem::replace(count, *count + u32::from(is_kept)))
        };
        let positions: Vec<u32> = kept.iter().scan(0, kept_before).collect();
        self.slots.retain(|slot| {
            let before = slot.position as usize;
            slot.position = positions[before];
            kept[before]
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn index_of(len: u32) -> (HashIndex, impl Fn(u32) -> u32) {
        let (mut index, hash) =
            (HashIndex::with_capacity(0), |n: u32| n.wrapping_mul(n ^ 0x9e37_79b9));
        (0..len).for_each(|n| index.append(hash(n)));
        (index, hash)
    }

    /// If this fails, `prefetch` loads the wrong memory, and large maps are slower.
    #[test]
    fn hashbrown_has_the_layout_that_prefetch_assumes() {
        let (index, _) = index_of(20_000);
        let (buckets, mut near) = (index.slots.num_buckets(), 0);
        for bucket in 0..buckets {
            let Some(slot) = index.slots.get_bucket(bucket) else { continue };
            let expected = index.origin - (bucket + 1) * size_of::<IndexEntry>();
            assert_eq!(std::ptr::from_ref(slot).addr(), expected);
            near += usize::from(bucket.wrapping_sub(slot.hash as usize) % buckets < 8);
        }
        assert!(near > 18_000, "{near} are where their hashes lead");
        // The rest of the allocation is a tag for each bucket, and one more group of them.
        let tags = index.slots.allocation_size() - buckets * size_of::<IndexEntry>();
        assert!((buckets..=buckets + 64).contains(&tags));
    }

    #[test]
    fn a_new_key_is_hinted_where_it_will_be_appended() {
        let ((index, hash), mut positions) = (index_of(10), [0; 6]);
        index.find_hints(&[3, 50, 50, 7, 60, 60].map(hash), &mut positions);
        assert_eq!(positions, [3, 10, 10, 7, 11, 11]);
    }
}
