//! Writes `push_rows`, the fast path, which takes a block of samples at a time.
//!
//! A field with `by` and no `each` is given the whole block. All the other fields share one loop over the block. In
//! that loop, a field with `by` and `each` takes its samples at once, and a field with no `by` gathers its values into
//! a buffer, which is flushed to the field when the block ends.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Type;

use crate::expression::local;
use crate::model::{Field, Struct};
use crate::{bounds, feed, keyed, sharing};

/// The statements of all the fields, grouped by their place in `push_rows`.
#[derive(Default)]
struct Steps {
    before_all: TokenStream,
    before_block: TokenStream,
    each_row: TokenStream,
    /// Whether a map's pass over the block prefetches the next block, so that the shared loop need not.
    loads_next_block: bool,
    writers: Vec<Ident>,
    /// For each of the `writers`, the call that flushes it at the end of a block.
    flushes: Vec<TokenStream>,
}

pub(crate) fn push_rows(model: &Struct<'_>, sample_type: &Type, params_type: &Type) -> TokenStream {
    let library = model.library();
    let [rows, row, block, sample] = ["rows", "row", "block", "sample"].map(local);
    let mut steps = Steps::default();
    for field in &model.fields {
        let index: usize = field.index;
        if field.source.by.is_empty() {
            steps.gather(model, field, sample_type);
        } else if field.source.each.is_none() {
            let hints = local(&format!("hints{index}"));
            steps
                .before_all
                .extend(quote!(let mut #hints = #library::__support::SlotHints::new();));
            steps.loads_next_block = true;
            steps.before_block.extend(keyed::push_block(model, field, sample_type));
        } else {
            steps.each_row.extend(feed::push(model, field));
        }
    }
    let Steps { before_all, before_block, each_row, writers, flushes, loads_next_block } = steps;
    let visit = if loads_next_block {
        quote!(let #sample = <__Row as #library::__support::SampleRef<#sample_type>>::get(#row);)
    } else {
        quote!(let #sample = #library::__support::visit::<#sample_type, __Row>(#row);)
    };
    let each_row = (!each_row.is_empty()).then(|| quote!(for #row in #block { #visit #each_row }));
    let [params, pace] = ["params", "pace"].map(local);
    let in_bounds = bounds::quietly(model, sample_type);
    // Each flush first prefetches its share of the next block, so that memory is read while the vector kernels run.
    let (part, parts) = (0..flushes.len(), flushes.len());
    quote! {
        fn push_rows<__Row: #library::__support::SampleRef<#in_bounds>>(&mut self, #rows: &[__Row], #params: &#params_type, #pace: #library::__support::Pace) {
            #before_all
            for #block in #library::__support::blocks(#rows) {
                #before_block
                #each_row
                #(#writers.__load_next(#block, #part, #parts).#flushes)*
            }
        }
    }
}

impl Steps {
    fn gather(&mut self, model: &Struct<'_>, field: &Field<'_>, sample_type: &Type) {
        let index: usize = field.index;
        let (library, member, kind) =
            (model.library(), &field.member, feed::aggregator(model, field));
        let [buffer, writer, taken] =
            ["buffer", "writer", "taken"].map(|name| local(&format!("{name}{index}")));
        let pace = local("pace");
        self.before_all.extend(quote!(let mut #buffer = ::core::default::Default::default();));
        self.before_block.extend(
            quote!(let mut #writer = #library::__support::BufferWriter::open(&mut #buffer, #pace);),
        );

        let leader = leader(&model.fields[..index], field);
        let gather = feed::gather(model, field, &writer, leader.as_ref());
        if field.source.expressions().next().is_some() {
            self.each_row.extend(gather);
        } else {
            // A field with no expressions is given the samples themselves, so it may take the block as it is. Only the
            // types tell whether it can, so the gathering is written too, and skipped if the block was taken.
            let (block, params) = (local("block"), local("params"));
            self.before_block.extend(quote! {
                let #taken = #kind.offer::<#sample_type, _>(#params).take(&mut self.#member, #block, #params, #pace);
            });
            self.each_row.extend(quote!(if !#taken { #gather }));
        }
        self.flushes.push(match leader {
            Some(leader) => quote!(flush_after(&mut #leader, #kind, &mut self.#member);),
            None => quote!(flush(#kind, &mut self.#member);),
        });
        self.writers.push(writer);
    }
}

/// The writer of the first of the `earlier` fields that is given the same values.
fn leader(earlier: &[Field<'_>], field: &Field<'_>) -> Option<Ident> {
    let is_same = |other: &Field<'_>| {
        other.source.by.is_empty() && sharing::same_values(&other.source, &field.source)
    };
    earlier.iter().position(is_same).map(|index| local(&format!("writer{index}")))
}
