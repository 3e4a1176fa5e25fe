//! `ops`: std's operators, as spellings of `combine`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, parse_quote};

use crate::bounds::{self, Need};
use crate::expression::local;
use crate::feed;
use crate::model::{Operators, Struct};

pub(crate) fn impls(model: &Struct<'_>, wanted: Operators) -> TokenStream {
    let (library, later) = (model.library(), local("later"));
    let combine = quote!(#library::Semigroup::combine_assign(self, #later););
    let by_value = bounds::of_fields(model, Need::Combine);
    let mut tokens = with_operand(model, wanted, by_value, &quote!(Self), &combine);
    if wanted.by_ref {
        let combines = model.fields.iter().map(|field| {
            let (member, checked) = (&field.member, feed::checked(model, field, Need::CombineRef));
            quote!(#checked.combine_ref(&mut self.#member, &#later.#member);)
        });
        let mut by_ref = bounds::of_fields(model, Need::CombineRef);
        by_ref.params.insert(0, parse_quote!('__later));
        tokens.extend(with_operand(
            model,
            wanted,
            by_ref,
            &quote!(&'__later Self),
            &combines.collect(),
        ));
    }
    tokens
}

/// Implements `+=` with the given `body`, and from that `+` and `std::iter::Sum`. `operand` is the type of the
/// right-hand side.
fn with_operand(
    model: &Struct<'_>,
    wanted: Operators,
    mut generics: Generics,
    operand: &TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let (library, [later, parts]) = (model.library(), ["later", "parts"].map(local));
    let (add, add_assign) =
        (quote!(::core::ops::Add<#operand>), quote!(::core::ops::AddAssign<#operand>));
    let body = quote!(#[inline] fn add_assign(&mut self, #later: #operand) { #body });
    let mut tokens = model.implement(&generics, add_assign.clone(), body);
    let body = quote! {
        type Output = Self;

        #[inline]
        fn add(mut self, #later: #operand) -> Self {
            <Self as #add_assign>::add_assign(&mut self, #later);
            self
        }
    };
    tokens.extend(model.implement(&generics, add, body));
    if wanted.iter_sum {
        if !model.generics.params.is_empty() {
            generics.make_where_clause().predicates.push(parse_quote!(Self: #library::Monoid));
        }
        let total = local("total");
        let body = quote! {
            fn sum<__Parts: ::core::iter::Iterator<Item = #operand>>(#parts: __Parts) -> Self {
                let mut #total = <Self as #library::Monoid>::empty();
                for #later in #parts {
                    <Self as #add_assign>::add_assign(&mut #total, #later);
                }
                #total
            }
        };
        tokens.extend(model.implement(&generics, quote!(::core::iter::Sum<#operand>), body));
    }
    tokens
}
