//! Typed values, which are counted as they are.
//!
//! A saved report holds each distinct value as the text that a CSV file would have for it, so that reports of any
//! formats merge. Here a value is given that text once, and not once for each row.

use std::fmt::Write;

use aggregate::prelude::*;
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use crate::aggregates::unpack;
use crate::limits::MAX_EXACT_KEYS;

/// So many values wait, to be looked up together.
const BLOCK_LEN: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scalar {
    Bool(bool),
    Integer(i64),
    /// The bits of a float.
    Single(u32),
    Double(u64),
    Date(Date),
    Time(Time),
    Local(DateTime),
    /// In UTC.
    Instant(DateTime),
    Duration(SignedDuration),
    /// A text, as a `PackedCell` has it.
    Short((u64, u64)),
}

impl Scalar {
    /// Replaces `text` by the value's.
    pub(super) fn spell(self, text: &mut String) {
        text.clear();
        let written = match self {
            Self::Bool(truth) => write!(text, "{truth}"),
            Self::Integer(integer) => text.write_str(itoa::Buffer::new().format(integer)),
            Self::Single(bits) => write!(text, "{:?}", f32::from_bits(bits)),
            Self::Double(bits) => write!(text, "{:?}", f64::from_bits(bits)),
            Self::Date(date) => write!(text, "{date}"),
            Self::Time(time) => write!(text, "{time}"),
            Self::Local(local) => write!(text, "{local}"),
            Self::Instant(utc) => write!(text, "{utc}Z"),
            Self::Duration(duration) => write!(text, "{:?}", duration.as_secs_f64()),
            Self::Short(packed) => {
                unpack(packed, text);
                Ok(())
            }
        };
        written.expect("a `String` takes any text");
    }
}

/// How often each value of one column occurs.
#[derive(Default)]
pub(super) struct ScalarCounts {
    /// The two commonest kinds have quicker keys than an enum.
    integers: Tallied<i64>,
    texts: Tallied<(u64, u64)>,
    others: Tallied<Scalar>,
}

struct Tallied<K> {
    waiting: Vec<(K, ())>,
    counts: Mapped<K, Count>,
    counted: usize,
}

impl<K> Default for Tallied<K> {
    fn default() -> Self {
        Self { waiting: Vec::new(), counts: Mapped::default(), counted: 0 }
    }
}

impl<K: Copy> Tallied<K>
where
    Mapped<K, Count>: Aggregate<(K, ())>,
{
    #[inline(always)]
    fn add(&mut self, key: K, most_keys: usize) -> bool {
        self.waiting.push((key, ()));
        self.waiting.len() < BLOCK_LEN || self.count_waiting(most_keys)
    }

    /// Says whether counting still pays: there are few values, or they come again.
    #[inline(never)]
    fn count_waiting(&mut self, most_keys: usize) -> bool {
        self.counts.push_slice(&self.waiting);
        self.counted += self.waiting.len();
        self.waiting.clear();
        let keys = self.counts.len();
        keys <= MAX_EXACT_KEYS || keys <= most_keys && self.counted - keys > keys / 64
    }

    fn into_counts(mut self, scalar: fn(K) -> Scalar) -> impl Iterator<Item = (Scalar, u64)> {
        self.count_waiting(0);
        self.counts.into_iter().map(move |(key, count)| (scalar(key), count.0))
    }
}

impl ScalarCounts {
    /// Says whether it is worth going on. Values that come again may run up to `most_keys`.
    #[inline(always)]
    pub(super) fn add(&mut self, value: Scalar, most_keys: usize) -> bool {
        match value {
            Scalar::Integer(integer) => self.integers.add(integer, most_keys),
            Scalar::Short(packed) => self.texts.add(packed, most_keys),
            other => self.others.add(other, most_keys),
        }
    }

    /// The text of each value, with its count.
    pub(super) fn into_cells(self) -> Vec<(String, u64)> {
        let (integers, texts) =
            (self.integers.into_counts(Scalar::Integer), self.texts.into_counts(Scalar::Short));
        let spelt = |(value, count): (Scalar, u64)| {
            let mut text = String::new();
            value.spell(&mut text);
            (text, count)
        };
        integers.chain(texts).chain(self.others.into_counts(|other| other)).map(spelt).collect()
    }
}
