//! What derived code calls. None of it is public API.
//!
//! A derive sees tokens and no types, so choices that depend on a type are made here by autoderef
//! specialisation. A dispatcher is a type with a numbered priority, which derefs to itself at the next
//! one. Each priority has the same method under different bounds, and the compiler takes the first
//! whose bounds hold. `aggregate-derive/DESIGN.md` shows how the parts fit.

/// Makes each listed priority of a dispatcher deref to the next.
macro_rules! fall_back {
    ([$($generics:tt)*] $dispatcher:ident<$($argument:tt),*>:) => {};
    ([$($generics:tt)*] $dispatcher:ident<$($argument:tt),*>: $priority:literal $($rest:literal)*) => {
        impl<$($generics)*> std::ops::Deref for $dispatcher<$($argument,)* $priority> {
            type Target = $dispatcher<$($argument,)* { $priority + 1 }>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &$dispatcher(std::marker::PhantomData)
            }
        }

        fall_back!([$($generics)*] $dispatcher<$($argument),*>: $($rest)*);
    };
}

/// Gives each listed priority of a dispatcher a method `adapt`, which exists only under its bounds.
macro_rules! adapters {
    ($generics:tt $dispatcher:ident<$($argument:tt),*>, $input:ty:) => {};
    (
        [$($generics:tt)*] $dispatcher:ident<$($argument:tt),*>, $input:ty:
        $(#[$doc:meta])* $priority:literal if [$($bounds:tt)*] |$value:ident| -> $output:ty $body:block
        $($rest:tt)*
    ) => {
        impl<$($generics)*> $dispatcher<$($argument,)* $priority>
        where
            $($bounds)*
        {
            $(#[$doc])*
            #[inline(always)]
            pub fn adapt(&self, $value: $input) -> $output $body
        }

        adapters!([$($generics)*] $dispatcher<$($argument),*>, $input: $($rest)*);
    };
}

mod adapt;
mod blocks_of_rows;
mod checks;
mod conditional;
mod copy;
mod counter;
mod custom;
mod depth;
mod each;
mod field;
mod finished;
mod group;
mod ignored_value;
mod map_field;
mod mistakes;
mod params;
mod rows;
mod selection;
mod stage;
mod value_type;

pub use blocks_of_rows::{GroupSink, RowSink, Rows, TakesRows};
pub use checks::aggregator;
pub use copy::copier;
pub use counter::ones;
pub use custom::{EmptiesField, MergesField, NotEmpty, WithRef, WithValue};
pub use depth::depth;
pub use each::each;
pub use finished::{Checked, finishes};
pub use params::Complete;
pub use rows::{Derived, NoParams, Pace, SampleRef, blocks, iterated, visit};
pub use selection::{KeyList, ListedKey, PassingRows, copies_keys};
#[cfg(feature = "table")]
pub use serde;
pub use stage::BufferWriter;

pub use crate::aggregators::distinct_key::write_member;
pub use crate::aggregators::first_last::{Earliest, Latest};
pub use crate::aggregators::max_min::{Greatest, Least};
pub use crate::aggregators::saturating::Clamping;
pub use crate::aggregators::sum::Adding;
pub use crate::input::Borrowed;
pub use crate::lookup::slot_hints::SlotHints;
pub use crate::operations::containers::{Throughout, Within};
pub use crate::operations::{AddsSample, CombinesRef, HasEmpty, Operation, Own};
pub use crate::traits::Items;

/// Runs the code of a field whose expressions use `?`.
#[inline(always)]
pub fn skippable(feed: impl FnOnce() -> Option<()>) {
    feed();
}

/// Runs the code of a `computed` field whose expression uses `?`.
#[inline(always)]
pub fn computed<T>(value: impl FnOnce() -> T) -> T {
    value()
}

/// Names the `T` in `fn(&'static ()) -> PhantomData<T>`. In that position `T` may leave its lifetimes out, which the
/// derive uses to report a missing lifetime only once.
pub trait Returns {
    /// The `T` of the function type.
    type Type: ?Sized;
}

impl<T: ?Sized> Returns for fn(&'static ()) -> std::marker::PhantomData<T> {
    type Type = T;
}
