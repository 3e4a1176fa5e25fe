//! How an iterator's items reach `push_slice`.
//!
//! Buffering items can change what a program does: an item may be a lock's guard, or point to a `Cell` that the
//! iterator changes. So items are batched only where either the iterator or the aggregate runs no user code.

use std::borrow::Borrow;
use std::{slice, vec};

use crate::numeric::lanes::KERNEL_BLOCK;
use crate::traits::{Aggregate, Items, push_items};

/// Passes the iterator of a slice or a vector to `push_slice`, and pushes the items of any other iterator one at a
/// time. It is for an aggregate whose `push_slice` equals `push` to the last bit.
#[inline]
pub(super) fn push_as_slice<A: Aggregate<S>, S>(aggregate: &mut A, items: impl Items<S>) {
    match as_slice(&items) {
        Some(samples) => aggregate.push_slice(samples),
        None => push_items(aggregate, items),
    }
}

/// Copies the items of any iterator into blocks for `push_slice`. It is for the built-in statistics of numbers, which
/// run no user code.
#[inline]
pub(super) fn push_in_blocks<A: Aggregate<S>, S: Copy>(aggregate: &mut A, items: impl Items<S>) {
    /// This many items are pushed one at a time first, because a shorter input does not pay for a kernel.
    const FEWEST: usize = 32;
    let mut items = items.fuse();
    push_items(aggregate, items.by_ref().take(FEWEST));
    let Some(next) = items.next() else { return };
    let mut block = [*next.borrow(); KERNEL_BLOCK];
    // The item may be a lock's guard, so it must be released before the next one is pulled.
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

/// Returns the remaining items, if `items` is the iterator of a slice or a vector. `Any` cannot do this, since an
/// iterator need not be `'static`.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn as_slice<I: Items<S>, S>(items: &I) -> Option<&[S]> {
    let pointer = std::ptr::from_ref(items);
    // SAFETY: types with the same id differ at most in their lifetimes. The lifetimes in `S` are the same, since the
    // items borrow as `S`, which for these types only std's impls for `T` and `&T` can give. The lifetime of the slice
    // outlives `items`.
    if typeid::of::<I>() == typeid::of::<slice::Iter<'_, S>>() {
        Some(unsafe { &*pointer.cast::<slice::Iter<'_, S>>() }.as_slice())
    } else if typeid::of::<I>() == typeid::of::<vec::IntoIter<S>>() && !std::mem::needs_drop::<S>()
    {
        Some(unsafe { &*pointer.cast::<vec::IntoIter<S>>() }.as_slice())
    } else {
        None
    }
}
