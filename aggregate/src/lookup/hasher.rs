//! The default hasher, wrapped so that its algorithm is no part of the API.

use std::fmt;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::{FoldHasher, RandomState};

use super::text::short_parts;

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
            None => [0, digest(self.0.clone(), bytes)],
        };
        self.0.write_u128(u128::from(outer) << 64 | u128::from(inner));
        self.0.write_u8(bytes.len() as u8);
    }

    forward!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64);
    forward!(write_u128: u128, write_usize: usize);

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

/// Kept apart, so that what is left of hashing a text is inlined, and is the same for every length.
#[inline(never)]
fn digest(mut state: FoldHasher<'static>, bytes: &[u8]) -> u64 {
    state.write(bytes);
    state.finish()
}

impl fmt::Debug for FastHasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FastHasher").finish_non_exhaustive()
    }
}
