//! What a value stands for, which serde shows a table only as text or as members.
//!
//! Two of the names here are private to chrono, which shows no other to `collect_str`. Should they change, a date
//! behind a transparent wrapper would stay in the table as the same text, and `tests/aggregators/tables` would fail.

use super::{Known, Temporal, is_named};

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
            name if is_named!(name, "num_bigint", "Sign") => Self::Sign,
            name if is_named!(name, "num_bigint", "BigUint") => Self::BigUint,
            name if is_named!(name, "jiff", "SignedDuration" | "Span") => Self::IsoDuration,
            name if is_named!(name, "time", "Duration" | "SignedDuration") => Self::Seconds,
            name if is_named!(name, "chrono", "TimeDelta") => Self::SecondsAndNanos,
            name if is_named!(name, "chrono", "Month") => Self::Enum(&MONTHS),
            name if is_named!(name, "time", "Month") => Self::Enum(&MONTHS),
            name if is_named!(name, "chrono", "Weekday") => Self::Enum(&WEEKDAYS),
            name if is_named!(name, "time", "Weekday") => Self::Enum(&WEEKDAYS),
            name if is_zoned(name) || is_named!(name, "time", "UtcDateTime") => {
                Self::Temporal(Temporal::Instant)
            }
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

/// Whether this is the name of an instant in a named time zone: jiff's `Zoned`, or any `DateTime` of chrono.
pub(crate) fn is_zoned(name: &str) -> bool {
    is_named!(name, "jiff", "Zoned" | "ZonedDateTime")
        || name.starts_with("chrono::") && name.contains("::DateTime<")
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
