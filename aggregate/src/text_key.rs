//! Text as a key: compared without a call to `memcmp`, and loaded ahead of that.
//!
//! The generic impls cannot treat `String` apart, so these find it by a cast that costs nothing.

use castaway::cast;

use crate::prefetch::prefetch;

#[inline(always)]
fn as_text<T: ?Sized>(key: &T) -> Option<&str> {
    let text = cast!(key, &str).ok();
    text.or_else(|| cast!(key, &String).ok().map(String::as_str))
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

/// Short texts are compared by their two ends, which overlap.
#[inline(always)]
fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    a.len() == b.len()
        && match a.len() {
            4..8 => same_ends::<4>(a, b),
            8..=16 => same_ends::<8>(a, b),
            2..4 => same_ends::<2>(a, b),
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
