//! The impls.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type, parse_quote};

use crate::bounds::Need;
use crate::expression::local;
use crate::model::{Derive, Field, Operation, Struct, generated_at};
use crate::{blockwise, bounds, feed, operators, output, params};

pub(crate) fn impls(model: &Struct<'_>, derive: Derive) -> TokenStream {
    let mut tokens = TokenStream::new();
    // The `Semigroup` derive carries the options, since every use of the others includes it.
    if derive != Derive::Monoid {
        tokens.extend(semigroup(model));
        tokens.extend(model.fields.iter().filter_map(|field| custom_code(model, field)));
        match (&model.options.sample, &model.options.params) {
            (Some(sample), None) => {
                tokens.extend([aggregate(model, sample), takes_rows(model, sample)])
            }
            (Some(sample), Some(params)) => tokens.extend(params::impls(model, sample, params)),
            (None, _) => {}
        }
        tokens.extend(model.options.ops.map(|wanted| operators::impls(model, wanted)));
        tokens.extend(model.options.output.as_ref().map(|name| output::expand(model, name)));
    }
    if derive != Derive::Semigroup {
        tokens.extend(monoid(model));
    }
    tokens
}

/// Impls for a struct that has errors. They are never run, since compiling fails.
pub(crate) fn stubs(model: &Struct<'_>, derive: Derive) -> TokenStream {
    let library = model.library();
    let never = quote!({ ::core::unreachable!() });
    let mut tokens = TokenStream::new();
    if derive != Derive::Monoid {
        let body = quote!(fn combine_assign(&mut self, _: Self) #never);
        tokens.extend(model.implement(model.generics, quote!(#library::Semigroup), body));
        let mut generics = model.generics.clone();
        generics.params.push(parse_quote!(__Sample: ?::core::marker::Sized));
        let body = quote!(fn from_sample(_: &__Sample) -> Self #never);
        tokens.extend(model.implement(&generics, quote!(#library::Aggregate<__Sample>), body));
        let mut generics = model.generics.clone();
        generics.params.push(parse_quote!(__Block));
        let body = quote! {
            fn take_rows(&mut self, _: __Block) #never
            fn take_grouped_rows(_: #library::__support::GroupSink<'_, '_, Self>, _: __Block) #never
        };
        tokens.extend(model.implement(
            &generics,
            quote!(#library::__support::TakesRows<'_, __Block>),
            body,
        ));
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

fn aggregate(model: &Struct<'_>, sample_type: &Type) -> TokenStream {
    let (library, sample, samples) = (model.library(), local("sample"), local("samples"));
    let (generics, sample_type) = bounds::of_aggregate(model, sample_type);
    let in_bounds = bounds::quietly(model, &sample_type);
    let start = model.construct(|field| feed::start(model, field));
    let pushes = model.fields.iter().map(|field| feed::push(model, field));
    // Only when it is inlined can the caller's loop keep a small struct in registers.
    let inline =
        if model.fields.len() <= 6 { quote!(#[inline(always)]) } else { quote!(#[inline]) };
    let body = quote! {
        #[inline]
        fn from_sample(#sample: &#sample_type) -> Self { #start }

        #inline
        fn push(&mut self, #sample: &#sample_type) { #(#pushes)* }

        // The `for` lets the bound be false, as it is for `sample = str`.
        #[inline]
        fn push_slice(&mut self, #samples: &[#sample_type])
        where
            for<'__trivial> #in_bounds: ::core::marker::Sized,
        {
            #library::__support::push_slice(self, #samples);
        }

        #[inline]
        fn __push_all(&mut self, #samples: impl #library::__support::Items<#in_bounds>) {
            #library::__support::iterated::<#sample_type>().__push_all(self, #samples);
        }
    };
    let mut tokens = model.implement(&generics, quote!(#library::Aggregate<#sample_type>), body);
    let blockwise = quote!(#library::__support::Blockwise<#sample_type>);
    tokens.extend(model.implement(
        &generics,
        blockwise,
        blockwise::push_rows(model, &sample_type, None),
    ));
    tokens
}

fn takes_rows(model: &Struct<'_>, sample_type: &Type) -> TokenStream {
    let (library, block, groups) = (model.library(), local("block"), local("groups"));
    let (mut generics, sample_type) = bounds::of_rows(model, sample_type);
    generics.params.push(parse_quote!(__Block: #library::__support::Rows<'__rows, #sample_type>));
    generics
        .make_where_clause()
        .predicates
        .push(parse_quote!(Self: #library::Aggregate<#sample_type>));
    let copy_fields: TokenStream = feed::copy_fields(model);
    let body = quote! {
        #copy_fields

        fn take_rows(&mut self, #block: __Block) { #library::__support::Rows::give(#block, self); }

        fn take_grouped_rows(#groups: #library::__support::GroupSink<'_, '_, Self>, #block: __Block) {
            #library::__support::Rows::give(#block, #groups);
        }
    };
    model.implement(&generics, quote!(#library::__support::TakesRows<'__rows, __Block>), body)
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
