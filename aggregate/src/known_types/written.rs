//! What a value stands for, which serde shows a table only as text or as members.
//!
//! Should one of these names change, its type is shown as it serializes, and its test fails.

use super::{Known, Temporal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Written {
    Decimal,
    /// With a `BigUint` after it, this is a `BigInt`.
    Sign,
    /// A list of limbs.
    BigUint,
    Temporal(Temporal),
    /// A duration in ISO 8601, such as `PT2H`.
    IsoDuration,
    /// A duration as the digits of its seconds.
    Seconds,
    /// A duration as a pair of its seconds and its nanoseconds.
    SecondsAndNanos,
    /// An IP address, with or without a port.
    Address,
    /// An enum that writes its variants as text. These are the starts of their names, in order.
    Enum(&'static [&'static str]),
}

const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

impl Written {
    /// What the type with this name is.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match unwrapped(name) {
            "num_bigint::bigint::Sign" => Self::Sign,
            "num_bigint::biguint::BigUint" => Self::BigUint,
            "jiff::signed_duration::SignedDuration" | "jiff::span::Span" => Self::IsoDuration,
            "time::duration::Duration" | "time::signed_duration::SignedDuration" => Self::Seconds,
            "chrono::time_delta::TimeDelta" => Self::SecondsAndNanos,
            "chrono::month::Month" | "time::month::Month" => Self::Enum(&MONTHS),
            "chrono::weekday::Weekday" | "time::weekday::Weekday" => Self::Enum(&WEEKDAYS),
            "jiff::zoned::Zoned"
            | "jiff::zoned::ZonedDateTime"
            | "time::utc_date_time::UtcDateTime" => Self::Temporal(Temporal::Instant),
            name if name.starts_with("chrono::") && name.contains("::FormatIso8601<") => {
                Self::Temporal(Temporal::Instant)
            }
            name if name.starts_with("core::net::") && name.contains("Addr") => Self::Address,
            name => match Known::named(name)? {
                Known::Decimal | Known::BigDecimal => Self::Decimal,
                Known::Temporal(holds, _) => Self::Temporal(holds),
                _ => return None,
            },
        })
    }
}

/// The name of the type inside any references, `Option`s and wrappers that serialize as what they hold.
pub(crate) fn unwrapped(name: &str) -> &str {
    let is_wrapper = |outer: &str| match outer.split_once("::").zip(outer.rsplit_once("::")) {
        Some((("core" | "alloc", _), (_, "Option" | "Box" | "Arc" | "Rc" | "Cow"))) => true,
        // An aggregator wraps each of its values to store it.
        Some((("aggregate", _), (_, "Lossless" | "Sum" | "Product"))) => true,
        // What chrono gives to `collect_str`.
        Some((("chrono", _), (_, "FormatWrapped"))) => true,
        _ => false,
    };
    let name = name.trim_start_matches("'_, ").trim_start_matches('&');
    let mut openings = name.match_indices('<').map(|(place, _)| place);
    // A `<` after `::` opens the `impl` block that a type is declared in.
    match openings.find(|&place| !name[..place].ends_with("::")).zip(name.strip_suffix('>')) {
        Some((place, unclosed)) if is_wrapper(&name[..place]) => unwrapped(&unclosed[place + 1..]),
        _ => name,
    }
}
