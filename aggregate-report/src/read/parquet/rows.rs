//! Aggregates the rows of files that have the same columns.

use std::collections::HashSet;

use aggregate::fold::Status;
use aggregate::prelude::*;
use aggregate::source::schema::{ColumnSchema, FileSchema};
use aggregate::source::{self, ReadError};

use super::layout::{Layout, Step};
use super::record::{self, Record};
use super::scalar::{Scalar, ScalarCounts};
use crate::aggregates::spare_keys;
use crate::budget::Budget;
use crate::limits::FIRST_ROWS;
use crate::read::collector::{Collected, Collector};
use crate::schema::Kind;
use crate::{Error, Options};

/// The text of every cell in a column whose type cannot be read.
const UNSUPPORTED: &str = "(unreadable)";

pub(super) struct Rows<'a> {
    layout: &'a Layout,
    /// For each column of the layout that is decoded, its place in the collector.
    places: Vec<Option<usize>>,
    /// The places in the collector of the columns that are wanted, but whose type cannot be read.
    unsupported: Vec<usize>,
    by: Option<usize>,
    options: &'a Options,
    budget: &'a Budget,
}

/// The fold that takes the records of some files.
struct Decoding<'a> {
    rows: &'a Rows<'a>,
    most_keys: usize,
}

/// One thread's state for its range of rows.
struct Decoded<'a> {
    collector: Collector<'a>,
    rows: usize,
    /// One route for each column of the layout.
    routes: Vec<Route>,
    text: String,
}

/// Where the scalars of one column go.
enum Route {
    /// The column is not counted yet. Its values go to the collector as text, because a report shows the first rows.
    /// The first scalar from row `FIRST_ROWS` on decides which kind is counted.
    Undecided,
    /// Scalars are counted by value, and the counts are later added to the collector's column at this index.
    Counted(usize, Box<ScalarCounts>),
    /// Each scalar goes to the collector as text, which the collector parses again. This route is taken with `--by`,
    /// and once a column has too many values to count. A saved report holds values as text, so that reports of any
    /// formats merge, and the collector makes all of its figures from that text. This route can go once a new version
    /// of that format holds typed values.
    Spelt,
}

impl Route {
    fn close(&mut self, collector: &mut Collector<'_>) -> Result<(), Error> {
        match std::mem::replace(self, Self::Spelt) {
            Self::Counted(place, counts) => collector.add_counts(place, counts.into_cells()),
            _ => Ok(()),
        }
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        mut places: Vec<Option<usize>>,
        by: Option<usize>,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Self {
        let unsupported = (places.iter_mut().zip(&layout.schema.origins))
            .filter_map(|(place, origin)| {
                place.take_if(|_| origin.kind() == Some(Kind::Unsupported))
            })
            .collect();
        Self { layout, places, unsupported, by, options, budget }
    }

    pub(super) fn read(&self, files: &[FileSchema]) -> Result<Result<Collected, Error>, ReadError> {
        let all = files[0].columns().iter().zip(&self.layout.steps);
        let needed = all.filter(|(_, step)| self.needs(step));
        let names: Vec<&str> = needed.clone().map(|(column, _)| column.name()).collect();
        // With no column to decode, the footers give the number of rows.
        if names.is_empty() {
            let (mut collector, rows) =
                (self.collector(), files.iter().map(FileSchema::rows).sum::<u64>());
            return Ok((0..rows)
                .try_for_each(|_| self.end_row(&mut collector))
                .and_then(|()| collector.finish()));
        }
        let source = source::parquet(source::files(files.iter().map(FileSchema::path)));
        // A name that the file has twice cannot select a column, so in that case all columns are read by position.
        let mut seen: HashSet<&str> = HashSet::new();
        let mut all_names = files[0].columns().iter().map(ColumnSchema::name);
        let repeats = all_names.any(|name| !seen.insert(name) && names.contains(&name));
        let takes_all = repeats || names.len() == self.layout.steps.len();
        let (source, steps): (_, Vec<Step>) = if takes_all {
            (source, self.layout.steps.clone())
        } else {
            (source.columns(names), needed.map(|(_, step)| step.clone()).collect())
        };
        record::expect_columns(&steps);
        let most_keys = spare_keys(steps.iter().map(Step::cells).sum());
        source.rows::<Record>().par_run(&Decoding { rows: self, most_keys })
    }

    fn needs(&self, step: &Step) -> bool {
        match step {
            Step::Cell(leaf) => self.places[leaf.column].is_some(),
            Step::Members(steps) => steps.iter().any(|step| self.needs(step)),
        }
    }

    fn collector(&self) -> Collector<'a> {
        let mut collector = Collector::new(self.options, self.budget);
        collector.by = self.by;
        collector
    }

    fn end_row(&self, collector: &mut Collector<'_>) -> Result<(), Error> {
        self.unsupported.iter().for_each(|&place| collector.set(place, UNSUPPORTED));
        collector.end_row()
    }
}

impl Decoding<'_> {
    fn add(&self, decoded: &mut Decoded<'_>, row: &Record) -> Result<(), Error> {
        decoded.rows += 1;
        for &(column, value) in &row.scalars {
            match &mut decoded.routes[column] {
                Route::Counted(_, counts) if counts.kind == value.kind => {
                    if !counts.add(value.words, self.most_keys) {
                        decoded.routes[column].close(&mut decoded.collector)?;
                    }
                }
                _ => self.add_spelt(decoded, column, value),
            }
        }
        for (column, range) in &row.texts {
            if let Some(place) = self.rows.places[*column] {
                decoded.collector.set(place, &row.text[range.clone()]);
            }
        }
        self.rows.end_row(&mut decoded.collector)
    }

    #[inline(never)]
    fn add_spelt(&self, decoded: &mut Decoded<'_>, column: usize, value: Scalar) {
        let Some(place) = self.rows.places[column] else { return };
        value.spell(&mut decoded.text);
        decoded.collector.set(place, &decoded.text);
        if matches!(decoded.routes[column], Route::Undecided) && decoded.rows >= FIRST_ROWS {
            decoded.routes[column] = Route::Counted(place, Box::new(ScalarCounts::new(value.kind)));
        }
    }
}

impl<'a> Fold for Decoding<'a> {
    type Item = Record;
    type State = Result<Decoded<'a>, Error>;
    type Output = Result<Collected, Error>;

    fn start(&self) -> Self::State {
        let route = |_| if self.rows.by.is_some() { Route::Spelt } else { Route::Undecided };
        let routes = self.rows.places.iter().map(route).collect();
        Ok(Decoded { collector: self.rows.collector(), rows: 0, routes, text: String::new() })
    }

    fn step(&self, state: &mut Self::State, row: &Record) {
        if let Ok(decoded) = state
            && let Err(error) = self.add(decoded, row)
        {
            *state = Err(error);
        }
    }

    fn status(&self, state: &Self::State) -> Status {
        if state.is_ok() { Status::Open } else { Status::Failed }
    }

    fn finish(&self, state: Self::State) -> Self::Output {
        let Decoded { mut collector, mut routes, .. } = state?;
        routes.iter_mut().try_for_each(|route| route.close(&mut collector))?;
        collector.finish()
    }
}

impl MergeFold for Decoding<'_> {
    fn merge(&self, state: &mut Self::State, later: Self::State) {
        let Ok(Decoded { collector, .. }) = state else { return };
        if let Err(error) = self.finish(later).and_then(|later| collector.append(later)) {
            *state = Err(error);
        }
    }
}
