//! Looks up the keys of a block before its samples are pushed. The derive does this for a `by` that
//! is cheap enough to evaluate twice.

use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;

use super::adapt::Field;
use super::rows::SampleRef;
use crate::aggregators::Mapped;
use crate::aggregators::mapped::blocks::SampleSink;
use crate::lookup::KeyInput;
use crate::lookup::key_sink::KeySink;
use crate::lookup::slot_hints::SlotHints;
use crate::traits::{Aggregate, Semigroup};

/// The dispatcher, at one priority, that gives a block to a field of type `F`.
#[derive(Debug)]
pub struct MapField<F, const PRIORITY: u8>(PhantomData<Field<F>>);

/// The dispatcher whose `push_block` takes a block of rows.
#[inline(always)]
pub fn map_field<F>(_: &F) -> MapField<F, 0> {
    MapField(PhantomData)
}

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> MapField<Mapped<K, V, H>, 0> {
    /// Adds the rows of a block. `key_of` gives a row's key, and `push` that and its sample.
    #[inline(always)]
    pub fn push_block<S: ?Sized, R: SampleRef<S>>(
        &self,
        map: &mut Mapped<K, V, H>,
        hints: &mut SlotHints,
        block: &[R],
        key_of: impl Fn(&S, KeySink<'_, K, H::Hasher>),
        push: impl Fn(&S, SampleSink<'_, K, V, H>),
    ) {
        map.push_block(
            block,
            hints,
            #[inline(always)]
            |row, sink| key_of(R::get(row), sink),
            #[inline(always)]
            |row, sink| push(R::get(row), sink),
        );
    }
}

impl<F> MapField<F, 1> {
    /// The field is no map. The closures report that, as the other uses of its `by` do.
    pub fn push_block<S: ?Sized, R>(
        &self,
        _: &mut F,
        _: &mut SlotHints,
        _: &[R],
        _: impl Fn(&S, ()),
        _: impl Fn(&S, ()),
    ) {
    }
}

fall_back!([F] MapField<F>: 0);

// As methods of a `Field`, these have no type after a mistake in a `by`.
impl<F> Field<F> {
    /// Gives the map the key of one row.
    #[inline(always)]
    pub fn give_key<K, Q: KeyInput<K> + ?Sized, State: Hasher>(
        &self,
        sink: KeySink<'_, K, State>,
        key: &Q,
    ) {
        sink.take(key);
    }

    /// Gives the map the key and the sample of one row.
    #[inline(always)]
    pub fn give_sample<K, V, H, Q, S>(&self, sink: SampleSink<'_, K, V, H>, key: &Q, sample: &S)
    where
        K: Eq + Hash,
        V: Aggregate<S>,
        H: BuildHasher + Default,
        Q: KeyInput<K> + ?Sized,
        S: ?Sized,
    {
        sink.take(key, sample);
    }
}
