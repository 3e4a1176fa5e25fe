//! Four statistics in one struct, each tested alone.
//!
//!     cargo run --example stats
//!     cargo test --example stats

use aggregate::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct MonthYear {
    year: u16,
    month: u8,
}

struct Sample {
    date: MonthYear,
    value: i64,
}

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Sample)]
struct Stats {
    #[aggregate(by = sample.date, of = sample.value)]
    totals: Mapped<MonthYear, Sum>,
    #[aggregate(of = sample.date)]
    earliest: Nullable<Min<MonthYear>>,
    #[aggregate(of = sample.value)]
    largest: Max<i64>,
    #[aggregate(when = (100..=200).contains(&sample.value))]
    in_range: Count,
}

const DECEMBER: MonthYear = MonthYear { year: 2025, month: 12 };
const JANUARY: MonthYear = MonthYear { year: 2026, month: 1 };

fn stats(samples: &[(MonthYear, i64)]) -> Stats {
    samples.iter().map(|&(date, value)| Sample { date, value }).aggregate()
}

fn main() {
    let yesterday = stats(&[(DECEMBER, 150), (DECEMBER, 20)]);
    let today = stats(&[(JANUARY, 300)]);
    println!("{:#?}", yesterday.combine(today));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_are_kept_by_month() {
        let totals = stats(&[(JANUARY, 1), (DECEMBER, 2), (JANUARY, 4)]).totals;
        assert_eq!(totals, Mapped::from([(DECEMBER, Sum(2)), (JANUARY, Sum(5))]));
    }

    #[test]
    fn earliest_compares_years_first() {
        assert_eq!(stats(&[(JANUARY, 0), (DECEMBER, 0)]).earliest.finish(), Some(DECEMBER));
        assert_eq!(stats(&[]).earliest.finish(), None);
    }

    #[test]
    fn largest_may_be_negative() {
        assert_eq!(stats(&[(JANUARY, -7), (JANUARY, -3)]).largest, Max(-3));
    }

    #[test]
    fn in_range_includes_both_ends() {
        let counted = [99, 100, 200, 201].map(|value| stats(&[(JANUARY, value)]).in_range.0);
        assert_eq!(counted, [0, 1, 1, 0]);
    }

    #[test]
    fn parts_merge_into_the_whole() {
        let (a, b) = ((JANUARY, 150), (DECEMBER, 7));
        assert_eq!(stats(&[a]).combine(stats(&[b])), stats(&[a, b]));
    }
}
