use crate::numeric::real::add_counts;

/// The counts of the samples that fall in no bucket of a histogram or a quantile sketch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Outside {
    pub(super) below: u64,
    pub(super) above: u64,
    pub(super) nan: u64,
}

impl Outside {
    /// Counts a value that is in no bucket. `inside` is any value in the range.
    #[inline]
    pub(super) fn count(&mut self, value: f64, inside: f64) {
        let count = match value.partial_cmp(&inside) {
            None => &mut self.nan,
            Some(std::cmp::Ordering::Less) => &mut self.below,
            Some(_) => &mut self.above,
        };
        *count = add_counts(*count, 1);
    }

    pub(super) fn counts(self) -> [u64; 3] {
        [self.below, self.above, self.nan]
    }

    pub(super) fn merge(&mut self, later: Self) {
        self.below = add_counts(self.below, later.below);
        self.above = add_counts(self.above, later.above);
        self.nan = add_counts(self.nan, later.nan);
    }
}
