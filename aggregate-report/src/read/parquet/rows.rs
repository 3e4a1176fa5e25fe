//! Aggregates the rows of files that have the same columns.

use std::collections::HashSet;

use aggregate::fold::Status;
use aggregate::prelude::*;
use aggregate::source::schema::{ColumnSchema, FileSchema};
use aggregate::source::{self, ReadError};
use jiff::SignedDuration;

use super::layout::{Layout, Step};
use super::record::Record;
use crate::budget::Budget;
use crate::read::collector::{Collected, Collector};
use crate::read::object::{Object, Tag};
use crate::schema::Kind;
use crate::{Error, Options};

/// The cell of a column whose type cannot be read.
const UNSUPPORTED: &str = "(unreadable)";

pub(super) struct Rows<'a> {
    layout: &'a Layout,
    /// For each column of the layout that is decoded, its place in the collector.
    places: Vec<Option<usize>>,
    /// The places of those that are wanted and cannot be.
    unsupported: Vec<usize>,
    by: Option<usize>,
    options: &'a Options,
    budget: &'a Budget,
}

/// The fold, over rows that have a value for each step.
struct Decoding<'a>(&'a Rows<'a>, Vec<&'a Step>);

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
        let all = files[0].columns().iter().map(ColumnSchema::name).zip(&self.layout.steps);
        let (names, steps): (Vec<&str>, Vec<&Step>) =
            all.clone().filter(|(_, step)| self.needs(step)).unzip();
        if names.is_empty() {
            let (mut collector, rows) =
                (self.collector(), files.iter().map(FileSchema::rows).sum::<u64>());
            return Ok((0..rows)
                .try_for_each(|_| self.end_row(&mut collector))
                .and_then(|()| collector.finish()));
        }
        let source = source::parquet(source::files(files.iter().map(FileSchema::path)));
        // A name that comes twice chooses no column, so all are then taken by position.
        let mut seen: HashSet<&str> = HashSet::new();
        let repeats = all.clone().any(|(name, _)| !seen.insert(name) && names.contains(&name));
        if repeats || names.len() == self.layout.steps.len() {
            source.rows::<Record>().par_run(&Decoding(self, self.layout.steps.iter().collect()))
        } else {
            source.columns(names).rows::<Record>().par_run(&Decoding(self, steps))
        }
    }

    fn needs(&self, step: &Step) -> bool {
        match step {
            Step::Cell(column) => self.places[*column].is_some(),
            Step::Members(steps) => steps.iter().any(|step| self.needs(step)),
        }
    }

    fn collector(&self) -> Collector<'a> {
        let mut collector = Collector::new(self.options, self.budget);
        collector.by = self.by;
        collector
    }

    fn add(&self, collector: &mut Collector<'_>, step: &Step, tag: Tag, text: &str) {
        match step {
            _ if tag == Tag::Null => {}
            Step::Members(steps) => {
                let object = Object::parse(text).expect("a record spells a struct as JSON");
                for (step, (_, tag, text)) in steps.iter().zip(object.members()) {
                    self.add(collector, step, tag, text);
                }
            }
            &Step::Cell(column) => {
                let Some(place) = self.places[column] else { return };
                let seconds = |duration: SignedDuration| format!("{:?}", duration.as_secs_f64());
                match self.layout.schema.origins[column].kind() {
                    // Dataframes write it for a missing number.
                    Some(Kind::Number) if text == "NaN" => {}
                    Some(Kind::Duration) => {
                        collector.set(place, &text.parse().map_or(text.to_owned(), seconds))
                    }
                    _ => collector.set(place, text),
                }
            }
        }
    }

    fn end_row(&self, collector: &mut Collector<'_>) -> Result<(), Error> {
        self.unsupported.iter().for_each(|&place| collector.set(place, UNSUPPORTED));
        collector.end_row()
    }
}

impl<'a> Fold for Decoding<'a> {
    type Item = Record;
    type State = Result<Collector<'a>, Error>;
    type Output = Result<Collected, Error>;

    fn start(&self) -> Self::State {
        Ok(self.0.collector())
    }

    fn step(&self, state: &mut Self::State, row: &Record) {
        let Ok(collector) = state else { return };
        for (step, (tag, text)) in self.1.iter().zip(row.0.iter()) {
            self.0.add(collector, step, tag, text);
        }
        if let Err(error) = self.0.end_row(collector) {
            *state = Err(error);
        }
    }

    fn status(&self, state: &Self::State) -> Status {
        if state.is_ok() { Status::Open } else { Status::Failed }
    }

    fn finish(&self, state: Self::State) -> Self::Output {
        state?.finish()
    }
}

impl MergeFold for Decoding<'_> {
    fn merge(&self, state: &mut Self::State, later: Self::State) {
        let Ok(collector) = state else { return };
        if let Err(error) = self.finish(later).and_then(|later| collector.append(later)) {
            *state = Err(error);
        }
    }
}
