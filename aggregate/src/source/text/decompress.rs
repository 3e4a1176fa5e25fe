//! gzip and Zstandard. Both may hold several members, one after another.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// A Zstandard window of 2 GiB, the most that its tool writes, takes as much memory.
const WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

pub(super) fn open<'r>(input: impl Read + 'r, is_gzip: bool) -> io::Result<Box<dyn Read + 'r>> {
    if is_gzip {
        let input = BufReader::with_capacity(1 << 17, input);
        return Ok(Box::new(NamedReader(Gzip(Some(GzDecoder::new(input))), "gzip")));
    }
    let mut decoder = zstd::Decoder::new(input)?;
    decoder.window_log_max(WINDOW_LOG)?;
    Ok(Box::new(NamedReader(decoder, "Zstandard")))
}

/// Says which format an error is about.
struct NamedReader<R>(R, &'static str);

impl<R: Read> Read for NamedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot read this {} file: {error}", self.1))
        })
    }
}

/// Reads the members of a gzip file in turn. `flate2`'s own reader of several members refuses the zeros with which
/// tapes and some tools pad a member.
struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let rest = member.get_mut().fill_buf()?;
            match rest.iter().take_while(|&&byte| byte == 0).count() {
                _ if rest.is_empty() => self.0 = None,
                0 => self.0 = self.0.take().map(|ended| GzDecoder::new(ended.into_inner())),
                zeros => member.get_mut().consume(zeros),
            }
        }
        Ok(0)
    }
}
