//! The one list of types that go from a typed column into a row without serde.
//!
//! Serde would pass a date or a decimal as text, to be written and parsed for each cell, which takes many
//! times as long as all the rest of a row. It would make a call for each `String`, and branch on each null.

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

/// Each line is a type with no lifetimes, what it asks for, and its value. `None` leaves a cell to the slow path.
macro_rules! natives {
    ($($(#[$gate:meta])* $($type:ty),+: $request:expr => |$value:ident: $lane:ty| $convert:expr;)*) => {
        impl<'b> TypedCell<'_, 'b> {
            /// The cell, if `T` is a listed type or an `Option` of one, and the column has it.
            #[inline(always)]
            pub(super) fn listed<T>(self) -> Option<T> {
                $($(#[$gate])* {$(
                    // The sizes rule out most types before any code is made for them.
                    if const { size_of::<T>() == size_of::<$type>() || size_of::<T>() == size_of::<Option<$type>>() }
                        && (is::<T, $type>() || is::<T, Option<$type>>())
                    {
                        return self.converted::<T, $type, $lane>($request, #[inline(always)] |$value| $convert);
                    }
                )+})*
                None
            }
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

    // A date of jiff's is that of a timestamp's own clock, while chrono's refuses a time of day.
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

/// The answer is known when compiling. `Any` cannot give it, since serde's values need not be `'static`.
#[inline(always)]
fn is<T, N>() -> bool {
    typeid::of::<T>() == typeid::of::<N>()
}

/// The value, if `T` is its type.
#[inline(always)]
#[allow(unsafe_code)]
fn cast<T, N: 'static>(value: N) -> Option<T> {
    // SAFETY: types with one id differ at most in their lifetimes, and those of `N` outlive all others.
    // The copy is the value's only owner.
    is::<T, N>().then(|| unsafe { std::mem::transmute_copy::<N, T>(&ManuallyDrop::new(value)) })
}

impl<'b> TypedCell<'_, 'b> {
    #[inline(always)]
    pub(super) fn presence(self) -> Presence {
        self.column.mask[usize::from(self.row)]
    }

    #[inline(always)]
    pub(super) fn value<L: Lane<'b>>(self) -> Option<L> {
        self.column.raw(self.row).filter(|_| self.presence() == Presence::Value)
    }

    /// `T` is `N` or an `Option` of it.
    #[inline(always)]
    fn converted<T, N: 'static, L: Lane<'b>>(
        self,
        request: Request,
        convert: impl Fn(L) -> Option<N>,
    ) -> Option<T> {
        let presence = self.presence();
        let is_read =
            if is::<T, N>() { presence == Presence::Value } else { presence != Presence::Unread };
        let Some(raw) = self.column.raw::<L>(self.row).filter(|_| is_read) else {
            cold_path();
            self.requested.note(request);
            return None;
        };
        // What stands in a null's place is converted too, since a branch on nulls would often be guessed wrong.
        let value = convert(raw)?;
        if is::<T, N>() {
            cast(value)
        } else {
            cast((presence == Presence::Value).then_some(value))
        }
    }

    /// As [`listed`](Self::listed), and also for a `String` or an `Option<&str>`.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn native<T: Deserialize<'b>>(self) -> Option<T> {
        if is::<T, String>() {
            cast(self.value::<&str>()?.to_owned())
        } else if is::<T, Option<&str>>() {
            let text = self
                .column
                .raw::<&'b str>(self.row)
                .filter(|_| self.presence() != Presence::Unread)?;
            let text: Option<&'b str> = (self.presence() == Presence::Value).then_some(text);
            // SAFETY: `T` is an `Option<&'a str>`, which implements the trait only where `'b: 'a`.
            Some(unsafe { std::mem::transmute_copy::<Option<&'b str>, T>(&text) })
        } else {
            self.listed()
        }
    }
}
