//! Checks a `by` against the keys of a map, and finds the type of the map's values.

use std::marker::PhantomData;

use super::field::{Field, field};
use super::mistakes::{HasMapIn, KeyOf};
use crate::aggregators::Mapped;
use crate::input::Input;
use crate::lookup::KeyInput;
use crate::operations::Own;
use crate::operations::containers::Reach;
use crate::operations::std_maps::StdMap;

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `group` checks one `by`.
    #[inline(always)]
    pub fn by<'a, Q: ?Sized>(&self, _: &'a Q) -> Grouper<'a, F, Op, Q, 0> {
        Grouper(PhantomData)
    }
}

/// An operation under which the field `F` is a map.
pub trait ByKeyOf<F> {
    /// The type of its keys.
    type Key;
    /// The type of its values.
    type Value;
    /// The operation on its values.
    type Inner;
}

impl<K, V, H> ByKeyOf<Mapped<K, V, H>> for Own {
    type Key = K;
    type Value = V;
    type Inner = Own;
}

impl<M: StdMap> ByKeyOf<M> for Own {
    type Key = M::Key;
    type Value = M::Value;
    type Inner = Own;
}

impl<M: StdMap, Op: Reach> ByKeyOf<M> for Op {
    type Key = M::Key;
    type Value = M::Value;
    type Inner = Op::Inner;
}

/// A map in which a key can be looked up by a `Q`.
pub trait FindsBy<Q: ?Sized> {}

impl<K, V, H, Q: KeyInput<K> + ?Sized> FindsBy<Q> for Mapped<K, V, H> {}
impl<M: StdMap, Q: Input<M::Key> + ?Sized> FindsBy<Q> for M {}

/// The dispatcher, at one priority, that checks a `Q` as the key of `F`.
#[derive(Debug)]
pub struct Grouper<'a, F, Op, Q: ?Sized, const PRIORITY: u8>(PhantomData<(Field<F, Op>, &'a Q)>);

impl<F: FindsBy<K>, Op: ByKeyOf<F, Key = K>, K> Grouper<'_, F, Op, K, 0> {
    /// Does what the next priority does, but for the map's own key type. A key whose type is not yet inferred, such as
    /// a literal, thus gets that type.
    #[inline(always)]
    pub fn group(&self, _: &K) -> Field<Op::Value, Op::Inner> {
        field()
    }
}

impl<F: FindsBy<Q>, Op: ByKeyOf<F>, Q: ?Sized> Grouper<'_, F, Op, Q, 1> {
    /// Stands for the map's values.
    #[inline(always)]
    pub fn group(&self, _: &Q) -> Field<Op::Value, Op::Inner> {
        field()
    }
}

impl<F, Op: ByKeyOf<F>, Q: ?Sized> Grouper<'_, F, Op, Q, 2> {
    /// Fails, with the message for this mistake.
    pub fn group<Y: KeyOf<Op::Key> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

impl<F, Op, Q: ?Sized> Grouper<'_, F, Op, Q, 3> {
    /// Fails, with the message for this mistake.
    pub fn group<Y: HasMapIn<F> + ?Sized>(&self, value: &Y) -> Y::Never {
        value.never()
    }
}

fall_back!(['a, F, Op, Q: ?Sized] Grouper<'a, F, Op, Q>: 0 1 2);
