//! Finds the containers that a type's name hides, as `Counts` may hide a map.
//!
//! `max` takes any `PartialOrd` value and `first` any value at all, so no trait can tell a value from a
//! container of values. The derive follows the containers that are written out, and asks here about the rest.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;

use crate::operations::containers::Within;

/// What an operation reaches through.
pub trait Container {
    /// What it holds. Of a tuple, that is the first member.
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
    /// No operation, so that a deeper container is refused, and not compared as a whole.
    pub fn reach<Op>(&self, _: Op) {}
}

impl<F: Container<Item: Container<Item: Container>>, const L: bool> Depth<F, L, 1> {
    /// Through three.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Within<Within<Within<Op, L>, L>, L> {
        Within(Within(Within(op)))
    }
}

impl<F: Container<Item: Container>, const L: bool> Depth<F, L, 2> {
    /// Through two.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Within<Within<Op, L>, L> {
        Within(Within(op))
    }
}

impl<F: Container, const L: bool> Depth<F, L, 3> {
    /// Through one.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Within<Op, L> {
        Within(op)
    }
}

impl<T, const L: bool> Depth<Option<T>, L, 3> {
    /// `None` is the empty value.
    #[inline(always)]
    pub fn optional<Op>(&self, op: Op) -> Within<Op, L> {
        Within(op)
    }
}

impl<F, const L: bool> Depth<F, L, 4> {
    /// It is a value.
    #[inline(always)]
    pub fn reach<Op>(&self, op: Op) -> Op {
        op
    }

    /// It is no `Option`.
    #[inline(always)]
    pub fn optional<Op>(&self, op: Op) -> Op {
        op
    }
}

fall_back!([F, const L: bool] Depth<F, L>: 0 1 2 3);
