use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// Makes any semigroup a monoid: `None` until the first sample.
///
/// ```
/// # use aggregate::prelude::*;
/// type Earliest = Nullable<Min<String>>;
///
/// assert_eq!(Earliest::empty().finish(), None);
/// assert_eq!(Earliest::from_samples(&["b", "a"]).finish(), Some("a".to_owned()));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nullable<A>(pub Option<A>);

impl<A: Semigroup> Semigroup for Nullable<A> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.0.combine_assign(later.0);
    }
}

impl<A: Semigroup> Monoid for Nullable<A> {
    #[inline]
    fn empty() -> Self {
        Self(None)
    }
}

impl<A: Aggregate<S>, S: ?Sized> Aggregate<S> for Nullable<A> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self(Option::from_sample(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.0.push(sample);
    }

    #[inline]
    fn push_slice(&mut self, samples: &[S])
    where
        S: Sized,
    {
        self.0.push_slice(samples);
    }
}

impl<A: Finish> Finish for Nullable<A> {
    type Output = Option<A::Output>;

    fn finish(self) -> Self::Output {
        self.0.finish()
    }
}

monoid_ops!([A] Nullable<A>);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::Nullable;
    use crate::stored_form::{require, stored_as};

    // It is stored as a list of zero or one values. If it were an `Option`, many formats would read `Some(None)` back
    // as `None`.
    stored_as! {
        Nullable<A>,
        holds: A,
        placeholder: || Self(None),
        write: [A: Serialize] |own| own.0.as_slice(),
        read: [A: Deserialize<'de>] |mut list: Vec<A>| {
            require(list.len() <= 1, "it has more than one value").map(|()| Self(list.pop()))
        },
    }
}
