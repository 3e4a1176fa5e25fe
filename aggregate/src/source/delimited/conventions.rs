//! Which decimal mark and which order of dates a column has.
//!
//! Most cells can be read in only one way. For the others, the first rows of the column decide, and
//! then those of the other columns. If that is not enough, a file is searched to its end.

use super::Cells;
use super::options::Options;
use crate::source::cell::{DateOrder, DecimalMark, Moment, Number};

/// A set of [`DateOrder::ALL`], a bit for each.
type Orders = u8;

const ALL_ORDERS: Orders = 0b111;
const MONTH_FIRST: Orders = 0b001;
const DAY_FIRST: Orders = 0b010;

/// What some cells of one column show.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    /// The cells that fit a point alone, and a comma alone.
    only: [u64; 2],
    unit: Option<char>,
    has_other_than_numbers: bool,
    /// The orders that all its dates fit.
    orders: Orders,
    has_other_than_dates: bool,
}

impl Evidence {
    pub(super) const NONE: Self = Self {
        only: [0; 2],
        unit: None,
        has_other_than_numbers: false,
        orders: ALL_ORDERS,
        has_other_than_dates: false,
    };

    pub(super) fn add(&mut self, cells: &Cells<'_>, rows: usize, column: usize, options: &Options) {
        for text in (0..rows)
            .map(|row| cells.get(row, column))
            .filter(|text| !options.missing.contains(text))
        {
            let numbers = DecimalMark::BOTH.map(|mark| Number::read(text, mark));
            self.unit = self.unit.or_else(|| numbers.iter().flatten().next()?.unit());
            match numbers {
                [None, None] => self.has_other_than_numbers = true,
                [Some(_), Some(_)] => continue,
                [point, _] => {
                    self.only[usize::from(point.is_none())] += 1;
                    continue;
                }
            }
            match fitting(ALL_ORDERS, text, options).fold(0, |all, (order, _)| all | order) {
                0 => self.has_other_than_dates = true,
                orders => self.orders &= orders,
            }
        }
    }

    pub(super) fn mark(&self) -> Option<DecimalMark> {
        (self.only[0] != self.only[1])
            .then(|| DecimalMark::BOTH[usize::from(self.only[1] > self.only[0])])
    }

    pub(super) fn has_one_order(&self) -> bool {
        self.orders.count_ones() <= 1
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
    /// The mark that an option or its own cells give it.
    pub(super) mark: Option<DecimalMark>,
    elsewhere: Option<DecimalMark>,
    delimiter: u8,
    unit: Option<char>,
    orders: Orders,
}

/// Why a cell has no value.
pub(super) enum Unread {
    Misfit(String),
    /// More of the column's cells may settle it.
    Open(&'static str),
    Ambiguous(&'static str),
}

const NUMBER_IS_AMBIGUOUS: &str =
    "this is ambiguous: its mark may part thousands or a fraction; set `.decimal_mark(..)`";

/// The convention of each column.
pub(super) fn settle(columns: &[Evidence], delimiter: u8, options: &Options) -> Vec<Convention> {
    fn agreed<T: PartialEq>(mut shown: impl Iterator<Item = T>) -> Option<T> {
        shown.next().filter(|first| shown.all(|other| other == *first))
    }
    let of_numbers =
        columns.iter().filter(|column| !column.has_other_than_numbers && column.only.contains(&0));
    let elsewhere = agreed(of_numbers.filter_map(Evidence::mark));
    let of_dates = columns
        .iter()
        .filter(|column| !column.has_other_than_dates)
        .map(|column| column.orders & (MONTH_FIRST | DAY_FIRST));
    let order_elsewhere = agreed(of_dates.filter(|orders| orders.count_ones() == 1));
    let convention = |column: &Evidence| {
        let mut convention =
            Convention { mark: None, elsewhere, delimiter, unit: column.unit, orders: ALL_ORDERS }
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
    /// With more evidence. Dates that contradict each other settle nothing.
    pub(super) fn with(self, evidence: &Evidence) -> Self {
        let orders = Some(self.orders & evidence.orders).filter(|&orders| orders != 0);
        Self { mark: self.mark.or(evidence.mark()), orders: orders.unwrap_or(self.orders), ..self }
    }

    /// The mark under which `1.234`, or with a comma `1,234`, is sure to be a fraction.
    pub(super) fn sure_mark(self) -> Option<DecimalMark> {
        self.mark.or_else(|| {
            DecimalMark::settle(DecimalMark::Point, self.elsewhere, self.delimiter).ok()
        })
    }

    /// The number in a cell, and the mark that it was read with.
    pub(super) fn number(self, text: &str) -> Result<(Number, DecimalMark), Unread> {
        use DecimalMark::{Comma, Point};
        let read = |mark: DecimalMark| Number::read(text, mark).map(|number| (number, mark));
        let not_one = || Unread::Misfit("this is not a number".to_owned());
        let (number, mark) = match self.mark {
            Some(mark) => read(mark).ok_or_else(|| {
                let (other, name) = if mark == Point { (Comma, "point") } else { (Point, "comma") };
                read(other).map_or_else(not_one, |_| Unread::Misfit(format!("this is not a number with a decimal {name}, as the column has; `.decimal_mark(..)` sets that")))
            })?,
            None => match (read(Point), read(Comma)) {
                (Some(point), Some(comma)) if point.0 != comma.0 => {
                    let written = if text.contains(',') { Comma } else { Point };
                    let mark = DecimalMark::settle(written, self.elsewhere, self.delimiter).map_err(|_| Unread::Open(NUMBER_IS_AMBIGUOUS))?;
                    if mark == Point { point } else { comma }
                }
                (Some(point), Some(_)) => point,
                // Cells such as `1.234` have been read with the other mark.
                (Some(only), None) | (None, Some(only)) if self.sure_mark().is_some_and(|sure| sure != only.1 && Some(only.1) != self.elsewhere) => {
                    return Err(Unread::Ambiguous("the first rows suggest another decimal mark than this cell has; set `.decimal_mark(..)`"));
                }
                (point, comma) => point.or(comma).ok_or_else(not_one)?,
            },
        };
        match (self.unit, number.unit()) {
            (Some(usual), Some(unit)) if unit != usual => {
                Err(Unread::Misfit(format!("this has {unit}, where the column has {usual}")))
            }
            _ => Ok((number, mark)),
        }
    }

    /// The date or time in a cell, or `None` if it spells none that is known.
    pub(super) fn moment(self, text: &str, options: &Options) -> Result<Option<Moment>, Unread> {
        let mut readings = fitting(self.orders, text, options).map(|(_, moment)| moment);
        let Some(moment) = readings.next() else {
            let other = fitting(ALL_ORDERS, text, options).next();
            return other.map_or(Ok(None), |_| Err(Unread::Misfit("this is not a date in the order that the column has; `.date_order(..)` sets that".to_owned())));
        };
        if readings.any(|other| other != moment) {
            Err(Unread::Open(
                "this is ambiguous: its day, month and year may stand in more than one order; set `.date_order(..)`",
            ))
        } else if options.century.is_none() && moment.has_doubtful_century() {
            Err(Unread::Ambiguous("this is ambiguous: its year has no century; set `.century(..)`"))
        } else {
            Ok(Some(moment))
        }
    }

    /// What was found that is not the usual.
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
