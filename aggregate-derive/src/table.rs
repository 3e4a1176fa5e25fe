//! `table`: the output struct derives `Serialize` through the library's own serde.
//!
//! Each field is serialized by a function of a hidden type, which tells a table the names of the field's keys.
//! Serde takes its paths as strings, so they lead only through items that are declared here.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Meta, Path, Type};

use crate::expression::any_token;
use crate::key_names;
use crate::model::{Field, Struct, generated_at};

/// The prefix by which `table::shred` in the library recognises the names of a field's keys. It has the same constant.
const KEY_NAMES: &str = "$aggregate::keys ";

/// A field with one of these serde attributes is serialized as the user says, and gets no `serialize_with` from here.
const OWN_WAYS: [&str; 4] = ["with", "serialize_with", "skip", "skip_serializing"];

/// The names of the alias for the library's serde, and of the hidden type with the fields' functions. Without `table`
/// there are none.
fn helpers(model: &Struct<'_>) -> Option<[Ident; 2]> {
    let span = generated_at(model.options.table.as_ref()?.span());
    Some(
        ["__SerdeOf", "__FieldsOf"]
            .map(|start| format_ident!("{start}{}", model.name, span = span)),
    )
}

/// Whether `table` already adds this derive, so that it must be left out of `output_derive`.
pub(crate) fn derives(model: &Struct<'_>, derive: &Path) -> bool {
    model.options.table.is_some()
        && derive.segments.last().is_some_and(|last| last.ident == "Serialize")
}

/// The attributes of the output struct.
pub(crate) fn derive(model: &Struct<'_>) -> Option<TokenStream> {
    let ([serde, _], library) = (helpers(model)?, model.library());
    let path = serde.to_string();
    let through = (!has_key(&model.options.output_attrs, &["crate"]))
        .then(|| quote!(#[serde(crate = #path)]));
    let is_unnamed = model.options.output.as_ref()?.to_string().starts_with("__");
    let hidden = is_unnamed.then(|| quote!(#[doc(hidden)]));
    Some(quote!(#[derive(#library::__support::serde::Serialize)] #through #hidden))
}

pub(crate) fn field_attribute(
    model: &Struct<'_>,
    field: &Field<'_>,
    ty: &TokenStream,
) -> Option<TokenStream> {
    attribute(model, &function_of(field), &field.output_attrs, ty.clone())
}

pub(crate) fn computed_attribute(
    model: &Struct<'_>,
    attrs: &[Attribute],
    ty: &Type,
) -> Option<TokenStream> {
    attribute(model, &format_ident!("computed"), &metas(attrs), ty.to_token_stream())
}

fn attribute(
    model: &Struct<'_>,
    function: &Ident,
    own: &[Meta],
    ty: TokenStream,
) -> Option<TokenStream> {
    let [serde, fields] = helpers(model).filter(|_| !has_key(own, &OWN_WAYS))?;
    let (path, bound) = (format!("{fields}::{function}"), format!("{ty}: {serde}::Serialize"));
    // Serde infers no bound for a field with `serialize_with`, so a generic field needs one stated.
    let is_parameter = |token: &TokenTree| matches!(token, TokenTree::Ident(name) if model.generics.type_params().any(|own| own.ident == *name));
    let is_bounded = has_key(own, &["bound"]) || has_key(&model.options.output_attrs, &["bound"]);
    let bound =
        (any_token(ty, &is_parameter) && !is_bounded).then(|| quote!(bound(serialize = #bound)));
    Some(quote!(#[serde(serialize_with = #path, #bound)]))
}

/// Declares the items that the serde attributes name: the alias for serde, and a function for each field.
pub(crate) fn items(model: &Struct<'_>) -> Option<TokenStream> {
    let ([serde, fields], library) = (helpers(model)?, model.library());
    let wrapped = model.fields.iter().filter(|field| !has_key(&field.output_attrs, &OWN_WAYS));
    let has_computed =
        model.options.computed.iter().any(|field| !has_key(&metas(&field.attrs), &OWN_WAYS));
    let names = wrapped
        .map(|field| (function_of(field), key_names::of(field)))
        .chain(has_computed.then(|| (format_ident!("computed"), String::new())));
    let functions: Vec<TokenStream> = names
        .map(|(function, names)| {
            let names = format!("{KEY_NAMES}{names}");
            quote! {
                fn #function<__T: #serde::Serialize, __S: #serde::Serializer>(
                    __value: &__T,
                    __serializer: __S,
                ) -> ::core::result::Result<__S::Ok, __S::Error> {
                    #library::Table::__field(#names, __value, __serializer)
                }
            }
        })
        .collect();
    let functions =
        (!functions.is_empty()).then(|| quote!(enum #fields {} impl #fields { #(#functions)* }));
    Some(quote! {
        use #library::__support::serde as #serde;
        #functions
    })
}

fn function_of(field: &Field<'_>) -> Ident {
    format_ident!("field{}", field.index)
}

fn metas(attrs: &[Attribute]) -> Vec<Meta> {
    attrs.iter().map(|attr| attr.meta.clone()).collect()
}

/// Whether a `serde(..)` among the attributes has one of these keys.
fn has_key(attrs: &[Meta], keys: &[&str]) -> bool {
    let lists = attrs.iter().filter_map(|attr| attr.require_list().ok());
    let mut tokens =
        lists.filter(|list| list.path.is_ident("serde")).flat_map(|list| list.tokens.clone());
    tokens.any(|token| matches!(token, TokenTree::Ident(key) if keys.iter().any(|own| key == own)))
}
