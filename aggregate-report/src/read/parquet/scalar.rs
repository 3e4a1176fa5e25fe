//! Typed values, which are counted as they are.
//!
//! A saved report holds each distinct value as the text that a CSV file would have for it, so that reports of any
//! formats merge. Here a value is given that text once, and not once for each row.

use std::fmt::Write;

use aggregate::prelude::*;
use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};

use crate::aggregates::unpack;
use crate::limits::MAX_EXACT_KEYS;

/// The number of values that are buffered, so that their keys are looked up together.
const BLOCK_LEN: usize = 512;

/// A typed value, held in whole machine words. An enum would be written in parts and then copied whole, which stalls
/// the processor.
#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub(super) kind: ScalarKind,
    pub(super) words: Words,
}

type Words = (u64, u64);

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(super) enum ScalarKind {
    Integer,
    Double,
    Single,
    Bool,
    Date,
    Time,
    Local,
    /// A timestamp in UTC.
    Instant,
    Duration,
    /// A short string, packed as in `PackedCell`.
    Short,
}

impl Scalar {
    #[inline(always)]
    pub(super) fn of_bits(kind: ScalarKind, bits: u64) -> Self {
        Self { kind, words: (bits, 0) }
    }

    /// Packs a timestamp. A date or a time of day is packed as a timestamp too, and `kind` says which part counts.
    #[inline(always)]
    pub(super) fn of_datetime(kind: ScalarKind, at: DateTime) -> Self {
        let fields = [at.month(), at.day(), at.hour(), at.minute(), at.second()];
        let bits = fields.iter().fold(at.year() as u64, |bits, &field| bits << 8 | field as u64);
        Self { kind, words: (bits, at.subsec_nanosecond() as u64) }
    }

    #[inline(always)]
    pub(super) fn of_duration(duration: SignedDuration) -> Self {
        Self {
            kind: ScalarKind::Duration,
            words: (duration.as_secs() as u64, duration.subsec_nanos() as u64),
        }
    }

    /// Replaces the contents of `text` with the value as text.
    pub(super) fn spell(self, text: &mut String) {
        let (bits, nanos) = (self.words.0, self.words.1 as i32);
        let at = || {
            let [.., month, day, hour, minute, second] = bits.to_be_bytes().map(u8::cast_signed);
            datetime((bits >> 40) as i16, month, day, hour, minute, second, nanos)
        };
        text.clear();
        let written = match self.kind {
            ScalarKind::Integer => text.write_str(itoa::Buffer::new().format(bits as i64)),
            ScalarKind::Double => match f64::from_bits(bits) {
                // In this range zmij spells a float as `Debug` does, and several times as fast.
                float if (1e-4..1e16).contains(&float.abs()) => {
                    text.write_str(zmij::Buffer::new().format_finite(float))
                }
                float => write!(text, "{float:?}"),
            },
            ScalarKind::Single => write!(text, "{:?}", f32::from_bits(bits as u32)),
            ScalarKind::Bool => write!(text, "{}", bits != 0),
            ScalarKind::Date => write!(text, "{}", at().date()),
            ScalarKind::Time => write!(text, "{}", at().time()),
            ScalarKind::Local => write!(text, "{}", at()),
            ScalarKind::Instant => write!(text, "{}Z", at()),
            ScalarKind::Duration => {
                write!(text, "{:?}", SignedDuration::new(bits as i64, nanos).as_secs_f64())
            }
            ScalarKind::Short => return unpack(self.words, text),
        };
        written.expect("a `String` takes any text");
    }
}

/// How often each value of one kind occurs in a column.
pub(super) struct ScalarCounts {
    pub(super) kind: ScalarKind,
    /// The values whose second word is 0. With a single integer as key, `Mapped` can find close values without hashing.
    narrow: Tallied<i64>,
    wide: Tallied<Words>,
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

    /// Counts the buffered values, and returns whether counting still pays: either there are few distinct values, or
    /// they repeat and there are at most `most_keys`.
    #[inline(never)]
    fn count_waiting(&mut self, most_keys: usize) -> bool {
        self.counts.push_slice(&self.waiting);
        self.counted += self.waiting.len();
        self.waiting.clear();
        let keys = self.counts.len();
        keys <= MAX_EXACT_KEYS || keys <= most_keys && self.counted - keys > keys / 64
    }

    fn into_counts(mut self) -> Mapped<K, Count> {
        self.count_waiting(0);
        self.counts
    }
}

impl ScalarCounts {
    pub(super) fn new(kind: ScalarKind) -> Self {
        Self { kind, narrow: Tallied::default(), wide: Tallied::default() }
    }

    /// Counts a value, and returns whether counting still pays. A column whose values repeat may have up to `most_keys`
    /// distinct ones.
    #[inline(always)]
    pub(super) fn add(&mut self, words: Words, most_keys: usize) -> bool {
        match words {
            (bits, 0) => self.narrow.add(bits as i64, most_keys),
            _ => self.wide.add(words, most_keys),
        }
    }

    /// The text of each value, with its count.
    pub(super) fn into_cells(self) -> Vec<(String, u64)> {
        let narrow =
            self.narrow.into_counts().into_iter().map(|(bits, count)| ((bits as u64, 0), count));
        let spelt = |(words, count): (Words, Count)| {
            let mut text = String::new();
            Scalar { kind: self.kind, words }.spell(&mut text);
            (text, count.0)
        };
        narrow.chain(self.wide.into_counts()).map(spelt).collect()
    }
}
