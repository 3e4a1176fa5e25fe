//! Splits a `when` round the loop of `each`.
//!
//! A `when` is tested for each item, unless it binds what `each` runs over:
//!
//! ```text
//! when = let Event::Order { lines } = sample && item.cents > 0, each = lines
//!
//! if let Event::Order { lines } = sample { for item in lines { if item.cents > 0 { .. } } }
//! ```

use proc_macro2::{Ident, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, PatIdent};

use crate::expression::any_token;
use crate::model::Source;

/// The terms that `&&` joins in a `when`, split into those tested before the loop of `each` and those tested for each
/// value.
#[derive(Default)]
pub(crate) struct Condition<'a> {
    pub(crate) before_each: Vec<&'a Expr>,
    pub(crate) for_each_value: Vec<&'a Expr>,
}

impl<'a> Condition<'a> {
    pub(crate) fn of(source: &'a Source) -> Self {
        let mut terms: Vec<&Expr> = source.when.iter().flat_map(terms).collect();
        let needed = source.each.as_ref().map(free_variables).unwrap_or_default();
        let binds = |term: &&Expr| {
            let Expr::Let(binding) = term else { return false };
            let mut uses = Uses::default();
            uses.visit_pat_mut(&mut binding.pat.clone());
            uses.bound.iter().any(|name| needed.contains(name))
        };
        // The terms must keep their order, since one may guard the next. So only a prefix can move out of the loop, and
        // it must end before the first term that reads `item`.
        let early = terms.iter().take_while(|term| !mentions(term, "item")).count();
        match terms[..early].iter().rposition(binds) {
            Some(last) => Self { for_each_value: terms.split_off(last + 1), before_each: terms },
            None => Self { for_each_value: source.when.iter().collect(), ..Self::default() },
        }
    }

    /// Splits a `when` into the terms before its first `let`, and the terms from that `let` on.
    pub(crate) fn split_at_first_let(source: &Source) -> (Option<Expr>, Option<Expr>) {
        let terms: Vec<&Expr> = source.when.iter().flat_map(terms).collect();
        let first = terms.iter().position(|term| matches!(term, Expr::Let(_)));
        let (tests, bindings) = terms.split_at(first.unwrap_or(terms.len()));
        let both = |left: Expr, right: Expr| -> Expr {
            let (left, right, op) = (left.into(), right.into(), BinOp::And(Default::default()));
            Expr::Binary(syn::ExprBinary { attrs: Vec::new(), left, op, right })
        };
        let joined = |terms: &[&Expr]| terms.iter().copied().cloned().reduce(both);
        (joined(tests), joined(bindings))
    }
}

/// The variables that a `when` binds.
pub(crate) fn bound_names(when: &Expr) -> Vec<Ident> {
    let mut uses = Uses::default();
    for term in terms(when) {
        if let Expr::Let(binding) = term {
            uses.visit_pat_mut(&mut binding.pat.clone());
        }
    }
    uses.bound.into_iter().filter(|name| !is_constant(name)).collect()
}

/// `syn` parses `None` or `LIMIT` in a pattern as a binding. Only the capital letter tells such a name from a variable.
fn is_constant(name: &Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}

fn terms(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
            [terms(&both.left), terms(&both.right)].concat()
        }
        _ => vec![expr],
    }
}

fn mentions(expr: &Expr, name: &str) -> bool {
    any_token(
        expr.to_token_stream(),
        &|token| matches!(token, TokenTree::Ident(own) if own == name),
    )
}

/// The names in `each` that only a `when` can have bound.
///
/// A name that may be a function's is left out, since a pattern moved before the loop would hide that function. That
/// rules out a name that is called, and a bare argument in an expression that reads `sample`, such as `length` in
/// `sample.words.iter().map(length)`.
fn free_variables(each: &Expr) -> Vec<Ident> {
    let mut uses = Uses { skips_arguments: mentions(each, "sample"), ..Uses::default() };
    uses.visit_expr_mut(&mut each.clone());
    let is_free = |name: &Ident| {
        !is_constant(name) && name != "sample" && name != "params" && !uses.bound.contains(name)
    };
    uses.read.iter().filter(|name| is_free(name)).cloned().collect()
}

#[derive(Default)]
struct Uses {
    bound: Vec<Ident>,
    read: Vec<Ident>,
    skips_arguments: bool,
}

impl Uses {
    fn visit_arguments<'e>(&mut self, arguments: impl Iterator<Item = &'e mut Expr>) {
        for argument in arguments {
            if !(self.skips_arguments && matches!(argument, Expr::Path(_))) {
                self.visit_expr_mut(argument);
            }
        }
    }
}

impl VisitMut for Uses {
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.bound.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(name) => self.read.extend(name.path.get_ident().cloned()),
            Expr::Call(call) => self.visit_arguments(call.args.iter_mut()),
            Expr::MethodCall(call) => {
                self.visit_expr_mut(&mut call.receiver);
                self.visit_arguments(call.args.iter_mut());
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms_before(when: &str, each: &str) -> usize {
        let parse = |code| Some(syn::parse_str(code).unwrap());
        let source = Source { when: parse(when), each: parse(each), ..Source::default() };
        Condition::of(&source).before_each.len()
    }

    #[test]
    fn terms_come_before_each_up_to_the_last_that_binds_what_it_reads() {
        assert_eq!(terms_before("let Order(lines) = sample && *item > 0", "lines"), 1);
        assert_eq!(terms_before("ok && let A(a) = sample && let B(b) = a && b.ok", "b.iter()"), 3);
    }

    #[test]
    fn a_name_that_may_be_a_function_or_an_item_moves_nothing() {
        for each in ["lines(sample)", "sample.all.map(lines)", "all().map(|lines| lines)"] {
            assert_eq!(terms_before("let Order(lines) = sample", each), 0, "{each}");
        }
        assert_eq!(terms_before("let Some(lines) = item", "lines"), 0);
    }
}
