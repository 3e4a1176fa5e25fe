//! Turns the value of a field's expression into a sample that the field's aggregator takes.
//!
//! This is what lets a reference, a `&str` or a narrower number feed any aggregator, including
//! one that implements `Aggregate` for a single type.

use std::marker::PhantomData;
use std::ops::Deref;

use super::field::Field;
use super::mistakes::{EdgesFor, HasKeyFor, NumberFor, SampleOf, UnwrappedFor, ValueOf};
use crate::aggregators::{self, Bins, Mapped, Nullable};
use crate::input::{CloneMembers, Input};
use crate::operations::std_maps::StdMap;
use crate::operations::{AddsSample, Expects, Own};

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `adapt` makes `value` a sample of this field.
    #[inline(always)]
    pub fn of<'a, X: ?Sized>(&self, _: &'a X) -> Adapter<'a, F, Op, X, 0> {
        Adapter(PhantomData)
    }
}

/// The dispatcher, at one priority, that makes an `X` a sample of `F`.
#[derive(Debug)]
pub struct Adapter<'a, F, Op, X: ?Sized, const PRIORITY: u8>(
    pub(super) PhantomData<(Field<F, Op>, &'a X)>,
);

/// A sample that had to be built from the value. It derefs to the sample, so derived code uses it as it uses a borrowed
/// one.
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
    ['a, F, Op, X: ?Sized] Adapter<'a, F, Op, X>, &'a X:
    /// The value itself, as the type that the field expects. This gives the literal in `of = 1` the field's own type.
    0 if [Op: Expects<F, X> + AddsSample<F, X>] |value| -> &'a X { value }
    /// The value itself.
    1 if [Op: AddsSample<F, X>] |value| -> &'a X { value }
    /// The value, dereferenced once.
    2 if [X: Deref, Op: AddsSample<F, Once<X>>] |value| -> &'a Once<X> { value }
    /// The value, dereferenced twice.
    3 if [X: Deref<Target: Deref>, Op: AddsSample<F, Twice<X>>] |value| -> &'a Twice<X> { value }
    /// A `str` as a `&str`.
    4 if [Op: AddsSample<F, &'a X>] |value| -> Made<&'a X> { Made(value) }
    /// A `String` or a `Cow` as a `&str`.
    5 if [X: Deref, Op: AddsSample<F, &'a Once<X>>] |value| -> Made<&'a Once<X>> { Made(value) }
    /// A reference to a `String` or a `Cow`, as a `&str`.
    6 if [X: Deref<Target: Deref>, Op: AddsSample<F, &'a Twice<X>>] |value| -> Made<&'a Twice<X>> { Made(value) }
    /// A tuple of borrowed members, cloned into a tuple of values.
    7 if [X: CloneMembers, Op: AddsSample<F, X::Tuple>] |value| -> Made<X::Tuple> { Made(value.clone_members()) }
    /// Text as a `String`.
    8 if [X: Input<String>, Op: AddsSample<F, String>] |value| -> Made<String> { Made(value.to_value()) }
    /// A narrower number, widened.
    9 if [X: Input<i32>, Op: AddsSample<F, i32>] |value| -> Made<i32> { Made(value.to_value()) }
    /// A narrower number, widened.
    10 if [X: Input<u32>, Op: AddsSample<F, u32>] |value| -> Made<u32> { Made(value.to_value()) }
    /// A narrower number, widened.
    11 if [X: Input<i64>, Op: AddsSample<F, i64>] |value| -> Made<i64> { Made(value.to_value()) }
    /// A narrower number, widened.
    12 if [X: Input<u64>, Op: AddsSample<F, u64>] |value| -> Made<u64> { Made(value.to_value()) }
    /// A narrower number, widened.
    13 if [X: Input<i128>, Op: AddsSample<F, i128>] |value| -> Made<i128> { Made(value.to_value()) }
    /// A narrower number, widened.
    14 if [X: Input<f64>, Op: AddsSample<F, f64>] |value| -> Made<f64> { Made(value.to_value()) }
}

/// An `Option`, or a reference to one.
pub trait IsOption {}

impl<T> IsOption for Option<T> {}
impl<T> IsOption for &Option<T> {}

/// An aggregator of primitive numbers.
pub trait Statistic {}

macro_rules! statistics {
    ($($type:ident)*) => { $(impl Statistic for aggregators::$type {})* };
}

statistics!(Mean Variance Moments ExactVariance Median ExactQuantiles Histogram);
#[cfg(feature = "sketch")]
statistics!(Quantiles);

// The remaining priorities are reached only if no conversion fits. Each fails to compile with the message for one
// mistake, and the more specific mistakes come first.

impl<K, V, H, X: ?Sized> Adapter<'_, Mapped<K, V, H>, Own, X, 15> {
    pub fn adapt<Y: HasKeyFor<Mapped<K, V, H>> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<M: StdMap, Op, X: ?Sized> Adapter<'_, M, Op, X, 15> {
    pub fn adapt<Y: HasKeyFor<M> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<X: ?Sized> Adapter<'_, Bins, Own, X, 15> {
    pub fn adapt<Y: EdgesFor<Bins> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<X: ?Sized> Adapter<'_, Nullable<Bins>, Own, X, 15> {
    pub fn adapt<Y: EdgesFor<Nullable<Bins>> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<F, Op, X: IsOption> Adapter<'_, F, Op, X, 16> {
    pub fn adapt<Y: UnwrappedFor<F> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<F: Statistic, X: ?Sized> Adapter<'_, F, Own, X, 17> {
    pub fn adapt<Y: NumberFor<F> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<F, X: ?Sized> Adapter<'_, F, Own, X, 18> {
    pub fn adapt<Y: SampleOf<F> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<F, Op, X: ?Sized> Adapter<'_, F, Op, X, 19> {
    pub fn adapt<Y: ValueOf<F> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

fall_back!(['a, F, Op, X: ?Sized] Adapter<'a, F, Op, X>: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
