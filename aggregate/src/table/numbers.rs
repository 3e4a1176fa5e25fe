//! Finds the big integers and the decimals among values, which serde shows as limbs and as text.

use super::cell::Cell;
use crate::known_types::{Known, digits};

/// What `T` is, also where it is part of an aggregator, which wraps each of its values to store it.
pub(super) fn known<T: ?Sized>() -> Option<Known> {
    let is_transparent = |outer: &str| {
        outer.trim_start_matches('&').starts_with("aggregate::")
            && ["::Lossless", "::Sum", "::Product"].iter().any(|own| outer.ends_with(own))
    };
    let mut name = std::any::type_name::<T>();
    while let Some((_, inner)) = name.split_once('<').filter(|(outer, _)| is_transparent(outer)) {
        name = inner.strip_suffix('>')?;
    }
    Known::named(name)
}

/// The number that a value of a known type stands for, given what it was serialized as.
pub(super) fn of(known: Known, serialized: &Cell) -> Option<Cell> {
    match (known, serialized) {
        (Known::Decimal | Known::BigDecimal, Cell::Text(text)) => {
            digits::without_exponent(text).map(|plain| Cell::Exact(plain.into_owned()))
        }
        (Known::BigUint, Cell::List(limbs)) => {
            let limbs: Option<Vec<u32>> =
                limbs.iter().map(|limb| limb.to_string().parse().ok()).collect();
            limbs.map(|limbs| Cell::Exact(digits::of_limbs(limbs)))
        }
        _ => None,
    }
}

/// A `BigInt` is a pair of a sign, which is -1, 0 or 1, and a `BigUint`.
pub(super) fn signed(sign: &Cell, size: &Cell) -> Cell {
    Cell::Exact(format!("{}{size}", if sign.to_string() == "-1" { "-" } else { "" }))
}

/// An address on the stack, just past the caller's own variables.
#[inline(never)]
fn stack_address() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}

/// Whether a text is a decimal that was written out just now, since the stack was at `outer`.
///
/// A `#[serde(transparent)]` wrapper hides its `Decimal` from serde. But that writes its digits into
/// a buffer on the stack, whereas a user's text lies in the value or on the heap.
pub(super) fn is_written_decimal(text: &str, outer: usize) -> bool {
    let inner = stack_address();
    let size = text.strip_prefix('-').unwrap_or(text);
    let is_padded = matches!(size.as_bytes(), [b'0', b'0'..=b'9', ..]);
    (inner.min(outer)..inner.max(outer)).contains(&text.as_ptr().addr())
        && size.split('.').count() <= 2
        && size
            .split('.')
            .all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
        && !is_padded
}
