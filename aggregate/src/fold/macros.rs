//! Macros for the code that every adaptor would otherwise repeat.

/// Declares an adaptor, with `Clone`, `Copy`, `Debug` and the arithmetic operators.
///
/// The parameters after `;` only name types, such as the item's, and so need no bounds.
macro_rules! adaptor {
    (
        $(#[$doc:meta])*
        $name:ident<$($held:ident),*; $($named:ident),*> { $($field:ident: $type:ty),* }
    ) => {
        $(#[$doc])*
        #[must_use = "a fold does nothing until it is run"]
        pub struct $name<$($held,)* $($named: ?Sized),*> {
            $($field: $type,)*
            types: std::marker::PhantomData<($(fn(&$named),)*)>,
        }

        impl<$($held,)* $($named: ?Sized),*> $name<$($held,)* $($named),*> {
            pub(crate) fn new($($field: $type),*) -> Self {
                Self { $($field,)* types: std::marker::PhantomData }
            }
        }

        #[allow(clippy::non_canonical_clone_impl)] // It is `Copy` only where its fields are.
        impl<$($held,)* $($named: ?Sized),*> Clone for $name<$($held,)* $($named),*>
        where
            $($type: Clone,)*
        {
            fn clone(&self) -> Self {
                Self::new($(Clone::clone(&self.$field)),*)
            }
        }

        impl<$($held,)* $($named: ?Sized),*> Copy for $name<$($held,)* $($named),*> where $(for<'trivial> $type: Copy,)* {}

        opaque_debug!([$($held,)* $($named: ?Sized),*] $name<$($held,)* $($named),*>);
        arithmetic!([$($held,)* $($named: ?Sized),*] $name<$($held,)* $($named),*>);
    };
}

/// Implements `+`, `-`, `*` and `/` between a fold and any other with the same items.
macro_rules! arithmetic {
    ($generics:tt $type:ty) => {
        arithmetic!($generics $type, Add add Plus);
        arithmetic!($generics $type, Sub sub Minus);
        arithmetic!($generics $type, Mul mul Times);
        arithmetic!($generics $type, Div div Over);
    };
    ([$($generics:tt)*] $type:ty, $trait:ident $method:ident $operator:ident) => {
        impl<Right, $($generics)*> std::ops::$trait<Right> for $type
        where
            Self: $crate::fold::Fold,
            Right: $crate::fold::Fold<Item = <Self as $crate::fold::Fold>::Item>,
        {
            type Output = $crate::fold::adaptors::Map<(Self, Right), $crate::fold::adaptors::output::$operator>;

            fn $method(self, right: Right) -> Self::Output {
                $crate::fold::adaptors::Map::new((self, right), $crate::fold::adaptors::output::$operator)
            }
        }
    };
}

/// The methods of an adaptor that leaves its `fold`'s state as it is.
macro_rules! same_state {
    () => {
        #[inline]
        fn start(&self) -> Self::State {
            self.fold.start()
        }

        #[inline]
        fn status(&self, state: &Self::State) -> $crate::fold::Status {
            self.fold.status(state)
        }

        #[inline]
        fn may_stop(&self) -> bool {
            self.fold.may_stop()
        }
    };
    (and output) => {
        same_state!();

        #[inline]
        fn finish(&self, state: Self::State) -> Self::Output {
            self.fold.finish(state)
        }
    };
}

/// Makes such an adaptor mergeable where its `fold`, an `F`, is.
macro_rules! same_merge {
    ([$($generics:tt)*] $type:ty) => {
        impl<F: $crate::fold::MergeFold, $($generics)*> $crate::fold::MergeFold for $type
        where
            Self: $crate::fold::Fold<State = F::State>,
        {
            #[inline]
            fn merge(&self, state: &mut F::State, later: F::State) {
                self.fold.merge(state, later);
            }
        }
    };
}
