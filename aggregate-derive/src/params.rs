//! `params = P`: the impls of a struct whose expressions read parameters.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Type, parse_quote};

use crate::expression::local;
use crate::model::Struct;
use crate::{blockwise, bounds, feed};

pub(crate) fn impls(model: &Struct<'_>, sample: &Type, params: &Type) -> TokenStream {
    [aggregate(model, sample, params), takes_rows(model, sample, params), with(model)]
        .into_iter()
        .collect()
}

fn aggregate(model: &Struct<'_>, sample_type: &Type, params_type: &Type) -> TokenStream {
    let library = model.library();
    let [sample, params, pair] = ["sample", "params", "pair"].map(local);
    let (mut generics, sample_type) = bounds::of_aggregate(model, sample_type);
    let params_type = bounds::of_params(model, params_type, &mut generics);

    let pushes = model.fields.iter().map(|field| feed::push(model, field));
    let push_rows = blockwise::push_rows(model, &sample_type, Some(&params_type));
    let parameterized = quote!(#library::__support::Parameterized<#sample_type, #params_type>);
    let body = quote! {
        #[inline]
        fn push_with(&mut self, #sample: &#sample_type, #params: &#params_type) { #(#pushes)* }

        #push_rows
    };
    let mut tokens = model.implement(&generics, parameterized.clone(), body);

    generics.params.insert(0, parse_quote!('__pair));
    let pair_type = quote!(#library::WithParams<'__pair, #sample_type, #params_type>);
    let start = model.construct(|field| feed::start(model, field));
    let body = quote! {
        #[inline]
        fn from_sample(#pair: &#pair_type) -> Self {
            // So that it is not reported as unused in a struct that is only ever nested.
            let _ = Self::with::<#sample_type, #params_type, &#params_type>;
            let (#sample, #params) = (#pair.sample(), #pair.params());
            #start
        }

        #[inline]
        fn push(&mut self, #pair: &#pair_type) {
            <Self as #parameterized>::push_with(self, #pair.sample(), #pair.params());
        }
    };
    tokens.extend(model.implement(&generics, quote!(#library::Aggregate<#pair_type>), body));
    tokens
}

fn takes_rows(model: &Struct<'_>, sample_type: &Type, params_type: &Type) -> TokenStream {
    let (library, [block, groups, params]) =
        (model.library(), ["block", "groups", "params"].map(local));
    let support = quote!(#library::__support);
    let (mut generics, sample_type) = bounds::of_rows(model, sample_type);
    let params_type = bounds::of_params(model, params_type, &mut generics);
    generics.params.push(parse_quote!(__Block: #support::Rows<'__rows, #sample_type>));
    let predicates = &mut generics.make_where_clause().predicates;
    predicates.push(parse_quote!(Self: #support::Parameterized<#sample_type, #params_type>));
    let copy_fields: TokenStream = feed::copy_fields(model);
    let body = quote! {
        #copy_fields

        fn take_rows_with(&mut self, #block: __Block, #params: &#params_type) {
            #support::take_rows_with::<Self, #sample_type, #params_type>(self, #block, #params);
        }

        fn take_grouped_rows_with(#groups: #support::GroupSink<'_, '_, Self>, #block: __Block, #params: &#params_type) {
            #support::take_grouped_rows_with::<Self, #sample_type, #params_type>(#groups, #block, #params);
        }
    };
    model.implement(
        &generics,
        quote!(#support::TakesRowsWith<'__rows, __Block, #params_type>),
        body,
    )
}

/// It names neither the sample nor the parameters, which may be private where the struct is not.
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
                Self: #library::__support::Parameterized<__Sample, __Params>,
                __Sample: ?::core::marker::Sized,
                __Params: ?::core::marker::Sized,
                __Given: ::core::borrow::Borrow<__Params>,
            {
                #fold::__new(#params)
            }
        }
    }
}
