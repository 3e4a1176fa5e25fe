//! Which worker owns a key.
//!
//! It follows from the key's `Hash`, which alone is sure to be the same for equal keys: `3.5` and
//! `3.50` are one `Decimal`, and serialise differently.

use std::hash::{Hash, Hasher};

use twox_hash::XxHash64;

use super::share::Share;
use crate::aggregators::Mapped;

pub(super) fn owner(key: &impl Hash, workers: usize) -> usize {
    let mut hasher = PortableHasher(XxHash64::with_seed(0));
    key.hash(&mut hasher);
    (hasher.finish() % workers as u64) as usize
}

/// `Hash` may still differ between compilers or kinds of machine. A group would then be split
/// between two workers, of which at least one does not see the key as its own.
pub(super) fn assert_owned<K: Hash, A>(groups: &Mapped<K, A>, worker: Share) {
    assert!(
        groups.keys().all(|key| owner(key, worker.count) == worker.index),
        "a key hashes differently on the worker that sent it; every process must run the same build, \
         and a key's `Hash` may read only what is serialised"
    );
}

/// Takes integers in one byte order, and lengths in one width.
struct PortableHasher(XxHash64);

macro_rules! little_endian {
    ($($method:ident: $type:ty => $written:ty),*) => {$(
        fn $method(&mut self, number: $type) {
            self.write(&(number as $written).to_le_bytes());
        }
    )*};
}

impl Hasher for PortableHasher {
    // The other signed integers are written as their unsigned twins.
    little_endian! {
        write_u16: u16 => u16, write_u32: u32 => u32, write_u64: u64 => u64, write_u128: u128 => u128,
        write_usize: usize => u64, write_isize: isize => i64
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish()
    }
}
