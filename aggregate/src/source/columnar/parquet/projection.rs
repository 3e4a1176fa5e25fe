//! Chooses the Arrow types that some columns of a file are decoded into.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_schema::{DataType, Field, FieldRef, Fields, TimeUnit};
use parquet::arrow::{
    FieldLevels, ProjectionMask, parquet_to_arrow_field_levels, parquet_to_arrow_schema,
    parquet_to_arrow_schema_by_columns,
};
use parquet::basic::{ConvertedType, Encoding, LogicalType, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, FileMetaData, RowGroupMetaData};
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor, Type, TypePtr};

use super::super::node::{INT96, LEGACY_CALENDAR, UUID};
use super::footer;

/// A dictionary of at most this many bytes is taken not to have filled up. Writers fall back to plain pages only once
/// it has.
const SMALL_DICTIONARY: i64 = 64 << 10;

/// Some columns of a file, presented as if it had no others. The other columns may therefore have types that Arrow
/// lacks.
pub(super) struct Projection {
    schema: SchemaDescriptor,
    pub(super) fields: Fields,
    /// For each leaf of these columns, its index among the file's leaves.
    pub(super) leaves: Vec<usize>,
}

/// A leaf of the file, and its unit if it is a duration that the crate does not know as one.
type Leaf = (ColumnDescPtr, Option<TimeUnit>);

impl Projection {
    pub(super) fn new(file: &FileMetaData, columns: &[usize]) -> Result<Self, ParquetError> {
        let all = file.schema_descr();
        let mask = ProjectionMask::roots(all, columns.iter().copied());
        let leaves: Vec<usize> =
            (0..all.num_columns()).filter(|&leaf| mask.leaf_included(leaf)).collect();
        let roots = columns.iter().map(|&column| as_bytes(&all.root_schema().get_fields()[column]));
        let root =
            Type::group_type_builder("").with_fields(roots.collect::<Result<_, _>>()?).build()?;
        let own = SchemaDescriptor::new(Arc::new(root));

        // Some units of time are only in the Arrow schema that a writer may add. If the crate cannot read that schema,
        // the types come from Parquet's own, and `footer` finds the units of durations.
        let (schema, units) =
            match parquet_to_arrow_schema_by_columns(all, mask, file.key_value_metadata()) {
                Ok(schema) => (schema, None),
                Err(_) => (parquet_to_arrow_schema(&own, None)?, footer::durations(file)),
            };
        if schema.fields().len() != columns.len() {
            return Err(ParquetError::General("a column has no values".to_owned()));
        }
        let mut kinds = leaves
            .iter()
            .map(|&leaf| (all.column(leaf), units.as_ref().and_then(|units| units[leaf])));
        let fields =
            schema.fields().iter().map(|field| decoded_as(field, file, &mut kinds)).collect();
        Ok(Self { schema: own, fields, leaves })
    }

    /// The types to decode in one row group. A text column that is dictionary-encoded there stays a dictionary.
    pub(super) fn levels(&self, group: &RowGroupMetaData) -> Result<FieldLevels, ParquetError> {
        let mut fields = self.fields.to_vec();
        for (own, &leaf) in self.leaves.iter().enumerate() {
            let field = &mut fields[self.schema.get_column_root_idx(own)];
            if *field.data_type() == DataType::Utf8View && is_all_dictionary(group.column(leaf)) {
                *field = Arc::new(Field::new_dictionary(
                    field.name(),
                    DataType::Int32,
                    DataType::Utf8,
                    field.is_nullable(),
                ));
            }
        }
        parquet_to_arrow_field_levels(&self.schema, ProjectionMask::all(), Some(&fields.into()))
    }
}

/// Whether every page of a chunk seems to be dictionary-encoded. A wrong yes costs only time, since the crate then
/// builds a dictionary from the plain pages.
fn is_all_dictionary(chunk: &ColumnChunkMetaData) -> bool {
    match (chunk.page_encoding_stats_mask(), chunk.dictionary_page_offset()) {
        (Some(pages), _) => {
            pages.is_only(Encoding::RLE_DICTIONARY) || pages.is_only(Encoding::PLAIN_DICTIONARY)
        }
        (None, Some(start)) => chunk.data_page_offset().saturating_sub(start) <= SMALL_DICTIONARY,
        (None, None) => false,
    }
}

/// Relabels INT96 and JSON columns as plain bytes. The crate would turn INT96 into 64 bits of nanoseconds, which wrap
/// round outside 1677 to 2262, and it would take JSON for UTF-8 without checking. INT96 is stored exactly as a fixed
/// array of twelve bytes is.
fn as_bytes(column: &TypePtr) -> Result<TypePtr, ParquetError> {
    Ok(Arc::new(match &**column {
        Type::PrimitiveType { physical_type: Physical::INT96, basic_info, .. } => {
            let bytes = Type::primitive_type_builder(column.name(), Physical::FIXED_LEN_BYTE_ARRAY);
            bytes.with_length(12).with_repetition(basic_info.repetition()).build()?
        }
        Type::PrimitiveType { basic_info, .. }
            if basic_info.converted_type() == ConvertedType::JSON =>
        {
            let bytes = Type::primitive_type_builder(column.name(), Physical::BYTE_ARRAY);
            bytes.with_repetition(basic_info.repetition()).build()?
        }
        Type::PrimitiveType { .. } => return Ok(Arc::clone(column)),
        Type::GroupType { basic_info, fields } => Type::GroupType {
            basic_info: basic_info.clone(),
            fields: fields.iter().map(as_bytes).collect::<Result<_, _>>()?,
        },
    }))
}

/// The field that a column is decoded into. Text becomes views, which point into a page or its dictionary and copy
/// neither.
fn decoded_as(
    field: &Field,
    file: &FileMetaData,
    leaves: &mut impl Iterator<Item = Leaf>,
) -> FieldRef {
    let plain = |data_type: DataType| Field::new(field.name(), data_type, field.is_nullable());
    Arc::new(match field.data_type() {
        DataType::Dictionary(_, values) => {
            return decoded_as(&plain((**values).clone()), file, leaves);
        }
        DataType::List(item)
        | DataType::LargeList(item)
        | DataType::ListView(item)
        | DataType::LargeListView(item)
        | DataType::FixedSizeList(item, _) => plain(DataType::List(decoded_as(item, file, leaves))),
        DataType::Struct(members) => plain(DataType::Struct(
            members.iter().map(|member| decoded_as(member, file, leaves)).collect(),
        )),
        DataType::Map(entries, is_sorted) => {
            plain(DataType::Map(decoded_as(entries, file, leaves), *is_sorted))
        }
        hinted => match leaves.next() {
            Some(leaf) => {
                plain(leaf_type(hinted, &leaf)).with_metadata(marks(hinted, &leaf.0, file))
            }
            None => plain(hinted.clone()),
        },
    })
}

fn leaf_type(hinted: &DataType, (column, unit): &Leaf) -> DataType {
    match (hinted, column.physical_type(), *unit) {
        (_, Physical::INT96, _) => DataType::FixedSizeBinary(12),
        // The crate validates UTF-8 only for a column with this annotation, so any other text is decoded as bytes.
        (_, Physical::BYTE_ARRAY, _) if column.converted_type() == ConvertedType::UTF8 => {
            DataType::Utf8View
        }
        (
            DataType::Binary
            | DataType::LargeBinary
            | DataType::Utf8
            | DataType::LargeUtf8
            | DataType::Utf8View,
            ..,
        ) => DataType::BinaryView,
        (&DataType::Decimal128(precision, scale), Physical::INT64, _) => {
            DataType::Decimal64(precision, scale)
        }
        (DataType::Int64, _, Some(unit)) => DataType::Duration(unit),
        _ => hinted.clone(),
    }
}

/// The field metadata that records what Arrow's type does not say about a leaf.
fn marks(
    hinted: &DataType,
    column: &ColumnDescPtr,
    file: &FileMetaData,
) -> HashMap<String, String> {
    let is_int96 = column.physical_type() == Physical::INT96;
    let is_dated = is_int96 || matches!(hinted, DataType::Date32 | DataType::Timestamp(..));
    let marks = [
        (INT96, is_int96),
        (UUID, column.logical_type_ref() == Some(&LogicalType::Uuid)),
        (LEGACY_CALENDAR, is_dated && footer::has_legacy_calendar(file, is_int96)),
    ];
    marks
        .iter()
        .filter(|(_, applies)| *applies)
        .map(|(mark, _)| ((*mark).to_owned(), String::new()))
        .collect()
}
