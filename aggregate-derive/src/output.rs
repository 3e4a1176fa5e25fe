//! `output = Name`: the struct of finished values, and `Finish`.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Member, Type, parse_quote};

use crate::model::{Field, Shape, Struct, generated_at, ungrouped};

pub(crate) fn expand(model: &Struct<'_>, name: &Ident) -> TokenStream {
    let (library, vis) = (model.library(), model.vis);
    let generics = generics(model);
    let (_, type_generics, where_clause) = generics.split_for_impl();

    let declarations = model.fields.iter().map(|field| declare(model, field));
    let body = match model.shape {
        Shape::Named => quote!(#where_clause { #(#declarations),* }),
        Shape::Tuple => quote!((#(#declarations),*) #where_clause;),
        Shape::Unit => quote!(#where_clause;),
    };
    let derives = model.options.output_derives.iter().flatten();
    let allowed = model.allowed_lints();
    let doc = format!("The finished values of `{}`.", model.name);

    let members = model.fields.iter().map(|field| &field.member);
    let finish = quote! {
        type Output = #name #type_generics;

        fn finish(self) -> Self::Output {
            #name { #(#members: #library::Finish::finish(self.#members)),* }
        }
    };
    let finish = model.implement(&generics, quote!(#library::Finish), finish);
    quote! {
        #[doc = #doc]
        #[derive(#(#derives),*)]
        #allowed
        #vis struct #name #generics #body
        #finish
    }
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
    for parameter in model.fields.iter().filter_map(|field| type_parameter(model, field.ty)) {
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

fn declare(model: &Struct<'_>, field: &Field<'_>) -> TokenStream {
    let (vis, span) = (field.vis, generated_at(field.ty.span()));
    let mut ty = field.ty.clone();
    NameSelf(model).visit_type_mut(&mut ty);
    let library = model.library_at(span);
    // Derives see `A::Output` as something to bound, and `<A as Finish>::Output` they do not.
    let output = match type_parameter(model, &ty) {
        Some(parameter) => quote!(#parameter::Output),
        None => quote_spanned!(span=> <#ty as #library::Finish>::Output),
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
    match &field.member {
        Member::Named(name) => quote!(#docs #vis #name: #output),
        Member::Unnamed(_) => quote!(#docs #vis #output),
    }
}
