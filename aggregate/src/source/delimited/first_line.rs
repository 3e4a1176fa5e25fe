//! Decides whether a line that may be a header or a comment is really a row. The line is compared with what the fields
//! asked of other rows. It is not deserialized, since a user's own code may panic on a header.

use super::options::Options;
use crate::source::cell::{DateOrder, DecimalMark, Moment, Number};
use crate::source::rows::{Binding, Request, truth};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    /// The fields would accept any text, so they are no evidence.
    Unknown,
    Row,
    NoRow,
}

pub(super) fn judge(cells: &[String], binding: &Binding, options: &Options) -> Verdict {
    let verdicts = binding.fields.columns().zip(&binding.requested).map(|(column, requested)| {
        let text = column.and_then(|column| cells.get(column)).map_or("", String::as_str);
        let is_number = DecimalMark::BOTH.iter().any(|&mark| Number::read(text, mark).is_some());
        let is_temporal =
            || DateOrder::ALL.iter().any(|&order| Moment::read(text, order, None).is_some());
        let is_missing_word = !text.is_empty() && options.missing.contains(text);
        let takes_any_text =
            |request: &Request| matches!(request, Request::Duration | Request::Any);
        let fits = match requested.get().filter(|request| !takes_any_text(request)) {
            None | Some(Request::Text) if is_number || is_temporal() => true,
            None | Some(Request::Text) if !(is_missing_word && requested.is_optional()) => {
                return Verdict::Unknown;
            }
            _ if text.is_empty() => requested.is_optional(),
            _ if is_missing_word => true,
            Some(Request::Bool) => truth(text).is_some(),
            Some(Request::Variant(names)) => names.contains(&text),
            Some(Request::Temporal(_) | Request::SystemTime | Request::OtherTemporal) => {
                is_temporal()
            }
            _ => is_number,
        };
        if fits { Verdict::Row } else { Verdict::NoRow }
    });
    // The order of `Verdict` matters: one field that refuses its cell outweighs any number that accept theirs.
    verdicts.max().unwrap_or(Verdict::Unknown)
}
