//! The days for about 180 years each way from 1970, each worked out once for the process.

use std::sync::OnceLock;

use jiff::SignedDuration;
use jiff::civil::{Date, date};

pub(super) const START_OF_1970: Date = date(1970, 1, 1);

const PAGES: usize = 256;
const DAYS_IN_PAGE: usize = 512;
const DAYS_BEFORE: i64 = (PAGES * DAYS_IN_PAGE / 2) as i64;
const TEXT_LEN: usize = "1970-01-01".len();

struct PageOfDays {
    dates: Vec<Date>,
    texts: String,
}

/// The page of a day since 1970, and its place there.
#[inline]
fn find(days: i32) -> Option<(&'static PageOfDays, usize)> {
    static ALL: [OnceLock<PageOfDays>; PAGES] = [const { OnceLock::new() }; PAGES];

    let index = usize::try_from(i64::from(days) + DAYS_BEFORE).ok()?;
    let (page, place) = (index / DAYS_IN_PAGE, index % DAYS_IN_PAGE);
    let page = ALL.get(page)?.get_or_init(|| {
        let hours = SignedDuration::from_hours(24 * (i64::from(days) - place as i64));
        let first = START_OF_1970.saturating_add(hours);
        let days = std::iter::successors(Some(first), |day| day.tomorrow().ok());
        let dates: Vec<Date> = days.take(DAYS_IN_PAGE).collect();
        PageOfDays { texts: dates.iter().map(Date::to_string).collect(), dates }
    });
    Some((page, place))
}

#[inline]
pub(super) fn common_date(days: i32) -> Option<Date> {
    find(days).and_then(|(page, place)| page.dates.get(place).copied())
}

#[inline]
pub(super) fn common_date_text<'a>(days: i32) -> Option<&'a str> {
    find(days).and_then(|(page, place)| page.texts.get(place * TEXT_LEN..(place + 1) * TEXT_LEN))
}
