//! The round values that a histogram shows between its ends.

use super::figures::{Room, Speller};
use super::tables::axis_ends;
use crate::{ColumnReport, Value};

/// The characters that fit under the narrowest histogram.
const WIDTH: f64 = 42.0;
const MOST_TICKS: usize = 5;

pub(super) struct Tick {
    /// From 0 to 1.
    pub(super) place: f64,
    pub(super) label: String,
}

impl Tick {
    /// Where its label starts and ends, in characters.
    fn extent(&self) -> (f64, f64) {
        let half = self.label.chars().count() as f64 / 2.0;
        (self.place * WIDTH - half, self.place * WIDTH + half)
    }
}

/// As many as stand clear of each other, and whether the labels of the ends must give way to them.
pub(super) fn ticks(column: &ColumnReport) -> (Vec<Tick>, bool) {
    let Some((axis, ends)) = column.chart.axis.as_ref().zip(axis_ends(column)) else {
        return (Vec::new(), false);
    };
    let (buckets, offset) =
        (column.chart.counts.len() as f64, if axis.is_discrete { 0.5 } else { 0.0 });
    let ticks = |edges: Vec<usize>| -> Vec<Tick> {
        let labels =
            labels(column, &edges.iter().map(|&edge| &axis.labels[edge]).collect::<Vec<&Value>>());
        let tick = |(edge, label): (usize, String)| Tick {
            place: (edge as f64 + offset) / buckets,
            label,
        };
        edges.into_iter().zip(labels).map(tick).collect()
    };
    let are_clear = |ticks: &Vec<Tick>| {
        ticks.len() <= MOST_TICKS
            && ticks.windows(2).all(|pair| pair[0].extent().1 + 2.0 <= pair[1].extent().0)
    };
    let mut ticks = axis.ticks().map(ticks).find(are_clear).unwrap_or_default();
    let [low, high] = ends.map(|end| end.chars().count() as f64 + 1.0);
    let is_within =
        |tick: &Tick, start: f64, end: f64| tick.extent().0 >= start && tick.extent().1 <= end;
    let between = ticks.iter().filter(|tick| is_within(tick, low, WIDTH - high)).count();
    let is_crowded = 2 * between < ticks.len();
    ticks.retain(|tick| {
        if is_crowded { is_within(tick, 0.0, WIDTH) } else { is_within(tick, low, WIDTH - high) }
    });
    let is_crowded = is_crowded && !ticks.is_empty();
    (ticks, is_crowded)
}

/// Dates lose what they all have at their end, such as the first of January, and a day that they share.
fn labels(column: &ColumnReport, values: &[&Value]) -> Vec<String> {
    let speller = Speller::new(column, Room::Full);
    let mut labels: Vec<String> = values.iter().map(|value| speller.value(value)).collect();
    if !matches!(values.first(), Some(Value::Date(_))) {
        return labels;
    }
    for end in ["Z", ":00", "T00:00", "-01", "-01"] {
        if labels.iter().all(|label| label.ends_with(end)) {
            labels.iter_mut().for_each(|label| label.truncate(label.len() - end.len()));
        }
    }
    let day = |label: &str| label.split_once('T').map(|(day, _)| day.to_owned());
    let is_one_day = axis_ends(column)
        .is_some_and(|[low, _]| labels.iter().all(|label| day(label) == day(&low)));
    let short = |label: String| match label.split_once('T') {
        Some((_, time)) if is_one_day => time.to_owned(),
        _ => label.replace('T', " "),
    };
    labels.into_iter().map(short).collect()
}
