//! The report for a program.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::Document;
use crate::quoting::printable;
use crate::{ColumnReport, Report, Source};

/// The fields of a [`Report`], with groups that are described one by one as they are written.
#[derive(Serialize)]
struct Fields<'a> {
    rows: u64,
    columns: &'a [ColumnReport],
    by: &'a Option<String>,
    groups: Option<JsonGroups<'a>>,
    sources: &'a [Source],
    missing_words: &'a [String],
    first_rows: &'a [Vec<String>],
}

struct JsonGroups<'a>(&'a Document<'a>);

impl Serialize for JsonGroups<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.groups())
    }
}

/// Escapes the unprintable characters that JSON allows. JSON escapes only the C0 controls, and the output may be
/// shown in a terminal.
struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    /// The serializer never splits a character between two writes, so `bytes` is valid UTF-8.
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.iter().all(|&byte| byte < 0x7f) {
            return self.0.write_all(bytes).map(|()| bytes.len());
        }
        for c in str::from_utf8(bytes).map_err(io::Error::other)?.chars() {
            if let Cow::Owned(_) = printable(c.encode_utf8(&mut [0; 4])) {
                write!(self.0, "\\u{:04x}", u32::from(c))?
            } else {
                write!(self.0, "{c}")?
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(super) fn write(document: &Document<'_>, output: &mut impl Write) -> io::Result<()> {
    let Report { rows, columns, by, groups, sources, missing_words, first_rows } =
        &*document.report;
    let has_groups =
        !document.is_overview && (groups.is_some() || (by.is_some() && document.pending.is_some()));
    let groups = has_groups.then_some(JsonGroups(document));
    let fields = Fields { rows: *rows, columns, by, groups, sources, missing_words, first_rows };
    serde_json::to_writer_pretty(Escaping(&mut *output), &fields)?;
    writeln!(output)
}
