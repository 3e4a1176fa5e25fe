//! `Quantiles` through serde, as plain bucket counts that do not depend on the serialized image of `datasketches`.
//!
//! Bucket `k` holds the magnitudes in `(GROWTH^(k - 1), GROWTH^k]`. A sketch is rebuilt by inserting the middle of each
//! bucket, with its count as the weight.

use serde::{Deserialize, Serialize};

use super::{GROWTH, Quantiles};
use crate::aggregators::outside::Outside;
use crate::stored_form::{require, stored_as, total};
use crate::traits::Monoid;

type Buckets = Vec<(i32, u64)>;

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Form {
    min: f64,
    max: f64,
    negative: Buckets,
    zeros: u64,
    positive: Buckets,
    outside: Outside,
}

impl Quantiles {
    fn form(&self) -> Form {
        let sketch = &self.settled().sketch;
        let [negative, positive] = buckets(&sketch.serialize());
        Form {
            min: sketch.min_value().unwrap_or(f64::INFINITY),
            max: sketch.max_value().unwrap_or(f64::NEG_INFINITY),
            negative,
            zeros: sketch.zero_weight(),
            positive,
            outside: self.outside,
        }
    }

    fn from_form(form: Form) -> Result<Self, &'static str> {
        let middle = |key: i32| {
            ((f64::from(key) - 1.0) * GROWTH.log2() + ((1.0 + GROWTH) / 2.0).log2()).exp2()
        };
        let mut rising: Vec<(f64, u64)> =
            form.negative.iter().rev().map(|&(key, count)| (-middle(key), count)).collect();
        rising.extend((form.zeros > 0).then_some((0.0, form.zeros)));
        rising.extend(form.positive.iter().map(|&(key, count)| (middle(key), count)));
        total(rising.iter().map(|bucket| bucket.1).chain(form.outside.counts()))?;

        let mut rebuilt = Self { outside: form.outside, ..Self::empty() };
        // The minimum and maximum must come back exactly, so each is inserted in place of one sample of its bucket.
        for (extreme, end) in [(form.min, 0), (form.max, rising.len().saturating_sub(1))] {
            if let Some((_, count @ 1..)) = rising.get_mut(end) {
                *count -= 1;
                rebuilt.sketch.update(extreme);
            }
        }
        for (value, count) in rising {
            // The middle of an outermost bucket may lie beyond the extreme, and would then replace it.
            rebuilt.sketch.update_with_weight(value.max(form.min).min(form.max), count);
        }
        require(
            rebuilt.form() == form,
            "its buckets do not rise from its least to its greatest value",
        )?;
        Ok(rebuilt)
    }
}

stored_as!(Quantiles, Form, Quantiles::empty);

/// Reads the negative and the positive buckets from the sketch's serialized image, the only place where `datasketches`
/// exposes them. The image may change with that crate's version, which is therefore pinned.
fn buckets(image: &[u8]) -> [Buckets; 2] {
    const FLAGS_BYTE: usize = 3;
    const HEADER_LEN: usize = 32;
    let flag = |bit: usize| image[FLAGS_BYTE] >> bit & 1 == 1;
    let mut bytes = image.iter().skip(HEADER_LEN);
    // Reads a varint: seven bits a byte, least significant first, except that a ninth byte holds eight.
    let mut number = || {
        let mut value = 0_u64;
        for (place, &byte) in bytes.by_ref().take(9).enumerate() {
            value |= u64::from(if place < 8 { byte & 0x7f } else { byte }) << (7 * place);
            if byte < 0x80 {
                break;
            }
        }
        value
    };
    if flag(1) {
        let _zeros = number();
    }
    [0, 1].map(|side| {
        let (len, all_single) = (if flag(3 + side) { number() } else { 0 }, flag(5 + side));
        let mut previous: Option<i32> = None;
        let read = |_| {
            let code = number() as i32;
            // The first key is zigzag-encoded. Each later one is stored as the number of keys skipped since the last.
            let key = previous.map_or((code >> 1) ^ -(code & 1), |previous| previous + code + 1);
            previous = Some(key);
            (key, if all_single { 1 } else { number() + 1 })
        };
        (0..len).map(read).collect()
    })
}
