//! Keeps a macro's `$expr` in one piece.
//!
//! `macro_rules!` wraps an `$expr` in an invisible group, which the compiler ignores in a derive's output: `2 * $x`
//! with `1 + 1` would be 3. So such groups become parentheses.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Macro, parse_quote_spanned};

use crate::model::generated_at;

pub(crate) fn make_visible(expr: &mut Expr) {
    Parenthesize.visit_expr_mut(expr);
}

struct Parenthesize;

impl VisitMut for Parenthesize {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Group(group) = &*expr {
            let (span, inner) = (generated_at(group.span()), &group.expr);
            *expr = parse_quote_spanned!(span=> (#inner));
        }
    }

    // A literal in a pattern is an expression too, and there parentheses are not allowed.
    fn visit_pat_mut(&mut self, _: &mut syn::Pat) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        call.tokens = in_arguments(std::mem::take(&mut call.tokens));
    }
}

/// Adds parentheses inside the arguments of a macro call. Those are not parsed, and a group there may hold a type or a
/// literal that the macro must see unchanged. So only a group whose outermost part is an operator gets parentheses,
/// since precedence can split no other.
fn in_arguments(tokens: TokenStream) -> TokenStream {
    let mut tokens = tokens.into_iter().peekable();
    let mut kept = TokenStream::new();
    while let Some(mut token) = tokens.next() {
        if let TokenTree::Group(group) = &token {
            let is_receiver = matches!(tokens.peek(), Some(TokenTree::Punct(next))
                if next.as_char() == '.' && next.spacing() == proc_macro2::Spacing::Alone);
            let inner = in_arguments(group.stream());
            let (delimiter, span) = match group.delimiter() {
                Delimiter::None if can_fall_apart(&inner, is_receiver) => {
                    (Delimiter::Parenthesis, generated_at(group.span()))
                }
                other => (other, group.span()),
            };
            let mut group = Group::new(delimiter, inner);
            group.set_span(span);
            token = group.into();
        }
        kept.extend([token]);
    }
    kept
}

fn can_fall_apart(tokens: &TokenStream, is_receiver: bool) -> bool {
    match syn::parse2(tokens.clone()) {
        Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_) | Expr::Closure(_)) => true,
        // A negative literal stays bare, unless a method is called on it: `-1.abs()` is not `(-1).abs()`.
        Ok(Expr::Unary(unary)) => is_receiver || !matches!(*unary.expr, Expr::Lit(_)),
        Ok(Expr::Reference(_)) => is_receiver,
        _ => false,
    }
}
