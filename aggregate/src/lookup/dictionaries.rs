//! Tells the maps on this thread which texts lie in a source's dictionaries.
//!
//! A source gives its rows to a user's `push_slice`, which has no room for this. What it says is true
//! for whoever reads it, so a map that has nothing to do with the source comes to no harm.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

/// Memory that does not change for as long as this lives. There, equal address and length mean equal text.
pub(crate) struct Dictionaries {
    /// No others have had it.
    pub(super) id: u64,
    all: Vec<Dictionary>,
    /// What keeps that memory.
    #[allow(dead_code)]
    owners: Box<dyn std::any::Any>,
}

#[derive(PartialEq)]
pub(super) struct Dictionary {
    pub(super) addresses: Range<usize>,
    /// How many it has.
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
    /// Of buffers and the number of texts in each. They are the same as `known` if those have the same memory, and else new ones.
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

    /// Runs `work`, during which these are the current ones.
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
