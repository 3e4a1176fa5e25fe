//! Decides what a column is, from all of its cells, and says why.

use crate::quoting::excerpt;
use crate::saved::SavedProfile;
use crate::state::{Conventions, Summary};
use crate::{ColumnType, DateOrder, DecimalMark, Options};

/// The two conventions of [`Conventions`], by index.
const POINT: usize = 0;
const COMMA: usize = 1;
const MONTH_FIRST: usize = 0;
const DAY_FIRST: usize = 1;

pub(super) struct Typing {
    pub(super) column_type: ColumnType,
    pub(super) convention: usize,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

/// Numbers or dates.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    Number,
    Date,
}

impl Family {
    pub(super) fn of_type(column_type: ColumnType) -> Option<Self> {
        match column_type {
            ColumnType::Integer | ColumnType::Float => Some(Self::Number),
            ColumnType::Date | ColumnType::DateTime => Some(Self::Date),
            _ => None,
        }
    }

    pub(super) fn pick<T>(self, number: T, date: T) -> T {
        if self == Self::Number { number } else { date }
    }

    pub(super) fn of(self, summary: &Summary) -> &Conventions {
        self.pick(&summary.numbers, &summary.dates)
    }

    fn describe(self, convention: usize) -> &'static str {
        self.pick(
            [
                "a point for decimals and a comma for thousands",
                "a comma for decimals and a point for thousands",
            ],
            ["the month first", "the day first"],
        )[convention]
    }

    fn flag(self, convention: usize) -> &'static str {
        self.pick(["--decimal point", "--decimal comma"], ["--date-order mdy", "--date-order dmy"])
            [convention]
    }
}

/// What the rest of the file says about a column that is ambiguous by itself.
pub(super) struct Context<'a> {
    options: &'a Options,
    has_semicolons: bool,
    /// For numbers and for dates, the convention of the columns that fit only one, if they agree.
    shown: [Option<usize>; 2],
}

impl<'a> Context<'a> {
    pub(super) fn new<'s>(
        profile: &SavedProfile,
        options: &'a Options,
        summaries: impl Iterator<Item = &'s Summary> + Clone,
    ) -> Self {
        let shown = [Family::Number, Family::Date].map(|family| {
            let mut decided =
                summaries.clone().filter_map(|summary| match fits(family.of(summary)) {
                    [true, false] => Some(0),
                    [false, true] => Some(1),
                    _ => None,
                });
            decided.next().filter(|&first| decided.all(|other| other == first))
        });
        Self {
            options,
            has_semicolons: profile.sources.iter().any(|source| source.delimiter == ';'),
            shown,
        }
    }

    pub(super) fn decide(&self, name: &str, summary: &Summary) -> Typing {
        let plain = |column_type: ColumnType| Typing {
            column_type,
            convention: 0,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        let (cells, given) = (summary.cells.0, self.options.types.get(name).copied());
        if let Some(given) = given {
            return match Family::of_type(given) {
                Some(family) => self.as_quantity(family, summary, Some(given)),
                None => plain(given),
            };
        }
        if cells == 0 {
            return plain(ColumnType::Empty);
        }
        if summary.truths.count(&true) + summary.truths.count(&false) == cells {
            return plain(ColumnType::Boolean);
        }
        let mut text = plain(ColumnType::Text);
        for family in [Family::Number, Family::Date] {
            let (conventions, convention) =
                (family.of(summary), self.convention(family, summary).0);
            let Some(misfit) = conventions.misfit(convention) else {
                return self.as_quantity(family, summary, None);
            };
            let fitting = conventions.fitting(convention);
            if fitting >= cells - fitting.min(cells) {
                let (kind, column_type) = family.pick(("numbers", "float"), ("dates", "date"));
                text.warnings.push(format!(
                    "read as text, because {} of {cells} cells, such as {}, are not {kind} like the rest; \
                     to leave those out, use --missing or --type {name:?}={column_type}",
                    cells.saturating_sub(fitting),
                    excerpt(misfit),
                ));
            }
        }
        text
    }

    /// The convention to read a column by, and whether that is a mere guess.
    fn convention(&self, family: Family, summary: &Summary) -> (usize, bool) {
        let conventions = family.of(summary);
        let given = family.pick(
            self.options.decimal.map(|mark| if mark == DecimalMark::Point { POINT } else { COMMA }),
            self.options
                .date_order
                .map(|order| if order == DateOrder::MonthFirst { MONTH_FIRST } else { DAY_FIRST }),
        );
        let (first, second) = (conventions.fitting(0), conventions.fitting(1));
        let by_cells = (first != second).then_some(usize::from(second > first));
        if let Some(convention) = given.or(by_cells).or(self.shown[family.pick(0, 1)]) {
            return (convention, false);
        }
        let has_fractions =
            |convention: usize| conventions.own(convention).is_some_and(|own| own.detailed.0 > 0);
        match family {
            Family::Date => (MONTH_FIRST, conventions.disputed.0.is_some()),
            // Semicolons are what a spreadsheet writes where the comma is taken. The marks are then
            // read as fractions, which drops no digit from view.
            Family::Number if self.has_semicolons => {
                (if has_fractions(COMMA) { COMMA } else { POINT }, conventions.disputed.0.is_some())
            }
            // Elsewhere `1.234` is plainly a fraction, and only `1,234` is in doubt.
            Family::Number => (POINT, has_fractions(COMMA)),
        }
    }

    fn as_quantity(&self, family: Family, summary: &Summary, given: Option<ColumnType>) -> Typing {
        let (conventions, (convention, is_guess)) =
            (family.of(summary), self.convention(family, summary));
        let quantities = conventions.under(convention);
        let (whole, detailed) = family.pick(
            (ColumnType::Integer, ColumnType::Float),
            (ColumnType::Date, ColumnType::DateTime),
        );
        let column_type = if quantities.detailed.0 > 0 { detailed } else { given.unwrap_or(whole) };
        let (mut notes, mut warnings) = (Vec::<String>::new(), Vec::<String>::new());

        if let Some(example) = conventions.disputed.0.as_ref().map(|least| excerpt(&least.0)) {
            let (way, other_flag) = (family.describe(convention), family.flag(1 - convention));
            let is_ordinary = family == Family::Number
                && convention == POINT
                && conventions.own(COMMA).is_none_or(|own| own.detailed.0 == 0)
                && quantities.detailed.0 > 0;
            if is_guess {
                warnings.push(format!("ambiguous: {example} was read with {way}; confirm with {}, or use {other_flag}", family.flag(convention)));
            } else if !is_ordinary {
                notes.push(format!(
                    "cells such as {example} were read with {way}; {other_flag} overrides that"
                ));
            }
        }
        if given.is_some_and(|given| given != column_type) {
            warnings.push(format!(
                "{} cells have {}, so it is {column_type}",
                quantities.detailed.0,
                family.pick("a fraction", "a time")
            ));
        }
        if let Some(misfit) = conventions.misfit(convention) {
            warnings.push(format!(
                "cells such as {} do not fit the type, and are counted as unreadable",
                excerpt(misfit)
            ));
        }
        let (count, mut units) =
            (quantities.mean.count(), quantities.units.iter().collect::<Vec<(&char, u64)>>());
        units.sort_unstable();
        for (unit, cells) in units {
            let remark = match family {
                Family::Number => format!(
                    "{cells} of {count} cells have {unit}, and count as the number written beside it"
                ),
                Family::Date => {
                    format!(
                        "{cells} of {count} times have an offset, and are given in UTC; any others are taken as UTC"
                    )
                }
            };
            if cells == count { &mut notes } else { &mut warnings }.push(remark);
        }
        Typing { column_type, convention, notes, warnings }
    }
}

fn fits(conventions: &Conventions) -> [bool; 2] {
    [0, 1].map(|convention| conventions.misfit(convention).is_none())
}
