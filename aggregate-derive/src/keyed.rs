//! The code that gives a block of samples to a field with `by`.
//!
//! A map reads a row's key several times: to find its place, and to check it. So whatever takes work is done
//! first, once for each row. `when` makes a selection of the rows, and a key that is computed goes into a list.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, Index, Type, parse_quote};

use crate::condition::{self, Condition};
use crate::expression::{self, Names, local};
use crate::feed;
use crate::model::{Field, Source, Struct};

/// The statement that gives the block to a field with `by` and no `each`. It uses the field's `hints` variable, which
/// `blockwise` declares.
pub(crate) fn push_block(model: &Struct<'_>, field: &Field<'_>, sample_type: &Type) -> TokenStream {
    let (library, source) = (model.library(), &field.source);
    let [block, selection, sample, passes] = ["block", "selection", "sample", "passes"].map(local);
    let (tests, bindings) = Condition::split_at_first_let(source);
    // The key and the value need what a `let` binds, so the terms from the first `let` on must run beside them. If
    // those terms call nothing, they can run in the selection too. If not, they must run only once, and the selection
    // tests only the terms before them.
    let can_repeat = bindings.as_ref().is_none_or(expression::only_reads);
    let selecting = if can_repeat { source.when.clone() } else { tests };
    let select = selecting.map(|when| {
        let test = Source { when: Some(when), ..source.without_expressions() };
        let pass = under_condition(model, &field.fed_by(test), quote!(#passes = true));
        quote! {
            let mut #selection = <#library::__support::PassingRows<'_, #sample_type> as ::core::default::Default>::default();
            let #block = #selection.select(#block, #[inline(always)] |#sample| {
                let mut #passes = false;
                #pass
                #passes
            });
        }
    });

    let field = &field.fed_by(Source { when: bindings, ..source.clone() });
    let (key, is_bound) = (&source.by[0], field.source.when.is_some());
    let keyed = KeyedField { model, field, sample_type };
    let push = if can_repeat && expression::only_reads(key) {
        // The key calls nothing, so the map may read it from the row as often as it needs to.
        keyed.look_up(field, quote!(#sample_type), TokenStream::new())
    } else if is_bound {
        // The key or the `let` calls something, and must run only once. A list cannot hold what the `let` binds.
        keyed.each_row(feed::push(model, field))
    } else if members(key)
        .all(|own| expression::only_reads(own) || expression::borrows_no_temporary(own))
    {
        // No member borrows from a temporary, so the computed members can be kept for the whole block.
        keyed.with_computed_members(key)
    } else {
        // This key may borrow from a temporary, which is gone at the end of its statement, so only a copy can be
        // listed. To copy a number or a date costs nothing, but to copy a text would cost more than the lookup by
        // blocks saves.
        let (aggregator, each_row) =
            (feed::aggregator(model, field), keyed.each_row(feed::push(model, field)));
        let copied = keyed.with_copied_key(key);
        quote!(if #library::__support::copies_keys(#aggregator) { #copied } else { #each_row })
    };
    quote!({ #select #push })
}

struct KeyedField<'a> {
    model: &'a Struct<'a>,
    field: &'a Field<'a>,
    sample_type: &'a Type,
}

impl KeyedField<'_> {
    fn each_row(&self, code: TokenStream) -> TokenStream {
        let (library, sample_type) = (self.model.library(), self.sample_type);
        let [row, block, sample] = ["row", "block", "sample"].map(local);
        quote! {
            for #row in #block {
                let #sample = #library::__support::visit::<#sample_type, _>(#row);
                #code
            }
        }
    }

    /// Stores the computed members of each row's key in a list, and then looks the block up. The members that call
    /// nothing are read from the sample.
    fn with_computed_members(&self, key: &Expr) -> TokenStream {
        let (computed, names) = (local("computed"), Names::of(&self.field.source));
        let mut values: Vec<TokenStream> = Vec::new();
        let mut listed = |member: &Expr| -> Expr {
            if expression::only_reads(member) {
                return member.clone();
            }
            let place = Index::from(values.len());
            values.push(names.prepare(member));
            expression::placed_at(member, quote!(#computed.#place))
        };
        let read: Expr = match expression::bare(key) {
            Expr::Tuple(tuple) => {
                let mut tuple = tuple.clone();
                tuple.elems.iter_mut().for_each(|member| *member = listed(member));
                Expr::Tuple(tuple)
            }
            whole => listed(whole),
        };
        self.with_list(quote!((#(#values,)*)), read)
    }

    /// Stores a copy of each row's whole key in a list, as the map's own key type, and then looks the block up.
    fn with_copied_key(&self, by: &Expr) -> TokenStream {
        let (library, [computed, key]) = (self.model.library(), ["computed", "key0"].map(local));
        let value = Names::of(&self.field.source).borrow(by, &quote!(#library::__support), true);
        let (aggregator, group) = (feed::aggregator(self.model, self.field), feed::group(by, &key));
        let copy = quote!(match #value { #key => #aggregator #group .copy_key(#aggregator, #key) });
        self.with_list(copy, parse_quote!(*#computed))
    }

    /// Stores each sample in a list with its `value`, and gives that list to the map as the block. `read` replaces the
    /// first `by`, and makes the key from the stored value.
    fn with_list(&self, value: TokenStream, read: Expr) -> TokenStream {
        let [block, list, sample, computed] = ["block", "list", "sample", "computed"].map(local);
        let bind = Names::of(&self.field.source).bind();
        let add = feed::skippable(self.model, self.field, quote!(#list.add(#sample, #value)));
        let fill = self.each_row(quote!(#bind #add;));
        let mut source = self.field.source.clone();
        source.by[0] = read;
        let (library, sample_type) = (self.model.library(), self.sample_type);
        let kind = quote!(#library::__support::ListedKey<'_, #sample_type, _>);
        let unpack = quote!(let (#sample, #computed) = #sample.get(););
        let look_up = self.look_up(&self.field.fed_by(source), kind, unpack);
        quote! {
            #library::__support::KeyList::<#sample_type, _>::lend(|mut #list| {
                #fill
                let #block = #list.rows();
                #look_up
            });
        }
    }

    /// Gives the block to the map. Its items have the type `kind`, and the statement `unpack` takes the sample out of
    /// one.
    fn look_up(&self, field: &Field<'_>, kind: TokenStream, unpack: TokenStream) -> TokenStream {
        let (model, member, by) = (self.model, &field.member, &field.source.by[0]);
        let (library, aggregator) = (model.library(), feed::aggregator(model, field));
        let [block, sample, sink, key, target] =
            ["block", "sample", "sink", "key0", "field"].map(local);
        let hints = local(&format!("hints{}", field.index));
        let value = Names::of(&field.source).borrow(by, &quote!(#library::__support), true);
        let group = feed::group(by, &key);
        let give_key = quote!(match #value { #key => #aggregator #group .give_key(#sink, #key) });
        let give_key = under_condition(model, field, give_key);
        let push = feed::for_each_value(model, field, |mut sample| {
            // Only the outermost map is looked up by the block. The keys of inner maps stay in the sample.
            let key = sample.keys.remove(0);
            quote!(#target.give_sample(#sink, #key, #sample))
        });
        quote! {
            #aggregator.map_field().push_block::<#kind, _>(
                &mut self.#member,
                &mut #hints,
                #block,
                #[inline(always)] |#sample, #sink| { #unpack #give_key },
                #[inline(always)] |#sample, #sink| { #unpack #push; },
            );
        }
    }
}

/// The statements that run `code` if the field's `when` holds. The variables that `when` binds are marked as used,
/// since `code` may not read them.
fn under_condition(model: &Struct<'_>, field: &Field<'_>, code: TokenStream) -> TokenStream {
    let (names, when) = (Names::of(&field.source), Vec::from_iter(&field.source.when));
    let (bind, bound) = (names.bind(), when.iter().flat_map(|when| condition::bound_names(when)));
    let code = feed::under(&when, &names, quote!(#(let _ = &#bound;)* #code));
    let code = feed::skippable(model, field, code);
    quote!(#bind #code;)
}

fn members(key: &Expr) -> impl Iterator<Item = &Expr> {
    match expression::bare(key) {
        Expr::Tuple(tuple) => tuple.elems.iter().collect(),
        whole => vec![whole],
    }
    .into_iter()
}
