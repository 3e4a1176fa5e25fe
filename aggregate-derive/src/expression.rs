//! Prepares a field's expressions to be placed in generated code.

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lit, Token, UnOp, parse_quote_spanned};

use crate::groups;
use crate::model::{Source, generated_at};

/// The names by which a field's expressions know the sample, the item and the parameters.
///
/// Inside `macro_rules!`, a `sample` that the macro's caller wrote is not the `sample` that the
/// derive would write. So each name is bound as the user first wrote it, and every other
/// occurrence is made to resolve to that one.
pub(crate) struct Names {
    pub(crate) sample: Option<Ident>,
    pub(crate) item: Option<Ident>,
    params: Option<Ident>,
}

impl Names {
    pub(crate) fn of(source: &Source) -> Self {
        let first = |name: &str| {
            let tokens = source.expressions().flat_map(|expr| flatten(expr.to_token_stream()));
            tokens.into_iter().find_map(|token| match token {
                TokenTree::Ident(ident) if ident == name => Some(ident),
                TokenTree::Literal(text) if captures(&text, name) => {
                    Some(Ident::new(name, text.span()))
                }
                _ => None,
            })
        };
        Self {
            sample: first("sample"),
            item: source.each.as_ref().and_then(|_| first("item")),
            params: first("params").filter(|_| source.has_params),
        }
    }

    /// The statements that give the sample and the parameters their names, if those are used.
    pub(crate) fn bind(&self) -> TokenStream {
        let names = [(&self.sample, local("sample")), (&self.params, local("params"))];
        let bind = |(name, value): (&Option<Ident>, Ident)| {
            name.as_ref().map(|name| quote!(let #name = #value; let _ = #name;))
        };
        names.into_iter().filter_map(bind).collect()
    }

    /// The expression, with `?` made to borrow and with its names resolved.
    pub(crate) fn prepare(&self, expr: &Expr) -> TokenStream {
        let mut expr = expr.clone();
        BorrowThroughTry(self).visit_expr_mut(&mut expr);
        groups::make_visible(&mut expr);
        self.resolve(expr.into_token_stream())
    }

    /// A reference to the expression's value. A tuple that is written out borrows each member, so that it moves nothing
    /// out of the sample. With `nested`, the tuples inside it do so too.
    pub(crate) fn borrow(&self, expr: &Expr, support: &TokenStream, nested: bool) -> TokenStream {
        let span = generated_at(expr.span());
        match bare(expr) {
            Expr::Tuple(tuple) if !tuple.elems.is_empty() => {
                let members = tuple.elems.iter().map(|member| {
                    if nested {
                        self.borrow(member, support, nested)
                    } else {
                        self.reference(member)
                    }
                });
                quote_spanned!(span=> &#support::Borrowed((#(#members,)*)))
            }
            Expr::Reference(reference) if is_place(&reference.expr) => {
                self.reference(&reference.expr)
            }
            _ => self.reference(expr),
        }
    }

    fn all(&self) -> impl Iterator<Item = &Ident> {
        [&self.sample, &self.item, &self.params].into_iter().flatten()
    }

    fn reference(&self, expr: &Expr) -> TokenStream {
        let (span, value) = (generated_at(expr.span()), self.prepare(expr));
        quote_spanned!(span=> &(#value))
    }

    fn resolve(&self, tokens: TokenStream) -> TokenStream {
        let resolve_one = |token: TokenTree| match token {
            TokenTree::Ident(mut ident) => {
                if let Some(bound) = self.all().find(|name| **name == ident) {
                    ident.set_span(ident.span().resolved_at(bound.span()));
                }
                TokenTree::Ident(ident)
            }
            TokenTree::Group(group) => {
                let mut resolved = Group::new(group.delimiter(), self.resolve(group.stream()));
                resolved.set_span(group.span());
                TokenTree::Group(resolved)
            }
            other => other,
        };
        tokens.into_iter().map(resolve_one).collect()
    }
}

/// Whether a literal, as a format string, would read the variable `name`.
fn captures(literal: &Literal, name: &str) -> bool {
    matches!(Lit::new(literal.clone()), Lit::Str(text) if text.value().contains(&format!("{{{name}")))
}

/// Rewrites `sample.name?` to `(*Option::as_ref(&sample.name)?)`, which moves nothing.
struct BorrowThroughTry<'a>(&'a Names);

impl VisitMut for BorrowThroughTry<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        // Only a part of `sample`, `item` or `params` is borrowed. The `Option` that a call returns can be moved.
        let borrows = match &*expr {
            Expr::Try(tried) => {
                place_root(&tried.expr).is_some_and(|root| self.0.all().any(|name| name == root))
            }
            _ => false,
        };
        visit_mut::visit_expr_mut(self, expr);
        if let (true, Expr::Try(tried)) = (borrows, &*expr) {
            let (span, option) = (generated_at(tried.span()), &tried.expr);
            *expr = parse_quote_spanned!(span=> (*::core::option::Option::as_ref(&#option)?));
        }
    }

    // A `?` inside a closure or a nested function returns from that, and does not skip the field.
    fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// The expression without the parentheses and invisible groups round it.
pub(crate) fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        _ => expr,
    }
}

/// The variable that a chain of fields, indices, `*` and `?` starts from.
fn place_root(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) => path.path.get_ident(),
        Expr::Field(field) => place_root(&field.base),
        Expr::Index(index) => place_root(&index.expr),
        Expr::Try(tried) => place_root(&tried.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => place_root(&unary.expr),
        _ => None,
    }
}

/// Whether the expression names a part of a variable, and so cannot be moved out of.
pub(crate) fn is_place(expr: &Expr) -> bool {
    place_root(expr).is_some()
}

/// Whether the field's value is a part of the sample, and so lives as long as the sample does.
pub(crate) fn borrows_from_sample(source: &Source) -> bool {
    let Some(of) = &source.of else { return source.each.is_none() };
    let place = match bare(of) {
        Expr::Reference(reference) => &reference.expr,
        other => other,
    };
    !matches!(bare(place), Expr::Path(_)) && place_root(place).is_some_and(|root| root == "sample")
}

/// Whether an expression calls nothing but operators, so that it is cheaper to evaluate it again than to store its
/// value.
pub(crate) fn only_reads(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Try(syn::ExprTry { expr: inner, .. })
        | Expr::Unary(syn::ExprUnary { expr: inner, .. })
        | Expr::Cast(syn::ExprCast { expr: inner, .. })
        | Expr::Reference(syn::ExprReference { expr: inner, .. }) => only_reads(inner),
        Expr::Binary(binary) => only_reads(&binary.left) && only_reads(&binary.right),
        Expr::Index(index) => only_reads(&index.expr) && only_reads(&index.index),
        Expr::Range(range) => range.start.iter().chain(&range.end).all(|end| only_reads(end)),
        Expr::Tuple(tuple) => tuple.elems.iter().all(only_reads),
        Expr::Let(binding) => {
            let is_mut =
                |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "mut");
            only_reads(&binding.expr) && !any_token(binding.pat.to_token_stream(), &is_mut)
        }
        _ => false,
    }
}

/// Whether the syntax proves that a call's value can be kept for as long as the sample.
///
/// The value of `sample.name.trim()` can be kept. That of `sample.name.to_lowercase().trim()` cannot, since it borrows
/// from a temporary. Only the types tell that case from the harmless `sample.time.date().year()`, so every method call
/// on a computed value is refused.
pub(crate) fn borrows_no_temporary(expr: &Expr) -> bool {
    let outlives =
        |place: &Expr| place_root(place).is_some_and(|root| root == "sample" || root == "params");
    let is_argument = |argument: &Expr| match bare(argument) {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Reference(reference) => {
            outlives(&reference.expr) && !matches!(bare(&reference.expr), Expr::Path(_))
        }
        other => outlives(other) || borrows_no_temporary(other),
    };
    match bare(expr) {
        Expr::Try(tried) => borrows_no_temporary(&tried.expr),
        Expr::MethodCall(call) => outlives(&call.receiver) && call.args.iter().all(is_argument),
        Expr::Call(call) => {
            matches!(bare(&call.func), Expr::Path(_)) && call.args.iter().all(is_argument)
        }
        _ => false,
    }
}

/// `code`, in parentheses that make an error about it underline `original`.
pub(crate) fn placed_at(original: &Expr, code: TokenStream) -> Expr {
    parse_quote_spanned!(generated_at(original.span())=> (#code))
}

/// Whether the field's aggregator is given the sample itself.
pub(crate) fn takes_whole_sample(source: &Source) -> bool {
    let is_name =
        |expr: &Expr| matches!(bare(expr), Expr::Path(name) if name.path.is_ident("sample"));
    let is_sample = |of: &Expr| match bare(of) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_name(&unary.expr),
        other => is_name(other),
    };
    source.each.is_none() && source.by.is_empty() && source.of.as_ref().is_none_or(is_sample)
}

pub(crate) fn uses_try(source: &Source) -> bool {
    // This searches the tokens and not the syntax tree, because the arguments of a macro are not parsed.
    let is_try =
        |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '?');
    source.expressions().any(|expr| any_token(expr.to_token_stream(), &is_try))
}

/// Whether the expression has a `?` that would return from the function round it.
pub(crate) fn returns_early(expr: &Expr) -> bool {
    struct Finder(bool);

    impl VisitMut for Finder {
        fn visit_expr_try_mut(&mut self, _: &mut syn::ExprTry) {
            self.0 = true;
        }

        // `syn` leaves the arguments of a macro as tokens. Those of most macros parse as a list of expressions.
        fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
            let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
            self.0 |= arguments.is_ok_and(|arguments| arguments.iter().any(returns_early));
        }

        fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
        fn visit_expr_async_mut(&mut self, _: &mut syn::ExprAsync) {}
        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }

    let mut finder = Finder(false);
    finder.visit_expr_mut(&mut expr.clone());
    finder.0
}

/// Whether a sample can give the field no value, in which case the field needs an empty value to start from.
pub(crate) fn may_skip(source: &Source) -> bool {
    source.when.is_some() || source.each.is_some() || uses_try(source)
}

pub(crate) fn any_token(tokens: TokenStream, is_wanted: &dyn Fn(&TokenTree) -> bool) -> bool {
    flatten(tokens).iter().any(is_wanted)
}

fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let leaves = |token: TokenTree| match token {
        TokenTree::Group(group) => flatten(group.stream()),
        leaf => vec![leaf],
    };
    tokens.into_iter().flat_map(leaves).collect()
}

/// A local variable of the generated code, which the user's expressions cannot see.
pub(crate) fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}
