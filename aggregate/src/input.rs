//! What may stand in for a value of type `T`: a reference, a borrowed form, a narrower number,
//! or a tuple of those. It can be compared and hashed as a `T` before any `T` is made.
//!
//! Users cannot name these traits, so they are sealed.

use std::borrow::{Borrow, Cow};
use std::cmp::Ordering;
use std::ffi::{OsStr, OsString};
use std::hash::Hash;
use std::num::{Saturating, Wrapping};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use crate::lookup::packed_key::AnyMember;
use crate::lookup::text_key::TextKey;

/// An input that an aggregator takes as a whole sample.
#[derive(Debug)]
pub enum Whole {}

/// An input that is taken only as a key or as part of a tuple.
///
/// No built-in aggregator takes both `S` and `&S` as its sample. If one did, `.aggregate()` on
/// an iterator of `&S` could not infer which was meant.
#[derive(Debug)]
pub enum Component {}

/// Stands in for a `T`.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot stand in for a `{T}`",
    note = "an aggregator of `T` takes a `T` that is `Clone`, a borrowed form such as `&str`, or a narrower number"
)]
pub trait Input<T> {
    /// [`Whole`] or [`Component`].
    type Role;

    /// Makes the `T`.
    fn to_value(&self) -> T;

    /// Overwrites `target`, keeping its allocation where possible.
    #[inline]
    fn assign_to(&self, target: &mut T) {
        *target = self.to_value();
    }

    /// Calls `read` with the `T`, which is built only if this input is not a `T` already.
    #[inline]
    fn with_value<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        read(&self.to_value())
    }

    /// Looks this up in one of std's maps. No `T` is made for text or a path.
    #[inline]
    fn search<M: Search<T>>(&self, map: M) -> M::Found {
        self.with_value(|key| map.by_key(key))
    }
}

/// A lookup in a map whose keys are `K`.
pub trait Search<K> {
    /// The result of the lookup.
    type Found;

    /// Looks up a key.
    fn by_key(self, key: &K) -> Self::Found;

    /// Looks up a borrowed form of a key.
    fn by_view<Q: Ord + Hash + ?Sized>(self, view: &Q) -> Self::Found
    where
        K: Borrow<Q>;
}

/// A sample with its key, both borrowed: what a field with `by` is given.
#[derive(Debug)]
pub struct Keyed<'a, Q: ?Sized, S: ?Sized>(pub &'a Q, pub &'a S);

/// An [`Input`] that is ordered as its `T` is.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be ranked as a `{T}`",
    note = "a ranked type must be `Clone + PartialOrd`"
)]
pub trait OrdInput<T>: Input<T> {
    /// `self.to_value().partial_cmp(other)`.
    fn compare(&self, other: &T) -> Option<Ordering>;

    /// Whether this cannot be compared with itself, as NaN cannot.
    fn is_nan(&self) -> bool;
}

/// Implements `Input`, `OrdInput` and `KeyInput` for a `$source` that can be viewed as the same type as its
/// `$target`. Comparing and hashing go through that `$view`, so no `$target` is built.
macro_rules! viewed {
    (
        [$($generics:tt)*] $source:ty => $target:ty, $role:ty, bounds on $element:ty,
        |$this:ident| $view:expr, |$other:ident| $other_view:expr, { $($methods:tt)* }
    ) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Input<$target> for $source {
            type Role = $role;
            $($methods)*
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> OrdInput<$target> for $source
        where
            $element: PartialOrd,
        {
            #[inline]
            fn compare(&self, $other: &$target) -> Option<Ordering> {
                let $this = self;
                PartialOrd::partial_cmp($view, $other_view)
            }

            #[inline]
            fn is_nan(&self) -> bool {
                let $this = self;
                PartialOrd::partial_cmp($view, $view).is_none()
            }
        }

        viewed_key!([$($generics)*] $source => $target, bounds on $element, |$this| $view, |$other| $other_view);
    };
}

macro_rules! references {
    ($($source:ty, $role:ty;)*) => {$(
        viewed!([T: Clone] $source => T, $role, bounds on T, |this| same::<T>(this), |other| other, {
            #[inline]
            fn to_value(&self) -> T {
                T::clone(self)
            }

            #[inline]
            fn assign_to(&self, target: &mut T) {
                target.clone_from(self);
            }

            #[inline]
            fn with_value<R>(&self, read: impl FnOnce(&T) -> R) -> R {
                read(self)
            }
        });
    )*};
}

/// Lets deref coercion find the view.
#[inline]
fn same<T: ?Sized>(value: &T) -> &T {
    value
}

references! {
    T, Whole;
    &T, Component;
    &&T, Component;
}

macro_rules! borrowed {
    ($generics:tt $view:ty => $target:ty, bounds on $element:ty, $assign:expr; $($source:ty, $role:ty;)*) => {$(
        viewed!($generics $source => $target, $role, bounds on $element,
            |this| same::<$view>(this), |other| same::<$view>(other), {
            #[inline]
            fn to_value(&self) -> $target {
                same::<$view>(self).into()
            }

            #[inline]
            fn assign_to(&self, target: &mut $target) {
                $assign(same::<$view>(self), target);
            }

            search_by_view!($generics $view => $target);
        });
    )*};
}

/// Implements `search` by the view, unless the view is generic: `[T]` may be neither `Ord` nor `Hash`.
macro_rules! search_by_view {
    ([] $view:ty => $target:ty) => {
        #[inline]
        fn search<M: Search<$target>>(&self, map: M) -> M::Found {
            map.by_view(same::<$view>(self))
        }
    };
    ($($generic:tt)*) => {};
}

#[inline]
fn replace_text<T: for<'a> From<&'a str>>(text: &str, target: &mut T) {
    *target = text.into();
}

borrowed!([] str => String, bounds on str, ToOwned::clone_into;
    &str, Whole; str, Component; &&str, Component;
    Cow<'_, str>, Whole; Box<str>, Whole; Rc<str>, Whole; Arc<str>, Whole; TextKey, Whole;);
borrowed!([] str => TextKey, bounds on str, replace_text;
    &str, Whole; str, Component; &&str, Component; String, Whole; &String, Component; Cow<'_, str>, Whole;);
borrowed!([] str => Box<str>, bounds on str, replace_text;
    &str, Whole; str, Component; &&str, Component; String, Whole; &String, Component;);
borrowed!([] str => Arc<str>, bounds on str, replace_text;
    &str, Whole; str, Component; &&str, Component; String, Whole; &String, Component;);
borrowed!([T: Clone] [T] => Vec<T>, bounds on T, ToOwned::clone_into; &[T], Whole; [T], Component;);
borrowed!([] Path => PathBuf, bounds on Path, ToOwned::clone_into; &Path, Whole; Path, Component;);
borrowed!([] OsStr => OsString, bounds on OsStr, ToOwned::clone_into; &OsStr, Whole; OsStr, Component;);

viewed!([] Option<&str> => Option<String>, Whole, bounds on str,
    |this| this, |other| &other.as_deref(), {
    #[inline]
    fn to_value(&self) -> Option<String> {
        self.map(str::to_owned)
    }
});

viewed!([] Option<&str> => Option<TextKey>, Whole, bounds on str,
    |this| this, |other| &other.as_deref(), {
    #[inline]
    fn to_value(&self) -> Option<TextKey> {
        self.map(TextKey::from)
    }
});

viewed!([T: Clone] Option<&T> => Option<T>, Whole, bounds on T,
    |this| this, |other| &other.as_ref(), {
    #[inline]
    fn to_value(&self) -> Option<T> {
        self.cloned()
    }
});

macro_rules! widen {
    ($($wide:ty: $($narrow:ty)*;)*) => {$($(
        widen!(@one $narrow, $narrow => $wide, Whole);
        widen!(@one &$narrow, $narrow => $wide, Component);
    )*)*};
    (@one $source:ty, $narrow:ty => $wide:ty, $role:ty) => {
        viewed!([] $source => $wide, $role, bounds on $wide,
            |this| &(*same::<$narrow>(this) as $wide), |other| other, {
            #[inline]
            fn to_value(&self) -> $wide {
                *same::<$narrow>(self) as $wide
            }
        });
    };
}

// Only conversions that lose nothing, given that a pointer has at most 64 bits.
widen! {
    i16: i8 u8;
    i32: i8 i16 u8 u16;
    i64: i8 i16 i32 isize u8 u16 u32;
    i128: i8 i16 i32 i64 isize u8 u16 u32 u64 usize;
    isize: i8 i16 u8;
    u16: u8;
    u32: u8 u16;
    u64: u8 u16 u32 usize;
    u128: u8 u16 u32 u64 usize;
    usize: u8 u16;
    f32: i8 i16 u8 u16;
    f64: f32 i8 i16 i32 u8 u16 u32;
}

// With these impls, a field can change from `Sum<i64>` to `Sum<Wrapping<i64>>` and keep its `of`.
macro_rules! overflow_wrappers {
    ($($wide:ty: $($narrow:ty)*;)*) => {$($(
        overflow_wrappers!(@one Wrapping, $narrow => $wide);
        overflow_wrappers!(@one Saturating, $narrow => $wide);
    )*)*};
    (@one $wrapper:ident, $narrow:ty => $wide:ty) => {
        #[diagnostic::do_not_recommend]
        impl Input<$wrapper<$wide>> for $narrow {
            type Role = Whole;

            #[inline]
            fn to_value(&self) -> $wrapper<$wide> {
                $wrapper(<$wide>::from(*self))
            }
        }
    };
}

overflow_wrappers! {
    i8: i8;
    i16: i8 i16 u8;
    i32: i8 i16 i32 u8 u16;
    i64: i8 i16 i32 i64 u8 u16 u32;
    i128: i8 i16 i32 i64 i128 u8 u16 u32 u64;
    isize: isize;
    u8: u8;
    u16: u8 u16;
    u32: u8 u16 u32;
    u64: u8 u16 u32 u64;
    u128: u8 u16 u32 u64 u128;
    usize: usize;
}

/// A tuple written out in a field expression, with each member borrowed instead of moved.
#[derive(Debug, Clone, Copy)]
pub struct Borrowed<T>(pub T);

/// Clones the members of a [`Borrowed`] tuple, for an aggregator that needs the real one.
pub trait CloneMembers {
    /// The tuple as it was written.
    type Tuple;

    /// Clones each member.
    fn clone_members(&self) -> Self::Tuple;
}

macro_rules! borrowed_tuple {
    ($($index:tt $source:ident $target:ident),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($source: Input<$target> + ?Sized, $target),+> Input<($($target,)+)>
            for Borrowed<($(&$source,)+)>
        {
            type Role = Whole;

            #[inline]
            fn to_value(&self) -> ($($target,)+) {
                ($($source::to_value(self.0.$index),)+)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($source: OrdInput<$target> + ?Sized, $target),+> OrdInput<($($target,)+)>
            for Borrowed<($(&$source,)+)>
        {
            #[inline]
            fn compare(&self, other: &($($target,)+)) -> Option<Ordering> {
                $(match $source::compare(self.0.$index, &other.$index) {
                    Some(Ordering::Equal) => {}
                    decided => return decided,
                })+
                Some(Ordering::Equal)
            }

            #[inline]
            fn is_nan(&self) -> bool {
                $($source::is_nan(self.0.$index))||+
            }
        }

        impl<$($source: Clone),+> CloneMembers for Borrowed<($(&$source,)+)> {
            type Tuple = ($($source,)+);

            #[inline]
            fn clone_members(&self) -> Self::Tuple {
                ($($source::clone(self.0.$index),)+)
            }
        }
    };
}

for_each_tuple!(borrowed_tuple);
