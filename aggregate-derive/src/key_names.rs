//! The names that a table gives to a field's keys, from the expressions that make them.

use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericArgument, Member, PathArguments, Token, Type};

use crate::expression::bare;
use crate::model::{Field, Source, ungrouped};

/// Methods that give the same value in another form, so that a key is named after their receiver. An entry matches a
/// whole name, or the part before a `_`, as `as` does in `as_str`.
const CONVERSIONS: [&str; 20] = [
    "as", "to", "into", "clone", "cloned", "copied", "borrow", "deref", "trim", "unwrap", "expect",
    "ok", "get", "map", "filter", "and_then", "or", "iter", "split", "collect",
];

/// The names of the field's keys, in a form such as `0=year,1=month;=city`. A `;` separates the maps, outermost first.
/// Before each `=` is the position in a tuple key, which is empty for a key that is no tuple.
pub(crate) fn of(field: &Field<'_>) -> String {
    let source = &field.source;
    // The keys of a `Frequencies` are the values of `of`, so they are named after that expression. They are not if it
    // gives the field's own name, which the column of counts already has.
    let counted = source.of.as_ref().or(source.each.as_ref()).filter(|of| {
        let is_fields =
            |name: String| matches!(&field.member, Member::Named(own) if own.unraw() == name);
        is_frequencies(field.ty, source.by.len()) && !name(of, source).is_some_and(is_fields)
    });
    let levels = source.by.iter().chain(counted).map(|key| members(key, "", source).join(","));
    levels.collect::<Vec<String>>().join(";")
}

fn members(key: &Expr, member: &str, source: &Source) -> Vec<String> {
    match bare(key) {
        Expr::Tuple(tuple) => {
            let dot = if member.is_empty() { "" } else { "." };
            let inner = |(place, key): (usize, &Expr)| {
                members(key, &format!("{member}{dot}{place}"), source)
            };
            tuple.elems.iter().enumerate().flat_map(inner).collect()
        }
        // The fields of a struct key have names of their own.
        Expr::Struct(_) => vec![format!("{member}=")],
        _ => vec![format!("{member}={}", name(key, source).unwrap_or_default())],
    }
}

/// The last field or method in the expression, or the variable that a pattern has bound.
fn name(expr: &Expr, source: &Source) -> Option<String> {
    let mut namer = Namer { source, last: None };
    namer.visit_expr_mut(&mut expr.clone());
    namer.last
}

struct Namer<'a> {
    source: &'a Source,
    last: Option<String>,
}

impl VisitMut for Namer<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            // In `sample.age / params.width` the key is an age, and in `params.get(&sample.id)` it comes from an id.
            Expr::Field(_) if is_of_params(expr) => {}
            Expr::MethodCall(call) if is_of_params(&call.receiver) => {
                visit_mut::visit_expr_method_call_mut(self, call);
            }
            Expr::Field(syn::ExprField { member: Member::Named(field), .. }) => {
                self.last = Some(field.unraw().to_string());
            }
            Expr::MethodCall(call) => {
                let method = call.method.unraw().to_string();
                let converts = |start: &&str| {
                    method
                        .strip_prefix(start)
                        .is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
                };
                if CONVERSIONS.iter().any(converts) {
                    self.visit_expr_mut(&mut call.receiver);
                } else {
                    self.last = Some(method);
                }
            }
            Expr::Path(path) => match path.path.get_ident().map(|name| name.unraw().to_string()) {
                Some(item) if item == "item" && self.source.each.is_some() => {
                    let each =
                        self.source.each.as_ref().and_then(|each| name(each, &Source::default()));
                    self.last = each.or(self.last.take());
                }
                Some(variable)
                    if variable.starts_with(char::is_lowercase)
                        && !["sample", "params"].contains(&&*variable) =>
                {
                    self.last = Some(variable);
                }
                _ => {}
            },
            Expr::Call(call) => {
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument))
            }
            Expr::Index(index) if !is_of_params(&index.expr) => {
                self.visit_expr_mut(&mut index.expr)
            }
            // The arms only translate the matched value, so the key is named after that value.
            Expr::Match(matched) => self.visit_expr_mut(&mut matched.expr),
            Expr::Closure(_) => {}
            Expr::Macro(call) => {
                let arguments =
                    call.mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
                arguments
                    .into_iter()
                    .flatten()
                    .for_each(|mut argument| self.visit_expr_mut(&mut argument));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

/// Whether the expression is `params`, or a field of it.
fn is_of_params(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(path) => path.path.is_ident("params"),
        Expr::Field(field) => is_of_params(&field.base),
        _ => false,
    }
}

/// Whether the type is written as a `Frequencies` inside `maps` levels of maps.
fn is_frequencies(ty: &Type, maps: usize) -> bool {
    let Type::Path(path) = ungrouped(ty) else { return false };
    let Some(last) = path.path.segments.last() else { return false };
    let PathArguments::AngleBracketed(generics) = &last.arguments else { return false };
    let holds = |place: usize, maps: usize| matches!(generics.args.iter().nth(place), Some(GenericArgument::Type(ty)) if is_frequencies(ty, maps));
    match (last.ident.to_string().as_str(), maps) {
        ("Nullable" | "Option", _) => holds(0, maps),
        (name, 0) => name == "Frequencies" || name == "FrequenciesUpTo",
        _ => holds(1, maps - 1),
    }
}
