//! Parses `Debug` output into a tree. `Debug` is the only view of its fields that nearly every struct offers.
//!
//! A hand-written `Debug` may write anything, so parsing never fails: text with no structure becomes plain words.

/// A value, such as `Some(1.5)`: a run of words and groups.
pub(super) struct Shown<'a> {
    pub(super) text: &'a str,
    pub(super) pieces: Vec<Piece<'a>>,
}

pub(super) enum Piece<'a> {
    /// A name, a number, or a whole quoted text.
    Word(&'a str),
    /// The opening bracket, and the comma-separated items inside it.
    Group(char, Vec<Item<'a>>),
}

/// A field of a struct, an entry of a map, or a member of a list, a set or a tuple.
pub(super) struct Item<'a> {
    pub(super) key: Option<&'a str>,
    pub(super) value: Shown<'a>,
}

pub(super) fn parse(text: &str) -> Shown<'_> {
    DebugReader { rest: text }.value(false)
}

struct DebugReader<'a> {
    rest: &'a str,
}

impl<'a> DebugReader<'a> {
    /// Reads to the end of the text, or inside a group to the end of a key or an item.
    fn value(&mut self, is_in_group: bool) -> Shown<'a> {
        let start: &str = self.rest.trim_ascii_start();
        let mut pieces: Vec<Piece<'a>> = Vec::new();
        loop {
            self.rest = self.rest.trim_ascii_start();
            match self.rest.as_bytes().first() {
                None => break,
                Some(_) if is_in_group && ends_value(self.rest) => break,
                Some(&bracket @ (b'(' | b'[' | b'{')) => {
                    self.take(1);
                    pieces.push(Piece::Group(bracket.into(), self.items()));
                }
                Some(_) => pieces.push(Piece::Word(self.take(word_len(self.rest)))),
            }
        }
        Shown { text: start[..start.len() - self.rest.len()].trim_ascii_end(), pieces }
    }

    /// Reads the items of a group, and its closing bracket. Any kind of bracket closes it, as in `[0, 1)`.
    fn items(&mut self) -> Vec<Item<'a>> {
        let mut items: Vec<Item<'a>> = Vec::new();
        loop {
            let (mut key, mut value) = (None, self.value(true));
            if self.rest.starts_with(':') {
                self.take(1);
                (key, value) = (Some(value.text), self.value(true));
            }
            if key.is_some() || !value.text.is_empty() {
                items.push(Item { key, value });
            }
            if self.rest.is_empty() || !matches!(self.take(1), "," | ":") {
                return items;
            }
        }
    }

    fn take(&mut self, len: usize) -> &'a str {
        let taken: &str;
        (taken, self.rest) = self.rest.split_at(len);
        taken
    }
}

fn ends_value(text: &str) -> bool {
    matches!(text.as_bytes(), [b',' | b')' | b']' | b'}', ..] | [b':', b' ', ..])
}

/// The length of the word that a text starts with. It is never 0.
fn word_len(text: &str) -> usize {
    if let Some(len) = quoted_len(text) {
        return len;
    }
    // `=` and `..` stand alone, so that the floats of `mean=1.5` and `1.5..2.5` are words.
    let (bytes, mut len) = (text.as_bytes(), 0);
    loop {
        match &bytes[len..] {
            [b'.', b'.', ..] if len == 0 => return 2,
            [] | [b'.', b'.', ..] | [b':', b' ', ..] => return len.max(1),
            [b' ' | b'\n' | b'=' | b',' | b'(' | b')' | b'[' | b']' | b'{' | b'}', ..] => {
                return len.max(1);
            }
            _ => len += 1,
        }
    }
}

/// The length of a quoted text or character, in which brackets and digits mean nothing.
fn quoted_len(text: &str) -> Option<usize> {
    let [quote @ (b'"' | b'\''), rest @ ..] = text.as_bytes() else { return None };
    let mut characters = rest.iter().enumerate();
    while let Some((place, next)) = characters.next() {
        if *next == b'\\' {
            characters.next();
        } else if next == quote {
            return Some(place + 2);
        }
    }
    None
}
