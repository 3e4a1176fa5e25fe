//! Finds the containers that a type alias hides, as `type Counts = BTreeMap<u8, u64>` hides a map.
//!
//! `max` takes any `PartialOrd` value and `first` any value at all, so no trait can tell a value from a
//! container of values. The derive follows the containers that are written out, and asks here about the rest.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;

use crate::operations::containers::Within;

/// A type whose inner values an operation applies to.
pub trait Container {
    /// The type of the inner values. For a tuple, it is that of the first member.
    type Item;
}

macro_rules! containers {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<T, $($generics)*> Container for $type {
            type Item = T;
        }
    )*};
}

containers! {
    [] Option<T>;
    [] Vec<T>;
    [] PhantomData<T>;
    [const N: usize] [T; N];
    [K] BTreeMap<K, T>;
    [K, H] HashMap<K, T, H>;
}

macro_rules! tuple {
    ($index:tt $first:ident $unused:ident $(, $other_index:tt $other:ident $other_unused:ident)*) => {
        containers!([$($other),*] (T, $($other,)*););
    };
}

for_each_tuple!(tuple);

/// The dispatcher, at one priority, that takes an operation to the values in an `F`.
#[derive(Debug)]
pub struct Depth<F, const LISTS: bool, const PRIORITY: u8>(PhantomData<fn(F) -> F>);

/// The dispatcher whose `reach` goes through all the containers, and whose `optional` through one `Option`.
#[inline(always)]
#[must_use]
pub fn depth<F, const LISTS: bool>() -> Depth<F, LISTS, 0> {
    Depth(PhantomData)
}

impl<F, const L: bool> Depth<F, L, 0>
where
    F: Container<Item: Container<Item: Container<Item: Container>>>,
{
    /// Gives `()`, which is no operation. Four or more hidden containers are then refused, and not compared as a whole.
    pub fn reach<Op>(&self, _: Op) {}
}

impl<F: Container<Item: Container<Item: Container>>, const L: bool> Depth<F, L, 1> {
    /// Applies `op` three containers down.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Within<Within<Within<Op, L>, L>, L> {
        Within(Within(Within(op)))
    }
}

impl<F: Container<Item: Container>, const L: bool> Depth<F, L, 2> {
    /// Applies `op` two containers down.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Within<Within<Op, L>, L> {
        Within(Within(op))
    }
}

impl<F: Container, const L: bool> Depth<F, L, 3> {
    /// Applies `op` one container down.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Within<Op, L> {
        Within(op)
    }
}

impl<T, const L: bool> Depth<Option<T>, L, 3> {
    /// Applies `op` inside the `Option`, so that `None` is the empty value.
    #[inline(always)]
    pub fn optional<Op>(&self, op: Op) -> Within<Op, L> {
        Within(op)
    }
}

impl<F, const L: bool> Depth<F, L, 4> {
    /// `F` is no container, so `op` applies to it directly.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Op {
        op
    }

    /// `F` is no `Option`, so `op` applies to it directly.
    #[inline(always)]
    pub fn optional<Op>(&self, op: Op) -> Op {
        op
    }
}

fall_back!([F, const L: bool] Depth<F, L>: 0 1 2 3);
