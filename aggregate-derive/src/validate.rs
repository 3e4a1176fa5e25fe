//! The mistakes that show in the tokens alone. The library reports those that need types.

use syn::{Data, DeriveInput, Error, GenericArgument, PathArguments, Type};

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
    let segment = last_segment(ty)?;
    let name = segment.ident.to_string();
    let remedy = match (name.as_str(), &segment.arguments) {
        ("bool", _) => "`Any` or `All`".to_owned(),
        (number, _) if NUMBERS.contains(&number) => {
            format!("`Sum<{name}>`, `Max<{name}>`, `Min<{name}>` or `Count`")
        }
        (wrapper @ ("Mapped" | "Nullable" | "Option"), PathArguments::AngleBracketed(list)) => {
            return match list.args.iter().nth(usize::from(wrapper == "Mapped"))? {
                GenericArgument::Type(inner) => bare_value(inner),
                _ => None,
            };
        }
        _ => return None,
    };
    let message = format!(
        "a bare `{name}` does not say how two values combine; use an aggregator such as {remedy}"
    );
    Some(Error::new_spanned(ty, message))
}
