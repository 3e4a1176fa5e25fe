//! Adds a member to each line for each folder such as `year=2024`, unless the line has a member of that name.

use std::fmt;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::Error;

use crate::known_types::is_none_in_folder;
use crate::source::listing::PartitionFolder;
use crate::source::rows::RowType;

/// A folder, and the name and aliases of the field that reads it.
pub(super) struct FolderField<'b> {
    folder: &'b PartitionFolder,
    names: Vec<&'static str>,
}

impl<'b> FolderField<'b> {
    pub(super) fn all(folders: &'b [PartitionFolder], row_type: RowType) -> Vec<Self> {
        let field = |names: Vec<&'static str>| {
            Some(Self {
                folder: folders.iter().rfind(|folder| names.contains(&folder.key()))?,
                names,
            })
        };
        // `AllMembers::given` has one bit for each of these fields, which limits their number.
        row_type.fields.into_iter().filter_map(field).take(u64::BITS as usize).collect()
    }
}

/// Wraps the deserializer of a line that is read as a struct, and then the struct's visitor.
pub(super) struct InFolders<'a, 'b, T>(pub(super) T, pub(super) &'a [FolderField<'b>]);

impl<'b, D: Deserializer<'b>> Deserializer<'b> for InFolders<'_, 'b, D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_any(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'b>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.0.deserialize_struct(name, fields, InFolders(visitor, self.1))
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'b>> bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl<'b, V: Visitor<'b>> Visitor<'b> for InFolders<'_, 'b, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    fn visit_seq<A: SeqAccess<'b>>(self, items: A) -> Result<V::Value, A::Error> {
        self.0.visit_seq(items)
    }

    #[inline]
    fn visit_map<M: MapAccess<'b>>(self, line: M) -> Result<V::Value, M::Error> {
        self.0.visit_map(AllMembers { line, fields: self.1, given: 0, folder: None })
    }
}

struct AllMembers<'a, 'b, M> {
    line: M,
    fields: &'a [FolderField<'b>],
    /// One bit for each of `fields`, set once that field has been given its value.
    given: u64,
    /// The folder whose value comes next. It is `None` until the line's own members have ended.
    folder: Option<&'b PartitionFolder>,
}

impl<'b, M: MapAccess<'b>> MapAccess<'b> for AllMembers<'_, 'b, M> {
    type Error = M::Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'b>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, M::Error> {
        // The line's own members come first, so that a folder fills only the fields that the line has left out.
        let own: Option<&'b str> = if self.folder.is_none() { self.line.next_key()? } else { None };
        let key = own.or_else(|| {
            self.folder = Some(self.fields.get(self.given.trailing_ones() as usize)?.folder);
            self.folder.map(PartitionFolder::key)
        });
        let Some(key) = key else { return Ok(None) };
        if let Some(field) = self.fields.iter().position(|field| field.names.contains(&key)) {
            self.given |= 1 << field;
        }
        seed.deserialize(BorrowedStrDeserializer::new(key)).map(Some)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'b>>(&mut self, seed: S) -> Result<S::Value, M::Error> {
        let Some(folder) = self.folder else { return self.line.next_value_seed(seed) };
        let named = |error: Error| {
            M::Error::custom(format_args!("{error}, in the folder of {:?}", folder.key()))
        };
        seed.deserialize(FolderValue(folder.value())).map_err(named)
    }
}

/// A folder's value. It is text, which is parsed as whatever type the field asks for.
struct FolderValue<'b>(Option<&'b str>);

macro_rules! parsed {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, Error> {
            match self.0.and_then(|text| text.parse().ok()) {
                Some(value) => visitor.$visit(value),
                None => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'b> Deserializer<'b> for FolderValue<'b> {
    type Error = Error;

    parsed! {
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32 deserialize_i64 visit_i64
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32 deserialize_u64 visit_u64
        deserialize_i128 visit_i128 deserialize_u128 visit_u128
        deserialize_f32 visit_f32 deserialize_f64 visit_f64 deserialize_bool visit_bool
    }

    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Some(text) => visitor.visit_borrowed_str(text),
            None => visitor.visit_unit(),
        }
    }

    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is_none_or(is_none_in_folder::<V::Value>) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'b>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.0 {
            Some(name) => visitor.visit_enum(BorrowedStrDeserializer::new(name)),
            None => visitor.visit_unit(),
        }
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'b>> char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
        ignored_any
    }
}
