//! JSON Lines: one value on each line, read by `serde_json`.

use std::collections::BTreeMap;
use std::path::Path;

use bumpalo::Bump;
use serde::de::{Deserialize, Deserializer, Visitor};
use serde_json::value::RawValue;

use super::rows::{
    Faults, Feed, Format, Gathered, Input, Part, ReadError, ReadErrorKind, Run, Source, Task,
};
use super::text::{Chunk, Chunks, Decoding, Lines, Reading, TextFormat};
use crate::__support::{Rows, Sink};
use crate::relay::{Changes, Deep, decimal};

/// As long as a row of CSV may be.
const LINES: Lines = Lines { max_len: 16 << 20 };

/// Reads rows from JSON Lines: a path, several [`files`](super::files) or any [`reader`](super::reader),
/// plain or compressed.
///
/// Each line that is not blank holds one value of the row type, as `serde_json` reads it. A `&str` may
/// borrow any string; only a line with escapes allocates. With the feature `rust_decimal`, a `Decimal` keeps
/// every digit of a number.
///
/// ```
/// use aggregate::{prelude::*, source};
///
/// #[derive(serde::Deserialize)]
/// struct Sale<'a> { city: &'a str, cents: i64 }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = Sale<'_>)]
/// struct Revenue(#[aggregate(by = sample.city, of = sample.cents)] Mapped<String, Sum>);
///
/// let log = r#"{"city": "K\u00f6ln", "cents": 500, "note": [1]}"#;
/// let revenue: Revenue = source::json_lines(source::reader("log", log.as_bytes())).aggregate()?;
/// assert_eq!(revenue.0["Köln"], Sum(500));
/// # Ok::<(), source::ReadError>(())
/// ```
pub fn json_lines<'a, I: Input>(input: I) -> Source<'a, JsonLines<I>> {
    Source::new(JsonLines(input))
}

/// The format of [`json_lines`].
pub struct JsonLines<I>(I);

/// Some lines.
pub struct Block<'b> {
    text: &'b str,
    first_line: u64,
    unescaped: &'b Bump,
    faults: &'b mut Faults,
}

opaque_debug!([I] JsonLines<I>, [] Block<'_>);

/// Keeps the strings that had escapes for as long as the lines.
#[derive(Clone, Copy)]
struct Lender<'b>(&'b Bump);

impl<'b> Changes<'b> for Lender<'b> {
    #[inline]
    fn any<D: Deserializer<'b>, V: Visitor<'b>>(
        self,
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        if !decimal::is::<V::Value>() {
            return from.deserialize_any(Deep(visitor, self));
        }
        let written = <&RawValue>::deserialize(from)?.get();
        visitor.visit_borrowed_str(written.trim_matches('"'))
    }

    fn keep(self, text: &str) -> Option<&'b str> {
        Some(self.0.alloc_str(text))
    }
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for Block<'b> {
    fn give(self, sink: impl Sink<S>) {
        let read = |(_, line): (usize, &'b str)| {
            let mut json = serde_json::Deserializer::from_str(line);
            let row = S::deserialize(Deep(&mut json, Lender(self.unescaped)));
            row.and_then(|row| json.end().map(|()| row)).map_err(|error| explain(line, &error))
        };
        let lines = Lines::of(self.text).filter(|(_, line)| !line.trim_ascii_start().is_empty());
        let mut gathered = Gathered::new(sink, self.text.len());
        gathered.extend(lines, read, |(index, _), error| {
            self.faults.record(error, |error| error.at_line(self.first_line + index as u64))
        });
        gathered.finish();
    }
}

/// Finds the member of the line's object in which reading stopped.
#[cold]
fn explain(line: &str, error: &serde_json::Error) -> ReadError {
    let (text, offset) = (error.to_string(), error.column());
    let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
    let bad = |cause: &str| ReadError::new(ReadErrorKind::BadRow, cause);
    let Ok(members) = serde_json::from_str::<BTreeMap<String, &RawValue>>(line) else {
        let place = if error.is_data() {
            String::new()
        } else {
            format!(" at byte {offset}; each line must hold one whole JSON value")
        };
        return bad(&format!("{cause}{place}")).with_cell(line);
    };
    let holds_offset = |value: &RawValue| {
        let start = value.get().as_ptr().addr() - line.as_ptr().addr();
        (start..=start + value.get().len()).contains(&offset)
    };
    match members.iter().find(|(_, value)| holds_offset(value)) {
        Some((name, value)) => bad(cause).in_column(name).with_cell(value.get()),
        None => bad(&format!(
            "{cause}; the line has {:?}",
            members.keys().take(40).collect::<Vec<&String>>()
        )),
    }
}

struct Reader;

impl<I: Input> TextFormat<JsonLines<I>> for Reader {
    type Plan = Lines;
    type Scratch = Bump;

    fn decoding(&self) -> Decoding<'_> {
        Decoding::Unicode
    }

    fn open(&self, _: &str, _: Option<&Path>, chunks: &mut Chunks<'_>) -> Result<Lines, ReadError> {
        chunks.read_more(1);
        Ok(LINES)
    }

    fn read(
        &self,
        lines: &Lines,
        unescaped: &mut Bump,
        chunk: &Chunk,
        faults: &mut Faults,
        feed: &mut impl Feed<JsonLines<I>>,
    ) {
        unescaped.reset();
        lines.check(chunk, faults, |text, first_line, faults| {
            feed(Block { text, first_line, unescaped, faults })
        });
    }
}

impl<I: Input> Format for JsonLines<I> {
    type Block<'b> = Block<'b>;

    fn read_in_parts<T: Task<Self>>(self, task: &T, run: &Run<'_>) -> Part<T::State> {
        Reading(&Reader, run).in_parts::<Self, T>(self.0.into_stream(), task)
    }

    fn read_in_turn(self, feed: &mut impl Feed<Self>, run: &Run<'_>) -> Faults {
        Reading(&Reader, run).in_turn::<Self>(self.0.into_stream(), feed)
    }
}
