//! Looks up the keys of a block before its samples are pushed.

use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;

use super::field::Field;
use super::rows::{SampleRef, visit};
use crate::aggregators::Mapped;
use crate::aggregators::mapped::blocks::SampleSink;
use crate::input::Keyed;
use crate::lookup::KeyInput;
use crate::lookup::key_sink::KeySink;
use crate::lookup::slot_hints::SlotHints;
use crate::operations::{AddsSample, Own};
use crate::traits::{Aggregate, Semigroup};

/// The dispatcher, at one priority, that gives a block to a field of type `F`.
#[derive(Debug)]
pub struct MapField<F, Op, const PRIORITY: u8>(PhantomData<Field<F, Op>>);

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> MapField<Mapped<K, V, H>, Own, 0> {
    /// Adds the rows of a block. `key_of` gives a row's key to its sink, and `push` gives both the key and the sample.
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

impl<F, Op> MapField<F, Op, 1> {
    /// Adds the rows one at a time, for one of std's maps. If the field is no map, the code in the closures fails to
    /// compile and says so.
    #[inline(always)]
    pub fn push_block<S: ?Sized, R: SampleRef<S>>(
        &self,
        map: &mut F,
        _: &mut SlotHints,
        block: &[R],
        _: impl Fn(&S, ()),
        push: impl Fn(&S, WholeMap<'_, F, Op>),
    ) {
        block.iter().for_each(|row| push(visit(row), WholeMap(map, PhantomData)));
    }
}

fall_back!([F, Op] MapField<F, Op>: 0);

/// A map that looks up each key as its sample comes.
#[derive(Debug)]
pub struct WholeMap<'a, F, Op>(&'a mut F, PhantomData<Op>);

/// Takes the key of a row, ahead of its sample.
pub trait TakesKey<Q: ?Sized> {
    /// Takes the key.
    fn take_key(self, key: &Q);
}

impl<K, Q: KeyInput<K> + ?Sized, State: Hasher> TakesKey<Q> for KeySink<'_, K, State> {
    #[inline(always)]
    fn take_key(self, key: &Q) {
        self.take(key);
    }
}

impl<Q: ?Sized> TakesKey<Q> for () {
    fn take_key(self, _: &Q) {}
}

/// Takes the key and the sample of a row.
pub trait TakesKeyed<'k, Q: ?Sized, S: ?Sized> {
    /// Adds the sample under the key.
    fn take_keyed(self, key: &'k Q, sample: &'k S);
}

impl<K, V, H, Q, S> TakesKeyed<'_, Q, S> for SampleSink<'_, K, V, H>
where
    K: Eq + Hash,
    V: Aggregate<S>,
    H: BuildHasher + Default,
    Q: KeyInput<K> + ?Sized,
    S: ?Sized,
{
    #[inline(always)]
    fn take_keyed(self, key: &Q, sample: &S) {
        self.take(key, sample);
    }
}

impl<'k, F, Op, Q: ?Sized + 'k, S: ?Sized + 'k> TakesKeyed<'k, Q, S> for WholeMap<'_, F, Op>
where
    Op: AddsSample<F, Keyed<'k, Q, S>>,
{
    #[inline(always)]
    fn take_keyed(self, key: &'k Q, sample: &'k S) {
        Op::push(self.0, &Keyed(key, sample));
    }
}

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `push_block` takes a block of rows.
    #[inline(always)]
    pub fn map_field(self) -> MapField<F, Op, 0> {
        MapField(PhantomData)
    }

    /// Gives the map the key of one row.
    #[inline(always)]
    pub fn give_key<Q: ?Sized>(&self, sink: impl TakesKey<Q>, key: &Q) {
        sink.take_key(key);
    }

    /// Gives the map the key and the sample of one row.
    #[inline(always)]
    pub fn give_sample<'k, Q: ?Sized, S: ?Sized>(
        &self,
        sink: impl TakesKeyed<'k, Q, S>,
        key: &'k Q,
        sample: &'k S,
    ) {
        sink.take_keyed(key, sample);
    }
}
