//! Warnings about a column that is read as text, or on which the files disagree. A flag that a warning suggests
//! must work when it is copied exactly as it is printed.

use super::observed::Observed;
use super::stray_rows;
use crate::aggregates::Conventions;
use crate::cell::{Family, NOT_A_TIME, ParsedCell, is_code_like, unit_as_code};
use crate::quoting::{excerpt, grouped, quoted_list};

/// If more distinct cells than this do not fit a type, they are not taken for placeholders of a missing value.
const MOST_PLACEHOLDERS: usize = 3;

/// The most misfits that are examined. If a column has more, a stray row is not what makes it text.
const MOST_MISFITS: usize = 16;

/// Explains why a column with some cells of `family` is read as text, if that is worth a warning. It never
/// recommends a flag that would drop a value.
pub(super) fn why_text(
    column: &Observed<'_>,
    family: Family,
    convention: impl Fn(&Conventions) -> usize,
    has_total: bool,
) -> Option<String> {
    let (summary, name, wider) = (column.summary, column.name, family.pick(Family::Padded, family));
    let (cells, plain, widest) = (column.values(family), summary.of(family), summary.of(wider));
    let is_most = 2 * plain.fitting(convention(&plain)) >= cells;
    let convention = convention(&widest);
    let example = |conventions: &Conventions| {
        conventions
            .misfit(convention)
            .map_or(String::new(), |cell| format!(", such as {},", excerpt(cell)))
    };
    let misfits =
        cells.saturating_sub(Some(widest.fitting(convention)).filter(|&fitting| fitting > 0)?);
    if misfits == 0 {
        // Every cell fits the wider family, so only leading zeros or currency codes keep the column text.
        let all = widest.under(convention);
        let has_code = all.units.iter().any(|(&unit, _)| unit_as_code(unit).is_some());
        return (is_most || has_code).then(|| format!(
            "read as text, because some cells{} {}; to read them all as numbers, use --type {name:?}={}",
            example(&summary.numbers),
            if has_code { "name a currency" } else { "start with a zero, as codes do" },
            if all.detailed.0 > 0 { "float" } else { "integer" },
        ));
    }
    let cause = format!(
        "read as text, because {} of {} cells{} are not {} like the rest",
        grouped(misfits),
        grouped(cells),
        example(&widest),
        family.pick("numbers", if family == Family::Time { "times" } else { "dates" }),
    );
    let known = known_misfits(column, wider, convention, widest.misfit(convention));
    // A stray row is looked for before placeholders: `--missing` would hide one of its cells, and leave the rest of
    // the row in the figures.
    let stray = stray_rows::of_misfits(column, &known, has_total && misfits == 1);
    if let Some(row) = stray.filter(|_| is_most) {
        return Some(format!("{cause}; {row}"));
    }
    let placeholders = placeholders(&known, is_most && column.cells.is_some());
    let flags: Vec<String> =
        placeholders.iter().map(|word| format!("--missing=\"{word}\"")).collect();
    match flags.is_empty() {
        true => is_most.then(|| format!("{cause}; a --type would lose them")),
        false => Some(format!(
            "{cause}; a --type would lose them, but if they mean no value, use {}",
            flags.join(" ")
        )),
    }
}

/// The first distinct cells that do not fit `family`. For a summarised column only one, `example`, is known.
fn known_misfits<'a>(
    column: &Observed<'a>,
    family: Family,
    convention: usize,
    example: Option<&'a str>,
) -> Vec<&'a str> {
    let Some(cells) = column.cells else { return example.into_iter().collect() };
    let is_misfit = |text: &&str| {
        ParsedCell::read(text, column.short_years).value(family, convention).is_none()
            && !(*text == NOT_A_TIME && column.skips_not_a_time(family))
    };
    cells.iter().map(|(text, _)| text.as_str()).filter(is_misfit).take(MOST_MISFITS).collect()
}

/// Returns `misfits` if they all look like ways to write "no value", and otherwise nothing. Cells with letters
/// qualify only if `takes_words` is set, which the caller does where most cells fit the type.
fn placeholders<'a>(misfits: &'a [&'a str], takes_words: bool) -> &'a [&'a str] {
    let is_placeholder = |text: &&str| {
        // The advice prints `--missing="..."`, and a shell treats these five characters specially in double quotes.
        let is_odd = |c: char| c.is_numeric() || c.is_control() || "\"\\$`!".contains(c);
        text.chars().count() <= 12
            && !text.contains(is_odd)
            && (takes_words || !text.contains(char::is_alphabetic))
    };
    if misfits.len() <= MOST_PLACEHOLDERS && misfits.iter().all(is_placeholder) {
        misfits
    } else {
        &[]
    }
}

/// The warning for a column of text in which `NA` was taken as missing, although the other cells are codes like it.
pub(super) fn of_missing_code(column: &Observed<'_>) -> Option<String> {
    let (word, cells) = column.origin.missing_code.as_ref().zip(column.cells)?;
    cells.iter().all(|(text, _)| is_code_like(text, word)).then(|| {
        format!("{word:?} was taken as missing, but looks like the other codes here; if it is one, use --no-default-missing")
    })
}

pub(super) fn of_files(column: &Observed<'_>) -> impl Iterator<Item = String> {
    let spellings: Vec<String> = column.origin.spellings.iter().cloned().collect();
    let spelt = (!spellings.is_empty()).then(|| {
        format!(
            "some files spell its name {}, and that is taken as the same column",
            quoted_list(&spellings)
        )
    });
    let partial = column
        .origin
        .is_partial
        .then(|| "some files lack it, and it counts as missing in their rows".to_owned());
    let path = &column.origin.path;
    let renamed = (!path.is_empty() && path.join(".") != column.name).then(|| {
        let keys: Vec<String> = path.iter().rev().map(|key| format!("{key:?}")).collect();
        let kind = if path.len() > 1 { "member" } else { "column" };
        format!(
            "this is the {kind} {}, renamed because something else is {:?} too",
            keys.join(" of "),
            path.join(".")
        )
    });
    renamed.into_iter().chain(spelt).chain(partial)
}
