//! Everything that the text of one cell could mean. Which meaning holds is decided by the column.

mod date;
mod number;

pub(crate) use date::{NANOS_PER_DAY, format_instant};

/// A number, or a point in time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quantity {
    /// A whole number exactly, or nanoseconds since 1970.
    pub(crate) exact: Option<i128>,
    /// The nearest float: the number, or days since 1970.
    pub(crate) real: f64,
    /// What `real` lacks of a whole number past 2^53.
    pub(crate) rest: f64,
    /// Whether it was written with a fraction or an exponent, or with a time of day.
    pub(crate) detailed: bool,
    /// `%` or a currency sign, or `Z` for a time with an offset.
    pub(crate) unit: Option<char>,
}

/// The meanings of a cell under two conventions: decimal point and decimal comma, or month first
/// and day first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Readings<'a> {
    pub(crate) text: &'a str,
    pub(crate) by_convention: [Option<Quantity>; 2],
}

impl Readings<'_> {
    pub(crate) fn is_undisputed(&self) -> bool {
        self.by_convention[0] == self.by_convention[1]
    }

    fn fits(&self) -> bool {
        self.by_convention.iter().any(Option::is_some)
    }
}

/// A cell that is not missing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) text: &'a str,
    pub(crate) truth: Option<bool>,
    pub(crate) number: Readings<'a>,
    pub(crate) date: Readings<'a>,
}

impl<'a> Cell<'a> {
    pub(crate) fn read(text: &'a str) -> Self {
        let number = Readings { text, by_convention: number::read(text) };
        let date = Readings {
            text,
            by_convention: if number.fits() { [None; 2] } else { date::read(text) },
        };
        let is = |words: [&str; 2]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
        let truth =
            if is(["true", "yes"]) { Some(true) } else { is(["false", "no"]).then_some(false) };
        Self { text, truth, number, date }
    }

    /// Whether it is a number or a date, as the name of a column seldom is.
    pub(crate) fn is_quantity(&self) -> bool {
        self.number.fits() || self.date.fits()
    }
}
