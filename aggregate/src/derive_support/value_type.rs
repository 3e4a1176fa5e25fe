//! The type of value that an aggregator's own type names, such as the `T` of `Sum<T>`. A literal in `of` is inferred to
//! have that type.

use std::collections::{BTreeSet, HashSet, VecDeque};

use crate::aggregators::{
    BottomK, ExactDistinct, First, Frequencies, FrequenciesUpTo, HeavyHitters, Last, Max, Min,
    Nullable, Product, Sum, TopK,
};
use crate::operations::{Expects, Own};

/// An aggregator whose values have the type `T`. Each aggregator has only one impl, so that [`Expects`] can infer `T`.
pub trait HasValueType<T: ?Sized> {}

impl<F: HasValueType<X>, X: ?Sized> Expects<F, X> for Own {}

macro_rules! value_types {
    ($($type:ident)*; $($sized:ident)*) => {
        $(impl<T> HasValueType<T> for $type<T> {})*
        $(impl<T, const N: usize> HasValueType<T> for $sized<T, N> {})*
    };
}

value_types!(Sum Product Max Min First Last ExactDistinct Frequencies Vec VecDeque BTreeSet HashSet; TopK BottomK FrequenciesUpTo HeavyHitters);

impl<A: HasValueType<T>, T> HasValueType<T> for Nullable<A> {}
impl<A: HasValueType<T>, T> HasValueType<T> for Option<A> {}

macro_rules! first_member {
    ($index:tt $first:ident $unused:ident $(, $other_index:tt $other:ident $other_unused:ident)*) => {
        impl<T, $first: HasValueType<T> $(, $other)*> HasValueType<T> for ($first, $($other,)*) {}
    };
}

for_each_tuple!(first_member);
