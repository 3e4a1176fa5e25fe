//! Copies a field if its type is `Clone`, so that a copy of a struct can be finished while the original takes more
//! samples.

use std::marker::PhantomData;

/// Chooses whether a `T` can be copied.
pub struct Copier<T, const PRIORITY: u8>(PhantomData<fn() -> T>);

opaque_debug!([T, const PRIORITY: u8] Copier<T, PRIORITY>);

/// The dispatcher for this field.
pub fn copier<T>(_: &T) -> Copier<T, 0> {
    Copier(PhantomData)
}

fall_back!([T] Copier<T>: 0);

adapters! {
    [T] Copier<T>, &T:
    /// A clone.
    0 if [T: Clone] |field| -> Option<T> { Some(field.clone()) }
    /// `None`, since the type is not known to be `Clone`.
    1 if [T: Sized] |_field| -> Option<T> { None }
}
