//! `#[derive(Addend)]`, for a struct that wraps one quantity.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error};

use crate::expression::local;
use crate::model::Field;
use crate::{attributes, bounds};

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let mut errors: Vec<Error> = Vec::new();
    let model = attributes::parse(input, &mut errors);
    let (library, other) = (model.library(), local("other"));
    let (zero, add) = if let [Field { member, ty, .. }] = model.fields.as_slice() {
        let addend = quote!(<#ty as #library::Addend>);
        (
            quote!(Self { #member: #addend::zero() }),
            quote!(#addend::try_add_assign(&mut self.#member, &#other.#member)),
        )
    } else {
        let message = "`Addend` is derived for a struct of one field; for one of several, derive `Semigroup` and `Monoid` with `#[aggregate(sum)]`, and give a field of this type `#[aggregate(merge)]`";
        errors.push(Error::new(input.ident.span(), message));
        (quote!(::core::unreachable!()), quote!(::core::unreachable!()))
    };
    let body = quote! {
        #[inline]
        fn zero() -> Self { #zero }

        #[inline]
        fn try_add_assign(&mut self, #other: &Self) -> ::core::primitive::bool { #add }
    };
    let name = quote!(#library::Addend);
    let mut tokens = model.implement(&bounds::on_each_field(&model, &name), name, body);
    tokens.extend(errors.iter().map(Error::to_compile_error));
    tokens
}
