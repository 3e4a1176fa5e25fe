//! Aggregating iterators on one thread.

use std::hash::Hash;
use std::marker::PhantomData;

use crate::aggregators::mapped::Mapped;
use crate::input::Keyed;
use crate::lookup::KeyInput;
use crate::lookup::tuple::{AsWhole, GroupKey, KeyReader};
use crate::traits::{Aggregate, Monoid, Semigroup};

/// Combines values in order. With no values, it returns the empty value.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(concat([Sum(1), Sum(2)]), Sum(3));
/// ```
#[inline]
pub fn concat<A: Monoid>(values: impl IntoIterator<Item = A>) -> A {
    concat_map(values, |value| value)
}

/// Maps each item to a monoid and combines the results in order.
///
/// `concat_map(&samples, A::from_sample)` is the definition of an aggregate. Every other way to
/// build one gives the same result, up to the rounding of floats.
///
/// ```
/// # use aggregate::prelude::*;
/// let (words, longest) = concat_map(["one", "three"], |word| (Count(1), Max(word.len())));
/// assert_eq!((words, longest), (Count(2), Max(5)));
/// ```
#[inline]
pub fn concat_map<T, A: Monoid>(
    items: impl IntoIterator<Item = T>,
    mut map: impl FnMut(T) -> A,
) -> A {
    let mut total = A::empty();
    for item in items {
        total.combine_assign(map(item));
    }
    total
}

/// Combines values in order, for a semigroup with no empty value. With no values, it returns `None`.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(reduce(["pear", "fig"].map(Min)), Some(Min("fig")));
/// ```
#[inline]
pub fn reduce<A: Semigroup>(values: impl IntoIterator<Item = A>) -> Option<A> {
    values.into_iter().reduce(A::combine)
}

/// The items are the samples.
#[derive(Debug)]
pub enum ByValue {}

/// The items are references to the samples.
#[derive(Debug)]
pub enum ByReference {}

/// An aggregate that accepts `Item`s. `How` is `ByValue` or `ByReference`, and the compiler infers it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot aggregate items of type `{Item}`",
    note = "the items must be the aggregate's samples, or references to them; for `String` items and `sample = str`, use `.map(String::as_str)`",
    note = "partial results are not samples: merge them with `concat`, or their files with `partial::load_all`",
    note = "`aggregate` takes plain samples, and `try_aggregate` takes `Result`s of them"
)]
pub trait Takes<Item, How> {
    /// Adds the sample that `item` is or refers to.
    fn take(&mut self, item: &Item);

    /// Adds the samples of all the items.
    fn take_all(&mut self, items: impl Iterator<Item = Item>);

    /// Adds the sample of `item` to the group of `key`.
    fn take_under<K: Eq + Hash>(groups: &mut Mapped<K, Self>, key: &impl KeyInput<K>, item: &Item)
    where
        Self: Sized;
}

#[diagnostic::do_not_recommend]
impl<A: Aggregate<S>, S> Takes<S, ByValue> for A {
    #[inline]
    fn take(&mut self, item: &S) {
        self.push(item);
    }

    #[inline]
    fn take_all(&mut self, items: impl Iterator<Item = S>) {
        Aggregate::<S>::__push_all(self, items);
    }

    #[inline]
    fn take_under<K: Eq + Hash>(groups: &mut Mapped<K, A>, key: &impl KeyInput<K>, item: &S) {
        groups.push(&Keyed(key, item));
    }
}

#[diagnostic::do_not_recommend]
impl<'a, A: Aggregate<S>, S: ?Sized> Takes<&'a S, ByReference> for A {
    #[inline]
    fn take(&mut self, item: &&S) {
        self.push(item);
    }

    #[inline]
    fn take_all(&mut self, items: impl Iterator<Item = &'a S>) {
        Aggregate::<S>::__push_all(self, items);
    }

    #[inline]
    fn take_under<K: Eq + Hash>(groups: &mut Mapped<K, A>, key: &impl KeyInput<K>, item: &&S) {
        groups.push(&Keyed(key, *item));
    }
}

/// Holds an item until its key has been computed, and then adds it to that key's group.
pub(super) struct ToGroup<'a, K, A, Item, How>(&'a mut Mapped<K, A>, &'a Item, PhantomData<How>);

impl<'a, K, A, Item, How> ToGroup<'a, K, A, Item, How> {
    #[inline]
    pub(super) fn new(groups: &'a mut Mapped<K, A>, item: &'a Item) -> Self {
        Self(groups, item, PhantomData)
    }
}

impl<K: Eq + Hash, A: Takes<Item, How>, Item, How> KeyReader<K> for ToGroup<'_, K, A, Item, How> {
    #[inline]
    fn read(self, key: &impl KeyInput<K>) {
        A::take_under(self.0, key, self.1);
    }
}

/// Names the two sides of a `Result`, so that callers need not.
pub trait Fallible {
    /// The success type.
    type Ok;
    /// The error type.
    type Err;

    /// The `Result` itself.
    fn into_result(self) -> Result<Self::Ok, Self::Err>;
}

impl<T, E> Fallible for Result<T, E> {
    type Ok = T;
    type Err = E;

    #[inline]
    fn into_result(self) -> Self {
        self
    }
}

/// Adds `.aggregate()` and `.try_aggregate()` to every iterator.
///
/// The items may be samples or references to them. `How` records which, and is inferred. Inference fails for a lone
/// [`Count`](crate::Count) of references, because it accepts both kinds: use [`Iterator::count`] there.
pub trait AggregateIterator<How>: Iterator + Sized {
    /// Aggregates the items in order.
    ///
    /// Each item is added before the next is pulled, except where no program can tell: a map looks
    /// up the keys of a slice's iterator by the block, and [`Mean`](crate::Mean),
    /// [`Variance`](crate::Variance) and [`Moments`](crate::Moments) gather their numbers into blocks.
    /// For a slice, [`from_samples`](Aggregate::from_samples) is faster still.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let (count, total): (Count, Sum) = (1..=4).aggregate();
    /// assert_eq!((count, total), (Count(4), Sum(10)));
    /// assert_eq!([1.0, 3.0].iter().aggregate::<Mean>().value(), Some(2.0));
    /// ```
    #[inline]
    #[must_use]
    fn aggregate<A: Monoid + Takes<Self::Item, How>>(self) -> A {
        let mut total = A::empty();
        total.take_all(self);
        total
    }

    /// Groups the items by key, and aggregates each group in order.
    ///
    /// If the items are references, the key may borrow from them, and is then cloned only when it is new. The same
    /// holds for the members of a tuple key. To count the items of each key, aggregate the keys as
    /// [`Frequencies`](crate::Frequencies).
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// struct Order { customer: String, cents: i64 }
    ///
    /// #[derive(Aggregate)]
    /// #[aggregate(sample = Order)]
    /// struct Customer { orders: Count, #[aggregate(of = sample.cents)] spent: Sum }
    ///
    /// let orders = [5, 7].map(|cents| Order { customer: "Ada".into(), cents });
    /// let customers: Mapped<String, Customer> = orders.iter().aggregate_by(|order| &order.customer);
    /// assert_eq!(customers["Ada"].spent, Sum(12));
    /// ```
    #[inline]
    #[must_use]
    fn aggregate_by<K, A, Q, Way>(self, mut key: impl FnMut(&Self::Item) -> Q) -> Mapped<K, A>
    where
        K: Eq + Hash,
        A: Takes<Self::Item, How>,
        Q: GroupKey<K, Way>,
    {
        let mut groups = Mapped::new();
        self.for_each(|item| key(&item).lend(ToGroup::<_, _, _, How>::new(&mut groups, &item)));
        groups
    }

    /// Like [`aggregate_by`](Self::aggregate_by), but the closure returns an owned key. So the type of the keys can be
    /// inferred, and the call looks the same as it does on the rows of a file.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let totals: Mapped<_, Sum> = (1..=4).aggregate_by_owned(|n| n % 2 == 0);
    /// assert_eq!(totals[&true], Sum(6));
    /// ```
    #[inline]
    #[must_use]
    fn aggregate_by_owned<K, A>(self, key: impl FnMut(&Self::Item) -> K) -> Mapped<K, A>
    where
        K: Clone + Eq + Hash,
        A: Takes<Self::Item, How>,
    {
        AggregateIterator::<How>::aggregate_by::<K, A, K, AsWhole>(self, key)
    }

    /// Aggregates an iterator of `Result`s.
    ///
    /// # Errors
    ///
    /// The first error. No item after it is pulled.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let total = |text: &str| text.split(' ').map(str::parse::<i64>).try_aggregate::<Sum>();
    /// assert_eq!(total("1 2"), Ok(Sum(3)));
    /// assert!(total("1 two").is_err());
    /// ```
    #[inline]
    fn try_aggregate<A>(self) -> Result<A, <Self::Item as Fallible>::Err>
    where
        Self::Item: Fallible,
        A: Monoid + Takes<<Self::Item as Fallible>::Ok, How>,
    {
        let mut total = A::empty();
        for item in self {
            total.take(&item.into_result()?);
        }
        Ok(total)
    }
}

impl<I: Iterator, How> AggregateIterator<How> for I {}
