//! A part as Arrow's arrays, which is also how it reaches Parquet.

use std::sync::Arc;

use arrow_array::builder::GenericStringBuilder;
use arrow_array::types::{
    Date32Type, Decimal128Type, Decimal256Type, DecimalType, DurationMicrosecondType,
    DurationNanosecondType, DurationSecondType, Float32Type, Float64Type, Int8Type, Int16Type,
    Int32Type, Int64Type, Time64MicrosecondType, Time64NanosecondType, TimestampMicrosecondType,
    TimestampNanosecondType, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, ListArray, NullArray, OffsetSizeTrait,
    PrimitiveArray, RecordBatch, RecordBatchOptions,
};
use arrow_buffer::{NullBuffer, OffsetBuffer, i256};
use arrow_schema::{Field, Schema};

use super::TableError;
use super::cell::{Cell, CellKind, IntegerType, KindFamily, NANOS_IN_SECOND};
use super::column::CellColumn;
use super::parse::NANOS_IN_DAY;
use super::part::Part;
use crate::known_types::Temporal;

pub(super) fn batch(part: &Part) -> Result<RecordBatch, TableError> {
    let (mut fields, mut arrays) = (Vec::<Field>::new(), Vec::<ArrayRef>::new());
    for (name, column) in part.header().into_iter().zip(part.columns()) {
        let array = ArrayMaker { column, rows: part.rows }.array().map_err(|value| {
            TableError::new(format!(
                "the column {name:?} has no Arrow type that holds {value} beside its other values; \
                 leave the row out with `where_in`, or write CSV or JSON"
            ))
        })?;
        fields.push(Field::new(name, array.data_type().clone(), true));
        arrays.push(array);
    }
    let options = RecordBatchOptions::new().with_row_count(Some(part.rows));
    RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)
        .map_err(|error| TableError::new(error.to_string()))
}

/// An array, or the text of a value that does not fit it.
type Fitted<T = ArrayRef> = Result<T, String>;

#[derive(Clone, Copy)]
struct ArrayMaker<'a> {
    column: &'a CellColumn,
    rows: usize,
}

impl<'a> ArrayMaker<'a> {
    fn cells(self) -> impl Iterator<Item = Cell<'a>> + Clone {
        (0..self.rows).map(|row| self.column.get(row))
    }

    fn nulls(self) -> Option<NullBuffer> {
        let nulls: NullBuffer = self.cells().map(|cell| !cell.is_missing()).collect();
        (nulls.null_count() > 0).then_some(nulls)
    }

    /// A kind that holds all the cells. Their kinds differ only if they came from something like an untagged enum.
    fn kind(self) -> Option<CellKind> {
        let is_number =
            |kind: CellKind| kind.family() == KindFamily::Number && kind != CellKind::Duration;
        let kinds = self.cells().filter(|cell| !cell.is_missing()).map(|cell| cell.kind);
        let common = kinds.reduce(|a, b| match (a, b) {
            _ if a == b => a,
            _ if !is_number(a) || !is_number(b) => CellKind::Text,
            _ if a.is_float() || b.is_float() => CellKind::Double,
            _ => CellKind::Decimal,
        });
        common.or(self.column.usual_kind)
    }

    fn array(self) -> Fitted {
        let Some(kind) = self.kind() else { return Ok(Arc::new(NullArray::new(self.rows))) };
        match kind {
            CellKind::Boolean => {
                let values = self.cells().map(|cell| cell.number != 0).collect();
                Ok(Arc::new(BooleanArray::new(values, self.nulls())))
            }
            CellKind::Integer(IntegerType::I8) => self.counted::<Int8Type, 1>().map(shared),
            CellKind::Integer(IntegerType::I16) => self.counted::<Int16Type, 1>().map(shared),
            CellKind::Integer(IntegerType::I32) => self.counted::<Int32Type, 1>().map(shared),
            CellKind::Integer(IntegerType::I64) => self.counted::<Int64Type, 1>().map(shared),
            CellKind::Integer(IntegerType::U8) => self.counted::<UInt8Type, 1>().map(shared),
            CellKind::Integer(IntegerType::U16) => self.counted::<UInt16Type, 1>().map(shared),
            CellKind::Integer(IntegerType::U32) => self.counted::<UInt32Type, 1>().map(shared),
            CellKind::Integer(IntegerType::U64) => self.counted::<UInt64Type, 1>().map(shared),
            CellKind::Integer(IntegerType::Wide) | CellKind::Decimal => self
                .decimals::<Decimal128Type>(|digits| digits.parse().ok())
                .or_else(|_| self.decimals::<Decimal256Type>(i256::from_string)),
            CellKind::Single => self
                .primitive::<Float32Type>(|cell| Some(f32::from_bits(cell.number as u32)))
                .map(shared),
            CellKind::Double => {
                // A column that mixes floats with other numbers is refused if one of those would be rounded.
                let exact = |cell: Cell<'_>| {
                    let float = cell.nearest_float();
                    (cell.kind.is_float() || cell.compare(Cell::double(float)).is_eq())
                        .then_some(float)
                };
                self.primitive::<Float64Type>(exact).map(shared)
            }
            // Parquet has no type for durations, and some readers show the bare count. So the unit is nanoseconds
            // whenever the values fit, and not the coarsest unit that would do.
            CellKind::Duration => (self.counted::<DurationNanosecondType, 1>().map(shared))
                .or_else(|_| self.counted::<DurationMicrosecondType, 1000>().map(shared))
                .or_else(|_| self.counted::<DurationSecondType, NANOS_IN_SECOND>().map(shared)),
            CellKind::Temporal(Temporal::Date) => {
                self.counted::<Date32Type, NANOS_IN_DAY>().map(shared)
            }
            // More readers take microseconds than nanoseconds.
            CellKind::Temporal(Temporal::Time) => {
                (self.counted::<Time64MicrosecondType, 1000>().map(shared))
                    .or_else(|_| self.counted::<Time64NanosecondType, 1>().map(shared))
            }
            CellKind::Temporal(holds) => {
                let zone = (holds == Temporal::Instant).then_some("+00:00");
                let micros = self.counted::<TimestampMicrosecondType, 1000>();
                micros.map(|array| shared(array.with_timezone_opt(zone))).or_else(|_| {
                    Ok(shared(
                        self.counted::<TimestampNanosecondType, 1>()?.with_timezone_opt(zone),
                    ))
                })
            }
            CellKind::List => self.lists(),
            CellKind::Missing | CellKind::Address(_) | CellKind::Variant | CellKind::Text => {
                Ok(self.texts::<i32>().or_else(|| self.texts::<i64>()).expect("text fits memory"))
            }
        }
    }

    #[inline]
    fn primitive<T: ArrowPrimitiveType>(
        self,
        value: impl Fn(Cell<'_>) -> Option<T::Native>,
    ) -> Fitted<PrimitiveArray<T>> {
        let mut values: Vec<T::Native> = Vec::with_capacity(self.rows);
        for cell in self.cells() {
            let value = if cell.is_missing() { Some(T::Native::default()) } else { value(cell) };
            values.push(value.ok_or_else(|| cell.written())?);
        }
        Ok(PrimitiveArray::new(values.into(), self.nulls()))
    }

    /// Each cell's number as a count of `UNIT`s. It fails if a number is no multiple of `UNIT`, or does not fit
    /// `T`.
    fn counted<T: ArrowPrimitiveType<Native: TryFrom<i128>>, const UNIT: i128>(
        self,
    ) -> Fitted<PrimitiveArray<T>> {
        self.primitive(|cell| {
            let count = cell.number / UNIT;
            (count * UNIT == cell.number).then(|| count.try_into().ok())?
        })
    }

    /// An Arrow column has one scale, so every value gets as many decimal places as the longest fraction has.
    fn decimals<T: DecimalType>(self, parse: fn(&str) -> Option<T::Native>) -> Fitted {
        let places = |cell: Cell<'_>| cell.text.split_once('.').map_or(0, |parts| parts.1.len());
        let longest = self.cells().max_by_key(|cell| places(*cell)).unwrap_or(Cell::MISSING);
        let scale = places(longest);
        if scale > T::MAX_SCALE as usize {
            return Err(longest.written());
        }
        let array = self.primitive::<T>(|cell| {
            let mut digits = cell.digits().replace('.', "");
            digits.extend(std::iter::repeat_n('0', scale - places(cell)));
            parse(&digits).filter(|&value| T::is_valid_decimal_precision(value, T::MAX_PRECISION))
        })?;
        Ok(shared(array.with_data_type(T::TYPE_CONSTRUCTOR(T::MAX_PRECISION, scale as i8))))
    }

    /// The cells as strings, or `None` if their total length overflows offsets of type `O`.
    fn texts<O: OffsetSizeTrait>(self) -> Option<ArrayRef> {
        let mut builder = GenericStringBuilder::<O>::with_capacity(self.rows, 0);
        let mut text = String::new();
        for cell in self.cells() {
            text.clear();
            cell.write(&mut text);
            O::from_usize(builder.values_slice().len() + text.len())?;
            builder.append_option((!cell.is_missing()).then_some(&text));
        }
        Some(Arc::new(builder.finish()))
    }

    fn lists(self) -> Fitted {
        let mut items = std::mem::take(self.column.emptied().items_mut());
        let mut offsets: Vec<i32> = vec![0];
        for cell in self.cells() {
            cell.items().for_each(|item| items.push(item));
            offsets.push(items.len().try_into().map_err(|_| "so many items")?);
        }
        let values = ArrayMaker { column: &items, rows: items.len() }.array()?;
        let field = Arc::new(Field::new_list_field(values.data_type().clone(), true));
        Ok(Arc::new(ListArray::new(field, OffsetBuffer::new(offsets.into()), values, self.nulls())))
    }
}

fn shared<T: ArrowPrimitiveType>(array: PrimitiveArray<T>) -> ArrayRef {
    Arc::new(array)
}
