//! Which decimal mark and which order of dates a column has.
//!
//! Most cells can be read in only one way. For the others, the first rows of the column decide, and
//! then those of the other columns. If that is not enough, the file is searched for a cell that settles
//! it, and then the other files of its set. Once a convention is decided, every cell of the column must fit it.

use std::ops::ControlFlow;

use super::Cells;
use super::dialect::Dialect;
use super::options::Options;
use super::scanner::Scanner;
use crate::source::cell::{DateOrder, DecimalMark, Moment, Number, Unit};
use crate::source::text::{Chunk, ChunkReader};

/// A set of date orders, with one bit for each entry of [`DateOrder::ALL`].
type Orders = u8;

const ALL_ORDERS: Orders = 0b111;
const MONTH_FIRST: Orders = 0b001;
const DAY_FIRST: Orders = 0b010;

/// Tracks whether some dates all fall on the first of a month, over several months and years. That settles their order:
/// read the other way, they would be the first days of January, year after year.
#[derive(Clone, Copy)]
struct Monthly {
    has_other_day: bool,
    /// One bit for each month that has been seen.
    months: u16,
    years: (i16, i16),
}

impl Monthly {
    const NONE: Self = Self { has_other_day: false, months: 0, years: (i16::MAX, i16::MIN) };

    fn add(&mut self, date: jiff::civil::Date) {
        self.has_other_day |= date.day() != 1;
        self.months |= 1 << date.month();
        self.years = (self.years.0.min(date.year()), self.years.1.max(date.year()));
    }

    fn is_so(self) -> bool {
        !self.has_other_day && self.months.count_ones() > 2 && self.years.0 < self.years.1
    }
}

/// What a column is searched for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Sought {
    /// The decimal mark or the order of dates, in files with this delimiter.
    Spelling { delimiter: u8 },
    /// The column's first unit. If that is `%`, the search goes on for a number with no unit.
    Unit,
}

pub(super) const PERCENT: Option<Unit> = Some(Unit::Sign('%'));

/// What some cells of one column show.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    /// How many cells can be read only with a decimal point, and how many only with a decimal comma.
    only: [u64; 2],
    pub(super) unit: Option<Unit>,
    /// Whether a number other than zero has no unit.
    pub(super) has_bare_number: bool,
    has_other_than_numbers: bool,
    /// The orders that fit every date seen so far.
    orders: Orders,
    has_other_than_dates: bool,
    /// The dates as read with the month first, and as read with the day first.
    monthly: [Monthly; 2],
}

impl Evidence {
    pub(super) const NONE: Self = Self {
        only: [0; 2],
        unit: None,
        has_bare_number: false,
        has_other_than_numbers: false,
        orders: ALL_ORDERS,
        has_other_than_dates: false,
        monthly: [Monthly::NONE; 2],
    };

    pub(super) fn add(&mut self, cells: &Cells<'_>, rows: usize, column: usize, options: &Options) {
        for text in (0..rows)
            .map(|row| cells.get(row, column))
            .filter(|text| !options.missing.contains(text))
        {
            let numbers = DecimalMark::BOTH.map(|mark| Number::read(text, mark));
            if let Some(number) = numbers.iter().flatten().next() {
                self.unit = self.unit.or(number.any_unit());
                self.has_bare_number |= number.any_unit().is_none() && number.to_f64() != 0.0;
            }
            // A cell that is a number is not tried as a date, and one that fits both marks says nothing of the mark.
            match numbers {
                [None, None] => self.has_other_than_numbers = true,
                [Some(_), Some(_)] => continue,
                [point, _] => {
                    self.only[usize::from(point.is_none())] += 1;
                    continue;
                }
            }
            let readings = fitting(ALL_ORDERS, text, options).inspect(|(order, moment)| {
                if let Some(monthly) = self.monthly.get_mut(order.ilog2() as usize) {
                    monthly.add(moment.local.date());
                }
            });
            match readings.fold(0, |all, (order, _)| all | order) {
                0 => self.has_other_than_dates = true,
                orders => self.orders &= orders,
            }
        }
    }

    pub(super) fn mark(&self) -> Option<DecimalMark> {
        (self.only[0] != self.only[1])
            .then(|| DecimalMark::BOTH[usize::from(self.only[1] > self.only[0])])
    }

    /// Whether every cell is a number, some need a decimal comma, and none needs a decimal point.
    pub(super) fn shows_commas(&self) -> bool {
        !self.has_other_than_numbers && self.only[0] == 0 && self.only[1] > 0
    }

    pub(super) fn settles(&self, sought: Sought) -> bool {
        match sought {
            Sought::Spelling { .. } => self.mark().is_some() || self.orders.count_ones() <= 1,
            Sought::Unit => self.unit.is_some() && (self.unit != PERCENT || self.has_bare_number),
        }
    }

    /// Everything in a search's result that affects how a cell is read. The cache compares this text, so it must cover
    /// whatever `Convention::searched` and `Plan::check_unit` use.
    #[cfg(feature = "serde")]
    pub(super) fn findings(&self, sought: Sought) -> String {
        match sought {
            Sought::Spelling { .. } => {
                format!("{:?}", (self.mark(), self.orders, self.monthly.map(Monthly::is_so)))
            }
            Sought::Unit => format!("{:?}", (self.unit, self.has_bare_number)),
        }
    }

    /// Adds rows until they settle what is sought. Errors are ignored here, since the main read reports them.
    pub(super) fn search(
        &mut self,
        rows: &mut ChunkReader<'_>,
        dialect: Dialect,
        column: usize,
        sought: Sought,
        options: &Options,
    ) {
        let (mut chunk, mut scanner) = (Chunk::default(), Scanner::default());
        while !self.settles(sought) && rows.next(&dialect, &mut chunk) == Ok(true) {
            let _ = scanner.scan(dialect, &chunk, |cells, _| {
                self.add(&cells, cells.rows(), column, options);
                ControlFlow::Continue(())
            });
        }
    }

    /// The evidence with which to start the next file. Only `monthly` is carried over, since it may take several files
    /// to show.
    pub(super) fn for_next_file(self) -> Self {
        Self { monthly: self.monthly, ..Self::NONE }
    }

    /// Combines the evidence of the files so far with that of the next. Each mark counts once, however many cells show
    /// it, so files that contradict each other settle nothing.
    pub(super) fn agreed_with(self, next: Self) -> Self {
        let shown = |index: usize| {
            self.only[index].max((next.mark() == Some(DecimalMark::BOTH[index])).into())
        };
        Self { only: [shown(0), shown(1)], orders: self.orders & next.orders, ..next }
    }
}

/// The readings of a cell under those of `orders` that it fits.
fn fitting(
    orders: Orders,
    text: &str,
    options: &Options,
) -> impl Iterator<Item = (Orders, Moment)> {
    let allowed =
        DateOrder::ALL.into_iter().enumerate().filter(move |(index, _)| orders >> index & 1 == 1);
    allowed.filter_map(|(index, order)| {
        Some((1 << index, Moment::read(text, order, options.century)?))
    })
}

/// How to read one column.
#[derive(Debug, Clone, Copy)]
pub(super) struct Convention {
    /// The decimal mark, if an option or the column's own cells give one.
    pub(super) mark: Option<DecimalMark>,
    /// The decimal mark of the file's other columns, if they agree on one.
    elsewhere: Option<DecimalMark>,
    delimiter: u8,
    orders: Orders,
    /// Whether a search has been made for more evidence than the first rows give.
    is_searched: bool,
}

/// Why a cell has no value.
pub(super) enum Unread {
    /// The cell does not fit the column's convention, which makes its row a bad row.
    Misfit(String),
    /// The cell is ambiguous so far, but a search of more cells may settle it.
    Open(&'static str),
    /// The cell is ambiguous, and no search can settle it.
    Ambiguous(&'static str),
}

const NUMBER_IS_AMBIGUOUS: &str =
    "this is ambiguous: its mark may part thousands or a fraction; set `.decimal_mark(..)`";

const DATE_IS_AMBIGUOUS: &str = "this is ambiguous: its day, month and year may stand in more than one order; set `.date_order(..)`";

/// Whether, with this delimiter, a cell such as `1,2` is as likely to be a list as a fraction.
pub(super) fn has_lists(delimiter: u8) -> bool {
    matches!(delimiter, b',' | b' ')
}

/// Decides the convention of each column. `is_text` says whether the row type reads a column as text, in which case its
/// `1,2` may be a list.
pub(super) fn settle(
    columns: &[Evidence],
    delimiter: u8,
    options: &Options,
    is_text: impl Fn(usize) -> bool,
) -> Vec<Convention> {
    fn agreed<T: PartialEq>(mut shown: impl Iterator<Item = T>) -> Option<T> {
        shown.next().filter(|first| shown.all(|other| other == *first))
    }
    // Only a column that holds nothing but numbers, all with one mark, is evidence for the other columns.
    let of_numbers = columns.iter().enumerate().filter(|&(place, column)| {
        let is_list = has_lists(delimiter) && column.shows_commas() && is_text(place);
        !column.has_other_than_numbers && column.only.contains(&0) && !is_list
    });
    let elsewhere = agreed(of_numbers.filter_map(|(_, column)| column.mark()));
    let of_dates = columns
        .iter()
        .filter(|column| !column.has_other_than_dates)
        .map(|column| column.orders & (MONTH_FIRST | DAY_FIRST));
    let order_elsewhere = agreed(of_dates.filter(|orders| orders.count_ones() == 1));
    let convention = |column: &Evidence| {
        // An option outranks the column's own cells, and those outrank the other columns.
        let mut convention =
            Convention { mark: None, elsewhere, delimiter, orders: ALL_ORDERS, is_searched: false }
                .with(column);
        if let Some(shown) = order_elsewhere.filter(|&shown| convention.orders & shown != 0) {
            convention.orders &= !(MONTH_FIRST | DAY_FIRST) | shown;
        }
        if let Some(given) =
            DateOrder::ALL.iter().position(|&order| Some(order) == options.date_order)
        {
            convention.orders = 1 << given;
        }
        Convention { mark: options.decimal_mark.or(convention.mark), ..convention }
    };
    columns.iter().map(convention).collect()
}

impl Convention {
    /// The convention for the value in a folder's name. A program wrote it, so its decimal mark is a point.
    pub(super) const OF_FOLDER: Self = Self {
        mark: Some(DecimalMark::Point),
        elsewhere: None,
        delimiter: b',',
        orders: ALL_ORDERS,
        is_searched: true,
    };

    /// Narrows the convention by more evidence. Dates that contradict each other leave the orders as they were.
    fn with(self, evidence: &Evidence) -> Self {
        let orders = Some(self.orders & evidence.orders).filter(|&orders| orders != 0);
        Self { mark: self.mark.or(evidence.mark()), orders: orders.unwrap_or(self.orders), ..self }
    }

    /// Narrows the convention by the result of a search, and marks it as searched.
    pub(super) fn searched(self, evidence: &Evidence) -> Self {
        let mut searched = Self { is_searched: true, ..self.with(evidence) };
        if let Some(monthly) = evidence.monthly.iter().position(|monthly| monthly.is_so())
            && searched.orders & (MONTH_FIRST | DAY_FIRST) == MONTH_FIRST | DAY_FIRST
        {
            searched.orders &= ![DAY_FIRST, MONTH_FIRST][monthly];
        }
        searched
    }

    /// The mark with which to read a cell that fits both, given the mark that is `written` in it. `None` if that is
    /// ambiguous.
    fn settle_mark(self, written: DecimalMark) -> Option<DecimalMark> {
        let is_contradicted =
            self.elsewhere == Some(DecimalMark::Comma) && has_lists(self.delimiter);
        DecimalMark::settle(written, self.elsewhere, self.delimiter)
            .ok()
            .filter(|_| !is_contradicted)
    }

    /// Whether the mark is still unknown, so that the first fraction will start a search of the column.
    pub(super) fn awaits_mark(self) -> bool {
        !self.is_searched && self.known_mark().is_none()
    }

    /// The mark under which `1.234`, or with a comma `1,234`, is sure to be a fraction.
    pub(super) fn known_mark(self) -> Option<DecimalMark> {
        self.mark.or_else(|| self.settle_mark(DecimalMark::Point))
    }

    /// The number in a cell, and the mark that it was read with.
    pub(super) fn number(self, text: &str) -> Result<(Number, DecimalMark), Unread> {
        use DecimalMark::{Comma, Point};
        let read = |mark: DecimalMark| Number::read(text, mark).map(|number| (number, mark));
        let not_one = || Unread::Misfit("this is not a number".to_owned());
        Ok(match self.mark {
            Some(mark) => read(mark).ok_or_else(|| {
                let (other, name) = if mark == Point { (Comma, "point") } else { (Point, "comma") };
                read(other).map_or_else(not_one, |_| Unread::Misfit(format!("this is not a number with a decimal {name}, as the column has; `.decimal_mark(..)` sets that")))
            })?,
            None => match (read(Point), read(Comma)) {
                (Some(point), Some(comma)) if point.0 != comma.0 => {
                    let written = if text.contains(',') { Comma } else { Point };
                    let mark = self.settle_mark(written).ok_or(Unread::Open(NUMBER_IS_AMBIGUOUS))?;
                    if mark == Point { point } else { comma }
                }
                (Some(point), Some(_)) => point,
                // This cell fits only one mark, but the search must still be made, so that the cell is checked against
                // the mark with which the rest of the column is read.
                (Some(_), None) | (None, Some(_)) if self.awaits_mark() => return Err(Unread::Open(NUMBER_IS_AMBIGUOUS)),
                // Cells such as `1.234` are being read with the other mark, and this cell contradicts that guess.
                (Some(only), None) | (None, Some(only)) if self.known_mark().is_some_and(|mark| mark != only.1) => {
                    return Err(Unread::Ambiguous("the first rows suggest another decimal mark than this cell has; set `.decimal_mark(..)`"));
                }
                (point, comma) => point.or(comma).ok_or_else(not_one)?,
            },
        })
    }

    /// The date or time in a cell, or `None` if the cell has none of the known spellings.
    pub(super) fn moment(self, text: &str, options: &Options) -> Result<Option<Moment>, Unread> {
        let mut readings = fitting(self.orders, text, options);
        let Some((mut orders, moment)) = readings.next() else {
            let other = fitting(ALL_ORDERS, text, options).next();
            return other.map_or(Ok(None), |_| Err(Unread::Misfit("this is not a date in the order that the column has; `.date_order(..)` sets that".to_owned())));
        };
        let differs =
            readings.inspect(|(order, _)| orders |= order).any(|(_, other)| other != moment);
        // A cell that fits only one order is not ambiguous itself. But other cells may have been read in the order that
        // a search found, so it must be checked against that order too.
        let choices = |orders: Orders| (orders & (MONTH_FIRST | DAY_FIRST)).count_ones();
        if differs || (!self.is_searched && choices(self.orders) == 2 && choices(orders) == 1) {
            Err(Unread::Open(DATE_IS_AMBIGUOUS))
        } else if options.century.is_none() && moment.has_doubtful_century() {
            Err(Unread::Ambiguous("this is ambiguous: its year has no century; set `.century(..)`"))
        } else {
            Ok(Some(moment))
        }
    }

    /// A description for `Layout` of the order of dates or the decimal comma, if one was found.
    pub(super) fn note(self) -> Option<&'static str> {
        match (self.mark, self.orders) {
            (_, MONTH_FIRST) => Some("the month first"),
            (_, DAY_FIRST) => Some("the day first"),
            (_, 0b100) => Some("the year first"),
            (Some(DecimalMark::Comma), _) => Some("a decimal comma"),
            _ => None,
        }
    }
}
