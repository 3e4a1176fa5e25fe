//! `sample = S`: the impls by which a struct takes samples.
//!
//! A struct with no `params` is given the parameters `NoParams`, so that both kinds of struct implement the same
//! `Derived` and `TakesRows`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, Type, parse_quote};

use crate::expression::local;
use crate::model::Struct;
use crate::{blockwise, bounds, feed};

pub(crate) fn impls(model: &Struct<'_>, written_sample: &Type) -> TokenStream {
    let (mut generics, sample_type) = bounds::of_aggregate(model, written_sample);
    let params_type = bounds::of_params(model, &mut generics);
    let mut tokens = derived(model, &generics, &sample_type, &params_type);
    if model.options.params.is_some() {
        tokens
            .extend([aggregate_of_pairs(model, generics, &sample_type, &params_type), with(model)]);
    } else {
        tokens.extend(aggregate(model, &generics, &sample_type));
    }
    tokens.extend(takes_rows(model, written_sample));
    tokens
}

/// The impl of `Derived`, which holds the code that adds samples. The impls of `Aggregate` and `TakesRows` call it.
fn derived(
    model: &Struct<'_>,
    generics: &Generics,
    sample_type: &Type,
    params_type: &Type,
) -> TokenStream {
    let (library, [sample, params]) = (model.library(), ["sample", "params"].map(local));
    let pushes = model.fields.iter().map(|field| feed::push(model, field));
    let push_rows = blockwise::push_rows(model, sample_type, params_type);
    // Only when it is inlined can the caller's loop keep a small struct in registers.
    let inline =
        if model.fields.len() <= 6 { quote!(#[inline(always)]) } else { quote!(#[inline]) };
    let body = quote! {
        #inline
        fn push_with(&mut self, #sample: &#sample_type, #params: &#params_type) { #(#pushes)* }

        #push_rows
    };
    model.implement(
        generics,
        quote!(#library::__support::Derived<#sample_type, #params_type>),
        body,
    )
}

/// `Aggregate` of the sample itself, for a struct with no `params`.
fn aggregate(model: &Struct<'_>, generics: &Generics, sample_type: &Type) -> TokenStream {
    let (library, [sample, samples]) = (model.library(), ["sample", "samples"].map(local));
    let support = quote!(#library::__support);
    let in_bounds = bounds::quietly(model, sample_type);
    let derived = quote!(<Self as #support::Derived<#in_bounds, #support::NoParams>>);
    let start = model.construct(|field| feed::start(model, field));
    let body = quote! {
        #[inline]
        fn from_sample(#sample: &#sample_type) -> Self { #start }

        #[inline(always)]
        fn push(&mut self, #sample: &#sample_type) {
            #derived::push_with(self, #sample, &#support::NoParams);
        }

        // The `for` lets the bound be false, as it is for `sample = str`.
        #[inline]
        fn push_slice(&mut self, #samples: &[#sample_type])
        where
            for<'__trivial> #in_bounds: ::core::marker::Sized,
        {
            #derived::push_slice_with(self, #samples, &#support::NoParams);
        }

        #[inline]
        fn __push_all(&mut self, #samples: impl #support::Items<#in_bounds>) {
            #support::iterated::<#sample_type>().__push_all(self, #samples);
        }
    };
    model.implement(generics, quote!(#library::Aggregate<#sample_type>), body)
}

/// `Aggregate` of a `WithParams`, which pairs the sample with the parameters.
fn aggregate_of_pairs(
    model: &Struct<'_>,
    mut generics: Generics,
    sample_type: &Type,
    params_type: &Type,
) -> TokenStream {
    let library = model.library();
    let [sample, params, pair] = ["sample", "params", "pair"].map(local);
    generics.params.insert(0, parse_quote!('__pair));
    let pair_type = quote!(#library::WithParams<'__pair, #sample_type, #params_type>);
    let derived = quote!(<Self as #library::__support::Derived<#sample_type, #params_type>>);
    let start = model.construct(|field| feed::start(model, field));
    let body = quote! {
        #[inline]
        fn from_sample(#pair: &#pair_type) -> Self {
            // So that `with` is not reported as unused in a struct that is only ever nested.
            let _ = Self::with::<#sample_type, #params_type, &#params_type>;
            let (#sample, #params) = (#pair.sample(), #pair.params());
            #start
        }

        #[inline]
        fn push(&mut self, #pair: &#pair_type) { #derived::push_with(self, #pair.sample(), #pair.params()); }
    };
    model.implement(&generics, quote!(#library::Aggregate<#pair_type>), body)
}

/// The impl of `TakesRows`, which tells a source what type to read its rows as. Each lifetime of the sample that is not
/// the struct's own becomes that of the source's block, so that rows can borrow from the block.
fn takes_rows(model: &Struct<'_>, written_sample: &Type) -> TokenStream {
    let (library, [block, groups, params]) =
        (model.library(), ["block", "groups", "params"].map(local));
    let support = quote!(#library::__support);
    let (mut generics, sample_type) = bounds::of_rows(model, written_sample);
    let params_type = bounds::of_params(model, &mut generics);
    generics.params.push(parse_quote!(__Block: #support::Rows<'__rows, #sample_type>));
    let predicates = &mut generics.make_where_clause().predicates;
    // `of_rows` infers no bounds for generic fields. This one bound stands for all that the impl of `Derived` needs.
    predicates.push(parse_quote!(Self: #support::Derived<#sample_type, #params_type>));
    let copy_fields: TokenStream = feed::copy_fields(model);
    let body = quote! {
        #copy_fields

        fn take_rows(&mut self, #block: __Block, #params: &#params_type) {
            #support::Rows::give(#block, (self, #params));
        }

        fn take_grouped_rows(#groups: #support::GroupSink<'_, '_, Self>, #block: __Block, #params: &#params_type) {
            #support::Rows::give(#block, (#groups, #params));
        }
    };
    model.implement(&generics, quote!(#support::TakesRows<'__rows, __Block, #params_type>), body)
}

/// The function `with`. It is generic over the sample and the parameters, because those types may be private where the
/// struct is public, and its signature could then not name them.
fn with(model: &Struct<'_>) -> TokenStream {
    let (library, name, vis, allowed) =
        (model.library(), model.name, model.vis, model.allowed_lints());
    let (impl_generics, type_generics, where_clause) = model.generics.split_for_impl();
    let (fold, params) = (quote!(#library::fold::adaptors::With), local("params"));
    quote! {
        #allowed
        impl #impl_generics #name #type_generics #where_clause {
            /// The fold that builds this with the given parameters, which may be owned or borrowed.
            #vis fn with<__Sample, __Params, __Given>(#params: __Given) -> #fold<__Given, Self, __Sample, __Params>
            where
                Self: #library::__support::Derived<__Sample, __Params>,
                __Sample: ?::core::marker::Sized,
                __Params: ?::core::marker::Sized,
                __Given: ::core::borrow::Borrow<__Params>,
            {
                #fold::__new(#params)
            }
        }
    }
}
