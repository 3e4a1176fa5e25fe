//! The generics and bounds of the impls.
//!
//! A bound goes on the type of each field that mentions a type parameter, not on the parameter:
//!
//! ```text
//! struct Peak<I: Iterator> { top: Nullable<Max<I::Item>> }   // Nullable<Max<I::Item>>: Semigroup
//! ```
//!
//! A field that mentions the struct itself gets no bound, since the proof of that bound would be circular:
//!
//! ```text
//! struct Tree<T> { total: Sum<T>, children: Mapped<String, Box<Tree<T>>> }   // Sum<T>: Semigroup
//! ```
//!
//! `bound = ".."` replaces all the inferred bounds.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Ident, Lifetime, Type, TypeReference, WherePredicate, parse_quote};

use crate::expression::{self, any_token};
use crate::model::{Field, Operation, Struct};
use crate::operation;

/// What an impl does with each field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    Combine,
    /// Combine it, and also make its empty value.
    Empty,
    /// Combine it with a borrowed value of the same type.
    CombineRef,
}

/// The struct's generics, with what is needed of its generic fields.
pub(crate) fn of_fields(model: &Struct<'_>, need: Need) -> Generics {
    with_inferred(model, |field| vec![of_field(model, field, need)])
}

/// The struct's generics, with the trait `required` demanded of its generic fields.
pub(crate) fn on_each_field(model: &Struct<'_>, required: &TokenStream) -> Generics {
    with_inferred(model, |Field { ty, .. }| vec![parse_quote!(#ty: #required)])
}

/// The struct's generics, with only the bounds that the user has written.
pub(crate) fn stated(model: &Struct<'_>) -> Generics {
    with_inferred(model, |_| Vec::new())
}

fn of_field(model: &Struct<'_>, field: &Field<'_>, need: Need) -> WherePredicate {
    let (library, ty, operation) = (model.library(), field.ty, operation::of(model, field).ty);
    // The empty value needs no bound if `empty` gives it. Nor does it under `first` or `last`, where only an `Option`
    // has one, whatever the type parameters are.
    let is_settled = field.empty.is_some()
        || matches!(model.operation(field), Operation::First | Operation::Last);
    match (
        model.is_typed(field),
        if need == Need::Empty && is_settled { Need::Combine } else { need },
    ) {
        (true, Need::Combine) => parse_quote!(#ty: #library::Semigroup),
        (true, Need::Empty) => parse_quote!(#ty: #library::Monoid),
        (true, Need::CombineRef) => parse_quote!(#ty: #library::Semigroup + ::core::clone::Clone),
        (false, Need::Combine) => parse_quote!(#operation: #library::__support::Operation<#ty>),
        (false, Need::Empty) => parse_quote!(#operation: #library::__support::HasEmpty<#ty>),
        (false, Need::CombineRef) => {
            parse_quote!(#operation: #library::__support::CombinesRef<#ty>)
        }
    }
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
        let need = if expression::may_skip(&field.source) { Need::Empty } else { Need::Combine };
        let mut required = vec![of_field(model, field, need)];
        // In a struct with parameters, a field may take the sample with them or without. The derive cannot tell which,
        // so it infers no bound for that.
        if expression::takes_whole_sample(&field.source) && !field.source.has_params {
            let (ty, sample) = (field.ty, quietly(model, &sample));
            let operation = operation::of(model, field).ty;
            required.push(if model.is_typed(field) {
                parse_quote!(#ty: #library::Aggregate<#sample>)
            } else {
                parse_quote!(#operation: #library::__support::AddsSample<#ty, #sample>)
            });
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
pub(crate) fn of_params(model: &Struct<'_>, generics: &mut Generics) -> Type {
    let Some(params) = &model.options.params else {
        let library = model.library();
        return parse_quote!(#library::__support::NoParams);
    };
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
/// A lifetime that is left out, as in `Hit` for `Hit<'_>`, is an error in each place that names the type, and only the
/// error in the header gives the right advice. So elsewhere the type is written as the result of a function type, where
/// a lifetime may be left out.
pub(crate) fn quietly(model: &Struct<'_>, sample: &Type) -> Type {
    let library = model.library();
    parse_quote!(<fn(&'static ()) -> ::core::marker::PhantomData<#sample> as #library::__support::Returns>::Type)
}

/// Whether an impl must declare this lifetime itself, because it is neither `'static` nor among the `generics`.
fn is_free(lifetime: &Lifetime, generics: &Generics) -> bool {
    lifetime.ident != "static" && generics.lifetimes().all(|known| known.lifetime != *lifetime)
}

fn with_inferred(
    model: &Struct<'_>,
    required: impl Fn(&Field<'_>) -> Vec<WherePredicate>,
) -> Generics {
    let predicates: Vec<WherePredicate> = model.options.bound.clone().unwrap_or_else(|| {
        let generic_fields = model.fields.iter().filter(|field| needs_bound(model, field.ty));
        generic_fields.flat_map(required).collect()
    });
    let mut generics = model.generics.clone();
    generics.make_where_clause().predicates.extend(predicates);
    generics
}

fn needs_bound(model: &Struct<'_>, ty: &Type) -> bool {
    mentions(ty, |name| model.generics.type_params().any(|parameter| parameter.ident == *name))
        && !mentions(ty, |name| name == model.name || name == "Self")
}

fn mentions(ty: &Type, is_wanted: impl Fn(&Ident) -> bool) -> bool {
    any_token(
        ty.to_token_stream(),
        &|token| matches!(token, TokenTree::Ident(name) if is_wanted(name)),
    )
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
