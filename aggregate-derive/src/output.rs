//! `output = Name` and `table`: the struct of finished values, and `Finish`.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Member, Type, parse_quote};

use crate::bounds::Need;
use crate::expression::{self, any_token};
use crate::model::{Computed, Field, Struct, Style, generated_at, ungrouped};
use crate::{feed, table};

pub(crate) fn expand(model: &Struct<'_>, name: &Ident) -> TokenStream {
    let (library, vis) = (model.library(), model.vis);
    let generics = generics(model);
    let (_, type_generics, where_clause) = generics.split_for_impl();

    let checked = can_check(model, name)
        .then(|| format_ident!("__Checked{}", name, span = generated_at(name.span())));
    let alias = checked.as_ref().map(|checked| checked_alias(model, checked));
    let declarations = model.fields.iter().map(|field| declare(model, field, checked.as_ref()));
    let computed = &model.options.computed;
    let declarations =
        declarations.chain(computed.iter().map(|field| declare_computed(model, field)));
    let body = match model.style {
        Style::Named => quote!(#where_clause { #(#declarations),* }),
        Style::Tuple => quote!((#(#declarations),*) #where_clause;),
        Style::Unit => quote!(#where_clause;),
    };
    let derives = model.options.output_derives.iter().flatten();
    let derives = derives.filter(|path| !table::derives(model, path));
    let (serialize, table_items) = (table::derive(model), table::items(model));
    let (attrs, allowed) = (&model.options.output_attrs, model.allowed_lints());
    let doc = format!("The finished values of `{}`.", model.name);

    // `self` is hygienic. If a macro writes the derive and its caller writes the `computed` expressions, those see only
    // a `self` of their own. So the receiver of `finish` is the first `self` that they use.
    let own = computed.iter().find_map(|field| first_self(field.value.to_token_stream()));
    let receiver = own.map_or_else(|| quote!(self), ToTokens::into_token_stream);
    let members = model.fields.iter().map(|field| &field.member);
    let values = model.fields.iter().map(|field @ Field { member, ty, .. }| match &checked {
        _ if !model.is_typed(field) => quote!(#receiver.#member),
        Some(checked) => quote! {
            #library::Finish::finish(<#checked<#ty> as ::core::convert::From<#ty>>::from(#receiver.#member))
        },
        None => quote!(#library::Finish::finish(#receiver.#member)),
    });
    // Each computed field has a statement of its own, so that its borrows of `self` end before any field is moved.
    let locals: Vec<Ident> = (0..computed.len())
        .map(|place| format_ident!("computed{place}", span = Span::mixed_site()))
        .collect();
    let computed_names = computed.iter().map(|field| &field.name);
    let computations = computed
        .iter()
        .zip(&locals)
        .map(|(Computed { ty, value, .. }, local)| {
            if !expression::returns_early(value) {
                return quote!(let #local: #ty = #value;);
            }
            // `Into` lets the expression give the `Option`, or only the value for it.
            quote!(let #local = #library::__support::computed::<#ty>(|| ::core::convert::Into::into(#value));)
        });
    let finish = quote! {
        type Output = #name #type_generics;

        fn finish(#receiver) -> Self::Output {
            #(#computations)*
            #name { #(#members: #values,)* #(#computed_names: #locals),* }
        }
    };
    let finish = model.implement(&generics, quote!(#library::Finish), finish);
    quote! {
        #[doc = #doc]
        #[derive(#(#derives),*)]
        #serialize
        #(#[#attrs])*
        #allowed
        #vis struct #name #generics #body
        #finish
        #alias
        #table_items
    }
}

/// Whether the fields can be checked in a constant, as `checked_alias` does. That constant cannot name generic
/// parameters. Nor can it check a field whose type names the output struct, which itself depends on the constant.
fn can_check(model: &Struct<'_>, output: &Ident) -> bool {
    let is_output = |token: &TokenTree| matches!(token, TokenTree::Ident(name) if name == output);
    let holds_output =
        model.fields.iter().any(|field| any_token(field.ty.to_token_stream(), &is_output));
    model.generics.params.is_empty() && typed_fields(model).next().is_some() && !holds_output
}

/// The fields that are aggregators, and so are finished. A plain field is moved to the output unchanged.
fn typed_fields<'a>(model: &'a Struct<'a>) -> impl Iterator<Item = &'a Field<'a>> {
    model.fields.iter().filter(|field| model.is_typed(field))
}

/// Declares the wrapper through which fields are finished, so that a field with no finished form gives only one error.
/// See `derive_support/finished.rs` in the library.
fn checked_alias(model: &Struct<'_>, checked: &Ident) -> TokenStream {
    let (library, allowed) = (model.library(), model.allowed_lints());
    let checks = typed_fields(model).map(|field| {
        // This is the check that the other impls make, so a type that is no aggregator still gives only one error.
        let (ty, span) = (named_type(model, field), generated_at(field.ty.span()));
        let (support, checked) =
            (model.support_at(span), feed::check(model, field, &ty, Need::Combine));
        quote_spanned!(span=> #support::finishes(#checked.kind());)
    });
    quote! {
        #[cfg(doc)]
        type #checked<__Field> = __Field;
        #[cfg(not(doc))]
        #allowed
        type #checked<__Field> = #library::__support::Checked<__Field, { let _ = || { #(#checks)* }; true }>;
    }
}

fn named_type(model: &Struct<'_>, field: &Field<'_>) -> Type {
    let mut ty = field.ty.clone();
    NameSelf(model).visit_type_mut(&mut ty);
    ty
}

/// The struct's own bounds, and `A: Finish` for a field of type `A`.
///
/// A bound on any other field's type would stop the compiler from seeing that the output of
/// `Max<T>` is `T`, which the derives on the new struct need.
fn generics(model: &Struct<'_>) -> Generics {
    let library = model.library();
    let mut generics = model.generics.clone();
    let predicates = &mut generics.make_where_clause().predicates;
    predicates.extend(model.options.bound.iter().flatten().cloned());
    for parameter in typed_fields(model).filter_map(|field| type_parameter(model, field.ty)) {
        predicates.push(parse_quote!(#parameter: #library::Finish));
    }
    generics
}

fn type_parameter<'a>(model: &Struct<'_>, ty: &'a Type) -> Option<&'a Ident> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    path.path
        .get_ident()
        .filter(|name| model.generics.type_params().any(|known| known.ident == **name))
}

/// Spells out `Self`, which in the output struct would mean that struct.
struct NameSelf<'a>(&'a Struct<'a>);

impl VisitMut for NameSelf<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if matches!(ty, Type::Path(path) if path.path.is_ident("Self")) {
            let (name, (_, type_generics, _)) = (self.0.name, self.0.generics.split_for_impl());
            *ty = parse_quote!(#name #type_generics);
        }
        visit_mut::visit_type_mut(self, ty);
    }
}

fn declare(model: &Struct<'_>, field: &Field<'_>, checked: Option<&Ident>) -> TokenStream {
    let (vis, span) = (field.vis, generated_at(field.ty.span()));
    let (ty, library) = (named_type(model, field), model.library_at(span));
    // A derive on the output struct infers a bound for `A::Output`, but none for `<A as Finish>::Output`.
    let output = match (type_parameter(model, &ty), checked) {
        _ if !model.is_typed(field) => quote!(#ty),
        (Some(parameter), _) => quote!(#parameter::Output),
        (None, Some(checked)) => quote_spanned!(span=> <#checked<#ty> as #library::Finish>::Output),
        (None, None) => quote_spanned!(span=> <#ty as #library::Finish>::Output),
    };
    let mut docs: TokenStream = field
        .attrs
        .iter()
        .filter(|attr| attr.path().is_ident("doc"))
        .map(|attr| quote!(#attr))
        .collect();
    if docs.is_empty() {
        docs = quote!(#[doc = "The finished value of the same field."]);
    }
    let (attrs, in_table) = (&field.output_attrs, table::field_attribute(model, field, &output));
    match &field.member {
        Member::Named(name) => quote!(#docs #(#[#attrs])* #in_table #vis #name: #output),
        Member::Unnamed(_) => quote!(#docs #(#[#attrs])* #in_table #vis #output),
    }
}

fn declare_computed(
    model: &Struct<'_>,
    Computed { attrs, name, ty, .. }: &Computed,
) -> TokenStream {
    let (vis, mut ty) = (model.vis, ty.clone());
    NameSelf(model).visit_type_mut(&mut ty);
    let has_docs = attrs.iter().any(|attr| attr.path().is_ident("doc"));
    let docs = (!has_docs).then(|| quote!(#[doc = "Computed from the other fields."]));
    let in_table = table::computed_attribute(model, attrs, &ty);
    quote!(#docs #(#attrs)* #in_table #vis #name: #ty)
}

fn first_self(tokens: TokenStream) -> Option<Ident> {
    tokens.into_iter().find_map(|token| match token {
        TokenTree::Ident(name) if name == "self" => Some(name),
        TokenTree::Group(group) => first_self(group.stream()),
        _ => None,
    })
}
