//! Each law, as two ways to build the same aggregate.

use std::fmt::Debug;

use super::cases::Case;
use super::violation::Law;
use crate::traits::{Aggregate, Monoid};

pub(super) struct Parts<'a, S> {
    pub(super) samples: &'a [S],
    pub(super) case: &'a Case,
}

impl<S> Parts<'_, S> {
    fn samples(&self, part: usize) -> impl Iterator<Item = &S> {
        self.case[part].iter().map(|&position| &self.samples[position])
    }

    /// Builds a part's aggregate by the definition: `from_sample` and `combine_assign`. It calls `empty` only for a
    /// part with no samples, so that a wrong `empty` breaks only the law of identity.
    fn build<A: Aggregate<S> + Monoid>(&self, part: usize) -> A {
        let merged = self.samples(part).map(A::from_sample).reduce(assigned);
        merged.unwrap_or_else(A::empty)
    }

    /// The aggregate of each sample, and of each two in a row. These show how large a figure's terms are.
    pub(super) fn terms<A: Aggregate<S> + Monoid>(&self) -> impl Iterator<Item = A> {
        let all = || (0..self.case.len()).flat_map(|part| self.samples(part)).map(A::from_sample);
        all().chain(all().zip(all().skip(1)).map(|(earlier, later)| assigned(earlier, later)))
    }

    /// `a`, with the samples of `b` added by the definition.
    fn a_then_each_b<A: Aggregate<S> + Monoid>(&self) -> A {
        self.samples(1).map(A::from_sample).fold(self.build(0), assigned)
    }

    /// The samples of `b` as a slice, or `None` if shrinking has left gaps between them.
    fn slice_b(&self) -> Option<&[S]> {
        let (first, len) = (self.case[1].first().copied().unwrap_or(0), self.case[1].len());
        self.case[1]
            .iter()
            .copied()
            .eq(first..first + len)
            .then(|| &self.samples[first..first + len])
    }
}

fn assigned<A: Monoid>(mut earlier: A, later: A) -> A {
    earlier.combine_assign(later);
    earlier
}

/// Builds both sides of an equation, unless the case does not apply to it.
type Sides<A, S> = fn(&Parts<'_, S>) -> Option<(A, A)>;

pub(super) struct Equation<A, S> {
    pub(super) law: Law,
    text: [&'static str; 2],
    pub(super) sides: Sides<A, S>,
}

pub(super) fn equations<A: Aggregate<S> + Monoid, S>() -> [Equation<A, S>; 8] {
    let equation =
        |law: Law, text: [&'static str; 2], sides: Sides<A, S>| Equation { law, text, sides };
    [
        equation(Law::Repeatability, ["b", "b again"], |p| Some((p.build(1), p.build(1)))),
        equation(Law::Identity, ["empty() + b", "b"], |p| {
            Some((assigned(A::empty(), p.build(1)), p.build(1)))
        }),
        equation(Law::Identity, ["b + empty()", "b"], |p| {
            Some((assigned(p.build(1), A::empty()), p.build(1)))
        }),
        equation(Law::Associativity, ["(a + b) + c", "a + (b + c)"], |p| {
            let left = assigned(assigned(p.build(0), p.build(1)), p.build(2));
            Some((left, assigned(p.build(0), assigned(p.build(1), p.build(2)))))
        }),
        equation(Law::Combine, ["a.combine(b)", "a.combine_assign(b)"], |p| {
            Some((A::combine(p.build(0), p.build(1)), assigned(p.build(0), p.build(1))))
        }),
        equation(Law::Push, ["a, after pushing each sample of b", "a + b"], |p| {
            let mut pushed: A = p.build(0);
            p.samples(1).for_each(|sample| pushed.push(sample));
            Some((pushed, p.a_then_each_b()))
        }),
        equation(Law::PushSlice, ["a, after push_slice of the samples of b", "a + b"], |p| {
            let mut pushed: A = p.build(0);
            pushed.push_slice(p.slice_b()?);
            Some((pushed, p.a_then_each_b()))
        }),
        equation(Law::PushSlice, ["from_samples of the samples of b", "b"], |p| {
            Some((A::from_samples(p.slice_b()?), p.build(1)))
        }),
    ]
}

impl<A: Debug, S: Debug> Equation<A, S> {
    /// The lines that show its aggregates and its two sides.
    pub(super) fn show(&self, parts: &Parts<'_, S>, (left, right): &(A, A)) -> Vec<String> {
        const SHOWN: usize = 12;
        let mut lines: Vec<String> = Vec::new();
        for (part, name) in ["a", "b", "c"].into_iter().enumerate() {
            let is_used = self
                .text
                .iter()
                .any(|text| text.split(|c: char| !c.is_alphabetic()).any(|word| word == name));
            if is_used {
                let shown: Vec<&S> = parts.samples(part).take(SHOWN).collect();
                let hidden = parts.case[part].len() - shown.len();
                let more = if hidden > 0 { format!(" and {hidden} more") } else { String::new() };
                lines.push(format!("{name} is the aggregate of {shown:?}{more}"));
            }
        }
        lines.push(format!("{} is {left:?}", self.text[0]));
        lines.push(format!("but {} is {right:?}", self.text[1]));
        lines
    }
}
