//! Finds the mistakes that show in the tokens alone. Those that depend on types are reported by the library's
//! `derive_support`.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::{Data, DeriveInput, Error, Expr};

use crate::model::{Derive, Struct, Style};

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

    if let Some(table) = model.options.table.as_ref().filter(|_| !cfg!(feature = "table")) {
        let message = "`table` needs the library's feature of that name; add `features = [\"table\"]` to `aggregate` in Cargo.toml";
        errors.push(Error::new(table.span(), message));
    }

    // These checks look for a missing `sample` or `output`. After a parse error, that key may be present but misspelt.
    if errors.is_empty() {
        errors.extend(missing_sample(model, derive));
        if let (Some([first, ..]), None) =
            (model.options.output_derives.as_deref(), &model.options.output)
        {
            errors.push(Error::new_spanned(
                first,
                "`output_derive` needs `table` or `output = Name` beside it",
            ));
        }
        errors.extend(misplaced_computed(model));
        let of_fields = model.fields.iter().flat_map(|field| &field.output_attrs);
        if let (Some(first), None) =
            (model.options.output_attrs.iter().chain(of_fields).next(), &model.options.output)
        {
            errors.push(Error::new_spanned(
                first,
                "`output_attr` needs `table` or `output = Name` on the struct",
            ));
        }
    }
    errors.extend(
        model.fields.iter().flat_map(|field| field.source.expressions()).filter_map(not_of_sample),
    );
}

fn misplaced_computed(model: &Struct<'_>) -> Option<Error> {
    let first = model.options.computed.first()?;
    let message = match (&model.options.output, model.style) {
        (None, _) => "`computed` needs `table` or `output = Name` beside it",
        (_, Style::Named) => return None,
        _ => "`computed` needs a struct whose fields have names",
    };
    Some(Error::new(first.name.span(), message))
}

fn missing_sample(model: &Struct<'_>, derive: Derive) -> Option<Error> {
    let reads_samples = model.options.params.is_some()
        || model.fields.iter().any(|field| field.source.expressions().next().is_some());
    (model.options.sample.is_none() && (derive == Derive::Aggregate || reads_samples)).then(|| {
        let message =
            "no sample type; add `#[aggregate(sample = YourRow)]` below the `#[derive(..)]`";
        Error::new(model.name.span(), message)
    })
}

/// Refuses a closure and `self.value`, the two wrong ways in which people try to name the sample.
fn not_of_sample(expr: &Expr) -> Option<Error> {
    let mut tokens = expr.to_token_stream().into_iter();
    // `self::function(..)` is a path, and is allowed.
    let reads_self = matches!(tokens.next(), Some(TokenTree::Ident(name)) if name == "self")
        && !matches!(tokens.next(), Some(TokenTree::Punct(next)) if next.as_char() == ':');
    (matches!(expr, Expr::Closure(_)) || reads_self).then(|| {
        Error::new_spanned(
            expr,
            "write a plain expression that reads `sample`, as in `sample.value`",
        )
    })
}
