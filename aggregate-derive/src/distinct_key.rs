//! `#[derive(DistinctKey)]`. Stored sketches hold hashes of the bytes that it writes, so those bytes must never change.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Fields, parse_quote};

use crate::attributes;
use crate::expression::local;

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors: Vec<Error> = Vec::new();
    let model = attributes::parse(input, &mut errors);
    let (library, write) = (model.library(), local("write"));
    let arms: Vec<TokenStream> = match &input.data {
        Data::Struct(data) => vec![arm(&library, None, &data.fields)],
        Data::Enum(data) => data
            .variants
            .iter()
            .map(|variant| arm(&library, Some(&variant.ident), &variant.fields))
            .collect(),
        Data::Union(data) => {
            let message =
                "a union does not say which field it holds; implement `DistinctKey` by hand";
            return Error::new(data.union_token.span, message).to_compile_error();
        }
    };
    let mut generics = input.generics.clone();
    for parameter in generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(#library::DistinctKey));
    }
    let body = quote! {
        #[inline]
        fn write_bytes(&self, #write: &mut impl ::core::ops::FnMut(&[::core::primitive::u8])) {
            let _ = &#write;
            match *self { #(#arms)* }
        }
    };
    let mut tokens = model.implement(&generics, quote!(#library::DistinctKey), body);
    tokens.extend(errors.iter().map(Error::to_compile_error));
    tokens
}

/// The `match` arm for a struct or for one variant. A struct of one field writes the bytes of that field. Anything else
/// is written as a tuple: the variant's name, if there is one, and then the fields.
fn arm(library: &TokenStream, variant: Option<&Ident>, fields: &Fields) -> TokenStream {
    let (write, members) = (local("write"), fields.members());
    let values: Vec<Ident> =
        (0..fields.len()).map(|index| local(&format!("field{index}"))).collect();
    let name = variant.map(|name| name.unraw().to_string()).into_iter();
    let writes = match (variant, values.as_slice()) {
        (None, [only]) => quote!(#library::DistinctKey::write_bytes(#only, #write);),
        _ => quote! {
            #(#library::__support::write_member(&#name, #write);)*
            #(#library::__support::write_member(#values, #write);)*
        },
    };
    let variant = variant.into_iter();
    quote!(Self #(::#variant)* { #(#members: ref #values),* } => { #writes })
}
