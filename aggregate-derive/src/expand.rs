//! The impls.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Type, parse_quote};

use crate::expression::local;
use crate::model::{Derive, Struct};
use crate::{blockwise, bounds, feed, output, params};

pub(crate) fn impls(model: &Struct<'_>, derive: Derive) -> TokenStream {
    let mut tokens = TokenStream::new();
    // The `Semigroup` derive carries the options, since every use of the others includes it.
    if derive != Derive::Monoid {
        tokens.extend(semigroup(model));
        match (&model.options.sample, &model.options.params) {
            (Some(sample), None) => {
                tokens.extend([aggregate(model, sample), takes_rows(model, sample)])
            }
            (Some(sample), Some(params)) => tokens.extend(params::impls(model, sample, params)),
            (None, _) => {}
        }
        tokens.extend(model.options.ops.map(|()| ops(model)));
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
    model.implement(&bounds::of_fields(model, &name), name, body)
}

fn monoid(model: &Struct<'_>) -> TokenStream {
    let library = model.library();
    let name = quote!(#library::Monoid);
    let empty = model.construct(|field| feed::empty(model, field));
    let body = quote! {
        #[inline]
        fn empty() -> Self { #empty }
    };
    model.implement(&bounds::of_fields(model, &name), name, body)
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
    let body = quote! {
        fn take_rows(&mut self, #block: __Block) { #library::__support::Rows::give(#block, self); }

        fn take_grouped_rows(#groups: #library::__support::GroupSink<'_, '_, Self>, #block: __Block) {
            #library::__support::Rows::give(#block, #groups);
        }
    };
    model.implement(&generics, quote!(#library::__support::TakesRows<'__rows, __Block>), body)
}

fn ops(model: &Struct<'_>) -> TokenStream {
    let (library, later) = (model.library(), local("later"));
    let generics = bounds::of_fields(model, &quote!(#library::Semigroup));
    let add = quote! {
        type Output = Self;

        #[inline]
        fn add(self, #later: Self) -> Self { #library::Semigroup::combine(self, #later) }
    };
    let add_assign = quote! {
        #[inline]
        fn add_assign(&mut self, #later: Self) { #library::Semigroup::combine_assign(self, #later); }
    };
    let mut tokens = model.implement(&generics, quote!(::core::ops::Add), add);
    tokens.extend(model.implement(&generics, quote!(::core::ops::AddAssign), add_assign));
    tokens
}
