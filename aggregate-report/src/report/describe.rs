//! The figures of a column whose type is known.

use aggregate::HistogramSummary;
use aggregate::prelude::*;

use super::typing::{Family, Typing};
use super::{Buckets, Category, ColumnReport, Quartiles, Value};
use crate::ColumnType;
use crate::cell::{Cell, NANOS_PER_DAY, Quantity, format_instant};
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
    pub(super) fn of(column: Column) -> Self {
        let (summary, cells) = column.into_parts();
        Self { summary, cells }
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
        match (typing.column_type, Family::of_type(typing.column_type)) {
            (_, Some(family)) => self.quantities(&mut report, family, typing.convention),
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

    fn quantities(&self, report: &mut ColumnReport, family: Family, convention: usize) {
        let all = family.of(&self.summary).under(convention);
        let count = all.mean.count();
        report.unreadable = self.summary.cells.0.saturating_sub(count);
        let Some(mean) = all.mean.value() else { return };
        let scale = Scale { column_type: report.column_type, is_utc: all.units.count(&'Z') > 0 };

        let (exact, (least, greatest)) = (all.exact_range.finish(), all.range.finish());
        report.min = Some(scale.value(exact.map(|range| range.0), least));
        report.max = Some(scale.value(exact.map(|range| range.1), greatest));
        report.mean = Some(family.pick(Value::Float(mean), scale.value(None, mean)));
        report.std_dev = all.std_dev();
        report.histogram = Some(scale.histogram(&all));

        let index = |q: f64| (q * count as f64).ceil() as u64 - 1;
        let [lower, median, upper] = match &self.cells {
            Some(cells) => {
                let values = sorted_values(cells, family, convention);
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
                    let estimate = closer_estimate(
                        all.shape.1.quantile(q).unwrap_or(mean),
                        &histogram,
                        index(q),
                    );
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

fn sorted_values(
    cells: &[(String, u64)],
    family: Family,
    convention: usize,
) -> Vec<(Quantity, u64)> {
    let read = |(text, count): &(String, u64)| {
        let cell = Cell::read(text);
        Some((family.pick(cell.number, cell.date).by_convention[convention]?, *count))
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
            ColumnType::Date => Value::Date(format_instant(
                exact.unwrap_or((real.round() as i128).saturating_mul(NANOS_PER_DAY)),
                false,
                false,
            )),
            ColumnType::DateTime => {
                let to_the_second =
                    ((real * SECONDS_PER_DAY).round() as i128).saturating_mul(1_000_000_000);
                Value::Date(format_instant(exact.unwrap_or(to_the_second), true, self.is_utc))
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
        let is_whole = matches!(self.column_type, ColumnType::Integer | ColumnType::Date);
        let most =
            if is_whole { MAX_BUCKETS.min((greatest - least + 1.0) as usize) } else { MAX_BUCKETS };
        let summary = all.shape.0.coarsened(most);
        Buckets {
            edges: summary.edges.iter().map(|&edge| self.value(None, edge)).collect(),
            counts: summary.counts,
        }
    }
}
