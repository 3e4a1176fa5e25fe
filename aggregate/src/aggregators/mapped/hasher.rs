//! The default hasher, wrapped so that its algorithm is no part of the API.

use std::fmt;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::{FoldHasher, RandomState};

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
    forward!(write: &[u8], write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64);
    forward!(write_u128: u128, write_usize: usize);

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

impl fmt::Debug for FastHasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FastHasher").finish_non_exhaustive()
    }
}
