//! The derives of the `aggregate` library. Use them through that crate, which re-exports them.
//!
//! The input is parsed into a model, checked, and then expanded.

mod addend;
mod attributes;
mod blockwise;
mod bounds;
mod condition;
mod distinct_key;
mod expand;
mod expression;
mod feed;
mod groups;
mod key_names;
mod keyed;
mod model;
mod operation;
mod operators;
mod output;
mod samples;
mod sharing;
mod table;
mod validate;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use model::{Derive, Struct};

/// Derives `Semigroup`, `Monoid` and `Aggregate<T>`: the short spelling of
/// `#[derive(Semigroup, Monoid)]` on a struct with `#[aggregate(sample = T)]`.
///
/// | On a field | Meaning |
/// |---|---|
/// | nothing | the field gets the whole sample |
/// | `of = expr` | the value that the field aggregates |
/// | `by = expr` | the key of a `Mapped`, a `BTreeMap` or a `HashMap`; repeat it for a map inside a map |
/// | `when = expr` | the field skips the sample unless this is true |
/// | `when = let pattern = expr` | the same unless the pattern matches; `by` and `of` see what it binds |
/// | `each = expr` | the field runs once per element, which `when`, `by` and `of` see as `item` |
/// | `?` in any of these | on `None`, the field skips the sample |
///
/// | On the struct | Meaning |
/// |---|---|
/// | `sample = T` | the sample type; in the expressions, `sample` is a `&T` |
/// | `params = P` | the expressions also see `params`, a `&P`; `Name::with(&params)` is then the fold that builds the struct |
/// | `table` | also generate a struct of finished values that is `Serialize`, and `Finish`, for `Table::of`; it needs the feature `table` |
/// | `output = Name` | also generate the struct `Name` of finished values, and `Finish`; with `table`, this names that one struct |
/// | `output_derive(Debug, ..)` | the derives of that struct |
/// | `output_attr(serde(..))` | other attributes of that struct; on a field, of its field |
/// | `computed(name: Type = expr, ..)` | further fields of that struct, after the others; `self` is the aggregate, just before it is finished; `?` gives `None` |
/// | `ops` | also implement `+` and `+=`; `ops(by_ref)` adds `+ &other` and `+= &other`, and `ops(iter_sum)` adds `std::iter::Sum` |
/// | `crate = path` | where the library is, if not at `::aggregate` |
/// | `bound = "T: Trait"` | the bounds of the impls, in place of the inferred ones |
///
/// Expressions are borrowed, not moved. Fields are evaluated in any order, a block of samples at a
/// time, so their expressions should have no side effects.
///
/// # Plain fields
///
/// A field of a plain type, such as `u64`, names its operation. An operation on the struct applies to every field that
/// names none. The finished value of a plain field is the field itself, unless its operation is `merge`.
///
/// | Operation | Takes | Empty value |
/// |---|---|---|
/// | `sum` | any `Addend`; an overflow panics | zero |
/// | `saturating_sum` | integers, `Duration` | zero |
/// | `max`, `min` | anything `PartialOrd`, as `Max` and `Min` do; NaN spreads | the bound of a `Bounded` type |
/// | `or`, `and` | `bool` | `false`; `true` |
/// | `first`, `last` | anything: the first or the last value that is not the empty one | `None` for an `Option` |
/// | `merge` | the field's own `Semigroup` | its own |
/// | `with = path`, `with_ref = path` | a `fn(&mut T, T)`; a `fn(&mut T, &T)` | `Default` |
///
/// `empty = expr` on a field gives it another empty value. The operations in the first four rows also apply to the
/// values inside an `Option`, a tuple, an array, a `HashMap` or a `BTreeMap`. They combine two `Vec`s by position, but
/// only if the field itself names the operation.
///
/// # Errors that give no remedy
///
/// | Message | Remedy |
/// |---|---|
/// | E0599, "no method named `finish` found" | add `#[aggregate(table)]` or `#[aggregate(output = Name)]` to the struct |
/// | E0509, on a struct that implements `Drop` | a merge moves its fields: put the `Drop` on a wrapper round it, or implement `Semigroup` by hand |
/// | E0793, on a field of a packed sample | copy the field with braces, as in `of = { sample.len }` |
///
/// # Speed
///
/// `from_samples` and the file readers work on blocks of 512 samples.
///
/// | A field that | Is fed |
/// |---|---|
/// | is given a primitive number or a `Duration` | a block of numbers at once, for vector instructions; fields with the same expressions share one block |
/// | is a nested struct, given a number, the sample or a field of it | in the same way, field by field |
/// | is a `Mapped` with `by`, and no `each` | a sample at a time, after `when` has chosen the block's samples and all their keys are looked up |
/// | is anything else, such as a number of a generic type | a sample at a time |
///
/// A `by` or a `when` that calls a function or a method runs once for each sample. Two kinds of key are looked up one
/// by one, and not by the block: a text that may borrow from a temporary, as `sample.name.to_lowercase().trim()` does,
/// and a computed key after a `let` in `when`. The quickest keys are sorted ones, integers that lie close together, and
/// short texts.
///
/// `.aggregate()` on the iterator of a slice looks keys up by the block too. But it adds numbers one
/// by one, so that floats round as they do from any other iterator.
#[proc_macro_derive(Aggregate, attributes(aggregate))]
pub fn derive_aggregate(input: TokenStream) -> TokenStream {
    derive(input, Derive::Aggregate)
}

/// Derives `Semigroup`, field by field.
///
/// It takes all the attributes of [`Aggregate`](derive@Aggregate), among them the operations of plain
/// fields. With `#[aggregate(sample = T)]` it also implements `Aggregate<T>`.
#[proc_macro_derive(Semigroup, attributes(aggregate))]
pub fn derive_semigroup(input: TokenStream) -> TokenStream {
    derive(input, Derive::Semigroup)
}

/// Derives `Monoid`, field by field.
#[proc_macro_derive(Monoid, attributes(aggregate))]
pub fn derive_monoid(input: TokenStream) -> TokenStream {
    derive(input, Derive::Monoid)
}

/// Derives `Addend` for a struct of one field, so that `sum` and `Sum<T>` can add it up.
///
/// The struct is added as its field is, and an overflow panics. To be the value of an `of`, the struct must be `Clone`
/// too.
#[proc_macro_derive(Addend, attributes(aggregate))]
pub fn derive_addend(input: TokenStream) -> TokenStream {
    addend::expand(&parse_macro_input!(input as DeriveInput)).into()
}

/// Derives `DistinctKey`, so that `Distinct` can count a struct or an enum of your own.
///
/// A struct of one field is hashed as that field is, and any other struct as the tuple of its fields. A variant of an
/// enum is hashed as its name and then its fields. So stored sketches still merge with new ones after a field is
/// renamed or a variant is added, but not after fields are reordered or a variant is renamed.
#[proc_macro_derive(DistinctKey, attributes(aggregate))]
pub fn derive_distinct_key(input: TokenStream) -> TokenStream {
    distinct_key::expand(&parse_macro_input!(input as DeriveInput)).into()
}

fn derive(input: TokenStream, derive: Derive) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let mut errors: Vec<syn::Error> = Vec::new();
    let model = Struct {
        derives_both: derive == Derive::Aggregate,
        ..attributes::parse(&input, &mut errors)
    };
    validate::check(&input, &model, derive, &mut errors);
    if errors.is_empty() {
        return expand::impls(&model, derive).into();
    }
    // With stand-in impls, each use of the struct does not add an error of its own.
    let mut tokens = expand::stubs(&model, derive);
    tokens.extend(errors.iter().map(syn::Error::to_compile_error));
    tokens.into()
}
