//! Looks up the keys of a block before its samples are pushed. The derive does this for a `by` that
//! is cheap enough to evaluate twice.

use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;

use super::adapt::Field;
use super::rows::Row;
use crate::aggregators::Mapped;
use crate::lookup::KeyInput;
use crate::lookup::guesses::Guesses;
use crate::lookup::key_sink::KeySink;
use crate::traits::Aggregate;

/// One rung of the ladder that guesses positions in a field of type `F`.
#[derive(Debug)]
pub struct Guesser<F, const RUNG: u8>(PhantomData<Field<F>>);

/// The ladder whose `guess` fills in [`Guesses`].
#[inline(always)]
pub fn guesser<F>(_: &F) -> Guesser<F, 0> {
    Guesser(PhantomData)
}

impl<K: Eq + Hash, V, H: BuildHasher + Default> Guesser<Mapped<K, V, H>, 0> {
    /// Looks up the key that `key_of` gives for each row.
    #[inline(always)]
    pub fn guess<S: ?Sized, R: Row<S>>(
        &self,
        map: &mut Mapped<K, V, H>,
        guesses: &mut Guesses,
        block: &[R],
        key_of: impl Fn(&S, KeySink<'_, K, H::Hasher>),
    ) {
        map.guess(
            block,
            guesses,
            #[inline(always)]
            |row, sink| key_of(R::get(row), sink),
        );
    }
}

impl<F> Guesser<F, 1> {
    /// The field is no map. The closure reports that, as the other uses of its `by` do.
    pub fn guess<S: ?Sized, R>(&self, _: &mut F, _: &mut Guesses, _: &[R], _: impl Fn(&S, ())) {}
}

next_rung!([F] Guesser<F>: 0);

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

    /// Pushes the sample of the row at `index` in its block.
    #[inline(always)]
    pub fn push_guessed<K, V, H, Q, S>(
        &self,
        map: &mut Mapped<K, V, H>,
        guesses: &Guesses,
        index: usize,
        key: &Q,
        sample: &S,
    ) where
        K: Eq + Hash,
        V: Aggregate<S>,
        H: BuildHasher + Default,
        Q: KeyInput<K> + ?Sized,
        S: ?Sized,
    {
        map.push_guessed(guesses, index, key, sample);
    }
}
