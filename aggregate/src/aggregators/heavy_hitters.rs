use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::RangeInclusive;

use foldhash::quality::FixedState;

use super::Count;
use super::mapped::Mapped;
use crate::input::Keyed;
use crate::input::Whole;
use crate::lookup::KeyInput;
use crate::numeric::real::add_counts;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup, push_each};

/// The number of samples in a block of `push_repeated`. A key must repeat within a block to be counted.
const COUNTED_AT_ONCE: usize = 2048;

/// The `N` keys that are likely the most frequent, with bounds on each count, in bounded memory.
///
/// It tracks `M` keys, where `M` is `16 * N` and at least 256, and holds up to twice as many.
/// Whatever the order of the samples and however they are split:
///
/// - each true count is within its bounds, which are at most `samples / (M + 1)` apart;
/// - a key that is more than `1 / (N + 1)` of the samples is in the result;
/// - with at most `2 * M` distinct keys, the counts are exact.
///
/// Within those limits the result depends on the split. Where no key stands out, the result may have fewer than `N`
/// keys. The algorithm is the Misra-Gries summary.
///
/// ```
/// # use aggregate::prelude::*;
/// let pages: HeavyHitters<u32, 3> = (0..100_000_u32).map(|n| if n % 4 == 0 { 0 } else { n }).aggregate();
/// let top = &pages.finish()[0];
/// assert!(top.key == 0 && (top.at_least..=top.at_most).contains(&25_000));
/// ```
#[derive(Debug, Clone)]
pub struct HeavyHitters<K, const N: usize> {
    /// Two counts for each key. The first is the number of its samples counted since it last entered the map, which is
    /// its lower bound. The second is its excess: its upper bound is `floor` plus the excess.
    counters: Mapped<K, (Count, Count)>,
    /// An upper bound on the count of any key that is not in `counters`.
    floor: u64,
}

/// A key of [`HeavyHitters`], and the bounds on its count.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct HeavyHitter<K> {
    /// The key.
    pub key: K,
    /// The key occurred at least this many times.
    pub at_least: u64,
    /// The key occurred at most this many times.
    pub at_most: u64,
}

impl<K: Eq + Hash, const N: usize> HeavyHitters<K, N> {
    const FOLLOWED: usize = if N > 16 { N.saturating_mul(16) } else { 256 };
    const HELD: usize = Self::FOLLOWED.saturating_mul(2);

    /// The lower and upper bounds on how often `key` occurred. It need not be a key of the result.
    pub fn bounds<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> RangeInclusive<u64>
    where
        K: Borrow<Q>,
    {
        let (seen, excess) = self.counters.get(key).copied().unwrap_or_default();
        seen.0..=add_counts(self.floor, excess.0)
    }

    #[inline]
    fn keep_small(&mut self) {
        if self.counters.len() > Self::HELD {
            self.drop_rare_keys();
        }
    }

    /// Pushes a block, but skips the keys that occur only once in it, and raises every upper bound by 1 to cover them.
    /// The error bound allows that only if more than `FOLLOWED` keys are skipped. Otherwise this changes nothing and
    /// returns `false`.
    fn push_repeated<S: KeyInput<K>>(&mut self, block: &[S]) -> bool {
        const WORDS: usize = 16 * COUNTED_AT_ONCE / 64;
        let (mut seen, mut repeated) = ([0_u64; WORDS], [0_u64; WORDS]);
        let (mut places, hasher) = ([0_u16; COUNTED_AT_ONCE], FixedState::with_seed(self.floor));
        let bit = |place: u16| (usize::from(place / 64) % WORDS, 1_u64 << (place % 64));
        // Each key sets one bit of `seen`, and a second hit sets that bit of `repeated`. A collision only makes a
        // single key look repeated, so that it is counted. No key that does repeat is ever skipped.
        for (place, sample) in places.iter_mut().zip(block) {
            let mut state = hasher.build_hasher();
            sample.hash_key(&mut state);
            *place = state.finish() as u16;
            let (word, bit) = bit(*place);
            repeated[word] |= seen[word] & bit;
            seen[word] |= bit;
        }
        let singles =
            seen.iter().zip(&repeated).map(|(seen, repeated)| (seen ^ repeated).count_ones());
        if singles.sum::<u32>() as usize <= Self::FOLLOWED {
            return false;
        }
        self.floor = add_counts(self.floor, 1);
        for ((word, bit), sample) in places.into_iter().map(bit).zip(block) {
            if repeated[word] & bit != 0 {
                self.counters.push(&Keyed(sample, &()));
                self.keep_small();
            }
        }
        true
    }

    /// Moves the same amount from every key's excess to `floor`, and drops the keys that have no excess left.
    ///
    /// More than `FOLLOWED` keys give up the full amount, which keeps `floor` at most `samples / (FOLLOWED + 1)`.
    #[cold]
    fn drop_rare_keys(&mut self) {
        let mut excesses: Vec<u64> = self.counters.values().map(|(_, excess)| excess.0).collect();
        let taken = *excesses.select_nth_unstable_by(Self::FOLLOWED, |a, b| b.cmp(a)).1;
        self.floor = add_counts(self.floor, taken);
        self.counters.retain(|_, (_, excess)| {
            excess.0 = excess.0.saturating_sub(taken);
            excess.0 > 0
        });
    }
}

impl<K: Eq + Hash, const N: usize> Semigroup for HeavyHitters<K, N> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.counters.combine_assign(later.counters);
        self.floor = add_counts(self.floor, later.floor);
        self.keep_small();
    }
}

impl<K: Eq + Hash, const N: usize> Monoid for HeavyHitters<K, N> {
    fn empty() -> Self {
        Self { counters: Mapped::new(), floor: 0 }
    }
}

impl<K: Eq + Hash, const N: usize, S: KeyInput<K, Role = Whole>> Aggregate<S>
    for HeavyHitters<K, N>
{
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self { counters: Mapped::from_sample(&Keyed(sample, &())), floor: 0 }
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.counters.push(&Keyed(sample, &()));
        self.keep_small();
    }

    fn push_slice(&mut self, samples: &[S]) {
        for block in samples.chunks(COUNTED_AT_ONCE) {
            // While `floor` is 0 the counts are exact, and skipping keys would break that promise for inputs with few
            // distinct keys. A short block cannot hold enough single keys to skip.
            if self.floor == 0 || block.len() <= Self::FOLLOWED || !self.push_repeated(block) {
                push_each(self, block);
            }
        }
    }
}

/// The keys are sorted by their upper bounds, greatest first, and ties by key.
impl<K: Ord, const N: usize> Finish for HeavyHitters<K, N> {
    type Output = Vec<HeavyHitter<K>>;

    fn finish(self) -> Self::Output {
        let bounded = |(key, (seen, excess)): (K, (Count, Count))| HeavyHitter {
            key,
            at_least: seen.0,
            at_most: add_counts(self.floor, excess.0),
        };
        let mut keys: Self::Output = self.counters.into_iter().map(bounded).collect();
        keys.sort_unstable_by(|a, b| b.at_most.cmp(&a.at_most).then_with(|| a.key.cmp(&b.key)));
        keys.truncate(N);
        keys
    }
}

impl<K: Eq + Hash, const N: usize> PartialEq for HeavyHitters<K, N> {
    fn eq(&self, other: &Self) -> bool {
        self.floor == other.floor && self.counters == other.counters
    }
}

impl<K: Eq + Hash, const N: usize> Eq for HeavyHitters<K, N> {}

monoid_ops!([K, const N: usize] HeavyHitters<K, N>);

#[cfg(feature = "serde")]
mod stored {
    use std::hash::Hash;

    use serde::{Deserialize, Serialize};

    use super::{Count, HeavyHitters, Mapped, Monoid};
    use crate::stored_form::{require, stored_as, total};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form<C> {
        counters: C,
        floor: u64,
    }

    stored_as! {
        HeavyHitters<K, N>,
        holds: K,
        parameters: format!(" {N}"),
        placeholder: Self::empty,
        write: [K: Serialize, const N: usize] |own| Form { counters: &own.counters, floor: own.floor },
        read: [K: Deserialize<'de> + Eq + Hash, const N: usize] |Form { counters, floor }: Form<Mapped<K, (Count, Count)>>| {
            require(counters.len() <= Self::HELD, "it has too many keys")?;
            for &(Count(seen), Count(excess)) in counters.values() {
                let at_most = total([floor, excess])?;
                require(
                    excess > 0 && (excess..=at_most).contains(&seen),
                    "a key's bounds disagree",
                )?;
            }
            Ok(Self { counters, floor })
        },
    }
}
