//! Finds the fields that are sure to have the same condition or the same values, so that they can share a branch or a
//! buffer.
//!
//! Syntax trees are compared, and only over the kinds of expression whose meaning the tree settles.
//! A macro call, a closure, a `let` or a `$crate` can look like another and mean something else, so
//! it equals nothing, not even itself.

use syn::{Expr, Lit, Path, Type};

use crate::expression::bare;
use crate::model::{Source, ungrouped};

/// Whether two fields with no `by` always get the same values.
pub(crate) fn same_values(a: &Source, b: &Source) -> bool {
    let (Some(of_a), Some(of_b)) = (&a.of, &b.of) else { return false };
    // A field with `each` shares nothing: its buffer may be flushed and reused in the middle of a block, before another
    // field has read it.
    a.each.is_none()
        && b.each.is_none()
        && same_condition(a, b)
        && Comparison::Value.same(of_a, of_b)
}

/// Whether two fields have the same `when`, or neither has one.
pub(crate) fn same_condition(a: &Source, b: &Source) -> bool {
    match (&a.when, &b.when) {
        (Some(a), Some(b)) => Comparison::Condition.same(a, b),
        (a, b) => a.is_none() && b.is_none(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Comparison {
    Condition,
    /// In an `of`, a number with no suffix can take its type from the field, as in `1 << sample.bit`. Two such
    /// expressions may then give different values, so they never count as the same.
    Value,
}

impl Comparison {
    fn same(self, a: &Expr, b: &Expr) -> bool {
        use std::mem::discriminant;
        match (bare(a), bare(b)) {
            (Expr::Path(a), Expr::Path(b)) => {
                a.qself.is_none() && b.qself.is_none() && same_path(&a.path, &b.path)
            }
            (Expr::Lit(a), Expr::Lit(b)) => self.same_literal(&a.lit, &b.lit),
            (Expr::Field(a), Expr::Field(b)) => a.member == b.member && self.same(&a.base, &b.base),
            (Expr::Try(a), Expr::Try(b)) => self.same(&a.expr, &b.expr),
            (Expr::Cast(a), Expr::Cast(b)) => {
                same_type(&a.ty, &b.ty) && self.same(&a.expr, &b.expr)
            }
            (Expr::Index(a), Expr::Index(b)) => {
                self.same(&a.expr, &b.expr) && self.same(&a.index, &b.index)
            }
            (Expr::Unary(a), Expr::Unary(b)) => {
                discriminant(&a.op) == discriminant(&b.op) && self.same(&a.expr, &b.expr)
            }
            (Expr::Binary(a), Expr::Binary(b)) => {
                discriminant(&a.op) == discriminant(&b.op)
                    && self.same(&a.left, &b.left)
                    && self.same(&a.right, &b.right)
            }
            (Expr::Tuple(a), Expr::Tuple(b)) => self.all_same(a.elems.iter(), b.elems.iter()),
            (Expr::Call(a), Expr::Call(b)) => {
                self.same(&a.func, &b.func) && self.all_same(a.args.iter(), b.args.iter())
            }
            (Expr::MethodCall(a), Expr::MethodCall(b)) => {
                a.method == b.method
                    && a.turbofish.is_none()
                    && b.turbofish.is_none()
                    && self.same(&a.receiver, &b.receiver)
                    && self.all_same(a.args.iter(), b.args.iter())
            }
            _ => false,
        }
    }

    fn all_same<'a, I: ExactSizeIterator<Item = &'a Expr>>(self, a: I, b: I) -> bool {
        a.len() == b.len() && a.zip(b).all(|(a, b)| self.same(a, b))
    }

    fn same_literal(self, a: &Lit, b: &Lit) -> bool {
        let is_typed = self == Self::Condition || !a.suffix().is_empty();
        a.suffix() == b.suffix()
            && match (a, b) {
                (Lit::Int(a), Lit::Int(b)) => is_typed && a.base10_digits() == b.base10_digits(),
                (Lit::Float(a), Lit::Float(b)) => {
                    is_typed && a.base10_digits() == b.base10_digits()
                }
                (Lit::Str(a), Lit::Str(b)) => a.value() == b.value(),
                (Lit::Char(a), Lit::Char(b)) => a.value() == b.value(),
                (Lit::Bool(a), Lit::Bool(b)) => a.value == b.value,
                _ => false,
            }
    }
}

fn same_type(a: &Type, b: &Type) -> bool {
    matches!((ungrouped(a), ungrouped(b)), (Type::Path(a), Type::Path(b))
        if a.qself.is_none() && b.qself.is_none() && same_path(&a.path, &b.path))
}

fn same_path(a: &Path, b: &Path) -> bool {
    a.leading_colon.is_some() == b.leading_colon.is_some()
        && a.segments.len() == b.segments.len()
        && a.segments.iter().zip(&b.segments).all(|(a, b)| {
            a.ident == b.ident
                && a.ident != "$crate"
                && a.arguments.is_none()
                && b.arguments.is_none()
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(when: Option<&str>, a: &str, b: &str) -> bool {
        let parse = |code| syn::parse_str(code).unwrap();
        let source =
            |of| Source { when: when.map(parse), of: Some(parse(of)), ..Source::default() };
        same_values(&source(a), &source(b))
    }

    #[test]
    fn equal_syntax_is_shared_where_it_settles_the_value() {
        for of in ["sample.a", "sample.a? as f64", "f(sample.a, 1_u8).abs()", "-sample.a[0_usize]"]
        {
            assert!(share(Some("sample.b > 0"), of, of), "{of}");
        }
        for of in ["1 << sample.a", "m!(sample)", "sample.a.parse::<u8>()", "f(|| sample.a)"] {
            assert!(!share(None, of, of), "{of}");
        }
        assert!(!share(Some("let Some(a) = sample.a"), "a", "a"));
    }

    #[test]
    fn any_difference_is_seen() {
        let all =
            ["s.a", "s.b", "t.a", "s.a?", "-s.a", "!s.a", "s.a + 1_u8", "s.a + 1_i8", "s.a - 1_u8"];
        for (a, b) in all.iter().flat_map(|a| all.map(|b| (*a, b))) {
            assert_eq!(share(None, a, b), a == b, "{a} and {b}");
        }
    }
}
