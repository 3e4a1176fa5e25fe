//! The generics and bounds of the impls.
//!
//! A bound goes on the type of each field that mentions a type parameter, not on the parameter:
//!
//! ```text
//! struct Peak<I: Iterator> { top: Nullable<Max<I::Item>> }   // Nullable<Max<I::Item>>: Semigroup
//! ```
//!
//! A field that mentions the struct itself gets none, since the compiler could not prove it:
//!
//! ```text
//! struct Tree<T> { total: Sum<T>, children: Mapped<String, Box<Tree<T>>> }   // Sum<T>: Semigroup
//! ```
//!
//! `bound = ".."` replaces all the inferred bounds.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Ident, Lifetime, Type, TypeReference, WherePredicate, parse_quote};

use crate::expression::{self, any_token};
use crate::model::{Field, Struct};

/// The struct's generics, with `required` demanded of its generic fields.
pub(crate) fn of_fields(model: &Struct<'_>, required: &TokenStream) -> Generics {
    with_inferred(model, |_| vec![required.clone()])
}

/// The generics of the `Aggregate` impl, and its sample type with every lifetime named.
pub(crate) fn of_aggregate(model: &Struct<'_>, sample: &Type) -> (Generics, Type) {
    let mut sample = sample.clone();
    let mut found: Vec<Lifetime> = Vec::new();
    let name = |lifetime: &mut Lifetime| {
        if lifetime.ident == "_" {
            *lifetime = Lifetime::new(&format!("'__sample{}", found.len()), Span::call_site());
        }
        found.push(lifetime.clone());
    };
    EachLifetime(name).visit_type_mut(&mut sample);

    let library = model.library();
    let mut generics = with_inferred(model, |field| {
        let mut required = vec![quote!(#library::Semigroup)];
        if expression::may_skip(&field.source) {
            required.push(quote!(#library::Monoid));
        }
        // With parameters, only its type tells whether a field wants them too.
        if expression::takes_whole_sample(&field.source) && !field.source.has_params {
            let sample = quietly(model, &sample);
            required.push(quote!(#library::Aggregate<#sample>));
        }
        required
    });
    for lifetime in found {
        if is_free(&lifetime, &generics) {
            generics.params.insert(0, parse_quote!(#lifetime));
        }
    }
    (generics, sample)
}

/// The type of the parameters, with each lifetime that is not the struct's named and added to `generics`.
pub(crate) fn of_params(model: &Struct<'_>, params: &Type, generics: &mut Generics) -> Type {
    let (mut params, mut count) = (params.clone(), 0_usize);
    let rename = |lifetime: &mut Lifetime| {
        if is_free(lifetime, model.generics) {
            *lifetime = Lifetime::new(&format!("'__params{count}"), Span::call_site());
            generics.params.insert(0, parse_quote!(#lifetime));
            count += 1;
        }
    };
    EachLifetime(rename).visit_type_mut(&mut params);
    params
}

/// The struct's generics with the lifetime `'__rows`, and its sample type borrowing for that long.
pub(crate) fn of_rows(model: &Struct<'_>, sample: &Type) -> (Generics, Type) {
    let (mut sample, mut generics) = (sample.clone(), model.generics.clone());
    let rename = |lifetime: &mut Lifetime| {
        if is_free(lifetime, model.generics) {
            *lifetime = parse_quote!('__rows);
        }
    };
    EachLifetime(rename).visit_type_mut(&mut sample);
    generics.params.insert(0, parse_quote!('__rows));
    (generics, quietly(model, &sample))
}

/// The sample type, for anywhere but the header of an impl.
///
/// A lifetime that is left out, as in `Hit` for `Hit<'_>`, is an error in each place that names the
/// type. Only the header's has the right advice. In the result of a function type it is none.
pub(crate) fn quietly(model: &Struct<'_>, sample: &Type) -> Type {
    let library = model.library();
    parse_quote!(<fn(&'static ()) -> ::core::marker::PhantomData<#sample> as #library::__support::Returns>::Type)
}

fn is_free(lifetime: &Lifetime, generics: &Generics) -> bool {
    lifetime.ident != "static" && generics.lifetimes().all(|known| known.lifetime != *lifetime)
}

fn with_inferred(
    model: &Struct<'_>,
    required: impl Fn(&Field<'_>) -> Vec<TokenStream>,
) -> Generics {
    let predicates: Vec<WherePredicate> = model.options.bound.clone().unwrap_or_else(|| {
        let generic_fields = model.fields.iter().filter(|field| needs_bound(model, field.ty));
        generic_fields
            .map(|field| {
                let (ty, required) = (field.ty, required(field));
                parse_quote!(#ty: #(#required)+*)
            })
            .collect()
    });
    let mut generics = model.generics.clone();
    generics.make_where_clause().predicates.extend(predicates);
    generics
}

fn needs_bound(model: &Struct<'_>, ty: &Type) -> bool {
    let mentions = |is_wanted: &dyn Fn(&Ident) -> bool| {
        any_token(
            ty.to_token_stream(),
            &|token| matches!(token, TokenTree::Ident(name) if is_wanted(name)),
        )
    };
    mentions(&|name| model.generics.type_params().any(|parameter| parameter.ident == *name))
        && !mentions(&|name| name == model.name || name == "Self")
}

/// Visits each lifetime of a type, with an elided one as `'_`.
struct EachLifetime<F>(F);

impl<F: FnMut(&mut Lifetime)> VisitMut for EachLifetime<F> {
    fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        self.0(lifetime);
    }

    // Lifetimes inside these belong to the function type, not to the impl.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }
}
