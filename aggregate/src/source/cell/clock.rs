//! Times of day as people write them: `6:15`, `1:05 pm`, `09:05:01.5 +0100`.

use jiff::SignedDuration;
use jiff::civil::Time;

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub(super) time: Time,
    pub(super) offset: Option<SignedDuration>,
}

/// Takes a number of at least `fewest` and at most `most` digits off the front of `text`.
pub(super) fn take_digits(text: &mut &str, fewest: usize, most: usize) -> Option<i32> {
    let len = text.bytes().take(most).take_while(u8::is_ascii_digit).count();
    let (digits, rest) = text.split_at(len);
    *text = rest;
    (len >= fewest)
        .then(|| digits.bytes().fold(0, |value, digit| value * 10 + i32::from(digit - b'0')))
}

fn take_word(text: &mut &str, word: &str) -> bool {
    let rest =
        text.split_at_checked(word.len()).filter(|(front, _)| front.eq_ignore_ascii_case(word));
    rest.map(|(_, rest)| *text = rest).is_some()
}

pub(super) fn read(mut text: &str) -> Option<Clock> {
    let text = &mut text;
    let mut hour = take_digits(text, 1, 2)?;
    let minute = take_word(text, ":").then(|| take_digits(text, 2, 2))??;
    let second = if take_word(text, ":") { take_digits(text, 2, 2)? } else { 0 };
    let mut nanos = 0;
    if take_word(text, ".") || take_word(text, ",") {
        let before = text.len();
        nanos = take_digits(text, 1, 9)? * 10_i32.pow(9 - (before - text.len()) as u32);
    }
    *text = text.trim_start();
    if let Some(half) = ["am", "pm"].iter().position(|half| take_word(text, half)) {
        hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as i32)?;
        *text = text.trim_start();
    }
    let mut offset =
        ["Z", "UTC", "GMT"].iter().any(|utc| take_word(text, utc)).then_some(SignedDuration::ZERO);
    if let Some(sign) =
        [("+", 1), ("-", -1)].iter().find_map(|(mark, sign)| take_word(text, mark).then_some(sign))
    {
        let hours = take_digits(text, 2, 2).filter(|hours| *hours < 24)?;
        let minutes = if take_word(text, ":") || !text.is_empty() {
            take_digits(text, 2, 2).filter(|minutes| *minutes < 60)?
        } else {
            0
        };
        offset = Some(SignedDuration::from_mins((sign * (hours * 60 + minutes)).into()));
    }
    // A leap second counts as the one before it, as in `jiff`.
    let time =
        Time::new(hour as i8, minute as i8, if second == 60 { 59 } else { second as i8 }, nanos)
            .ok()?;
    text.is_empty().then_some(Clock { time, offset })
}
