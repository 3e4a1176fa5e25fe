//! Tells the maps on this thread which texts lie in a source's dictionaries.
//!
//! A source passes its rows to a user's `push_slice`, which has no parameter for dictionaries, so they travel in a
//! thread-local. They state only that certain memory will not change. That is true for any reader, so an unrelated
//! map that sees them still gets the right results.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

/// Buffers of text that do not change while this value lives. Inside them, equal address and length mean equal
/// text.
pub(crate) struct Dictionaries {
    /// Unique in the process, so that an index notices new dictionaries even if they reuse the old addresses.
    pub(super) id: u64,
    all: Vec<Dictionary>,
    /// Keeps the buffers alive, so that their addresses cannot be reused for other text. It is never read.
    #[allow(dead_code)]
    owners: Box<dyn std::any::Any>,
}

#[derive(PartialEq)]
pub(super) struct Dictionary {
    pub(super) addresses: Range<usize>,
    /// The number of texts in the dictionary.
    pub(super) texts: usize,
}

thread_local!(static CURRENT: RefCell<Option<Rc<Dictionaries>>> = const { RefCell::new(None) });

impl Dictionaries {
    pub(super) fn current() -> Option<Rc<Self>> {
        CURRENT.try_with(|current| current.borrow().clone()).ok()?
    }

    pub(super) fn holding(&self, address: usize, len: usize) -> Option<&Dictionary> {
        self.all
            .iter()
            .find(|own| own.addresses.start <= address && address + len <= own.addresses.end)
    }
}

#[cfg(any(test, feature = "parquet", feature = "arrow-60"))]
impl Dictionaries {
    /// Takes each buffer with the number of texts in it. If `known` describes the same memory it is returned
    /// instead, so that the id stays the same and the maps keep their address indexes.
    pub(crate) fn of<B: std::ops::Deref<Target = [u8]> + 'static>(
        buffers: Vec<(B, usize)>,
        known: Option<Rc<Self>>,
    ) -> Rc<Self> {
        use std::sync::atomic::{AtomicU64, Ordering};
        static LAST_ID: AtomicU64 = AtomicU64::new(0);

        let dictionary = |(bytes, texts): &(B, usize)| Dictionary {
            addresses: bytes.as_ptr().addr()..bytes.as_ptr().addr() + bytes.len(),
            texts: *texts,
        };
        let all: Vec<Dictionary> = buffers.iter().map(dictionary).collect();
        known.filter(|known| known.all == all).unwrap_or_else(|| {
            let id = LAST_ID.fetch_add(1, Ordering::Relaxed) + 1;
            Rc::new(Self { id, all, owners: Box::new(buffers) })
        })
    }

    /// Runs `work` with these as the thread's current dictionaries. The previous ones are restored afterwards, even
    /// if `work` panics.
    pub(crate) fn lend<R>(self: &Rc<Self>, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Rc<Dictionaries>>);

        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let own = (!self.all.is_empty()).then(|| Rc::clone(self));
        let _outer = CURRENT.try_with(|current| Restore(current.replace(own)));
        work()
    }
}
