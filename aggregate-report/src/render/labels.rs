//! Shortens users' texts to labels, in such a way that two different texts never look the same.

use std::collections::HashMap;
use std::hash::Hash;

use textwrap::core::display_width;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::quoting::printable;

/// No label is shown with more characters than this.
const MOST_CHARS: usize = 400;

fn width_of(c: char) -> usize {
    display_width(c.encode_utf8(&mut [0; 4]))
}

/// The visible form of a text. Two texts with the same form would look alike.
fn look(text: &str) -> String {
    let is_seen = |&c: &char| {
        width_of(c) > 0 || (is_combining_mark(c) && !('\u{fe00}'..='\u{fe0f}').contains(&c))
    };
    text.nfkc().filter(is_seen).collect()
}

/// The indices of the texts that share a key with another text, grouped by key.
fn alike<K: Eq + Hash>(texts: &[String], key: impl Fn(&str) -> K) -> Vec<Vec<usize>> {
    let mut places: HashMap<K, Vec<usize>> = HashMap::new();
    texts
        .iter()
        .enumerate()
        .for_each(|(place, text)| places.entry(key(text)).or_default().push(place));
    places.into_values().filter(|places| places.len() > 1).collect()
}

/// Makes a label for each text, printable and at most `width` wide.
pub(super) fn labels<'a>(texts: impl IntoIterator<Item = &'a str>, width: usize) -> Vec<String> {
    let texts: Vec<&str> = texts.into_iter().collect();
    let mut whole: Vec<String> = texts.iter().map(|text| delimited(&printable(text))).collect();
    // Labels that look alike are told apart in three steps. First, invisible differences are escaped.
    for place in alike(&whole, look).into_iter().flatten() {
        whole[place] = delimited(&texts[place].escape_default().to_string());
    }
    let mut short: Vec<String> = whole.iter().map(|text| start(text, width)).collect();
    // Second, labels that were cut before their difference show the part that differs.
    for places in alike(&short, look) {
        let shared = places
            .iter()
            .map(|&place| shared_len(&whole[places[0]], &whole[place]))
            .min()
            .unwrap_or(0);
        places
            .into_iter()
            .for_each(|place| short[place] = with_difference(&whole[place], shared, width));
    }
    // Last, any that still look alike are numbered.
    for place in alike(&short, look).into_iter().flatten() {
        let number = format!("#{}", place + 1);
        short[place] = start(&whole[place], width.saturating_sub(number.len())) + &number;
    }
    short
}

/// Quotes a text that has leading or trailing spaces, which the padding of a table would hide.
fn delimited(text: &str) -> String {
    if text.trim() == text { text.to_owned() } else { format!("\"{text}\"") }
}

/// The length in bytes of the common prefix of `a` and `b`.
fn shared_len(a: &str, b: &str) -> usize {
    a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}

/// As much of the start of `text` as fits in `width`, with an ellipsis if it was cut.
fn start(text: &str, width: usize) -> String {
    if text.len() <= 4 * MOST_CHARS && display_width(text) <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |&c: &char| {
        used += width_of(c);
        used <= width
    };
    text.chars().take(MOST_CHARS).take_while(fits).chain(['…']).collect()
}

/// Shortens `text` to its start and the part that differs from similar texts, with which it shares `shared` bytes.
/// That part begins at the start of a word, if there is room.
fn with_difference(text: &str, shared: usize, width: usize) -> String {
    let word = text[..shared].trim_end_matches(char::is_alphanumeric).len();
    let from = if display_width(&text[word..shared]) < width / 3 { word } else { shared };
    let rest = start(&text[from..], width - width.div_ceil(3));
    if from == 0 {
        start(text, width)
    } else {
        start(text, width.saturating_sub(display_width(&rest))) + &rest
    }
}
