//! The mistakes that show in the tokens alone. The library reports those that need types.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::{Data, DeriveInput, Error, Expr, GenericArgument, PathArguments, Type};

use crate::model::{Derive, Struct, last_segment};

const NUMBERS: [&str; 14] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32",
    "f64",
];

pub(crate) fn check(
    input: &DeriveInput,
    model: &Struct<'_>,
    derive: Derive,
    errors: &mut Vec<Error>,
) {
    let not_a_struct = match &input.data {
        Data::Struct(_) => None,
        Data::Enum(data) => Some((data.enum_token.span, "an enum")),
        Data::Union(data) => Some((data.union_token.span, "a union")),
    };
    if let Some((span, kind)) = not_a_struct {
        let message = format!(
            "{kind} cannot be combined field by field; use a struct, or implement `Semigroup` by hand"
        );
        errors.push(Error::new(span, message));
    }

    // After another error, the `sample` or `output` may be there and misspelt.
    if errors.is_empty() {
        errors.extend(missing_sample(model, derive));
        if let (Some([first, ..]), None) =
            (model.options.output_derives.as_deref(), &model.options.output)
        {
            errors
                .push(Error::new_spanned(first, "`output_derive` needs `output = Name` beside it"));
        }
    }
    errors.extend(model.fields.iter().filter_map(|field| bare_value(field.ty)));
    errors.extend(model.fields.iter().filter_map(|field| float_key(field.ty)));
    errors.extend(
        model.fields.iter().flat_map(|field| field.source.expressions()).filter_map(not_of_sample),
    );
}

fn missing_sample(model: &Struct<'_>, derive: Derive) -> Option<Error> {
    let reads_samples =
        model.fields.iter().any(|field| field.source.expressions().next().is_some());
    (model.options.sample.is_none() && (derive == Derive::Aggregate || reads_samples)).then(|| {
        let message =
            "no sample type; add `#[aggregate(sample = YourRow)]` below the `#[derive(..)]`";
        Error::new(model.name.span(), message)
    })
}

/// Finds a primitive where an aggregator belongs. The compiler would report it once for each trait.
fn bare_value(ty: &Type) -> Option<Error> {
    let name = last_segment(ty)?.ident.to_string();
    let remedy = match name.as_str() {
        "bool" => "`Any` or `All`".to_owned(),
        number if NUMBERS.contains(&number) => {
            format!("`Sum<{name}>`, `Max<{name}>`, `Min<{name}>` or `Count`")
        }
        "Nullable" | "Option" => return bare_value(type_argument(ty, 0)?),
        "Mapped" => return bare_value(type_argument(ty, 1)?),
        _ => return None,
    };
    let message = format!(
        "a bare `{name}` does not say how two values combine; use an aggregator such as {remedy}"
    );
    Some(Error::new_spanned(ty, message))
}

fn float_key(ty: &Type) -> Option<Error> {
    let is_one_of = |ty: &Type, names: &[&str]| {
        last_segment(ty).is_some_and(|last| names.iter().any(|name| last.ident == name))
    };
    let key = type_argument(ty, 0)?;
    (is_one_of(ty, &["Mapped", "Frequencies", "FrequenciesUpTo"])
        && is_one_of(key, &["f32", "f64"]))
    .then(|| {
        Error::new_spanned(
            key,
            "a float cannot be a key; round it to an integer, or use a `Histogram`",
        )
    })
}

fn type_argument(ty: &Type, index: usize) -> Option<&Type> {
    let PathArguments::AngleBracketed(list) = &last_segment(ty)?.arguments else { return None };
    let GenericArgument::Type(argument) = list.args.iter().nth(index)? else { return None };
    Some(argument)
}

/// Finds the two other ways in which people try to name the sample.
fn not_of_sample(expr: &Expr) -> Option<Error> {
    let first = expr.to_token_stream().into_iter().next();
    (matches!(expr, Expr::Closure(_))
        || matches!(first, Some(TokenTree::Ident(name)) if name == "self"))
    .then(|| {
        Error::new_spanned(
            expr,
            "write a plain expression that reads `sample`, as in `sample.value`",
        )
    })
}
