//! The operations on small values that are `Copy`.

/// Implements the operation `$kind` on a `$type`, from its empty value and a function of two values.
macro_rules! on_copies {
    ([$($generics:tt)*] $kind:ty: $type:ty, $empty:expr, $combine:expr) => {
        const _: () = {
            use $crate::input::{Input, Whole};
            use $crate::operations::containers::Throughout;
            use $crate::operations::{
                AddsSample, CombinesRef, Duplicates, Expects, HasEmpty, Operation,
            };

            impl<const L: bool, $($generics)*> Operation<$type> for Throughout<$kind, L> {
                #[inline]
                fn combine(field: &mut $type, later: $type) {
                    *field = $combine(*field, later);
                }
            }

            impl<const L: bool, $($generics)*> HasEmpty<$type> for Throughout<$kind, L> {
                #[inline]
                fn empty() -> $type {
                    $empty
                }
            }

            impl<const L: bool, $($generics)*> CombinesRef<$type> for Throughout<$kind, L> {
                #[inline]
                fn combine_ref(field: &mut $type, later: &$type) {
                    Self::combine(field, *later);
                }
            }

            impl<const L: bool, $($generics)*> Duplicates<$type> for Throughout<$kind, L> {
                #[inline]
                fn copy(later: &$type) -> $type {
                    *later
                }
            }

            impl<S, const L: bool, $($generics)*> AddsSample<$type, S> for Throughout<$kind, L>
            where
                S: Input<$type, Role = Whole>,
            {
                #[inline]
                fn start(sample: &S) -> $type {
                    sample.to_value()
                }

                #[inline]
                fn push(field: &mut $type, sample: &S) {
                    Self::combine(field, sample.to_value());
                }
            }

            impl<const L: bool, $($generics)*> Expects<$type, $type> for Throughout<$kind, L> {}
        };
    };
}
pub(crate) use on_copies;
