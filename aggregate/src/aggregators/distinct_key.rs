use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::rc::Rc;
use std::sync::Arc;

use crate::input::Borrowed;

/// A value that hashes as the same bytes on every machine. `Distinct` counts such values, and
/// [`RandomSample`](crate::RandomSample) takes them as ids.
///
/// `Hash` will not do, since its output varies with the platform and the compiler. Equal integers give the same bytes
/// whatever their types, and so do equal strings. `-0.0` counts as `0.0`, and all NaNs are one value.
///
/// Derive it on a type of your own:
///
/// ```
/// use aggregate::prelude::*;
///
/// #[derive(DistinctKey)]
/// struct UserId(u32);
///
/// let visits = [(UserId(1), 'a'), (UserId(1), 'b')];
/// assert_eq!(RandomSample::<char, 5>::from_samples(&visits).finish(), ['a']);
/// ```
#[diagnostic::on_unimplemented(
    message = "`Distinct` and `RandomSample` cannot hash values of type `{Self}`",
    note = "give text, a number or a tuple of those, or put `#[derive(DistinctKey)]` on your type"
)]
pub trait DistinctKey {
    /// Writes bytes that are equal exactly when the values are, in any number of pieces.
    fn write_bytes(&self, write: &mut impl FnMut(&[u8]));
}

// Stored sketches hold hashes of these bytes, so they must never change.
macro_rules! keys {
    ($($($type:ty),* => |$value:ident, $write:ident| $body:expr;)*) => {$(
        keys!(@each [$($type),*] |$value, $write| $body);
    )*};
    (@each [$($type:ty),*] |$value:ident, $write:ident| $body:expr) => {$(
        impl DistinctKey for $type {
            #[inline(always)]
            fn write_bytes(&self, $write: &mut impl FnMut(&[u8])) {
                let $value = self;
                $body
            }
        }
    )*};
}

keys! {
    &str, String, crate::TextKey, Box<str>, Rc<str>, Arc<str>, Cow<'_, str> => |text, write| write(text.as_bytes());
    &[u8], Vec<u8> => |bytes, write| write(bytes);
    char => |letter, write| write(letter.encode_utf8(&mut [0; 4]).as_bytes());
    i64 => |number, write| write(&number.to_le_bytes());
    bool, i8, i16, i32, u8, u16, u32 => |number, write| i64::from(*number).write_bytes(write);
    isize, u64, usize => |number, write| (*number as i128).write_bytes(write);
    i128 => |number, write| match i64::try_from(*number) {
        Ok(narrow) => narrow.write_bytes(write),
        Err(_) => write(&number.to_le_bytes()),
    };
    u128 => |number, write| (*number as i128).write_bytes(&mut |bytes| {
        write(bytes);
        // The cast wrapped round, so an extra byte tells this number from the negative one with the same bits.
        if i128::try_from(*number).is_err() {
            write(&[0]);
        }
    });
    f32 => |number, write| f64::from(*number).write_bytes(write);
    f64 => |number, write| {
        const ONE_NAN: u64 = 0x7ff8 << 48;
        write(&if number.is_nan() { ONE_NAN } else { (number + 0.0).to_bits() }.to_le_bytes());
    };
    Ipv4Addr, Ipv6Addr => |address, write| write(&address.octets());
    IpAddr => |address, write| match address {
        IpAddr::V4(address) => address.write_bytes(write),
        IpAddr::V6(address) => address.write_bytes(write),
    };
}

impl<const N: usize> DistinctKey for [u8; N] {
    #[inline]
    fn write_bytes(&self, write: &mut impl FnMut(&[u8])) {
        write(self);
    }
}

/// Writes a member and then its length, so that `("ab", "c")` and `("a", "bc")` give different bytes.
#[inline]
pub fn write_member(member: &impl DistinctKey, write: &mut impl FnMut(&[u8])) {
    let mut len = 0_u64;
    member.write_bytes(&mut |bytes| {
        len += bytes.len() as u64;
        write(bytes);
    });
    write(&len.to_le_bytes());
}

macro_rules! tuple_key {
    ($($index:tt $member:ident $unused:ident),+) => {
        impl<$($member: DistinctKey),+> DistinctKey for ($($member,)+) {
            #[inline]
            fn write_bytes(&self, write: &mut impl FnMut(&[u8])) {
                Borrowed(($(&self.$index,)+)).write_bytes(write);
            }
        }

        #[doc(hidden)]
        impl<$($member: DistinctKey),+> DistinctKey for Borrowed<($(&$member,)+)> {
            #[inline]
            fn write_bytes(&self, write: &mut impl FnMut(&[u8])) {
                $(write_member(self.0.$index, write);)+
            }
        }
    };
}

for_each_tuple!(tuple_key);
