//! Iterates `each = sample.tags` without moving the field out of the sample.

use std::ops::Deref;

/// The dispatcher whose `items` iterates over a borrowed field.
#[inline(always)]
pub fn each<T: ?Sized>(place: &T) -> ByCopy<'_, T> {
    ByCopy(ByBorrow(ByClone(place)))
}

/// For a reference, a slice or an array of `Copy` values.
#[derive(Debug)]
pub struct ByCopy<'a, T: ?Sized>(ByBorrow<'a, T>);

/// For a collection.
#[derive(Debug)]
pub struct ByBorrow<'a, T: ?Sized>(ByClone<'a, T>);

/// For a range or an iterator.
#[derive(Debug)]
pub struct ByClone<'a, T: ?Sized>(&'a T);

impl<T: Copy + IntoIterator> ByCopy<'_, T> {
    /// What a `for` loop would iterate.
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
    /// A clone. If that cannot be iterated, the `for` loop says so.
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
