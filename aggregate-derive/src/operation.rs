//! A field's operation, as the library's type for it.
//!
//! For `sum`, trait impls find the values inside containers. That cannot work for `max`, since an `Option` is itself
//! `PartialOrd`. So the derive follows the containers that are written out in the field's type, and the library's
//! `depth` adds any that a type alias hides:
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
    /// The operation's type, assuming that no alias hides a container. Bounds are made from this.
    pub(crate) ty: TokenStream,
    /// An expression whose type is the true operation, for the cases where only the compiler can work that out.
    pub(crate) value: Option<TokenStream>,
}

pub(crate) fn of(model: &Struct<'_>, field: &Field<'_>) -> Spelling {
    let (library, index) = (model.library(), field.index);
    let support = quote!(#library::__support);
    // A `Vec` is combined by position only if the field itself names the operation. Under the struct's operation it is
    // refused, since most lists are meant to be appended.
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

/// Whether the field has `of = 1` and no `by`, and so only counts its samples.
fn counts(source: &Source) -> bool {
    let is_one = |of: &Expr| bare(of).to_token_stream().to_string() == "1";
    source.by.is_empty() && source.of.as_ref().is_some_and(is_one)
}

struct Walk<'a> {
    support: &'a TokenStream,
    lists: bool,
}

impl Walk<'_> {
    /// The operation that applies `leaf` to the values inside all the containers of `ty`.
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

    /// The operation that applies `leaf` to the value inside an `Option`, or to the whole of any other `ty`.
    fn optional(&self, ty: &Type, leaf: &TokenStream) -> Spelling {
        let Self { support, lists } = self;
        let is_option = named(ty).is_some_and(|(name, _)| name == "Option");
        Spelling {
            ty: if is_option { quote!(#support::Within<#leaf, #lists>) } else { leaf.clone() },
            value: Some(quote!(#support::depth::<#ty, #lists>().optional(#leaf))),
        }
    }
}

/// The type of a container's values, judging by the container's name. A user's type that merely has such a name fails
/// the library's check.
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
