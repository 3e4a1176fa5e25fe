//! The one list of types that go from a typed column into a row without serde.
//!
//! Serde would pass a date or a decimal as text, to be written and parsed for each cell, which takes many times as long
//! as all the rest of a row. It would also make a call for each `String`, and branch on each null.

use std::mem::ManuallyDrop;
use std::time::{Duration, SystemTime};

use chrono::{FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use jiff::{SignedDuration, Timestamp, civil};
use serde::Deserialize;

use super::calendar::{self, DAY};
use super::column::{Request, Requested};
use super::typed::{Lane, Presence, Ticks, TypedColumn};
use crate::cpu::cold_path;
use crate::known_types::Temporal::{Date, Instant, Local, Time};

/// One row of a field's column.
#[derive(Clone, Copy)]
pub(super) struct TypedCell<'a, 'b> {
    pub(super) column: &'a TypedColumn<'b>,
    pub(super) requested: &'a Requested,
    pub(super) row: u8,
}

macro_rules! is_bare_or_optional {
    ($any:ty, $type:ty) => {
        // Comparing sizes in a `const` rules out most types before any code is generated for them.
        const {
            size_of::<$any>() == size_of::<$type>()
                || size_of::<$any>() == size_of::<Option<$type>>()
        }
        &&(is::<$any, $type>() || is::<$any, Option<$type>>())
    };
}

/// Each line gives some types with no lifetimes, the `Request` that they make, and their conversion from the column's
/// value. A conversion that returns `None` leaves the cell to the slow path.
macro_rules! natives {
    ($($(#[$gate:meta])* $($type:ty),+: $request:expr => |$value:ident: $lane:ty| $convert:expr;)*) => {
        impl<'b> TypedCell<'_, 'b> {
            /// The cell, if `T` is a listed type or an `Option` of one, and the column has it.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub(super) fn listed<T, const WHOLE: bool>(self) -> Option<T> {
                $($(#[$gate])* {$(
                    if is_bare_or_optional!(T, $type) {
                        return self.converted::<T, $type, $lane, WHOLE>($request, #[inline(always)] |$value| $convert);
                    }
                )+})*
                None
            }
        }

        /// Whether [`TypedCell::native`] can give a `T`.
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub(super) fn is_native<T>() -> bool {
            $($(#[$gate])* {$(
                if is_bare_or_optional!(T, $type) {
                    return true;
                }
            )+})*
            is_bare_or_optional!(T, &str) || is_bare_or_optional!(T, String)
        }
    };
}

natives! {
    i8, i16, i32, u8, u16, u32, u64, isize, usize: Request::Integer => |integer: i64| integer.try_into().ok();
    i64: Request::Integer => |integer: i64| Some(integer);
    f64: Request::Double => |float: f64| Some(float);
    f32: Request::Single => |float: f32| Some(float);
    bool: Request::Bool => |truth: bool| Some(truth);
    #[cfg(feature = "rust_decimal")]
    rust_decimal::Decimal: Request::Decimal => |decimal: super::typed::Scaled| {
        let (size, scale) = (decimal.digits.unsigned_abs(), decimal.scale.into());
        Some(rust_decimal::Decimal::from_parts(size as u32, (size >> 32) as u32, 0, decimal.digits < 0, scale))
    };

    // jiff's `Date` takes the local date of any timestamp, while chrono's refuses a time other than midnight.
    civil::Date: Request::Temporal(Date) => |at: Ticks| calendar::jiff_date(at.seconds + i64::from(at.offset));
    civil::Time: Request::Temporal(Time) => |at: Ticks| calendar::jiff_time(at);
    civil::DateTime: Request::Temporal(Local) => |at: Ticks| {
        Some(calendar::jiff_date(at.seconds)?.to_datetime(calendar::jiff_time(at)?))
    };
    Timestamp: Request::Temporal(Instant) => |at: Ticks| Timestamp::new(at.seconds, at.nanos as i32).ok();
    SignedDuration: Request::Duration => |length: Ticks| Some(SignedDuration::new(length.seconds, length.nanos as i32));

    NaiveDate: Request::Temporal(Date) => |at: Ticks| {
        let local = at.seconds + i64::from(at.offset);
        calendar::chrono_date(local).filter(|_| local % DAY == 0 && at.nanos == 0)
    };
    NaiveTime: Request::Temporal(Time) => |at: Ticks| calendar::chrono_time(at);
    NaiveDateTime: Request::Temporal(Local) => |at: Ticks| calendar::chrono_datetime(at);
    chrono::DateTime<Utc>: Request::Temporal(Instant) => |at: Ticks| Some(calendar::chrono_datetime(at)?.and_utc());
    chrono::DateTime<FixedOffset>: Request::Temporal(Instant) => |at: Ticks| {
        let offset = FixedOffset::east_opt(at.offset)?;
        Some(chrono::DateTime::from_naive_utc_and_offset(calendar::chrono_datetime(at)?, offset))
    };
    TimeDelta: Request::Duration => |length: Ticks| TimeDelta::new(length.seconds, length.nanos);

    Duration: Request::Duration => |length: Ticks| Some(Duration::new(length.seconds.try_into().ok()?, length.nanos));
    SystemTime: Request::SystemTime => |at: Ticks| {
        SystemTime::UNIX_EPOCH.checked_add(Duration::new(at.seconds.try_into().ok()?, at.nanos))
    };
}

/// Whether `T` and `N` are the same type, lifetimes aside. The compiler folds this to a constant. `Any` cannot be used,
/// since serde's values need not be `'static`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn is<T, N>() -> bool {
    typeid::of::<T>() == typeid::of::<N>()
}

/// The value, if `T` is its type.
#[cfg_attr(not(debug_assertions), inline(always))]
#[allow(unsafe_code)]
fn cast<T, N: 'static>(value: N) -> Option<T> {
    // SAFETY: types with one id differ at most in their lifetimes, and those of `N` outlive all others.
    // The copy is the value's only owner.
    is::<T, N>().then(|| unsafe { std::mem::transmute_copy::<N, T>(&ManuallyDrop::new(value)) })
}

impl<'b> TypedCell<'_, 'b> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn presence(self) -> Presence {
        self.column.mask[usize::from(self.row)]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn value<L: Lane<'b>>(self) -> Option<L> {
        self.column.raw(self.row).filter(|_| self.presence() == Presence::Value)
    }

    /// The raw value in the row's place, and whether it is a real value and not a null. `None` if the row must take the
    /// slow path.
    ///
    /// With `WHOLE`, every row of the batch must be readable. That test is the same for all the rows, so the compiler
    /// hoists it out of their loop.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<L: Lane<'b>, const WHOLE: bool>(self, takes_null: bool) -> Option<(L, bool)> {
        let tested = if WHOLE { self.column.worst } else { self.presence() };
        let is_read =
            if takes_null { tested != Presence::Unread } else { tested == Presence::Value };
        let raw = self.column.raw::<L>(self.row).filter(|_| is_read)?;
        Some((raw, !takes_null || self.presence() == Presence::Value))
    }

    /// `T` is `N` or an `Option` of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn converted<T, N: 'static, L: Lane<'b>, const WHOLE: bool>(
        self,
        request: Request,
        convert: impl Fn(L) -> Option<N>,
    ) -> Option<T> {
        let Some((raw, is_value)) = self.read::<L, WHOLE>(!is::<T, N>()) else {
            cold_path();
            if !WHOLE {
                self.requested.note(request);
            }
            return None;
        };
        // A null's placeholder is converted too, since a branch on nulls would often be mispredicted.
        let value = convert(raw)?;
        if is::<T, N>() { cast(value) } else { cast(is_value.then_some(value)) }
    }

    /// As [`listed`](Self::listed), and also for text.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[allow(unsafe_code)]
    pub(super) fn native<T: Deserialize<'b>, const WHOLE: bool>(self) -> Option<T> {
        if !(is_bare_or_optional!(T, &str) || is_bare_or_optional!(T, String)) {
            return self.listed::<T, WHOLE>();
        }
        let (text, is_value) =
            self.read::<&'b str, WHOLE>(!is::<T, &str>() && !is::<T, String>())?;
        let optional: Option<&'b str> = is_value.then_some(text);
        if is::<T, String>() {
            cast(text.to_owned())
        } else if is::<T, Option<String>>() {
            cast(optional.map(str::to_owned))
        } else if is::<T, &str>() {
            // SAFETY: `T` is a `&'a str`, which implements `Deserialize<'b>` only where `'b: 'a`.
            Some(unsafe { std::mem::transmute_copy::<&'b str, T>(&text) })
        } else {
            // SAFETY: `T` is an `Option<&'a str>`, which also implements `Deserialize<'b>` only where `'b: 'a`.
            Some(unsafe { std::mem::transmute_copy::<Option<&'b str>, T>(&optional) })
        }
    }
}
