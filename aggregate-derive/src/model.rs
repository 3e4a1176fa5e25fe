//! A struct and its `#[aggregate(..)]` attributes, as the derives understand them.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{
    Attribute, Expr, ExprPath, Generics, Ident, Member, Meta, Path, Type, Visibility,
    WherePredicate,
};

/// Which derive is running.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Derive {
    Semigroup,
    Monoid,
    /// `Semigroup` and `Monoid` together.
    Aggregate,
}

#[derive(Clone, Copy)]
pub(crate) enum Style {
    Named,
    Tuple,
    Unit,
}

pub(crate) struct Struct<'a> {
    /// Whether this run of a derive writes `Monoid` beside `Semigroup`.
    pub(crate) derives_both: bool,
    pub(crate) name: &'a Ident,
    pub(crate) vis: &'a Visibility,
    pub(crate) attrs: &'a [Attribute],
    pub(crate) generics: &'a Generics,
    pub(crate) style: Style,
    pub(crate) options: Options,
    pub(crate) fields: Vec<Field<'a>>,
}

/// The attributes on the struct.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) sample: Option<Type>,
    pub(crate) params: Option<Type>,
    /// The name of the output struct. With `table`, a hidden name is made up if the user has given none.
    pub(crate) output: Option<Ident>,
    pub(crate) table: Option<Ident>,
    pub(crate) output_attrs: Vec<Meta>,
    pub(crate) output_derives: Option<Vec<Path>>,
    pub(crate) computed: Vec<Computed>,
    pub(crate) operation: Option<Operation>,
    pub(crate) ops: Option<Operators>,
    pub(crate) library: Option<Path>,
    pub(crate) bound: Option<Vec<WherePredicate>>,
}

/// What `ops(..)` asks for, beyond `+` and `+=`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Operators {
    pub(crate) by_ref: bool,
    pub(crate) iter_sum: bool,
}

/// How the values of a field merge.
#[derive(Clone)]
pub(crate) enum Operation {
    /// By the field's own `Semigroup`. This is also the default, where neither the field nor the struct names an
    /// operation.
    Merge,
    Sum,
    SaturatingSum,
    Max,
    Min,
    Or,
    And,
    First,
    Last,
    With(ExprPath),
    WithRef(ExprPath),
}

/// A further field of the output struct.
pub(crate) struct Computed {
    pub(crate) attrs: Vec<Attribute>,
    pub(crate) name: Ident,
    pub(crate) ty: Type,
    pub(crate) value: Expr,
}

#[derive(Clone)]
pub(crate) struct Field<'a> {
    /// The position of the field in the struct.
    pub(crate) index: usize,
    pub(crate) member: Member,
    pub(crate) vis: &'a Visibility,
    pub(crate) ty: &'a Type,
    pub(crate) attrs: &'a [Attribute],
    pub(crate) output_attrs: Vec<Meta>,
    pub(crate) source: Source,
    /// The operation that the field itself names.
    pub(crate) operation: Option<Operation>,
    pub(crate) empty: Option<Expr>,
}

/// The attributes on a field: where its values come from.
#[derive(Clone, Default)]
pub(crate) struct Source {
    pub(crate) each: Option<Expr>,
    pub(crate) when: Option<Expr>,
    pub(crate) by: Vec<Expr>,
    pub(crate) of: Option<Expr>,
    /// Whether the struct has parameters. If not, `params` is a name like any other.
    pub(crate) has_params: bool,
}

impl Struct<'_> {
    /// The field's own operation, or else the struct's.
    pub(crate) fn operation<'s>(&'s self, field: &'s Field<'_>) -> &'s Operation {
        field.operation.as_ref().or(self.options.operation.as_ref()).unwrap_or(&Operation::Merge)
    }

    /// Whether the field's type is an aggregator, and not a plain value.
    pub(crate) fn is_typed(&self, field: &Field<'_>) -> bool {
        matches!(self.operation(field), Operation::Merge)
    }

    /// An impl of the trait `name` for this struct.
    pub(crate) fn implement(
        &self,
        generics: &Generics,
        name: TokenStream,
        body: TokenStream,
    ) -> TokenStream {
        let (impl_generics, _, where_clause) = generics.split_for_impl();
        let (ty, (_, type_generics, _)) = (self.name, self.generics.split_for_impl());
        let allowed = self.allowed_lints();
        quote! {
            #[automatically_derived]
            #allowed
            impl #impl_generics #name for #ty #type_generics #where_clause { #body }
        }
    }

    /// Writes `Self { .. }` with a `value` for each field. That syntax also builds tuple and unit structs, as in `Self
    /// { 0: a }`.
    pub(crate) fn construct(&self, value: impl Fn(&Field<'_>) -> TokenStream) -> TokenStream {
        let members = self.fields.iter().map(|field| &field.member);
        let values = self.fields.iter().map(value);
        quote!(Self { #(#members: #values),* })
    }

    /// Repeats, for the generated code, the `allow`s that the user has put on the struct or on a field. The derive adds
    /// no `allow` of its own, since that would be an error in a crate which `forbid`s the lint.
    pub(crate) fn allowed_lints(&self) -> TokenStream {
        let attrs = self.attrs.iter().chain(self.fields.iter().flat_map(|field| field.attrs));
        let allow = |attr: &Attribute| match &attr.meta {
            meta if meta.path().is_ident("deprecated") => Some(quote!(#[allow(deprecated)])),
            // An `expect` would be unfulfilled wherever the lint does not come up again.
            Meta::List(list) if list.path.is_ident("allow") || list.path.is_ident("expect") => {
                let lints = &list.tokens;
                Some(quote!(#[allow(#lints)]))
            }
            _ => None,
        };
        attrs.filter_map(allow).collect()
    }

    /// The path of the library.
    pub(crate) fn library(&self) -> TokenStream {
        self.options.library.as_ref().map_or_else(|| quote!(::aggregate), Path::to_token_stream)
    }

    /// The path of the library, placed so that an error in a call through it points at `span`.
    pub(crate) fn library_at(&self, span: Span) -> TokenStream {
        let place = |mut token: proc_macro2::TokenTree| {
            token.set_span(token.span().located_at(span));
            token
        };
        self.library().into_iter().map(place).collect()
    }

    /// The path of the library's `__support` module, placed so that an error points at `span`.
    ///
    /// The last segment has the macro's own span, or the lint `unused_qualifications` would blame the user for the
    /// path.
    pub(crate) fn support_at(&self, span: Span) -> TokenStream {
        let (library, support) =
            (self.library_at(span), Ident::new("__support", generated_at(span)));
        quote_spanned!(span=> #library::#support)
    }
}

impl Field<'_> {
    /// A copy of this field that takes its values from `source`.
    pub(crate) fn fed_by(&self, source: Source) -> Self {
        Self { source, ..self.clone() }
    }
}

impl Source {
    pub(crate) fn without_expressions(&self) -> Self {
        Self { has_params: self.has_params, ..Self::default() }
    }

    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.each.iter().chain(&self.when).chain(&self.by).chain(&self.of)
    }
}

/// A span for generated code: errors point at `at`, while lints and local names see a macro.
pub(crate) fn generated_at(at: Span) -> Span {
    Span::mixed_site().located_at(at)
}

/// Looks through the invisible groups that `macro_rules!` puts round a type.
pub(crate) fn ungrouped(mut ty: &Type) -> &Type {
    while let Type::Group(group) = ty {
        ty = &group.elem;
    }
    ty
}
