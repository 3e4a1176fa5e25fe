//! Iterates `each = sample.tags` without moving the field out of the sample.

use std::ops::Deref;

/// The dispatcher whose `items` iterates over a borrowed field.
#[inline(always)]
pub fn each<T: ?Sized>(place: &T) -> ByCopy<'_, T> {
    ByCopy(ByBorrow(ByClone(place)))
}

/// The first choice, for a `Copy` value such as a reference, a slice or an array of `Copy` values.
#[derive(Debug)]
pub struct ByCopy<'a, T: ?Sized>(ByBorrow<'a, T>);

/// The second choice, for a collection that can be iterated by reference.
#[derive(Debug)]
pub struct ByBorrow<'a, T: ?Sized>(ByClone<'a, T>);

/// The last choice, for a range or an iterator, which must be cloned.
#[derive(Debug)]
pub struct ByClone<'a, T: ?Sized>(&'a T);

impl<T: Copy + IntoIterator> ByCopy<'_, T> {
    /// A copy of the value, so that the items are those that a `for` loop over it would give.
    #[inline(always)]
    pub fn items(&self) -> T {
        *self.0.0.0
    }
}

impl<'a, T: ?Sized> ByBorrow<'a, T>
where
    &'a T: IntoIterator,
{
    /// The collection, borrowed.
    #[inline(always)]
    pub fn items(&self) -> &'a T {
        self.0.0
    }
}

impl<T: ?Sized> ByClone<'_, T> {
    /// A clone of the value. If it cannot be iterated, the compiler reports that at the `for` loop.
    #[inline(always)]
    pub fn items(&self) -> T
    where
        T: Clone,
    {
        self.0.clone()
    }
}

impl<'a, T: ?Sized> Deref for ByCopy<'a, T> {
    type Target = ByBorrow<'a, T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'a, T: ?Sized> Deref for ByBorrow<'a, T> {
    type Target = ByClone<'a, T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
