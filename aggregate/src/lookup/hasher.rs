//! The default hasher, wrapped so that its algorithm is no part of the API.

use std::fmt;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::{FoldHasher, RandomState};

use super::text::{short_parts, tiny_word};

/// The default hasher of [`Mapped`](crate::Mapped): fast, seeded at random, and not cryptographic.
///
/// Its hashes differ between maps, runs and versions, so never store them.
#[derive(Debug, Clone, Default)]
pub struct FastState(RandomState);

/// The [`Hasher`] that [`FastState`] builds.
#[derive(Clone)]
pub struct FastHasher(FoldHasher<'static>);

impl BuildHasher for FastState {
    type Hasher = FastHasher;

    #[inline(always)]
    fn build_hasher(&self) -> FastHasher {
        FastHasher(self.0.build_hasher())
    }
}

macro_rules! forward {
    ($($method:ident: $type:ty),*) => {$(
        #[inline(always)]
        fn $method(&mut self, value: $type) {
            self.0.$method(value);
        }
    )*};
}

impl Hasher for FastHasher {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        // Keys of mixed lengths would otherwise cost a mispredicted branch each.
        let join = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        let [outer, inner] = match short_parts(bytes) {
            Some([a, b, c, d]) => [join(a, b), join(c, d)],
            None if (1..4).contains(&bytes.len()) => [0, tiny_word(bytes).into()],
            None => [0, digest(self.0.clone(), bytes)],
        };
        // Texts of different lengths may have the same parts, so the length is mixed in. It is added here because a
        // separate `write` of it would not be inlined.
        let outer = outer.wrapping_add(bytes.len() as u64);
        self.0.write_u128(u128::from(outer) << 64 | u128::from(inner));
    }

    forward!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64);
    forward!(write_u128: u128, write_usize: usize);

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

/// Hashes a text that is empty or longer than 16 bytes. It is out of line so that the rest of `write` is small
/// enough to inline.
#[inline(never)]
fn digest(mut state: FoldHasher<'static>, bytes: &[u8]) -> u64 {
    state.write(bytes);
    state.finish()
}

/// The 32 bits of a hash that the index keeps. The lowest bits choose the bucket, and a user's hasher may never
/// vary those, so the result of any hasher but ours is mixed first.
#[inline(always)]
pub(super) fn short_hash<S: Hasher>(state: &S) -> u32 {
    const GOLDEN_RATIO: u128 = 0x9e37_79b9_7f4a_7c15;
    if typeid::of::<S>() == typeid::of::<FastHasher>() {
        return state.finish() as u32;
    }
    let product = u128::from(state.finish()) * GOLDEN_RATIO;
    (product ^ product >> 64) as u32
}

impl fmt::Debug for FastHasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FastHasher").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Fixed(u64);

    impl Hasher for Fixed {
        fn write(&mut self, _: &[u8]) {}

        fn finish(&self) -> u64 {
            self.0
        }
    }

    #[test]
    fn hashes_that_differ_in_few_bits_are_spread_evenly() {
        for step in [1, 1_000_000_000, 1 << 16, 1 << 40] {
            let mut counts = [0; 1024];
            (0..8192).for_each(|n| counts[short_hash(&Fixed(n * step)) as usize % 1024] += 1);
            assert!(counts.iter().all(|&count| count < 32), "{step}");
        }
    }
}
