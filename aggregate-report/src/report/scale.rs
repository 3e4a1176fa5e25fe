//! From a quantity back to a value of its column's type.

use aggregate::prelude::*;
use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};

use super::{Buckets, Value};
use crate::ColumnType;
use crate::aggregates::Quantities;
use crate::cell::NANOS_PER_DAY;

const MAX_BUCKETS: usize = 24;

/// The time `exact` nanoseconds after the start of 1970. Without `exact`, it is `days` after that, rounded to the
/// nearest `1 / parts_of_a_day` of a day.
pub(super) fn instant(exact: Option<i128>, days: f64, parts_of_a_day: f64) -> DateTime {
    let rounded = ((days * parts_of_a_day).round() as i128)
        .saturating_mul(NANOS_PER_DAY / parts_of_a_day as i128);
    let limit = i128::from(i64::MAX) * 1000;
    datetime(1970, 1, 1, 0, 0, 0, 0).saturating_add(SignedDuration::from_nanos_i128(
        exact.unwrap_or(rounded).clamp(-limit, limit),
    ))
}

/// How the quantities of a column are shown.
pub(super) struct Scale {
    pub(super) column_type: ColumnType,
    pub(super) is_utc: bool,
}

impl Scale {
    pub(super) fn new(column_type: ColumnType, all: &Quantities) -> Self {
        Self { column_type, is_utc: all.units.count(&'Z') > 0 }
    }

    /// A value of the column's type: `exact`, or the nearest to `real`.
    pub(super) fn value(&self, exact: Option<i128>, real: f64) -> Value {
        const SECONDS_PER_DAY: f64 = 86_400.0;
        match self.column_type {
            ColumnType::Integer => Value::Integer(exact.unwrap_or(real.round() as i128)),
            ColumnType::Date => Value::Date(instant(exact, real, 1.0).date().to_string()),
            ColumnType::Month => {
                Value::Date(instant(exact, real, 1.0).strftime("%Y-%m").to_string())
            }
            ColumnType::DateTime => Value::Date(format!(
                "{}{}",
                instant(exact, real, SECONDS_PER_DAY),
                if self.is_utc { "Z" } else { "" }
            )),
            // The last edge of a histogram may lie past midnight.
            ColumnType::Time if real >= 1.0 => Value::Date("24:00:00".to_owned()),
            ColumnType::Time => {
                Value::Date(instant(exact, real, SECONDS_PER_DAY).time().to_string())
            }
            _ => Value::Float(real),
        }
    }

    pub(super) fn histogram(&self, all: &Quantities) -> Buckets {
        let (least, greatest) = all.range.finish();
        if least == greatest {
            let (low, high) = all.exact_range.finish().unzip();
            return Buckets {
                edges: vec![self.value(low, least), self.value(high, greatest)],
                counts: vec![all.mean.count()],
            };
        }
        // For whole values, the buckets are limited to the number of whole numbers in the range, so that none is
        // narrower than 1.
        let is_whole =
            matches!(self.column_type, ColumnType::Integer | ColumnType::Date | ColumnType::Month);
        let most =
            if is_whole { MAX_BUCKETS.min((greatest - least + 1.0) as usize) } else { MAX_BUCKETS };
        let summary = all.shape.0.coarsened(most);
        Buckets {
            edges: summary.edges.iter().map(|&edge| self.value(None, edge)).collect(),
            counts: summary.counts,
        }
    }
}
