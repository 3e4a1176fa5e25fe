//! Text as a key: short texts are compared without a call to `memcmp`, and a text can be prefetched.
//!
//! The generic impls cannot specialise on `String`, so these functions detect text by a cast that costs nothing.

use castaway::cast;

use super::text_key::TextKey;
use crate::cpu::prefetch;

#[inline(always)]
pub(crate) fn as_text<T: ?Sized>(key: &T) -> Option<&str> {
    let text = cast!(key, &str).ok();
    let text = text.or_else(|| cast!(key, &String).ok().map(String::as_str));
    text.or_else(|| cast!(key, &TextKey).ok().map(TextKey::as_str))
}

/// `a == b`.
#[inline(always)]
pub(crate) fn same_key<A: PartialEq<B> + ?Sized, B: ?Sized>(a: &A, b: &B) -> bool {
    match (as_text(a), as_text(b)) {
        (Some(a), Some(b)) => same_bytes(a.as_bytes(), b.as_bytes()),
        _ => a == b,
    }
}

/// Starts loading the text of a key, if it is text.
#[inline(always)]
pub(crate) fn prefetch_text<T: ?Sized>(key: &T) {
    if let Some(text) = as_text(key) {
        prefetch(text.as_ptr());
    }
}

/// A text of 4 to 16 bytes as four overlapping parts, so that no length needs a branch of its own.
#[inline(always)]
pub(super) fn short_parts(text: &[u8]) -> Option<[u32; 4]> {
    if !(4..=16).contains(&text.len()) {
        return None;
    }
    let half = text.len().min(8);
    let (start, end) = (&text[..half], &text[text.len() - half..]);
    let parts = [start.first_chunk()?, start.last_chunk()?, end.first_chunk()?, end.last_chunk()?];
    Some(parts.map(|part| u32::from_le_bytes(*part)))
}

/// A text of 1 to 3 bytes, such as a country's code, as its first, middle and last byte.
#[inline(always)]
pub(super) fn tiny_word(text: &[u8]) -> u32 {
    u32::from_le_bytes([text[0], text[text.len() / 2], text[text.len() - 1], 0])
}

#[inline(always)]
fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match (short_parts(a), short_parts(b)) {
            (Some(a), Some(b)) => {
                (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]) == 0
            }
            _ if (1..4).contains(&a.len()) => tiny_word(a) == tiny_word(b),
            _ => a == b,
        }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_difference_in_any_byte_or_in_length_is_seen() {
        for len in 0..40 {
            let text = "a".repeat(len);
            assert!(
                super::same_key(&text, &text.clone())
                    && !super::same_key(&text, &"a".repeat(len + 1))
            );
            for at in 0..len {
                assert!(!super::same_key(
                    text.as_str(),
                    format!("{}b{}", &text[..at], &text[at + 1..]).as_str()
                ));
            }
        }
    }
}
