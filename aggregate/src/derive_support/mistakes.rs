//! Traits that exist for the message that the compiler gives because they are not implemented.
//!
//! The last priorities of a dispatcher require one of these traits of their method's argument. The argument's type is
//! not yet known when the compiler chooses the method, so it chooses that priority, and only then finds the bound
//! false. The method's result has no type, which silences the errors that would follow.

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
        note = "to keep a plain type, name its operation on the field or on the struct, as in `#[aggregate(sum)]`; the others are `saturating_sum`, `max`, `min`, `or`, `and`, `first`, `last` and `with = function`",
        note = "or the field's type names its operation, inside a `Mapped` or `Nullable` too: wrap a number in `Sum`, `Max` or `Min`, a `bool` in `Any` or `All`, or any value in `First` or `Last`",
        note = "for a struct of your own, derive `Aggregate` or implement `Semigroup`; a key must be `Eq + Hash`",
        note = "`Sum` of a type of your own needs `#[derive(Addend)]` or an impl of `aggregate::Addend` on that type, and `Product` needs `aggregate::Factor`"
    )]
    FieldOfType;

    /// Reports a `MeanOf` of a type that it cannot average.
    #[diagnostic::on_unimplemented(
        message = "`MeanOf` takes `Duration` or `Decimal`, not `{F}`",
        label = "no mean in this type",
        note = "make the field a `Mean`, and give it a number, as in `of = sample.price.0`; or keep a `Sum<{F}>` and a `Count`, and divide them in `computed(..)`",
        note = "`Decimal` needs the feature `rust_decimal`"
    )]
    MeanOfType;

    /// Reports a `Vec` under the struct's operation.
    #[diagnostic::on_unimplemented(
        message = "the struct's operation does not say how two of `{F}` combine",
        label = "a list could be appended, or combined by position",
        note = "to append, put `#[aggregate(merge)]` on this field",
        note = "to combine by position, repeat the struct's operation on this field, as in `#[aggregate(sum)]`"
    )]
    ListOfType;

    /// Reports a `sum` of a type that cannot be added up.
    #[diagnostic::on_unimplemented(
        message = "`sum` cannot add up `{F}`",
        label = "this field needs another operation",
        note = "put `#[aggregate(merge)]` on a nested struct, an aggregator such as `Mean`, a set, or a list or a text that is to be appended",
        note = "put `first` or `last` on a field that keeps one value, `or` or `and` on a `bool`, or `with = function` on any other",
        note = "`sum` takes numbers, `Duration` and types with `#[derive(Addend)]`, also inside an `Option`, a tuple, an array, a `HashMap` or a `BTreeMap`"
    )]
    SumOfType;

    /// Reports a `saturating_sum` of a type that is neither an integer nor a `Duration`.
    #[diagnostic::on_unimplemented(
        message = "`saturating_sum` cannot add up `{F}`",
        label = "this field needs another operation",
        note = "it takes integers and `Duration`; put `#[aggregate(sum)]` on a float or another `Addend`, and `#[aggregate(merge)]` on a nested struct or an aggregator"
    )]
    SaturatingSumOfType;

    /// Reports an `or` or an `and` of a type other than `bool`.
    #[diagnostic::on_unimplemented(
        message = "`or` and `and` take `bool`, not `{F}`",
        label = "this field needs another operation",
        note = "for a set of bits, write `#[aggregate(with = std::ops::BitOrAssign::bitor_assign)]`; for an `Option` that keeps one value, `first` or `last`"
    )]
    FlagOfType;

    /// Reports a `max` or a `min` of something with no order.
    #[diagnostic::on_unimplemented(
        message = "`max` and `min` cannot compare the values in `{F}`",
        label = "this field needs `PartialOrd`, or another operation",
        note = "derive `PartialOrd` on the type of the values; or put `#[aggregate(merge)]` on a nested struct or an aggregator",
        note = "if a type alias hides a tuple of different types, or more than three containers, write them out in the field's type"
    )]
    ExtremeOfType;

    /// Reports a `first` or a `last` whose values cannot be compared with its `empty` value.
    #[diagnostic::on_unimplemented(
        message = "`first` and `last` must compare `{F}` with its `empty` value",
        label = "this is not `PartialEq`",
        note = "derive `PartialEq` on it, or make the field an `Option` and remove `empty`"
    )]
    EmptyToCompare;

    /// Reports an aggregator with no empty value.
    #[diagnostic::on_unimplemented(
        message = "`{F}` has no value for \"no samples\"",
        label = "needs an empty value",
        note = "make it `Nullable<{F}>`, which is empty until its first sample",
        note = "or, if this field skips no sample, write `#[derive(Semigroup)]` with no `Aggregate` or `Monoid`; the struct then works inside a `Mapped` or a `Nullable`",
        note = "for a struct of your own, derive `Monoid` on it"
    )]
    EmptyAggregator;

    /// Reports a plain field with no empty value.
    #[diagnostic::on_unimplemented(
        message = "`{F}` has no value for \"no samples\" under this operation",
        label = "needs an empty value",
        note = "give the value that changes nothing in a merge, as in `#[aggregate(first, empty = String::new())]`; or, under `first`, `last`, `max` or `min`, make the field an `Option`",
        note = "or, if this field skips no sample, write `#[derive(Semigroup)]` with no `Aggregate` or `Monoid`, and merge with `reduce`"
    )]
    EmptyValue;

    /// Reports a field that is `Bins`.
    #[diagnostic::on_unimplemented(
        message = "a derived struct cannot start a `Bins`, which gets its edges at run time",
        label = "no edges are known here",
        note = "make the field a `FixedHistogram<Even<0, 100, 10>>`, whose edges are in its type, or a `Histogram`, which finds its own",
        note = "for edges that are known only at run time, zip `fold::histogram(&edges)` with the struct's fold; a struct with no `sample` can give `empty = Bins::new(..)`"
    )]
    EdgesFor;

    /// Reports a field that `by_ref` cannot copy.
    #[diagnostic::on_unimplemented(
        message = "`by_ref` must clone `{F}`, or the keys and values in it",
        label = "this is not `Clone`",
        note = "derive `Clone` on it, or give the field `with_ref = function`, which reads the other side in place"
    )]
    CloneOfType;

    /// Reports a map whose keys are floats.
    #[diagnostic::on_unimplemented(
        message = "a float cannot be a key; round it to an integer, or use a `Histogram`",
        label = "the keys of this map are floats"
    )]
    FloatKeyOf;

    /// Reports a `by` on a field that is no map.
    #[diagnostic::on_unimplemented(
        message = "`by` needs a map, but this is `{F}`",
        label = "there is no map for this key",
        note = "make it `Mapped<{Self}, {F}>`, or a `BTreeMap` or `HashMap` of plain values, or remove this `by`"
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
        note = "add `by = sample.some_field` to the field's `#[aggregate(..)]`, once for each map in its type"
    )]
    HasKeyFor;

    /// Reports an `Option` with no `?`.
    #[diagnostic::on_unimplemented(
        message = "this gives `{Self}`, but a field of `{F}` takes the value inside",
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
        note = "in a tuple, `Mean` of a `Decimal` is `MeanOf`; a nested struct needs a `sample`, and its `params` must be on this struct too"
    )]
    SampleOf;

    /// Reports a value of the wrong type for a plain field.
    #[diagnostic::on_unimplemented(
        message = "a field of `{F}` cannot take `{Self}`",
        label = "the field is given `{Self}`",
        note = "give the field a value of its own type with `of = ..`; without `of` it is given the whole sample",
        note = "to count the samples, write `of = 1`",
        note = "a number widens only where nothing can be lost, and a value of any other type must be `Clone`"
    )]
    ValueOf;
}
