//! The buckets of a chart: round numbers or dates, the same for a column in every group.
//!
//! The `histogram` of a report has powers of two for edges, since only those can be counted exactly before the
//! range is known. A chart counts the cells again on its round edges. If the cells were not kept, it estimates its
//! counts from that histogram.

use std::sync::Arc;

use aggregate::HistogramSummary;
use jiff::civil::{Date, date};

use super::Value;
use super::scale::{Scale, instant};
use crate::ColumnType;
use crate::cell::NANOS_PER_DAY;

const MOST_BUCKETS: i64 = 20;
const DAY: i64 = 86_400;

const NUMBER_STEPS: [i64; 10] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];

/// The round bucket widths below a day, in seconds.
const CLOCK_STEPS: [i64; 15] =
    [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600];
const DAY_STEPS: [i64; 4] = [DAY, 2 * DAY, 7 * DAY, 14 * DAY];
#[rustfmt::skip]
const ROUND_SECONDS: [i64; 22] = [
    1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, DAY, 2 * DAY, 7 * DAY, 14 * DAY, 28 * DAY, 84 * DAY,
];
const MONTH_STEPS: [i64; 13] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 12_000];

/// The first Monday of 1970, in seconds. Edges are counted from it, so that weekly buckets start on a Monday.
const MONDAY: i64 = 4 * DAY;

#[derive(Debug)]
pub(crate) struct Axis {
    edges: Vec<f64>,
    /// Each edge as a whole number of the axis's unit. Ticks go on the edges that are multiples of a `round_steps`
    /// entry.
    units: Vec<i64>,
    round_steps: &'static [i64],
    /// The label of each edge.
    pub(crate) labels: Vec<Value>,
    /// Whether each bucket holds a single whole number, day or month, and so has one label instead of a range.
    pub(crate) is_discrete: bool,
}

/// The bucket counts on an axis. A chart is not one of a report's figures, so all charts compare equal.
#[derive(Debug, Clone, Default)]
pub(crate) struct Chart {
    pub(crate) axis: Option<Arc<Axis>>,
    pub(crate) counts: Vec<u64>,
    pub(crate) is_estimate: bool,
}

impl PartialEq for Chart {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The multiples of `step` that cover `low..=high`, unless they make more than `MOST_BUCKETS` buckets. If `high` is
/// itself a multiple, it starts a bucket of its own on a discrete axis, and otherwise ends the last bucket.
fn multiples(
    low: i64,
    high: i64,
    step: i64,
    is_discrete: bool,
) -> Option<impl Iterator<Item = i64>> {
    let (first, last) =
        (low.div_euclid(step), (high - i64::from(!is_discrete)).div_euclid(step) + 1);
    (last - first <= MOST_BUCKETS).then(|| (first..=last).map(move |index| index * step))
}

impl Axis {
    /// An axis for finite values from `low` to `high`. Returns `None` if the two are too close to tell apart.
    pub(super) fn new(scale: &Scale, low: f64, high: f64) -> Option<Self> {
        (low < high).then_some(())?;
        match scale.column_type {
            ColumnType::Integer | ColumnType::Float | ColumnType::Duration => {
                Self::of_numbers(scale, low, high)
            }
            ColumnType::Month => Self::of_months(scale, low, high),
            _ => Self::of_seconds(scale, low, high).or_else(|| Self::of_months(scale, low, high)),
        }
    }

    fn of(
        units: impl Iterator<Item = i64>,
        edge: impl Fn(i64) -> (f64, Value),
        round_steps: &'static [i64],
        is_discrete: bool,
    ) -> Self {
        let units: Vec<i64> = units.collect();
        let (edges, labels) = units.iter().copied().map(edge).unzip();
        Self { edges, units, round_steps, labels, is_discrete }
    }

    fn of_numbers(scale: &Scale, low: f64, high: f64) -> Option<Self> {
        let is_whole = scale.column_type == ColumnType::Integer;
        // The axis's unit is 10^power, chosen so that the range spans 200 to 2,000 units, but at least 1 for
        // integers. The ends are halved first, because `high - low` could overflow.
        let power = ((high / 2.0 - low / 2.0).log10().floor().max(-300.0) as i32 - 2)
            .max(if is_whole { 0 } else { i32::MIN });
        // Parsing gives the float nearest to the decimal, which multiplying by a power of ten would not.
        let real = |digits: i64| format!("{digits}e{power}").parse().unwrap_or(f64::NAN);
        let [first, last] = [low, high].map(|end| (end / real(1)).round());
        // With more digits than this, a float may not tell neighbouring edges apart.
        (first.abs().max(last.abs()) < 1e15).then_some(())?;
        // Rounding may have moved an end inwards. It is moved out again, so that the axis covers every value.
        let first = first as i64 - i64::from(real(first as i64) > low);
        let last = last as i64 + i64::from(real(last as i64) < high);
        NUMBER_STEPS.into_iter().find_map(|step| {
            let is_discrete = is_whole && power == 0 && step == 1;
            let edge = |digits: i64| {
                let exact =
                    is_whole.then(|| i128::from(digits).saturating_mul(10_i128.pow(power as u32)));
                let real = real(digits).clamp(f64::MIN, f64::MAX);
                (real, scale.value(exact, real))
            };
            Some(Self::of(
                multiples(first, last, step, is_discrete)?,
                edge,
                &NUMBER_STEPS,
                is_discrete,
            ))
        })
    }

    fn of_seconds(scale: &Scale, low: f64, high: f64) -> Option<Self> {
        let is_date = scale.column_type == ColumnType::Date;
        // Rounding to milliseconds keeps the error of a float in days from moving an end by a whole second.
        let seconds = |days: f64| (days * DAY as f64 * 1e3).round() / 1e3;
        let (low, high) = (seconds(low).floor() as i64, seconds(high).ceil() as i64);
        let steps = CLOCK_STEPS.into_iter().filter(|_| !is_date).chain(DAY_STEPS);
        steps.filter(|_| low < high).find_map(|step| {
            let days = Scale { column_type: ColumnType::Date, is_utc: false };
            let (scale, is_discrete) =
                (if step >= DAY { &days } else { scale }, is_date && step == DAY);
            let edge = |since_monday: i64| {
                let nanos = i128::from(since_monday + MONDAY) * 1_000_000_000;
                let real = nanos as f64 / NANOS_PER_DAY as f64;
                (real, scale.value(Some(nanos), real))
            };
            Some(Self::of(
                multiples(low - MONDAY, high - MONDAY, step, is_discrete)?,
                edge,
                &ROUND_SECONDS,
                is_discrete,
            ))
        })
    }

    fn of_months(scale: &Scale, low: f64, high: f64) -> Option<Self> {
        let month = |days: f64| {
            let day = instant(None, days.floor(), 1.0);
            i64::from(day.year()) * 12 + i64::from(day.month()) - 1
        };
        let is_month = scale.column_type == ColumnType::Month;
        let labels = Scale {
            column_type: if is_month { ColumnType::Month } else { ColumnType::Date },
            is_utc: false,
        };
        let edge = |month: i64| {
            let day = Date::new(month.div_euclid(12) as i16, month.rem_euclid(12) as i8 + 1, 1)
                .unwrap_or(Date::MAX);
            let days = (day.duration_since(date(1970, 1, 1)).as_secs() / DAY) as f64;
            (days, labels.value(None, days))
        };
        let of_step = |step: i64| {
            Some(Self::of(
                // `high` lies inside its month, so that month needs a bucket, as on a discrete axis.
                multiples(month(low), month(high), step, true)?,
                edge,
                &MONTH_STEPS,
                is_month && step == 1,
            ))
        };
        MONTH_STEPS.into_iter().find_map(of_step)
    }

    /// The labels at the two ends of the buckets `first..=last`.
    pub(crate) fn ends(&self, first: usize, last: usize) -> [&Value; 2] {
        [&self.labels[first], &self.labels[last + usize::from(!self.is_discrete)]]
    }

    /// The possible sets of ticks, from the finest to the coarsest. Each lists the inner edges that are multiples
    /// of one round step.
    pub(crate) fn ticks(&self) -> impl Iterator<Item = Vec<usize>> {
        let (own, last) =
            (self.units[1] - self.units[0], self.units.len() - 1 - usize::from(self.is_discrete));
        let steps = self.round_steps.iter().filter(move |&step| step % own == 0);
        steps.map(move |step| (1..last).filter(|&edge| self.units[edge] % step == 0).collect())
    }

    fn inner_edges(&self) -> &[f64] {
        &self.edges[1..self.edges.len() - 1]
    }

    pub(super) fn count(self: &Arc<Self>, values: impl Iterator<Item = (f64, u64)>) -> Chart {
        let mut counts: Vec<u64> = vec![0; self.edges.len() - 1];
        for (value, count) in values.filter(|(value, _)| value.is_finite()) {
            counts[self.inner_edges().partition_point(|&edge| edge <= value)] += count;
        }
        Chart { axis: Some(Arc::clone(self)), counts, is_estimate: false }
    }

    /// Estimates the chart from `histogram`, as if the values in each of its buckets were spread evenly over the
    /// part of that bucket within `low..=high`.
    pub(super) fn share_out(
        self: &Arc<Self>,
        histogram: &HistogramSummary,
        low: f64,
        high: f64,
    ) -> Chart {
        let below = |edge: f64| {
            let share = |(ends, &count): (&[f64], &u64)| {
                // Everything is halved, so that the differences cannot overflow.
                let (start, end) = (ends[0].max(low) / 2.0, ends[1].min(high) / 2.0);
                let share = if end > start {
                    (edge / 2.0 - start) / (end - start)
                } else {
                    f64::from(edge / 2.0 > start)
                };
                (count as f64 * share.clamp(0.0, 1.0)).round() as u64
            };
            histogram.edges.windows(2).zip(&histogram.counts).map(share).sum::<u64>()
        };
        // The counts are differences of rounded running totals, so they add up to the number of values.
        let totals = self
            .inner_edges()
            .iter()
            .map(|&edge| below(edge))
            .chain([histogram.counts.iter().sum()]);
        let counts = totals.scan(0, |before: &mut u64, total| {
            Some(total.saturating_sub(std::mem::replace(before, total)))
        });
        Chart { axis: Some(Arc::clone(self)), counts: counts.collect(), is_estimate: true }
    }
}
