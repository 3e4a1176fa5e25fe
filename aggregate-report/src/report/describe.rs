//! The figures of a column whose type is known.

use aggregate::HistogramSummary;
use aggregate::prelude::*;
use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};

use super::typing::Typing;
use super::{Buckets, Category, ColumnReport, Quartiles, Value};
use crate::ColumnType;
use crate::cell::{Cell, Family, NANOS_PER_DAY, Quantity, ShortYears};
use crate::state::{Column, Quantities, Summary};

const MAX_BUCKETS: usize = 24;
const QUARTILES: [f64; 3] = [0.25, 0.5, 0.75];

/// The relative error of [`Quantiles`].
const SKETCH_ERROR: f64 = 0.01;

pub(super) struct Parts {
    pub(super) summary: Summary,
    /// Each distinct cell with its count, if they were few enough to keep.
    cells: Option<Vec<(String, u64)>>,
}

impl Parts {
    pub(super) fn of(column: Column, short_years: ShortYears) -> Self {
        let (summary, cells) = column.into_parts(Some(short_years));
        Self { summary, cells }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.cells.is_some()
    }

    pub(super) fn describe(&self, name: &str, rows: u64, typing: &Typing) -> ColumnReport {
        let mut report = ColumnReport {
            name: name.to_owned(),
            column_type: typing.column_type,
            missing: rows.saturating_sub(self.summary.cells.0),
            unreadable: 0,
            distinct: 0,
            min: None,
            max: None,
            mean: None,
            std_dev: None,
            quantiles: None,
            histogram: None,
            categories: None,
            estimated: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        match (typing.column_type, typing.family) {
            (_, Some(family)) => self.quantities(&mut report, family, typing),
            (ColumnType::Boolean, _) => self.booleans(&mut report),
            (ColumnType::Text, _) => self.text(&mut report),
            _ => {}
        }
        report
    }

    fn text(&self, report: &mut ColumnReport) {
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

    fn quantities(&self, report: &mut ColumnReport, family: Family, typing: &Typing) {
        let all = self.summary.of(family).under(typing.convention);
        let count = all.mean.count();
        report.unreadable = self.summary.cells.0.saturating_sub(count);
        let Some(mean) = all.mean.value() else { return };
        let scale = Scale { column_type: report.column_type, is_utc: all.units.count(&'Z') > 0 };

        let (exact, (least, greatest)) = (all.exact_range.finish(), all.range.finish());
        report.min = Some(scale.value(exact.map(|range| range.0), least));
        report.max = Some(scale.value(exact.map(|range| range.1), greatest));
        report.mean = Some(family.pick(Value::Float(mean), scale.value(None, mean)));
        report.std_dev = all.std_dev().filter(|deviation| !deviation.is_nan());
        report.histogram = Some(scale.histogram(&all)).filter(|buckets| !buckets.counts.is_empty());

        let index = |q: f64| (q * count as f64).ceil() as u64 - 1;
        let [lower, median, upper] = match &self.cells {
            Some(cells) => {
                let values = sorted_values(cells, family, typing);
                report.distinct = values.chunk_by(|a, b| order(&a.0, &b.0).is_eq()).count() as u64;
                QUARTILES.map(|q| {
                    let (found, _) =
                        values[locate(values.iter().map(|(_, count)| *count), index(q)).0];
                    scale.value(found.exact, found.real)
                })
            }
            None => {
                estimate_distinct(report, &all.distinct, count);
                report.estimated.push("quantiles".to_owned());
                let histogram = all.shape.0.clone().finish();
                QUARTILES.map(|q| {
                    // Both summaries count the infinities apart.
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

fn sorted_values(cells: &[(String, u64)], family: Family, typing: &Typing) -> Vec<(Quantity, u64)> {
    let read = |(text, count): &(String, u64)| {
        let cell = Cell::read(text, typing.short_years);
        let own = cell
            .family
            .filter(|&own| own == family || (own, family) == (Family::Number, Family::Padded))?;
        Some((cell.readings(own).by_convention[typing.convention]?, *count))
    };
    let mut values: Vec<(Quantity, u64)> = cells.iter().filter_map(read).collect();
    values.sort_by(|a, b| order(&a.0, &b.0));
    values
}

fn order(a: &Quantity, b: &Quantity) -> std::cmp::Ordering {
    let exact = |quantity: &Quantity| quantity.exact.unwrap_or(quantity.real as i128);
    a.real.total_cmp(&b.real).then_with(|| exact(a).cmp(&exact(b)))
}

/// Which of some runs holds the sample at `index`, and how far through that run it is.
fn locate(counts: impl Iterator<Item = u64>, mut index: u64) -> (usize, f64) {
    for (run, count) in counts.enumerate() {
        if index < count {
            return (run, (index as f64 + 0.5) / count as f64);
        }
        index -= count;
    }
    (0, 0.0)
}

/// The sketch's error grows with the distance from zero, which for dates and serial numbers dwarfs
/// their range. The histogram's does not, so the one with the smaller error is taken.
fn closer_estimate(by_sketch: f64, histogram: &HistogramSummary, index: u64) -> f64 {
    let (bucket, share) = locate(histogram.counts.iter().copied(), index);
    match histogram.edges.get(bucket..bucket + 2) {
        Some(&[low, high]) if high - low < SKETCH_ERROR * by_sketch.abs() => {
            low + (high - low) * share
        }
        _ => by_sketch,
    }
}

/// The time `exact` nanoseconds after the start of 1970, or else `days`, rounded to a part of a day.
fn instant(exact: Option<i128>, days: f64, parts_of_a_day: f64) -> DateTime {
    let rounded = ((days * parts_of_a_day).round() as i128)
        .saturating_mul(NANOS_PER_DAY / parts_of_a_day as i128);
    let limit = i128::from(i64::MAX) * 1000;
    datetime(1970, 1, 1, 0, 0, 0, 0).saturating_add(SignedDuration::from_nanos_i128(
        exact.unwrap_or(rounded).clamp(-limit, limit),
    ))
}

/// How the quantities of a column are shown.
struct Scale {
    column_type: ColumnType,
    is_utc: bool,
}

impl Scale {
    /// A value of the column's type: `exact`, or the nearest to `real`.
    fn value(&self, exact: Option<i128>, real: f64) -> Value {
        const SECONDS_PER_DAY: f64 = 86_400.0;
        match self.column_type {
            ColumnType::Integer => Value::Integer(exact.unwrap_or(real.round() as i128)),
            ColumnType::Date => Value::Date(instant(exact, real, 1.0).date().to_string()),
            ColumnType::Month => {
                Value::Date(instant(exact, real, 1.0).strftime("%Y-%m").to_string())
            }
            ColumnType::DateTime => Value::Date(format!(
                "{}{}",
                instant(exact, real, SECONDS_PER_DAY),
                if self.is_utc { "Z" } else { "" }
            )),
            // The last edge of a histogram may lie past midnight.
            ColumnType::Time if real >= 1.0 => Value::Date("24:00:00".to_owned()),
            ColumnType::Time => {
                Value::Date(instant(exact, real, SECONDS_PER_DAY).time().to_string())
            }
            _ => Value::Float(real),
        }
    }

    fn histogram(&self, all: &Quantities) -> Buckets {
        let (least, greatest) = all.range.finish();
        if least == greatest {
            let (low, high) = all.exact_range.finish().unzip();
            return Buckets {
                edges: vec![self.value(low, least), self.value(high, greatest)],
                counts: vec![all.mean.count()],
            };
        }
        // With no more buckets than there are whole numbers in the range, none is narrower than 1.
        let is_whole =
            matches!(self.column_type, ColumnType::Integer | ColumnType::Date | ColumnType::Month);
        let most =
            if is_whole { MAX_BUCKETS.min((greatest - least + 1.0) as usize) } else { MAX_BUCKETS };
        let summary = all.shape.0.coarsened(most);
        Buckets {
            edges: summary.edges.iter().map(|&edge| self.value(None, edge)).collect(),
            counts: summary.counts,
        }
    }
}
