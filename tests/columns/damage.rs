//! A damaged file is an error, and never a panic.

use aggregate::source::{self, ReadErrorKind};

use crate::inputs::{All, one_pass};
use crate::{file, groups_of, numbered};

#[test]
fn a_cut_file_is_an_error() {
    let file = file(&numbered(0..40), groups_of(25));
    for len in (0..file.path().metadata().unwrap().len()).rev() {
        file.as_file().set_len(len).unwrap();
        let error = source::parquet(file.path()).aggregate::<All>().unwrap_err();
        assert_eq!((error.kind(), error.file()), (ReadErrorKind::Malformed, file.path().to_str()));
    }
}

/// This writer adds no checksums, so a changed value cannot be seen. A lost row can.
#[test]
fn no_changed_byte_panics_or_loses_a_row() {
    let file = file(&numbered(0..40), groups_of(25));
    let (whole, mut errors) = (std::fs::read(&file).unwrap(), 0);
    assert_eq!(source::parquet(file.path()).aggregate::<All>().unwrap(), one_pass(40));
    for (place, flip) in (0..whole.len()).flat_map(|place| [(place, 2), (place, 0xff)]) {
        let mut bytes = whole.clone();
        bytes[place] ^= flip;
        std::fs::write(&file, bytes).unwrap();
        match source::parquet(file.path()).rows::<(i64, String)>().aggregate::<Vec<_>>() {
            Ok(rows) => assert_eq!(rows.len(), 40, "byte {place}"),
            Err(_) => errors += 1,
        }
    }
    assert!(errors > 100);
}

#[test]
fn json_that_is_not_utf_8_is_no_text() {
    use parquet::data_type::ByteArrayType;

    let schema =
        parquet::schema::parser::parse_message_type("message m { required binary x (JSON); }");
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = parquet::file::writer::SerializedFileWriter::new(
        file.reopen().unwrap(),
        schema.unwrap().into(),
        Default::default(),
    )
    .unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<ByteArrayType>()
        .write_batch(&["{}".into(), vec![0xff].into()], None, None)
        .unwrap();
    column.close().unwrap();
    group.close().unwrap();
    writer.close().unwrap();
    let error =
        source::parquet(file.path()).rows::<String>().aggregate::<Vec<String>>().unwrap_err();
    assert_eq!((error.kind(), error.row()), (ReadErrorKind::BadRow, Some(2)));
}
