//! How an iterator's items reach `push_slice`.
//!
//! To hold items back could be seen: one may be a lock's guard, or point to a `Cell` that the iterator
//! changes. So it is done only where the iterator runs no user's code, or the aggregate runs none.

use std::borrow::Borrow;
use std::{slice, vec};

use crate::numeric::lanes::KERNEL_BLOCK;
use crate::traits::{Aggregate, Items, push_items};

/// For an aggregate whose `push_slice` equals `push` to the last bit: takes the iterator of a slice or a
/// vector as its slice, and any other an item at a time.
#[inline]
pub(super) fn push_as_slice<A: Aggregate<S>, S>(aggregate: &mut A, items: impl Items<S>) {
    match as_slice(&items) {
        Some(samples) => aggregate.push_slice(samples),
        None => push_items(aggregate, items),
    }
}

/// For a built-in statistic of numbers: copies those of any iterator into blocks.
#[inline]
pub(super) fn push_in_blocks<A: Aggregate<S>, S: Copy>(aggregate: &mut A, items: impl Items<S>) {
    /// Fewer do not pay for a kernel.
    const FEWEST: usize = 32;
    let mut items = items.fuse();
    push_items(aggregate, items.by_ref().take(FEWEST));
    let Some(next) = items.next() else { return };
    let mut block = [*next.borrow(); KERNEL_BLOCK];
    drop(next);
    let len = items.fold(1, |len, item| {
        block[len % KERNEL_BLOCK] = *item.borrow();
        if len + 1 < KERNEL_BLOCK {
            return len + 1;
        }
        aggregate.push_slice(&block);
        0
    });
    aggregate.push_slice(&block[..len]);
}

/// What is left of a slice or a vector. `Any` cannot do this, since an iterator need not be `'static`.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn as_slice<I: Items<S>, S>(items: &I) -> Option<&[S]> {
    let pointer = std::ptr::from_ref(items);
    // SAFETY: types with one id differ at most in their lifetimes. Those in `S` are the same, since
    // the items borrow as `S`, which for these types only std's impls for `T` and `&T` can give. That
    // of the slice outlives `items`.
    if typeid::of::<I>() == typeid::of::<slice::Iter<'_, S>>() {
        Some(unsafe { &*pointer.cast::<slice::Iter<'_, S>>() }.as_slice())
    } else if typeid::of::<I>() == typeid::of::<vec::IntoIter<S>>() && !std::mem::needs_drop::<S>()
    {
        Some(unsafe { &*pointer.cast::<vec::IntoIter<S>>() }.as_slice())
    } else {
        None
    }
}
