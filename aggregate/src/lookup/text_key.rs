use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;

// Not `compact_str`: its impls for `String` make `a == b.as_ref()` ambiguous in every dependent crate.
use ecow::EcoString;

/// A text that needs no allocation if it is short: the key for a map with very many groups.
///
/// It takes the place of `String` in a key, and is given, looked up, ordered, printed and stored as a
/// `String` is. It holds up to 15 bytes inline, and longer text on the heap.
///
/// ```
/// use aggregate::{TextKey, prelude::*};
///
/// let visits = Mapped::<TextKey, Sum>::from_samples(&[("ada", 2), ("bob", 1), ("ada", 5)]);
/// assert_eq!(visits["ada"], Sum(7));
/// assert_eq!(visits.keys().map(TextKey::as_str).max(), Some("bob"));
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TextKey(EcoString);

impl TextKey {
    /// The text.
    #[must_use]
    #[inline(always)]
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }
}

// SAFETY: the type has no lifetimes. This lets `as_text` find it.
#[doc(hidden)]
#[allow(unsafe_code)]
unsafe impl castaway::LifetimeFree for TextKey {}

impl Deref for TextKey {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl Borrow<str> for TextKey {
    #[inline]
    fn borrow(&self) -> &str {
        self
    }
}

impl AsRef<str> for TextKey {
    #[inline]
    fn as_ref(&self) -> &str {
        self
    }
}

impl From<&str> for TextKey {
    #[inline(always)]
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for TextKey {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&String> for TextKey {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<TextKey> for String {
    fn from(text: TextKey) -> Self {
        text.0.into()
    }
}

impl PartialEq<str> for TextKey {
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for TextKey {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl PartialEq<String> for TextKey {
    fn eq(&self, other: &String) -> bool {
        self.as_str() == other
    }
}

impl fmt::Debug for TextKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

impl fmt::Display for TextKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

#[cfg(any(
    feature = "serde",
    feature = "csv",
    feature = "json",
    feature = "parquet",
    feature = "arrow-60"
))]
mod stored {
    use serde::de::{Error, Visitor};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{TextKey, fmt};

    impl Serialize for TextKey {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_str(self)
        }
    }

    impl<'de> Deserialize<'de> for TextKey {
        #[inline]
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_string(Text)
        }
    }

    struct Text;

    impl Visitor<'_> for Text {
        type Value = TextKey;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a string")
        }

        #[inline]
        fn visit_str<E: Error>(self, text: &str) -> Result<TextKey, E> {
            Ok(text.into())
        }

        fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<TextKey, E> {
            std::str::from_utf8(bytes).map(TextKey::from).map_err(E::custom)
        }
    }
}
