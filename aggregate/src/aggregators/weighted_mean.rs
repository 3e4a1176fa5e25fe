use std::fmt;

use crate::numeric::real::{Real, RealPart, same_result};
use crate::numeric::wide_sum::WideSum;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The weighted mean of `(value, weight)` pairs of primitive numbers or `Duration`s: `Σ value·weight / Σ weight`.
///
/// Like [`Mean`](crate::Mean) it cannot overflow on the way. A weight may be negative. A value of
/// weight 0 counts for nothing, unless it is NaN. Two `WeightedMean`s are equal when their values
/// and total weights are, with NaN equal to NaN.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(WeightedMean::from_samples(&[(10.0, 3), (2.0, 1)]).value(), Some(8.0));
/// assert_eq!(WeightedMean::from_samples(&[(10.0, 0)]).value(), None);
/// ```
#[derive(Clone, Copy)]
pub struct WeightedMean {
    products: WideSum,
    weights: WideSum,
}

impl WeightedMean {
    /// The weighted mean, or `None` if the weights add up to 0.
    #[must_use]
    pub fn value(&self) -> Option<f64> {
        (!self.weights.is_zero()).then(|| self.products.over(self.weights))
    }

    /// The sum of the weights.
    #[must_use]
    pub fn total_weight(&self) -> f64 {
        self.weights.over(WideSum::of(1.0))
    }
}

impl Semigroup for WeightedMean {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.products.add(later.products);
        self.weights.add(later.weights);
    }
}

impl Monoid for WeightedMean {
    #[inline]
    fn empty() -> Self {
        Self { products: WideSum::default(), weights: WideSum::default() }
    }
}

impl<V: RealPart, W: RealPart> Aggregate<(V, W)> for WeightedMean {
    #[inline]
    fn from_sample((value, weight): &(V, W)) -> Self {
        let (value, weight) = (value.real(), weight.real());
        // An infinite value times a weight of 0 would be NaN, but must count for nothing.
        if weight.to_f64() == 0.0 && !value.to_f64().is_nan() {
            return Self::empty();
        }
        let mut products = WideSum::of_product(value.to_f64(), weight.to_f64());
        // A large integer has a `rest` that its `f64` lost, which is multiplied by the other factor too. That is
        // skipped if the other factor is not finite: a rest of 0, or of the opposite sign, would turn an infinity into
        // NaN.
        for (rest, other) in [(value.rest(), weight.to_f64()), (weight.rest(), value.to_f64())] {
            if let Some(rest) = rest.filter(|_| other.is_finite()) {
                products.add(WideSum::of_product(rest, other));
            }
        }
        Self { products, weights: WideSum::of_number(weight) }
    }
}

impl Finish for WeightedMean {
    type Output = Option<f64>;

    fn finish(self) -> Option<f64> {
        self.value()
    }
}

impl PartialEq for WeightedMean {
    fn eq(&self, other: &Self) -> bool {
        same_result(self.value(), other.value())
            && same_result(Some(self.total_weight()), Some(other.total_weight()))
    }
}

impl fmt::Debug for WeightedMean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("WeightedMean");
        fields.field("value", &self.value()).field("total_weight", &self.total_weight()).finish()
    }
}

monoid_ops!([] WeightedMean);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Monoid, WeightedMean, WideSum};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        products: WideSum,
        weights: WideSum,
    }

    impl WeightedMean {
        fn form(&self) -> Form {
            Form { products: self.products, weights: self.weights }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { products, weights } = form;
            require(products.is_valid() && weights.is_valid(), "a sum is malformed")?;
            Ok(Self { products, weights })
        }
    }

    stored_as!(WeightedMean, Form, WeightedMean::empty);
}
