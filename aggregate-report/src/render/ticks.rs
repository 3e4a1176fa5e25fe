//! The round values that a histogram shows between its ends.

use super::figures::{Room, Speller};
use super::tables::axis_ends;
use crate::{ColumnReport, Value};

/// The number of characters that fit under the narrowest histogram.
const WIDTH: f64 = 42.0;
const MOST_TICKS: usize = 5;

pub(super) struct Tick {
    /// The tick's position along the axis, from 0 to 1.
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

/// The finest set of ticks whose labels do not overlap, and whether they are so crowded that the labels of the
/// axis's ends must move to a lower line.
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
    // Ticks that collide with the ends' labels are dropped, unless that would drop more than half of them.
    let is_crowded = 2 * between < ticks.len();
    ticks.retain(|tick| {
        if is_crowded { is_within(tick, 0.0, WIDTH) } else { is_within(tick, low, WIDTH - high) }
    });
    let is_crowded = is_crowded && !ticks.is_empty();
    (ticks, is_crowded)
}

/// The ticks' labels. Dates lose an ending that they all share, such as the first of January. Times lose their date
/// if all are on the day on which the axis starts.
fn labels(column: &ColumnReport, values: &[&Value]) -> Vec<String> {
    let speller = Speller::new(column, Room::Full);
    let mut labels: Vec<String> = values.iter().map(|value| speller.value(value)).collect();
    if !matches!(values.first(), Some(Value::Date(_))) {
        return labels;
    }
    // The endings are removed from right to left. `-01` comes twice: for the day, and then for the month.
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
