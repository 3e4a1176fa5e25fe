//! A sample with the parameters that its aggregate reads.

/// The sample of a derived struct that has `params`.
///
/// `Name::with(&params)` and a source's `aggregate_with` make these for you. Make one yourself to
/// `push` to such a struct, or to anything that holds one, such as a [`Window`](crate::Window).
///
/// ```
/// use aggregate::{WithParams, prelude::*};
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = u32, params = u32)]
/// struct Over(#[aggregate(when = sample > params)] Count);
///
/// let mut over = Over::with(&10).run([5, 50]);
/// over.push(&WithParams::new(&70, &10));
/// assert_eq!(over.0, Count(2));
/// ```
#[derive(Debug)]
pub struct WithParams<'a, S: ?Sized, P: ?Sized> {
    pub(crate) sample: &'a S,
    pub(crate) params: &'a P,
}

impl<'a, S: ?Sized, P: ?Sized> WithParams<'a, S, P> {
    /// Pairs the two.
    #[inline(always)]
    pub fn new(sample: &'a S, params: &'a P) -> Self {
        Self { sample, params }
    }

    /// The sample.
    #[inline(always)]
    #[must_use]
    pub fn sample(&self) -> &'a S {
        self.sample
    }

    /// The parameters.
    #[inline(always)]
    #[must_use]
    pub fn params(&self) -> &'a P {
        self.params
    }
}

impl<S: ?Sized, P: ?Sized> Clone for WithParams<'_, S, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: ?Sized, P: ?Sized> Copy for WithParams<'_, S, P> {}
