//! What the text of one cell can mean: the spellings that [`csv`](super::csv) reads, for programs
//! that decide the types of their columns at run time.
//!
//! ```
//! use aggregate::source::cell::{DateOrder, DecimalMark, Moment, Number};
//!
//! assert_eq!(Number::read("1.234,5 €", DecimalMark::Comma).unwrap().to_f64(), 1234.5);
//! let day = Moment::read("01/02/2024", DateOrder::DayFirst, None).unwrap();
//! assert_eq!(day.to_string(), "2024-02-01");
//! ```

mod clock;
mod currency;
mod missing;
mod moment;
mod number;

pub use crate::printable::printable;
pub use missing::MissingWords;
pub use moment::{DateOrder, Moment, Precision};
pub use number::{DecimalMark, Notation, Number};
pub(super) use number::{Unit, plain_decimal};

/// Reads `true` or `yes` as true, and `false` or `no` as false, in any letter case.
#[must_use]
#[inline]
pub fn boolean(text: &str) -> Option<bool> {
    let is = |words: [&str; 2]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    if is(["true", "yes"]) { Some(true) } else { is(["false", "no"]).then_some(false) }
}

/// Whether a cell is a number or a date. A column's name seldom is, so this helps to tell a header from data.
pub(super) fn is_quantity(text: &str) -> bool {
    let is_number = |mark: DecimalMark| {
        Number::read(text, mark).is_some_and(|number| {
            !number.is_padded()
                && number.currency_code().is_none()
                && matches!(number.notation(), Notation::Whole | Notation::Fraction)
        })
    };
    let is_day = |order: DateOrder| {
        Moment::read(text, order, None).is_some_and(|moment| {
            matches!(moment.precision(), Precision::Day | Precision::DayAndTime)
        })
    };
    DecimalMark::BOTH.into_iter().any(is_number) || DateOrder::ALL.into_iter().any(is_day)
}
