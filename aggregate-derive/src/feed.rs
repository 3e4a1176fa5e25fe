//! The code that gives one sample to one field.
//!
//! For `#[aggregate(when = sample.paid, by = sample.city, of = sample.price)]`, `push` holds:
//!
//! ```text
//! if sample.paid {
//!     match (&sample.city, &sample.price) {        // a `match` keeps temporaries alive
//!         (key, value) => {
//!             let whole = aggregator::<Mapped<String, Sum>, Own>().check(&());
//!             let field = whole.by(key).group(key);
//!             let value = field.of(value).adapt(value);
//!             whole.push(&mut self.totals, &field.keyed(key, &*value));
//!         }
//!     }
//! }
//! ```

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Type};

use crate::bounds::Need;
use crate::condition::Condition;
use crate::expression::{self, Names, local};
use crate::model::{Field, Struct, generated_at};
use crate::operation::{self, Spelling};
use crate::sharing;

/// The expression for the sample that a field is given: its value, wrapped in a `Keyed` for each `by`, the first
/// outermost.
pub(crate) struct Sample {
    pub(crate) keys: Vec<Ident>,
}

impl ToTokens for Sample {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (value, target) = (local("value"), local("field"));
        tokens.extend(
            self.keys
                .iter()
                .rfold(quote!(&*#value), |inner, key| quote!(&#target.keyed(#key, #inner))),
        );
    }
}

/// The expression for the field in `from_sample`.
pub(crate) fn start(model: &Struct<'_>, field: &Field<'_>) -> TokenStream {
    let (whole, ty) = (local("whole"), field.ty);
    let warning = ignored_value(field);
    if !expression::may_skip(&field.source) {
        return for_each_value(model, field, |sample| quote!(#warning #whole.start(#sample)));
    }
    // The first sample may give this field no value, or several, so the field must start from its empty value.
    let (state, empty) = (local("state"), empty(model, field));
    let feed =
        for_each_value(model, field, |sample| quote!(#warning #whole.push(&mut #state, #sample)));
    quote!({
        let mut #state: #ty = #empty;
        #feed;
        #state
    })
}

/// The statement that warns if the field is a `Count`, and its `of` was meant as a condition.
fn ignored_value(field: &Field<'_>) -> Option<TokenStream> {
    // An `of` that ends in `?` is not ignored: the field counts the values that are present, as SQL's `count(column)`
    // does.
    let of = field.source.of.as_ref().filter(|of| !matches!(expression::bare(of), Expr::Try(_)))?;
    let (target, value) = (target(field), local("value"));
    // The method gets the span of the user's `of`, since the compiler reports no deprecation in a derive's own span.
    let warn = Ident::new("counts_every_sample", of.span());
    Some(quote!(#target.given(&*#value).#warn();))
}

/// The variable that stands for what takes the field's values: the field, or a value of its map.
fn target(field: &Field<'_>) -> Ident {
    local(if field.source.by.is_empty() { "whole" } else { "field" })
}

/// The statement for the field in `push`.
pub(crate) fn push(model: &Struct<'_>, field: &Field<'_>) -> TokenStream {
    let (whole, member) = (local("whole"), &field.member);
    let shares_condition = model.fields.iter().any(|other| {
        other.index != field.index && sharing::same_condition(&other.source, &field.source)
    });
    // `push_if` lets a count add 0 or 1 with no branch: see `derive_support/conditional.rs` in the library. That saves
    // nothing if another field branches on the same condition, and it writes to the count for every sample.
    if field.source.when.is_some() && !shares_condition {
        let (state, target) = (local("state"), aggregator(model, field));
        let feed = for_each_value(model, field, |sample| quote!(#whole.push(#state, #sample)));
        return quote!(#target.conditional().push_if(&mut self.#member, #[inline(always)] |#state| { #feed; }););
    }
    let feed =
        for_each_value(model, field, |sample| quote!(#whole.push(&mut self.#member, #sample)));
    quote!(#feed;)
}

/// The statement that gathers the value of a field with no `by` into its `writer`. `leader` is the writer of an earlier
/// field that is given the same values, if there is one.
pub(crate) fn gather(
    model: &Struct<'_>,
    field: &Field<'_>,
    writer: &Ident,
    leader: Option<&Ident>,
) -> TokenStream {
    let (member, [whole, value]) = (&field.member, ["whole", "value"].map(local));
    let kept = expression::borrows_from_sample(&field.source);
    let leader = leader.map_or_else(|| quote!(()), |leader| quote!(#leader.kind()));
    // A buffer has one slot for each row of a block, so only a field with `each` can fill it before the block ends.
    let make_room =
        field.source.each.as_ref().map(|_| quote!(#writer.make_room(#whole, &mut self.#member);));
    let feed = for_each_value(model, field, |_| {
        quote! {
            #make_room
            #whole.stage::<#kept, _, _>(&#value, #leader)
                .add(&mut #writer, &mut self.#member, #value)
        }
    });
    quote!(#feed;)
}

/// The field's empty value.
pub(crate) fn empty(model: &Struct<'_>, field: &Field<'_>) -> TokenStream {
    let Some(empty) = &field.empty else {
        let checked = checked(model, field, Need::Empty);
        return quote!(#checked.empty());
    };
    // With the type beside it, a wrong value gives the same error wherever it is written.
    let (value, ty) = (local("empty"), field.ty);
    quote!({ let #value: #ty = #empty; #value })
}

/// An expression of the library's type `Field`, which stands for the field's type and its operation.
pub(crate) fn aggregator(model: &Struct<'_>, field: &Field<'_>) -> TokenStream {
    // If `Monoid` is derived too, a field with no empty value is an error anyway, and can be the cause of other errors,
    // as it is for `Bins`. Checking for the empty value at every use reports only that cause. A generic struct cannot
    // do so, since each of its impls has only the bounds that it needs itself.
    let needs_empty =
        model.derives_both && field.empty.is_none() && model.generics.params.is_empty();
    checked(model, field, if needs_empty { Need::Empty } else { Need::Combine })
}

/// Like `aggregator`, and checks that the field meets `need`. If it does not, every use gives the same error, which the
/// compiler shows once.
pub(crate) fn checked(model: &Struct<'_>, field: &Field<'_>, need: Need) -> TokenStream {
    check(model, field, field.ty, need)
}

/// Like `checked`, with the field's type written as `ty`, for a place where `Self` is not the struct.
pub(crate) fn check(model: &Struct<'_>, field: &Field<'_>, ty: &Type, need: Need) -> TokenStream {
    // In the user's own span, an error reads the same from `Semigroup` and `Monoid`, and shows once.
    let span = field.ty.span();
    let (support, unit) = (model.support_at(span), quote_spanned!(last_span(field.ty)=> ()));
    let arguments = match operation::of(model, field) {
        Spelling { ty: operation, value: None } => quote_spanned!(span=> <#ty, #operation>()),
        Spelling { value: Some(operation), .. } => {
            quote_spanned!(span=> <#ty, #support::Own>().under(#operation))
        }
    };
    let further = match need {
        Need::Combine => TokenStream::new(),
        Need::Empty => quote_spanned!(span=> .with_empty().check(&#unit)),
        Need::CombineRef => quote_spanned!(span=> .by_ref().check(&#unit)),
    };
    quote_spanned!(span=> #support::aggregator::#arguments.check(&#unit) #further)
}

/// Runs `action` on each sample that the field gets: none, one, or one for each item.
pub(crate) fn for_each_value(
    model: &Struct<'_>,
    field: &Field<'_>,
    action: impl FnOnce(Sample) -> TokenStream,
) -> TokenStream {
    let (library, source) = (model.library(), &field.source);
    let (names, condition) = (Names::of(source), Condition::of(source));
    let mut code =
        under(&condition.for_each_value, &names, with_value(model, field, &names, action));
    // Inside the loop, a `?` skips one item and not the rest of them.
    code = skippable(model, field, code);
    if let Some(each) = &source.each {
        let (item, items) =
            (names.item.clone().unwrap_or_else(|| local("item")), names.prepare(each));
        // A `for` loop over `sample.tags` would move the field out of the sample. The library's `each` copies, borrows
        // or clones it, as its type allows.
        let items = if expression::is_place(each) {
            quote_spanned!(generated_at(each.span())=> #library::__support::each(&#items).items())
        } else {
            items
        };
        // `into_iter` is called explicitly, so that `each` over an `Option` draws no lint.
        let items = quote_spanned!(generated_at(each.span())=> ::core::iter::IntoIterator::into_iter(#items));
        code = quote!(for #item in #items { let _ = &#item; #code; });
        // A `?` in `each` itself, or in a term that is tested before the loop, skips the whole sample.
        code = skippable(model, field, under(&condition.before_each, &names, code));
    }
    let bind = names.bind();
    quote!({ #bind #code })
}

/// Runs `code` only if all the `terms` of a `when` hold.
pub(crate) fn under(terms: &[&Expr], names: &Names, code: TokenStream) -> TokenStream {
    let prepared = terms.iter().map(|term| names.prepare(term));
    if terms.is_empty() { code } else { quote!(if #(#prepared)&&* { #code; }) }
}

/// Gives a `?` in `code` something to return from.
pub(crate) fn skippable(model: &Struct<'_>, field: &Field<'_>, code: TokenStream) -> TokenStream {
    let library = model.library();
    if !expression::uses_try(&field.source) {
        return code;
    }
    quote!(#library::__support::skippable(#[inline(always)] || { #code; ::core::option::Option::Some(()) }))
}

/// The calls that check one `by`, whose value is in `key`.
pub(crate) fn group(by: &Expr, key: &Ident) -> TokenStream {
    let blamed = standing_for(key, by);
    quote_spanned!(generated_at(by.span())=> .by(#key).group(#blamed))
}

/// Evaluates `by` and `of`, and runs `action` on the sample that they make.
fn with_value(
    model: &Struct<'_>,
    field: &Field<'_>,
    names: &Names,
    action: impl FnOnce(Sample) -> TokenStream,
) -> TokenStream {
    let (library, source, ty) = (model.library(), &field.source, field.ty);
    let support = quote!(#library::__support);
    let [value, whole] = ["value", "whole"].map(local);
    let target = target(field);

    let keys: Vec<Ident> =
        (0..source.by.len()).map(|depth| local(&format!("key{depth}"))).collect();
    let key_values = source.by.iter().map(|by| names.borrow(by, &support, true));
    let groups = source.by.iter().zip(&keys).map(|(by, key)| group(by, key));

    let (of, blamed) = match (&source.of, &source.each) {
        (Some(of), _) => (names.borrow(of, &support, false), standing_for(&value, of)),
        (None, Some(each)) => {
            let item = names.item.clone().unwrap_or_else(|| local("item"));
            (quote!(&#item), standing_for(&value, each))
        }
        (None, None) => (local("sample").into_token_stream(), standing_for(&value, ty)),
    };

    let adapt = quote_spanned!(generated_at(blamed.span())=> .adapt(#blamed));
    let (aggregator, params) = (aggregator(model, field), local("params"));
    let adapted = if source.has_params {
        quote!(#support::Complete::complete(#target.of_with(#value, #params) #adapt, #params))
    } else {
        quote!(#target.of(#value) #adapt)
    };
    // Unlike a `let`, a `match` keeps the temporaries of `by` and `of` alive while the action borrows from them.
    let action = action(Sample { keys: keys.clone() });
    if keys.is_empty() {
        return quote!(match #of { #value => { let #whole = #aggregator; let #value = #adapted; #action } });
    }
    quote! {
        match (#(#key_values,)* #of) {
            (#(#keys,)* #value) => {
                let #whole = #aggregator;
                let #target = #whole #(#groups)*;
                let #value = #adapted;
                #action
            }
        }
    }
}

/// `&*local`, placed so that an error about it underlines all of `code`.
fn standing_for(local: &Ident, code: &impl ToTokens) -> TokenStream {
    let local = Ident::new(&local.to_string(), generated_at(last_span(code)));
    quote_spanned!(generated_at(code.span())=> &*#local)
}

fn last_span(code: &impl ToTokens) -> Span {
    code.to_token_stream().into_iter().last().map_or_else(Span::call_site, |token| token.span())
}

/// The function that copies a struct whose fields are all `Clone`, whether or not the struct is.
pub(crate) fn copy_fields(model: &Struct<'_>) -> TokenStream {
    let (library, own) = (model.library(), local("own"));
    let copy = model.construct(|field| {
        let member = &field.member;
        quote!(#library::__support::copier(&#own.#member).adapt(&#own.#member)?)
    });
    quote! {
        fn copy_fields(#own: &Self) -> ::core::option::Option<Self> {
            ::core::option::Option::Some(#copy)
        }
    }
}
