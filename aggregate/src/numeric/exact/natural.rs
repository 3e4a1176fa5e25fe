//! Non-negative integers of any size, with only the operations that `Dyadic` needs.
//!
//! A library would do, but each implements `u64 + &Big` and the like, which breaks the inference of
//! `n + &text.parse()?` in every crate that depends on this one.

use std::cmp::Ordering;

/// Digits in base 2^32, least significant first, with no leading zeros.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Natural(Vec<u32>);

impl Natural {
    pub(super) fn new(mut words: Vec<u32>) -> Self {
        words.truncate(words.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1));
        Self(words)
    }

    pub(super) fn of(number: u128) -> Self {
        Self::new([0, 32, 64, 96].map(|shift| (number >> shift) as u32).into())
    }

    #[cfg(any(feature = "serde", test))]
    pub(super) fn words(&self) -> &[u32] {
        &self.0
    }

    fn word(&self, index: usize) -> u64 {
        self.0.get(index).map_or(0, |&word| word.into())
    }

    pub(super) fn bits(&self) -> i64 {
        self.0.last().map_or(0, |top| 32 * self.0.len() as i64 - i64::from(top.leading_zeros()))
    }

    /// `None` for 0.
    pub(super) fn trailing_zeros(&self) -> Option<i64> {
        let index = self.0.iter().position(|&word| word != 0)?;
        Some(32 * index as i64 + i64::from(self.0[index].trailing_zeros()))
    }

    /// The number times `2^shift`, rounded down. The shift may be negative.
    pub(super) fn shifted(&self, shift: i64) -> Self {
        let (words, bits) = (shift.div_euclid(32), shift.rem_euclid(32));
        let word = |index: i64| usize::try_from(index - words).map_or(0, |index| self.word(index));
        let joined = |index: i64| ((word(index) << 32 | word(index - 1)) >> (32 - bits)) as u32;
        Self::new((0..=self.0.len() as i64 + words).map(joined).collect())
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        let add = |carry: &mut u64, index: usize| {
            *carry = (*carry >> 32) + self.word(index) + other.word(index);
            Some(*carry as u32)
        };
        Self::new((0..=self.0.len().max(other.0.len())).scan(0, add).collect())
    }

    /// Subtracts `other`, which must not be greater than `self`.
    pub(super) fn minus(mut self, other: &Self) -> Self {
        let mut carry = 0_i64;
        for (index, word) in self.0.iter_mut().enumerate() {
            carry = (carry >> 32) + i64::from(*word) - other.word(index) as i64;
            *word = carry as u32;
        }
        Self::new(self.0)
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = vec![0_u32; self.0.len() + other.0.len()];
        for (start, &factor) in self.0.iter().enumerate() {
            let mut carry = 0_u64;
            for (index, word) in product[start..=start + other.0.len()].iter_mut().enumerate() {
                carry = (carry >> 32) + u64::from(*word) + u64::from(factor) * other.word(index);
                *word = carry as u32;
            }
        }
        Self::new(product)
    }

    /// The quotient, which must fit a `u128`, and whether the division was exact.
    pub(super) fn over(mut self, divisor: &Self) -> (u128, bool) {
        let mut quotient = 0_u128;
        for bit in (0..=self.bits() - divisor.bits()).rev() {
            let part = divisor.shifted(bit);
            if self.compare(&part).is_ge() {
                (self, quotient) = (self.minus(&part), quotient | 1 << bit);
            }
        }
        (quotient, self.0.is_empty())
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        self.0.len().cmp(&other.0.len()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::Natural;

    #[test]
    fn it_agrees_with_num_bigint() {
        const WORDS: [u32; 5] = [0, 1, 1 << 31, 0x9e37_79b9, u32::MAX];
        let all: Vec<Natural> = (0..125)
            .map(|n| Natural::new(vec![WORDS[n % 5], WORDS[n / 5 % 5], WORDS[n / 25]]))
            .collect();
        let big = |number: &Natural| BigUint::from_slice(number.words());
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            let (x, y) = (big(a), big(b));
            assert_eq!(
                (big(&a.plus(b)), big(&a.times(b)), a.compare(b)),
                (&x + &y, &x * &y, x.cmp(&y))
            );
            assert_eq!(&a.plus(b).minus(b), a);
            if b.bits() > 0 {
                assert_eq!(
                    a.clone().over(b),
                    ((&x / &y).try_into().unwrap(), (&x % &y).bits() == 0)
                );
            }
            let shift = b.bits();
            assert_eq!(
                (big(&a.shifted(shift)), big(&a.shifted(-shift))),
                (&x << shift, &x >> shift)
            );
        }
    }
}
