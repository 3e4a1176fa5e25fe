//! One value of a table: its kind, its text and its order.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Write;

use crate::known_types::{Temporal, digits};

pub(super) const NANOS_IN_SECOND: i128 = 1_000_000_000;

/// What a cell holds, and so what its number and its text mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum CellKind {
    Missing,
    /// The number is 0 or 1.
    Boolean,
    Integer(IntegerType),
    /// The text has every digit, and no exponent. An integer beyond `i128` is stored as a decimal too.
    Decimal,
    /// The number is the bits of an `f32`.
    Single,
    /// The number is the bits of an `f64`.
    Double,
    /// The number is its nanoseconds. A duration with no text is written as a float of seconds.
    Duration,
    /// The number is nanoseconds: since midnight for a time of day, and otherwise since 1970, in UTC for an
    /// instant.
    Temporal(Temporal),
    /// The number sorts as the address's bits do. The text may end in a port.
    Address(IpVersion),
    /// The number is its place among the variants of its enum.
    Variant,
    /// The number is 0, or the text's rank if it is a key of a map that does not sort by text. See `map_order`.
    Text,
    List,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum IntegerType {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    /// `i128` or `u128`.
    Wide,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum IpVersion {
    V4,
    V6,
}

/// Groups of kinds whose values can be compared with each other. A column that mixes families is sorted by family
/// first, in the order of these variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum KindFamily {
    Boolean,
    /// A duration counts as its seconds.
    Number,
    /// A date counts as its midnight, and a local time as UTC.
    DateTime,
    TimeOfDay,
    Address,
    Variant,
    Text,
    List,
    Missing,
}

impl CellKind {
    #[inline]
    pub(super) fn family(self) -> KindFamily {
        match self {
            Self::Missing => KindFamily::Missing,
            Self::Boolean => KindFamily::Boolean,
            Self::Integer(_) | Self::Decimal | Self::Single | Self::Double | Self::Duration => {
                KindFamily::Number
            }
            Self::Temporal(Temporal::Time) => KindFamily::TimeOfDay,
            Self::Temporal(_) => KindFamily::DateTime,
            Self::Address(_) => KindFamily::Address,
            Self::Variant => KindFamily::Variant,
            Self::Text => KindFamily::Text,
            Self::List => KindFamily::List,
        }
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self, Self::Single | Self::Double)
    }

    /// Its name in a message.
    pub(super) fn described(self) -> &'static str {
        match self {
            Self::Missing => "a missing value",
            Self::Boolean => "a boolean",
            Self::Integer(_) | Self::Decimal | Self::Single | Self::Double => "a number",
            Self::Duration => "a duration",
            Self::Temporal(Temporal::Date) => "a date",
            Self::Temporal(Temporal::Time) => "a time of day",
            Self::Temporal(Temporal::Local) => "a local time",
            Self::Temporal(Temporal::Instant) => "an instant",
            Self::Address(_) => "an address",
            Self::Variant => "a variant of an enum",
            Self::Text => "text",
            Self::List => "a list",
        }
    }
}

/// The column that holds the items of lists.
pub(super) trait ListItems {
    fn item(&self, place: usize) -> Cell<'_>;
}

/// One value. If serde gave it as text, the cell keeps that text, so that it is written as its own type writes it.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub(super) kind: CellKind,
    pub(super) number: i128,
    pub(super) text: &'a str,
    /// For a list, the column of its items. The high and low halves of `number` are their start and end there.
    pub(super) items: Option<&'a dyn ListItems>,
}

impl<'a> Cell<'a> {
    pub(super) const MISSING: Self = Self::new(CellKind::Missing, 0, "");

    #[inline]
    pub(super) const fn new(kind: CellKind, number: i128, text: &'a str) -> Self {
        Self { kind, number, text, items: None }
    }

    #[inline]
    pub(super) fn double(float: f64) -> Self {
        Self::new(CellKind::Double, (float.to_bits() as i64).into(), "")
    }

    pub(super) fn decimal(digits: &'a str) -> Self {
        Self::new(CellKind::Decimal, 0, digits)
    }

    pub(super) fn text(text: &'a str) -> Self {
        Self::new(CellKind::Text, 0, text)
    }

    /// A list whose items are at these places of the column of items.
    pub(super) fn list(start: usize, end: usize) -> Self {
        Self::new(CellKind::List, (start as i128) << 64 | end as i128, "")
    }

    pub(super) fn items(self) -> impl Iterator<Item = Self> + Clone {
        let places = (self.number >> 64) as usize..self.number as u64 as usize;
        self.items.into_iter().flat_map(move |items| places.clone().map(|place| items.item(place)))
    }

    #[inline]
    pub(super) fn is_missing(self) -> bool {
        self.kind == CellKind::Missing
    }

    /// Whether it is written as a number.
    #[inline]
    pub(super) fn is_number(self) -> bool {
        self.kind == CellKind::Decimal
            || self.kind.family() == KindFamily::Number && self.text.is_empty()
    }

    /// Whether it is missing, NaN or an empty list.
    #[inline]
    pub(super) fn is_blank(self) -> bool {
        match self.kind {
            CellKind::Missing => true,
            CellKind::Single => f32::from_bits(self.number as u32).is_nan(),
            CellKind::Double => self.nearest_float().is_nan(),
            CellKind::List => self.items().next().is_none(),
            _ => false,
        }
    }

    /// Its value, if it is written as a float.
    #[inline]
    pub(super) fn float(self) -> Option<f64> {
        let is_seconds = self.kind == CellKind::Duration && self.text.is_empty();
        (self.kind.is_float() || is_seconds).then(|| self.nearest_float())
    }

    /// The `f64` nearest to the cell, which must be a number.
    #[inline]
    pub(super) fn nearest_float(self) -> f64 {
        let parsed = |text: &str| text.parse().expect("these are the digits of a number");
        match self.kind {
            CellKind::Double => f64::from_bits(self.number as u64),
            // An `f32` goes through its shortest text, since widening would turn 0.1 into 0.10000000149011612.
            CellKind::Single => {
                parsed(zmij::Buffer::new().format(f32::from_bits(self.number as u32)))
            }
            CellKind::Integer(_) => self.number as f64,
            // Nanoseconds that are exact as a float are rounded only once, by the division.
            CellKind::Duration if self.number.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 => {
                self.number as i64 as f64 / 1e9
            }
            _ => parsed(&self.digits()),
        }
    }

    /// The decimal digits of the cell, which must be a finite number. A whole float gives its exact value, and any
    /// other float the shortest digits that read back as it.
    pub(super) fn digits(self) -> Cow<'a, str> {
        match self.kind {
            CellKind::Integer(_) => self.number.to_string().into(),
            CellKind::Duration => {
                let (sign, size) = (if self.number < 0 { "-" } else { "" }, self.number.abs());
                format!("{sign}{}.{:09}", size / NANOS_IN_SECOND, size % NANOS_IN_SECOND).into()
            }
            CellKind::Single | CellKind::Double => match self.nearest_float() {
                whole if whole.fract() == 0.0 => format!("{whole:.0}").into(),
                float => float.to_string().into(),
            },
            _ => self.text.into(),
        }
    }

    /// A total order: by family, and then by value. NaN is the greatest number.
    pub(super) fn compare(self, other: Self) -> Ordering {
        let family = self.kind.family();
        family.cmp(&other.kind.family()).then_with(|| match family {
            KindFamily::Number => self.compare_numbers(other),
            KindFamily::Text => self.text.cmp(other.text),
            KindFamily::Variant => (self.number, self.text).cmp(&(other.number, other.text)),
            KindFamily::Address => {
                // The texts of one address differ only in the port, and a longer port is greater.
                let rank = |cell: Self| {
                    let is_v6 = cell.kind == CellKind::Address(IpVersion::V6);
                    (is_v6, cell.number, cell.text.len(), cell.text)
                };
                rank(self).cmp(&rank(other))
            }
            KindFamily::List => {
                let mut orders = self.items().zip(other.items()).map(|(a, b)| a.compare(b));
                let by_length = || self.items().count().cmp(&other.items().count());
                orders.find(|order| order.is_ne()).unwrap_or_else(by_length)
            }
            _ => self.number.cmp(&other.number),
        })
    }

    fn compare_numbers(self, other: Self) -> Ordering {
        let by_value = |a: f64, b: f64| a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()));
        let single = |cell: Self| f64::from(f32::from_bits(cell.number as u32));
        match (self.kind, other.kind) {
            (CellKind::Integer(_), CellKind::Integer(_))
            | (CellKind::Duration, CellKind::Duration) => self.number.cmp(&other.number),
            (CellKind::Decimal, CellKind::Decimal) => digits::compare(self.text, other.text),
            (CellKind::Single, CellKind::Single) => by_value(single(self), single(other)),
            (a, b) => {
                // Rounding never reverses an order, so the exact digits are needed only when the floats tie.
                let nearest = self.nearest_float();
                by_value(nearest, other.nearest_float()).then_with(|| {
                    match (a.is_float(), b.is_float()) {
                        (true, true) => Ordering::Equal,
                        // A huge decimal rounds to infinity too, but a real infinity lies beyond it.
                        (true, false) if nearest.is_infinite() => nearest.total_cmp(&0.0),
                        (false, true) if nearest.is_infinite() => 0_f64.total_cmp(&nearest),
                        _ => digits::compare(&self.digits(), &other.digits()),
                    }
                })
            }
        }
    }

    /// Appends the cell's full text: a float has enough digits to read back the same, and a list is JSON.
    #[inline]
    pub(super) fn write(self, out: &mut String) {
        match (self.kind, self.float()) {
            // In this range zmij spells a float as `Debug` does, and several times as fast.
            (_, Some(float)) if (1e-4..1e16).contains(&float.abs()) => {
                out.push_str(zmij::Buffer::new().format_finite(float));
            }
            (_, Some(float)) => write!(out, "{float:?}").expect("a `String` takes any text"),
            (CellKind::Boolean, _) => out.push_str(if self.number == 0 { "false" } else { "true" }),
            (CellKind::Integer(_), _) => out.push_str(itoa::Buffer::new().format(self.number)),
            (CellKind::List, _) => self.write_json(out),
            _ => out.push_str(self.text),
        }
    }

    /// Appends the cell as JSON. Numbers do not go through `serde_json`, which cannot keep every digit of a
    /// decimal.
    pub(super) fn write_json(self, out: &mut String) {
        match (self.kind, self.float()) {
            (CellKind::Missing, _) => out.push_str("null"),
            (_, Some(float)) if !float.is_finite() => out.push_str(&quoted(&float.to_string())),
            (CellKind::List, _) => {
                out.push('[');
                for (place, item) in self.items().enumerate() {
                    out.extend((place > 0).then_some(','));
                    item.write_json(out);
                }
                out.push(']');
            }
            _ if self.is_number() || self.kind == CellKind::Boolean => self.write(out),
            _ => out.push_str(&quoted(self.text)),
        }
    }

    pub(super) fn written(self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }
}

/// The text as a JSON string, with its quotes.
pub(super) fn quoted(text: &str) -> String {
    serde_json::to_string(text).expect("any text is JSON")
}
