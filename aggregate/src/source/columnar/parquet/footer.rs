//! Reads the parts of a footer that the `parquet` crate does not: whether the file is encrypted, metadata that is not
//! text, and the units of durations in an Arrow schema that has a type which the crate lacks.

use std::ops::Range;

use arrow_schema::TimeUnit;
use base64::Engine;
use parquet::file::metadata::FileMetaData;

/// The ids of two fields of Thrift's `FileMetaData`: the key-value metadata, and the encryption algorithm.
const PAIRS: i16 = 5;
const ENCRYPTION: i16 = 8;

/// The deepest nesting that is followed, so that a damaged footer cannot overflow the stack.
const DEEPEST: usize = 32;

/// Walks over Thrift's compact protocol. Neither the crate nor its dependencies offer a reader of it.
struct Walk<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The positions of the strings that the walk has passed.
    strings: Vec<Range<usize>>,
}

impl Walk<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.position += 1;
        self.bytes.get(self.position - 1).copied()
    }

    fn varint(&mut self) -> Option<u64> {
        let mut value = 0_u64;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn take(&mut self, len: u64) -> Option<Range<usize>> {
        let end = self
            .position
            .checked_add(len.try_into().ok()?)
            .filter(|&end| end <= self.bytes.len())?;
        Some(std::mem::replace(&mut self.position, end)..end)
    }

    /// Skips over a struct, and calls `after` with the id of each field once it has passed that field.
    fn fields(&mut self, depth: usize, after: &mut dyn FnMut(i16, &mut Self)) -> Option<()> {
        let mut id = 0_i16;
        while let header @ 1.. = self.byte()? {
            // The high four bits are the step from the last id. If they are zero, the id follows as a zigzag varint.
            id = if header < 16 {
                (self.varint()? / 2) as i16
            } else {
                id.checked_add((header >> 4).into())?
            };
            // A boolean field has its value in its type, 1 or 2, and no bytes follow.
            if header & 15 > 2 {
                self.value(header & 15, depth)?;
            }
            after(id, self);
        }
        Some(())
    }

    fn value(&mut self, kind: u8, depth: usize) -> Option<()> {
        // Thrift's types: 1 and 2 are booleans, 3 is a byte, 4 to 6 are integers, 7 is a double, 8 is a string, 9 and
        // 10 are a list and a set, and 12 is a struct.
        match kind {
            _ if depth > DEEPEST => None,
            1..=3 => self.byte().map(drop),
            4..=6 => self.varint().map(drop),
            7 => self.take(8).map(drop),
            8 => {
                self.varint().and_then(|len| self.take(len)).map(|string| self.strings.push(string))
            }
            9 | 10 => {
                let header = self.byte()?;
                let len = if header >> 4 == 15 { self.varint()? } else { (header >> 4).into() };
                (0..len).try_for_each(|_| self.value(header & 15, depth + 1))
            }
            12 => self.fields(depth + 1, &mut |_, _| {}),
            _ => None,
        }
    }
}

/// The strings in one field of a footer, if it has that field.
fn strings_in(footer: &[u8], field: i16) -> Option<Vec<Range<usize>>> {
    let (mut walk, mut found) = (Walk { bytes: footer, position: 0, strings: Vec::new() }, None);
    walk.fields(0, &mut |id, walk| {
        let strings = std::mem::take(&mut walk.strings);
        found = (id == field).then_some(strings).or(found.take());
    })?;
    found
}

/// Whether a plaintext footer says that the file's columns are encrypted.
pub(super) fn names_encryption(footer: &[u8]) -> bool {
    strings_in(footer, ENCRYPTION).is_some()
}

/// Overwrites the metadata keys and values that are not UTF-8, which the crate refuses. Some writers put arbitrary
/// bytes there, and none of those is needed.
pub(super) fn blank_binary_pairs(footer: &mut [u8]) {
    for string in strings_in(footer, PAIRS).unwrap_or_default() {
        if std::str::from_utf8(&footer[string.clone()]).is_err() {
            footer[string].fill(b'?');
        }
    }
}

pub(super) fn value_of<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    let pair = file.key_value_metadata()?.iter().find(|pair| pair.key == key)?;
    Some(pair.value.as_deref().unwrap_or(""))
}

/// Whether Spark wrote old dates in the Julian calendar, as it always did before version 3.
pub(super) fn has_legacy_calendar(file: &FileMetaData, is_int96: bool) -> bool {
    let key =
        if is_int96 { "org.apache.spark.legacyINT96" } else { "org.apache.spark.legacyDateTime" };
    let is_old =
        |version: &str| version.starts_with("2.") || (is_int96 && version.starts_with("3.0."));
    // Spark before 2.4.6 wrote no version, and is recognised by this key.
    let is_of_spark = || value_of(file, "org.apache.spark.sql.parquet.row.metadata").is_some();
    value_of(file, key).is_some()
        || value_of(file, "org.apache.spark.version").map_or_else(is_of_spark, is_old)
}

/// For each leaf of the file, its unit if the writer's Arrow schema calls it a duration.
pub(super) fn durations(file: &FileMetaData) -> Option<Vec<Option<TimeUnit>>> {
    fn add(field: arrow_ipc::Field<'_>, leaves: &mut Vec<Option<TimeUnit>>) {
        const UNITS: [TimeUnit; 4] =
            [TimeUnit::Second, TimeUnit::Millisecond, TimeUnit::Microsecond, TimeUnit::Nanosecond];
        match field.children().filter(|children| !children.is_empty()) {
            Some(children) => children.iter().for_each(|child| add(child, leaves)),
            None => leaves.push(
                field.type_as_duration().and_then(|own| UNITS.get(own.unit().0 as usize).copied()),
            ),
        }
    }
    let bytes = base64::prelude::BASE64_STANDARD.decode(value_of(file, "ARROW:schema")?).ok()?;
    // An IPC message may start with a continuation marker and a length, of four bytes each.
    let message = bytes.strip_prefix(&[0xff; 4]).map_or(Some(&bytes[..]), |rest| rest.get(4..))?;
    let mut leaves: Vec<Option<TimeUnit>> = Vec::new();
    let schema = arrow_ipc::root_as_message(message).ok()?.header_as_schema()?;
    schema.fields()?.iter().for_each(|field| add(field, &mut leaves));
    Some(leaves).filter(|leaves| leaves.len() == file.schema_descr().num_columns())
}
