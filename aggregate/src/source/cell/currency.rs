//! The codes of currencies, as in `50 SEK` and `USD 12.50`.

/// The common codes of ISO 4217, sorted for a binary search. Codes that are also words or units, such as `ALL` and
/// `KGS`, are left out.
#[rustfmt::skip]
const CODES: [&str; 52] = [
    "AED", "ARS", "AUD", "BDT", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "EGP", "EUR", "GBP",
    "GHS", "HKD", "HRK", "HUF", "IDR", "ILS", "INR", "ISK", "JPY", "KES", "KRW", "KWD", "KZT", "LKR", "MXN", "MYR",
    "NGN", "NOK", "NZD", "PHP", "PKR", "PLN", "QAR", "RON", "RSD", "RUB", "SAR", "SEK", "SGD", "THB", "TRY", "TWD",
    "UAH", "USD", "VND", "ZAR",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Currency(u8);

impl Currency {
    /// Takes a currency code off either end of `text`, if a space separates it from the rest.
    #[inline]
    pub(super) fn take(text: &str) -> (Option<Self>, &str) {
        // Most cells have no code, and their bytes show that without a search. A no-break space is `c2 a0` in UTF-8.
        match text.as_bytes() {
            [.., b' ' | 0xa0, _, _, b'A'..=b'Z'] | [b'A'..=b'Z', _, _, b' ' | 0xc2, ..] => {
                Self::split(text)
            }
            _ => (None, text),
        }
    }

    #[cold]
    fn split(text: &str) -> (Option<Self>, &str) {
        let spaces = [' ', '\u{A0}'];
        let ends =
            [text.split_once(spaces), text.rsplit_once(spaces).map(|(rest, code)| (code, rest))];
        let known = |(code, rest)| Some((Some(Self(CODES.binary_search(&code).ok()? as u8)), rest));
        ends.into_iter().flatten().find_map(known).unwrap_or((None, text))
    }

    pub(super) fn code(self) -> &'static str {
        CODES[usize::from(self.0)]
    }
}

#[test]
fn the_codes_are_in_order() {
    assert!(CODES.is_sorted());
}
