//! Warnings on a column that is read as text, or that its files disagree on. Each flag that one names
//! must do what it says when it is given as it is written.

use super::observed::Observed;
use super::stray_rows;
use crate::aggregates::Conventions;
use crate::cell::{Family, NOT_A_TIME, ParsedCell, is_code_like, unit_as_code};
use crate::quoting::{excerpt, grouped, quoted_list};

/// More distinct cells than this that do not fit are no placeholders.
const MOST_PLACEHOLDERS: usize = 3;

/// With more than this, a stray row is not what makes a column text, so no more are looked at.
const MOST_MISFITS: usize = 16;

/// Why a column with some cells of `family` is text, if that is worth saying. It recommends nothing that
/// would drop a value.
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

/// The first distinct cells that do not fit. Of a summary, only one `example` is known.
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

/// The cells that do not fit, if they look like ways to write "no value". Words do so only among many that fit.
fn placeholders<'a>(misfits: &'a [&'a str], takes_words: bool) -> &'a [&'a str] {
    let is_placeholder = |text: &&str| {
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

/// For a column of text in which `NA` was taken as missing, and all the other cells look like it.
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
