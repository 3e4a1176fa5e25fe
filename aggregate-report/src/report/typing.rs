//! Decides what a column is, from all of its cells, and says why.

use aggregate::Count;
use aggregate::source::cell::DecimalMark as Mark;

use super::advice;
use super::observed::{Evidence, Observed};
use crate::aggregates::{Conventions, Summary};
use crate::cell::{Family, NOT_A_TIME, ShortYears, unit_as_code};
use crate::quoting::{clipped, excerpt, grouped};
use crate::saved::SavedProfile;
use crate::schema::Kind;
use crate::{ColumnType, DateOrder, DecimalMark, Options};

/// The two conventions of [`Conventions`], by index.
const POINT: usize = 0;
const COMMA: usize = 1;
const MONTH_FIRST: usize = 0;

pub(super) struct Typing {
    pub(super) column_type: ColumnType,
    /// The family that the cells are read as. It is `None` unless they are numbers, dates or times.
    pub(super) family: Option<Family>,
    pub(super) convention: usize,
    pub(super) short_years: ShortYears,
    /// Whether none of its values could be read.
    pub(super) is_unreadable: bool,
    /// Whether `NaT` is missing.
    pub(super) skips_not_a_time: bool,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Family {
    /// The family to read for a type that the user gives. It is the widest one, so `007` is a number and `20240213`
    /// a date.
    fn of_given(column_type: ColumnType) -> Option<Self> {
        match column_type {
            ColumnType::Integer | ColumnType::Float | ColumnType::Duration => Some(Self::Padded),
            ColumnType::Date | ColumnType::DateTime => Some(Self::Compact),
            ColumnType::Month => Some(Self::Month),
            ColumnType::Time => Some(Self::Time),
            _ => None,
        }
    }

    /// The column's type if no cell has a fraction or a time of day, and its type if some cell has.
    fn types(self) -> (ColumnType, ColumnType) {
        match self {
            Self::Number | Self::Padded => (ColumnType::Integer, ColumnType::Float),
            Self::Date | Self::Compact => (ColumnType::Date, ColumnType::DateTime),
            Self::Month => (ColumnType::Month, ColumnType::Month),
            Self::Time => (ColumnType::Time, ColumnType::Time),
        }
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
    delimiter: u8,
    /// For numbers and for dates, the convention that the unambiguous columns use, if they all use the same one.
    shown: [Option<usize>; 2],
    /// Whether in some column one value is the sum of the rest.
    has_total: bool,
}

impl<'a> Context<'a> {
    /// The context before any column has been examined.
    pub(super) fn new(profile: &SavedProfile, options: &'a Options) -> Self {
        // With several files, use the delimiter that leaves the decimal mark most in doubt: a semicolon, and then
        // anything but a comma.
        let delimiters = profile.sources.iter().map(|source| source.delimiter as u8);
        let delimiter = delimiters
            .max_by_key(|&delimiter| (delimiter == b';', delimiter != b','))
            .unwrap_or(b',');
        Self { options, delimiter, shown: [None; 2], has_total: false }
    }

    pub(super) fn with(
        self,
        columns: impl Iterator<Item = Evidence> + Clone,
        has_total: bool,
    ) -> Self {
        let shown = [0, 1].map(|family| {
            let mut decided = columns.clone().filter_map(|column| column.shows[family]);
            decided.next().filter(|&first| decided.all(|other| other == first))
        });
        Self { shown, has_total, ..self }
    }

    /// Whether the evidence of the other columns could change this column's typing or its warnings.
    pub(super) fn settles(&self, column: Evidence) -> bool {
        self.shown.iter().zip(column.is_open).any(|(shown, is_open)| shown.is_some() && is_open)
            || (self.has_total && column.has_one_misfit)
    }

    pub(super) fn decide(&self, column: &Observed<'_>) -> Typing {
        let mut typing = self.type_of(column);
        typing.warnings.extend(advice::of_files(column));
        typing
    }

    fn type_of(&self, column: &Observed<'_>) -> Typing {
        let plain = |column_type: ColumnType| Typing {
            column_type,
            family: None,
            convention: 0,
            short_years: column.short_years,
            is_unreadable: false,
            skips_not_a_time: false,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        let (summary, kind) = (column.summary, column.origin.kind());
        let (cells, given) = (summary.cells.0, self.options.types.get(column.name).copied());
        if kind == Some(Kind::Unsupported) {
            let warnings = vec!["its type, such as an interval, cannot be read".to_owned()];
            return Typing { is_unreadable: true, warnings, ..plain(ColumnType::Text) };
        }
        if let Some(given) = given {
            return Family::of_given(given).map_or_else(
                || plain(given),
                |family| self.as_quantity(family, column, Some(given)),
            );
        }
        // A type that the file declares is used in preference to one inferred from the text.
        match kind {
            _ if cells == 0 => return plain(ColumnType::Empty),
            Some(Kind::Number) if summary.numbers.fitting(POINT) == cells => {
                return self.as_quantity(Family::Number, column, None);
            }
            Some(Kind::Date) => return self.as_quantity(Family::Date, column, None),
            Some(Kind::Time) => return self.as_quantity(Family::Time, column, None),
            Some(Kind::Duration) => {
                return self.as_quantity(Family::Number, column, Some(ColumnType::Duration));
            }
            _ => {}
        }
        if summary.truths.count(&true) + summary.truths.count(&false) == cells {
            return plain(ColumnType::Boolean);
        }
        let mut text = plain(ColumnType::Text);
        // `1.`, `2.` and `3.` are ranks, and `inf` is a word, unless plain numbers stand among them.
        let families = [Family::Number, Family::Date, Family::Month, Family::Time];
        for family in families.into_iter().filter(|_| summary.weak_numbers.0 < cells) {
            let (conventions, convention) =
                (summary.of(family), |own: &Conventions| self.convention(family, own, column).0);
            let fitting = conventions.fitting(convention(&conventions));
            if fitting > 0 && fitting == column.values(family) {
                return self.as_quantity(family, column, None);
            }
            text.warnings.extend(advice::why_text(column, family, convention, self.has_total));
        }
        // Every cell would be a date with the year first. That explains the column, so it replaces the other
        // advice.
        if summary.year_first.0.0 == column.values(Family::Date).max(1) {
            text.warnings = vec![
                "read as text; if these are dates with the year first, use --date-order ymd"
                    .to_owned(),
            ];
        }
        text.warnings.extend(advice::of_missing_code(column));
        text
    }

    /// The convention to read a column by, and whether that is only a guess.
    ///
    /// The options decide first, then the convention that more cells fit. A tie is settled by the other columns,
    /// and by a monthly pattern for dates or the delimiter for numbers.
    fn convention(
        &self,
        family: Family,
        conventions: &Conventions,
        column: &Observed<'_>,
    ) -> (usize, bool) {
        let mark =
            self.options.decimal.map(|mark| if mark == DecimalMark::Point { POINT } else { COMMA });
        let given = family.pick(
            if column.has_typed_numbers() { Some(POINT) } else { mark },
            [DateOrder::MonthFirst, DateOrder::DayFirst]
                .iter()
                .position(|&order| Some(order) == self.options.date_order),
        );
        let (first, second) = (conventions.fitting(0), conventions.fitting(1));
        if let Some(convention) = given.or((first != second).then_some(usize::from(second > first)))
        {
            return (convention, false);
        }
        let (is_disputed, shown) =
            (conventions.disputed.0.is_some(), self.shown[family.pick(0, 1)]);
        if family.pick(false, true) {
            let monthly =
                || (0..2).find(|&convention| is_disputed && column.is_monthly(convention));
            return shown
                .or_else(monthly)
                .map_or((MONTH_FIRST, is_disputed), |shown| (shown, false));
        }
        let (marks, has_commas) = (
            [Mark::Point, Mark::Comma],
            conventions.own(COMMA).is_some_and(|own| own.detailed.0 > 0),
        );
        let settled = Mark::settle(
            marks[usize::from(has_commas)],
            shown.map(|shown| marks[shown]),
            self.delimiter,
        );
        let (Ok(mark) | Err(mark)) = settled;
        (if mark == Mark::Comma { COMMA } else { POINT }, is_disputed && settled.is_err())
    }

    fn as_quantity(
        &self,
        family: Family,
        column: &Observed<'_>,
        given: Option<ColumnType>,
    ) -> Typing {
        let Observed { summary, short_years, .. } = *column;
        let conventions = summary.of(family);
        let (convention, is_guess) = self.convention(family, &conventions, column);
        let (quantities, (whole, detailed)) = (conventions.under(convention), family.types());
        let is_detailed = quantities.detailed.0 > 0 && given != Some(ColumnType::Duration);
        let column_type = if is_detailed { detailed } else { given.unwrap_or(whole) };
        let (mut notes, mut warnings) = (Vec::<String>::new(), Vec::<String>::new());

        let disputed = conventions.disputed.0.as_ref().map(|least| excerpt(&least.0));
        if column.has_typed_numbers() {
            let has_text = column.origin.kinds.contains(&Kind::Text);
            if has_text && disputed.is_some() && self.options.decimal == Some(DecimalMark::Comma) {
                warnings.push(
                    "it has both numbers and text, so the text too was read with a decimal point"
                        .to_owned(),
                );
            }
        } else if let Some(example) = disputed {
            let (way, other_flag) = (family.describe(convention), family.flag(1 - convention));
            // A fraction such as `1.250`, read with a decimal point, is what a reader expects and needs no note.
            let is_ordinary = family.pick(true, false)
                && convention == POINT
                && conventions.own(COMMA).is_none_or(|own| own.detailed.0 == 0)
                && quantities.detailed.0 > 0;
            let other_fits = conventions.fitting(1 - convention) >= conventions.fitting(convention);
            if is_guess {
                warnings.push(format!("ambiguous: {example} was read with {way}; confirm with {}, or use {other_flag}", family.flag(convention)));
            } else if !is_ordinary {
                let other = if other_fits {
                    format!("; {other_flag} overrides that")
                } else {
                    String::new()
                };
                notes.push(format!("cells such as {example} were read with {way}{other}"));
            }
        }
        if column_type == ColumnType::Integer
            && given.is_none()
            && summary.of(Family::Compact).fitting(0) == summary.cells.0
        {
            notes.push(format!("if these are dates, use --type {:?}=date", column.name));
        }
        if matches!(family, Family::Date | Family::Compact) {
            warnings.extend(self.of_short_years(summary, short_years, convention));
        }
        if given.is_some_and(|given| given != column_type) {
            warnings.push(format!(
                "{} cells have {}, so it is {column_type}",
                quantities.detailed.0,
                family.pick("a fraction", "a time")
            ));
        }
        let (count, values) = (quantities.mean.count(), column.values(family));
        if values < summary.cells.0 {
            notes.push(format!("{NOT_A_TIME} was taken as missing"));
        }
        if count < values
            && column.origin.kind().is_some_and(|kind| !matches!(kind, Kind::Text | Kind::Number))
        {
            let cause = conventions
                .misfit(convention)
                .map_or(String::new(), |cell| format!(" {}", clipped(cell, 200)));
            warnings
                .push(format!("{} of its values cannot be read{cause}", grouped(values - count)));
        } else if count < values {
            let which = conventions
                .misfit(convention)
                .map_or("some cells".to_owned(), |cell| format!("cells such as {}", excerpt(cell)));
            warnings.push(format!("{which} do not fit the type, and are counted as unreadable"));
        }
        let mut units: Vec<(&char, u64)> = quantities.units.iter().collect();
        units.sort_unstable();
        for (&unit, cells) in units {
            let unit = unit_as_code(unit).unwrap_or(unit.into());
            let share = format!("{} of {}", grouped(cells), grouped(count));
            let remark = family.pick(
                format!("{share} cells have {unit}, and count as the number written beside it"),
                format!("{share} times have an offset, and are given in UTC; any others are taken as UTC"),
            );
            if cells == count { &mut notes } else { &mut warnings }.push(remark);
        }
        Typing {
            column_type,
            family: Some(family),
            convention,
            short_years,
            is_unreadable: false,
            skips_not_a_time: column.skips_not_a_time(family),
            notes,
            warnings,
        }
    }

    fn of_short_years(
        &self,
        summary: &Summary,
        read_with: ShortYears,
        convention: usize,
    ) -> Vec<String> {
        let mut warnings: Vec<String> = Vec::new();
        let (Count(year_first), example) = &summary.year_first;
        if let Some(example) = example
            .0
            .as_ref()
            // The order is in doubt only if as many cells could start with their year as have a two-digit year.
            .filter(|_| self.options.date_order.is_none() && *year_first == summary.short_years.0)
        {
            let flag = Family::Date.flag(convention);
            warnings.push(format!("ambiguous: {} was read with the year last; confirm with {flag}, or use --date-order ymd", excerpt(&example.0)));
        }
        if let Some(example) =
            summary.doubtful_century.0.as_ref().filter(|_| read_with.century.is_none())
        {
            warnings.push(format!("ambiguous: {} was read as after the year 2000; if it is before, use --century 1930; or confirm with --century 1969", excerpt(&example.0)));
        }
        if summary.short_years.0 > 0 && read_with != wanted_short_years(self.options, read_with) {
            warnings.push("this column was saved as a summary, to which --century and --date-order ymd do not apply; read its files again with them".to_owned());
        }
        warnings
    }
}

/// How two-digit years should be read: as the options say, or else as the profile was read, which is `saved`.
pub(super) fn wanted_short_years(options: &Options, saved: ShortYears) -> ShortYears {
    ShortYears {
        come_first: options
            .date_order
            .map_or(saved.come_first, |order| order == DateOrder::YearFirst),
        century: options.century.or(saved.century),
    }
}
