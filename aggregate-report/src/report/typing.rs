//! Decides what a column is, from all of its cells, and says why.

use aggregate::Count;
use aggregate::source::cell::DecimalMark as Mark;

use crate::aggregates::{Conventions, Summary};
use crate::cell::{Family, ShortYears};
use crate::quoting::{excerpt, grouped};
use crate::saved::SavedProfile;
use crate::{ColumnType, DateOrder, DecimalMark, Options};

/// The two conventions of [`Conventions`], by index.
const POINT: usize = 0;
const COMMA: usize = 1;
const MONTH_FIRST: usize = 0;

pub(super) struct Typing {
    pub(super) column_type: ColumnType,
    /// For numbers, dates and times.
    pub(super) family: Option<Family>,
    pub(super) convention: usize,
    pub(super) short_years: ShortYears,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Family {
    /// The cells that are read for a type that the user gives.
    fn of_given(column_type: ColumnType) -> Option<Self> {
        match column_type {
            ColumnType::Integer | ColumnType::Float => Some(Self::Padded),
            ColumnType::Date | ColumnType::DateTime => Some(Self::Date),
            ColumnType::Month => Some(Self::Month),
            ColumnType::Time => Some(Self::Time),
            _ => None,
        }
    }

    pub(super) fn pick<T>(self, number: T, moment: T) -> T {
        if matches!(self, Self::Number | Self::Padded) { number } else { moment }
    }

    /// Its type where no cell is detailed, and where some are.
    fn types(self) -> (ColumnType, ColumnType) {
        match self {
            Self::Number | Self::Padded => (ColumnType::Integer, ColumnType::Float),
            Self::Date => (ColumnType::Date, ColumnType::DateTime),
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
                summaries.clone().filter_map(|summary| match fits(&summary.of(family), summary) {
                    [true, false] => Some(0),
                    [false, true] => Some(1),
                    _ => None,
                });
            decided.next().filter(|&first| decided.all(|other| other == first))
        });
        // Of several files, the one whose delimiter leaves the most doubt.
        let delimiters = profile.sources.iter().map(|source| source.delimiter as u8);
        let delimiter = delimiters
            .max_by_key(|&delimiter| (delimiter == b';', delimiter != b','))
            .unwrap_or(b',');
        Self { options, delimiter, shown }
    }

    /// `short_years` is how the summary was made.
    pub(super) fn decide(&self, name: &str, summary: &Summary, short_years: ShortYears) -> Typing {
        let plain = |column_type: ColumnType| Typing {
            column_type,
            family: None,
            convention: 0,
            short_years,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        let (cells, given) = (summary.cells.0, self.options.types.get(name).copied());
        if let Some(given) = given {
            return Family::of_given(given).map_or_else(
                || plain(given),
                |family| self.as_quantity(family, summary, Some(given), short_years),
            );
        }
        if cells == 0 {
            return plain(ColumnType::Empty);
        }
        if summary.truths.count(&true) + summary.truths.count(&false) == cells {
            return plain(ColumnType::Boolean);
        }
        let mut text = plain(ColumnType::Text);
        // `1.`, `2.` and `3.` are ranks, and `inf` is a word, unless plain numbers stand among them.
        let families = [Family::Number, Family::Date, Family::Month, Family::Time];
        for family in families.into_iter().filter(|_| summary.weak_numbers.0 < cells) {
            let conventions = summary.of(family);
            let fitting = conventions.fitting(self.convention(family, &conventions).0);
            if fitting == cells {
                return self.as_quantity(family, summary, None, short_years);
            }
            if 2 * fitting >= cells {
                text.warnings.push(self.why_text(name, family, summary));
            }
        }
        if summary.year_first.0.0 == cells {
            text.warnings = vec![
                "read as text; if these are dates with the year first, use --date-order ymd"
                    .to_owned(),
            ];
        }
        text
    }

    /// For a column of which most cells are of `family`. It recommends nothing that would drop the others.
    fn why_text(&self, name: &str, family: Family, summary: &Summary) -> String {
        let (cells, widest) = (summary.cells.0, summary.of(family.pick(Family::Padded, family)));
        let convention = self.convention(family, &widest).0;
        let example = |conventions: &Conventions| {
            conventions
                .misfit(convention)
                .map_or(String::new(), |cell| format!(", such as {},", excerpt(cell)))
        };
        match cells.saturating_sub(widest.fitting(convention)) {
            0 => format!(
                "read as text, because some cells{} start with a zero, as codes do; to read them all as numbers, use --type {name:?}={}",
                example(&summary.numbers),
                if widest.under(convention).detailed.0 > 0 { "float" } else { "integer" },
            ),
            misfits => format!(
                "read as text, because {} of {} cells{} are not {} like the rest; a --type would lose them",
                grouped(misfits),
                grouped(cells),
                example(&widest),
                family.pick("numbers", if family == Family::Time { "times" } else { "dates" }),
            ),
        }
    }

    /// The convention to read a column by, and whether that is a mere guess.
    fn convention(&self, family: Family, conventions: &Conventions) -> (usize, bool) {
        let given = family.pick(
            self.options.decimal.map(|mark| if mark == DecimalMark::Point { POINT } else { COMMA }),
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
            return shown.map_or((MONTH_FIRST, is_disputed), |shown| (shown, false));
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
        summary: &Summary,
        given: Option<ColumnType>,
        short_years: ShortYears,
    ) -> Typing {
        let conventions = summary.of(family);
        let (convention, is_guess) = self.convention(family, &conventions);
        let (quantities, (whole, detailed)) = (conventions.under(convention), family.types());
        let column_type = if quantities.detailed.0 > 0 { detailed } else { given.unwrap_or(whole) };
        let (mut notes, mut warnings) = (Vec::<String>::new(), Vec::<String>::new());

        if let Some(example) = conventions.disputed.0.as_ref().map(|least| excerpt(&least.0)) {
            let (way, other_flag) = (family.describe(convention), family.flag(1 - convention));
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
        if family == Family::Date {
            warnings.extend(self.of_short_years(summary, short_years, convention));
        }
        if given.is_some_and(|given| given != column_type) {
            warnings.push(format!(
                "{} cells have {}, so it is {column_type}",
                quantities.detailed.0,
                family.pick("a fraction", "a time")
            ));
        }
        let count = quantities.mean.count();
        if count < summary.cells.0 {
            let which = conventions
                .misfit(convention)
                .map_or("some cells".to_owned(), |cell| format!("cells such as {}", excerpt(cell)));
            warnings.push(format!("{which} do not fit the type, and are counted as unreadable"));
        }
        let mut units: Vec<(&char, u64)> = quantities.units.iter().collect();
        units.sort_unstable();
        for (unit, cells) in units {
            let share = format!("{} of {}", grouped(cells), grouped(count));
            let remark = family.pick(
                format!("{share} cells have {unit}, and count as the number written beside it"),
                format!("{share} times have an offset, and are given in UTC; any others are taken as UTC"),
            );
            if cells == count { &mut notes } else { &mut warnings }.push(remark);
        }
        Typing { column_type, family: Some(family), convention, short_years, notes, warnings }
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
            .filter(|_| self.options.date_order.is_none() && *year_first == summary.short_years.0)
        {
            let flag = Family::Date.flag(convention);
            warnings.push(format!("ambiguous: {} was read with the year last; confirm with {flag}, or use --date-order ymd", excerpt(&example.0)));
        }
        if let Some(example) =
            summary.doubtful_century.0.as_ref().filter(|_| read_with.century.is_none())
        {
            warnings.push(format!("ambiguous: {} was read as after the year 2000; set --century 1900 or --century 2000", excerpt(&example.0)));
        }
        if summary.short_years.0 > 0 && read_with != wanted_short_years(self.options, read_with) {
            warnings.push("this column was saved as a summary, to which --century and --date-order ymd do not apply; read its files again with them".to_owned());
        }
        warnings
    }
}

/// How the options read short years, where a profile was read with `saved`.
pub(super) fn wanted_short_years(options: &Options, saved: ShortYears) -> ShortYears {
    ShortYears {
        come_first: options
            .date_order
            .map_or(saved.come_first, |order| order == DateOrder::YearFirst),
        century: options.century.or(saved.century),
    }
}

fn fits(conventions: &Conventions, summary: &Summary) -> [bool; 2] {
    [0, 1].map(|convention| conventions.fitting(convention) == summary.cells.0)
}
