//! Reads the pages of one column chunk. It mends the pages of some writers that the `parquet` crate would refuse, and
//! refuses damaged pages that the crate would trust.

use std::io::{BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescPtr;

use crate::source::store::{FileRange, SharedFile};

/// Gives the crate a file's bytes by offset. Its own reader of a `File` moves a position that all threads would share.
pub(super) struct Storage(FileRange);

impl Storage {
    /// Storage for reads at arbitrary offsets, as of the footer.
    pub(super) fn new(file: &SharedFile) -> Self {
        Self(file.range(0..u64::MAX))
    }
}

impl Length for Storage {
    fn len(&self) -> u64 {
        self.0.file.version.len
    }
}

impl ChunkReader for Storage {
    type T = BufReader<FileRange>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::with_capacity(1024, self.0.at(start..self.len())))
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes, ParquetError> {
        let end = start.checked_add(len as u64).filter(|&end| end <= self.len());
        let end = end.ok_or_else(|| ParquetError::EOF("a page ends past the file".to_owned()))?;
        let mut bytes = vec![0; len];
        self.0.at(start..end).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

pub(super) struct Pages {
    reader: SerializedPageReader<Storage>,
    column: ColumnDescPtr,
    /// Whether the pages come still compressed, in Hadoop's framing of LZ4.
    is_hadoop: bool,
}

fn general(cause: &str) -> ParquetError {
    ParquetError::General(cause.to_owned())
}

/// The offset of the dictionary page. Some writers give 0 when there is no dictionary.
fn dictionary_offset(chunk: &ColumnChunkMetaData) -> Option<i64> {
    chunk.dictionary_page_offset().filter(|&offset| offset != 0)
}

/// The bytes of a column chunk, or `None` if they do not lie inside the file.
pub(super) fn chunk_bytes(file: &SharedFile, chunk: &ColumnChunkMetaData) -> Option<Range<u64>> {
    let start = u64::try_from(dictionary_offset(chunk).unwrap_or(chunk.data_page_offset())).ok()?;
    Some(start..start + u64::try_from(chunk.compressed_size()).ok()?)
        .filter(|bytes| bytes.end <= file.version.len)
}

impl Pages {
    pub(super) fn new(
        file: &SharedFile,
        chunk: &ColumnChunkMetaData,
        rows: usize,
        reach: u64,
    ) -> Result<Self, ParquetError> {
        let bytes = chunk_bytes(file, chunk).ok_or_else(|| general("it lies outside the file"))?;
        let storage = Arc::new(Storage(file.stream(bytes, reach)));
        let open = |is_hadoop: bool| {
            let mut own =
                chunk.clone().into_builder().set_dictionary_page_offset(dictionary_offset(chunk));
            if is_hadoop {
                own = own.set_compression(Compression::UNCOMPRESSED);
            }
            let reader =
                SerializedPageReader::new(Arc::clone(&storage), &own.build()?, rows, None)?;
            Ok::<Self, ParquetError>(Self { reader, column: chunk.column_descr_ptr(), is_hadoop })
        };
        // Old writers used this codec's name for other framings than Hadoop's, and the crate can read those. So the
        // first page is tried in Hadoop's framing, and the chunk is left to the crate if that fails.
        open(chunk.compression() == Compression::LZ4 && open(true)?.get_next_page().is_ok())
    }
}

/// Decompresses Hadoop's LZ4 blocks onto the end of `page`. Each block has its length and then one or more compressed
/// chunks. The crate would read only the first chunk.
fn unpack_hadoop(mut blocks: &[u8], page: &mut Vec<u8>) -> Option<()> {
    /// LZ4 cannot compress by more than this, so a greater length is damage, and is not allocated.
    const GREATEST_RATIO: usize = 255;
    let length =
        |rest: &mut &[u8]| Some(u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?) as usize);
    while !blocks.is_empty() {
        let len = length(&mut blocks).filter(|len| len / GREATEST_RATIO <= blocks.len())?;
        // Some writers follow an empty block with a chunk that decompresses to nothing.
        blocks = blocks.strip_prefix(&[0, 0, 0, 1, 0]).filter(|_| len == 0).unwrap_or(blocks);
        let mut filled = page.len();
        page.resize(filled + len, 0);
        while filled < page.len() {
            let chunk = length(&mut blocks).and_then(|len| blocks.split_off(..len))?;
            filled += lz4_flex::decompress_into(chunk, &mut page[filled..]).ok()?;
        }
    }
    Some(())
}

/// The length of a page of plain fixed-width values, without the padding that fastparquet adds.
fn unpadded_len(
    page: &[u8],
    count: u32,
    levels: [Encoding; 2],
    column: &ColumnDescPtr,
) -> Option<usize> {
    let mut values = page;
    for (most, encoding) in [column.max_rep_level(), column.max_def_level()].into_iter().zip(levels)
    {
        let len = match encoding {
            _ if most <= 0 => 0,
            Encoding::RLE => u32::from_le_bytes(values.split_off(..4)?.try_into().ok()?) as usize,
            // The old `BIT_PACKED` has no length before it.
            _ => (count as usize * (most.ilog2() as usize + 1)).div_ceil(8),
        };
        values.split_off(..len)?;
    }
    let width = if column.physical_type() == Type::INT96 {
        12
    } else {
        column.type_length().try_into().ok()?
    };
    Some(page.len() - values.len().checked_rem(width)?)
}

impl Iterator for Pages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        let Some(mut page) = self.reader.get_next_page()? else { return Ok(None) };
        // `plain_len` is the number of leading bytes that are not compressed. A version 2 page never compresses its
        // levels.
        let (buffer, plain_len) = match &mut page {
            Page::DataPageV2 { buf, is_compressed: false, .. } => (buf, usize::MAX),
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                (buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        };
        if let Some((levels, blocks)) =
            buffer.split_at_checked(plain_len).filter(|_| self.is_hadoop)
        {
            let mut unpacked = levels.to_vec();
            unpack_hadoop(blocks, &mut unpacked)
                .ok_or_else(|| general("a page's LZ4 is damaged"))?;
            *buffer = unpacked.into();
        }
        let has_width =
            matches!(self.column.physical_type(), Type::INT96 | Type::FIXED_LEN_BYTE_ARRAY);
        match &mut page {
            // The crate allocates for as many values as a dictionary claims, which in a damaged file can be gigabytes.
            // Every value takes at least one bit.
            Page::DictionaryPage { buf, num_values, .. }
                if *num_values as usize / 8 > buf.len() =>
            {
                return Err(general("a dictionary is too short for its values"));
            }
            Page::DataPage {
                buf,
                encoding: Encoding::PLAIN,
                num_values,
                rep_level_encoding,
                def_level_encoding,
                ..
            } if has_width => {
                let levels = [*rep_level_encoding, *def_level_encoding];
                buf.truncate(
                    unpadded_len(buf, *num_values, levels, &self.column).unwrap_or(buf.len()),
                );
            }
            _ => {}
        }
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.reader.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool, ParquetError> {
        self.reader.at_record_boundary()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(deprecated)]
    fn levels_that_are_bit_packed_have_no_length() {
        use parquet::basic::Encoding::{BIT_PACKED, RLE};
        let root =
            parquet::schema::parser::parse_message_type("message m { optional int96 t; }").unwrap();
        let column = parquet::schema::types::SchemaDescriptor::new(root.into()).column(0);
        // Of 25 rows only the first has a value, and its bit would pass for a length.
        let page = [&[1, 0, 0, 0][..], &[7; 12]].concat();
        assert_eq!(super::unpadded_len(&page, 25, [BIT_PACKED; 2], &column), Some(16));
        let padded = [&[2, 0, 0, 0, 2, 1][..], &[7; 12], &[0; 8]].concat();
        assert_eq!(super::unpadded_len(&padded, 1, [BIT_PACKED, RLE], &column), Some(18));
    }

    #[test]
    fn a_block_of_hadoop_may_have_several_chunks() {
        let text: Vec<u8> = (0..1000_u32).map(|n| (n * n % 7) as u8).collect();
        let mut blocks = Vec::new();
        for block in text.chunks(700) {
            blocks.extend((block.len() as u32).to_be_bytes());
            for chunk in block.chunks(256).map(lz4_flex::compress) {
                blocks.extend((chunk.len() as u32).to_be_bytes());
                blocks.extend(chunk);
            }
        }
        let mut page = Vec::new();
        assert_eq!((super::unpack_hadoop(&blocks, &mut page), page), (Some(()), text));
        assert_eq!(super::unpack_hadoop(&blocks[..blocks.len() - 1], &mut Vec::new()), None);
    }
}
