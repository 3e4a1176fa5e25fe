//! Requests that are made before their bytes are read, so that they overlap.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A thread prefetches no further file or row group once it holds `MOST_ITEMS` of them, or `MOST_BYTES`.
const MOST_ITEMS: usize = 32;
const MOST_BYTES: u64 = 16 << 20;

/// Bytes that have been asked for.
pub(super) trait Fetched: Debug + Send + Sync + RefUnwindSafe {
    fn size(&self) -> u64;
}

/// While this lives, a read of its bytes makes no request. Dropping it frees the bytes, or cancels their requests.
#[derive(Debug, Default)]
#[cfg_attr(not(feature = "serde"), allow(unreachable_pub))]
pub struct Prefetch(pub(super) Vec<Arc<dyn Fetched>>);

impl FromIterator<Self> for Prefetch {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

/// The prefetches of one thread, which reads numbered items in order.
#[derive(Default)]
pub(crate) struct ReadAhead(VecDeque<(usize, Prefetch)>);

impl ReadAhead {
    /// Drops the prefetches of the items before `items`, and starts more of `items` while there is room. If `start`
    /// returns `None` for an item, that item is tried again at the next call.
    pub(crate) fn advance(
        &mut self,
        items: Range<usize>,
        mut start: impl FnMut(usize) -> Option<Prefetch>,
    ) {
        self.0.retain(|(item, _)| *item >= items.start);
        let size = |prefetch: &Prefetch| prefetch.0.iter().map(|part| part.size()).sum::<u64>();
        let mut bytes: u64 = self.0.iter().map(|(_, prefetch)| size(prefetch)).sum();
        for item in self.0.back().map_or(items.start, |(last, _)| last + 1)..items.end {
            let has_room = self.0.len() < MOST_ITEMS && bytes < MOST_BYTES;
            let Some(prefetch) = has_room.then(|| start(item)).flatten() else { break };
            bytes += size(&prefetch);
            self.0.push_back((item, prefetch));
        }
    }
}
