use std::cmp::Reverse;
use std::time::Duration;

/// A type with a least and a greatest value, which make [`Max`](crate::Max) and
/// [`Min`](crate::Min) of it monoids.
///
/// No value may compare below [`LEAST`](Self::LEAST) or above [`GREATEST`](Self::GREATEST), so
/// for floats they are the infinities.
#[diagnostic::on_unimplemented(
    message = "`Min<{Self}>` and `Max<{Self}>` have no value for \"no samples\"",
    label = "`{Self}` has no greatest and least value to start from",
    note = "write `Nullable<Min<..>>` or `Nullable<Max<..>>`, which is empty until its first sample"
)]
pub trait Bounded: PartialOrd {
    /// The value of an empty `Max`.
    const LEAST: Self;
    /// The value of an empty `Min`.
    const GREATEST: Self;
}

macro_rules! bounded {
    ($least:ident, $greatest:ident: $($type:ty)*) => {
        $(bounded!($type = <$type>::$least, <$type>::$greatest);)*
    };
    ($type:ty = $least:expr, $greatest:expr) => {
        #[diagnostic::do_not_recommend]
        impl Bounded for $type {
            const LEAST: Self = $least;
            const GREATEST: Self = $greatest;
        }
    };
}

bounded!(MIN, MAX: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize char);
bounded!(NEG_INFINITY, INFINITY: f32 f64);
bounded!(ZERO, MAX: Duration);
bounded!(bool = false, true);

#[diagnostic::do_not_recommend]
impl<T: Bounded> Bounded for Reverse<T> {
    const LEAST: Self = Reverse(T::GREATEST);
    const GREATEST: Self = Reverse(T::LEAST);
}

macro_rules! bounded_tuple {
    ($($index:tt $member:ident $unused:ident),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($member: Bounded),+> Bounded for ($($member,)+) {
            const LEAST: Self = ($($member::LEAST,)+);
            const GREATEST: Self = ($($member::GREATEST,)+);
        }
    };
}

for_each_tuple!(bounded_tuple);
