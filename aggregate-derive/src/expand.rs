//! Chooses the impls that a derive writes, and writes those of `Semigroup` and `Monoid`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, parse_quote};

use crate::bounds::Need;
use crate::expression::local;
use crate::model::{Derive, Field, Operation, Struct, generated_at};
use crate::{bounds, feed, operators, output, samples};

pub(crate) fn impls(model: &Struct<'_>, derive: Derive) -> TokenStream {
    let mut tokens = TokenStream::new();
    // In `#[derive(Semigroup, Monoid)]` both derives see the same attributes, and only one may write the impls that
    // those ask for. `Semigroup` does, since it can be derived without `Monoid`.
    if derive != Derive::Monoid {
        tokens.extend(semigroup(model));
        tokens.extend(model.fields.iter().filter_map(|field| custom_code(model, field)));
        tokens.extend(model.options.sample.as_ref().map(|sample| samples::impls(model, sample)));
        tokens.extend(model.options.ops.map(|wanted| operators::impls(model, wanted)));
        tokens.extend(model.options.output.as_ref().map(|name| output::expand(model, name)));
    }
    if derive != Derive::Semigroup {
        tokens.extend(monoid(model));
    }
    tokens
}

/// Stand-in impls for a struct that has errors, so that its uses add no errors of their own. They are never run, since
/// compiling fails.
pub(crate) fn stubs(model: &Struct<'_>, derive: Derive) -> TokenStream {
    let library = model.library();
    let never = quote!({ ::core::unreachable!() });
    let mut tokens = TokenStream::new();
    if derive != Derive::Monoid {
        let body = quote!(fn combine_assign(&mut self, _: Self) #never);
        tokens.extend(model.implement(model.generics, quote!(#library::Semigroup), body));
        let mut generics = model.generics.clone();
        // The `sample` attribute may be what is wrong, so the stand-ins accept any sample and any block of rows.
        generics.params.push(parse_quote!(__Sample: ?::core::marker::Sized));
        let body = quote!(fn from_sample(_: &__Sample) -> Self #never);
        tokens.extend(model.implement(&generics, quote!(#library::Aggregate<__Sample>), body));
        let mut generics = model.generics.clone();
        generics.params.push(parse_quote!(__Block));
        let support = quote!(#library::__support);
        let body = quote! {
            fn take_rows(&mut self, _: __Block, _: &#support::NoParams) #never
            fn take_grouped_rows(_: #support::GroupSink<'_, '_, Self>, _: __Block, _: &#support::NoParams) #never
        };
        let name = quote!(#support::TakesRows<'_, __Block, #support::NoParams>);
        tokens.extend(model.implement(&generics, name, body));
    }
    if derive != Derive::Semigroup {
        tokens.extend(model.implement(
            model.generics,
            quote!(#library::Monoid),
            quote!(fn empty() -> Self #never),
        ));
    }
    tokens
}

fn semigroup(model: &Struct<'_>) -> TokenStream {
    let (library, later) = (model.library(), local("later"));
    let name = quote!(#library::Semigroup);
    let combines = model.fields.iter().map(|field| {
        let (member, aggregator) = (&field.member, feed::aggregator(model, field));
        quote!(#aggregator.combine(&mut self.#member, #later.#member);)
    });
    let keys = model.fields.iter().map(|field| {
        let (member, aggregator) = (&field.member, feed::aggregator(model, field));
        quote!(#aggregator.keys(&self.#member))
    });
    let body = quote! {
        #[inline(always)]
        fn combine_assign(&mut self, #later: Self) { #(#combines)* }

        #[inline]
        fn __keys(&self) -> ::core::primitive::usize { 0 #(+ #keys)* }
    };
    model.implement(&bounds::of_fields(model, Need::Combine), name, body)
}

fn monoid(model: &Struct<'_>) -> TokenStream {
    let library = model.library();
    let name = quote!(#library::Monoid);
    let empty = model.construct(|field| feed::empty(model, field));
    let body = quote! {
        #[inline]
        fn empty() -> Self { #empty }
    };
    model.implement(&bounds::of_fields(model, Need::Empty), name, body)
}

/// The impl that holds the user's own code for a field: its function, or its empty value.
fn custom_code(model: &Struct<'_>, field: &Field<'_>) -> Option<TokenStream> {
    let (library, ty, index) = (model.library(), field.ty, field.index);
    let [own, later] = ["own", "later"].map(local);
    let mut generics = bounds::stated(model);
    let (function, later_type) = match (model.operation(field), &field.empty) {
        (Operation::With(function), _) => (function, quote!(#ty)),
        (Operation::WithRef(function), _) => {
            generics.params.insert(0, parse_quote!('__later));
            (function, quote!(&'__later #ty))
        }
        (Operation::First | Operation::Last, Some(_)) => {
            let empty = feed::empty(model, field);
            let body = quote!(#[inline] fn empty_field() -> #ty { #empty });
            let name = quote!(#library::__support::EmptiesField<#ty, #index>);
            return Some(model.implement(&generics, name, body));
        }
        _ => return None,
    };
    // The call must give `()`. A function that returned the merged value would otherwise change nothing.
    let span = generated_at(function.span());
    let arguments = [&own, &later].map(|argument| Ident::new(&argument.to_string(), span));
    let call = quote_spanned!(span=> #function(#(#arguments),*));
    let body = quote!(#[inline] fn merge_field(#own: &mut #ty, #later: #later_type) { #call });
    let name = quote!(#library::__support::MergesField<#ty, #later_type, #index>);
    Some(model.implement(&generics, name, body))
}
