//! The figures of a column whose type is known.

use std::borrow::Cow;
use std::sync::Arc;

use aggregate::prelude::*;
use aggregate::{HeavyHitter, HistogramSummary};

use super::axis::{Axis, Chart};
use super::findings::findings;
use super::scale::Scale;
use super::typing::Typing;
use super::{Category, ColumnReport, FrequentValue, Lengths, Quartiles, Value};
use crate::ColumnType;
use crate::aggregates::{ColumnState, Quantities, Summary};
use crate::cell::{Family, NOT_A_TIME, ParsedCell, Quantity, ShortYears};

const QUARTILES: [f64; 3] = [0.25, 0.5, 0.75];

/// The relative error of [`Quantiles`].
const SKETCH_ERROR: f64 = 0.01;

pub(super) struct Parts<'a> {
    pub(super) summary: Cow<'a, Summary>,
    /// Each distinct cell with its count, if they were few enough to keep.
    pub(super) cells: Option<Vec<(String, u64)>>,
}

impl<'a> Parts<'a> {
    pub(super) fn of(column: &'a ColumnState, short_years: ShortYears) -> Self {
        let (summary, cells) = column.parts(short_years);
        Self { summary, cells }
    }

    /// The axis that suits these cells.
    pub(super) fn axis(&self, typing: &Typing) -> Option<Arc<Axis>> {
        let all = self.summary.of(typing.family?).under(typing.convention);
        let (low, high) = finite_range(&all)?;
        Axis::new(&Scale::new(typing.column_type, &all), low, high).map(Arc::new)
    }

    pub(super) fn describe(
        &self,
        name: &str,
        rows: u64,
        typing: &Typing,
        axis: Option<&Arc<Axis>>,
    ) -> ColumnReport {
        let mut report = ColumnReport {
            name: name.to_owned(),
            column_type: typing.column_type,
            missing: rows.saturating_sub(self.summary.values(typing.skips_not_a_time)),
            unreadable: 0,
            distinct: 0,
            min: None,
            max: None,
            mean: None,
            std_dev: None,
            sum: None,
            zeros: None,
            lengths: None,
            quantiles: None,
            histogram: None,
            categories: None,
            frequent: self.frequent(typing),
            findings: Vec::new(),
            chart: Chart::default(),
            estimated: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        match (typing.column_type, typing.family) {
            _ if typing.is_unreadable => report.unreadable = self.summary.cells.0,
            (_, Some(family)) => self.quantities(&mut report, family, typing, axis),
            (ColumnType::Boolean, _) => self.booleans(&mut report),
            (ColumnType::Text, _) => self.text(&mut report),
            _ => {}
        }
        ColumnReport { findings: findings(&report, rows), ..report }
    }

    /// The frequent cells of a summarised column. Only those with tight bounds on their counts are listed, because
    /// where all cells differ, the sketch's top cells are arbitrary.
    fn frequent(&self, typing: &Typing) -> Option<Vec<FrequentValue>> {
        self.cells.is_none().then_some(())?;
        let clear = self
            .summary
            .frequent()?
            .into_iter()
            .filter(|hit| hit.at_least > 1.max(hit.at_most / 2))
            .filter(|hit| !(typing.skips_not_a_time && hit.key == NOT_A_TIME));
        let value = |HeavyHitter { key, at_least, at_most, .. }| FrequentValue {
            value: key,
            at_least,
            at_most,
        };
        Some(clear.map(value).collect())
    }

    fn text(&self, report: &mut ColumnReport) {
        report.lengths = self.summary.lengths().map(|(min, mean, max)| Lengths {
            min: min as u64,
            mean,
            max: max as u64,
        });
        if let Some((least, greatest)) = self.summary.range.clone().finish() {
            (report.min, report.max) = (Some(Value::Text(least)), Some(Value::Text(greatest)));
        }
        match &self.cells {
            Some(cells) => set_categories(report, cells.clone()),
            None => estimate_distinct(report, &self.summary.distinct, self.summary.cells.0),
        }
    }

    fn booleans(&self, report: &mut ColumnReport) {
        let truths = self.summary.truths.clone().finish();
        report.unreadable = truths
            .iter()
            .fold(self.summary.cells.0, |left, (_, count)| left.saturating_sub(*count));
        set_categories(
            report,
            truths.into_iter().map(|(truth, count)| (truth.to_string(), count)).collect(),
        );
    }

    fn quantities(
        &self,
        report: &mut ColumnReport,
        family: Family,
        typing: &Typing,
        axis: Option<&Arc<Axis>>,
    ) {
        let all = self.summary.of(family).under(typing.convention);
        let count = all.mean.count();
        report.unreadable = self.summary.values(typing.skips_not_a_time).saturating_sub(count);
        let Some(mean) = all.mean.value() else { return };
        let scale = Scale::new(report.column_type, &all);

        let (exact, (least, greatest)) = (all.exact_range.finish(), all.range.finish());
        report.min = Some(scale.value(exact.map(|range| range.0), least));
        report.max = Some(scale.value(exact.map(|range| range.1), greatest));
        report.mean = Some(family.pick(Value::Float(mean), scale.value(None, mean)));
        report.std_dev = all.std_dev().filter(|deviation| !deviation.is_nan());
        if let Some(totals) = all.totals().filter(|_| family.pick(true, false)) {
            let sum = totals.real.value();
            // The exact sum wraps past the range of `i128`, about 1.7e38. The float sum shows whether it is within
            // it.
            let is_exact = report.column_type == ColumnType::Integer && sum.abs() < 1e38;
            report.sum =
                Some(if is_exact { Value::Integer(totals.exact.0.0) } else { Value::Float(sum) });
            report.zeros = Some(totals.zeros.0);
        }
        report.histogram = Some(scale.histogram(&all)).filter(|buckets| !buckets.counts.is_empty());

        // Quartiles are by nearest rank. `count` is at least 1 here, since there is a mean.
        let index = |q: f64| (q * count as f64).ceil() as u64 - 1;
        let [lower, median, upper] = match &self.cells {
            Some(cells) => {
                let values = sorted_values(cells, family, typing);
                report.chart = axis
                    .map(|axis| {
                        axis.count(values.iter().map(|(value, _, count)| (value.real, *count)))
                    })
                    .unwrap_or_default();
                report.distinct =
                    values.chunk_by(|a, b| order(a, b, family).is_eq()).count() as u64;
                QUARTILES.map(|q| {
                    let (found, ..) =
                        values[locate(values.iter().map(|(.., count)| *count), index(q)).0];
                    scale.value(found.exact, found.real)
                })
            }
            None => {
                estimate_distinct(report, &all.distinct, count);
                report.estimated.push("quantiles".to_owned());
                let histogram = all.shape.0.clone().finish();
                report.chart = axis
                    .zip(finite_range(&all))
                    .map(|(axis, (low, high))| axis.share_out(&histogram, low, high))
                    .unwrap_or_default();
                QUARTILES.map(|q| {
                    // The histogram and the sketch both leave the infinities out, so the rank is taken among the
                    // finite values.
                    let finite = count - histogram.below - histogram.above;
                    let estimate = match index(q).checked_sub(histogram.below) {
                        None => f64::NEG_INFINITY,
                        Some(index) if index >= finite => f64::INFINITY,
                        Some(index) => {
                            let by_sketch =
                                all.shape.1.quantile((index as f64 + 0.5) / finite as f64);
                            closer_estimate(by_sketch.unwrap_or(mean), &histogram, index)
                        }
                    };
                    scale.value(None, estimate.max(least).min(greatest))
                })
            }
        };
        report.quantiles = Some(Quartiles { lower, median, upper });
    }
}

fn finite_range(all: &Quantities) -> Option<(f64, f64)> {
    all.shape.1.quantile(0.0).zip(all.shape.1.quantile(1.0))
}

fn set_categories(report: &mut ColumnReport, mut counts: Vec<(String, u64)>) {
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    report.distinct = counts.len() as u64;
    report.categories =
        Some(counts.into_iter().map(|(value, count)| Category { value, count }).collect());
}

fn estimate_distinct(report: &mut ColumnReport, sketch: &Distinct, cells: u64) {
    report.distinct = sketch.estimate().min(cells);
    report.estimated.push("distinct".to_owned());
}

/// A value, its text and its count.
type CountedValue<'a> = (Quantity, &'a str, u64);

fn sorted_values<'a>(
    cells: &'a [(String, u64)],
    family: Family,
    typing: &Typing,
) -> Vec<CountedValue<'a>> {
    let read = |(text, count): &'a (String, u64)| {
        Some((
            ParsedCell::read(text, typing.short_years).value(family, typing.convention)?,
            text.as_str(),
            *count,
        ))
    };
    let mut values: Vec<CountedValue<'a>> = cells.iter().filter_map(read).collect();
    values.sort_by(|a, b| order(a, b, family));
    values
}

fn order(a: &CountedValue<'_>, b: &CountedValue<'_>, family: Family) -> std::cmp::Ordering {
    let digits = |(value, text, _): &CountedValue<'_>| value.digits(text);
    let by_digits = || family.pick(true, false).then(|| digits(a).cmp(&digits(b)));
    // Adding 0 turns -0.0 into 0.0, which `total_cmp` would otherwise tell apart.
    let by_float = (a.0.real + 0.0).total_cmp(&(b.0.real + 0.0));
    by_float.then_with(|| by_digits().unwrap_or(a.0.exact.cmp(&b.0.exact)))
}

/// Given the lengths of consecutive runs, finds the run that holds the sample at `index`, and the fraction of that
/// run that precedes it.
fn locate(counts: impl Iterator<Item = u64>, mut index: u64) -> (usize, f64) {
    for (run, count) in counts.enumerate() {
        if index < count {
            return (run, (index as f64 + 0.5) / count as f64);
        }
        index -= count;
    }
    (0, 0.0)
}

/// Chooses between the sketch's and the histogram's estimate of a quantile, whichever has the smaller error. The
/// sketch's error grows with the distance from zero, which for dates and serial numbers dwarfs their range.
fn closer_estimate(by_sketch: f64, histogram: &HistogramSummary, index: u64) -> f64 {
    let (bucket, share) = locate(histogram.counts.iter().copied(), index);
    match histogram.edges.get(bucket..bucket + 2) {
        Some(&[low, high]) if high - low < SKETCH_ERROR * by_sketch.abs() => {
            low + (high - low) * share
        }
        _ => by_sketch,
    }
}
