//! The pages of one row group, for the crate to decode.

use std::io::{BufReader, Read};
use std::sync::Arc;

use bytes::Bytes;
use parquet::arrow::arrow_reader::RowGroups;
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::source::rows::{FileRange, SharedFile};

/// The crate's own reader of a `File` moves a position that all threads would share.
pub(super) struct Pages(pub(super) SharedFile);

impl Length for Pages {
    fn len(&self) -> u64 {
        self.0.len
    }
}

impl ChunkReader for Pages {
    type T = BufReader<FileRange>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::with_capacity(1024, self.0.range(start..self.0.len)))
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes, ParquetError> {
        let end = start.checked_add(len as u64).filter(|&end| end <= self.0.len);
        let end = end.ok_or_else(|| ParquetError::EOF("a page ends past the file".to_owned()))?;
        let mut bytes = vec![0; len];
        self.0.range(start..end).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

pub(super) struct Group<'a> {
    pub(super) file: &'a Arc<Pages>,
    pub(super) footer: &'a ParquetMetaData,
    pub(super) metadata: &'a RowGroupMetaData,
    /// The only ones that the crate is shown.
    pub(super) leaves: &'a [usize],
}

struct OneChunk(Option<Box<dyn PageReader>>);

impl Iterator for OneChunk {
    type Item = Result<Box<dyn PageReader>, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for OneChunk {}

impl RowGroups for Group<'_> {
    fn num_rows(&self) -> usize {
        self.metadata.num_rows() as usize
    }

    fn column_chunks(&self, leaf: usize) -> Result<Box<dyn PageIterator>, ParquetError> {
        let column = self.metadata.column(self.leaves[leaf]);
        // Some writers give 0 for no dictionary.
        let dictionary = column.dictionary_page_offset().filter(|&offset| offset != 0);
        let column =
            &column.clone().into_builder().set_dictionary_page_offset(dictionary).build()?;
        let start = dictionary.unwrap_or(column.data_page_offset());
        let end = u64::try_from(start)
            .ok()
            .zip(u64::try_from(column.compressed_size()).ok())
            .map(|(start, len)| start + len);
        if end.is_none_or(|end| end > self.file.len()) {
            return Err(ParquetError::General(format!(
                "the column {} lies outside the file",
                column.column_path()
            )));
        }
        let pages =
            SerializedPageReader::new(Arc::clone(self.file), column, self.num_rows(), None)?;
        Ok(Box::new(OneChunk(Some(Box::new(Checked(pages))))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::once(self.metadata))
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.footer
    }
}

/// The crate allocates for as many values as a dictionary claims, which damage can make gigabytes.
struct Checked(SerializedPageReader<Pages>);

impl Iterator for Checked {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Checked {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        match self.0.get_next_page()? {
            Some(Page::DictionaryPage { buf, num_values, .. })
                if num_values as usize / 8 > buf.len() =>
            {
                Err(ParquetError::General("a dictionary is too short for its values".to_owned()))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.0.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool, ParquetError> {
        self.0.at_record_boundary()
    }
}
