//! Chooses the Arrow types that some columns of a file are decoded into.

use std::sync::Arc;

use arrow_schema::{DataType, Field, FieldRef, Fields};
use parquet::arrow::{
    FieldLevels, ProjectionMask, parquet_to_arrow_field_levels, parquet_to_arrow_schema,
    parquet_to_arrow_schema_by_columns,
};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor, Type, TypePtr};

use super::super::node::INT96;

/// Some columns, as if the file had no others. So the others may be of types that Arrow lacks.
pub(super) struct Projection {
    pub(super) levels: FieldLevels,
    /// For each of their leaves, its place in the file.
    pub(super) leaves: Vec<usize>,
}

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

        // Some units of time are only in the Arrow schema that a writer may add.
        let schema = parquet_to_arrow_schema_by_columns(all, mask, file.key_value_metadata())
            .or_else(|_| parquet_to_arrow_schema(&own, None))?;
        if schema.fields().len() != columns.len() {
            return Err(ParquetError::General("a column has no values".to_owned()));
        }
        let mut kinds = leaves.iter().map(|&leaf| all.column(leaf));
        let fields: Fields =
            schema.fields().iter().map(|field| decoded_as(field, &mut kinds)).collect();
        Ok(Self {
            levels: parquet_to_arrow_field_levels(&own, ProjectionMask::all(), Some(&fields))?,
            leaves,
        })
    }
}

/// The crate would turn INT96 into 64 bits of nanoseconds, which wrap round outside 1677 to 2262.
/// Twelve plain bytes are stored in the same way. And it would take JSON for UTF-8 without a check.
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

/// Text becomes views, which point into a page or its dictionary and copy neither.
fn decoded_as(field: &Field, kinds: &mut impl Iterator<Item = ColumnDescPtr>) -> FieldRef {
    let plain = |data_type: DataType| Field::new(field.name(), data_type, field.is_nullable());
    Arc::new(plain(match field.data_type() {
        DataType::Dictionary(_, values) => return decoded_as(&plain((**values).clone()), kinds),
        DataType::List(item)
        | DataType::LargeList(item)
        | DataType::ListView(item)
        | DataType::LargeListView(item)
        | DataType::FixedSizeList(item, _) => DataType::List(decoded_as(item, kinds)),
        DataType::Struct(members) => {
            DataType::Struct(members.iter().map(|member| decoded_as(member, kinds)).collect())
        }
        DataType::Map(entries, is_sorted) => DataType::Map(decoded_as(entries, kinds), *is_sorted),
        leaf => {
            match (leaf, kinds.next().map(|kind| (kind.physical_type(), kind.converted_type()))) {
                (_, Some((Physical::INT96, _))) => {
                    let mark = std::collections::HashMap::from([(INT96.to_owned(), String::new())]);
                    return Arc::new(plain(DataType::FixedSizeBinary(12)).with_metadata(mark));
                }
                // Only with this mark does the crate check that it is UTF-8.
                (_, Some((Physical::BYTE_ARRAY, ConvertedType::UTF8))) => DataType::Utf8View,
                (
                    DataType::Binary
                    | DataType::LargeBinary
                    | DataType::Utf8
                    | DataType::LargeUtf8
                    | DataType::Utf8View,
                    _,
                ) => DataType::BinaryView,
                (&DataType::Decimal128(precision, scale), Some((Physical::INT64, _))) => {
                    DataType::Decimal64(precision, scale)
                }
                _ => leaf.clone(),
            }
        }
    }))
}
