//! How an operation reaches through an `Option`, a tuple, an array or a `Vec`.

use std::marker::PhantomData;

use super::{AddsSample, CombinesRef, Duplicates, Expects, HasEmpty, Operation, Own};
use crate::input::{Borrowed, Input, Whole};

/// The operation `Kind`, at any depth. `LISTS` says whether it reaches through a `Vec`.
///
/// This suits an operation that cannot mistake a container for a value: no container is an `Addend` or a `bool`.
#[derive(Debug)]
pub struct Throughout<Kind, const LISTS: bool>(PhantomData<Kind>);

impl<Kind, const LISTS: bool> Default for Throughout<Kind, LISTS> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

/// The operation `Op`, exactly one container down.
///
/// This suits an operation that could mistake a container for a value, as `max` could, since an `Option` is
/// `PartialOrd`.
#[derive(Debug)]
pub struct Within<Op, const LISTS: bool>(pub Op);

/// The operation on a container of aggregators, each of which merges in its own way.
pub(crate) type EachOwn = Within<Own, false>;

/// An operation on containers.
pub trait Reach {
    /// The operation on the values inside the container.
    type Inner;
}

impl<Kind, const LISTS: bool> Reach for Throughout<Kind, LISTS> {
    type Inner = Self;
}

impl<Op, const LISTS: bool> Reach for Within<Op, LISTS> {
    type Inner = Op;
}

/// An operation that combines two `Vec`s by position.
pub trait ByPosition: Reach {}

impl<Kind> ByPosition for Throughout<Kind, true> {}
impl<Op> ByPosition for Within<Op, true> {}

/// An operation on the tuple `F`.
pub trait ByMember<F> {
    /// A tuple with the operation of each member.
    type Each;
}

/// Lets a field that is a container take a container of the same type as a sample, which is merged in.
macro_rules! whole_samples {
    ([$($generics:tt)*] $type:ty, if Op: $reach:path, expecting $expected:ty) => {
        impl<Op, S, $($generics)*> $crate::operations::AddsSample<$type, S> for Op
        where
            Op: $reach + $crate::operations::CombinesRef<$type>,
            S: Input<$type, Role = Whole>,
        {
            #[inline]
            fn start(sample: &S) -> $type {
                sample.to_value()
            }

            #[inline]
            fn push(field: &mut $type, sample: &S) {
                sample.with_value(|later| Op::combine_ref(field, later));
            }
        }

        impl<Op: $reach, $($generics)*> $crate::operations::Expects<$type, $expected> for Op {}
    };
}
pub(super) use whole_samples;

impl<Op: Reach<Inner: Operation<T>>, T> Operation<Option<T>> for Op {
    #[inline]
    fn combine(field: &mut Option<T>, later: Option<T>) {
        match (field, later) {
            (_, None) => {}
            (Some(earlier), Some(later)) => Op::Inner::combine(earlier, later),
            (empty, later) => *empty = later,
        }
    }
}

impl<Op: Reach<Inner: Operation<T>>, T> HasEmpty<Option<T>> for Op {
    #[inline]
    fn empty() -> Option<T> {
        None
    }
}

impl<Op: Reach<Inner: Duplicates<T>>, T> CombinesRef<Option<T>> for Op {
    #[inline]
    fn combine_ref(field: &mut Option<T>, later: &Option<T>) {
        match (field, later) {
            (_, None) => {}
            (Some(earlier), Some(later)) => Op::Inner::combine_ref(earlier, later),
            (empty, later) => *empty = Op::copy(later),
        }
    }
}

impl<Op: Reach<Inner: Duplicates<T>>, T> Duplicates<Option<T>> for Op {
    #[inline]
    fn copy(later: &Option<T>) -> Option<T> {
        later.as_ref().map(Op::Inner::copy)
    }
}

impl<Op: Reach<Inner: AddsSample<T, S>>, T, S: ?Sized> AddsSample<Option<T>, S> for Op {
    #[inline]
    fn start(sample: &S) -> Option<T> {
        Some(Op::Inner::start(sample))
    }

    #[inline]
    fn push(field: &mut Option<T>, sample: &S) {
        match field {
            Some(value) => Op::Inner::push(value, sample),
            None => {
                crate::cpu::cold_path();
                *field = Some(Op::Inner::start(sample));
            }
        }
    }

    #[inline]
    fn push_slice(field: &mut Option<T>, samples: &[S])
    where
        S: Sized,
    {
        match (field, samples) {
            (Some(value), _) => Op::Inner::push_slice(value, samples),
            (empty, [first, rest @ ..]) => {
                Op::Inner::push_slice(empty.insert(Op::Inner::start(first)), rest);
            }
            (_, []) => {}
        }
    }
}

impl<Op: Reach<Inner: Expects<T, X>>, T, X: ?Sized> Expects<Option<T>, X> for Op {}

impl<Op: Reach<Inner: Operation<T>>, T, const N: usize> Operation<[T; N]> for Op {
    #[inline]
    fn combine(field: &mut [T; N], later: [T; N]) {
        for (earlier, later) in field.iter_mut().zip(later) {
            Op::Inner::combine(earlier, later);
        }
    }
}

impl<Op: Reach<Inner: HasEmpty<T>>, T, const N: usize> HasEmpty<[T; N]> for Op {
    #[inline]
    fn empty() -> [T; N] {
        std::array::from_fn(|_| Op::Inner::empty())
    }
}

impl<Op: Reach<Inner: CombinesRef<T>>, T, const N: usize> CombinesRef<[T; N]> for Op {
    #[inline]
    fn combine_ref(field: &mut [T; N], later: &[T; N]) {
        for (earlier, later) in field.iter_mut().zip(later) {
            Op::Inner::combine_ref(earlier, later);
        }
    }
}

impl<Op: Reach<Inner: Duplicates<T>>, T, const N: usize> Duplicates<[T; N]> for Op {
    #[inline]
    fn copy(later: &[T; N]) -> [T; N] {
        later.each_ref().map(Op::Inner::copy)
    }
}

whole_samples!([T, const N: usize] [T; N], if Op: Reach, expecting [T; N]);

impl<Op: ByPosition<Inner: Operation<T>>, T> Operation<Vec<T>> for Op {
    #[inline]
    fn combine(field: &mut Vec<T>, later: Vec<T>) {
        let mut later = later.into_iter();
        // `field` comes first in the `zip`, so no item is taken from `later` and lost when `field` is the shorter.
        for (earlier, later) in field.iter_mut().zip(&mut later) {
            Op::Inner::combine(earlier, later);
        }
        field.extend(later);
    }
}

impl<Op: ByPosition<Inner: Operation<T>>, T> HasEmpty<Vec<T>> for Op {
    #[inline]
    fn empty() -> Vec<T> {
        Vec::new()
    }
}

impl<Op: ByPosition<Inner: Duplicates<T>>, T> CombinesRef<Vec<T>> for Op {
    #[inline]
    fn combine_ref(field: &mut Vec<T>, later: &Vec<T>) {
        for (earlier, later) in field.iter_mut().zip(later) {
            Op::Inner::combine_ref(earlier, later);
        }
        field.extend(later.iter().skip(field.len()).map(Op::Inner::copy));
    }
}

impl<Op: ByPosition<Inner: Duplicates<T>>, T> Duplicates<Vec<T>> for Op {
    fn copy(later: &Vec<T>) -> Vec<T> {
        later.iter().map(Op::Inner::copy).collect()
    }
}

whole_samples!([T] Vec<T>, if Op: ByPosition, expecting Vec<T>);

/// Expands to `$type`. The unused `$each` lets a repetition write that type once for each member of a tuple.
macro_rules! repeat {
    ($each:ident, $type:ty) => {
        $type
    };
}

macro_rules! tuple {
    ($($index:tt $member:ident $op:ident),+) => {
        impl<$($member, $op),+> ByMember<($($member,)+)> for ($($op,)+) {
            type Each = Self;
        }

        impl<Kind, const LISTS: bool, $($member),+> ByMember<($($member,)+)> for Throughout<Kind, LISTS> {
            type Each = ($(repeat!($member, Self),)+);
        }

        // `Within` has one inner operation, so all the members must have one type. Members of different types might
        // hold their values at different depths.
        impl<Op, const LISTS: bool, T> ByMember<($(repeat!($member, T),)+)> for Within<Op, LISTS> {
            type Each = ($(repeat!($member, Op),)+);
        }

        impl<Op, $($member, $op: Operation<$member>),+> Operation<($($member,)+)> for Op
        where
            Op: ByMember<($($member,)+), Each = ($($op,)+)>,
        {
            #[inline]
            fn combine(field: &mut ($($member,)+), later: ($($member,)+)) {
                $($op::combine(&mut field.$index, later.$index);)+
            }
        }

        impl<Op, $($member, $op: HasEmpty<$member>),+> HasEmpty<($($member,)+)> for Op
        where
            Op: ByMember<($($member,)+), Each = ($($op,)+)>,
        {
            #[inline]
            fn empty() -> ($($member,)+) {
                ($($op::empty(),)+)
            }
        }

        impl<Op, $($member, $op: CombinesRef<$member>),+> CombinesRef<($($member,)+)> for Op
        where
            Op: ByMember<($($member,)+), Each = ($($op,)+)>,
        {
            #[inline]
            fn combine_ref(field: &mut ($($member,)+), later: &($($member,)+)) {
                $($op::combine_ref(&mut field.$index, &later.$index);)+
            }
        }

        impl<Op, $($member, $op: Duplicates<$member>),+> Duplicates<($($member,)+)> for Op
        where
            Op: ByMember<($($member,)+), Each = ($($op,)+)>,
        {
            #[inline]
            fn copy(later: &($($member,)+)) -> ($($member,)+) {
                ($($op::copy(&later.$index),)+)
            }
        }

        whole_samples!(
            [$($member),+] ($($member,)+),
            if Op: ByMember<($($member,)+)>,
            expecting Borrowed<($(&$member,)+)>
        );
    };
}

for_each_tuple!(tuple);

// A generic struct may need a `PhantomData` field. It holds no value, so every operation accepts it and does nothing.
impl<Op: Reach, T: ?Sized> Operation<PhantomData<T>> for Op {
    #[inline]
    fn combine(_: &mut PhantomData<T>, _: PhantomData<T>) {}
}

impl<Op: Reach, T: ?Sized> HasEmpty<PhantomData<T>> for Op {
    #[inline]
    fn empty() -> PhantomData<T> {
        PhantomData
    }
}

impl<Op: Reach, T: ?Sized> CombinesRef<PhantomData<T>> for Op {
    #[inline]
    fn combine_ref(_: &mut PhantomData<T>, _: &PhantomData<T>) {}
}

impl<Op: Reach, T: ?Sized, S: ?Sized> AddsSample<PhantomData<T>, S> for Op {
    #[inline]
    fn start(_: &S) -> PhantomData<T> {
        PhantomData
    }

    #[inline]
    fn push(_: &mut PhantomData<T>, _: &S) {}
}
