//! Impls that read the same for many types.

/// Calls `$each!` for tuples of 1 to 12 members, each given as `index TypeA TypeB`.
macro_rules! for_each_tuple {
    ($each:ident) => {
        for_each_tuple!(@grow $each []
            0 A0 B0 1 A1 B1 2 A2 B2 3 A3 B3 4 A4 B4 5 A5 B5
            6 A6 B6 7 A7 B7 8 A8 B8 9 A9 B9 10 A10 B10 11 A11 B11);
    };
    (@grow $each:ident [$($done:tt)*]) => {};
    (@grow $each:ident [$($done:tt)*] $index:tt $a:ident $b:ident $($rest:tt)*) => {
        $each!($($done)* $index $a $b);
        for_each_tuple!(@grow $each [$($done)* $index $a $b,] $($rest)*);
    };
}

/// Implements `+` and `+=` as `combine`.
macro_rules! semigroup_ops {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> std::ops::Add for $type
        where
            Self: $crate::traits::Semigroup,
        {
            type Output = Self;

            #[inline]
            fn add(self, later: Self) -> Self {
                $crate::traits::Semigroup::combine(self, later)
            }
        }

        impl<$($generics)*> std::ops::AddAssign for $type
        where
            Self: $crate::traits::Semigroup,
        {
            #[inline]
            fn add_assign(&mut self, later: Self) {
                $crate::traits::Semigroup::combine_assign(self, later);
            }
        }
    };
}

/// Implements `+`, `+=` and `Iterator::sum` as `combine`, and `Default` as `empty`.
macro_rules! monoid_ops {
    ([$($generics:tt)*] $type:ty) => {
        semigroup_ops!([$($generics)*] $type);

        impl<$($generics)*> Default for $type
        where
            Self: $crate::traits::Monoid,
        {
            #[inline]
            fn default() -> Self {
                $crate::traits::Monoid::empty()
            }
        }

        impl<$($generics)*> std::iter::Sum for $type
        where
            Self: $crate::traits::Monoid,
        {
            fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
                parts.fold($crate::traits::Monoid::empty(), $crate::traits::Semigroup::combine)
            }
        }
    };
}

/// Implements `Semigroup` and `Aggregate` for a newtype, as an operation on its one field.
macro_rules! typed_twin {
    ([$($generics:tt)*] $type:ty = $operation:ty, taking S: $input:path) => {
        impl<$($generics)*> $crate::traits::Semigroup for $type {
            #[inline]
            fn combine_assign(&mut self, later: Self) {
                <$operation as $crate::operations::Operation<T>>::combine(&mut self.0, later.0);
            }
        }

        impl<$($generics)*, S: $input> $crate::traits::Aggregate<S> for $type {
            #[inline]
            fn from_sample(sample: &S) -> Self {
                Self(<$operation as $crate::operations::AddsSample<T, S>>::start(sample))
            }

            #[inline]
            fn push(&mut self, sample: &S) {
                <$operation as $crate::operations::AddsSample<T, S>>::push(&mut self.0, sample);
            }

            #[inline]
            fn push_slice(&mut self, samples: &[S]) {
                <$operation as $crate::operations::AddsSample<T, S>>::push_slice(&mut self.0, samples);
            }
        }
    };
}

/// Implements `Finish` and `Display` for a newtype whose result is its one field.
macro_rules! finish_as_field {
    ([$($generics:tt)*] $type:ty => $output:ty) => {
        impl<$($generics)*> $crate::traits::Finish for $type {
            type Output = $output;

            #[inline]
            fn finish(self) -> $output {
                self.0
            }
        }

        impl<$($generics)*> std::fmt::Display for $type
        where
            $output: std::fmt::Display,
        {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}

/// Implements `Debug` as the type's name alone, for one that holds closures or hidden states.
macro_rules! opaque_debug {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<$($generics)*> std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let name = stringify!($type).split('<').next().unwrap_or_default();
                f.debug_struct(name.trim_end()).finish_non_exhaustive()
            }
        }
    )*};
}

/// Implements `KeyInput` for a `$source` that can be viewed as the same type as its `$target`.
macro_rules! viewed_key {
    (
        [$($generics:tt)*] $source:ty => $target:ty, bounds on $element:ty,
        |$this:ident| $view:expr, |$other:ident| $other_view:expr
    ) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::lookup::KeyInput<$target> for $source
        where
            for<'trivial> $element: std::hash::Hash + Eq,
        {
            #[inline(always)]
            fn hash_key<H: std::hash::Hasher>(&self, state: &mut H) {
                let $this = self;
                std::hash::Hash::hash($view, state);
            }

            #[inline(always)]
            fn is_key(&self, $other: &$target) -> bool {
                let $this = self;
                $crate::lookup::text::same_key($view, $other_view)
            }

            #[inline(always)]
            fn prefetch_key($other: &$target) {
                $crate::lookup::text::prefetch_text($other_view);
            }

            #[inline(always)]
            fn pack(&self, packed: &mut $crate::lookup::packed_key::PackedKey) {
                let $this = self;
                $crate::lookup::packed_key::KeyMember($view).add_to(packed);
            }

            #[inline(always)]
            fn pack_key($other: &$target, packed: &mut $crate::lookup::packed_key::PackedKey) {
                $crate::lookup::packed_key::KeyMember($other_view).add_to(packed);
            }
        }
    };
}
