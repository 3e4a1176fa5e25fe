//! Chooses the delimiter, the quotes and the line of the header: from the first rows alone, and then
//! with the row type as evidence.

use super::dialect::{Comments, Dialect, Quotes, lines};
use super::options::{HeaderOption, Options};
use super::sample::{MAX_TITLE_ROWS, Sample};
use crate::source::cell::{DateOrder, Moment, is_quantity};
use crate::source::rows::{self, Fields, RowType, column_names};

/// In rising order of preference on a tie: a comma is the likeliest to be there for another reason.
const DELIMITERS: [u8; 4] = *b",|;\t";

pub(super) struct Sniffer<'a> {
    pub(super) head: &'a [u8],
    pub(super) options: &'a Options,
    /// The delimiter, if an option or a `sep=` line gives one.
    pub(super) delimiter: Option<u8>,
}

impl Sniffer<'_> {
    fn dialect(&self, delimiter: u8, is_aligned: bool) -> Dialect {
        Dialect {
            delimiter,
            is_aligned,
            quotes: self.options.quotes.unwrap_or(Quotes::Doubled),
            guesses_quotes: self.options.quotes.is_none(),
            comments: if self.options.has_comments { Comments::UnlessRow } else { Comments::None },
            ..Dialect::LINES
        }
    }

    fn sample(&self, delimiter: u8, is_aligned: bool) -> Sample {
        let header = matches!(self.options.header, HeaderOption::Line(_)).then_some(0);
        self.sample_from(header, self.dialect(delimiter, is_aligned))
    }

    /// Samples the rows with whichever style of quotes fits them best. `header` is the offset of the header, if that is
    /// known.
    fn sample_from(&self, header: Option<usize>, dialect: Dialect) -> Sample {
        let finds_header = header.is_none() && self.options.header == HeaderOption::Detect;
        let with = |dialect: Dialect| {
            Sample::of(self.head, header.unwrap_or(0), dialect, finds_header, header.is_some())
        };
        let usual = with(dialect);
        let may_escape =
            dialect.guesses_quotes && memchr::memmem::find(self.head, br#"\""#).is_some();
        let rank = |sample: &Sample| (!sample.has_stray_quotes(), sample.fit(), sample.rows.len());
        let escaped = may_escape.then(|| with(Dialect { quotes: Quotes::Backslashed, ..dialect }));
        escaped
            .filter(|escaped| {
                !escaped.has_stray_quotes()
                    && escaped.rows.len() >= usual.rows.len()
                    && rank(escaped) > rank(&usual)
            })
            .unwrap_or(usual)
    }

    /// Chooses the dialect from the rows alone, without the row type.
    pub(super) fn choose(&self) -> Sample {
        if let Some(given) = self.delimiter {
            return self.sample(given, false);
        }
        let mut candidates: Vec<Sample> =
            DELIMITERS.iter().map(|&delimiter| self.sample(delimiter, false)).collect();
        let fitting = (0..candidates.len()).filter(|&index| candidates[index].fit() > 0);
        if let Some(best) = fitting.max_by_key(|&index| candidates[index].fit()) {
            return candidates.swap_remove(best);
        }
        // No delimiter gives several columns. So either spaces separate the columns, or there is only one. A single
        // column that has commas is read with tabs as the delimiter, which keeps its cells whole.
        let (commas, whole) = (&candidates[0], &candidates[DELIMITERS.len() - 1]);
        let mostly = |count: usize| 2 * count >= whole.rows.len();
        let is_moment = |cell: &&str| {
            DateOrder::ALL.iter().any(|&order| Moment::read(cell, order, None).is_some())
        };
        let has_unit = |cell: &&str| is_quantity(cell) && cell.contains(['%', '$', '€', '£', '¥']);
        // A space inside `2024-02-13 10:00` or `12 €` does not separate columns.
        if !mostly(whole.first_cells().filter(|cell| is_moment(cell) || has_unit(cell)).count())
            && let Some(spaced) = self.spaced()
        {
            return spaced;
        }
        let has_commas = commas.rows.iter().filter(|row| row.cells > 1).count();
        let are_numbers = whole.rows.len() > 2
            && 2 * whole.rows.iter().map(|row| row.quantities).sum::<usize>() > whole.rows.len()
            && mostly(has_commas);
        let is_one_column = whole.rows.iter().all(|row| row.cells == 1)
            && (are_numbers || (has_commas > 0 && commas.is_prose()));
        candidates.swap_remove(if is_one_column { DELIMITERS.len() - 1 } else { 0 })
    }

    /// Samples the rows as columns separated by single spaces, or else by runs of spaces.
    fn spaced(&self) -> Option<Sample> {
        let [single, aligned] = [false, true].map(|is_aligned| self.sample(b' ', is_aligned));
        // If single spaces give every row an empty cell, the spaces are padding, and a run is one delimiter.
        if single.is_table_of_words() && !(single.has_gaps() && aligned.is_even()) {
            return Some(single);
        }
        if aligned.is_table_of_words() {
            return Some(aligned);
        }
        aligned.after_titles(self.head).filter(|_| self.options.header == HeaderOption::Detect)
    }

    /// Every dialect that the options allow, the likeliest first.
    fn dialects(&self) -> Vec<Dialect> {
        match self.delimiter {
            Some(given) => vec![self.dialect(given, false)],
            None => (DELIMITERS.iter().map(|&delimiter| self.dialect(delimiter, false)))
                .chain([false, true].map(|is_aligned| self.dialect(b' ', is_aligned)))
                .collect(),
        }
    }

    /// Another sample than the `chosen` one, if some other dialect or header suits the row type better.
    pub(super) fn reconsider(&self, chosen: &Sample, row_type: &RowType) -> Option<Sample> {
        let width = row_type.width()?;
        if row_type.has_names() && self.options.header != HeaderOption::Absent {
            return self.by_names(chosen, row_type, width);
        }
        let is_one_text = width == 1 && !row_type.starts_with_number();
        let splits_text =
            is_one_text && chosen.dialect.delimiter == b' ' && self.delimiter.is_none();
        (splits_text || chosen.width() < width).then_some(())?;
        let mut samples =
            self.dialects().into_iter().map(|own| self.sample(own.delimiter, own.is_aligned));
        samples.find(|sample| {
            sample.is_even()
                && if splits_text { sample.width() == 1 } else { sample.width() >= width }
        })
    }

    /// Finds the header line and the dialect under which the most fields find their columns.
    fn by_names(&self, chosen: &Sample, row_type: &RowType, fields: usize) -> Option<Sample> {
        let found = |start: usize, dialect: Dialect| {
            let written = dialect.texts(&self.head[start..]);
            let names = &column_names(&written);
            let header =
                rows::Header { written: Some(&written), names, folders: &[], is_strict: false };
            // An error means that the names match ambiguously. They are there, so that counts as finding them all.
            Fields::find(row_type, header).map_or(fields, |found| found.columns().flatten().count())
        };
        let usual = chosen.rows.first()?.start;
        let before = found(usual, chosen.dialect);
        (before < fields && !chosen.has_row_names()).then_some(())?;

        let starts =
            lines(self.head).scan(0, |end, line| Some(std::mem::replace(end, *end + line.len())));
        let mut starts: Vec<usize> = starts.collect();
        starts.truncate(match self.options.header {
            HeaderOption::Detect => {
                starts.partition_point(|&start| start <= usual) + MAX_TITLE_ROWS
            }
            _ => starts.partition_point(|&start| start <= usual),
        });
        let mut best: Option<(usize, Sample)> = None;
        for (start, dialect) in starts
            .iter()
            .flat_map(|&start| self.dialects().into_iter().map(move |own| (start, own)))
        {
            let count = found(start, dialect);
            // A single name may match by chance, as a cell of the data or as one word of a longer name. So a line below
            // the usual header is taken only if it has all the names, and there are several.
            let is_known = count == fields && fields > 1;
            let is_better = count > best.as_ref().map_or(before, |(most, _)| *most);
            if is_better && (start <= usual || (is_known && before == 0)) {
                let sample = self.sample_from(Some(start), dialect);
                if sample.is_even() || (is_known && dialect.delimiter != b' ') {
                    best = Some((count, sample));
                }
            }
        }
        best.map(|(_, sample)| sample)
    }
}
