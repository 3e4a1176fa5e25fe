//! Turns the value of a field's expression into a sample that the field's aggregator takes.
//!
//! This is what lets a reference, a `&str` or a narrower number feed any aggregator, including
//! one that implements `Aggregate` for a single type.

use std::marker::PhantomData;
use std::ops::Deref;

use super::mistakes::{HasKeyFor, HasMapIn, KeyOf, NumberFor, SampleOf, UnwrappedFor};
use super::value_type::HasValueType;
use crate::aggregators;
use crate::aggregators::mapped::{Keyed, Mapped};
use crate::input::{CloneMembers, Input};
use crate::lookup::KeyInput;
use crate::traits::Aggregate;

/// Stands for the type of a field, or of the values of a `Mapped` in it.
#[derive(Debug)]
pub struct Field<F>(PhantomData<fn(F) -> F>);

impl<F> Clone for Field<F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Field<F> {}

/// Stands for the type `F`.
#[inline(always)]
#[must_use]
pub(super) fn field<F>() -> Field<F> {
    Field(PhantomData)
}

impl<F> Field<F> {
    /// Puts a sample under a key. As a method, it has no type after a mistake in a `by`.
    #[inline(always)]
    pub fn keyed<'a, Q: ?Sized, S: ?Sized>(&self, key: &'a Q, sample: &'a S) -> Keyed<'a, Q, S> {
        Keyed(key, sample)
    }

    /// The dispatcher whose `group` checks one `by`.
    #[inline(always)]
    pub fn by<'a, Q: ?Sized>(&self, _: &'a Q) -> Grouper<'a, F, Q, 0> {
        Grouper(PhantomData)
    }

    /// The dispatcher whose `adapt` makes `value` a sample of this field.
    #[inline(always)]
    pub fn of<'a, X: ?Sized>(&self, _: &'a X) -> Adapter<'a, F, X, 0> {
        Adapter(PhantomData)
    }
}

/// The dispatcher, at one priority, that makes an `X` a sample of `F`.
#[derive(Debug)]
pub struct Adapter<'a, F, X: ?Sized, const PRIORITY: u8>(pub(super) PhantomData<(Field<F>, &'a X)>);

/// A sample that had to be made, and is used as a borrowed one is.
#[derive(Debug)]
pub struct Made<T>(pub(super) T);

impl<T> Deref for Made<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

pub(super) type Once<X> = <X as Deref>::Target;
pub(super) type Twice<X> = Once<Once<X>>;

adapters! {
    ['a, F, X: ?Sized] Adapter<'a, F, X>, &'a X:
    /// The value itself, where its type may still be open: `of = 1` takes the field's own.
    0 if [F: HasValueType<X> + Aggregate<X>] |value| -> &'a X { value }
    /// The value itself.
    1 if [F: Aggregate<X>] |value| -> &'a X { value }
    /// What it points to.
    2 if [X: Deref, F: Aggregate<Once<X>>] |value| -> &'a Once<X> { value }
    /// What that points to.
    3 if [X: Deref<Target: Deref>, F: Aggregate<Twice<X>>] |value| -> &'a Twice<X> { value }
    /// A `str` as a `&str`.
    4 if [F: Aggregate<&'a X>] |value| -> Made<&'a X> { Made(value) }
    /// A `String` or a `Cow` as a `&str`.
    5 if [X: Deref, F: Aggregate<&'a Once<X>>] |value| -> Made<&'a Once<X>> { Made(value) }
    /// A reference to one of those as a `&str`.
    6 if [X: Deref<Target: Deref>, F: Aggregate<&'a Twice<X>>] |value| -> Made<&'a Twice<X>> { Made(value) }
    /// A borrowed tuple as a real one.
    7 if [X: CloneMembers, F: Aggregate<X::Tuple>] |value| -> Made<X::Tuple> { Made(value.clone_members()) }
    /// Text as a `String`.
    8 if [X: Input<String>, F: Aggregate<String>] |value| -> Made<String> { Made(value.to_value()) }
    /// A narrower number, widened.
    9 if [X: Input<i32>, F: Aggregate<i32>] |value| -> Made<i32> { Made(value.to_value()) }
    /// A narrower number, widened.
    10 if [X: Input<u32>, F: Aggregate<u32>] |value| -> Made<u32> { Made(value.to_value()) }
    /// A narrower number, widened.
    11 if [X: Input<i64>, F: Aggregate<i64>] |value| -> Made<i64> { Made(value.to_value()) }
    /// A narrower number, widened.
    12 if [X: Input<u64>, F: Aggregate<u64>] |value| -> Made<u64> { Made(value.to_value()) }
    /// A narrower number, widened.
    13 if [X: Input<i128>, F: Aggregate<i128>] |value| -> Made<i128> { Made(value.to_value()) }
    /// A narrower number, widened.
    14 if [X: Input<f64>, F: Aggregate<f64>] |value| -> Made<f64> { Made(value.to_value()) }
}

/// An `Option`, or a reference to one.
pub trait IsOption {}

impl<T> IsOption for Option<T> {}
impl<T> IsOption for &Option<T> {}

impl<K, V, H, X: ?Sized> Adapter<'_, Mapped<K, V, H>, X, 15> {
    /// Fails, with the message for this mistake.
    pub fn adapt<Y>(&self, value: &Y) -> Y::Never
    where
        Y: HasKeyFor<Mapped<K, V, H>> + ?Sized,
    {
        value.never()
    }
}

impl<F, X: IsOption> Adapter<'_, F, X, 16> {
    /// Fails, with the message for this mistake.
    pub fn adapt<Y>(&self, value: &Y) -> Y::Never
    where
        Y: UnwrappedFor<F> + ?Sized,
    {
        value.never()
    }
}

/// An aggregator of primitive numbers.
pub trait Statistic {}

macro_rules! statistics {
    ($($type:ident)*) => { $(impl Statistic for aggregators::$type {})* };
}

statistics!(Mean Variance Moments ExactVariance Median ExactQuantiles Histogram);
#[cfg(feature = "sketch")]
statistics!(Quantiles);

impl<F: Statistic, X: ?Sized> Adapter<'_, F, X, 17> {
    /// Fails, with the message for this mistake.
    pub fn adapt<Y>(&self, value: &Y) -> Y::Never
    where
        Y: NumberFor<F> + ?Sized,
    {
        value.never()
    }
}

impl<F, X: ?Sized> Adapter<'_, F, X, 18> {
    /// Fails, with the message for this mistake.
    pub fn adapt<Y>(&self, value: &Y) -> Y::Never
    where
        Y: SampleOf<F> + ?Sized,
    {
        value.never()
    }
}

fall_back!(['a, F, X: ?Sized] Adapter<'a, F, X>: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);

/// The dispatcher, at one priority, that checks a `Q` as the key of `F`.
#[derive(Debug)]
pub struct Grouper<'a, F, Q: ?Sized, const PRIORITY: u8>(PhantomData<(Field<F>, &'a Q)>);

impl<K: KeyInput<K>, V, H> Grouper<'_, Mapped<K, V, H>, K, 0> {
    /// As the next priority, and gives a key whose type is still open the map's own.
    #[inline(always)]
    pub fn group(&self, _: &K) -> Field<V> {
        field()
    }
}

impl<K, V, H, Q: KeyInput<K> + ?Sized> Grouper<'_, Mapped<K, V, H>, Q, 1> {
    /// The type of the aggregate under the key.
    #[inline(always)]
    pub fn group(&self, _: &Q) -> Field<V> {
        field()
    }
}

impl<K, V, H, Q: ?Sized> Grouper<'_, Mapped<K, V, H>, Q, 2> {
    /// Fails, with the message for this mistake.
    pub fn group<Y>(&self, value: &Y) -> Y::Never
    where
        Y: KeyOf<K> + ?Sized,
    {
        value.never()
    }
}

impl<F, Q: ?Sized> Grouper<'_, F, Q, 3> {
    /// Fails, with the message for this mistake.
    pub fn group<Y>(&self, value: &Y) -> Y::Never
    where
        Y: HasMapIn<F> + ?Sized,
    {
        value.never()
    }
}

fall_back!(['a, F, Q: ?Sized] Grouper<'a, F, Q>: 0 1 2);
