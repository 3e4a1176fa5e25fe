//! Which worker owns a key.
//!
//! The owner follows from the key's `Hash`, and not from its serialised bytes, since only `Hash` is sure to agree
//! for equal keys: `3.5` and `3.50` are the same `Decimal`, but serialise differently.

use std::hash::{Hash, Hasher};

use twox_hash::XxHash64;

use super::share::Share;
use crate::aggregators::Mapped;

pub(super) fn owner(key: &impl Hash, workers: usize) -> usize {
    let mut hasher = PortableHasher(XxHash64::with_seed(0));
    key.hash(&mut hasher);
    (hasher.finish() % workers as u64) as usize
}

/// Panics unless the worker owns every key. `Hash` may differ between compilers or kinds of machine, which would
/// silently split a group between two workers. At least one of those would find a key that it does not own.
pub(super) fn assert_owned<K: Hash, A>(groups: &Mapped<K, A>, worker: Share) {
    assert!(
        groups.keys().all(|key| owner(key, worker.count) == worker.index),
        "a key hashes differently on the worker that sent it; every process must run the same build, \
         and a key's `Hash` may read only what is serialised"
    );
}

/// Hashes integers as little-endian and `usize` as 64 bits, so that different machines agree.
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
