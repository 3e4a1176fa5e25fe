/// The cells that mean "no value": an empty one, and some words.
#[derive(Clone)]
pub struct MissingWords {
    words: Vec<String>,
    /// For each byte, whether some word starts with it. This rules out most cells without comparing any word.
    starts: [bool; 256],
}

impl MissingWords {
    /// The words that mean "no value" by default.
    pub const USUAL: &[&str] = &["NA", "N/A", "n/a", "#N/A", "null", "Null", "NULL", "NaN", "nan"];

    /// Takes these words as missing values. They must match exactly, in letter case too.
    pub fn new(words: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let words: Vec<String> = words.into_iter().map(|word| word.as_ref().to_owned()).collect();
        let starts = std::array::from_fn(|byte| {
            words.iter().any(|word| word.bytes().next() == Some(byte as u8))
        });
        Self { words, starts }
    }

    /// Whether a cell, already trimmed of spaces, is a missing value.
    #[must_use]
    #[inline]
    pub fn contains(&self, cell: &str) -> bool {
        cell.bytes()
            .next()
            .is_none_or(|first| self.starts[usize::from(first)] && self.has_word(cell))
    }

    #[cold]
    #[inline(never)]
    fn has_word(&self, cell: &str) -> bool {
        self.words.iter().any(|word| word == cell)
    }

    /// Whether any word could be taken for a number, as `-999` could.
    pub(crate) fn has_numbers(&self) -> bool {
        self.words.iter().any(|word| word.bytes().any(|byte| byte.is_ascii_digit()))
    }
}

impl std::fmt::Debug for MissingWords {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("MissingWords").field(&self.words).finish()
    }
}
