//! The report as text, JSON and HTML, and the wording that they share.

mod html;
mod text;

use std::fmt::Write;

use crate::limits::MAX_EXACT_KEYS;
use crate::quoting::{excerpt, is_control, printable};
use crate::{ColumnReport, ColumnType, GroupReport, Report, Source, Value};

impl Report {
    /// The report as JSON, with a line end after it.
    #[must_use]
    pub fn to_json(&self) -> String {
        let json = serde_json::to_string_pretty(self).expect("a report is plain data");
        // JSON escapes only the C0 controls, and this may be shown in a terminal too.
        let mut safe = String::with_capacity(json.len() + 1);
        for c in json.chars() {
            if c != '\n' && is_control(c) {
                _ = write!(safe, "\\u{:04x}", u32::from(c))
            } else {
                safe.push(c)
            }
        }
        safe + "\n"
    }

    /// Every warning, each after the name of its file or column, with control characters escaped.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        let of_sources = self.sources.iter().map(|source| (source.name.clone(), &source.warnings));
        let of_columns = self
            .columns
            .iter()
            .map(|column| (format!("column {:?}", column.name), &column.warnings));
        let label = |(subject, warnings): (String, &Vec<String>)| {
            warnings
                .iter()
                .map(|warning| printable(&format!("{subject}: {warning}")))
                .collect::<Vec<String>>()
        };
        of_sources.chain(of_columns).flat_map(label).collect()
    }

    fn title(&self) -> String {
        match self.sources.as_slice() {
            [first, _, _, ..] => {
                format!("{} and {} more files", first.name, self.sources.len() - 1)
            }
            few => {
                few.iter().map(|source| source.name.as_str()).collect::<Vec<&str>>().join(" and ")
            }
        }
    }

    fn size(&self) -> String {
        format!("{}, {}", counted(self.rows, "row"), counted(self.columns.len() as u64, "column"))
    }

    /// What holds for the whole report.
    fn footnotes(&self) -> Vec<String> {
        let words: String = self.missing_words.iter().map(|word| format!(", {word}")).collect();
        let mut notes = vec![format!("Missing means an empty cell{words}.")];
        if self.columns.iter().any(|column| !column.estimated.is_empty()) {
            notes.push(format!(
                "~ marks an estimate. Counts are exact up to {} distinct cells in a column, or fewer if cells are very long.",
grouped(MAX_EXACT_KEYS as u64)
            ));
        }
        notes.push("To override what was detected: --encoding, --delimiter, --header-line, --no-header, --missing, --decimal, --date-order, --century, --type.".to_owned());
        notes
    }

    /// All but the column that names the group, which its title already gives.
    fn shown_columns<'a>(&self, group: &'a GroupReport) -> impl Iterator<Item = &'a ColumnReport> {
        group.columns.iter().filter(|column| Some(&column.name) != self.by.as_ref())
    }

    fn group_title(&self, group: &GroupReport) -> String {
        let by = self.by.as_deref().unwrap_or_default();
        let key = group.key.as_ref().map_or("is missing".to_owned(), |key| format!("= {key}"));
        format!("{by} {key}: {}", counted(group.rows, "row"))
    }
}

impl Source {
    fn description(&self) -> String {
        if let Some(format) = &self.format {
            return format!("{}: {format}", self.name);
        }
        let delimiter = match self.delimiter {
            ',' => "comma".to_owned(),
            ';' => "semicolon".to_owned(),
            '\t' => "tab".to_owned(),
            '|' => "bar".to_owned(),
            ' ' => "space".to_owned(),
            other => format!("{other:?}"),
        };
        let header = self
            .header_line
            .map_or("no header".to_owned(), |line| format!("header on line {line}"));
        let mut description =
            format!("{}: {}, {delimiter}-separated, {header}", self.name, self.encoding);
        for (rows, kind, fate) in [
            (self.comment_lines, "comment line", "skipped"),
            (self.empty_rows, "empty row", "skipped"),
            (self.short_rows, "short row", "filled with missing cells"),
        ] {
            if rows > 0 {
                _ = write!(description, ", {} {fate}", counted(rows, kind));
            }
        }
        description
    }
}

impl ColumnReport {
    fn mark(&self, field: &str) -> &'static str {
        if self.estimated.iter().any(|estimated| estimated == field) { "~" } else { "" }
    }

    /// The counts, each with its name.
    fn counts(&self) -> Vec<(&'static str, String)> {
        let mut counts = vec![
            ("missing", grouped(self.missing)),
            ("distinct", format!("{}{}", self.mark("distinct"), grouped(self.distinct))),
        ];
        counts.extend((self.unreadable > 0).then(|| ("unreadable", grouped(self.unreadable))));
        counts
    }

    /// The figures that apply, each with its name.
    fn figures(&self) -> Vec<(&'static str, String)> {
        let is_estimate = !self.mark("quantiles").is_empty();
        let quartile = |value: &Value| {
            if is_estimate { format!("~{}", value.rounded()) } else { value.exact() }
        };
        let days = if matches!(
            self.column_type,
            ColumnType::Date | ColumnType::DateTime | ColumnType::Month | ColumnType::Time
        ) {
            " days"
        } else {
            ""
        };
        let quartiles = self.quantiles.as_ref();
        let figures = [
            ("min", self.min.as_ref().map(Value::exact)),
            ("25%", quartiles.map(|all| quartile(&all.lower))),
            ("median", quartiles.map(|all| quartile(&all.median))),
            ("75%", quartiles.map(|all| quartile(&all.upper))),
            ("max", self.max.as_ref().map(Value::exact)),
            ("mean", self.mean.as_ref().map(Value::rounded)),
            ("deviation", self.std_dev.map(|deviation| Value::Float(deviation).rounded() + days)),
        ];
        figures.into_iter().filter_map(|(name, figure)| Some((name, figure?))).collect()
    }

    /// The first `most` categories, and then the rest together, as `(label, count, is_rest)`.
    fn bars(&self, most: usize) -> Vec<(String, u64, bool)> {
        let all = self.categories.as_deref().unwrap_or_default();
        let (shown, rest) = all.split_at(if all.len() > most + 1 { most } else { all.len() });
        let mut bars: Vec<(String, u64, bool)> =
            shown.iter().map(|category| (category.value.clone(), category.count, false)).collect();
        if !rest.is_empty() {
            bars.push((
                format!("({} others)", grouped(rest.len() as u64)),
                rest.iter().map(|category| category.count).sum(),
                true,
            ));
        }
        bars
    }
}

impl Value {
    fn exact(&self) -> String {
        match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Float(float) if *float == 0.0 || (1e-5..1e16).contains(&float.abs()) => {
                float.to_string()
            }
            Self::Float(float) => format!("{float:e}"),
            Self::Date(date) => date.clone(),
            Self::Text(text) => excerpt(text),
        }
    }

    /// To six digits, or to a whole number if that has more.
    fn rounded(&self) -> String {
        match *self {
            Self::Float(float) if (1e6..1e16).contains(&float.abs()) => format!("{float:.0}"),
            Self::Float(float) => {
                Self::Float(format!("{float:.5e}").parse().unwrap_or(float)).exact()
            }
            _ => self.exact(),
        }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

fn grouped(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}
