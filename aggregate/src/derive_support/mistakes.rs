//! Traits that exist for the message that the compiler gives because they are not implemented.
//!
//! The last priorities of a dispatcher demand one of their argument. That type is not yet known when the
//! priority is chosen, so it is chosen and then fails. What it returns has no type, which silences the
//! errors that would follow.

macro_rules! mistakes {
    ($($(#[$attribute:meta])* $name:ident;)*) => {$(
        $(#[$attribute])*
        pub trait $name<F> {
            /// Has no type, since the trait has no impl.
            type Never;

            /// Cannot be called.
            fn never(&self) -> Self::Never;
        }
    )*};
}

mistakes! {
    /// Reports a field that is no aggregator.
    #[diagnostic::on_unimplemented(
        message = "`{F}` does not say how two of its values combine",
        label = "not an aggregator",
        note = "a field's type names its operation, inside a `Mapped` or `Nullable` too: wrap a number in `Sum`, `Max` or `Min`, a `bool` in `Any` or `All`, or any value in `First` or `Last`",
        note = "for a struct of your own, derive `Aggregate` or implement `Semigroup`; a key must be `Eq + Hash`",
        note = "`Sum` of a type of your own needs `aggregate::Addend` on that type, and `Product` needs `aggregate::Factor`"
    )]
    FieldOfType;

    /// Reports a map whose keys are floats.
    #[diagnostic::on_unimplemented(
        message = "a float cannot be a key; round it to an integer, or use a `Histogram`",
        label = "the keys of this map are floats"
    )]
    FloatKeyOf;

    /// Reports a `by` on something other than a `Mapped`.
    #[diagnostic::on_unimplemented(
        message = "`by` needs a `Mapped`, but this is `{F}`",
        label = "there is no map for this key",
        note = "make it `Mapped<{Self}, {F}>`, or remove this `by`"
    )]
    HasMapIn;

    /// Reports a `by` of the wrong type.
    #[diagnostic::on_unimplemented(
        message = "`by` gives `{Self}`, but the keys of this map are `{F}`",
        label = "expected `{F}`, or a borrowed form of it",
        note = "if this is an `Option`, end it with `?` to skip the samples that have no key",
        note = "a key type must be `Clone + Eq + Hash`"
    )]
    KeyOf;

    /// Reports a `Mapped` with no `by`.
    #[diagnostic::on_unimplemented(
        message = "`{F}` needs a key",
        label = "no `by` says which key this belongs to",
        note = "add `by = sample.some_field` to the field's `#[aggregate(..)]`, once for each `Mapped` in its type"
    )]
    HasKeyFor;

    /// Reports an `Option` with no `?`.
    #[diagnostic::on_unimplemented(
        message = "`{F}` cannot aggregate `{Self}`",
        label = "this is an `Option`",
        note = "end the expression with `?` to skip the samples where it is `None`, as in `of = sample.delay?`"
    )]
    UnwrappedFor;

    /// Reports a statistic of something other than a number.
    #[diagnostic::on_unimplemented(
        message = "`{F}` cannot aggregate `{Self}`",
        label = "this is neither a primitive number nor a `Duration`",
        note = "for the mean of `Decimal`s, make the field a `MeanOf<Decimal>`",
        note = "otherwise give it a number with `of = ..`, as in `sample.price.to_f64()?` or `u8::from(sample.paid)`"
    )]
    NumberFor;

    /// Reports a value of the wrong type.
    #[diagnostic::on_unimplemented(
        message = "`{F}` cannot aggregate `{Self}`",
        label = "the field is given `{Self}`",
        note = "give the field a value of its own type with `of = ..`, or change the field's type; without `of` it is given the whole sample",
        note = "a number widens only where nothing can be lost: an `f64` needs `Sum<f64>`, a `usize` needs `Sum<u64>`, and a `bool` needs a cast",
        note = "use `each = ..` for the elements of a collection, and bounds on the struct for a generic type",
        note = "in a tuple, `Mean` of a `Decimal` is `MeanOf`; a nested struct with `params` needs the same `params` on this one"
    )]
    SampleOf;
}
