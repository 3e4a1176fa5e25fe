//! A field's operation, as the library's type for it.
//!
//! `sum` finds the values inside containers by its traits. `max` cannot, since an `Option` is `PartialOrd`
//! too. So its type follows the containers that are written out, and the library adds any that a name hides:
//!
//! ```text
//! #[aggregate(max)] seen: BTreeMap<u8, (Stamp, u32)>
//!
//! Within((depth::<Stamp>().reach(Greatest), depth::<u32>().reach(Greatest)))
//! ```

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, GenericArgument, PathArguments, Type};

use crate::expression::bare;
use crate::model::{Field, Operation, Source, Struct, ungrouped};

/// The operation of one field.
pub(crate) struct Spelling {
    /// Its type, if no name hides a container. Bounds are made from this.
    pub(crate) ty: TokenStream,
    /// A value of its true type, where that may be another.
    pub(crate) value: Option<TokenStream>,
}

pub(crate) fn of(model: &Struct<'_>, field: &Field<'_>) -> Spelling {
    let (library, index) = (model.library(), field.index);
    let support = quote!(#library::__support);
    // Under the struct's operation a `Vec` is refused, since most are meant to be appended.
    let lists: bool = field.operation.is_some();
    let throughout = |kind: TokenStream| quote!(#support::Throughout<#kind, #lists>);
    let walk = Walk { support: &support, lists };
    let ty: TokenStream = match (model.operation(field), &field.empty) {
        (Operation::Merge, _) => quote!(#support::Own),
        (Operation::Sum, _) if counts(&field.source) => {
            let (ty, sum) = (field.ty, throughout(quote!(#support::Adding)));
            return Spelling {
                value: Some(quote!(#support::ones::<#ty, #sum>().operation())),
                ty: sum,
            };
        }
        (Operation::Sum, _) => throughout(quote!(#support::Adding)),
        (Operation::SaturatingSum, _) => throughout(quote!(#support::Clamping)),
        (Operation::Or, _) => throughout(quote!(#library::Any)),
        (Operation::And, _) => throughout(quote!(#library::All)),
        (Operation::With(_), _) => quote!(#support::WithValue<Self, #index>),
        (Operation::WithRef(_), _) => quote!(#support::WithRef<Self, #index>),
        (Operation::First, Some(_)) => quote!(#support::NotEmpty<Self, #index, false>),
        (Operation::Last, Some(_)) => quote!(#support::NotEmpty<Self, #index, true>),
        (Operation::First, None) => return walk.optional(field.ty, &quote!(#support::Earliest)),
        (Operation::Last, None) => return walk.optional(field.ty, &quote!(#support::Latest)),
        (Operation::Max, _) => return walk.reach(field.ty, &quote!(#support::Greatest)),
        (Operation::Min, _) => return walk.reach(field.ty, &quote!(#support::Least)),
    };
    Spelling { ty, value: None }
}

/// Whether the field itself is given a plain 1 for each sample.
fn counts(source: &Source) -> bool {
    let is_one = |of: &Expr| bare(of).to_token_stream().to_string() == "1";
    source.by.is_empty() && source.of.as_ref().is_some_and(is_one)
}

struct Walk<'a> {
    support: &'a TokenStream,
    lists: bool,
}

impl Walk<'_> {
    /// `leaf`, on the values inside any containers.
    fn reach(&self, ty: &Type, leaf: &TokenStream) -> Spelling {
        let Self { support, lists } = self;
        let (ty, value) = match (ungrouped(ty), item_of(ty)) {
            (Type::Tuple(tuple), _) if !tuple.elems.is_empty() => {
                let members = tuple.elems.iter().map(|member| self.reach(member, leaf));
                let (types, values): (Vec<_>, Vec<_>) = members.map(|of| (of.ty, of.value)).unzip();
                (quote!((#(#types,)*)), quote!((#(#values,)*)))
            }
            (_, Some(item)) => {
                let Spelling { ty, value } = self.reach(item, leaf);
                (
                    quote!(#support::Within<#ty, #lists>),
                    quote!(#support::Within::<_, #lists>(#value)),
                )
            }
            _ => (leaf.clone(), quote!(#support::depth::<#ty, #lists>().reach(#leaf))),
        };
        Spelling { ty, value: Some(value) }
    }

    /// `leaf`, on the value inside an `Option`, or else on the whole.
    fn optional(&self, ty: &Type, leaf: &TokenStream) -> Spelling {
        let Self { support, lists } = self;
        let is_option = named(ty).is_some_and(|(name, _)| name == "Option");
        Spelling {
            ty: if is_option { quote!(#support::Within<#leaf, #lists>) } else { leaf.clone() },
            value: Some(quote!(#support::depth::<#ty, #lists>().optional(#leaf))),
        }
    }
}

/// What a container holds, going by its name. A type that only has such a name fails the library's check.
fn item_of(ty: &Type) -> Option<&Type> {
    if let Type::Array(array) = ungrouped(ty) {
        return Some(&array.elem);
    }
    let (name, arguments) = named(ty)?;
    match (name.as_str(), arguments.as_slice()) {
        ("Option" | "Vec" | "PhantomData", [item]) => Some(item),
        // An alias such as `FxHashMap<K, V>` counts too.
        (name, [_, value, ..]) if name.ends_with("HashMap") || name == "BTreeMap" => Some(value),
        _ => None,
    }
}

/// The last name in a path, and its type arguments.
fn named(ty: &Type) -> Option<(String, Vec<&Type>)> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let last = path.path.segments.last()?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    let types = arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    Some((last.ident.to_string(), types.collect()))
}
