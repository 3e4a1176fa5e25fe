//! Parses the input into the model. Parsing goes on after an error, so that all the errors are reported at once.

use proc_macro2::TokenTree;
use quote::format_ident;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Data, DeriveInput, Error, Fields, Ident, LitStr, Result, Token, WherePredicate,
};

use crate::model::{
    Computed, Field, Operation, Operators, Options, Source, Struct, Style, generated_at,
};

/// The attribute keys that are allowed on the struct, or those allowed on a field. Each has an example for error
/// messages.
struct Keys {
    place: &'static str,
    examples: &'static [(&'static str, &'static str)],
}

const STRUCT_KEYS: Keys = Keys {
    place: "the struct",
    examples: &[
        ("sample", "sample = Row"),
        ("params", "params = Limits"),
        ("table", "table"),
        ("output", "output = Summary"),
        ("output_derive", "output_derive(Debug, Clone)"),
        ("output_attr", "output_attr(serde(rename_all = \"camelCase\"))"),
        ("computed", "computed(ratio: f64 = self.a.0 / self.b.0)"),
        ("ops", "ops(by_ref, iter_sum)"),
        ("crate", "crate = my_aggregate"),
        ("bound", "bound = \"T: Clone\""),
    ],
};

const FIELD_KEYS: Keys = Keys {
    place: "a field",
    examples: &[
        ("of", "of = sample.value"),
        ("by", "by = sample.city"),
        ("when", "when = sample.value > 0"),
        ("each", "each = &sample.tags"),
        ("empty", "empty = String::new()"),
        ("output_attr", "output_attr(serde(rename = \"name\"))"),
    ],
};

/// The keys that name an operation with no value. They go on the struct or on a field.
const OPERATIONS: [(&str, Operation); 9] = [
    ("sum", Operation::Sum),
    ("saturating_sum", Operation::SaturatingSum),
    ("max", Operation::Max),
    ("min", Operation::Min),
    ("or", Operation::Or),
    ("and", Operation::And),
    ("first", Operation::First),
    ("last", Operation::Last),
    ("merge", Operation::Merge),
];

pub(crate) fn parse<'a>(input: &'a DeriveInput, errors: &mut Vec<Error>) -> Struct<'a> {
    let mut options = Options::default();
    for_each_key(&input.attrs, errors, |key, rest| struct_key(&mut options, key, rest));
    if let Some(table) = &options.table {
        let hidden = format_ident!("__OutputOf{}", input.ident, span = generated_at(table.span()));
        options.output.get_or_insert(hidden);
    }

    let fields = match &input.data {
        Data::Struct(data) => Some(&data.fields),
        _ => None,
    };
    let style = match fields {
        Some(Fields::Named(_)) => Style::Named,
        Some(Fields::Unnamed(_)) => Style::Tuple,
        _ => Style::Unit,
    };
    let fields = fields
        .into_iter()
        .flat_map(|fields| fields.iter().zip(fields.members()))
        .enumerate()
        .map(|(index, (field, member))| {
            let mut field = Field {
                index,
                operation: None,
                empty: None,
                member,
                vis: &field.vis,
                ty: &field.ty,
                attrs: &field.attrs,
                output_attrs: Vec::new(),
                source: Source { has_params: options.params.is_some(), ..Source::default() },
            };
            for_each_key(field.attrs, errors, |key, rest| field_key(&mut field, key, rest));
            field
        })
        .collect();
    Struct {
        derives_both: false,
        name: &input.ident,
        vis: &input.vis,
        attrs: &input.attrs,
        generics: &input.generics,
        style,
        options,
        fields,
    }
}

fn for_each_key(
    attrs: &[Attribute],
    errors: &mut Vec<Error>,
    mut read: impl FnMut(&Ident, ParseStream<'_>) -> Result<()>,
) {
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("aggregate")) {
        let parsed = attr.parse_args_with(|input: ParseStream<'_>| {
            while !input.is_empty() {
                let entry =
                    input.call(Ident::parse_any).and_then(|key| read(&key, input)).and_then(|()| {
                        if input.is_empty() || input.peek(Token![,]) {
                            Ok(())
                        } else {
                            Err(input.error("expected `,` before the next key"))
                        }
                    });
                errors.extend(entry.err());
                skip_to_next_key(input)?;
            }
            Ok(())
        });
        errors.extend(parsed.err());
    }
}

/// Skips to the start of the next entry. After a bad entry, only a comma before `key =` counts as its end, so that the
/// comma in a bad `A<B, C>` does not cause a second error.
fn skip_to_next_key(input: ParseStream<'_>) -> Result<()> {
    // Stays true only if the comma comes at once, as it does after an entry that was parsed to its end.
    let mut clean = true;
    while !input.is_empty() {
        let is_comma = input.peek(Token![,]);
        input.parse::<TokenTree>()?;
        if is_comma && (clean || (input.peek(Ident::peek_any) && input.peek2(Token![=]))) {
            break;
        }
        clean = false;
    }
    Ok(())
}

fn struct_key(options: &mut Options, key: &Ident, input: ParseStream<'_>) -> Result<()> {
    let keys = &STRUCT_KEYS;
    match key.to_string().as_str() {
        "sample" => set_once(&mut options.sample, key, keys.value(key, input)?),
        "output" => set_once(&mut options.output, key, keys.value(key, input)?),
        "table" if input.is_empty() || input.peek(Token![,]) => {
            set_once(&mut options.table, key, key.clone())
        }
        "table" => Err(Error::new(
            key.span(),
            "`table` takes no value; name the struct of finished values with `output = Name` beside it",
        )),
        "ops" => set_once(&mut options.ops, key, operators(key, input)?),
        "crate" => {
            keys.equals(key, input)?;
            let path = if input.peek(LitStr) {
                input.parse::<LitStr>()?.parse()?
            } else {
                input.parse()?
            };
            set_once(&mut options.library, key, path)
        }
        "bound" => {
            keys.equals(key, input)?;
            let text: LitStr = input.parse().map_err(|_| keys.misspelt_value(key))?;
            let predicates =
                text.parse_with(Punctuated::<WherePredicate, Token![,]>::parse_terminated)?;
            set_once(&mut options.bound, key, predicates.into_iter().collect())
        }
        "params" => set_once(&mut options.params, key, keys.value(key, input)?),
        "output_derive" => set_once(&mut options.output_derives, key, keys.list(key, input)?),
        "output_attr" => keys.list(key, input).map(|attrs| options.output_attrs.extend(attrs)),
        "computed" => keys.list(key, input).map(|fields| options.computed.extend(fields)),
        "when" => Err(Error::new(
            key.span(),
            "`when` does not go on the struct; `filter` the samples first, or put `when` beside the `by` of the map that holds this struct, so that it has no empty groups",
        )),
        _ => operation(&mut options.operation, key, input)
            .unwrap_or_else(|| Err(keys.unknown(key, &FIELD_KEYS))),
    }
}

fn field_key(field: &mut Field<'_>, key: &Ident, input: ParseStream<'_>) -> Result<()> {
    let (keys, source) = (&FIELD_KEYS, &mut field.source);
    match key.to_string().as_str() {
        "output_attr" => keys.list(key, input).map(|attrs| field.output_attrs.extend(attrs)),
        "of" => set_once(&mut source.of, key, keys.value(key, input)?),
        "when" => set_once(&mut source.when, key, keys.value(key, input)?),
        "each" => set_once(&mut source.each, key, keys.value(key, input)?),
        "by" => keys.value(key, input).map(|by| source.by.push(by)),
        "empty" => {
            set_once(&mut field.empty, key, keys.equals(key, input).and_then(|()| input.parse())?)
        }
        _ => operation(&mut field.operation, key, input)
            .unwrap_or_else(|| Err(keys.unknown(key, &STRUCT_KEYS))),
    }
}

/// Reads a key that names an operation. For any other key it gives `None`.
fn operation(
    slot: &mut Option<Operation>,
    key: &Ident,
    input: ParseStream<'_>,
) -> Option<Result<()>> {
    let function = |later: &str| {
        input.parse::<Token![=]>().and_then(|_| input.parse()).map_err(|_| {
            let message = format!(
                "`{key}` takes the path of a `fn(&mut T, {later})`, with no quotes, as in `{key} = add_digest`"
            );
            Error::new(key.span(), message)
        })
    };
    let operation: Result<Operation> = match key.to_string().as_str() {
        "with" => function("T").map(Operation::With),
        "with_ref" => function("&T").map(Operation::WithRef),
        name => {
            let (_, operation) = OPERATIONS.into_iter().find(|(known, _)| *known == name)?;
            let message = format!(
                "`{key}` takes no value; give a field its values with `of`, as in `{key}, of = sample.value`"
            );
            if input.peek(Token![=]) { Err(Error::new(key.span(), message)) } else { Ok(operation) }
        }
    };
    Some(operation.and_then(|operation| match slot.replace(operation) {
        None => Ok(()),
        Some(_) => {
            Err(Error::new(key.span(), format!("`{key}` is a second operation; remove one")))
        }
    }))
}

/// Parses what follows `ops`: nothing, or a list.
fn operators(key: &Ident, input: ParseStream<'_>) -> Result<Operators> {
    let mut operators = Operators::default();
    if input.is_empty() || input.peek(Token![,]) {
        return Ok(operators);
    }
    for name in STRUCT_KEYS.list::<Ident>(key, input)? {
        match name.to_string().as_str() {
            "by_ref" => operators.by_ref = true,
            "iter_sum" => operators.iter_sum = true,
            _ => {
                let message = format!("unknown key `{name}`; `ops` takes `by_ref` and `iter_sum`");
                return Err(Error::new(name.span(), message));
            }
        }
    }
    Ok(operators)
}

impl Parse for Computed {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attrs, name): (Vec<Attribute>, Ident) =
            (input.call(Attribute::parse_outer)?, input.parse()?);
        let misspelt = |_| STRUCT_KEYS.misspelt_value(&Ident::new("computed", name.span()));
        input.parse::<Token![:]>().map_err(misspelt)?;
        let ty = input.parse()?;
        input.parse::<Token![=]>().map_err(misspelt)?;
        Ok(Self { attrs, ty, value: input.parse()?, name })
    }
}

fn set_once<T>(slot: &mut Option<T>, key: &Ident, value: T) -> Result<()> {
    if slot.replace(value).is_none() {
        return Ok(());
    }
    let remedy = match key.to_string().as_str() {
        "when" => "join the conditions with `&&`",
        "of" => "a field aggregates one value, so remove one, or give a pair as `of = (a, b)`",
        "each" => "join them into one iterator with `flat_map`",
        _ => "remove one",
    };
    Err(Error::new(key.span(), format!("`{key}` is given twice; {remedy}")))
}

impl Keys {
    fn example(&self, key: &Ident) -> Option<&'static str> {
        self.examples.iter().find(|(name, _)| key == name).map(|(_, example)| *example)
    }

    fn misspelt_value(&self, key: &Ident) -> Error {
        let example = self.example(key).unwrap_or_default();
        Error::new(key.span(), format!("`{key}` is written as in `{example}`"))
    }

    fn equals(&self, key: &Ident, input: ParseStream<'_>) -> Result<()> {
        input.parse::<Token![=]>().map(drop).map_err(|_| self.misspelt_value(key))
    }

    /// Parses `(a, b)`.
    fn list<T: Parse>(&self, key: &Ident, input: ParseStream<'_>) -> Result<Vec<T>> {
        let list: proc_macro2::Group = input.parse().map_err(|_| self.misspelt_value(key))?;
        Ok(Punctuated::<T, Token![,]>::parse_terminated
            .parse2(list.stream())?
            .into_iter()
            .collect())
    }

    /// Parses `= value`, where the value is Rust code.
    fn value<T: Parse>(&self, key: &Ident, input: ParseStream<'_>) -> Result<T> {
        self.equals(key, input)?;
        let ahead = input.fork();
        if let Ok(text) = ahead.parse::<LitStr>()
            && (ahead.is_empty() || ahead.peek(Token![,]))
        {
            // A constant string is a valid `by` or `of`, unless it looks like code in quotes, as serde's attributes are
            // written. No other key takes a string here.
            let is_code = text.value().contains("sample.") || text.value().contains("item.");
            if is_code || !(key == "of" || key == "by") {
                let message = format!("remove the quotes: write `{key} = {}`", text.value());
                return Err(Error::new(text.span(), message));
            }
        }
        input.parse()
    }

    fn unknown(&self, key: &Ident, elsewhere: &Self) -> Error {
        let message = if elsewhere.example(key).is_some() {
            format!("`{key}` goes on {}, not on {}", elsewhere.place, self.place)
        } else {
            let (keys, operations) =
                (self.examples.iter().map(|(name, _)| *name), OPERATIONS.map(|(name, _)| name));
            format!(
                "unknown key `{key}`; {} takes `{}`, and one of the operations `{}`, `with`, `with_ref`",
                self.place,
                keys.collect::<Vec<&str>>().join("`, `"),
                operations.join("`, `"),
            )
        };
        Error::new(key.span(), message)
    }
}
