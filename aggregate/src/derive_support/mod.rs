//! What derived code calls. None of it is public API.
//!
//! A derive sees tokens and no types, so choices that depend on a type are made here by method
//! resolution. A *ladder* is a type with a numbered rung that derefs to the next rung. Each rung
//! has the same method under different bounds, and the compiler takes the first whose bounds hold.

/// Makes each listed rung of a ladder deref to the next.
macro_rules! next_rung {
    ([$($generics:tt)*] $ladder:ident<$($argument:tt),*>:) => {};
    ([$($generics:tt)*] $ladder:ident<$($argument:tt),*>: $rung:literal $($rest:literal)*) => {
        impl<$($generics)*> std::ops::Deref for $ladder<$($argument,)* $rung> {
            type Target = $ladder<$($argument,)* { $rung + 1 }>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &$ladder(std::marker::PhantomData)
            }
        }

        next_rung!([$($generics)*] $ladder<$($argument),*>: $($rest)*);
    };
}

/// Gives each listed rung of a ladder a method `adapt`, which exists only under its bounds.
macro_rules! adapters {
    ($generics:tt $ladder:ident<$($argument:tt),*>, $input:ty:) => {};
    (
        [$($generics:tt)*] $ladder:ident<$($argument:tt),*>, $input:ty:
        $(#[$doc:meta])* $rung:literal if [$($bounds:tt)*] |$value:ident| -> $output:ty $body:block
        $($rest:tt)*
    ) => {
        impl<$($generics)*> $ladder<$($argument,)* $rung>
        where
            $($bounds)*
        {
            $(#[$doc])*
            #[inline(always)]
            pub fn adapt(&self, $value: $input) -> $output $body
        }

        adapters!([$($generics)*] $ladder<$($argument),*>, $input: $($rest)*);
    };
}

mod adapt;
mod aggregator;
mod blocks_of_rows;
mod each;
mod finished;
mod guess;
mod holds;
mod mistakes;
mod params;
mod rows;
mod stage;

pub use aggregator::aggregator;
pub use blocks_of_rows::{Groups, Rows, Sink, TakesRows};
pub use each::each;
pub use finished::{Checked, finishes};
pub use guess::guesser;
pub use params::{Complete, TakesRowsWith, take_grouped_rows_with, take_rows_with};
pub use rows::{Blockwise, Pace, Parameterized, Row, blocks, iterated, offer, push_slice, visit};
pub use stage::{Lane, stage};

pub use crate::aggregators::distinct_key::write_member;
pub use crate::input::Borrowed;
pub use crate::lookup::guesses::Guesses;
pub use crate::traits::Items;

/// Runs the code of a field whose expressions use `?`.
#[inline(always)]
pub fn skippable(feed: impl FnOnce() -> Option<()>) {
    feed();
}

/// Names the `T` of the function type below, inside which `T` may leave its lifetimes out.
pub trait Returns {
    /// That type.
    type Type: ?Sized;
}

impl<T: ?Sized> Returns for fn(&'static ()) -> std::marker::PhantomData<T> {
    type Type = T;
}
