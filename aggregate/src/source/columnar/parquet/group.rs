//! The pages of one row group, for the crate to decode.

use std::fs::File;
use std::sync::Arc;

use parquet::arrow::arrow_reader::RowGroups;
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

pub(super) struct Group<'a> {
    pub(super) file: &'a Arc<File>,
    pub(super) bytes: u64,
    pub(super) footer: &'a ParquetMetaData,
    pub(super) metadata: &'a RowGroupMetaData,
    /// The only ones that the crate is shown.
    pub(super) leaves: &'a [usize],
}

struct Pages(Option<Box<dyn PageReader>>);

impl Iterator for Pages {
    type Item = Result<Box<dyn PageReader>, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for Pages {}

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
        if end.is_none_or(|end| end > self.bytes) {
            return Err(ParquetError::General(format!(
                "the column {} lies outside the file",
                column.column_path()
            )));
        }
        let pages =
            SerializedPageReader::new(Arc::clone(self.file), column, self.num_rows(), None)?;
        Ok(Box::new(Pages(Some(Box::new(Checked(pages))))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::once(self.metadata))
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.footer
    }
}

/// The crate allocates for as many values as a dictionary claims, which damage can make gigabytes.
struct Checked(SerializedPageReader<File>);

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
