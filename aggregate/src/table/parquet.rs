//! A table as a Parquet file.

use std::io::{self, Write};

use arrow_array::RecordBatch;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

/// Readers share out a file by its row groups, so a large table has several.
const ROWS_IN_GROUP: usize = 1 << 18;

pub(super) fn write(batch: &RecordBatch, mut writer: impl Write) -> io::Result<()> {
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    // Each row group goes through memory, so `writer` need not be `Send`, and its errors keep their kinds.
    let mut encoder = ArrowWriter::try_new(Vec::<u8>::new(), batch.schema(), Some(properties))?;
    for start in (0..batch.num_rows()).step_by(ROWS_IN_GROUP) {
        encoder.write(&batch.slice(start, ROWS_IN_GROUP.min(batch.num_rows() - start)))?;
        encoder.flush()?;
        writer.write_all(encoder.inner_mut())?;
        encoder.inner_mut().clear();
    }
    writer.write_all(&encoder.into_inner()?)?;
    writer.flush()
}
