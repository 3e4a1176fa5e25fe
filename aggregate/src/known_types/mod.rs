//! The one list of other crates' types that the readers and tables treat specially.
//!
//! Serde does not say what a field is: a date, a decimal and a user's own type all ask for text. But the
//! name of the visitor shows whose code will get that text, with no dependency on its crate. This can go once
//! Rust has specialisation, or serde can name a type.
//!
//! A type is known by its crate and its public name, which only a major version can change, and never by the
//! private module that it lies in. Where a private name cannot be avoided, a comment says what a change would do.
#![allow(dead_code)] // Each feature uses its own share.

pub(crate) mod derived_key;
pub(crate) mod digits;
pub(crate) mod written;

use std::any::type_name;

use serde::de::Visitor;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    /// That of `rust_decimal`, which would round what it cannot hold.
    Decimal,
    BigDecimal,
    Temporal(Temporal, TextForm),
    /// It asks for anything, and takes only text.
    Text,
    /// It keeps whatever it is given, as serde does under `flatten` and `untagged`.
    Untyped,
    /// The same, for an adaptor that may turn a refusal into a default.
    UntypedAdaptor,
}

/// What a type for dates and times holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Temporal {
    Date,
    Time,
    /// A date and a time, with no offset from UTC.
    Local,
    Instant,
}

/// How such a type is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextForm {
    Iso,
    /// ISO 8601, of which the type takes its own part and drops the rest.
    Jiff,
    /// `2024-02-13 10:00:00.0 +01:00:00`
    TimeCrate,
}

/// Whether `name` is the path of one of these types of the crate `root`, in any of its modules.
///
/// Every argument is a constant, so in an optimised build the answer is one too.
macro_rules! is_named {
    ($name:expr, $root:literal, $($type:literal)|+) => {
        $name.starts_with(concat!($root, "::")) && ($($name.ends_with(concat!("::", $type)))||+)
    };
}
use is_named;

/// The type with this name, or in an `Option` with this name, and the start of its crate's paths.
#[inline(always)]
fn by_name(name: &str) -> Option<(Known, &'static str)> {
    use Temporal::{Date, Instant, Local, Time};
    let jiff = |holds: Temporal| (Known::Temporal(holds, TextForm::Jiff), "jiff::");
    let chrono = |holds: Temporal| (Known::Temporal(holds, TextForm::Iso), "chrono::");
    let time = |holds: Temporal| (Known::Temporal(holds, TextForm::TimeCrate), "time::");
    let inner = name.strip_prefix("core::option::Option<").and_then(|rest| rest.strip_suffix(">"));
    Some(match inner.unwrap_or(name) {
        name if is_named!(name, "jiff", "Date") => jiff(Date),
        name if is_named!(name, "jiff", "Time") => jiff(Time),
        name if is_named!(name, "jiff", "DateTime") => jiff(Local),
        name if is_named!(name, "jiff", "Timestamp") => jiff(Instant),
        name if is_named!(name, "chrono", "NaiveDate") => chrono(Date),
        name if is_named!(name, "chrono", "NaiveTime") => chrono(Time),
        name if is_named!(name, "chrono", "NaiveDateTime") => chrono(Local),
        // A `DateTime` in each zone that serde can read. Its name ends with that of the zone.
        name if is_named!(name, "chrono", "Utc>" | "FixedOffset>" | "Local>") => chrono(Instant),
        name if is_named!(name, "time", "Date") => time(Date),
        name if is_named!(name, "time", "Time") => time(Time),
        name if is_named!(name, "time", "PlainDateTime" | "PrimitiveDateTime" | "UtcDateTime") => {
            time(Local)
        }
        name if is_named!(name, "time", "OffsetDateTime") => time(Instant),
        name if is_named!(name, "rust_decimal", "Decimal") => (Known::Decimal, "rust_decimal::"),
        name if is_named!(name, "bigdecimal", "BigDecimal") => (Known::BigDecimal, "bigdecimal::"),
        name if is_named!(name, "serde_json", "Value") => (Known::Untyped, "serde_json::"),
        _ => return None,
    })
}

impl Known {
    /// What `T` is, through any references and one `Option`.
    #[inline(always)]
    pub(crate) fn of_type<T: ?Sized>() -> Option<Self> {
        Self::named(type_name::<T>())
    }

    #[inline(always)]
    pub(crate) fn named(mut name: &str) -> Option<Self> {
        while let Some(rest) = name.strip_prefix("&") {
            name = rest;
        }
        by_name(name).map(|(known, _)| known)
    }

    /// What a visitor makes, if it is that type's own. A user's visitor is never known, even if it
    /// makes a date.
    #[inline(always)]
    pub(crate) fn of_visitor<'de, V: Visitor<'de>>() -> Option<Self> {
        let name = type_name::<V>();
        // A visitor that is declared inside a method is `<Type as Trait>::method::Visitor`.
        let path = name.strip_prefix("<").unwrap_or(name);
        let made = type_name::<V::Value>();
        // The buffer behind `flatten` and `untagged` has a private name. But apart from `IgnoredAny`, it is the only
        // type of serde's own that is ever read from a cell.
        let is_serdes = made.starts_with("serde::") || made.starts_with("serde_core::");
        if is_serdes && !made.ends_with("::IgnoredAny") {
            return Some(Self::Untyped);
        }
        // `serde_with` has a copy of that buffer, and other types besides, so only a private name tells it. Should
        // that change, the adaptor gets each cell as it is written, as a user's own type does.
        if is_named!(path, "serde_with", "ContentVisitor" | "ContentVisitor<'_>") {
            return Some(Self::UntypedAdaptor);
        }
        // This visitor has only a private name. Should that change, it would be given a number or a null where
        // it wants text, which it refuses with an error.
        if path.starts_with("serde_with::NoneAsEmptyString")
            || path.starts_with("serde_with::de::impls::<impl serde_with::de::DeserializeAs")
                && path.contains("::OptionStringEmptyNone<")
        {
            return Some(Self::Text);
        }
        let (known, _) = by_name(made).filter(|(_, own)| path.starts_with(own))?;
        // The modules of `time::serde` each have a format. Should this private name change, such a visitor would
        // be given the crate's default format, which it refuses with an error.
        match path.strip_prefix("time::serde::visitor::Visitor<time::format_description::") {
            Some(format) if format.ends_with("Rfc2822>") => None,
            Some(_) => Some(Self::Temporal(Temporal::Instant, TextForm::Iso)),
            None => Some(known),
        }
    }

    #[inline(always)]
    pub(crate) fn is_decimal(self) -> bool {
        matches!(self, Self::Decimal | Self::BigDecimal)
    }

    /// Whether it stands for one value, which it reads from text whatever it asks for.
    #[inline(always)]
    pub(crate) fn reads_text(self) -> bool {
        self.is_decimal() || matches!(self, Self::Temporal(..) | Self::Text)
    }
}

/// Whether the value of a folder is how some writers spell a null, as in `k=NULL` and `k=`.
pub(crate) fn spells_null(value: &str) -> bool {
    value.is_empty() || value.eq_ignore_ascii_case("null")
}

/// Whether the value of a folder is `None` to a `T`, which is an `Option`. A spelt null is, for a type
/// that cannot mean it as text: a number, a `bool` or a date.
pub(crate) fn is_none_in_folder<T>(value: &str) -> bool {
    let name = type_name::<T>().trim_start_matches("core::option::Option<").trim_end_matches('>');
    let is_primitive = name.starts_with(['i', 'u', 'f', 'b']) && !name.contains("::");
    let is_known = |known: Known| known.is_decimal() || matches!(known, Known::Temporal(..));
    spells_null(value) && (is_primitive || Known::of_type::<T>().is_some_and(is_known))
}
